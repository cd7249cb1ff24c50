//! The lines at the edges of a table that are no data: a rule or units under the header, and
//! totals or a count of the rows at the end. Each is taken for that only if its cells show it.

use super::contents::{Column, Table};
use super::marks::is_mark_among_quantities;
use super::sample::{usual_measure, values};
use crate::data::csv::records::Record;
use crate::data::mapped::dialect::Dialect;
use crate::data::mapped::quantity::{Notation, is_quantity, read_column, stated_unit};
use crate::data::words::words_of;
use crate::diagnostic::Diagnostic;
use bigdecimal::{BigDecimal, RoundingMode};
use itertools::Itertools;

/// What spreadsheets and pandas call a row of totals.
const TOTAL_WORDS: [&str; 13] = [
    "all",
    "total",
    "totals",
    "sum",
    "summe",
    "gesamt",
    "ergebnis",
    "totale",
    "totaal",
    "somme",
    "итого",
    "合计",
    "合計",
];
/// A sum of floating-point numbers is right to about this many digits.
const FLOAT_DIGITS: u64 = 12;

/// Whether the record only draws a line, as Markdown and the shells of databases do under a header.
pub(super) fn is_rule(record: &Record) -> bool {
    let draws = |character: char| "-+:|".contains(character) || character.is_whitespace();
    let mut fields = record.fields.iter();
    record.written.contains("---") && fields.all(|field| field.written.chars().all(draws))
}

/// The number in a line such as `(3 rows)`, with which the shells of databases end a table.
pub(super) fn stated_rows(record: &Record) -> Option<usize> {
    let inside = record.written.trim().strip_prefix('(')?.strip_suffix(')')?;
    let (number, words) = inside.split_once(' ')?;
    let words = words.trim_end_matches(" affected");
    if words != "row" && words != "rows" {
        return None;
    }
    number.parse().ok()
}

/// The unit of each column, if the first row has nothing but units over columns of quantities. A
/// dash stands for no unit there.
pub(super) fn units(rows: &[Record], dialect: &Dialect) -> Option<Vec<Option<String>>> {
    let (first, below) = rows.split_first()?;
    if dialect.no_header {
        return None;
    }
    let mut units = vec![];
    let mut is_certain = false;
    for (column, field) in first.fields.iter().enumerate() {
        let values = values(below, column, dialect);
        let has_quantities = usual_measure(&values).is_some();
        let unit = stated_unit(&field.text);
        if has_quantities && unit.is_some() {
            is_certain = true;
        } else if !field.is_empty() && field.text != "-" {
            return None;
        }
        units.push(unit);
    }
    is_certain.then_some(units)
}

/// Takes away the last row if it is labelled as totals, or not at all, and has the sums.
pub(super) fn remove_totals(table: &mut Table, warnings: &mut Vec<Diagnostic>) {
    // Below a single row, a sum is just that row again.
    let Some(last) = table.len().checked_sub(1).filter(|&above| above >= 2) else {
        return;
    };
    let filled = table
        .columns
        .iter()
        .filter(|column| has_value(column, last));
    let (numeric, labels): (Vec<&Column>, Vec<&Column>) =
        filled.partition(|column| is_quantity(&column.value(last).name()));
    let is_labelled = match labels[..] {
        [] => false,
        [label] if says_total(&label.value(last).name()) => true,
        _ => return,
    };
    let lacks_only_here = |column: &Column| {
        !has_value(column, last)
            && (0..last).all(|row| has_value(column, row))
            && !is_quantity(&column.value(0).name())
    };
    if numeric.is_empty() || !is_labelled && !table.columns.iter().any(lacks_only_here) {
        return;
    }
    let place = &table.rows.value(last).span;
    // Zeros, or a single amount beside them, equal their sum in any row.
    let adds_amounts = |column: &&Column| {
        let is_amount = |&row: &usize| {
            column
                .value(row)
                .name()
                .contains(|own| matches!(own, '1'..='9'))
        };
        (0..last).filter(is_amount).count() >= 2
    };
    if !is_labelled && !numeric.iter().any(adds_amounts) {
        return;
    }
    if numeric
        .iter()
        .all(|column| ends_in_its_sum(column, table.notation))
    {
        warnings.push(Diagnostic::warning("this row holds the sums, and is no data").at(place));
        for column in table.columns.iter_mut().chain([&mut table.rows]) {
            remove_last_cell(column);
        }
    } else if is_labelled {
        let message = "this row is read as data, because it does not hold the sums of the others";
        warnings.push(Diagnostic::warning(message).at(place));
    }
}

fn has_value(column: &Column, row: usize) -> bool {
    let value = column.value(row);
    !value.is_empty_cell() && !is_mark_among_quantities(&value.name())
}

fn says_total(label: &str) -> bool {
    words_of(label)
        .iter()
        .any(|word| TOTAL_WORDS.contains(&word.as_str()))
}

fn ends_in_its_sum(column: &Column, notation: Notation) -> bool {
    let rows = (0..column.cells.len()).filter(|&row| has_value(column, row));
    let cells = rows.map(|row| column.value(row)).collect_vec();
    let Ok(quantities) = read_column(&cells, notation) else {
        return false;
    };
    let numbers: Option<Vec<_>> = quantities
        .values
        .iter()
        .map(|value| value.number())
        .collect();
    let Some((&total, above)) = numbers.as_ref().and_then(|numbers| numbers.split_last()) else {
        return false;
    };
    let sum: BigDecimal = above.iter().copied().sum();
    if sum.is_integer() && total.is_integer() {
        return sum == *total && !above.is_empty();
    }
    // The total may be shown rounded, or with the noise of floating-point numbers.
    let shown_digits = total.fractional_digit_count();
    let is_rounded =
        shown_digits > 0 && sum.with_scale_round(shown_digits, RoundingMode::HalfUp) == *total;
    is_rounded || sum.with_prec(FLOAT_DIGITS) == total.with_prec(FLOAT_DIGITS)
}

fn remove_last_cell(column: &mut Column) {
    if let Some(last) = column.cells.pop()
        && column.cells.iter().all(|cell| cell.name != last.name)
    {
        // Values are in the order of their first cells.
        column.values.pop();
    }
}
