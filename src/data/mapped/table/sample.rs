//! The first records of a table, and what they show of its columns.

use super::marks::is_mark_among_quantities;
use crate::data::csv::records::{Record, Records};
use crate::data::mapped::dialect::Dialect;
use crate::data::mapped::quantity::{Measure, measure_of};
use crate::diagnostic::{Diagnostic, Source};
use itertools::Itertools;

/// How many records decide the delimiter and the header.
pub(super) const SAMPLE: usize = 100;

/// The first records that hold something. There is at least one, and a row of the usual width is
/// among them even if it starts as a comment does.
pub(super) fn take<'a>(
    source: &Source,
    records: &mut Records<'a>,
    dialect: &Dialect,
) -> Result<Vec<Record<'a>>, Diagnostic> {
    let mut sample = vec![];
    let mut rows = 0;
    while rows < SAMPLE
        && let Some(record) = records.next()
    {
        let record = record?;
        if !record.is_void() {
            rows += usize::from(!record.starts_as_comment());
            sample.push(record);
        }
    }
    let width = usual_width(&sample);
    sample.retain(|record| !record.starts_as_comment() || record.fields.len() == width);
    if sample.is_empty() {
        let lacking = if dialect.no_header { "row" } else { "header" };
        return Err(Diagnostic::error(format!(
            "`{}` has no {lacking}",
            source.name
        )));
    }
    Ok(sample)
}

/// The commonest number of fields. Comments and records of one field count only if there are no
/// others.
pub(super) fn usual_width(records: &[Record]) -> usize {
    let rows = records.iter().filter(|record| !record.starts_as_comment());
    let widths = rows
        .map(|record| record.fields.len())
        .filter(|&width| width > 1);
    let counted = widths.counts().into_iter();
    counted
        .max_by_key(|&(width, rows)| (rows, width))
        .map_or(1, |(width, _)| width)
}

/// The texts in a column of some rows, other than those that stand for no value.
pub(super) fn values<'r>(rows: &'r [Record], column: usize, dialect: &Dialect) -> Vec<&'r str> {
    let cells = rows.iter().filter_map(|row| row.fields.get(column));
    let texts = cells.map(|cell| &*cell.text);
    texts.filter(|text| !is_no_value(text, dialect)).collect()
}

pub(super) fn is_no_value(text: &str, dialect: &Dialect) -> bool {
    text.is_empty()
        || is_mark_among_quantities(text)
        || dialect.empty.iter().any(|word| word == text)
}

/// What most of the values are quantities of, if they are.
pub(super) fn usual_measure(values: &[&str]) -> Option<Measure> {
    let mut counted = values
        .iter()
        .filter_map(|text| measure_of(text))
        .counts()
        .into_iter();
    counted
        .find(|(_, cells)| 2 * cells > values.len())
        .map(|(measure, _)| measure)
}
