//! The bridge to Flyvy: a clingo program, made of the satisfied clauses, that refutes another tool's candidates.
//!
//! `clauses` decides the clauses, `export` writes them above the rules of `filter.lp`, and `fly` and `candidate`
//! turn formulas into the facts that those rules read.

pub(crate) mod candidate;
mod clauses;
mod export;
pub(crate) mod fly;

use crate::compiler::asp::Listing;
use crate::compiler::space::Prefix;
use crate::compiler::spec::raw;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::{MESSAGES, first_few, quoted};
use crate::diagnostic::{Diagnostic, Error, Source, Span};
use crate::engine::{Engine, Evidence};
use crate::solver::clingo::{self, Control};
use clauses::Clauses;
use itertools::Itertools;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Candidates that share one grounding. More of them spread its cost, and make each question slower.
const BATCH: usize = 256;
const GROUND_RULES: usize = 50_000_000;

/// The filter program for an engine's examples, and whether `stop` cut it short.
pub(crate) fn export(engine: &mut Engine, stop: &Stop) -> Result<(String, bool), Error> {
    let evidence = engine.evidence_alone()?;
    Ok(engine.pool()?.install(|| program(&evidence, stop)))
}

/// The filter program, and whether `stop` cut it short.
pub(super) fn program(evidence: &Evidence, stop: &Stop) -> (String, bool) {
    let table = |prefix: &Prefix| {
        Clauses::new(prefix.clone(), &evidence.template, &evidence.examples, stop)
    };
    let tables: Vec<Clauses> = evidence
        .prefixes
        .par_iter()
        .with_max_len(1)
        .map(table)
        .collect();
    let mut lines = export::program(&evidence.signature, &evidence.template, &tables);
    let partial = stop.is_due();
    if partial {
        lines.insert(
            0,
            "% partial: the run was cut short, so this filter keeps more than it need".into(),
        );
    }
    (lines.join("\n") + "\n", partial)
}

pub(crate) struct Filtered {
    /// The text of the formulas, without those that were removed.
    pub text: String,
    pub formulas: usize,
    pub removed: usize,
    pub warnings: Vec<Diagnostic>,
}

/// Takes out of `formulas` those that `program` shows to be false in an example.
pub(crate) fn apply(program: &Arc<Source>, formulas: &Arc<Source>) -> Result<Filtered, Error> {
    let listing = check(program)?;
    let items = fly::parse(formulas)?;
    let mut symbols = BTreeMap::new();
    let facts = items
        .iter()
        .enumerate()
        .map(|(index, item)| candidate::facts(index % BATCH, &item.formula, &mut symbols))
        .collect_vec();
    let verdicts: Result<Vec<Vec<bool>>, _> = facts
        .par_chunks(BATCH)
        .map(|batch| refute(program, &listing, batch))
        .collect();
    let verdicts = verdicts?.concat();

    let (mut text, mut copied) = (String::new(), 0);
    for (item, _) in items
        .iter()
        .zip(&verdicts)
        .filter(|(_, is_refuted)| **is_refuted)
    {
        text += &formulas.text[copied..item.extent.start];
        copied = item.extent.end;
    }
    text += &formulas.text[copied..];

    let known = export::symbols(&program.text).collect_vec();
    let unknown = symbols
        .into_iter()
        .filter(|(symbol, _)| !known.contains(symbol))
        .map(|(symbol, span)| {
            Diagnostic::warning(format!(
                "the filter does not know {}, so its atoms refute nothing",
                quoted(symbol)
            ))
            .at(span)
            .suggest(symbol, known.iter().copied())
        });
    let warnings = first_few(unknown.take(MESSAGES + 1).collect(), "warnings");
    Ok(Filtered {
        text,
        formulas: items.len(),
        removed: verdicts.iter().filter(|is_refuted| **is_refuted).count(),
        warnings,
    })
}

/// The program as clingo is to run it. All but our own rules is raw ASP.
fn check(program: &Arc<Source>) -> Result<Listing, Diagnostic> {
    if !program.text.lines().any(|line| line.trim() == export::MARK) {
        let error = Diagnostic::error(format!(
            "`{}` is not a filter that this version of force wrote",
            program.name
        ));
        return Err(error.note("`force run SPEC --format asp` prints one"));
    }
    let end = program
        .text
        .strip_suffix(include_str!("filter.lp"))
        .unwrap_or(&program.text)
        .len();
    let mut listing = raw::program(&Span::new(program, 0..end))?;
    listing.text += &program.text[end..];
    Ok(listing)
}

/// For each candidate, whether the program has an answer set that removes it.
fn refute(
    program: &Source,
    listing: &Listing,
    candidates: &[String],
) -> Result<Vec<bool>, Diagnostic> {
    let failure = |error: clingo::Error, messages: Vec<String>| {
        let cause = match error {
            clingo::Error::Refused(cause) => cause,
            _ => format!("it grounds to more than {GROUND_RULES} rules"),
        };
        let error = Diagnostic::error(format!("clingo cannot run `{}`: {cause}", program.name));
        messages
            .iter()
            .map(|message| listing.complaint(message))
            .find(Diagnostic::is_error)
            .unwrap_or(error)
    };
    let mut control = Control::new(&[], GROUND_RULES, &Stop::default())
        .map_err(|error| failure(error, vec![]))?;
    let mut solve = || {
        control.add(&listing.text)?;
        control.add(&candidates.concat())?;
        control.ground(&[("base", vec![])])?;
        let removed = control.atoms(
            &(0..candidates.len())
                .map(|number| ("removed", vec![number]))
                .collect_vec(),
        )?;
        removed
            .into_iter()
            .map(|atom| atom.map_or(Ok(false), |atom| control.is_satisfiable(&[atom])))
            .collect()
    };
    let verdicts: Result<Vec<bool>, clingo::Error> = solve();
    verdicts.map_err(|error| failure(error, control.take_messages()))
}

#[cfg(test)]
mod tests;
