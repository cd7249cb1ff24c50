//! Fills the columns of a table, record by record. A row that does not fit the header is an error.

use super::contents::{Column, Table};
use super::header::Layout;
use super::margins::stated_rows;
use super::marks::is_mark_among_quantities;
use crate::data::csv::records::{Field, Record};
use crate::data::mapped::dialect::Dialect;
use crate::data::mapped::quantity::Notation;
use crate::data::mapped::value::{Kind, Value};
use crate::data::named::Cell;
use crate::diagnostic::limits;
use crate::diagnostic::wording::{count, quoted};
use crate::diagnostic::{Diagnostic, Source, Span};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

pub(super) struct Builder<'a> {
    source: &'a Arc<Source>,
    layout: &'a Layout<'a>,
    dialect: &'a Dialect,
    columns: Vec<GrowingColumn<'a>>,
    rows: Column,
    /// Of all columns together.
    cells: usize,
}

struct GrowingColumn<'a> {
    column: Column,
    /// Each different text, with its first cell.
    texts: IndexMap<Text<'a>, Cell, FxBuildHasher>,
    /// Lines often end in spare delimiters, so a column with no title has no cells until one has
    /// a value.
    is_dormant: bool,
}

#[derive(Default, PartialEq, Eq, Hash)]
struct Text<'a> {
    text: Cow<'a, str>,
    is_quoted_mark: bool,
}

impl<'a> Builder<'a> {
    pub fn new(
        source: &'a Arc<Source>,
        layout: &'a Layout<'a>,
        dialect: &'a Dialect,
    ) -> Result<Builder<'a>, Diagnostic> {
        let titles = match layout.header {
            Some(header) => titles(source, header)?,
            None => vec![String::new(); layout.full_width],
        };
        let mut columns = vec![];
        for (place, title) in titles.iter().enumerate() {
            let is_titled = !title.is_empty();
            let column = Column {
                title: if is_titled {
                    title.clone()
                } else {
                    made_up_title(place, &titles)
                },
                is_titled,
                ..Column::default()
            };
            columns.push(GrowingColumn {
                column,
                texts: IndexMap::default(),
                is_dormant: !is_titled && (layout.header.is_some() || place >= layout.width),
            });
        }
        Ok(Builder {
            source,
            layout,
            dialect,
            columns,
            rows: Column::default(),
            cells: 0,
        })
    }

    pub fn set_units(&mut self, units: Vec<Option<String>>) {
        for (growing, unit) in self.columns.iter_mut().zip(units) {
            growing.column.unit = unit;
        }
    }

    /// Adds a row, unless the record is empty, a comment, the header again, or the right count of
    /// the rows above it.
    pub fn add(&mut self, record: &Record<'a>) -> Result<(), Diagnostic> {
        let row = self.rows.cells.len();
        if record.is_void() || self.repeats_header(record) || stated_rows(record) == Some(row) {
            return Ok(());
        }
        let span = Span::of(self.source, record.written);
        let mut spare = record.fields.iter().skip(self.columns.len());
        if record.fields.len() < self.layout.width || !spare.all(Field::is_empty) {
            if record.starts_as_comment() {
                return Ok(());
            }
            return Err(self.wrong_width(record, &span));
        }
        let lacking = Span::of(self.source, &record.written[record.written.len()..]);
        for (place, growing) in self.columns.iter_mut().enumerate() {
            self.cells += match record.fields.get(place) {
                Some(field) => {
                    let place = Span::of(self.source, field.inside());
                    growing.push(row, text_of(field, self.dialect), &place)
                }
                None => growing.push(row, Text::default(), &lacking),
            };
            if self.cells > limits::TABLE_CELLS {
                let message = format!("a table may have {} cells", limits::TABLE_CELLS);
                return Err(Diagnostic::error(message).at(&span));
            }
        }
        self.rows.cells.push(Cell::new(row, &span));
        let kind = Kind::Row(record.line);
        self.rows.values.push(Value { span, kind });
        Ok(())
    }

    pub fn finish(self, notation: Notation) -> Table {
        let stem = Path::new(&self.source.name).file_stem().unwrap_or_default();
        let awake = self
            .columns
            .into_iter()
            .filter(|growing| !growing.is_dormant);
        Table {
            name: as_name(&stem.to_string_lossy()),
            header: self.layout.span.clone(),
            doubt: self.layout.doubt.clone(),
            columns: awake.map(|growing| growing.finish(self.source)).collect(),
            rows: self.rows,
            notation,
            text: Arc::clone(self.source),
            files: vec![Arc::clone(self.source)],
        }
    }

    /// Files that were joined end to end have a header each.
    fn repeats_header(&self, record: &Record) -> bool {
        self.layout.header.is_some_and(|header| {
            let mut pairs = header.fields.iter().zip(&record.fields);
            pairs.all(|(title, cell)| title.text == cell.text) && record.filled() == header.filled()
        })
    }

    fn wrong_width(&self, record: &Record, span: &Span) -> Diagnostic {
        let cells = count(record.fields.len(), "cell");
        let model = match self.layout.header {
            Some(_) => "the header",
            None => "the first row",
        };
        let message = format!(
            "this row has {cells}, and {model} has {}",
            self.layout.width
        );
        Diagnostic::error(message)
            .at(span)
            .label(&self.layout.span, model)
    }
}

impl<'a> GrowingColumn<'a> {
    /// Returns by how many cells the column has grown.
    fn push(&mut self, row: usize, text: Text<'a>, place: &Span) -> usize {
        let before = self.column.cells.len();
        if self.is_dormant {
            if text.text.is_empty() {
                return 0;
            }
            self.is_dormant = false;
            for _ in 0..row {
                self.push(row, Text::default(), place);
            }
        }
        let entry = self.texts.entry(text);
        let cell = Cell::new(entry.index(), place);
        entry.or_insert(cell);
        self.column.cells.push(cell);
        self.column.cells.len() - before
    }

    fn finish(self, source: &Arc<Source>) -> Column {
        let value = |(text, first): (Text, Cell)| Value {
            span: first.span(source),
            kind: Kind::Cell {
                text: text.text.into_owned(),
                is_quoted_mark: text.is_quoted_mark,
            },
        };
        Column {
            values: self.texts.into_iter().map(value).collect(),
            ..self.column
        }
    }
}

fn text_of<'a>(field: &Field<'a>, dialect: &Dialect) -> Text<'a> {
    // An accent may be a character of its own or a part of its letter.
    let text = if field.text.is_ascii() {
        field.text.clone()
    } else {
        field.text.nfc().collect()
    };
    if dialect.empty.iter().any(|word| *word == text) {
        return Text::default();
    }
    Text {
        is_quoted_mark: field.is_quoted && is_mark_among_quantities(&text),
        text,
    }
}

/// Those that are not empty are all different.
fn titles(source: &Arc<Source>, header: &Record) -> Result<Vec<String>, Diagnostic> {
    let titles = header
        .fields
        .iter()
        .map(|field| as_name(&field.text))
        .collect_vec();
    let titled = titles
        .iter()
        .zip(&header.fields)
        .filter(|(title, _)| !title.is_empty());
    if let Some((title, field)) = titled.duplicates_by(|(title, _)| *title).next() {
        return Err(
            Diagnostic::error(format!("two columns have the title {}", quoted(title)))
                .at(&Span::of(source, field.written))
                .note("if this row is data, import with `--no-header`"),
        );
    }
    Ok(titles)
}

fn made_up_title(place: usize, titles: &[String]) -> String {
    let mut title = format!("column_{}", place + 1);
    while titles.contains(&title) {
        title.push('_');
    }
    title
}

/// On one line, so that a spec can hold it.
fn as_name(text: &str) -> String {
    let breaks_line =
        |character: char| character.is_control() || "\u{2028}\u{2029}".contains(character);
    text.replace("\r\n", " ")
        .replace(breaks_line, " ")
        .trim()
        .nfc()
        .collect()
}
