//! What has refuted candidates of one prefix, kept in a form that refutes others in nanoseconds.
//!
//! A candidate is false in a structure if the universal variables can answer every choice of the
//! existential ones so that the matrix is false. A *refuter* records the literals that are true at
//! the end of each such play. Any true candidate of the prefix has its matrix true in one of them.

use super::block::{Block, Field};
use super::table::Table;
use super::{Examples, Vectors, Violation, large};
use crate::compiler::space::{Candidate, Kind, Lit, Prefix};
use crate::compiler::spec::template::Template;

pub struct Refuters {
    variables: Vec<(usize, Kind)>,
    atoms: Vec<usize>,
    literal_count: usize,
    blocks: Vec<Block>,
    last_table: usize,
    vectors: Vectors,
}

impl Refuters {
    pub fn new(template: &Template, prefix: &Prefix, vectors: Vectors) -> Refuters {
        Refuters {
            variables: prefix.variables(template),
            atoms: prefix
                .literals(template)
                .iter()
                .step_by(2)
                .map(|literal| literal.atom())
                .collect(),
            literal_count: 2 * template.atoms.len(),
            blocks: vec![],
            last_table: 0,
            vectors,
        }
    }

    /// Checks a candidate on all the examples, and learns from it if it is false.
    pub fn confirm(&mut self, examples: &Examples, candidate: &Candidate) -> bool {
        let Some(Violation {
            table,
            row,
            leading,
        }) = examples.violation(candidate, self.last_table)
        else {
            return true;
        };
        self.last_table = table;
        // Plays that skip an existential variable would refute true candidates that use it.
        if self
            .variables
            .iter()
            .any(|variable| variable.1 == Kind::Exists && !candidate.variables.contains(variable))
        {
            return false;
        }
        let mut values = vec![0; examples.patterns.template.variables.len()];
        candidate
            .variables
            .iter()
            .zip(&leading)
            .for_each(|((variable, _), value)| values[*variable] = *value);
        let Some(table) = examples.tables.get(table) else {
            let (database, template) = (
                &examples.large[table - examples.tables.len()],
                &examples.patterns.template,
            );
            large::plays(database, template, candidate, &self.atoms, values)
                .inspect(|plays| self.record(plays));
            return false;
        };
        let mut game = Game {
            examples,
            table,
            row,
            candidate,
            values,
        };
        let mut plays = vec![];
        game.refute(leading.len(), &mut |game| {
            plays.push(
                self.atoms
                    .iter()
                    .map(|&atom| game.atom(atom))
                    .collect::<Vec<_>>(),
            )
        });
        plays.sort_unstable();
        plays.dedup();
        self.record(&plays);
        false
    }

    fn record(&mut self, plays: &[Vec<bool>]) {
        let room = |(place, block): (usize, &mut Block)| Some((place, block.admit(plays.len())?));
        let (place, field) = self
            .blocks
            .iter_mut()
            .enumerate()
            .find_map(room)
            .unwrap_or_else(|| {
                self.blocks
                    .push(Block::new(self.literal_count, plays.len()));
                self.blocks
                    .iter_mut()
                    .enumerate()
                    .next_back()
                    .and_then(room)
                    .expect("a new block has room")
            });
        for (number, play) in plays.iter().enumerate() {
            let literals = self
                .atoms
                .iter()
                .zip(play)
                .map(|(&atom, &truth)| Lit::new(atom, truth));
            self.blocks[place].set(field, number, literals);
        }
    }

    /// Whether a refuter shows the matrix false, and so every matrix with more literals in its cubes.
    pub fn refute(&self, matrix: &[Vec<Lit>]) -> bool {
        self.vectors.run(
            #[inline(always)]
            || {
                for block in &self.blocks {
                    if block.unmet(matrix, 0).any() {
                        return true;
                    }
                }
                false
            },
        )
    }

    /// As bits, cubes of an unrefuted matrix that no refuter breaks together, and of which none can be left out.
    pub fn needed_cubes(&self, matrix: &[Vec<Lit>]) -> u64 {
        self.vectors.run(
            #[inline(always)]
            || {
                let mut aside = 0;
                'cubes: for cube in 0..matrix.len() {
                    for block in &self.blocks {
                        if block.unmet(matrix, aside | 1 << cube).any() {
                            continue 'cubes;
                        }
                    }
                    aside |= 1 << cube;
                }
                (0..matrix.len()).fold(0, |all, cube| all | 1 << cube) & !aside
            },
        )
    }

    /// A refuter with few plays in which none of the cubes that have a literal is true, and its block.
    pub fn missed(&self, matrix: &[Vec<Lit>]) -> Option<(usize, Field)> {
        let empty = matrix
            .iter()
            .rfold(0, |empty, cube| empty << 1 | u64::from(cube.is_empty()));
        self.blocks
            .iter()
            .enumerate()
            .find_map(|(place, block)| Some((place, block.missed(matrix, empty)?)))
    }

    /// Whether the literal is true in one of the plays of such a refuter.
    pub fn has(&self, (block, field): (usize, Field), literal: Lit) -> bool {
        self.blocks[block].has(field, literal)
    }

    /// Keeps the `options` that can join one of the matrix's cubes without being refuted.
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

/// A candidate in one structure.
struct Game<'a> {
    examples: &'a Examples,
    table: &'a Table,
    row: usize,
    candidate: &'a Candidate,
    /// For each variable of the template.
    values: Vec<usize>,
}

impl Game<'_> {
    fn atom(&self, atom: usize) -> bool {
        self.table
            .atom(&self.examples.patterns, self.row, atom, &self.values)
    }

    fn size(&self, variable: usize) -> usize {
        self.table.sizes[self.examples.patterns.template.variables[variable].sort.0]
    }

    fn holds(&mut self, level: usize) -> bool {
        let Some(&(variable, kind)) = self.candidate.variables.get(level) else {
            let is_true = |literal: &Lit| self.atom(literal.atom()) == literal.is_positive();
            return self
                .candidate
                .matrix
                .iter()
                .any(|cube| cube.iter().all(is_true));
        };
        self.seek(level, variable, kind == Kind::Exists) == (kind == Kind::Exists)
    }

    /// Gives the variable a value for which the rest has this truth, if there is one.
    fn seek(&mut self, level: usize, variable: usize, truth: bool) -> bool {
        (0..self.size(variable)).any(|element| {
            self.values[variable] = element;
            self.holds(level + 1) == truth
        })
    }

    /// Visits the end of each play from a position in which the candidate is false.
    fn refute(&mut self, level: usize, end: &mut impl FnMut(&Self)) {
        match self.candidate.variables.get(level) {
            None => end(self),
            Some(&(variable, Kind::Exists)) => {
                for element in 0..self.size(variable) {
                    self.values[variable] = element;
                    self.refute(level + 1, end);
                }
            }
            Some(&(variable, _)) => {
                self.seek(level, variable, false);
                self.refute(level + 1, end);
            }
        }
    }
}
