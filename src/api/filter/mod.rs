//! The bridge to Flyvy: a clingo program, made of the clauses that the examples satisfy, which
//! refutes another tool's candidates. It removes a formula only if that is false in some example.
//!
//! To make the program, `clauses` decides the clauses and `export` writes them above the rules of
//! `filter.lp`. To apply it, `fly` parses the formulas, `candidate` turns each into facts, and
//! `refute` runs clingo.

pub(crate) mod candidate;
mod clauses;
mod export;
pub(crate) mod fly;
mod refute;
#[cfg(test)]
mod tests;

use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::{MESSAGES, first_few, quoted};
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::engine::{Engine, Evidence};
use candidate::Mentions;
use clauses::Clauses;
use itertools::Itertools;
use rayon::prelude::*;
use refute::Filter;
use std::sync::Arc;

/// The filter program for an engine's examples, and whether `stop` cut it short.
pub(crate) fn export(engine: &mut Engine, stop: &Stop) -> Result<(String, bool), Error> {
    let evidence = engine.evidence_alone()?;
    Ok(engine.pool()?.install(|| program(&evidence, stop)))
}

/// The filter program, and whether `stop` cut it short.
pub(super) fn program(evidence: &Evidence, stop: &Stop) -> (String, bool) {
    let template = &evidence.template;
    let tables: Vec<Clauses> = (evidence.prefixes.par_iter())
        .with_max_len(1)
        .map(|prefix| Clauses::decide(prefix, template, &evidence.examples, stop))
        .collect();
    let is_partial = stop.is_due();
    let text = export::program(&evidence.signature, template, &tables, is_partial);
    (text, is_partial)
}

pub(crate) struct Filtered {
    /// The text of the formulas, byte for byte, without those that were removed.
    pub text: String,
    pub formulas: usize,
    pub removed: usize,
    pub warnings: Vec<Diagnostic>,
}

/// Takes out of `formulas` those that `program` shows to be false in an example.
pub(crate) fn apply(program: &Arc<Source>, formulas: &Arc<Source>) -> Result<Filtered, Error> {
    let filter = Filter::load(program)?;
    let items = fly::parse(formulas)?;
    let mut mentions = Mentions::new();
    let refuted = filter.refuted(&items, &mut mentions)?;
    Ok(Filtered {
        text: without(&formulas.text, &refuted),
        formulas: items.len(),
        removed: refuted.len(),
        warnings: unknown_symbols(&program.text, mentions),
    })
}

/// The items must be in the order of the text.
fn without(text: &str, items: &[&fly::Item]) -> String {
    let mut kept = String::new();
    let mut start = 0;
    for item in items {
        kept += &text[start..item.extent.start];
        start = item.extent.end;
    }
    kept + &text[start..]
}

/// A misspelt name would else keep its formulas with no sign of why.
fn unknown_symbols(program: &str, mut mentions: Mentions) -> Vec<Diagnostic> {
    let known = export::symbols(program).collect_vec();
    for symbol in &known {
        mentions.remove(*symbol);
    }
    let mut warnings = vec![];
    for (symbol, span) in mentions.into_iter().take(MESSAGES + 1) {
        let shown = quoted(symbol);
        let message = format!("the filter does not know {shown}, so its atoms refute nothing");
        let warning = Diagnostic::warning(message).at(span);
        warnings.push(warning.suggest(symbol, known.iter().copied()));
    }
    first_few(warnings, "warnings")
}
