//! Takes a spec and some rules, and answers which candidates its program keeps. No example takes
//! part, and no answer is given once the stop has come.

use crate::compiler::asp::Listing;
use crate::compiler::space::{Candidate, Lit, Matrix, Plan, Prefix, Slice};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::spelling::Spelling;
use crate::diagnostic::stop::Stop;
use crate::engine::{Compiled, Generator, Halt, Judge};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::sync::Arc;

pub struct Enumerator {
    compiled: Arc<Compiled>,
    stop: Stop,
}

impl Enumerator {
    pub fn new(spec: &Spec, rules: &[ActiveRule], stop: &Stop) -> Result<Enumerator, Halt> {
        Ok(Enumerator {
            compiled: Arc::new(Compiled::new(&spec.with_rules(rules))?),
            stop: stop.clone(),
        })
    }

    /// The static lines drop what they do. The dynamic ones are marked with the place of their rule.
    pub fn marking(spec: &Spec, rules: &[ActiveRule], stop: &Stop) -> Result<Enumerator, Halt> {
        let statics = rules.iter().filter_map(|rule| rule.part(false));
        let numbered = rules.iter().enumerate();
        let marked = numbered.filter_map(|(place, rule)| Some(rule.part(true)?.marked(place)));
        Enumerator::new(spec, &statics.chain(marked).collect_vec(), stop)
    }

    /// Runs another program in place of the spec's own.
    pub fn of_program(spec: &Spec, runnable: Listing, stop: &Stop) -> Result<Enumerator, Halt> {
        let own = Compiled::new(spec)?;
        let compiled = Compiled {
            spec: own.spec,
            program: own.program.with_runnable(runnable),
            plan: own.plan,
            is_profiled: false,
        };
        Ok(Enumerator {
            compiled: Arc::new(compiled),
            stop: stop.clone(),
        })
    }

    /// As `force compile` prints it.
    pub fn program(&self) -> &str {
        &self.compiled.program.listing.text
    }

    pub fn plan(&self) -> &Plan {
        &self.compiled.plan
    }

    /// The program of a prefix, whose dynamic rules take the `given` formulas for found.
    pub fn generator(&self, prefix: &Prefix, given: &[Candidate]) -> Result<Generator, Halt> {
        Halt::check(&self.stop)?;
        let mut generator = Generator::new(&self.compiled, prefix, &self.stop)?;
        // A formula is passed over if a part of it came before, though a run may find it first.
        let cubes = |formula: &&Candidate| Reverse(formula.matrix.len());
        for (_, alike) in &given.iter().sorted_by_key(cubes).chunk_by(cubes) {
            generator.learn(alike, usize::MAX)?;
        }
        Ok(generator)
    }

    pub fn keeps_any(&self, spellings: &[Spelling], given: &[Candidate]) -> Result<bool, Halt> {
        for alike in spellings.chunk_by(|first, second| first.prefix == second.prefix) {
            let mut generator = self.generator(&alike[0].prefix, given)?;
            for spelling in alike {
                Halt::check(&self.stop)?;
                if generator.admits(&spelling.matrix)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// At most `limit` matrices of a slice, or with no slice of the whole prefix. Each order of
    /// cubes counts.
    pub fn matrices(
        &self,
        generator: &mut Generator,
        slice: Option<&Slice>,
        limit: usize,
    ) -> Result<FxHashSet<Matrix>, Halt> {
        let mut matrices = FxHashSet::default();
        self.visit(generator, slice, usize::MAX, |matrix| {
            matrices.insert(matrix.to_vec());
            matrices.len() < limit
        })?;
        Ok(matrices)
    }

    /// At most `limit` matrices of the prefix, as the solver finds them within so many `steps`.
    pub fn first_matrices(
        &self,
        generator: &mut Generator,
        limit: usize,
        steps: usize,
    ) -> Result<Vec<Matrix>, Halt> {
        let mut matrices = vec![];
        self.visit(generator, None, steps, |matrix| {
            matrices.push(matrix.to_vec());
            matrices.len() < limit
        })?;
        Ok(matrices.into_iter().unique().collect())
    }

    /// Every candidate that is kept in some order of its cubes.
    pub fn candidates(&self) -> Result<FxHashSet<Candidate>, Halt> {
        let template = &self.compiled.spec.template;
        let mut candidates = FxHashSet::default();
        for prefix in &self.plan().prefixes {
            let variables = prefix.variables(template);
            let mut generator = self.generator(prefix, &[])?;
            for matrix in self.matrices(&mut generator, None, usize::MAX)? {
                candidates.insert(Candidate::new(template, &variables, matrix));
            }
        }
        Ok(candidates)
    }

    /// Shows matrices to the `visitor` while it returns true. One can come more than once.
    fn visit(
        &self,
        generator: &mut Generator,
        slice: Option<&Slice>,
        steps: usize,
        visitor: impl FnMut(&[Vec<Lit>]) -> bool,
    ) -> Result<(), Halt> {
        let mut visit = Visit {
            visitor,
            steps_left: steps,
            stop: &self.stop,
        };
        generator.search(slice, &mut visit)?;
        Halt::check(&self.stop)
    }
}

struct Visit<'a, V> {
    visitor: V,
    steps_left: usize,
    stop: &'a Stop,
}

impl<V: FnMut(&[Vec<Lit>]) -> bool> Judge for Visit<'_, V> {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        (self.visitor)(matrix)
    }

    fn goes_on(&mut self) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left > 0 && !self.stop.is_due()
    }
}
