//! Reads a number with its sign, its groups of digits and its unit: `(1.234,50 €)`, `3 days`.

use super::units;
use crate::diagnostic::limits;
use bigdecimal::BigDecimal;
use itertools::Itertools;
use std::borrow::Cow;

/// Units that touch their number.
const SIGNS: [char; 6] = ['$', '€', '£', '¥', '₹', '%'];

/// The number and its unit, which may be empty.
pub(super) fn with_unit(text: &str, has_decimal_comma: bool) -> Option<(BigDecimal, String)> {
    let text = in_narrow_characters(text);
    if let Some(sign) = accounting_zero(&text) {
        return Some((BigDecimal::from(0), sign.into()));
    }
    let (is_negated_outside, text) = without_minus(&text);
    let (text, word) = without_unit_word(text);
    let bare = text.trim_matches(SIGNS);
    let mut unit: String = text.chars().filter(|sign| SIGNS.contains(sign)).collect();
    unit.push_str(units::singular(word));
    let (is_negated_inside, digits) = without_minus(bare.trim());
    let number = unsigned(digits, has_decimal_comma)?;
    match (is_negated_outside, is_negated_inside) {
        (false, false) => Some((number, unit)),
        (true, true) => None,
        _ => Some((-number, unit)),
    }
}

/// The currency sign of `$ -`, which is how a spreadsheet's accounting format writes zero.
pub(super) fn accounting_zero(text: &str) -> Option<char> {
    let marks = text.chars().filter(|mark| !mark.is_whitespace());
    match marks.collect_tuple()? {
        (sign, '-') | ('-', sign) if sign != '%' && SIGNS.contains(&sign) => Some(sign),
        _ => None,
    }
}

/// A number as JSON writes it, within the limit on digits.
pub(crate) fn decimal(text: &str) -> Option<BigDecimal> {
    let is_plain = text.bytes().all(|byte| b"0123456789+-.eE".contains(&byte));
    if !is_plain || text.len() > limits::DIGITS {
        return None;
    }
    let number: BigDecimal = text.parse().ok()?;
    let is_within_limit = number.fractional_digit_count().unsigned_abs() <= limits::DIGITS as u64;
    is_within_limit.then(|| number.normalized())
}

/// Replaces full-width characters, other blanks and the typographic minus by those of ASCII.
fn in_narrow_characters(text: &str) -> Cow<'_, str> {
    const FULL_WIDTH_OFFSET: u32 = '！' as u32 - '!' as u32;
    if text.is_ascii() {
        return text.into();
    }
    let narrow = |character: char| match character {
        '！'..='～' => char::from((u32::from(character) - FULL_WIDTH_OFFSET) as u8),
        '\u{2212}' => '-',
        '￥' => '¥',
        _ if character.is_whitespace() => ' ',
        _ => character,
    };
    text.chars().map(narrow).collect()
}

/// Whether the text is negated, as in `-5`, `(5)` and `5-`, and the rest of it.
fn without_minus(text: &str) -> (bool, &str) {
    let bracketed = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    match bracketed
        .or(text.strip_prefix('-'))
        .or(text.strip_suffix('-'))
    {
        Some(rest) => (true, rest.trim()),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// `3 kg` as `3` and `kg`. Only a known unit may touch its number.
fn without_unit_word(text: &str) -> (&str, &str) {
    let is_unit = |word: &str| {
        word.starts_with(|first: char| first.is_alphabetic() || first == '°')
            && word
                .chars()
                .all(|part| part.is_alphabetic() || "°/²³".contains(part))
            && !word.eq_ignore_ascii_case("am")
            && !word.eq_ignore_ascii_case("pm")
    };
    match text.rsplit_once(' ') {
        Some((number, word)) if is_unit(word) => (number.trim_end(), word),
        _ => {
            let number = text.trim_end_matches(|last: char| last.is_alphabetic() || last == '°');
            let word = &text[number.len()..];
            // A capital letter makes a code, such as the seat `12C`.
            let is_code = word.len() == 1 && word.starts_with(char::is_uppercase);
            if word.is_empty() || is_code || units::known_unit(word).is_none() {
                return (text, "");
            }
            (number, word)
        }
    }
}

fn unsigned(text: &str, has_decimal_comma: bool) -> Option<BigDecimal> {
    let (point, group_mark) = if has_decimal_comma {
        (',', '.')
    } else {
        ('.', ',')
    };
    let (whole, fraction) = text.split_at(text.find([point, 'e', 'E']).unwrap_or(text.len()));
    // Leading zeros mark a code, such as a postcode.
    if whole.len() > 1 && whole.starts_with('0') {
        return None;
    }
    let groups = whole.split([group_mark, ' ', '\'', '’']).collect_vec();
    let is_grouped_in_threes =
        (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
    let digits = groups.concat();
    let is_whole_number = (groups.len() == 1 || is_grouped_in_threes)
        && digits.bytes().all(|digit| digit.is_ascii_digit());
    let fraction = fraction.replacen(point, ".", 1);
    let (mantissa, _) = fraction.split_once(['e', 'E']).unwrap_or((&fraction, ""));
    if !is_whole_number || mantissa.contains(['+', '-']) {
        return None;
    }
    decimal(&(digits + &fraction))
}
