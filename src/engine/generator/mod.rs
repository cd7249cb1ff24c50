//! Generates the candidates of one prefix. It takes the spec's clingo program and the formulas that
//! have been found, and puts each answer set that the rules keep to a [`Judge`].
//!
//! | File | Does |
//! |---|---|
//! | `grounding` | Holds the ground program, and selects a slice in it |
//! | `given` | Picks what the dynamic rules are to hear of the found formulas |
//! | `statements` | States those as `#program` parts to ground |
//! | `walk` | Steers clingo through the candidates, by the atoms of `watched` |
//! | `deferred` | Applies the lines that are too large to ground, to candidates that came up |
//! | `outline` | Finds the slices that the rules leave empty, before anything is grounded |
//! | `drops` | Counts what each rule drops, for a profile |
//! | `revision` | Keeps what lets one program serve run after run |
//! | `marks` | Asks rules what they would drop, for the audit and for snapshots |

mod deferred;
mod drops;
mod given;
mod grounding;
mod judge;
mod marks;
mod outline;
mod revision;
mod statements;
mod too_large;
mod walk;
mod watched;

pub use judge::{Judge, Partial};
pub use outline::Outline;

use super::compiled::Compiled;
use super::halt::Halt;
use super::job::{Piece, WHOLE};
use super::profile::{Owner, Profile, timed};
use super::restate::Restated;
use crate::compiler::lower;
use crate::compiler::space::{Candidate, Kind, Lit, Matrix, Prefix, Slice};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::solver::clingo::Literal;
use deferred::Deferred;
use drops::DropCounter;
use given::Given;
use grounding::Grounding;
use itertools::Itertools;
use revision::History;
use statements::{Numbering, Part, RuleParts, Statements};
use std::sync::Arc;
use std::time::Duration;

pub(crate) struct Generator {
    compiled: Arc<Compiled>,
    /// Those of the prefix.
    pub variables: Vec<(usize, Kind)>,
    grounding: Grounding,
    given: Given,
    numbering: Numbering,
    /// Present if the program is the revisable one.
    history: Option<History>,
    deferred: Deferred,
    /// In a profiled program, the marks that can be set, each with the place of its rule.
    marks: Vec<(Literal, usize)>,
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
        let mut generator = Generator {
            compiled: Arc::clone(compiled),
            variables: prefix.variables(&compiled.spec.template),
            grounding: Grounding::new(compiled, text, prefix, stop)?,
            given: Given::default(),
            numbering: Numbering::new(compiled.program.has_raw_parts()),
            history: None,
            deferred: Deferred::new(&compiled.program.staging.deferred),
            marks: vec![],
            stop: stop.clone(),
        };
        for stage in &compiled.program.staging.stages {
            let owner = stage.rule.map_or(Owner::RawAsp, Owner::Rule);
            generator
                .grounding
                .ground(&[(&stage.part, vec![])], owner)?;
        }
        generator.watch_marks(None)?;
        Ok(generator)
    }

    /// In a profiled program, looks up the marks of the static rules, or those of a step.
    fn watch_marks(&mut self, step: Option<usize>) -> Result<(), Halt> {
        if !self.compiled.is_profiled {
            return Ok(());
        }
        let name = |rule| (lower::MARK, [rule].into_iter().chain(step).collect_vec());
        let names = (0..self.compiled.spec.rules.active.len()).map(name);
        let atoms = self.grounding.atoms(&names.collect_vec())?;
        for (rule, atom) in atoms.into_iter().enumerate() {
            self.marks.extend(atom.map(|atom| (atom, rule)));
        }
        Ok(())
    }

    /// What it has cost since the last call.
    pub(super) fn take_profile(&mut self) -> Profile {
        std::mem::take(&mut self.grounding.profile)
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
        let is_heard = |own: &&Candidate| compiled.program.hears_of(own.existentials());
        let mut found = found.filter(is_heard).peekable();
        if found.peek().is_none() || self.given.count() >= most {
            return Ok(());
        }
        let mut restating = Duration::ZERO;
        let new = timed(&mut restating, || {
            let restated = given::restate_all(&compiled.spec, &self.variables, found, &self.stop)?;
            Ok::<_, Halt>(self.take_as_given(restated, most))
        })?;
        self.grounding.profile.given.time += restating;

        let rule_parts = RuleParts::new(rules);
        let step = self.numbering.next_step();
        let mut statements = Statements::new(&rule_parts, &mut self.numbering);
        let facts = new.iter().map(|own| statements.state(own, step));
        let facts = facts.collect_vec();
        statements.add_concerned_rules(&new, step);
        let mut steps = statements.add_joins(&self.given);
        let parts = statements.into_parts();
        self.ground_step(&parts)?;
        if !new.is_empty() {
            steps.push(step);
        }
        for step in steps {
            self.deferred.note_step(step);
            self.watch_marks(Some(step))?;
        }

        for (formula, facts) in new.into_iter().zip(facts) {
            self.note_marks(formula, &parts[facts])?;
        }
        Ok(())
    }

    /// The parts of rules come last. In a profiled program, each is grounded by itself.
    fn ground_step(&mut self, parts: &[Part]) -> Result<(), Halt> {
        if !self.compiled.is_profiled {
            return self.grounding.ground(parts, Owner::Given);
        }
        let rules = &self.compiled.program.dynamic_parts;
        let owner = |(name, _): &Part| match rules.iter().find(|rule| rule.name == *name) {
            // Raw ASP may use what another block defines in the same step.
            Some(rule) if !self.compiled.program.has_raw_parts() => Owner::Rule(rule.rule),
            _ => Owner::Given,
        };
        for alike in parts.chunk_by(|one, next| owner(one) == owner(next)) {
            self.grounding.ground(alike, owner(&alike[0]))?;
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
        self.grounding.ground(&parts.collect_vec(), Owner::Given)
    }

    /// Whether the program keeps the matrix, with its cubes in this order. Ask before any search.
    pub fn admits(&mut self, matrix: &[Vec<Lit>]) -> Result<bool, Halt> {
        self.grounding.admits(matrix)
    }

    /// Whether its searches can give matrices that a deferred line drops.
    pub(super) fn defers(&self) -> bool {
        self.deferred.is_pending()
    }

    /// For each matrix, with its cubes in this order, whether the deferred lines keep it.
    pub(super) fn apply_deferred(&mut self, matrices: &[&Matrix]) -> Result<Vec<bool>, Halt> {
        self.deferred.keeps(&mut self.grounding, matrices)
    }

    /// Grounds the deferred lines that fit within the limit.
    pub(super) fn stop_deferring(&mut self) -> Result<(), Halt> {
        self.deferred.ground_all_ahead(&mut self.grounding)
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
        let mut query = self.grounding.query(false_marks);
        let marks = self
            .marks
            .iter()
            .map(|&(atom, rule)| (query.show(atom), rule));
        let marks = marks.collect_vec();
        let mut counter = DropCounter::new(query.walk(pieces, judge), marks);
        self.grounding.search(&query, &mut counter)?;
        counter.add_to(&mut self.grounding.profile);
        Ok(counter.walk.into_left())
    }

    /// Takes each set of formulas for found, in a step of its own, and grounds for it each rule for
    /// which `is_asked(place, mark)` holds. Nothing may have been learnt before.
    ///
    /// Returns the marks that the rules can now set, each as `[mark, place]`.
    pub fn suppose(
        &mut self,
        sets: &[Vec<Restated>],
        is_asked: impl Fn(usize, usize) -> bool,
    ) -> Result<Vec<Vec<usize>>, Halt> {
        let rule_parts = RuleParts::new(&self.compiled.program.dynamic_parts);
        let steps = sets.iter().map(|_| self.numbering.next_step());
        let steps = steps.collect_vec();
        let mut statements = Statements::new(&rule_parts, &mut self.numbering);
        let mut marks = vec![];
        for (formulas, step) in sets.iter().zip(steps) {
            let asked = statements.suppose(formulas, step, |mark| is_asked(step, mark));
            marks.extend(asked.into_iter().map(|mark| vec![mark, step]));
        }
        self.grounding
            .ground(&statements.into_parts(), Owner::Given)?;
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
