//! Asks marked rules what they would drop, for many given formulas in one search.

use super::Generator;
use crate::compiler::lower::MARK;
use crate::compiler::space::{Lit, Matrix, Slice};
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::engine::job::WHOLE;
use crate::engine::restate::Restated;
use crate::engine::walk::{Judge, Walk};
use crate::solver::clingo::{Assignment, Guide, Step};
use itertools::Itertools;
use std::cell::Cell;
use std::sync::Arc;

impl Generator {
    /// Takes each formula for found, in a step of its own, and grounds for it the rules that `is_asked` about its place
    /// and their mark. Returns the marks that this gives, each with the place. Nothing may have been learnt before.
    pub fn suppose(
        &mut self,
        formulas: &[Restated],
        is_asked: impl Fn(usize, usize) -> bool,
    ) -> Result<Vec<Vec<usize>>, Halt> {
        let compiled = Arc::clone(&self.compiled);
        let rules = &compiled.program.dynamic_parts;
        let names = rules
            .iter()
            .map(|rule| rule.shape.as_ref().map(|shape| shape.part()))
            .collect_vec();
        let (mut parts, mut marks) = (vec![], vec![]);
        for (step, formula) in formulas.iter().enumerate() {
            self.steps = step;
            let asked = rules.iter().zip(&names).filter(|(rule, _)| {
                rule.mark.is_some_and(|mark| is_asked(step, mark))
                    && rule
                        .shape
                        .as_ref()
                        .is_none_or(|shape| formula.has_shape(shape))
            });
            for (rule, name) in asked.clone().unique_by(|(_, name)| *name) {
                let Some((shape, name)) = rule.shape.as_ref().zip(name.as_deref()) else {
                    self.state(formula, &mut parts);
                    continue;
                };
                let fact = |literals: Vec<Lit>| {
                    [step]
                        .into_iter()
                        .chain(literals.into_iter().map(Lit::index))
                        .collect()
                };
                parts.extend(
                    formula
                        .readings(shape)
                        .into_iter()
                        .map(|literals| (name, fact(literals))),
                );
            }
            parts.extend(
                asked
                    .clone()
                    .map(|(rule, _)| (rule.name.as_str(), vec![step])),
            );
            marks.extend(
                asked
                    .filter_map(|(rule, _)| rule.mark)
                    .dedup()
                    .map(|mark| vec![mark, step]),
            );
        }
        self.step(&parts).map(|()| marks)
    }

    /// Visits each candidate with those of the marks that it has, while `visit` returns true. One can come twice.
    pub fn search_marks(
        &mut self,
        slice: Option<&Slice>,
        marks: &[Vec<usize>],
        stop: &Stop,
        mut visit: impl FnMut(Matrix, Vec<&[usize]>) -> bool,
    ) -> Result<(), Halt> {
        let searched = self.select(slice).and_then(|()| {
            let atoms = self
                .control
                .atoms(&marks.iter().map(|mark| (MARK, mark.clone())).collect_vec())?;
            let (marks, atoms): (Vec<_>, Vec<_>) = marks
                .iter()
                .zip(atoms)
                .filter(|(_, atom)| atom.is_some())
                .unzip();
            let (first, watched) = (
                self.atoms.watched.len(),
                [&self.atoms.watched[..], &atoms].concat(),
            );
            let externals = self
                .externals
                .iter()
                .map(|(.., value)| *value)
                .collect_vec();
            let (latest, ended) = (Cell::new(None), Cell::new(false));
            let mut judge = Latest {
                latest: &latest,
                ended: &ended,
                stop,
            };
            let mut walk = Walk::new(&self.atoms, &externals, WHOLE, &mut judge);
            let mut guide = Steps(|assignment: &Assignment, nogood: &mut Vec<usize>| {
                let step = walk.step(assignment, nogood);
                if let Some(matrix) = latest.take() {
                    let present = (first..)
                        .zip(&marks)
                        .filter(|(atom, _)| assignment.value(*atom) == Some(true));
                    ended.set(!visit(matrix, present.map(|(_, mark)| &mark[..]).collect()));
                }
                step
            });
            self.control.search(&watched, &[], &mut guide)
        });
        self.settle(searched)?;
        if stop.is_due() {
            Err(Halt::Stopped)
        } else {
            Ok(())
        }
    }
}

/// Hands a candidate on, to be looked at while its answer set is still assigned.
struct Latest<'a> {
    latest: &'a Cell<Option<Matrix>>,
    ended: &'a Cell<bool>,
    stop: &'a Stop,
}

impl Judge for Latest<'_> {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        self.latest.set(Some(matrix.to_vec()));
        true
    }

    fn goes_on(&mut self) -> bool {
        !self.ended.get() && !self.stop.is_due()
    }
}

struct Steps<F>(F);

impl<F: FnMut(&Assignment, &mut Vec<usize>) -> Step> Guide for Steps<F> {
    fn step(&mut self, assignment: &Assignment, nogood: &mut Vec<usize>) -> Step {
        self.0(assignment, nogood)
    }
}
