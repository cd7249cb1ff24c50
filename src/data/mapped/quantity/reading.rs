//! What one cell says, in a given style: `-$1,234.50` is -1234.5 with the unit `$`.

use super::{date, number};
use bigdecimal::BigDecimal;
use chrono::{Month, NaiveDateTime, NaiveTime, Weekday};
use std::fmt;

/// Only those of one `Measure` are compared. The infinities go with any.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Quantity {
    MinusInfinity,
    Number(BigDecimal),
    /// In UTC if it had an offset. A bare date is its midnight.
    Date(NaiveDateTime),
    Time(NaiveTime),
    Infinity,
}

impl Quantity {
    pub fn is_integer(&self) -> bool {
        self.number().is_some_and(BigDecimal::is_integer)
    }

    pub fn number(&self) -> Option<&BigDecimal> {
        match self {
            Quantity::Number(number) => Some(number),
            _ => None,
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Quantity::MinusInfinity => out.write_str("-inf"),
            Quantity::Number(number) => number.write_plain_string(out),
            Quantity::Date(date) if date.time() == NaiveTime::MIN => date.date().fmt(out),
            Quantity::Date(date) => date.fmt(out),
            Quantity::Time(time) => time.fmt(out),
            Quantity::Infinity => out.write_str("inf"),
        }
    }
}

/// What a quantity is of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Measure {
    /// With its unit, which may be empty.
    Number(String),
    /// With no offset, so in some unknown time zone.
    Date,
    /// A date and time with an offset.
    Instant,
    Time,
}

/// The two ways to write a column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// `1,234.5` and `12/31/2024`.
    American,
    /// `1.234,5` and `31/12/2024`.
    European,
}

pub(super) struct Reading {
    pub quantity: Quantity,
    /// An infinity has none.
    pub measure: Option<Measure>,
}

/// Whether some column could have this text as a quantity.
pub(crate) fn is_quantity(text: &str) -> bool {
    in_either_style(text).is_some()
}

/// What the text is of, if it is a finite quantity.
pub(crate) fn measure_of(text: &str) -> Option<Measure> {
    in_either_style(text)?.measure
}

fn in_either_style(text: &str) -> Option<Reading> {
    read(text, Style::American).or_else(|| read(text, Style::European))
}

pub(super) fn read(text: &str, style: Style) -> Option<Reading> {
    let text = text.trim();
    let finite = |quantity, measure| {
        let measure = Some(measure);
        Some(Reading { quantity, measure })
    };
    if !text.contains(char::is_numeric) && number::accounting_zero(text).is_none() {
        return Some(Reading {
            quantity: infinity(text)?,
            measure: None,
        });
    }
    // A table may have millions of texts, and to try every form on each takes long.
    if starts_with_word(text) {
        return None;
    }
    let is_european = style == Style::European;
    if let Some((number, unit)) = number::with_unit(text, is_european) {
        return finite(Quantity::Number(number), Measure::Number(unit));
    }
    match date::date(text, is_european) {
        Some(date) if date.has_offset => finite(Quantity::Date(date.moment), Measure::Instant),
        Some(date) => finite(Quantity::Date(date.moment), Measure::Date),
        None => finite(Quantity::Time(date::time(text)?), Measure::Time),
    }
}

/// Other than a month or a day of the week.
fn starts_with_word(text: &str) -> bool {
    let is_of_date =
        |start: &str| start.parse::<Month>().is_ok() || start.parse::<Weekday>().is_ok();
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && !text.get(..3).is_some_and(is_of_date)
}

fn infinity(text: &str) -> Option<Quantity> {
    let (word, quantity) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(word) => (word, Quantity::MinusInfinity),
        None => (text.strip_prefix('+').unwrap_or(text), Quantity::Infinity),
    };
    let spellings = ["inf", "infinity", "∞"];
    let is_infinity = spellings
        .iter()
        .any(|known| word.eq_ignore_ascii_case(known));
    is_infinity.then_some(quantity)
}
