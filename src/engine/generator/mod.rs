//! Generates the candidates of one prefix. It takes the spec's clingo program and the formulas that
//! have been found, and puts each answer set that the rules keep to a [`Judge`].
//!
//! | File | Does |
//! |---|---|
//! | `grounding` | Holds the ground program, and selects a slice in it |
//! | `given` | Picks what the dynamic rules are to hear of the found formulas |
//! | `statements` | States those as `#program` parts to ground |
//! | `walk` | Steers clingo through the candidates, by the atoms of `watched` |
//! | `revision` | Keeps what lets one program serve run after run |
//! | `marks` | Asks rules what they would drop, for the audit and for snapshots |

mod given;
mod grounding;
mod judge;
mod marks;
mod revision;
mod statements;
mod walk;
mod watched;

pub use judge::{Judge, Partial};

use super::compiled::Compiled;
use super::halt::Halt;
use super::job::{Piece, WHOLE};
use super::restate::Restated;
use crate::compiler::lower;
use crate::compiler::space::{Candidate, Kind, Lit, Matrix, Prefix, Slice};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use given::Given;
use grounding::Grounding;
use itertools::Itertools;
use revision::History;
use statements::{Numbering, Part, RuleParts, Statements};
use std::sync::Arc;

pub(crate) struct Generator {
    compiled: Arc<Compiled>,
    /// Those of the prefix.
    pub variables: Vec<(usize, Kind)>,
    grounding: Grounding,
    given: Given,
    numbering: Numbering,
    /// Present if the program is the revisable one.
    history: Option<History>,
    stop: Stop,
}

impl Generator {
    /// Grounds the static part of the program for this prefix.
    pub fn new(compiled: &Arc<Compiled>, prefix: &Prefix, stop: &Stop) -> Result<Generator, Halt> {
        Generator::load(compiled, &compiled.program.runnable.text, prefix, stop)
    }

    /// A generator that can serve one run after another, if the spec's rules allow that.
    pub(super) fn revisable(
        compiled: &Arc<Compiled>,
        prefix: &Prefix,
        stop: &Stop,
    ) -> Result<Generator, Halt> {
        let Some(text) = &compiled.program.revisable else {
            return Generator::new(compiled, prefix, stop);
        };
        let mut generator = Generator::load(compiled, text, prefix, stop)?;
        generator.history = Some(History::default());
        Ok(generator)
    }

    fn load(
        compiled: &Arc<Compiled>,
        text: &str,
        prefix: &Prefix,
        stop: &Stop,
    ) -> Result<Generator, Halt> {
        Ok(Generator {
            compiled: Arc::clone(compiled),
            variables: prefix.variables(&compiled.spec.template),
            grounding: Grounding::new(compiled, text, prefix, stop)?,
            given: Given::default(),
            numbering: Numbering::new(compiled.program.has_raw_parts()),
            history: None,
            stop: stop.clone(),
        })
    }

    pub(super) fn set_stop(&mut self, stop: &Stop) {
        self.grounding.set_stop(stop);
        self.stop = stop.clone();
    }

    pub(super) fn history(&mut self) -> Option<&mut History> {
        self.history.as_mut()
    }

    /// What clingo has said about raw ASP without refusing it, since the last call.
    pub(super) fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.grounding.take_warnings()
    }

    /// Takes back all that it was given. Returns whether it is of use to another run.
    pub(super) fn rewind(&mut self) -> bool {
        let Some(history) = &mut self.history else {
            return false;
        };
        history.rewind(self.given.count());
        self.given = Given::default();
        self.grounding.renew_rule_limit();
        self.grounding.is_intact() && !history.is_stale()
    }

    /// Grounds the dynamic rules for true formulas, of this prefix or of any other. The rules are
    /// given no more than the `most` in all, renamings included.
    pub fn learn<'a>(
        &mut self,
        found: impl Iterator<Item = &'a Candidate>,
        most: usize,
    ) -> Result<(), Halt> {
        let compiled = Arc::clone(&self.compiled);
        let rules = &compiled.program.dynamic_parts;
        let mut found = found.peekable();
        if rules.is_empty() || found.peek().is_none() || self.given.count() >= most {
            return Ok(());
        }
        let restated = given::restate_all(&compiled.spec, &self.variables, found, &self.stop)?;
        let new = self.take_as_given(restated, most);

        let rule_parts = RuleParts::new(rules);
        let step = self.numbering.next_step();
        let mut statements = Statements::new(&rule_parts, &mut self.numbering);
        let facts = new.iter().map(|own| statements.state(own, step));
        let facts = facts.collect_vec();
        statements.add_concerned_rules(&new, step);
        let parts = statements.into_parts();
        self.grounding.ground(&parts)?;

        for (formula, facts) in new.into_iter().zip(facts) {
            self.note_marks(formula, &parts[facts])?;
        }
        Ok(())
    }

    /// Adds those formulas that say something new. Returns the ones that must be grounded.
    fn take_as_given(&mut self, formulas: Vec<Restated>, most: usize) -> Vec<Restated> {
        let mut ungrounded = vec![];
        for formula in formulas {
            if self.given.count() >= most {
                break;
            }
            if !self.given.insert(&formula) {
                continue;
            }
            let is_grounded = match &mut self.history {
                Some(history) => history.restore(&formula),
                None => false,
            };
            if !is_grounded {
                ungrounded.push(formula);
            }
        }
        ungrounded
    }

    /// In a revisable program, looks up the marks of a formula that these facts have just stated.
    fn note_marks(&mut self, formula: Restated, facts: &[Part]) -> Result<(), Halt> {
        let Some(history) = &mut self.history else {
            return Ok(());
        };
        let mut marks = vec![];
        for (part, arguments) in facts {
            let name = lower::mark_of(part);
            let atoms = self.grounding.atoms(&[(&name, arguments.clone())])?;
            marks.extend(atoms.into_iter().flatten());
        }
        history.add(formula, marks);
        Ok(())
    }

    /// Grounds the dynamic rules with no new formula, to hear what clingo says of them.
    pub(super) fn ground_dynamic_rules(&mut self) -> Result<(), Halt> {
        let step = self.numbering.next_step();
        let rules = self.compiled.program.dynamic_parts.iter();
        let parts = rules.map(|rule| (rule.name.as_str(), vec![step]));
        self.grounding.ground(&parts.collect_vec())
    }

    /// Whether the program keeps the matrix, with its cubes in this order. Ask before any search.
    pub fn admits(&mut self, matrix: &[Vec<Lit>]) -> Result<bool, Halt> {
        self.grounding.admits(matrix)
    }

    /// Puts each candidate of the slice, or with none of the whole prefix, to the judge. One can
    /// come more than once.
    pub fn search(&mut self, slice: Option<&Slice>, judge: &mut impl Judge) -> Result<(), Halt> {
        self.walk(slice, WHOLE, judge)?;
        Ok(())
    }

    /// The same for sorted pieces of a slice. Returns what is left of them if the judge is late.
    pub(super) fn search_pieces(
        &mut self,
        slice: &Slice,
        pieces: &[Piece],
        judge: &mut impl Judge,
    ) -> Result<Vec<Piece>, Halt> {
        self.walk(Some(slice), pieces, judge)
    }

    fn walk(
        &mut self,
        slice: Option<&Slice>,
        pieces: &[Piece],
        judge: &mut impl Judge,
    ) -> Result<Vec<Piece>, Halt> {
        let false_marks = self.history.as_ref().map_or(&[][..], History::standing);
        self.grounding.select(slice)?;
        let query = self.grounding.query(false_marks);
        let mut walk = query.walk(pieces, judge);
        self.grounding.search(&query, &mut walk)?;
        Ok(walk.into_left())
    }

    /// Takes each formula for found, in a step of its own, and grounds for it each rule for which
    /// `is_asked(place, mark)` holds. Nothing may have been learnt before.
    ///
    /// Returns the marks that the rules can now set, each as `[mark, place]`.
    pub fn suppose(
        &mut self,
        formulas: &[Restated],
        is_asked: impl Fn(usize, usize) -> bool,
    ) -> Result<Vec<Vec<usize>>, Halt> {
        let rule_parts = RuleParts::new(&self.compiled.program.dynamic_parts);
        let steps = formulas.iter().map(|_| self.numbering.next_step());
        let steps = steps.collect_vec();
        let mut statements = Statements::new(&rule_parts, &mut self.numbering);
        let mut marks = vec![];
        for (formula, step) in formulas.iter().zip(steps) {
            let asked = statements.suppose(formula, step, |mark| is_asked(step, mark));
            marks.extend(asked.into_iter().map(|mark| vec![mark, step]));
        }
        self.grounding.ground(&statements.into_parts())?;
        Ok(marks)
    }

    /// Visits each candidate with those of the marks that it has, while `visit` returns true. One
    /// can come twice.
    pub fn search_marks(
        &mut self,
        slice: Option<&Slice>,
        marks: &[Vec<usize>],
        stop: &Stop,
        visit: impl FnMut(Matrix, Vec<&[usize]>) -> bool,
    ) -> Result<(), Halt> {
        self.grounding.select(slice)?;
        marks::search(&mut self.grounding, marks, stop, visit)
    }
}
