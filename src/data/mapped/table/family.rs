//! Makes one table of files whose names differ only in a date or a number, as daily exports do.

use super::contents::{Column, SEPARATOR, Table, position_of};
use crate::data::mapped::quantity::Notation;
use crate::data::mapped::value::{Kind, Value};
use crate::data::named::Cell;
use crate::diagnostic::limits;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Source, Span};
use chrono::Month;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A table's name without its numbers and dates: `orders` for `orders_2025-03-01`,
/// `orders (2)` and `orders-Mar`.
pub(crate) fn family_name(name: &str) -> String {
    let mut words = vec![];
    for part in name.split(|character: char| !character.is_alphanumeric()) {
        let has_digit = part.contains(char::is_numeric);
        for word in part.split(char::is_numeric) {
            // As in `2025Q1`, `w12` and `20250301T0900Z`.
            let is_in_date = has_digit && ["Q", "W", "T", "Z"].contains(&&*word.to_uppercase());
            if !word.is_empty() && !is_in_date && word.parse::<Month>().is_err() {
                words.push(word);
            }
        }
    }
    if words.is_empty() {
        return "rows".into();
    }
    words.join("_")
}

/// The rows of all the parts, of which there is at least one, in the columns that all have.
pub(crate) fn join(name: String, mut parts: Vec<Table>) -> Result<Table, Diagnostic> {
    if parts.len() == 1 {
        return Ok(Table {
            name,
            ..parts.remove(0)
        });
    }
    check_size(&name, &parts)?;
    check_units(&parts)?;
    let notation = parts
        .iter()
        .map(|part| part.notation)
        .reduce(Notation::joined);
    let files = parts
        .iter()
        .map(|part| Arc::clone(&part.text))
        .collect_vec();
    let texts = files.iter().flat_map(|file| [&file.text, SEPARATOR]);
    let text = Source::new(&name, texts.collect::<String>());
    let mut columns = vec![];
    for title in parts[0].titles().map(String::from).collect_vec() {
        let places = parts.iter().map(|part| position_of(&title, part.titles()));
        if let Some(places) = places.collect::<Option<Vec<usize>>>() {
            let own = parts
                .iter_mut()
                .zip(places)
                .map(|(part, place)| part.columns.remove(place));
            columns.push(join_columns(own.collect(), &files, &text));
        }
    }
    let rows = parts.iter_mut().map(rows_named_by_file).collect();
    Ok(Table {
        name,
        columns,
        rows: join_columns(rows, &files, &text),
        notation: notation.unwrap_or_default(),
        text,
        files,
        ..parts.swap_remove(0)
    })
}

fn check_size(name: &str, parts: &[Table]) -> Result<(), Diagnostic> {
    let rows: usize = parts.iter().map(Table::len).sum();
    let bytes: usize = parts
        .iter()
        .map(|part| part.text.text.len() + SEPARATOR.len())
        .sum();
    let limit = if rows > limits::ROWS {
        format!("{} rows", limits::ROWS)
    } else if rows * parts[0].columns.len() > limits::TABLE_CELLS {
        format!("{} cells", limits::TABLE_CELLS)
    } else if bytes > limits::EXAMPLE_BYTES {
        format!("{} MiB", limits::EXAMPLE_BYTES >> 20)
    } else {
        return Ok(());
    };
    let message = format!(
        "the files of the table {} may have {limit} together",
        quoted(name)
    );
    Err(Diagnostic::error(message))
}

/// Rows of units must not give one column different ones.
fn check_units(parts: &[Table]) -> Result<(), Diagnostic> {
    let first = &parts[0];
    for part in &parts[1..] {
        for column in &first.columns {
            let other = part.column(&column.title);
            if other.is_some_and(|other| other.unit != column.unit) {
                let title = quoted(&column.title);
                let message = format!("the files of one table give {title} different units");
                let error = Diagnostic::error(message).at(&part.header);
                return Err(error.label(&first.header, "the first file"));
            }
        }
    }
    Ok(())
}

/// Each file has its own line 2.
fn rows_named_by_file(part: &mut Table) -> Column {
    let mut rows = std::mem::take(&mut part.rows);
    for row in &mut rows.values {
        row.kind = Kind::Text(format!("{} of {}", row.name(), part.text.name));
    }
    rows
}

/// There is one part for each of the files, whose texts `text` has end to end.
fn join_columns(parts: Vec<Column>, files: &[Arc<Source>], text: &Arc<Source>) -> Column {
    let mut joined = Column {
        title: parts[0].title.clone(),
        is_titled: parts[0].is_titled,
        unit: parts[0].unit.clone(),
        ..Column::default()
    };
    let mut numbers: FxHashMap<(String, bool), usize> = FxHashMap::default();
    let mut start = 0;
    for (part, file) in parts.into_iter().zip(files) {
        let number = |value: Value| {
            let key = (value.name().into_owned(), value.is_quoted_mark());
            *numbers.entry(key).or_insert_with(|| {
                joined.values.push(value);
                joined.values.len() - 1
            })
        };
        let renumbered = part.values.into_iter().map(number).collect_vec();
        for cell in part.cells {
            let range = cell.span(file).range;
            let place = Span::new(text, start + range.start..start + range.end);
            joined
                .cells
                .push(Cell::new(renumbered[cell.name as usize], &place));
        }
        start += file.text.len() + SEPARATOR.len();
    }
    joined
}
