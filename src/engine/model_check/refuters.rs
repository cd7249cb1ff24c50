//! What has refuted candidates of one prefix, kept in a form that refutes others in nanoseconds.
//!
//! A candidate is false in a structure if the universal variables can answer every choice of the
//! existential ones so that the matrix is false. A *refuter* records the literals that are true at
//! the end of each such play. Any true candidate of the prefix has its matrix true in one of them.

use super::table::Table;
use super::{Examples, Lanes, Vectors, Violation, large};
use crate::compiler::space::{Candidate, Kind, Lit, Prefix};
use crate::compiler::spec::template::Template;
use crate::logic::bits;

/// Refuters with fewer plays than this share blocks with those that have this many.
const SHARED_WIDTH: usize = 3;

pub struct Refuters {
    variables: Vec<(usize, Kind)>,
    atoms: Vec<usize>,
    literal_count: usize,
    blocks: Vec<Block>,
    last_table: usize,
    vectors: Vectors,
    /// For each play, the lanes in which the cube being filled is true so far.
    open: Vec<Aligned>,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Lanes);

/// One refuter a lane.
struct Block {
    /// The plays of each refuter; one that has fewer repeats some.
    width: usize,
    count: usize,
    live: Aligned,
    /// Literal by literal, and for a literal play by play.
    truths: Vec<Aligned>,
}

impl Refuters {
    pub fn new(template: &Template, prefix: &Prefix, vectors: Vectors) -> Refuters {
        Refuters {
            variables: prefix.variables(template),
            atoms: prefix.literals(template).iter().step_by(2).map(|literal| literal.atom()).collect(),
            literal_count: 2 * template.atoms.len(),
            blocks: vec![],
            last_table: 0,
            vectors,
            open: vec![],
        }
    }

    /// Checks a candidate on all the examples, and learns from it if it is false.
    pub fn confirm(&mut self, examples: &Examples, candidate: &Candidate) -> bool {
        let Some(Violation { table, row, leading }) = examples.violation(candidate, self.last_table) else {
            return true;
        };
        self.last_table = table;
        // Plays that skip an existential variable would refute true candidates that use it.
        if self.variables.iter().any(|variable| variable.1 == Kind::Exists && !candidate.variables.contains(variable)) {
            return false;
        }
        let mut values = vec![0; examples.patterns.template.variables.len()];
        candidate.variables.iter().zip(&leading).for_each(|((variable, _), value)| values[*variable] = *value);
        let Some(table) = examples.tables.get(table) else {
            let (database, template) = (&examples.large[table - examples.tables.len()], &examples.patterns.template);
            large::plays(database, template, candidate, &self.atoms, values).inspect(|plays| self.record(plays));
            return false;
        };
        let mut game = Game { examples, table, row, candidate, values };
        let mut plays = vec![];
        game.refute(leading.len(), &mut |game| {
            plays.push(self.atoms.iter().map(|&atom| game.atom(atom)).collect::<Vec<_>>())
        });
        plays.sort_unstable();
        plays.dedup();
        self.record(&plays);
        false
    }

    fn record(&mut self, plays: &[Vec<bool>]) {
        let narrowest = if self.variables.iter().any(|(_, kind)| *kind == Kind::Exists) { SHARED_WIDTH } else { 1 };
        let width = if plays.len() <= narrowest { narrowest } else { plays.len().next_power_of_two() };
        let place = self.blocks.iter().position(|block| block.width == width && block.count < Lanes::<8>::COUNT);
        let place = place.unwrap_or_else(|| {
            let none = Aligned(Lanes::NONE);
            self.blocks.push(Block { width, count: 0, live: none, truths: vec![none; self.literal_count * width] });
            self.open.resize(self.open.len().max(width), none);
            self.blocks.len() - 1
        });
        let block = &mut self.blocks[place];
        for (slot, play) in plays.iter().cycle().take(width).enumerate() {
            for (&atom, &truth) in self.atoms.iter().zip(play) {
                block.truths[Lit::new(atom, truth).index() * width + slot].0.set(block.count);
            }
        }
        block.live.0.set(block.count);
        block.count += 1;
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

    /// A refuter with few plays in which none of the cubes that have a literal is true, as its block and lane.
    pub fn missed(&self, matrix: &[Vec<Lit>]) -> Option<(usize, usize)> {
        let empty = matrix.iter().rfold(0, |empty, cube| empty << 1 | u64::from(cube.is_empty()));
        let first = |(place, block): (usize, &Block)| Some((place, bits(block.unmet(matrix, empty).0).next()?));
        self.blocks.iter().enumerate().filter(|(_, block)| block.width <= SHARED_WIDTH).find_map(first)
    }

    /// Whether the literal is true in one of the refuter's plays.
    pub fn has(&self, (block, lane): (usize, usize), literal: Lit) -> bool {
        let Block { width, truths, .. } = &self.blocks[block];
        truths[literal.index() * width..][..*width].iter().any(|truth| truth.0.0[lane / 64] >> (lane % 64) & 1 == 1)
    }

    /// Keeps the `options` that can join one of the matrix's cubes without being refuted.
    pub fn sift(&mut self, matrix: &[Vec<Lit>], cube: usize, options: &mut Vec<Lit>) {
        self.vectors.run(
            #[inline(always)]
            || {
                for block in &self.blocks {
                    if options.is_empty() {
                        return;
                    }
                    let (unmet, open) = (block.unmet(matrix, 1 << cube), &mut self.open[..block.width]);
                    for (slot, open) in open.iter_mut().enumerate() {
                        open.0 = block.cube(&matrix[cube], slot);
                    }
                    let mut kept = 0;
                    for place in 0..options.len() {
                        let mut failing = unmet;
                        for (open, truth) in open.iter().zip(&block.truths[options[place].index() * block.width..]) {
                            failing = failing & !(open.0 & truth.0);
                        }
                        options[kept] = options[place];
                        kept += usize::from(!failing.any());
                    }
                    options.truncate(kept);
                }
            },
        );
    }
}

impl Block {
    #[inline(always)]
    fn cube(&self, cube: &[Lit], slot: usize) -> Lanes {
        let mut all = Lanes::ALL;
        for literal in cube {
            all = all & self.truths[literal.index() * self.width + slot].0;
        }
        all
    }

    /// The refuters in none of whose plays a cube is true, leaving aside the cubes whose bits are set.
    #[inline(always)]
    fn unmet(&self, matrix: &[Vec<Lit>], aside: u64) -> Lanes {
        let mut unmet = self.live.0;
        for (place, cube) in matrix.iter().enumerate() {
            for slot in 0..if aside >> place & 1 == 1 { 0 } else { self.width } {
                unmet = unmet & !self.cube(cube, slot);
            }
        }
        unmet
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
        self.table.atom(&self.examples.patterns, self.row, atom, &self.values)
    }

    fn size(&self, variable: usize) -> usize {
        self.table.sizes[self.examples.patterns.template.variables[variable].sort.0]
    }

    fn holds(&mut self, level: usize) -> bool {
        let Some(&(variable, kind)) = self.candidate.variables.get(level) else {
            let is_true = |literal: &Lit| self.atom(literal.atom()) == literal.is_positive();
            return self.candidate.matrix.iter().any(|cube| cube.iter().all(is_true));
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
