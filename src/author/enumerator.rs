//! The program of a spec under chosen rules, asked which candidates it keeps. No example takes part.

use super::spelling::Spelling;
use crate::compiler::asp::Listing;
use crate::compiler::space::{Candidate, Lit, Matrix, Plan, Prefix, Slice};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::engine::{Compiled, Generator, Halt, Judge};
use itertools::Itertools;
use rustc_hash::FxHashSet;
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

    /// The static lines drop what they do, and the dynamic ones are marked with the place of their rule.
    pub fn marking(spec: &Spec, rules: &[ActiveRule], stop: &Stop) -> Result<Enumerator, Halt> {
        let marked = rules
            .iter()
            .zip(0..)
            .filter_map(|(rule, place)| Some(rule.part(true)?.marked(place)));
        let statics = rules.iter().filter_map(|rule| rule.part(false));
        Enumerator::new(spec, &statics.chain(marked).collect_vec(), stop)
    }

    /// Runs another program in place of the spec's own.
    pub fn of_program(spec: &Spec, runnable: Listing, stop: &Stop) -> Result<Enumerator, Halt> {
        let mut compiled = Compiled::new(spec)?;
        compiled.program.runnable = runnable;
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
        let mut generator = Generator::new(&self.compiled, prefix, &self.stop)?;
        generator.learn(given.iter(), usize::MAX)?;
        Ok(generator)
    }

    pub fn keeps_any(&self, spellings: &[Spelling], given: &[Candidate]) -> Result<bool, Halt> {
        for (prefix, alike) in &spellings.iter().chunk_by(|spelling| &spelling.prefix) {
            let mut generator = self.generator(prefix, given)?;
            for spelling in alike {
                if generator.admits(&spelling.matrix)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// At most `limit` matrices of a slice, or with no slice of the whole prefix. Each order of cubes counts.
    pub fn matrices(
        &self,
        generator: &mut Generator,
        slice: Option<&Slice>,
        limit: usize,
    ) -> Result<FxHashSet<Matrix>, Halt> {
        let mut collector = Collector {
            matrices: FxHashSet::default(),
            limit,
            stop: &self.stop,
        };
        generator.search(slice, &mut collector)?;
        if self.stop.is_due() {
            Err(Halt::Stopped)
        } else {
            Ok(collector.matrices)
        }
    }

    /// Every candidate that is kept in some order of its cubes.
    pub fn candidates(&self) -> Result<FxHashSet<Candidate>, Halt> {
        let mut candidates = FxHashSet::default();
        for prefix in &self.plan().prefixes {
            let mut generator = self.generator(prefix, &[])?;
            let matrices = self.matrices(&mut generator, None, usize::MAX)?.into_iter();
            candidates.extend(
                matrices.map(|it| {
                    Candidate::new(&self.compiled.spec.template, &generator.variables, it)
                }),
            );
        }
        Ok(candidates)
    }
}

struct Collector<'a> {
    matrices: FxHashSet<Matrix>,
    limit: usize,
    stop: &'a Stop,
}

impl Judge for Collector<'_> {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        self.matrices.insert(matrix.to_vec());
        self.matrices.len() < self.limit
    }

    fn goes_on(&mut self) -> bool {
        !self.stop.is_due()
    }
}
