//! Finds a table's header among its first records.
//!
//! It is the first record, unless that is plainly a caption, or a later one plainly has the
//! titles. Where the records allow another reading, the layout says so in a doubt.

use super::margins::is_rule;
use super::sample::{is_no_value, usual_measure, usual_width, values};
use crate::data::csv::records::{Field, Record};
use crate::data::mapped::dialect::Dialect;
use crate::data::mapped::quantity::{is_quantity, measure_of};
use crate::data::words::truth_value;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use std::sync::Arc;

/// How many records may stand between the captions and the header.
const PREAMBLE: usize = 12;

pub(super) struct Layout<'r> {
    pub header: Option<&'r Record<'r>>,
    /// The place of the header, or else of the first row.
    pub span: Span,
    /// Where in the sample the rows start.
    pub first_row: usize,
    /// How many fields a row must have, and how many may have a value.
    pub width: usize,
    pub full_width: usize,
    pub doubt: Option<Diagnostic>,
}

/// Takes away a line of dashes under the first record of the table's width.
pub(super) fn remove_rule(sample: &mut Vec<Record>) {
    let width = usual_width(sample);
    let first_full = sample
        .iter()
        .position(|record| record.fields.len() == width);
    let below = first_full.unwrap_or(0) + 1;
    if sample.get(below).is_some_and(is_rule) {
        sample.remove(below);
    }
}

/// R's `write.table` quotes the titles, and starts each row with a quoted name that has no title.
/// Such a header gets the empty first cell that `write.csv` gives it.
pub(super) fn leave_room_for_row_names(sample: &mut [Record], dialect: &Dialect) {
    let [header, rows @ ..] = sample else {
        return;
    };
    let is_named = |row: &Record| {
        row.fields.len() == header.fields.len() + 1
            && row.fields[0].is_quoted
            && !row.fields[header.fields.len()].written.is_empty()
    };
    // A single title over quoted rows is a caption.
    let has_row_names = !dialect.no_header
        && header.fields.len() > 1
        && !rows.is_empty()
        && header.fields.iter().all(|title| title.is_quoted)
        && rows.iter().all(is_named)
        && rows.iter().map(|row| &row.fields[0].text).all_unique()
        // Where every cell is quoted, the quotes show nothing.
        && (rows[0].fields[0].text == "1" || rows[0].fields.iter().any(|cell| !cell.is_quoted));
    if has_row_names {
        let no_title = Field::unquoted(&header.written[..0]);
        header.fields.insert(0, no_title);
    }
}

/// The sample is not empty.
pub(super) fn locate<'r>(
    source: &Arc<Source>,
    sample: &'r [Record<'r>],
    dialect: &Dialect,
    warnings: &mut Vec<Diagnostic>,
) -> Layout<'r> {
    let finder = Finder {
        source,
        sample,
        dialect,
        width: usual_width(sample),
    };
    let after_captions = (0..sample.len() - 1)
        .take_while(|&place| finder.is_caption(place))
        .count();
    let (place, doubt) = if dialect.no_header {
        (after_captions, None)
    } else {
        finder.header_from(after_captions)
    };
    if place > 0 {
        let above = finder.span(0).through(&finder.span(place - 1));
        warnings.push(Diagnostic::warning("the text above the table is skipped").at(&above));
    }
    let first = &sample[place];
    let needed = |record: &Record| {
        let last = record.fields.iter().rposition(|field| !field.is_empty());
        last.map_or(0, |last| last + 1)
    };
    let width = if dialect.no_header {
        let widest = sample[place..].iter().map(needed).max();
        widest.unwrap_or(0).min(first.fields.len())
    } else {
        needed(first)
    };
    Layout {
        header: (!dialect.no_header).then_some(first),
        span: finder.span(place),
        first_row: place + usize::from(!dialect.no_header),
        width,
        full_width: first.fields.len(),
        doubt,
    }
}

/// What a cell of a possible header says about it.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    /// It is of another kind than the numbers, dates or truth values below it.
    Title,
    /// It is a quantity like those below it.
    Quantity,
    /// It recurs below, or is built like the texts there.
    Text,
    None,
}

struct Finder<'a> {
    source: &'a Arc<Source>,
    sample: &'a [Record<'a>],
    dialect: &'a Dialect,
    width: usize,
}

impl Finder<'_> {
    /// Whether a record has one cell, and is too short for a row or stands apart from the table.
    fn is_caption(&self, place: usize) -> bool {
        let record = &self.sample[place];
        let stands_apart = !self.dialect.no_header && self.follows_gap(place + 1);
        self.has_only_first_cell(place) && (record.fields.len() < self.width || stands_apart)
    }

    fn has_only_first_cell(&self, place: usize) -> bool {
        let record = &self.sample[place];
        self.width > 1 && record.filled() == 1 && !record.fields[0].is_empty()
    }

    fn follows_gap(&self, place: usize) -> bool {
        self.sample[place].line > self.sample[place - 1].last_line + 1
    }

    /// The place of the header, which is not above `first`, and a doubt about it.
    fn header_from(&self, first: usize) -> (usize, Option<Diagnostic>) {
        let has_quantity = self.sample[first]
            .fields
            .iter()
            .any(|field| is_quantity(&field.text));
        if self.is_complete(first) && !has_quantity {
            return (first, self.may_be_data(first));
        }
        let later = (first + 1..self.sample.len()).take(PREAMBLE);
        let mut complete = later.filter(|&place| self.is_complete(place)).peekable();
        let next_complete = complete.peek().copied();
        if let Some(place) = complete.find(|&place| self.has_titles_below(first, place)) {
            return (place, None);
        }
        match next_complete {
            Some(place)
                if !self.is_complete(first)
                    && (self.follows_gap(place)
                        || place == first + 1 && self.has_only_first_cell(first)) =>
            {
                (place, Some(self.may_be_caption(first, place)))
            }
            _ => (first, self.may_be_data(first)),
        }
    }

    /// Whether a record has a cell over every column that has values. The first column, which
    /// often numbers the rows, may do without.
    fn is_complete(&self, place: usize) -> bool {
        let record = &self.sample[place];
        let is_filled = |record: &Record, column: usize| {
            record
                .fields
                .get(column)
                .is_some_and(|field| !field.is_empty())
        };
        let below = &self.sample[place + 1..];
        let lacks =
            |column| !is_filled(record, column) && below.iter().any(|row| is_filled(row, column));
        !record.starts_as_comment() && !(1..self.width).any(lacks)
    }

    /// Whether the record at `place` has a word over each column of quantities, and those from
    /// `first` down to it are no rows of its table.
    fn has_titles_below(&self, first: usize, place: usize) -> bool {
        let below = &self.sample[place + 1..];
        let has_quantities =
            |&column: &usize| usual_measure(&values(below, column, self.dialect)).is_some();
        let columns = (0..self.width).filter(has_quantities).collect_vec();
        let text = |place: usize, column: usize| {
            self.sample[place]
                .fields
                .get(column)
                .map_or("", |field| &field.text)
        };
        let is_word = |&column: &usize| {
            let title = text(place, column);
            (column == 0 && title.is_empty())
                || !is_no_value(title, self.dialect) && !is_quantity(title)
        };
        let is_row = |above: usize| {
            columns
                .iter()
                .any(|&column| is_quantity(text(above, column)))
        };
        columns
            .iter()
            .any(|&column| !text(place, column).is_empty())
            && columns.iter().all(is_word)
            && (self.follows_gap(place) || !(first..place).any(is_row))
    }

    /// An error if the record is more like the rows below it than like a header.
    fn may_be_data(&self, place: usize) -> Option<Diagnostic> {
        let fields = &self.sample[place].fields;
        let evidence = (0..fields.len())
            .map(|column| self.evidence(place, column))
            .collect_vec();
        let count = |kind: Evidence| evidence.iter().filter(|&&own| own == kind).count();
        let titles = count(Evidence::Title);
        let against = if count(Evidence::Quantity) >= titles.max(1) {
            Evidence::Quantity
        } else if titles == 0 {
            Evidence::Text
        } else {
            return None;
        };
        let field = &fields[evidence.iter().position(|&own| own == against)?];
        let cause = format!("{} is like the cells below it", quoted(&field.text));
        let error = Diagnostic::error(format!("this row may be data and not a header: {cause}"));
        Some(
            error
                .at(&Span::of(self.source, field.written))
                .note("import with `--no-header` if it is data")
                .note("import with `--header` if it names the columns"),
        )
    }

    fn evidence(&self, place: usize, column: usize) -> Evidence {
        let header = &self.sample[place];
        let title = &*header.fields[column].text;
        // Files that were joined end to end have a header each.
        let rows = self.sample[place + 1..].split(|row| row.written == header.written);
        let below = rows
            .flat_map(|rows| values(rows, column, self.dialect))
            .collect_vec();
        if below.is_empty() || is_no_value(title, self.dialect) {
            return Evidence::None;
        }
        if let Some(measure) = usual_measure(&below) {
            let is_year = |text: &str| matches!(text.parse(), Ok(1900..=2100));
            let is_alike = measure_of(title) == Some(measure);
            if !is_alike || is_year(title) && !below.iter().any(|text| is_year(text)) {
                return Evidence::Title;
            }
            return Evidence::Quantity;
        }
        if below.iter().all(|text| truth_value(text).is_some()) && truth_value(title).is_none() {
            return Evidence::Title;
        }
        if below.contains(&title) || below.iter().all(|text| are_built_alike(title, text)) {
            return Evidence::Text;
        }
        Evidence::None
    }

    fn may_be_caption(&self, first: usize, header: usize) -> Diagnostic {
        Diagnostic::error("cannot tell which of these rows is the header")
            .label(&self.span(first), "this one lacks titles")
            .label(&self.span(header), "this one may be data")
            .note("import with `--header` if it is the second")
            .note("if it is the first, give each column a title; if neither, add `--no-header`")
    }

    fn span(&self, place: usize) -> Span {
        Span::of(self.source, self.sample[place].written)
    }
}

/// Whether both are addresses, or differ only in their numbers, as `c1` and `c27` do.
fn are_built_alike(one: &str, other: &str) -> bool {
    let is_digit = |character: char| character.is_ascii_digit();
    let letters = |text: &str| text.replace(is_digit, "");
    let both_have = |part: &str| one.contains(part) && other.contains(part);
    both_have("@") || both_have("://") || one.contains(is_digit) && letters(one) == letters(other)
}
