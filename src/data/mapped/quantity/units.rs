//! The units that are recognised where no number stands beside them: in a title, as in
//! `weight (kg)` and `weight_kg`, or in a row of their own.

use crate::data::words::words_of;

/// Each unit, in the spellings that mean the same.
const UNITS: &str = "\
    mg, g gram, kg kilogram, t tonne, oz ounce, lb lbs pound, \
    mm, cm, m meter metre, km, inch inche, ft feet, mi mile, m2 m² sqm, m3 m³, sqft, ha, \
    ml, l liter litre, gal gallon, \
    ns, us µs, ms, s sec second, min minute, h hr hrs hour, day, week, month, year, \
    kb, mb, gb, tb, kib, mib, gib, byte, bit, kbps, mbps, hz, khz, mhz, ghz, rpm, \
    c °c degc celsius, f °f degf fahrenheit, k kelvin, deg °, rad, pa, kpa, hpa, bar, psi, \
    v, mv, kv, ma, w, kw, mw, wh, kwh, mwh, j, kj, cal, kcal, m/s, km/h kmh kph, mph, \
    % pct percent, ppm, pcs, usd $, eur €, gbp £, jpy ¥, inr ₹, chf, cny, cad, aud, cent";

/// One spelling for the unit that a text is, with or without brackets.
pub(crate) fn known_unit(text: &str) -> Option<&'static str> {
    let text = text.trim_matches(['(', ')', '[', ']', ' ']).to_lowercase();
    let is_spelt = |spelling: &str| spelling == text || spelling == singular(&text);
    UNITS.split(", ").find(|unit| unit.split(' ').any(is_spelt))
}

/// The unit that a title ends with, after some other word.
pub(crate) fn unit_in_title(title: &str) -> Option<&'static str> {
    if let Some((_, bracketed)) = title.rsplit_once(['(', '[']) {
        return known_unit(bracketed);
    }
    let after_blank = title
        .rsplit_once([' ', '_'])
        .and_then(|(_, last)| known_unit(last));
    match &words_of(title)[..] {
        [_, .., last] if after_blank.is_none() => known_unit(last),
        _ => after_blank,
    }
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
