//! A table that has been read. A column holds each of its different texts once.

use super::marks::is_mark_among_quantities;
use crate::data::mapped::quantity::Notation;
use crate::data::mapped::value::Value;
use crate::data::named::Cell;
use crate::data::words::loosely;
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use std::sync::Arc;

pub(crate) struct Table {
    /// The file's name without its extension.
    pub name: String,
    /// The first row if there is no header.
    pub header: Span,
    /// Why the header may be something else. A spec that names its columns settles that.
    pub doubt: Option<Diagnostic>,
    pub columns: Vec<Column>,
    /// The rows themselves, as a column in which each is a value of its own.
    pub rows: Column,
    pub notation: Notation,
    /// What the places of the cells refer to: the texts of `files`, end to end.
    pub text: Arc<Source>,
    pub files: Vec<Arc<Source>>,
}

#[derive(Default)]
pub(crate) struct Column {
    pub title: String,
    /// If not, its title is made up, as `column_3` is.
    pub is_titled: bool,
    /// What a row of units gives it.
    pub unit: Option<String>,
    /// The different ones, each as its first cell.
    pub values: Vec<Value>,
    /// Row by row, with the numbers of the values as names.
    pub cells: Vec<Cell>,
}

impl Column {
    pub fn value(&self, row: usize) -> &Value {
        &self.values[self.cells[row].name as usize]
    }
}

impl Table {
    pub fn len(&self) -> usize {
        self.rows.cells.len()
    }

    pub fn titles(&self) -> impl Iterator<Item = &str> + Clone {
        self.columns.iter().map(|column| column.title.as_str())
    }

    pub fn column(&self, title: &str) -> Option<&Column> {
        Some(&self.columns[position_of(title, self.titles())?])
    }

    /// Notes the styles that the columns show, for those that show none.
    pub fn learn_notation(&mut self) {
        for column in &self.columns {
            let is_value =
                |value: &&Value| !value.is_empty_cell() && !is_mark_among_quantities(&value.name());
            self.notation.learn(column.values.iter().filter(is_value));
        }
    }

    /// Makes the labels that point into the joined text of several files point into those files.
    pub fn relocate(&self, diagnostic: Diagnostic) -> Diagnostic {
        let in_file = |span: &Span| {
            if !Arc::ptr_eq(&span.source, &self.text) {
                return span.clone();
            }
            let mut range = span.range.clone();
            for file in &self.files {
                if range.end <= file.text.len() {
                    return Span::new(file, range);
                }
                let length = file.text.len() + SEPARATOR.len();
                range = range.start.saturating_sub(length)..range.end - length;
            }
            span.clone()
        };
        diagnostic.with_spans(in_file)
    }
}

/// What follows each file in a joined text.
pub(super) const SEPARATOR: &str = "\n";

/// The place of `wanted`, or else of the one name that differs from it only in case and
/// punctuation.
pub(super) fn position_of<'a>(
    wanted: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Option<usize> {
    if let Some(exact) = names.clone().position(|name| name == wanted) {
        return Some(exact);
    }
    let wanted = loosely(wanted);
    names
        .positions(|name| loosely(name) == wanted)
        .exactly_one()
        .ok()
}
