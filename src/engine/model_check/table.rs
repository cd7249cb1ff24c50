//! Structures of about one size, stored by column: a column has the truth of one instance of a
//! pattern, with a bit for each structure.
//!
//! A smaller structure is padded with copies of the last element of each sort. Only a guard could
//! tell those from the element, so a table also has a column for each element, set where it is
//! padding.

use super::column;
use super::group::Group;
use super::lanes::{WIDE, WIDEST, WORD};
use super::patterns::Patterns;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::engine::halt::Halt;
use crate::logic::Words;

pub struct Table {
    pub sizes: Vec<usize>,
    /// Whether each sort is ordered.
    pub ordered: Vec<bool>,
    /// The number of structures.
    pub rows: usize,
    /// The words that a column has in one block of rows.
    pub width: usize,
    /// The first column of each pattern.
    pub starts: Vec<usize>,
    block_words: usize,
    /// Block by block, and in a block column by column. A word has rows of one group. Spare lanes
    /// repeat a row.
    words: Vec<u64>,
    /// Where in `words` the data begins, so that a wide column lies in one cache line.
    offset: usize,
}

/// How the words of a table are arranged.
struct Dimensions {
    /// The words of one column that hold rows.
    used: usize,
    width: usize,
    block_words: usize,
    blocks: usize,
}

impl Dimensions {
    fn of(patterns: &Patterns, groups: &[Group]) -> Dimensions {
        let used = groups.iter().map(Group::words).sum();
        // The widest that is not mostly waste.
        let width = match used {
            0..=1 => 1,
            _ if used <= WIDEST / 2 => WIDE,
            _ => WIDEST,
        };
        let columns = patterns.column_count(&host(groups).stored.sizes);
        Dimensions {
            used,
            width,
            block_words: columns.max(1) * width,
            blocks: used.div_ceil(width),
        }
    }
}

/// The group with the largest sorts.
fn host<'a>(groups: &'a [Group<'a>]) -> &'a Group<'a> {
    &groups[groups.len() - 1]
}

impl Table {
    /// The last of the groups has the largest sorts.
    pub fn new(patterns: &Patterns, groups: &[Group], stop: &Stop) -> Result<Table, Halt> {
        let dimensions = Dimensions::of(patterns, groups);
        let mut table = Table::blank(patterns, groups, &dimensions)?;
        let mut next_word = 0;
        for group in groups {
            let columns = column::all(patterns, &table.sizes, &group.layout);
            for rows in group.rows.chunks(WORD) {
                Halt::check(stop)?;
                let cells = cells(patterns, group, rows);
                let truths = columns.iter().map(|own| own.truth(&group.layout, &cells));
                table.set_word(next_word, next_word + 1 == dimensions.used, truths);
                next_word += 1;
            }
        }
        Ok(table)
    }

    /// The memory that `new` would take.
    pub fn bytes_for(patterns: &Patterns, groups: &[Group]) -> u64 {
        let dimensions = Dimensions::of(patterns, groups);
        let block_bytes = (dimensions.block_words * size_of::<u64>()) as u64;
        block_bytes.saturating_mul(dimensions.blocks as u64)
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(self.words.as_slice()) as u64
    }

    fn blank(
        patterns: &Patterns,
        groups: &[Group],
        dimensions: &Dimensions,
    ) -> Result<Table, Diagnostic> {
        let length = dimensions.blocks * dimensions.block_words;
        let mut words = zeros(length + WIDE)?;
        let offset = words.as_ptr().align_offset(size_of::<[u64; WIDE]>());
        let offset = offset.min(WIDE);
        words.truncate(offset + length);
        let layout = host(groups).stored;
        let sorts = layout.signature.sorts.iter();
        Ok(Table {
            sizes: layout.sizes.clone(),
            ordered: sorts.map(|sort| sort.order.is_some()).collect(),
            rows: groups.iter().map(|group| group.rows.len()).sum(),
            width: dimensions.width,
            starts: patterns.starts(&layout.sizes),
            block_words: dimensions.block_words,
            words,
            offset,
        })
    }

    /// Sets one word of each column. The last word also fills the rest of its block.
    fn set_word(&mut self, word: usize, is_last: bool, truths: impl Iterator<Item = u64>) {
        let block = &mut self.words[self.offset + word / self.width * self.block_words..];
        let start = word % self.width;
        let end = if is_last { self.width } else { start + 1 };
        for (column, truth) in block.chunks_mut(self.width).zip(truths) {
            column[start..end].fill(truth);
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = &[u64]> {
        self.words[self.offset..].chunks_exact(self.block_words)
    }

    /// The truth of one of the template's atoms in one structure, at these values of its variables.
    pub fn atom(&self, patterns: &Patterns, row: usize, atom: usize, values: &[usize]) -> bool {
        let filled = patterns.of_atom(atom);
        let mut filling = 0;
        for &variable in &filled.variables {
            let sort = patterns.template.variables[variable].sort;
            filling = filling * self.sizes[sort.0] + values[variable];
        }
        let column = self.starts[filled.pattern] + filling;
        let block = row / (WORD * self.width);
        let lane = row % (WORD * self.width);
        let start = self.offset + block * self.block_words + column * self.width;
        self.words[start + lane / WORD] >> (lane % WORD) & 1 == 1
    }
}

/// Tables are by far the largest blocks of memory, so it is here that the system would refuse one.
fn zeros(words: usize) -> Result<Vec<u64>, Diagnostic> {
    let mut zeros = vec![];
    if zeros.try_reserve_exact(words).is_err() {
        let mebibytes = (words * size_of::<u64>()).div_ceil(1 << 20);
        let message = format!("the system has no {mebibytes} MiB left for a table of the examples");
        return Err(
            Diagnostic::error(message).note("take fewer or smaller examples, or fewer atoms")
        );
    }
    zeros.resize(words, 0);
    Ok(zeros)
}

/// For up to 64 rows of a group, a word for each cell of its layout, the defined symbols' included.
fn cells(patterns: &Patterns, group: &Group, rows: &[&[u64]]) -> Vec<u64> {
    let stored = group.stored;
    let mut cells = stored.transpose(|lane| rows.get(lane).unwrap_or(&rows[0]));
    if !patterns.defined.is_empty() {
        let mut frame = stored.frame(&cells);
        cells.truncate(stored.cells());
        for &symbol in &patterns.defined {
            cells.extend(frame.table(&mut Words, &stored.signature, symbol));
        }
    }
    cells
}
