//! Assumes conditions one after another, until some subject has no possibility left.
//!
//! It finds only plain contradictions, and each one that it finds is real.

use super::readings::{Reader, Reading, Subject, initial_range};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::Condition;
use crate::diagnostic::Span;

/// The subject that has no possibility left.
pub type Contradiction<'a> = Subject<'a>;

pub struct Assumptions<'a> {
    spec: &'a Spec,
    /// Each with the condition of the line that it comes from.
    readings: Vec<(Reading<'a>, &'a Span)>,
}

impl<'a> Assumptions<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let readings = vec![];
        Assumptions { spec, readings }
    }

    /// Takes the condition, which is part of the one at `span`, to have this truth value.
    pub fn assume(
        &mut self,
        condition: &'a Condition,
        truth: bool,
        span: &'a Span,
    ) -> Result<(), Contradiction<'a>> {
        let subject = Subject::Truth(condition);
        let possible = vec![!truth, truth];
        self.add(Reading { subject, possible }, span)?;
        match (condition, truth) {
            (Condition::Not(inner), _) => self.assume(inner, !truth, span)?,
            (Condition::All(parts), true) | (Condition::Any(parts), false) => {
                for part in parts {
                    self.assume(part, truth, span)?;
                }
            }
            (Condition::Any(options), true) => self.try_each(options, span)?,
            _ => {
                let spec = self.spec;
                for reading in (Reader { spec, truth }).read(condition) {
                    self.add(reading, span)?;
                }
            }
        }
        Ok(())
    }

    /// Fails as the first option does, if they all fail. It assumes none of them.
    fn try_each(
        &mut self,
        options: &'a [Condition],
        span: &'a Span,
    ) -> Result<(), Contradiction<'a>> {
        let known = self.readings.len();
        let mut first_outcome = None;
        for option in options {
            let outcome = self.assume(option, true, span);
            self.readings.truncate(known);
            if outcome.is_ok() {
                return Ok(());
            }
            first_outcome.get_or_insert(outcome);
        }
        first_outcome.unwrap_or(Ok(()))
    }

    fn add(&mut self, reading: Reading<'a>, span: &'a Span) -> Result<(), Contradiction<'a>> {
        let subject = reading.subject;
        let is_possible = self.allows(&reading);
        self.readings.push((reading, span));
        if is_possible { Ok(()) } else { Err(subject) }
    }

    fn allows(&self, reading: &Reading<'a>) -> bool {
        let mut left = reading.possible.clone();
        for (earlier, _) in self.about(reading.subject) {
            for (own, &theirs) in left.iter_mut().zip(&earlier.possible) {
                *own &= theirs;
            }
        }
        let (least, greatest) = initial_range(self.spec, reading.subject);
        (least..=greatest.min(left.len() - 1)).any(|place| left[place])
    }

    fn about(&self, subject: Subject<'a>) -> impl Iterator<Item = &(Reading<'a>, &'a Span)> {
        let readings = self.readings.iter();
        readings.filter(move |(reading, _)| reading.subject == subject)
    }

    /// The conditions that have restricted the subject, in order.
    pub fn sources(&self, subject: Subject<'a>) -> Vec<&'a Span> {
        let mut spans: Vec<&Span> = self.about(subject).map(|(_, span)| *span).collect();
        spans.dedup();
        spans
    }

    /// Whether the last reading fails under the template, whatever else is assumed.
    pub fn last_fails_alone(&self) -> bool {
        let last = self.readings.last();
        last.is_some_and(|(reading, _)| !Assumptions::new(self.spec).allows(reading))
    }
}
