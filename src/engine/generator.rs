//! The clingo program of one prefix: grounding it, feeding it what is found, and solving its slices.

mod marks;
mod revision;

use super::job::{Piece, WHOLE};
use super::restate::{self, Restated};
use super::walk::{Atoms, Judge, Walk};
use super::{Compiled, Halt};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::diagnostic::stop::Stop;

use crate::compiler::lower::{self, Program};
use crate::compiler::space::{Candidate, Kind, Lit, Matrix, Prefix, Slice};
use crate::compiler::syntax::ast::Part;
use crate::solver::clingo::{self, Control};
use itertools::Itertools;
use revision::History;
pub use revision::Revision;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The walk makes every decision, so clingo needs no heuristic and restarts would only undo work.
const OPTIONS: [&str; 3] = ["--heuristic=None", "--restarts=no", "--eq=1"];

pub(crate) struct Generator {
    compiled: Arc<Compiled>,
    control: Control,
    pub variables: Vec<(usize, Kind)>,
    atoms: Atoms,
    /// The name, argument, literal and present value of each external.
    externals: Vec<(&'static str, Option<usize>, clingo::Literal, bool)>,
    /// The matrices that the program knows to hold, each with whether it holds everywhere.
    known: FxHashMap<Matrix, bool>,
    /// The number of each cube of those, and the last step that stated it.
    cubes: FxHashMap<Vec<Lit>, (usize, Option<usize>)>,
    has_raw_parts: bool,
    formulas: usize,
    steps: usize,
    history: Option<History>,
    /// What clingo has said about raw ASP without refusing it.
    pub warnings: Vec<Diagnostic>,
}

impl Generator {
    pub fn new(compiled: &Arc<Compiled>, prefix: &Prefix, stop: &Stop) -> Result<Generator, Halt> {
        Generator::with_history(compiled, prefix, stop, None)
    }

    fn with_history(
        compiled: &Arc<Compiled>,
        prefix: &Prefix,
        stop: &Stop,
        history: Option<History>,
    ) -> Result<Generator, Halt> {
        let constants = lower::constants(prefix)
            .into_iter()
            .map(|(name, value)| format!("--const={name}={value}"));
        let arguments: Vec<String> = OPTIONS
            .iter()
            .map(|option| option.to_string())
            .chain(constants)
            .collect();
        let control = Control::new(&arguments, limits::GROUND_RULES, stop)
            .map_err(|error| Halt::from_clingo(error, vec![]))?;
        let mut generator = Generator {
            compiled: Arc::clone(compiled),
            control,
            variables: prefix.variables(&compiled.spec.template),
            atoms: Atoms::new(&compiled.spec.template, prefix),
            externals: vec![],
            known: FxHashMap::default(),
            cubes: FxHashMap::default(),
            has_raw_parts: compiled.program.has_raw_parts(),
            formulas: 0,
            steps: 0,
            history,
            warnings: vec![],
        };
        let loaded = generator.load();
        generator.settle(loaded)?;
        Ok(generator)
    }

    fn load(&mut self) -> Result<(), clingo::Error> {
        let Program {
            runnable,
            revisable,
            ..
        } = &self.compiled.program;
        self.control.add(
            revisable
                .as_ref()
                .filter(|_| self.history.is_some())
                .unwrap_or(&runnable.text),
        )?;
        self.control.ground(&[("base", vec![])])?;
        self.atoms.watched = self.control.atoms(&self.atoms.names())?;
        let template = &self.compiled.spec.template;
        let measures = [
            ("slice_vars", template.variables.len()),
            ("slice_cubes", template.most_cubes()),
            ("slice_literals", template.literals),
        ];
        let measures = measures
            .into_iter()
            .flat_map(|(name, most)| (0..=most).map(move |value| (name, vec![value])));
        let names: Vec<_> = [("slice_clauses", vec![]), ("slice_dnf", vec![])]
            .into_iter()
            .chain(measures)
            .collect();
        for ((name, arguments), literal) in names.iter().zip(self.control.atoms(&names)?) {
            self.externals
                .extend(literal.map(|literal| (*name, arguments.first().copied(), literal, false)));
        }
        self.atoms.watched.extend(
            self.externals
                .iter()
                .map(|(_, _, literal, _)| Some(*literal)),
        );
        Ok(())
    }

    /// Turns what clingo has said into diagnostics.
    fn settle<T>(&mut self, outcome: Result<T, clingo::Error>) -> Result<T, Halt> {
        let messages = self.control.take_messages();
        let complaints = messages
            .iter()
            .map(|message| self.compiled.program.runnable.complaint(message));
        match outcome {
            Ok(value) => {
                let told = &self.compiled.spec.warnings;
                self.warnings.extend(
                    complaints.filter(|new| told.iter().all(|old| old.place() != new.place())),
                );
                Ok(value)
            }
            Err(error) => {
                // What was half grounded is of no use to another run.
                self.history = None;
                Err(Halt::from_clingo(error, complaints.collect()))
            }
        }
    }

    /// Grounds the dynamic rules for true formulas, of this prefix or of any other, until they have the `most`.
    pub fn learn<'a>(
        &mut self,
        found: impl Iterator<Item = &'a Candidate>,
        most: usize,
    ) -> Result<(), Halt> {
        let (compiled, mut found) = (Arc::clone(&self.compiled), found.peekable());
        if compiled.program.dynamic_parts.is_empty()
            || found.peek().is_none()
            || self.known.len() >= most
        {
            return Ok(());
        }
        let mut restated: Vec<Restated> = found
            .flat_map(|found| restate::under(&compiled.spec, &self.variables, found))
            .collect();
        restated.sort_by_key(|restated| (restated.matrix.len(), !restated.everywhere));
        let rules = &compiled.program.dynamic_parts;
        let shapes = rules
            .iter()
            .filter_map(|rule| rule.shape.as_ref())
            .unique_by(|shape| shape.part());
        let shapes: Vec<_> = shapes.map(|shape| (shape, shape.part())).collect();
        let (mut parts, mut concerned, mut stated) = (vec![], vec![false; rules.len()], vec![]);
        for restated in restated {
            if self.known.len() >= most || self.is_known(&restated) {
                continue;
            }
            self.known
                .insert(restated.matrix.clone(), restated.everywhere);
            if self
                .history
                .as_mut()
                .is_some_and(|history| history.restore(&restated))
            {
                continue;
            }
            let first = parts.len();
            for (shape, part) in &shapes {
                parts.extend(restated.readings(shape).into_iter().map(|literals| {
                    (
                        part.as_str(),
                        std::iter::once(self.steps)
                            .chain(literals.into_iter().map(Lit::index))
                            .collect(),
                    )
                }));
            }
            let mut givens = first..parts.len();
            if rules.iter().any(|rule| rule.shape.is_none()) {
                self.state(&restated, &mut parts);
                givens.end += 1;
            }
            for (rule, concerned) in rules.iter().zip(&mut concerned) {
                *concerned |= rule
                    .shape
                    .as_ref()
                    .is_none_or(|shape| restated.has_shape(shape));
            }
            stated.extend(self.history.is_some().then_some((restated, givens)));
        }
        let concerned = rules
            .iter()
            .zip(concerned)
            .filter(|(_, concerned)| *concerned);
        parts.extend(concerned.map(|(rule, _)| (rule.name.as_str(), vec![self.steps])));
        self.step(&parts)?;
        stated
            .into_iter()
            .try_for_each(|(restated, givens)| self.adopt(restated, &parts[givens]))
    }

    /// Grounds the dynamic rules with nothing new known, to hear what clingo says of them.
    pub fn rehearse(&mut self) -> Result<(), Halt> {
        let compiled = Arc::clone(&self.compiled);
        self.step(
            &compiled
                .program
                .dynamic_parts
                .iter()
                .map(|rule| (rule.name.as_str(), vec![self.steps]))
                .collect_vec(),
        )
    }

    fn step(&mut self, parts: &[(&str, Vec<usize>)]) -> Result<(), Halt> {
        self.steps += 1;
        let grounded = if parts.is_empty() {
            Ok(())
        } else {
            self.control.ground(parts)
        };
        self.settle(grounded)
    }

    /// Whether the program has the restated, or the same with one cube fewer.
    fn is_known(&self, Restated { matrix, everywhere }: &Restated) -> bool {
        let has = |matrix: &Matrix| {
            self.known
                .get(matrix)
                .is_some_and(|known| known >= everywhere)
        };
        has(matrix)
            || (0..matrix.len()).any(|cube| has(&[&matrix[..cube], &matrix[cube + 1..]].concat()))
    }

    /// The first part that it adds is the one that rules are given.
    fn state(
        &mut self,
        Restated { matrix, everywhere }: &Restated,
        parts: &mut Vec<(&str, Vec<usize>)>,
    ) {
        let (step, formula) = (self.steps, self.formulas);
        self.formulas += 1;
        parts.push(("found", vec![step, formula]));
        parts.extend(everywhere.then(|| ("found_everywhere", vec![formula])));
        for cube in matrix {
            let fresh = self.cubes.len();
            let (number, last_step) = self.cubes.entry(cube.clone()).or_insert((fresh, None));
            parts.push(("found_cube", vec![step, formula, *number]));
            if self.has_raw_parts {
                parts.push(("found_cube", vec![formula, *number]));
                let literals = cube.iter().filter(|_| last_step.is_none());
                parts.extend(
                    literals.map(|literal| ("found_literal", vec![*number, literal.index()])),
                );
            }
            if last_step.replace(step) != Some(step) {
                parts.push(("found_size", vec![step, *number, cube.len()]));
                parts.extend(
                    cube.iter()
                        .map(|literal| ("found_literal", vec![step, *number, literal.index()])),
                );
            }
        }
    }

    /// Sets the externals. With no slice, the whole prefix is open.
    fn select(&mut self, slice: Option<&Slice>) -> Result<(), clingo::Error> {
        for (name, argument, literal, value) in &mut self.externals {
            let wanted = slice.is_some_and(|slice| match *name {
                "slice_clauses" => slice.part == Part::Clauses,
                "slice_dnf" => slice.part == Part::Dnf,
                "slice_vars" => slice.vars == *argument,
                "slice_cubes" => slice.cubes == *argument,
                _ => slice.literals == *argument,
            });
            if std::mem::replace(value, wanted) != wanted {
                self.control.assign_external(*literal, wanted)?;
            }
        }
        Ok(())
    }

    /// Whether the program keeps the matrix, with its cubes in this order. Ask before any search.
    pub fn admits(&mut self, matrix: &[Vec<Lit>]) -> Result<bool, Halt> {
        let mut names = vec![("cubes", vec![matrix.len()])];
        for (cube, slot) in matrix.iter().zip(1..) {
            names.push(("size", vec![slot, cube.len()]));
            names.extend(
                cube.iter()
                    .map(|literal| ("in", vec![literal.index(), slot])),
            );
        }
        let admitted = self.control.atoms(&names).and_then(|atoms| {
            let assumptions: Option<Vec<_>> = atoms.into_iter().collect();
            assumptions.map_or(Ok(false), |assumptions| {
                self.control.is_satisfiable(&assumptions)
            })
        });
        self.settle(admitted)
    }

    /// Puts each candidate of the slice to the judge. One can come more than once.
    pub fn search(&mut self, slice: Option<&Slice>, judge: &mut impl Judge) -> Result<(), Halt> {
        self.search_within(slice, WHOLE, judge).map(drop)
    }

    /// The same for sorted pieces of it. Returns what is left of them if the judge is late.
    pub fn search_within(
        &mut self,
        slice: Option<&Slice>,
        pieces: &[Piece],
        judge: &mut impl Judge,
    ) -> Result<Vec<Piece>, Halt> {
        let assumptions = &self
            .history
            .iter()
            .flat_map(|history| &history.standing)
            .map(|mark| -mark)
            .collect_vec();
        let searched = self.select(slice).and_then(|()| {
            // The walk waits for the assumptions as it does for the externals.
            let assumed = assumptions.iter().map(|literal| Some(literal.abs()));
            let watched = self
                .atoms
                .watched
                .iter()
                .copied()
                .chain(assumed)
                .collect_vec();
            let externals = self.externals.iter().map(|(.., value)| *value);
            let values = externals
                .chain(assumptions.iter().map(|literal| *literal > 0))
                .collect_vec();
            let mut walk = Walk::new(&self.atoms, &values, pieces, judge);
            self.control
                .search(&watched, assumptions, &mut walk)
                .map(|()| walk.left)
        });
        self.settle(searched)
    }
}

#[cfg(test)]
mod tests;
