//! A column as the import sees it: which cells have a value, which values are equal, and its type.

use crate::data::import::names::singular;
use crate::data::import::tuning::{CELLS_PER_VALUE, ENUMERATION_VALUES};
use crate::data::mapped::plain_names;
use crate::data::mapped::quantity::{Measure, Quantity, is_quantity};
use crate::data::mapped::table::{self, Table, is_mark, is_mark_among_quantities};
use crate::data::mapped::value::Value;
use crate::data::words::{loosely, truth_value, words_of};
use itertools::Itertools;
use std::borrow::Cow;

#[derive(Clone)]
pub(super) struct Column<'a> {
    /// The number of its table.
    pub table_number: usize,
    pub table: &'a Table,
    pub title: &'a str,
    pub kind: Type,
    pub contents: &'a table::Column,
    /// For each different text of the contents, the number of its value, if it is one.
    numbers: Vec<Option<u32>>,
    /// For each value, how many cells have it.
    pub counts: Vec<usize>,
    pub filled: usize,
    /// The values in order: as quantities if the column has those, and else as names.
    pub names: Vec<Cow<'a, str>>,
    pub quantities: Vec<Quantity>,
    /// The texts other than the empty one that are no values.
    pub except: Vec<String>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Type {
    Unknown,
    /// To the rows of this table.
    Reference(usize),
    /// The same, for just those cells of a column that are keys there. The column is also text.
    PartialReference(usize),
    Boolean,
    Quantity(Measure),
    Text,
}

impl<'a> Column<'a> {
    pub fn new(table_number: usize, table: &'a Table, contents: &'a table::Column) -> Column<'a> {
        let mut column = Column {
            table_number,
            table,
            title: &contents.title,
            kind: Type::Unknown,
            contents,
            numbers: vec![Some(0); contents.values.len()],
            counts: vec![],
            filled: 0,
            names: vec![],
            quantities: vec![],
            except: vec![],
        };
        let is_no_value = marks_in(&contents.values);
        column.exclude(|value| value.is_empty_cell() || is_no_value(value));
        column
    }

    /// Takes more texts for no value, and numbers the others by their names.
    pub fn exclude(&mut self, is_no_value: impl Fn(&Value) -> bool) {
        for (value, number) in self.contents.values.iter().zip(&mut self.numbers) {
            if number.is_some() && is_no_value(value) {
                *number = None;
                if !value.is_empty_cell() {
                    self.except.push(value.name().into_owned());
                }
            }
        }
        self.except.sort();
        self.names = self.renumber(plain_names(&self.texts()));
    }

    /// The first cell with each text that is a value.
    pub fn texts(&self) -> Vec<&'a Value> {
        let numbered = self.contents.values.iter().zip(&self.numbers);
        numbered
            .filter(|(_, number)| number.is_some())
            .map(|(text, _)| text)
            .collect()
    }

    /// Takes what each of the `texts` means, and returns the different meanings in order. These
    /// are the values from now on.
    pub fn renumber<T: Ord>(&mut self, meanings: Vec<T>) -> Vec<T> {
        let numbers = self.numbers.iter_mut().flatten();
        let mut values: Vec<T> = vec![];
        for (meaning, number) in meanings.into_iter().zip(numbers).sorted_unstable() {
            if values.last() != Some(&meaning) {
                values.push(meaning);
            }
            *number = values.len() as u32 - 1;
        }
        let mut counts = vec![0; values.len()];
        for value in self.by_row().flatten() {
            counts[value] += 1;
        }
        self.filled = counts.iter().sum();
        self.counts = counts;
        values
    }

    /// The number of each row's value.
    pub fn by_row(&self) -> impl Iterator<Item = Option<usize>> {
        let cells = self.contents.cells.iter();
        cells.map(|cell| self.numbers[cell.name as usize].map(|number| number as usize))
    }

    /// The first cell that has this value.
    pub fn first_cell(&self, value: usize) -> &'a Value {
        let text = self
            .numbers
            .iter()
            .position(|&number| number == Some(value as u32));
        &self.contents.values[text.expect("every value has a text")]
    }

    /// How many different values it has.
    pub fn distinct(&self) -> usize {
        self.counts.len()
    }

    pub fn has_gaps(&self) -> bool {
        self.filled < self.table.len()
    }

    pub fn has_few_values(&self) -> bool {
        are_few(self.distinct(), self.filled)
    }

    pub fn is_integer(&self) -> bool {
        !self.quantities.is_empty() && self.quantities.iter().all(Quantity::is_integer)
    }

    /// The table that it refers to.
    pub fn target(&self) -> Option<usize> {
        match self.kind {
            Type::Reference(table) | Type::PartialReference(table) => Some(table),
            _ => None,
        }
    }

    /// Whether it is the index that pandas and R put first: untitled, and counting from 0 or 1.
    pub fn numbers_the_rows(&self) -> bool {
        let is_index = !self.contents.is_titled
            && std::ptr::eq(self.contents, &self.table.columns[0])
            && self.table.columns.iter().any(|column| column.is_titled);
        let counts_from = |first: usize| {
            let mut rows = 0..self.table.len();
            rows.all(|row| self.contents.value(row).name().parse() == Ok(first + row))
        };
        is_index && (counts_from(0) || counts_from(1))
    }

    /// Whether at least half of its values could be quantities or truth values. A single letter
    /// such as `y` is more often a name.
    pub fn is_mostly_numeric(&self) -> bool {
        let is_letter = |name: &str| name.len() == 1 && name.starts_with(char::is_alphabetic);
        let names = self.names.iter();
        let numeric = names.filter(|name| is_scalar(name) && !is_letter(name));
        2 * numeric.count() >= self.names.len()
    }

    /// Whether the title's last word says that the values identify something.
    pub fn is_code(&self) -> bool {
        let words = words_of(self.title);
        let ends_in_letter = self
            .title
            .trim_end_matches(['.', ')'])
            .ends_with(char::is_alphabetic);
        let is_code_word = |word: &String| ["id", "key", "code", "no", "nr"].contains(&&**word);
        ends_in_letter && words.last().is_some_and(is_code_word)
    }

    /// `customer`, `customer_id` or `BillingCustomerID` for the table `customers`.
    pub fn is_named_after(&self, table: &Table) -> bool {
        let title = loosely(self.title);
        let row = loosely(&singular(&table.name));
        !row.is_empty() && (title == row || title.contains(&row) && self.is_code())
    }
}

/// Whether so many values in so many cells make an enumeration.
pub(super) fn are_few(values: usize, cells: usize) -> bool {
    values <= ENUMERATION_VALUES && cells >= CELLS_PER_VALUE * values
}

fn is_scalar(text: &str) -> bool {
    is_quantity(text) || truth_value(text).is_some()
}

fn is_quoted_text(cell: &Value) -> bool {
    let before = &cell.span.source.text[..cell.span.range.start];
    before.ends_with('"') && !cell.is_empty_cell()
}

/// Tells which of a column's different texts are marks for no value.
fn marks_in(texts: &[Value]) -> impl Fn(&Value) -> bool {
    let may_be_mark =
        |value: &Value| !value.is_quoted_mark() && is_mark_among_quantities(&value.name());
    let others = || {
        let values = texts
            .iter()
            .filter(|value| !value.is_empty_cell() && !may_be_mark(value));
        values.map(Value::name)
    };
    let has_others = texts.iter().any(may_be_mark) && others().next().is_some();
    let is_of_scalars = has_others && others().all(|text| is_scalar(&text));
    // Among `EU` and `APAC`, `NA` is North America, unless they are quoted and it is not, as in R.
    let is_code = |text: Cow<str>| {
        (2..=5).contains(&text.len()) && text.bytes().all(|letter| letter.is_ascii_uppercase())
    };
    let is_of_codes =
        has_others && !is_of_scalars && others().all(is_code) && !texts.iter().any(is_quoted_text);
    move |value| {
        let text = value.name();
        may_be_mark(value) && (is_of_scalars || is_mark(&text) && !(is_of_codes && text == "NA"))
    }
}
