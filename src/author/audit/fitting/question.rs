//! Asks clingo for candidates of one prefix that a line drops.
//!
//! The line is lowered with a mark in place of its constraint, and a further constraint demands
//! that mark. The solver's steps are bounded, so an empty answer does not show that there is none.

use super::givens::Found;
use super::target::{Filter, raw_block, raw_clause};
use crate::author::audit::tuning;
use crate::author::enumerator::Enumerator;
use crate::compiler::lower::MARK;
use crate::compiler::space::{Candidate, Lit, Matrix, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::engine::restate::Restated;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The marks of the line, of its edited copy, and of rules that are there for their definitions.
const LINE: usize = 0;
const EDITED: usize = 1;
const OTHERS: usize = 2;

#[derive(Clone)]
pub struct Question<'a> {
    pub spec: &'a Spec,
    pub prefix: &'a Prefix,
    pub filter: &'a Filter,
    pub restrictions: &'a [ActiveRule],
    pub givens: Givens,
    pub wishes: Wishes,
    /// The steps after which the solver gives up.
    pub steps: usize,
}

/// What a dynamic line is given.
#[derive(Clone)]
pub enum Givens {
    /// Any one of these.
    Separate(Vec<Found>),
    /// All of these at once, under every renaming, as in a run. A static line has none.
    Joint(Vec<Candidate>),
}

/// What the candidates must be like, besides being dropped.
#[derive(Clone, Default)]
pub struct Wishes {
    /// Whether to leave out those that plainly say the same as shorter ones.
    pub irredundant: bool,
    pub binds_all_variables: bool,
    pub least_literals: usize,
    pub least_cubes: usize,
    pub most_cubes: Option<usize>,
    /// Unless it is empty, one of these must occur.
    pub featured: Vec<Lit>,
    pub matrix: Option<Matrix>,
}

/// A candidate that the line drops.
#[derive(Clone)]
pub struct Dropped {
    /// With its cubes in the order that the line saw.
    pub candidate: Candidate,
    /// The formulas that must have been found first.
    pub givens: Vec<Candidate>,
    /// What the line saw of them, unless it was given every renaming.
    pub restated: Vec<Restated>,
}

impl Question<'_> {
    /// The first answers in the solver's order, which has short candidates first.
    pub fn ask(&self, stop: &Stop) -> Result<Vec<Dropped>, Halt> {
        match &self.givens {
            Givens::Separate(found) => self.ask_separately(found, stop),
            Givens::Joint(found) => self.ask_jointly(found, stop),
        }
    }

    fn ask_jointly(&self, found: &[Candidate], stop: &Stop) -> Result<Vec<Dropped>, Halt> {
        if self.filter.is_dynamic() && found.is_empty() {
            return Ok(vec![]);
        }
        let enumerator = self.enumerator(stop)?;
        let mut generator = enumerator.generator(self.prefix, found)?;
        let limit = tuning::DROPS_PER_QUESTION;
        let matrices = enumerator.first_matrices(&mut generator, limit, self.steps)?;
        let dropped = |matrix| self.dropped(matrix, found.to_vec(), vec![]);
        Ok(matrices.into_iter().map(dropped).collect())
    }

    fn ask_separately(&self, found: &[Found], stop: &Stop) -> Result<Vec<Dropped>, Halt> {
        if found.is_empty() {
            return Ok(vec![]);
        }
        let enumerator = self.enumerator(stop)?;
        let mut generator = enumerator.generator(self.prefix, &[])?;
        let restated = found.iter().map(|own| own.restated.clone()).collect_vec();
        let marks = generator.suppose(&restated, |_, _| true)?;
        let limit = tuning::DROPS_PER_QUESTION;
        let matrices = enumerator.first_matrices(&mut generator, limit, self.steps)?;
        if matrices.is_empty() {
            return Ok(vec![]);
        }

        // The same search again, as far as it got, to see which formula each is dropped for.
        let mut unseen: FxHashSet<Matrix> = matrices.into_iter().collect();
        let mut all = vec![];
        generator.search_marks(None, &marks, stop, |matrix, marks| {
            if unseen.remove(&matrix) {
                for (place, own) in found.iter().enumerate() {
                    if self.accepts(&marks, place) {
                        let givens = own.formulas.clone();
                        let seen = own.restated.clone();
                        all.push(self.dropped(matrix.clone(), givens, seen));
                    }
                }
            }
            !unseen.is_empty()
        })?;
        Ok(all)
    }

    /// Whether the filter accepts a candidate with these marks, for the given formula of this
    /// place.
    fn accepts(&self, marks: &[&[usize]], given: usize) -> bool {
        let has = |mark: usize| marks.contains(&&[mark, given][..]);
        let mut edited = self.filter.edited.iter();
        has(LINE) && edited.all(|edited| has(EDITED) == edited.must_drop)
    }

    fn dropped(&self, matrix: Matrix, givens: Vec<Candidate>, seen: Vec<Restated>) -> Dropped {
        let template = &self.spec.template;
        Dropped {
            candidate: Candidate::as_spelt(template, &self.prefix.variables(template), matrix),
            givens,
            restated: seen,
        }
    }

    fn enumerator(&self, stop: &Stop) -> Result<Enumerator, Halt> {
        let mut blocks = self.spec.rules.shared_asp.clone();
        blocks.push(raw_block(&self.wishes.constraints()));
        let mut line = self.filter.line.clone();
        if self.filter.is_dynamic() {
            let mut clauses = line.rule.clauses.clone();
            clauses.push(raw_clause(
                &self.dynamic_demand(),
                self.filter.givens.clone(),
            ));
            line = line.with(clauses);
        } else {
            blocks.push(raw_block(&self.static_demand()));
        }

        let mut spec = self.spec.with_shared_asp(blocks);
        let mut rules = vec![line.marked(LINE)];
        if let Some(edited) = &self.filter.edited {
            spec = spec.with_predicates(Arc::clone(&edited.predicates));
            rules.push(edited.line.clone().marked(EDITED));
        }
        rules.extend(self.other_raw_rules());
        rules.extend(self.restrictions.iter().cloned());
        Enumerator::new(&spec, &rules, stop)
    }

    /// The raw ASP of one rule can use what that of another defines.
    fn other_raw_rules(&self) -> Vec<ActiveRule> {
        let own = &self.filter.line.rule;
        let mut rules = vec![];
        for other in &self.spec.rules.active {
            if own.has_raw()
                && other.rule.has_raw()
                && other.rule.name != own.name
                && let Some(part) = other.part(false)
            {
                rules.push(part.marked(OTHERS));
            }
        }
        rules
    }

    fn static_demand(&self) -> String {
        let accepted = self.accepted("");
        format!("#defined {MARK}/1.\n_accepted :- {accepted}.\n:- not _accepted.")
    }

    /// A constraint would get the line's mark for a head, so an odd loop takes its place.
    fn dynamic_demand(&self) -> String {
        let accepted = self.accepted(", Step");
        format!(
            "#defined {MARK}/2.\n_accepted(step) :- {accepted}.\n\
             _refused(step) :- not _accepted(step), not _refused(step)."
        )
    }

    /// The marks that the filter asks for, each with this further argument.
    fn accepted(&self, step: &str) -> String {
        let line = format!("{MARK}({LINE}{step})");
        match &self.filter.edited {
            None => line,
            Some(edited) if edited.must_drop => format!("{line}, {MARK}({EDITED}{step}), cube(1)"),
            Some(_) => format!("{line}, not {MARK}({EDITED}{step})"),
        }
    }
}

impl Wishes {
    fn constraints(&self) -> String {
        let mut lines = vec![
            format!(":- literals(Count), Count < {}.", self.least_literals),
            format!(":- cubes(Count), Count < {}.", self.least_cubes),
        ];
        if let Some(most) = self.most_cubes {
            lines.push(format!(":- cubes(Count), Count > {most}."));
        }
        if self.irredundant {
            lines.push(include_str!("irredundant.lp").into());
        }
        if self.binds_all_variables {
            lines.push(":- variable(Var), not bound(Var).".into());
        }
        if !self.featured.is_empty() {
            let absent = |literal: &Lit| format!("not used({})", literal.index());
            lines.push(format!(
                ":- {}.",
                self.featured.iter().map(absent).join(", ")
            ));
        }
        if let Some(matrix) = &self.matrix {
            let literals: usize = matrix.iter().map(Vec::len).sum();
            lines.push(format!(":- not literals({literals})."));
            for (cube, slot) in matrix.iter().zip(1..) {
                let present = |literal: &Lit| format!(":- not in({}, {slot}).", literal.index());
                lines.extend(cube.iter().map(present));
            }
        }
        lines.join("\n")
    }
}
