//! Structures of about one size, stored by column.
//!
//! A *pattern* is an atom with a hole for each occurrence of a variable: `le(_, epoch(_))`. A table
//! has a column for each way to fill a pattern's holes, so checking a formula never evaluates a term.
//! Among function terms a variable that returns keeps its hole, as comparing two fields of one row is common.
//!
//! A smaller structure is padded with copies of the last element of each sort. Only a guard could tell those from the
//! element, so a table also has a column for each element, set where it is padding.

use super::group::Group;
use crate::compiler::spec::template::Template;
use crate::logic::{Atom, Layout, Signature, SortId, SymbolId, SymbolKind, Term, Words, tuples};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Patterns {
    pub template: Arc<Template>,
    /// Each pattern, with the sorts of its holes.
    shapes: Vec<(Atom, Vec<SortId>)>,
    /// For each atom of the template, its pattern and the variable in each hole.
    atoms: Vec<(usize, Vec<usize>)>,
    /// The defined symbols among the atoms.
    pub defined: Vec<SymbolId>,
}

impl Patterns {
    /// An atom that is not `wanted` has no pattern.
    pub fn new(
        template: &Arc<Template>,
        signature: &Signature,
        wanted: impl Fn(usize) -> bool,
    ) -> Patterns {
        let defined = template
            .atoms
            .iter()
            .flat_map(Atom::symbols)
            .filter(|&it| signature[it].definition.is_some())
            .unique()
            .collect();
        let mut patterns = Patterns {
            template: Arc::clone(template),
            shapes: vec![],
            atoms: vec![],
            defined,
        };
        let mut numbers = FxHashMap::default();
        for (atom, variables) in template.atoms.iter().zip(&template.atom_variables) {
            if !wanted(patterns.atoms.len()) {
                patterns.atoms.push((usize::MAX, vec![]));
                continue;
            }
            let is_flat = atom.terms().iter().all(|term| term.depth() == 0);
            let variables = if is_flat {
                variables.clone()
            } else {
                variables.iter().copied().unique().collect()
            };
            let mut places = 0..;
            let mut hole = |variable| {
                Term::Variable(
                    if is_flat {
                        places.next()
                    } else {
                        variables.iter().position(|it| *it == variable)
                    }
                    .unwrap_or(0),
                )
            };
            let terms = atom.terms().iter().map(|term| term.substitute(&mut hole));
            let pattern = match (atom, terms.collect_vec()) {
                (Atom::Relation(symbol, _), terms) => Atom::Relation(*symbol, terms),
                (Atom::Equal(_), sides) => Atom::Equal([sides[0].clone(), sides[1].clone()]),
            };
            let shape = (
                pattern,
                variables
                    .iter()
                    .map(|&variable| template.variables[variable].sort)
                    .collect_vec(),
            );
            let number = *numbers.entry(shape.clone()).or_insert_with(|| {
                patterns.shapes.push(shape);
                patterns.shapes.len() - 1
            });
            patterns.atoms.push((number, variables));
        }
        patterns
    }

    /// An atom's pattern, and the variable in each hole.
    pub fn of_atom(&self, atom: usize) -> (usize, &[usize]) {
        (self.atoms[atom].0, &self.atoms[atom].1)
    }

    /// The pattern that says of an element of this sort that it is padding.
    pub fn padding(&self, sort: usize) -> usize {
        self.shapes.len() + sort
    }

    /// The first column of each pattern in a table of these sizes, then the number of columns.
    pub fn starts(&self, sizes: &[usize]) -> Vec<usize> {
        let columns = |holes: &[SortId]| {
            holes
                .iter()
                .map(|sort| sizes[sort.0])
                .fold(1, usize::saturating_mul)
        };
        let mut starts = vec![0_usize];
        for count in self
            .shapes
            .iter()
            .map(|(_, holes)| columns(holes))
            .chain(sizes.iter().copied())
        {
            starts.push(starts[starts.len() - 1].saturating_add(count));
        }
        starts
    }

    /// What the columns of a table of these sizes are in structures of this layout.
    fn columns(&self, sizes: &[usize], layout: &Layout) -> Vec<Column<'_>> {
        let atoms = self.shapes.iter().flat_map(|(pattern, holes)| {
            tuples(&holes.iter().map(|sort| sizes[sort.0]).collect_vec()).map(move |mut values| {
                values
                    .iter_mut()
                    .zip(holes)
                    .for_each(|(value, sort)| *value = (layout.sizes[sort.0] - 1).min(*value));
                Column::new(layout, pattern, values)
            })
        });
        let padding = |(&padded, &own)| {
            (0..padded).map(move |element: usize| Column::Constant(element >= own))
        };
        atoms
            .chain(sizes.iter().zip(&layout.sizes).flat_map(padding))
            .collect()
    }
}

pub struct Table {
    pub sizes: Vec<usize>,
    /// Whether each sort is ordered.
    pub ordered: Vec<bool>,
    pub rows: usize,
    /// The words of a column in one block of rows: `WIDEST`, `WIDE` or 1, whichever is not mostly waste.
    pub width: usize,
    /// The first column of each pattern, then the number of columns.
    pub starts: Vec<usize>,
    /// Block by block, and in a block column by column. A word has rows of one group. Spare lanes repeat a row.
    words: Vec<u64>,
    /// Where in `words` the data begins, so that a wide column lies in one cache line.
    aligned: usize,
}

/// One vector, and several. Moving to the next values of the variables costs more than the work on one.
pub const WIDE: usize = 8;
pub const WIDEST: usize = 32;

impl Table {
    /// The last of the groups has the largest sorts.
    pub fn new(patterns: &Patterns, groups: &[Group]) -> Table {
        let Layout {
            signature, sizes, ..
        } = groups[groups.len() - 1].stored;
        let (starts, used) = (
            patterns.starts(sizes),
            groups.iter().map(Group::words).sum::<usize>(),
        );
        let width = match used {
            words if words > WIDEST / 2 => WIDEST,
            2.. => WIDE,
            _ => 1,
        };
        let block_words = starts[starts.len() - 1].max(1) * width;
        let mut words = vec![0; used.div_ceil(width) * block_words + WIDE];
        let (aligned, mut next) = (words.as_ptr().align_offset(8 * WIDE).min(WIDE), 0);
        for Group {
            stored,
            layout,
            rows,
        } in groups
        {
            let columns = patterns.columns(sizes, layout);
            for rows in rows.chunks(64) {
                let mut cells = stored.transpose(|lane| rows.get(lane).unwrap_or(&rows[0]));
                if !patterns.defined.is_empty() {
                    let mut frame = stored.frame(&cells);
                    cells.truncate(stored.cells());
                    patterns
                        .defined
                        .iter()
                        .for_each(|&it| cells.extend(frame.table(&mut Words, signature, it)));
                }
                let (block, word) = (
                    &mut words[aligned + next / width * block_words..],
                    next % width,
                );
                next += 1;
                let end = if next == used { width } else { word + 1 };
                for (own, column) in block.chunks_mut(width).zip(&columns) {
                    own[word..end].fill(column.truth(layout, &cells));
                }
            }
        }
        words.truncate(words.len() - WIDE + aligned);
        let ordered = signature
            .sorts
            .iter()
            .map(|sort| sort.order.is_some())
            .collect();
        let rows = groups.iter().map(|group| group.rows.len()).sum();
        Table {
            sizes: sizes.clone(),
            ordered,
            rows,
            width,
            starts,
            words,
            aligned,
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = &[u64]> {
        self.words[self.aligned..].chunks_exact(self.block_words())
    }

    fn block_words(&self) -> usize {
        self.starts[self.starts.len() - 1].max(1) * self.width
    }

    /// The truth of one of the template's atoms in one structure.
    pub fn atom(&self, patterns: &Patterns, row: usize, atom: usize, values: &[usize]) -> bool {
        let (pattern, variables) = patterns.of_atom(atom);
        let size = |variable: usize| self.sizes[patterns.template.variables[variable].sort.0];
        let column = self.starts[pattern]
            + variables.iter().fold(0, |offset, &variable| {
                offset * size(variable) + values[variable]
            });
        let (block, lane) = (row / (64 * self.width), row % (64 * self.width));
        self.words[self.aligned + block * self.block_words() + column * self.width + lane / 64]
            >> (lane % 64)
            & 1
            == 1
    }
}

/// A pattern with its holes filled.
enum Column<'a> {
    Constant(bool),
    Cell(usize),
    Derived(&'a Atom, Vec<usize>),
}

impl<'a> Column<'a> {
    fn new(layout: &Layout, pattern: &'a Atom, values: Vec<usize>) -> Self {
        match pattern {
            Atom::Relation(symbol, terms)
                if layout.signature[*symbol].kind == SymbolKind::Relation
                    && terms.iter().all(|term| term.depth() == 0) =>
            {
                Column::Cell(layout.cell(*symbol, &values))
            }
            _ => Column::Derived(pattern, values),
        }
    }

    fn truth(&self, layout: &Layout, cells: &[u64]) -> u64 {
        let (pattern, values) = match self {
            Column::Constant(truth) => return if *truth { !0 } else { 0 },
            Column::Cell(cell) => return cells[*cell],
            Column::Derived(pattern, values) => (pattern, values),
        };
        let cases = cases(layout, cells, pattern.terms(), values).into_iter();
        cases.fold(0, |truth, (tuple, lanes)| match pattern {
            Atom::Equal(_) if tuple[0] == tuple[1] => truth | lanes,
            Atom::Relation(symbol, _) if layout.signature[*symbol].kind == SymbolKind::Relation => {
                truth | lanes & cells[layout.cell(*symbol, &tuple)]
            }
            Atom::Relation(..) if tuple[0] <= tuple[1] => truth | lanes,
            _ => truth,
        })
    }
}

/// Each tuple of values that the terms take, with the lanes in which they do. There are at most 64.
fn cases(
    layout: &Layout,
    cells: &[u64],
    terms: &[Term],
    values: &[usize],
) -> Vec<(Vec<usize>, u64)> {
    terms.iter().fold(vec![(vec![], !0)], |heads, term| {
        let own = match term {
            Term::Variable(hole) => vec![(values[*hole], !0)],
            Term::Apply(function, arguments) => {
                let results = layout.signature[*function]
                    .result()
                    .map_or(0, |sort| layout.sizes[sort.0]);
                let outcomes = cases(layout, cells, arguments, values)
                    .into_iter()
                    .flat_map(|(tuple, lanes)| {
                        let first = layout.cell_of(*function, tuple.into_iter().chain([0]));
                        (0..results).map(move |result| (result, lanes & cells[first + result]))
                    });
                outcomes.filter(|(_, lanes)| *lanes != 0).collect()
            }
        };
        let joined = heads
            .iter()
            .cartesian_product(&own)
            .filter(|((_, lanes), (_, also))| lanes & also != 0);
        joined
            .map(|((head, lanes), (value, also))| ([head, &[*value][..]].concat(), lanes & also))
            .collect()
    })
}
