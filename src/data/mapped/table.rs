//! Ordinary CSV and TSV tables: a header, then one record a row.

use super::quantity::is_quantity;
use super::value::{Kind, Value};
use crate::data::loosely;
use crate::data::named::Cell;
use crate::diagnostic::limits;
use crate::diagnostic::wording::{count, quoted};
use crate::diagnostic::{Diagnostic, Source, Span};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::borrow::Cow;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

/// How many records decide the delimiter and the header.
const SAMPLE: usize = 50;

pub(crate) struct Table {
    /// The file's name without its extension.
    pub name: String,
    pub header: Span,
    pub titles: Vec<String>,
    pub columns: Vec<Column>,
    /// The rows themselves, as a column in which each is a value of its own.
    pub rows: Column,
}

#[derive(Default)]
pub(crate) struct Column {
    /// The different ones, each as its first cell.
    pub values: Vec<Value>,
    /// Row by row, with the numbers of the values as names.
    pub cells: Vec<Cell>,
}

impl Table {
    pub fn len(&self) -> usize {
        self.rows.cells.len()
    }

    /// Takes the cells of the columns that have a title, and returns the first of another that is not empty.
    fn fill(
        &mut self,
        rows: impl Iterator<Item = Record>,
        header: &Record,
    ) -> Result<Option<Span>, Diagnostic> {
        let width = header
            .cells
            .iter()
            .rposition(|title| !title.is_empty_cell())
            .map_or(0, |last| last + 1);
        let mut seen: Vec<(IndexSet<String, FxBuildHasher>, Vec<Cell>)> =
            vec![Default::default(); self.titles.len()];
        let (mut untitled, mut delimiter) = (None, b',');
        for row in rows {
            if row.cells.len() < width
                || row
                    .cells
                    .iter()
                    .skip(header.cells.len())
                    .any(|cell| !cell.is_empty_cell())
            {
                let message = format!(
                    "this row has {}, and the header has {width}",
                    count(row.cells.len(), "cell")
                );
                return Err(Diagnostic::error(message)
                    .at(&row.span)
                    .label(&header.span, "the header"));
            }
            let mut columns = seen.iter_mut().zip(&mut self.columns);
            for (value, title) in row.cells.into_iter().zip(&header.cells) {
                if title.is_empty_cell() {
                    untitled = untitled.or_else(|| (!value.is_empty_cell()).then_some(value.span));
                } else if let (Kind::Cell(text, own), Some(((texts, firsts), column))) =
                    (value.kind, columns.next())
                {
                    let (number, is_new) = texts.insert_full(text);
                    column.cells.push(Cell::new(number, &value.span));
                    firsts.extend(is_new.then(|| Cell::new(number, &value.span)));
                    delimiter = own;
                }
            }
            self.rows.cells.push(Cell::new(self.len(), &row.span));
            self.rows.values.push(Value {
                span: row.span,
                kind: Kind::Row(row.line),
            });
        }
        for ((texts, firsts), column) in seen.into_iter().zip(&mut self.columns) {
            let value = |(text, first): (_, Cell)| Value {
                span: first.span(&header.span.source),
                kind: Kind::Cell(text, delimiter),
            };
            column.values = texts.into_iter().zip(firsts).map(value).collect();
        }
        Ok(untitled)
    }
}

struct Record {
    line: u64,
    span: Span,
    cells: Vec<Value>,
}

pub(crate) fn parse(
    source: &Arc<Source>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Table, Diagnostic> {
    let lines = source
        .text
        .trim_end()
        .bytes()
        .filter(|&byte| byte == b'\n')
        .count();
    if let Some(line) = (lines > limits::ROWS)
        .then(|| source.text.lines().nth(limits::ROWS + 1))
        .flatten()
    {
        let message = format!("a table may have {} lines after the first", limits::ROWS);
        return Err(Diagnostic::error(message).at(&Span::of(source, line)));
    }
    let regularity = |&delimiter: &u8| {
        let widths = records(source, delimiter)
            .take(SAMPLE)
            .flatten()
            .map(|record| record.cells.len());
        widths
            .filter(|&width| width > 1)
            .counts()
            .into_iter()
            .map(|(width, rows)| (rows, width))
            .max()
    };
    let delimiter = b"|,;\t"
        .iter()
        .copied()
        .max_by_key(regularity)
        .filter(|best| regularity(best).is_some());
    let mut records = records(source, delimiter.unwrap_or(b','));
    let mut sample: Vec<Record> = records.by_ref().take(SAMPLE).try_collect()?;
    let mut above = sample.drain(..=header(source, &sample)?).collect_vec();
    let header = above.pop().expect("the range has the header");
    if let Some((first, last)) = above.first().zip(above.last()) {
        warnings.push(
            Diagnostic::warning("the text above the header is skipped")
                .at(&first.span.through(&last.span)),
        );
    }
    let titles = header.cells.iter().filter(|title| !title.is_empty_cell());
    if titles.clone().count() > limits::NAMES {
        return Err(
            Diagnostic::error(format!("a table may have {} columns", limits::NAMES))
                .at(&header.span),
        );
    } else if titles.clone().count() * lines > limits::TABLE_CELLS {
        let message = format!("a table may have {} cells", limits::TABLE_CELLS);
        return Err(Diagnostic::error(message)
            .label(&header.span, format!("{} follow", count(lines, "line"))));
    } else if let Some(title) = titles.clone().duplicates_by(|title| title.name()).next() {
        return Err(Diagnostic::error(format!(
            "two columns have the title {}",
            quoted(&title.name())
        ))
        .at(&title.span));
    }
    let name = std::path::Path::new(&source.name)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let mut table = Table {
        name: name.split(char::is_control).join(" "),
        header: header.span.clone(),
        titles: titles
            .clone()
            .map(|title| title.name().split(char::is_control).join(" "))
            .collect(),
        columns: titles.map(|_| Column::default()).collect(),
        rows: Column::default(),
    };
    // Files that were joined end to end have a header each.
    let rows = sample
        .into_iter()
        .map(Ok)
        .chain(records)
        .filter_ok(|row| row.span.text() != header.span.text());
    let untitled =
        rows.process_results(|rows| table.fill(without_margins(rows, warnings), &header))??;
    warnings.extend(
        untitled.map(|cell| Diagnostic::warning("a column with no title is skipped").at(&cell)),
    );
    Ok(table)
}

/// The place of the header: the fullest of the records before the first that looks like data.
fn header(source: &Source, sample: &[Record]) -> Result<usize, Diagnostic> {
    let filled = |record: &Record| {
        record
            .cells
            .iter()
            .filter(|cell| !cell.is_empty_cell())
            .count()
    };
    let widths = sample.iter().counts_by(|record| record.cells.len());
    let usual = widths
        .into_iter()
        .map(|(width, rows)| (rows, width))
        .filter(|&(_, width)| width > 1)
        .max();
    let most = sample
        .iter()
        .map(filled)
        .max()
        .map(|most| usual.map_or(most, |(_, width)| most.min(width)));
    let most = most.ok_or_else(|| Diagnostic::error(format!("`{}` has no header", source.name)))?;
    // A year may be a title.
    let is_datum = |text: &str| is_quantity(text) && !matches!(text.parse(), Ok(1900..=2100));
    let is_data = |record: &Record| {
        2 * filled(record) > most && record.cells.iter().any(|cell| is_datum(&cell.name()))
    };
    let titles = sample.iter().take_while(|record| !is_data(record));
    // The title of a column of row numbers is often empty.
    let score = |record: &Record| {
        most.min(filled(record) + usize::from(record.cells[0].is_empty_cell() && most > 2))
    };
    let best = titles
        .enumerate()
        .min_by_key(|(_, record)| most - score(record));
    best.filter(|(_, record)| 2 * score(record) > most)
        .map(|(place, _)| place)
        .ok_or_else(|| {
            let first = sample
                .iter()
                .find(|record| is_data(record))
                .unwrap_or(&sample[0]);
            let error = Diagnostic::error("this row comes before any header").at(&first.span);
            error.note("the first row must name the columns, and a name is no number or date")
        })
}

/// Leaves out a row of units under the header, and a row of totals at the end.
fn without_margins(
    rows: impl Iterator<Item = Record>,
    warnings: &mut Vec<Diagnostic>,
) -> impl Iterator<Item = Record> {
    let is_total = |row: &Record| {
        let mut texts = row
            .cells
            .iter()
            .filter(|cell| !cell.is_empty_cell())
            .map(Value::name);
        texts.next().is_some_and(|label| {
            ["total", "totals", "grandtotal", "sum"].contains(&&*loosely(&label))
        }) && texts.all(|text| is_quantity(&text))
    };
    let is_unit = |(cell, below): (&Value, &Value)| {
        cell.is_empty_cell() || !is_quantity(&cell.name()) && is_quantity(&below.name())
    };
    let (mut rows, mut is_first) = (rows.peekable(), true);
    std::iter::from_fn(move || {
        loop {
            let (row, is_first) = (rows.next()?, std::mem::take(&mut is_first));
            let margin = match rows.peek() {
                None if is_total(&row) => "totals",
                Some(next)
                    if is_first
                        && row.cells.len() > 1
                        && row.cells.iter().zip(&next.cells).all(is_unit) =>
                {
                    "units"
                }
                _ => return Some(row),
            };
            warnings
                .push(Diagnostic::warning(format!("the row of {margin} is skipped")).at(&row.span));
        }
    })
}

/// The records that are not empty, a comment, a Markdown fence or Excel's `sep=;`.
fn records(
    source: &Arc<Source>,
    delimiter: u8,
) -> impl Iterator<Item = Result<Record, Diagnostic>> {
    // A quote opens a cell only right after the delimiter, so it changes places with the blank before it.
    let separator = char::from(delimiter);

    let is_padded = source.text.contains(&format!("{separator} \""))
        && !source.text.contains(&format!("{separator}\""));
    let swapped = || {
        source
            .text
            .replace(&format!("{separator} \""), &format!("{separator}\" "))
            .into_bytes()
    };
    let text = if is_padded {
        Cow::Owned(swapped())
    } else {
        Cow::Borrowed(source.text.as_bytes())
    };
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(std::io::Cursor::new(text));
    let mut fields = csv::StringRecord::new();
    std::iter::from_fn(move || {
        loop {
            let (start, line) = (reader.position().byte() as usize, reader.position().line());
            // Text in memory, with rows of any length, leaves the reader nothing to fail on.
            reader.read_record(&mut fields).ok().filter(|&more| more)?;
            let whole = source.text.get(start..reader.position().byte() as usize)?;
            let written = whole.trim_matches('\n');
            let line = line + (whole.len() - whole.trim_start_matches('\n').len()) as u64;
            let span = Span::of(source, written);
            if written.contains('\n') && written.matches('"').count() % 2 == 1 {
                let opening = Span::of(source, written.lines().next().unwrap_or(written));
                return Some(Err(Diagnostic::error(
                    "a quote in this row is never closed",
                )
                .at(&opening)));
            }
            let filled = fields
                .iter()
                .filter(|field| !field.trim().is_empty())
                .count();
            let is_comment = filled == 1
                && fields[0].starts_with('#')
                && (fields.len() == 1 || fields[0].starts_with("# "));
            let is_mark = written == "\x1A"
                || written.len() <= 7
                    && (written.starts_with("sep=") || written.starts_with("```"));
            if filled == 0 || is_comment || is_mark {
                continue;
            }
            let mut rest = written;
            let cell = |field: &str| {
                let text = field.trim();
                let start = if rest.starts_with(text) {
                    0
                } else {
                    rest.find(text).unwrap_or(0)
                };
                let place = rest[start..]
                    .get(..text.len())
                    .filter(|place| *place == text)
                    .unwrap_or(&rest[..0]);
                let after = &rest[start + place.len()..];
                rest = after.split_once(separator).map_or(after, |(_, next)| next);
                let composed = if text.is_ascii() {
                    text.into()
                } else {
                    text.nfc().collect()
                };
                Value {
                    span: Span::of(source, place),
                    kind: Kind::Cell(composed, delimiter),
                }
            };
            return Some(Ok(Record {
                line,
                span,
                cells: fields.iter().map(cell).collect(),
            }));
        }
    })
}
