//! Takes a filter program from a file, and asks clingo which candidates it refutes.
//!
//! The file is checked as raw ASP is, so it can run no code and read no other file.

use super::candidate::{self, Mentions};
use super::export::{MARK, RULES};
use super::fly::Item;
use crate::compiler::asp::Listing;
use crate::compiler::spec::raw;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::solver::clingo::{self, Control};
use itertools::Itertools;
use rayon::prelude::*;
use std::sync::Arc;

/// Candidates that share one grounding. More of them spread its cost, and make each question
/// slower.
const BATCH: usize = 256;
/// The most rules that one grounding may give, which bounds its memory.
const GROUND_RULES: usize = 50_000_000;

pub(super) struct Filter<'a> {
    file_name: &'a str,
    listing: Listing,
}

impl<'a> Filter<'a> {
    pub fn load(program: &'a Arc<Source>) -> Result<Filter<'a>, Diagnostic> {
        let file_name = &program.name;
        if !program.text.lines().any(|line| line.trim() == MARK) {
            let message = format!("`{file_name}` is not a filter that this version of force wrote");
            return Err(Diagnostic::error(message).note("`force run SPEC --format asp` prints one"));
        }
        // Our own rules need none of the guards that slow raw ASP down.
        let listing = match before_our_rules(&program.text) {
            Some(facts) => {
                let mut listing = raw::program(&Span::of(program, facts))?;
                listing.append(RULES);
                listing
            }
            None => raw::program(&Span::of(program, &program.text))?,
        };
        Ok(Filter { file_name, listing })
    }

    /// The items whose formulas are false in some example, as far as the program shows. The symbols
    /// of all items are added to `mentions`.
    pub fn refuted<'i>(
        &self,
        items: &'i [Item],
        mentions: &mut Mentions<'i>,
    ) -> Result<Vec<&'i Item>, Diagnostic> {
        let mut candidates = vec![];
        for (place, item) in items.iter().enumerate() {
            candidates.push(candidate::facts(place % BATCH, &item.formula, mentions));
        }
        let batches = candidates.par_chunks(BATCH);
        let answers: Result<Vec<_>, _> = batches.map(|batch| self.run(batch)).collect();
        let is_refuted = answers?.concat();
        let places = is_refuted.into_iter().positions(|is_refuted| is_refuted);
        Ok(places.map(|place| &items[place]).collect())
    }

    /// Takes the facts of candidates that are numbered from 0, and says which are refuted.
    fn run(&self, candidates: &[String]) -> Result<Vec<bool>, Diagnostic> {
        let mut control = Control::new(&[], GROUND_RULES, &Stop::default())
            .map_err(|error| self.failure(error, &[]))?;
        self.solve(&mut control, candidates)
            .map_err(|error| self.failure(error, &control.take_messages()))
    }

    /// A candidate is refuted if some answer set removes it.
    fn solve(
        &self,
        control: &mut Control,
        candidates: &[String],
    ) -> Result<Vec<bool>, clingo::Error> {
        control.add(&self.listing.text)?;
        control.add(&candidates.concat())?;
        control.ground(&[("base", vec![])])?;
        let removals = (0..candidates.len()).map(|number| ("removed", vec![number]));
        let mut answers = vec![];
        for atom in control.atoms(&removals.collect_vec())? {
            answers.push(match atom {
                Some(atom) => control.is_satisfiable(&[atom])?,
                None => false,
            });
        }
        Ok(answers)
    }

    /// Prefers a message of clingo's, which has a place in the file.
    fn failure(&self, error: clingo::Error, messages: &[String]) -> Diagnostic {
        for message in messages {
            let complaint = self.listing.complaint(message);
            if complaint.is_error() {
                return complaint;
            }
        }
        let cause = match error {
            clingo::Error::Refused(cause) => cause,
            _ => format!("it grounds to more than {GROUND_RULES} rules"),
        };
        Diagnostic::error(format!("clingo cannot run `{}`: {cause}", self.file_name))
    }
}

/// The start of a program that ends with [`RULES`], with `\n` or `\r\n` after their lines.
fn before_our_rules(program: &str) -> Option<&str> {
    let mut lines = program.split_inclusive('\n');
    let mut end = program.len();
    for wanted in RULES.lines().rev() {
        let line = lines.next_back()?;
        if line.trim_end() != wanted.trim_end() {
            return None;
        }
        end -= line.len();
    }
    Some(&program[..end])
}
