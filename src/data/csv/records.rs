//! Cuts a text into records and fields with the `csv` crate, and keeps the place of each.
//!
//! A quoted field is exactly what stands between its quotes, and any other loses the blanks
//! around it. The crate accepts every text, so the quotes are checked here: one that is never
//! closed, or that swallows rows, is an error.

use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Source, Span};
use std::borrow::Cow;
use std::io::{Cursor, SeekFrom};
use std::sync::Arc;

/// The delimiters that are recognised without being named.
pub(crate) const DELIMITERS: [u8; 4] = *b",;\t|";
/// Files that were joined end to end have one at the start of each.
const BYTE_ORDER_MARK: char = '\u{FEFF}';
/// The buffer is filled anew for each quote that has blanks before it, so it is small.
const BUFFER_BYTES: usize = 1024;

pub(crate) struct Field<'a> {
    pub text: Cow<'a, str>,
    /// The slice of the source, with its quotes.
    pub written: &'a str,
    pub is_quoted: bool,
}

impl<'a> Field<'a> {
    pub fn unquoted(padded: &'a str) -> Field<'a> {
        let written = padded.trim();
        Field {
            text: Cow::Borrowed(written),
            written,
            is_quoted: false,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// The slice of the source, without its quotes.
    pub fn inside(&self) -> &'a str {
        if self.is_quoted {
            &self.written[1..self.written.len() - 1]
        } else {
            self.written
        }
    }
}

/// One line, or several if a quoted field has line breaks. It has at least one field.
pub(crate) struct Record<'a> {
    /// The numbers of its first and last line.
    pub line: usize,
    pub last_line: usize,
    /// The slice of the source, without the line end.
    pub written: &'a str,
    pub fields: Vec<Field<'a>>,
}

impl Record<'_> {
    /// How many fields are not empty.
    pub fn filled(&self) -> usize {
        self.fields.iter().filter(|field| !field.is_empty()).count()
    }

    /// Whether it holds nothing: its fields are empty, or it is Excel's `sep=;`, a Markdown fence
    /// or the end-of-file character of DOS.
    pub fn is_void(&self) -> bool {
        if self.fields.iter().all(Field::is_empty) || delimiter_in(self.written).is_some() {
            return true;
        }
        let is_fence = |language: &str| language.chars().all(char::is_alphanumeric);
        self.written == "\x1A" || self.written.strip_prefix("```").is_some_and(is_fence)
    }

    /// Whether it starts as a comment does. It may still be a row, such as `# 12,,`.
    pub fn starts_as_comment(&self) -> bool {
        let first = &self.fields[0].text;
        first.starts_with("# ") || first.starts_with('#') && self.fields.len() == 1
    }
}

/// The delimiter that a first line such as `sep=;` states.
pub(crate) fn stated_delimiter(text: &str) -> Option<u8> {
    delimiter_in(text.split(['\r', '\n']).next()?)
}

fn delimiter_in(line: &str) -> Option<u8> {
    let (keyword, rest) = line.trim_start_matches('"').split_at_checked(4)?;
    let (&delimiter, padding) = rest.as_bytes().split_first()?;
    let is_padding = |byte: &u8| DELIMITERS.contains(byte) || b"\" ".contains(byte);
    let is_statement = keyword.eq_ignore_ascii_case("sep=")
        && !delimiter.is_ascii_alphanumeric()
        && delimiter.is_ascii()
        && delimiter != b'"'
        && padding.iter().all(is_padding);
    is_statement.then_some(delimiter)
}

/// A place between two records.
#[derive(Clone, Copy, Default)]
pub(crate) struct Position {
    offset: usize,
    lines_above: usize,
}

/// The comma, and the other usual delimiters that occur soon after the position. To set up a reader
/// takes about as long as to read a small file, so the rest are not worth a try.
pub(crate) fn delimiters_at(source: &Source, position: Position) -> Vec<u8> {
    const NEARBY_BYTES: usize = 1 << 16;
    let rest = &source.text.as_bytes()[position.offset..];
    let nearby = &rest[..rest.len().min(NEARBY_BYTES)];
    let is_possible = |delimiter: &u8| *delimiter == b',' || nearby.contains(delimiter);
    DELIMITERS.into_iter().filter(is_possible).collect()
}

/// The records of a text, up to the first that has a bad quote.
pub(crate) struct Records<'a> {
    source: &'a Arc<Source>,
    delimiter: u8,
    reader: csv::Reader<Cursor<&'a [u8]>>,
    parsed: csv::ByteRecord,
    position: Position,
}

impl<'a> Records<'a> {
    /// The delimiter is an ASCII character.
    pub fn new(source: &'a Arc<Source>, delimiter: u8, position: Position) -> Records<'a> {
        let reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .buffer_capacity(BUFFER_BYTES)
            .from_reader(Cursor::new(source.text.as_bytes()));
        Records {
            source,
            delimiter,
            reader,
            parsed: csv::ByteRecord::new(),
            position,
        }
    }

    pub fn delimiter(&self) -> u8 {
        self.delimiter
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// Offers the next line to `take` if it has `length` bytes, and passes over it if it is taken.
    /// `take` is also given the line's number.
    pub fn offer_line(&mut self, length: usize, take: impl FnOnce(&[u8], usize) -> bool) -> bool {
        self.skip_line_ends();
        let rest = &self.source.text.as_bytes()[self.position.offset..];
        let is_taken = matches!(
            rest.split_at_checked(length),
            Some((_, [] | [b'\r' | b'\n', ..]))
        ) && take(&rest[..length], self.position.lines_above + 1);
        if is_taken {
            self.position.offset += length;
        }
        is_taken
    }

    fn skip_line_ends(&mut self) {
        let rest = &self.source.text[self.position.offset..];
        let length = rest.len() - rest.trim_start_matches(['\r', '\n', BYTE_ORDER_MARK]).len();
        let count = |end: u8| rest[..length].bytes().filter(|&byte| byte == end).count();
        self.position.lines_above += match count(b'\n') {
            0 => count(b'\r'),
            line_feeds => line_feeds,
        };
        self.position.offset += length;
    }

    fn record(&mut self) -> Result<Record<'a>, Diagnostic> {
        let start = self.position.offset;
        let mut fields = Vec::with_capacity(self.parsed.len());
        let end = self.read_fields(start, &mut fields)?;
        let mut line_breaks = 0;
        for (column, field) in fields.iter().enumerate() {
            if field.is_quoted && field.written.contains(['\r', '\n']) {
                self.refuse_swallowed_rows(&fields, column)?;
                line_breaks += field.written.matches('\n').count();
            }
        }
        let line = self.position.lines_above + 1;
        self.position.offset = end;
        self.position.lines_above += line_breaks;
        Ok(Record {
            line,
            last_line: line + line_breaks,
            written: &self.source.text[start..end],
            fields,
        })
    }

    /// Adds the fields from `start` to the end of their record, and returns that end.
    fn read_fields(
        &mut self,
        mut start: usize,
        fields: &mut Vec<Field<'a>>,
    ) -> Result<usize, Diagnostic> {
        let text: &'a str = &self.source.text;
        'parse: loop {
            self.parse_from(start);
            for parsed in &self.parsed {
                let rest = &text[start..];
                let (field, length) = if rest.starts_with('"') {
                    self.quoted_field(rest, parsed)?
                } else {
                    (Field::unquoted(&rest[..parsed.len()]), parsed.len())
                };
                // The crate takes no quote after blanks, as in `1, "a, b"`, so it starts again.
                if field.written.starts_with('"') && !rest.starts_with('"') {
                    start = field.written.as_ptr().addr() - text.as_ptr().addr();
                    continue 'parse;
                }
                fields.push(field);
                start += length + 1;
            }
            return Ok(start - 1);
        }
    }

    fn parse_from(&mut self, start: usize) {
        let reached = self.reader.position().byte() as usize;
        let gap = self.source.text.as_bytes().get(reached..start);
        let is_there = gap.is_some_and(|gap| gap.iter().all(|byte| b"\r\n".contains(byte)));
        if !is_there {
            let mut position = csv::Position::new();
            position.set_byte(start as u64);
            self.reader
                .seek_raw(SeekFrom::Start(start as u64), position)
                .expect("the text is in memory");
        }
        self.reader
            .read_byte_record(&mut self.parsed)
            .expect("the text is in memory, and records may have any length");
    }

    /// The field that `rest` starts with, and how many bytes it takes there.
    fn quoted_field(&self, rest: &'a str, parsed: &[u8]) -> Result<(Field<'a>, usize), Diagnostic> {
        let opening = || Span::of(self.source, &rest[..1]);
        let Some(closed) = through_closing_quote(rest) else {
            let error = Diagnostic::error("this quote is never closed").at(&opening());
            return Err(error.note("was the file cut off?").note(HOW_TO_QUOTE));
        };
        let ends_field = [char::from(self.delimiter), '\r', '\n'];
        let after = &rest[closed.len()..];
        let tail = &after[..after.find(ends_field).unwrap_or(after.len())];
        let length = closed.len() + tail.len();
        let inside = &closed[1..closed.len() - 1];
        if tail.trim().is_empty() {
            let text = if inside.contains('"') {
                let unescaped = &parsed[..parsed.len() - tail.len()];
                Cow::Owned(String::from_utf8_lossy(unescaped).into_owned())
            } else {
                Cow::Borrowed(inside)
            };
            let field = Field {
                text,
                written: closed,
                is_quoted: true,
            };
            Ok((field, length))
        } else if inside.contains(ends_field) {
            let closing = Span::of(self.source, &closed[closed.len() - 1..]);
            let error = Diagnostic::error("this quote is not closed at the end of a cell");
            let error = error.at(&opening()).label(&closing, "the next quote");
            Err(error.note(HOW_TO_QUOTE))
        } else {
            // In `"Big" Al` the quotes are text. The cell ends here however they are read.
            Ok((Field::unquoted(&rest[..length]), length))
        }
    }

    fn refuse_swallowed_rows(&self, fields: &[Field], column: usize) -> Result<(), Diagnostic> {
        let delimiter = char::from(self.delimiter);
        let field = &fields[column];
        // A comma in prose has a blank after it. In a row, it has one only if the others do.
        let is_padded = fields[1..].iter().any(|other| self.follows_blank(other));
        let is_prose = !is_padded && field.text.contains(&format!("{delimiter} "));
        // A program that quotes other cells, or doubles quotes, leaves no stray one.
        let quoted_fields = fields.iter().filter(|other| other.is_quoted).count();
        let is_deliberate = quoted_fields > 1 || field.text.contains('"');
        let lines = field
            .text
            .split(['\r', '\n'])
            .filter(|line| !line.is_empty());
        let lines: Vec<Vec<&str>> = lines.map(|line| line.split(delimiter).collect()).collect();
        if is_prose || is_deliberate || !are_rows(&lines, fields, column) {
            return Ok(());
        }
        let message = format!("this quote swallows {}", count(lines.len() - 1, "row"));
        let closing = &field.written[field.written.len() - 1..];
        let error = Diagnostic::error(message)
            .at(&Span::of(self.source, &field.written[..1]))
            .label(&Span::of(self.source, closing), "it runs to this one")
            .note(HOW_TO_QUOTE);
        Err(error.note("if the cell really has these lines, quote the other cells of its row too"))
    }

    fn follows_blank(&self, field: &Field) -> bool {
        let start = Span::of(self.source, field.written).range.start;
        self.source.text[..start].ends_with(' ')
    }
}

const HOW_TO_QUOTE: &str =
    "a cell that starts with a quote must be quoted, with its own quotes doubled: \"\"\"Open\"";

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        self.skip_line_ends();
        let end = self.source.text.len();
        if self.position.offset == end {
            return None;
        }
        let record = self.record();
        if record.is_err() {
            self.position.offset = end;
        }
        Some(record)
    }
}

/// From the quote that `text` starts with through the next one that is not doubled.
fn through_closing_quote(text: &str) -> Option<&str> {
    let mut end = 0;
    while text[end..].starts_with('"') {
        end += text[end + 1..].find('"')? + 2;
    }
    Some(&text[..end])
}

/// Whether the lines of the field in `column`, cut at the delimiter, would complete its record to
/// whole rows if its quotes were text.
fn are_rows(lines: &[Vec<&str>], fields: &[Field], column: usize) -> bool {
    let [first, between @ .., last] = lines else {
        return false;
    };
    let width = fields.len();
    let have_widths = width > 1
        && first.len() == width - column
        && last.len() == column + 1
        && between.iter().all(|line| line.len() == width);
    if !have_widths {
        return false;
    }
    // Two lines can have these widths by chance, so their cells must be like the record's too.
    let is_number = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
    let are_alike = |(cell, field): (&&str, &Field)| {
        let cell = cell.trim();
        cell.is_empty() || field.is_empty() || is_number(cell) == is_number(&field.text)
    };
    let before = last.iter().zip(&fields[..column]);
    let after = first[1..].iter().zip(&fields[column + 1..]);
    !between.is_empty() || before.chain(after).all(are_alike)
}
