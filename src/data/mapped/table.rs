//! Ordinary CSV and TSV tables: a header, then one record a row.

use super::quantity::is_quantity;
use super::value::{Kind, Value};
use crate::base::diagnostic::{Diagnostic, Source, Span};
use crate::base::limits;
use crate::base::wording::{count, quoted};
use crate::data::loosely;
use itertools::Itertools;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

/// How many records decide the delimiter and the header.
const SAMPLE: usize = 50;

pub(crate) struct Table {
    /// The file's name without its extension.
    pub name: String,
    pub header: Span,
    pub titles: Vec<String>,
    pub rows: Vec<Record>,
}

pub(crate) struct Record {
    pub line: u64,
    pub span: Span,
    pub cells: Vec<Value>,
}

pub(crate) fn parse(source: &Arc<Source>, warnings: &mut Vec<Diagnostic>) -> Result<Table, Diagnostic> {
    let regularity = |&delimiter: &u8| {
        let widths = records(source, delimiter).take(SAMPLE).flatten().map(|record| record.cells.len());
        widths.filter(|&width| width > 1).counts().into_iter().map(|(width, rows)| (rows, width)).max()
    };
    let delimiter = b"|,;\t".iter().copied().max_by_key(regularity).filter(|best| regularity(best).is_some());
    let mut rows: Vec<Record> = records(source, delimiter.unwrap_or(b',')).try_collect()?;
    let mut above = rows.drain(..=header(source, &rows)?).collect_vec();
    let header = above.pop().expect("the range has the header");
    if let Some((first, last)) = above.first().zip(above.last()) {
        warnings.push(Diagnostic::warning("the text above the header is skipped").at(&first.span.through(&last.span)));
    }
    // Files that were joined end to end have a header each.
    rows.retain(|row| row.span.text() != header.span.text());
    let width = header.cells.iter().rposition(|title| !title.is_empty_cell()).map_or(0, |last| last + 1);
    if width > limits::NAMES {
        return Err(Diagnostic::error(format!("a table may have {} columns", limits::NAMES)).at(&header.span));
    }
    skip_margins(&mut rows, warnings);
    if let Some(row) = rows.get(limits::ELEMENTS) {
        return Err(Diagnostic::error(format!("a table may have {} rows", limits::ELEMENTS)).at(&row.span));
    }
    for row in &rows {
        if row.cells.len() < width || row.cells.iter().skip(header.cells.len()).any(|cell| !cell.is_empty_cell()) {
            let message = format!("this row has {}, and the header has {width}", count(row.cells.len(), "cell"));
            return Err(Diagnostic::error(message).at(&row.span).label(&header.span, "the header"));
        }
    }
    let is_titled = |column: usize| column < width && !header.cells[column].is_empty_cell();
    let mut cells = rows.iter().flat_map(|row| row.cells.iter().enumerate());
    if let Some((_, cell)) = cells.find(|(column, cell)| !is_titled(*column) && !cell.is_empty_cell()) {
        warnings.push(Diagnostic::warning("a column with no title is skipped").at(&cell.span));
    }
    for row in &mut rows {
        let mut columns = 0..;
        row.cells.retain(|_| columns.next().is_some_and(is_titled));
    }
    let titles = header.cells.iter().filter(|title| !title.is_empty_cell());
    if let Some(title) = titles.clone().duplicates_by(|title| title.name()).next() {
        return Err(Diagnostic::error(format!("two columns have the title {}", quoted(&title.name()))).at(&title.span));
    }
    let titles = titles.map(|title| title.name().split(char::is_control).join(" ")).collect();
    let name = std::path::Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy();
    Ok(Table { name: name.split(char::is_control).join(" "), header: header.span, titles, rows })
}

/// The place of the header: the fullest of the records before the first that looks like data.
fn header(source: &Source, records: &[Record]) -> Result<usize, Diagnostic> {
    let sample = &records[..records.len().min(SAMPLE)];
    let filled = |record: &Record| record.cells.iter().filter(|cell| !cell.is_empty_cell()).count();
    let widths = sample.iter().counts_by(|record| record.cells.len());
    let usual = widths.into_iter().map(|(width, rows)| (rows, width)).filter(|&(_, width)| width > 1).max();
    let most = sample.iter().map(filled).max().map(|most| usual.map_or(most, |(_, width)| most.min(width)));
    let most = most.ok_or_else(|| Diagnostic::error(format!("`{}` has no header", source.name)))?;
    // A year may be a title.
    let is_datum = |text: &str| is_quantity(text) && !matches!(text.parse(), Ok(1900..=2100));
    let is_data = |record: &Record| 2 * filled(record) > most && record.cells.iter().any(|cell| is_datum(&cell.name()));
    let titles = sample.iter().take_while(|record| !is_data(record));
    // The title of a column of row numbers is often empty.
    let score = |record: &Record| most.min(filled(record) + usize::from(record.cells[0].is_empty_cell() && most > 2));
    let best = titles.enumerate().min_by_key(|(_, record)| most - score(record));
    best.filter(|(_, record)| 2 * score(record) > most).map(|(place, _)| place).ok_or_else(|| {
        let first = sample.iter().find(|record| is_data(record)).unwrap_or(&sample[0]);
        let error = Diagnostic::error("this row comes before any header").at(&first.span);
        error.note("the first row must name the columns, and a name is no number or date")
    })
}

/// Leaves out a row of units under the header, and a row of totals at the end.
fn skip_margins(rows: &mut Vec<Record>, warnings: &mut Vec<Diagnostic>) {
    let is_total = |row: &mut Record| {
        let mut texts = row.cells.iter().filter(|cell| !cell.is_empty_cell()).map(Value::name);
        texts.next().is_some_and(|label| ["total", "totals", "grandtotal", "sum"].contains(&&*loosely(&label)))
            && texts.all(|text| is_quantity(&text))
    };
    warnings.extend(rows.pop_if(is_total).map(|row| Diagnostic::warning("the row of totals is skipped").at(&row.span)));
    if let [first, second, ..] = &rows[..] {
        let is_unit = |(cell, below): (&Value, &Value)| {
            cell.is_empty_cell() || !is_quantity(&cell.name()) && is_quantity(&below.name())
        };
        if first.cells.len() > 1 && first.cells.iter().zip(&second.cells).all(is_unit) {
            warnings.push(Diagnostic::warning("the row of units is skipped").at(&rows.remove(0).span));
        }
    }
}

/// The records that are not empty, a comment, a Markdown fence or Excel's `sep=;`.
fn records(source: &Arc<Source>, delimiter: u8) -> impl Iterator<Item = Result<Record, Diagnostic>> {
    // A quote opens a cell only right after the delimiter, so it changes places with the blank before it.
    let separator = char::from(delimiter);
    let text = source.text.replace(&format!("{separator} \""), &format!("{separator}\" "));
    let is_padded =
        source.text.contains(&format!("{separator} \"")) && !source.text.contains(&format!("{separator}\""));
    let text = if is_padded { text } else { source.text.clone() };
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(std::io::Cursor::new(text));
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
                return Some(Err(Diagnostic::error("a quote in this row is never closed").at(&opening)));
            }
            let filled = fields.iter().filter(|field| !field.trim().is_empty()).count();
            let is_comment =
                filled == 1 && fields[0].starts_with('#') && (fields.len() == 1 || fields[0].starts_with("# "));
            let is_mark =
                written == "\x1A" || written.len() <= 7 && (written.starts_with("sep=") || written.starts_with("```"));
            if filled == 0 || is_comment || is_mark {
                continue;
            }
            let mut rest = written;
            let cell = |field: &str| {
                let text = field.trim();
                let start = rest.find(text).unwrap_or(0);
                let place = rest[start..].get(..text.len()).filter(|place| *place == text).unwrap_or(&rest[..0]);
                let after = &rest[start + place.len()..];
                rest = after.split_once(separator).map_or(after, |(_, next)| next);
                Value { span: Span::of(source, place), kind: Kind::Cell(text.nfc().collect(), delimiter) }
            };
            return Some(Ok(Record { line, span, cells: fields.iter().map(cell).collect() }));
        }
    })
}
