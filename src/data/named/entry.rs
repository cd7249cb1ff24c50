//! A structure as it was written: one entry for each sort and symbol, with elements by name.
//!
//! Nothing here has been checked against a signature.

use crate::diagnostic::{Source, Span};
use crate::logic::written::Name;
use std::borrow::Cow;
use std::sync::Arc;

/// `name = value`, for a sort or a symbol.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub name: Name,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// A constant's element, `true` or `false`.
    Word(Name),
    Set(Vec<Member>),
    /// A set whose shape the reader has checked: its tuples end to end, those of a function with
    /// their results.
    Cells(Arc<Source>, Vec<Cell>),
}

/// `a`, `(a, b)` or `(a, b) -> c`.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub tuple: Vec<Name>,
    pub result: Option<Name>,
    pub span: Span,
}

/// For each sort, the names that cells refer to by number.
pub(super) type CellNames<'a> = &'a [Vec<Cow<'a, str>>];

/// A compact form of [`Name`], since a table has millions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    /// Its place among the [`CellNames`] of its sort.
    pub name: u32,
    /// The bytes of the source where it was read.
    start: u32,
    end: u32,
}

impl Cell {
    pub fn new(name: usize, span: &Span) -> Cell {
        Cell {
            name: name as u32,
            start: span.range.start as u32,
            end: span.range.end as u32,
        }
    }

    pub fn renamed(self, name: u32) -> Cell {
        Cell { name, ..self }
    }

    pub fn span(self, source: &Arc<Source>) -> Span {
        Span::new(source, self.start as usize..self.end as usize)
    }
}
