//! Structures of one size, packed end to end, with where each was written.
//!
//! This is what readers give and what the engine takes.

use super::frame::Frame;
use super::layout::Layout;
use super::structure::{Lists, Structure};
use std::sync::Arc;

/// Structures of one layout.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub layout: Arc<Layout>,
    /// The structures' bits, `layout.words()` words each.
    pub rows: Vec<u64>,
    /// If the layout is listed, the batch is one structure, and these are its lists.
    pub lists: Lists,
    pub origin: Origin,
}

/// Where the structures of a batch were written, for messages.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub file: String,
    /// The line of each structure, counted from 1.
    pub lines: Vec<u32>,
    /// The names of each sort's elements.
    pub elements: Vec<Vec<String>>,
}

impl Origin {
    /// Such as `traces/2-1.csv:17`.
    pub fn place(&self, row: usize) -> String {
        match self.lines.get(row) {
            Some(line) => format!("{}:{line}", self.file),
            None => self.file.clone(),
        }
    }

    fn of_row(&self, row: usize) -> Origin {
        Origin {
            file: self.file.clone(),
            lines: self.lines.get(row..=row).unwrap_or_default().to_vec(),
            elements: self.elements.clone(),
        }
    }
}

impl Batch {
    /// One structure that comes from no file.
    pub fn of(structure: Structure) -> Batch {
        Batch {
            layout: structure.layout,
            rows: structure.bits,
            lists: structure.lists,
            origin: Origin::default(),
        }
    }

    /// Structures that have cells, by their bits, `layout.words()` words each.
    pub fn of_rows(layout: &Arc<Layout>, rows: Vec<u64>) -> Batch {
        Batch {
            layout: Arc::clone(layout),
            rows,
            lists: vec![],
            origin: Origin::default(),
        }
    }

    pub fn with_origin(self, origin: Origin) -> Batch {
        Batch { origin, ..self }
    }

    /// Adds a structure that has cells and the same elements, from this line of the same file.
    pub fn push(&mut self, structure: &Structure, line: u32) {
        self.rows.extend(&structure.bits);
        self.origin.lines.push(line);
    }

    pub fn len(&self) -> usize {
        self.rows.len() / self.layout.words()
    }

    pub fn structures(&self) -> impl ExactSizeIterator<Item = Structure> + '_ {
        self.rows.chunks(self.layout.words()).map(|bits| Structure {
            layout: Arc::clone(&self.layout),
            bits: bits.to_vec(),
            lists: self.lists.clone(),
        })
    }

    /// One of its structures alone.
    pub fn row(&self, row: usize) -> Batch {
        let words = self.layout.words();
        Batch {
            layout: Arc::clone(&self.layout),
            rows: self.rows[row * words..][..words].to_vec(),
            lists: self.lists.clone(),
            origin: self.origin.of_row(row),
        }
    }

    /// Its structures, which must have cells, in frames of up to 64, with how many each frame has.
    /// Spare lanes repeat others.
    pub fn frames(&self) -> impl Iterator<Item = (Frame<u64>, usize)> {
        let words = self.layout.words();
        self.rows.chunks(64 * words).map(move |rows| {
            let count = rows.len() / words;
            let row_in_lane = |lane: usize| &rows[lane % count * words..][..words];
            let cells = self.layout.transpose(row_in_lane);
            (self.layout.frame(&cells), count)
        })
    }
}
