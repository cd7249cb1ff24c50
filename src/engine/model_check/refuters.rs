//! What has refuted candidates of one prefix, kept in a form that refutes others in nanoseconds.
//!
//! A candidate is false in a structure if the universal variables can answer every choice of the
//! existential ones so that the matrix is false. A *refuter* records the literals that are true at
//! the end of each such play. Any true candidate of the prefix has its matrix true in one of them.
//! Under a universal prefix, a refuter has just one play.

use super::block::{Block, Field};
use super::examples::{Examples, Place, Violation};
use super::game::{Game, Plays};
use super::lanes::Vectors;
use super::large;
use crate::compiler::space::{Candidate, Kind, Lit, Prefix};
use crate::compiler::spec::template::Template;
use crate::engine::tuning;

pub struct Refuters {
    /// Those of the prefix.
    existentials: Vec<(usize, Kind)>,
    atoms: Vec<usize>,
    /// Of the whole template.
    literal_count: usize,
    blocks: Vec<Block>,
    /// The tables that refuted the last candidates, the latest first. They are the likeliest to
    /// refute the next.
    last_tables: Vec<usize>,
    vectors: Vectors,
}

/// Where one of them is stored.
#[derive(Clone, Copy)]
pub struct Refuter {
    block: usize,
    field: Field,
}

/// Learning from the examples.
impl Refuters {
    pub fn new(template: &Template, prefix: &Prefix, vectors: Vectors) -> Refuters {
        let mut existentials = prefix.variables(template);
        existentials.retain(|(_, kind)| *kind == Kind::Exists);
        let literals = prefix.literals(template).into_iter();
        let positive = literals.filter(|literal| literal.is_positive());
        Refuters {
            existentials,
            atoms: positive.map(Lit::atom).collect(),
            literal_count: 2 * template.atoms.len(),
            blocks: vec![],
            last_tables: vec![],
            vectors,
        }
    }

    /// Whether a candidate holds in all the examples. If it does not, it may leave a refuter.
    pub fn confirm(&mut self, examples: &Examples, candidate: &Candidate) -> bool {
        let Some(violation) = examples.violation(candidate, &self.last_tables) else {
            return true;
        };
        self.learn(examples, candidate, &violation);
        false
    }

    /// The same for a few small examples, which takes about as long as a step of the solver.
    pub fn glance(&mut self, examples: &Examples, candidate: &Candidate) -> bool {
        let Some(violation) = examples.early_violation(candidate, &self.last_tables) else {
            return true;
        };
        self.learn(examples, candidate, &violation);
        false
    }

    fn learn(&mut self, examples: &Examples, candidate: &Candidate, violation: &Violation) {
        if let Place::Table { table, .. } = violation.place {
            self.last_tables.retain(|&other| other != table);
            self.last_tables.insert(0, table);
            self.last_tables.truncate(tuning::LIKELIEST_TABLES);
        }
        // Plays that skip an existential variable would refute true candidates that use it.
        let is_bound = |variable| candidate.variables.contains(variable);
        if self.existentials.iter().all(is_bound)
            && let Some(plays) = self.plays(examples, candidate, violation)
        {
            self.record(&plays);
        }
    }

    fn plays(
        &self,
        examples: &Examples,
        candidate: &Candidate,
        violation: &Violation,
    ) -> Option<Plays> {
        let template = &examples.patterns.template;
        let mut values = vec![0; template.variables.len()];
        for (&(variable, _), &value) in candidate.variables.iter().zip(&violation.leading) {
            values[variable] = value;
        }
        match violation.place {
            Place::Table { table, row } => {
                let game = Game {
                    patterns: &examples.patterns,
                    table: &examples.tables[table],
                    row,
                    candidate,
                    values,
                };
                Some(game.plays(violation.leading.len(), &self.atoms))
            }
            Place::Large(number) => {
                let database = &examples.large[number];
                large::plays(database, template, candidate, &self.atoms, values)
            }
        }
    }

    fn record(&mut self, plays: &Plays) {
        let Refuter { block, field } = self.allocate(plays.len());
        for (number, play) in plays.iter().enumerate() {
            let atoms = self.atoms.iter().enumerate();
            let literals = atoms.map(|(bit, &atom)| Lit::new(atom, play[bit]));
            self.blocks[block].set(field, number, literals);
        }
    }

    /// Finds lanes for so many plays, in a new block if need be.
    fn allocate(&mut self, plays: usize) -> Refuter {
        let mut block = 0;
        loop {
            if block == self.blocks.len() {
                self.blocks.push(Block::new(self.literal_count, plays));
            }
            if let Some(field) = self.blocks[block].allocate(plays) {
                return Refuter { block, field };
            }
            block += 1;
        }
    }
}

/// Asking. A set of cubes is a word with a bit for each.
impl Refuters {
    /// Whether a refuter shows the matrix false, and so each one with more literals in its cubes.
    pub fn refute(&self, matrix: &[Vec<Lit>]) -> bool {
        self.refute_without(matrix, 0)
    }

    /// The same for the matrix without the `ignored` cubes.
    pub fn refute_without(&self, matrix: &[Vec<Lit>], ignored: u64) -> bool {
        self.vectors.run(
            #[inline(always)]
            || self.is_any_unmet(matrix, ignored),
        )
    }

    /// Of the cubes that are not `ignored`, some that are not refuted together, and of which none
    /// can be left out. If there are no such, all of them.
    pub fn needed_cubes(&self, matrix: &[Vec<Lit>], ignored: u64) -> u64 {
        self.vectors.run(
            #[inline(always)]
            || {
                let mut needed = 0;
                let mut needless = ignored;
                for cube in (0..matrix.len()).filter(|cube| ignored >> cube & 1 == 0) {
                    if self.is_any_unmet(matrix, needless | 1 << cube) {
                        needed |= 1 << cube;
                    } else {
                        needless |= 1 << cube;
                    }
                }
                needed
            },
        )
    }

    #[inline(always)]
    fn is_any_unmet(&self, matrix: &[Vec<Lit>], ignored: u64) -> bool {
        for block in &self.blocks {
            if block.unmet(matrix, ignored).any() {
                return true;
            }
        }
        false
    }

    /// A refuter with few plays, in none of which a cube is true. Empty cubes do not count.
    pub fn missed(&self, matrix: &[Vec<Lit>]) -> Option<Refuter> {
        let mut empty = 0;
        for (place, cube) in matrix.iter().enumerate() {
            empty |= u64::from(cube.is_empty()) << place;
        }
        for (block, refuters) in self.blocks.iter().enumerate() {
            if let Some(field) = refuters.missed(matrix, empty) {
                return Some(Refuter { block, field });
            }
        }
        None
    }

    /// Whether the literal is true in one of the plays of such a refuter.
    pub fn has(&self, refuter: Refuter, literal: Lit) -> bool {
        self.blocks[refuter.block].has(refuter.field, literal)
    }

    /// Keeps the `options` that can join one of the matrix's cubes without it being refuted.
    pub fn sift(&self, matrix: &[Vec<Lit>], cube: usize, options: &mut Vec<Lit>) {
        self.vectors.run(
            #[inline(always)]
            || {
                for block in &self.blocks {
                    if options.is_empty() {
                        return;
                    }
                    block.sift(matrix, cube, options);
                }
            },
        );
    }
}
