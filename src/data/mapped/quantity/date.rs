//! Reads dates and times of day: `2025-12-31T23:00+01:00`, `31.12.25`, `Dec 31, 2025`, `5:30 PM`.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime};

const UNAMBIGUOUS: [&str; 13] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d %B %Y",
    "%d-%B-%Y",
    "%d-%B-%y",
    "%B %d, %Y",
    "%B %d %Y",
    "%d %B %y",
    "%A, %B %d, %Y",
    "%A, %d %B %Y",
    "%Y年%m月%d日",
];
const DAY_FIRST: [&str; 4] = ["%d/%m/%Y", "%d-%m-%Y", "%d/%m/%y", "%d.%m.%y"];
const MONTH_FIRST: [&str; 3] = ["%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y"];
/// Excel takes the years 00 to 29 for this century, and 30 to 99 for the last.
const LAST_TWO_DIGIT_YEAR: i32 = 2029;

pub(super) struct Date {
    /// In UTC if it has an offset.
    pub moment: NaiveDateTime,
    pub has_offset: bool,
}

pub(super) fn date(text: &str, has_day_first: bool) -> Option<Date> {
    let by_style: &[&str] = if has_day_first {
        &DAY_FIRST
    } else {
        &MONTH_FIRST
    };
    let mut formats = UNAMBIGUOUS.iter().chain(by_style);
    let (day, rest) = formats.find_map(|format| leading_day(text, format))?;
    let local = |time| Date {
        moment: day.and_time(time),
        has_offset: false,
    };
    if rest.is_empty() {
        return Some(local(NaiveTime::MIN));
    }
    let rest = rest.strip_prefix(['T', ' ', ','])?.trim_start();
    if let Some(time) = time(rest) {
        return Some(local(time));
    }
    let in_iso_form = format!("{day} {}", rest.replace("UTC", "Z"));
    let parse = |format| DateTime::parse_from_str(&in_iso_form, format).ok();
    let instant = parse("%F %T%.f %#z").or_else(|| parse("%F %R %#z"))?;
    Some(Date {
        moment: instant.naive_utc(),
        has_offset: true,
    })
}

pub(super) fn time(text: &str) -> Option<NaiveTime> {
    ["%T%.f", "%R", "%I:%M:%S %p", "%I:%M %p"]
        .iter()
        .find_map(|format| NaiveTime::parse_from_str(text, format).ok())
}

/// The day that a text starts with, and the rest. chrono takes a year of any length, so its digits
/// are counted here.
fn leading_day<'a>(text: &'a str, format: &str) -> Option<(NaiveDate, &'a str)> {
    let (day, rest) = NaiveDate::parse_and_remainder(text, format).ok()?;
    let written = &text[..text.len() - rest.len()];
    let year = day.year();
    if format.contains("%Y") {
        let has_four_digits = year >= 1000 || year >= 0 && written.contains(&format!("{year:04}"));
        return has_four_digits.then_some((day, rest));
    }
    // `1.2.10` is a version.
    let is_version = format.contains('.') && written.len() != "31.12.25".len();
    if is_version || !written.ends_with(&format!("{:02}", year % 100)) {
        return None;
    }
    if year > LAST_TWO_DIGIT_YEAR {
        return Some((day.with_year(year - 100)?, rest));
    }
    Some((day, rest))
}
