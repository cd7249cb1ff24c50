//! The style of a column whose own cells fit both: what the user states, or else what the other
//! columns and the delimiter show. Where those disagree or say nothing, it is not known.

use super::reading::{Measure, Style, read};
use crate::data::mapped::dialect::Dialect;
use crate::data::mapped::value::Value;
use std::borrow::Cow;

/// How many of a column's different values are asked for its style.
const VALUES_ASKED: usize = 200;

/// What is known of a file's style apart from the cells of one column.
#[derive(Clone, Copy, Default)]
pub(crate) struct Notation {
    delimiter: Option<u8>,
    numbers: Evidence,
    dates: Evidence,
}

/// For the style of numbers, or for that of dates.
#[derive(Clone, Copy, Default)]
struct Evidence {
    stated: Option<Style>,
    /// Whether some column fits only this style.
    has_american: bool,
    has_european: bool,
}

impl Evidence {
    fn stated(is_european: Option<bool>) -> Evidence {
        let style = |is_european| match is_european {
            true => Style::European,
            false => Style::American,
        };
        Evidence {
            stated: is_european.map(style),
            ..Evidence::default()
        }
    }

    fn add(&mut self, style: Style) {
        match style {
            Style::American => self.has_american = true,
            Style::European => self.has_european = true,
        }
    }

    fn joined(self, other: Evidence) -> Evidence {
        Evidence {
            stated: self.stated,
            has_american: self.has_american || other.has_american,
            has_european: self.has_european || other.has_european,
        }
    }

    fn style(self) -> Option<Style> {
        match (self.stated, self.has_american, self.has_european) {
            (None, true, false) => Some(Style::American),
            (None, false, true) => Some(Style::European),
            (stated, ..) => stated,
        }
    }
}

impl Notation {
    pub fn of_table(dialect: &Dialect, delimiter: u8) -> Notation {
        Notation {
            delimiter: Some(delimiter),
            numbers: Evidence::stated(dialect.has_decimal_comma),
            dates: Evidence::stated(dialect.has_day_first),
        }
    }

    /// That of two files of one table.
    pub fn joined(self, other: Notation) -> Notation {
        let is_one_delimiter = self.delimiter == other.delimiter;
        Notation {
            delimiter: if is_one_delimiter {
                self.delimiter
            } else {
                None
            },
            numbers: self.numbers.joined(other.numbers),
            dates: self.dates.joined(other.dates),
        }
    }

    /// Takes note if the values of a column are quantities in just one style.
    pub fn learn<'a>(&mut self, values: impl Iterator<Item = &'a Value>) {
        let texts: Vec<Cow<str>> = values.take(VALUES_ASKED).map(Value::name).collect();
        let fits = |style| texts.iter().all(|text| read(text, style).is_some());
        let style = match (fits(Style::American), fits(Style::European)) {
            (true, false) => Style::American,
            (false, true) => Style::European,
            _ => return,
        };
        match texts.iter().find_map(|text| read(text, style)?.measure) {
            Some(Measure::Number(_)) => self.numbers.add(style),
            Some(Measure::Date | Measure::Instant) => self.dates.add(style),
            Some(Measure::Time) | None => {}
        }
    }

    /// The style of a column that can be read in both, if it is known.
    pub(super) fn style(&self, measure: Option<&Measure>, texts: &[Cow<str>]) -> Option<Style> {
        if !matches!(measure, Some(Measure::Number(_))) {
            return self.dates.style();
        }
        let mut numbers = self.numbers;
        // If every cell is like `1.234`, none is a small whole number beside thousands.
        let has_point = |text: &Cow<str>| text.contains('.') || !text.contains(char::is_numeric);
        let suggests_point = match self.delimiter {
            // Where the decimal mark is a comma, programs put semicolons between the cells.
            Some(b',') => true,
            Some(b';') => false,
            _ => texts.iter().all(has_point),
        };
        if suggests_point {
            numbers.add(Style::American);
        }
        numbers.style()
    }
}
