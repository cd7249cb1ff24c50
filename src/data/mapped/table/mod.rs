//! Ordinary CSV and TSV tables: a header, then one record a row.
//!
//! The first records decide the delimiter and which is the header. Every row below it is data,
//! unless it is empty, repeats the header, or is certainly one of the `margins`.

mod contents;
mod delimiter;
mod family;
mod header;
mod margins;
mod marks;
mod matching;
mod rows;
mod sample;

pub(crate) use contents::{Column, Table};
pub(crate) use family::{family_name, join};
pub(crate) use marks::{is_mark, is_mark_among_quantities};
pub(super) use matching::matching;

use super::dialect::Dialect;
use super::quantity::Notation;
use crate::data::csv::records::{Position, Records};
use crate::diagnostic::limits;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Source, Span};
use rows::Builder;
use std::sync::Arc;

/// The table in one file.
pub(crate) fn parse(
    source: &Arc<Source>,
    dialect: &Dialect,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Table, Diagnostic> {
    let delimiter = delimiter::of(source, dialect)?;
    let mut records = Records::new(source, delimiter, Position::default());
    let mut sample = sample::take(source, &mut records, dialect)?;
    header::remove_rule(&mut sample);
    header::leave_room_for_row_names(&mut sample, dialect);
    let layout = header::locate(source, &sample, dialect, warnings);
    check_size(source, &layout.span, layout.width)?;
    let mut builder = Builder::new(source, &layout, dialect)?;
    let mut first_rows = &sample[layout.first_row..];
    if let Some(units) = margins::units(first_rows, dialect) {
        let place = Span::of(source, first_rows[0].written);
        warnings.push(Diagnostic::warning("this row gives units, and is no data").at(&place));
        builder.set_units(units);
        first_rows = &first_rows[1..];
    }
    for record in first_rows {
        builder.add(record)?;
    }
    for record in records {
        builder.add(&record?)?;
    }
    let mut table = builder.finish(Notation::of_table(dialect, delimiter));
    table.learn_notation();
    margins::remove_totals(&mut table, warnings);
    Ok(table)
}

/// Counts lines, so that a table that is too large is refused before it fills the memory.
fn check_size(source: &Arc<Source>, header: &Span, columns: usize) -> Result<(), Diagnostic> {
    let text = source.text.trim_end();
    let line_end = if text.contains('\n') { b'\n' } else { b'\r' };
    let lines = text.bytes().filter(|&byte| byte == line_end).count();
    let limit = if lines > limits::ROWS {
        format!("{} lines after the first", limits::ROWS)
    } else if columns > limits::NAMES {
        format!("{} columns", limits::NAMES)
    } else if columns * lines > limits::TABLE_CELLS {
        format!("{} cells", limits::TABLE_CELLS)
    } else {
        return Ok(());
    };
    let error = Diagnostic::error(format!("a table may have {limit}"));
    Err(error.label(header, format!("{} follow", count(lines, "line"))))
}
