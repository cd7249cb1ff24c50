//! Numbers, dates and times, in the spellings of programs and spreadsheets.

use super::value::{Kind, Value};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::diagnostic::wording::quoted;
use bigdecimal::BigDecimal;
use chrono::{DateTime, Datelike, Month, NaiveDate, NaiveDateTime, NaiveTime};
use itertools::Itertools;
use std::fmt;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Quantity {
    Number(BigDecimal),
    /// In UTC if it had an offset. A bare date is its midnight.
    Date(NaiveDateTime),
    Time(NaiveTime),
}

impl Quantity {
    pub fn is_integer(&self) -> bool {
        matches!(self, Quantity::Number(number) if number.is_integer())
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Quantity::Number(number) => number.write_plain_string(out),
            Quantity::Date(date) if date.time() == NaiveTime::MIN => date.date().fmt(out),
            Quantity::Date(date) => date.fmt(out),
            Quantity::Time(time) => time.fmt(out),
        }
    }
}

/// Whether some column could have this text as a quantity.
pub(crate) fn is_quantity(text: &str) -> bool {
    parse(text, false).or_else(|| parse(text, true)).is_some()
}

/// Reads a column. All of it is in one of two styles: `1,234.5` and `12/31/2024`, or `1.234,5` and `31/12/2024`.
pub(crate) fn column(cells: &[&Value]) -> Result<Vec<Quantity>, Diagnostic> {
    let texts = cells.iter().map(|cell| cell.name()).collect_vec();
    let read = |european| {
        texts
            .iter()
            .map_while(|text| parse(text, european))
            .collect_vec()
    };
    let (american, european) = (read(false), read(true));
    let at = |place: usize, what: String| {
        Diagnostic::error(format!("{} {what}", quoted(&texts[place]))).at(&cells[place].span)
    };
    let furthest = american.len().max(european.len());
    if furthest < cells.len() {
        let is_other_style = is_quantity(&texts[furthest]);
        let what = if is_other_style {
            "is not written like the cells above it"
        } else {
            "is not a number or a date"
        };
        return Err(at(furthest, what.into()));
    }
    let differing = american
        .iter()
        .zip(&european)
        .position(|(a, b)| a != b)
        .filter(|_| american.len() == european.len());
    if let Some(place) = differing {
        // A decimal comma goes with semicolons, and hardly ever with commas between the cells.
        let is_point = match cells[place].kind {
            Kind::Cell(_, b';') => false,
            Kind::Cell(_, b',') => true,
            _ => !texts.iter().any(|text| text.contains(',')),
        };
        let (one, other) = (&american[place], &european[place]);
        if !(is_point && matches!(one, Quantity::Number(_))) {
            let error = at(
                place,
                format!("may be {one} or {other}, and nothing in its column tells which"),
            );
            return Err(error
                .note("write dates as 2024-12-31, and numbers as 1234.5 in a file with commas"));
        }
    }
    let quantities = if american.len() == cells.len() {
        american
    } else {
        european
    };
    let measure = |place: usize| match quantities[place] {
        Quantity::Number(_) => (0, split_unit(&texts[place]).1),
        Quantity::Date(_) => (1, String::new()),
        Quantity::Time(_) => (2, String::new()),
    };
    let first = (!cells.is_empty()).then(|| measure(0));
    match (1..cells.len()).find(|&place| Some(measure(place)) != first) {
        Some(place) => Err(at(
            place,
            format!("cannot be compared with {}", quoted(&texts[0])),
        )),
        None => Ok(quantities),
    }
}

fn parse(text: &str, european: bool) -> Option<Quantity> {
    // A table may have millions of texts, and to try every form on each takes long.
    let starts_as_word = text.starts_with(|first: char| first.is_ascii_alphabetic());
    let starts_as_month = || {
        text.get(..3)
            .is_some_and(|start| start.parse::<Month>().is_ok())
    };
    if !text.contains(char::is_numeric) || starts_as_word && !starts_as_month() {
        return None;
    }
    let number = number(&split_unit(text).0, european).map(Quantity::Number);
    number
        .or_else(|| date(text, european).map(Quantity::Date))
        .or_else(|| time(text).map(Quantity::Time))
}

/// `-$5`, `12%` and `3 kg` without their units, and the units.
fn split_unit(text: &str) -> (String, String) {
    let is_unit = |word: &str| {
        word.chars().all(char::is_alphabetic) && !["AM", "PM"].contains(&&*word.to_uppercase())
    };
    let (text, word) = text
        .rsplit_once(' ')
        .filter(|(_, word)| is_unit(word))
        .unwrap_or((text, ""));
    if text.is_ascii() && !text.contains(['$', '%']) {
        return (text.into(), word.into());
    }
    let plain = |character| {
        if character == '\u{2212}' {
            '-'
        } else {
            character
        }
    };
    let (signs, rest): (String, String) = text
        .nfkc()
        .map(plain)
        .partition(|&sign| "$€£¥₹%".contains(sign));
    (rest, signs + word)
}

fn number(text: &str, european: bool) -> Option<BigDecimal> {
    let text = text.trim();
    let bracketed = text
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'));
    let negated = bracketed
        .or(text.strip_prefix('-'))
        .or(text.strip_suffix('-'));
    let text = negated.unwrap_or(text.strip_prefix('+').unwrap_or(text));
    let (point, mark) = if european { (',', '.') } else { ('.', ',') };
    let (whole, fraction) = text.split_at(text.find([point, 'e', 'E']).unwrap_or(text.len()));
    let groups = whole.split([mark, ' ', '\'', '’']).collect_vec();
    let is_grouped =
        (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
    // Leading zeros mark a code, such as a postcode.
    let is_code = whole.len() > 1 && whole.starts_with('0');
    let digits = groups.concat();
    if is_code
        || (groups.len() > 1 && !is_grouped)
        || !digits.bytes().all(|digit| digit.is_ascii_digit())
    {
        return None;
    }
    decimal(&format!(
        "{}{digits}{}",
        if negated.is_some() { "-" } else { "" },
        fraction.replacen(point, ".", 1)
    ))
}

/// A number as JSON writes it, within the limit on digits.
pub(super) fn decimal(text: &str) -> Option<BigDecimal> {
    let is_plain =
        text.len() <= limits::DIGITS && text.bytes().all(|byte| b"0123456789+-.eE".contains(&byte));
    let number: BigDecimal = is_plain.then(|| text.parse().ok())??;
    (number.fractional_digit_count().unsigned_abs() <= limits::DIGITS as u64)
        .then(|| number.normalized())
}

fn date(text: &str, european: bool) -> Option<NaiveDateTime> {
    const FORMATS: &str =
        "%Y-%m-%d|%Y/%m/%d|%Y.%m.%d|%d.%m.%Y|%d %B %Y|%d-%B-%Y|%d-%B-%y|%B %d, %Y|%B %d %Y";
    let either = if european {
        "%d/%m/%Y|%d-%m-%Y|%d/%m/%y"
    } else {
        "%m/%d/%Y|%m-%d-%Y|%m/%d/%y"
    };
    let day = |format| {
        NaiveDate::parse_and_remainder(text, format)
            .ok()
            .filter(|(day, _)| day.year() >= 1000)
    };
    let (day, rest) = FORMATS.split('|').chain(either.split('|')).find_map(day)?;
    if rest.is_empty() {
        return Some(day.into());
    }
    let rest = rest.strip_prefix(['T', ' ', ','])?.trim_start();
    let zoned = |format| {
        DateTime::parse_from_str(&format!("{day} {}", rest.replace("UTC", "Z")), format).ok()
    };
    let zoned = || {
        ["%F %T%.f %#z", "%F %R %#z"]
            .into_iter()
            .find_map(zoned)
            .map(|instant| instant.naive_utc())
    };
    time(rest).map(|time| day.and_time(time)).or_else(zoned)
}

fn time(text: &str) -> Option<NaiveTime> {
    ["%T%.f", "%R", "%I:%M:%S %p", "%I:%M %p"]
        .iter()
        .find_map(|format| NaiveTime::parse_from_str(text, format).ok())
}
