//! The units that are recognised where no number stands beside them: in a title, as in
//! `weight (kg)` and `weight_kg`, or in a row of their own.

use crate::data::words::words_of;

/// Each unit, in the spellings that mean the same.
const UNITS: &str = "\
    mg milligram, g gram, kg kilogram kilo, t tonne, ton, oz ounce, lb lbs pound, \
    mm millimeter millimetre, cm centimeter centimetre, m meter metre, km kilometer kilometre, \
    inch inche, ft feet, yd yard, mi mile, m2 m² sqm, km2 km² sqkm, m3 m³, sqft, ha, acre, \
    ml, cl, l liter litre, gal gallon, \
    ns nano nanosecond, us µs micro microsecond, ms milli millisecond msec, s sec second, \
    min minute, h hr hrs hour, day, week, month, year yr yrs, \
    kb, mb, gb, tb, kib, mib, gib, byte, bit, kbps, mbps, hz, khz, mhz, ghz, rpm, \
    c °c degc celsius, f °f degf fahrenheit, k kelvin, deg °, rad, pa, kpa, hpa, bar, psi, \
    v, mv, kv, ma, w, kw, mw, wh, kwh, mwh, j, kj, cal, kcal, m/s, km/h kmh kph, mph, \
    % pct percent, ppm, pcs, usd $ dollar, eur € euro, gbp £, jpy ¥ yen, inr ₹, chf, cny, cad, \
    aud, sek, nok, dkk, pln, brl, mxn, cent";
/// Units that more often mean something else at the start of a title.
const OTHER_WORDS: [&str; 7] = ["min", "second", "sec", "bar", "us", "mi", "ma"];

/// One spelling for the unit that a text is, with or without brackets.
pub(super) fn known_unit(text: &str) -> Option<&'static str> {
    let text = text.trim_matches(['(', ')', '[', ']', ' ']).to_lowercase();
    let is_spelt = |spelling: &str| spelling == text || spelling == singular(&text);
    UNITS.split(", ").find(|unit| unit.split(' ').any(is_spelt))
}

/// The unit that a text is: a known one, or whatever stands between square brackets.
pub(crate) fn stated_unit(text: &str) -> Option<String> {
    let bracketed = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    known_unit(text).or(bracketed).map(String::from)
}

/// The unit that a title ends with, as `weight (kg)` does, or else starts with, as `days_open` does.
pub(crate) fn unit_in_title(title: &str) -> Option<String> {
    if let Some(bracket) = title.rfind(['(', '[']) {
        return stated_unit(&title[bracket..]);
    }
    let words = words_of(title);
    let after_blank = title.rsplit_once([' ', '_']).map(|(_, last)| last);
    let last_word = words.iter().skip(1).next_back().map(String::as_str);
    let is_clear = |word: &&str| word.len() > 1 && !OTHER_WORDS.contains(word);
    let first_word = words.first().map(String::as_str).filter(is_clear);
    let mut candidates = [after_blank, last_word, first_word].into_iter().flatten();
    candidates.find_map(known_unit).map(String::from)
}

/// `days` is `day`, but `ms` is not `m`.
pub(super) fn singular(unit: &str) -> &str {
    match unit.strip_suffix('s') {
        Some(stem) if stem.len() >= 3 && stem.bytes().all(|letter| letter.is_ascii_lowercase()) => {
            stem
        }
        _ => unit,
    }
}
