//! Finds the character between a table's cells: the one that the file or the user states, or else
//! the only one that cuts most rows into equally many cells.

use super::sample::{SAMPLE, usual_width};
use crate::data::csv::records::{self, DELIMITERS, Position, Record, Records};
use crate::data::mapped::dialect::{Dialect, delimiter_name};
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use std::sync::Arc;

/// How well a delimiter fits. The first field weighs most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// The records that have the usual number of fields, which is more than one.
    regular_rows: usize,
    /// Those of them in which it leaves no quote inside a field.
    cleanly_cut_rows: usize,
}

pub(super) fn of(source: &Arc<Source>, dialect: &Dialect) -> Result<u8, Diagnostic> {
    if let Some(stated) = records::stated_delimiter(&source.text).or(dialect.delimiter) {
        return Ok(stated);
    }
    let fits = DELIMITERS.map(|delimiter| (delimiter, fit(source, delimiter)));
    let is_tsv = source.name.to_lowercase().ends_with(".tsv");
    let by_extension = if is_tsv { b'\t' } else { b',' };
    let fitting = fits.into_iter().filter(|(_, fit)| fit.regular_rows > 0);
    let best = fitting.max_set_by_key(|(_, fit)| *fit);
    let best = best
        .into_iter()
        .map(|(delimiter, _)| delimiter)
        .collect_vec();
    match best[..] {
        [] => Ok(by_extension),
        [only] => Ok(only),
        // Commas are common inside cells, and tabs are not.
        _ if best.contains(&b'\t') => Ok(b'\t'),
        [one, other, ..] => Err(ambiguous(source, one, other)),
    }
}

fn fit(source: &Arc<Source>, delimiter: u8) -> Fit {
    let records = Records::new(source, delimiter, Position::default()).map_while(Result::ok);
    let rows = records.filter(|record| !record.is_void() && !record.starts_as_comment());
    let rows = rows.take(SAMPLE).collect_vec();
    let width = usual_width(&rows);
    let regular = rows
        .iter()
        .filter(|row| width > 1 && row.fields.len() == width);
    let is_cleanly_cut = |row: &&Record| {
        let mut fields = row.fields.iter();
        fields.all(|field| field.is_quoted || !field.text.contains('"'))
    };
    Fit {
        regular_rows: regular.clone().count(),
        cleanly_cut_rows: regular.filter(is_cleanly_cut).count(),
    }
}

fn ambiguous(source: &Arc<Source>, one: u8, other: u8) -> Diagnostic {
    let mut lines = source.text.split(['\r', '\n']);
    let has_both = |line: &&str| line.contains(char::from(one)) && line.contains(char::from(other));
    let line = lines.find(has_both).unwrap_or(&source.text[..0]);
    let [one, other] = [one, other].map(delimiter_name);
    let message = format!("both `{one}` and `{other}` cut every row into equally many cells");
    Diagnostic::error(message)
        .at(&Span::of(source, line))
        .note(format!(
            "import with `--delimiter '{one}'` or `--delimiter '{other}'`"
        ))
        .note(format!(
            "in the `read` item of a spec, that is `delimiter \"{other}\"`"
        ))
}
