//! Decides whether a column that is no key or reference has truth values, quantities or text.
//!
//! All of its values must fit. Where a few do not, it is text, and a warning names the first.

use super::column::{Column, Type};
use crate::data::mapped::quantity::{self, Measure, Misfit, Quantities, Quantity};
use crate::data::mapped::value::Value;
use crate::data::words::{TRUTH_WORDS, truth_value};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::quoted;
use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

/// Gives the column its type. It fails if the values can be read in two ways.
pub(super) fn classify(
    column: &mut Column,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    column.kind = Type::Text;
    if has_truth_words(column) {
        make_boolean(column);
        return Ok(());
    }
    let texts = column.texts();
    let is_code = column.is_code() || has_leading_zeros(column);
    match quantity::read_column(&texts, column.table.notation) {
        Ok(quantities) if is_zero_and_one(column, &quantities) => make_boolean(column),
        _ if is_code => {}
        Ok(Quantities { values, measure }) => {
            if let Some(measure) = measure {
                column.quantities = column.renumber(values);
                column.names = vec![];
                column.kind = Type::Quantity(measure);
            }
        }
        Err(Misfit::Ambiguous(error)) => return Err(error),
        Err(Misfit::Text { place, cause }) if column.is_mostly_numeric() => {
            let text = texts[place];
            let message = format!("{} is read as text, because {cause}", quoted(column.title));
            let mut warning = Diagnostic::warning(message).at(&text.span);
            if !quantity::is_quantity(&text.name()) {
                warning =
                    warning.note("if it stands for no value, import with `--empty` and its text");
            }
            if truth_value(&text.name()).is_none() {
                warnings.push(warning);
            }
        }
        Err(Misfit::Text { .. }) => {}
    }
    if column.kind == Type::Text
        && let Some(warning) = near_twin(column)
    {
        warnings.push(warning);
    }
    Ok(())
}

fn make_boolean(column: &mut Column) {
    let truths = column
        .texts()
        .iter()
        .map(|text| truth_value(&text.name()))
        .collect();
    column.renumber::<Option<bool>>(truths);
    column.names = vec![];
    column.kind = Type::Boolean;
}

/// Single letters count only as a pair such as `y` and `n`, since they are often codes.
fn has_truth_words(column: &Column) -> bool {
    let pair_of = |name: &str| {
        let has_name = |pair: &[&str; 2]| pair.iter().any(|word| name.eq_ignore_ascii_case(word));
        TRUTH_WORDS.iter().position(has_name)
    };
    let names = || column.names.iter();
    if !names().all(|name| pair_of(name).is_some()) {
        return false;
    }
    let is_spelt_out = names().all(|name| name.len() > 1);
    // `t` goes with `true`, and `y` with `yes`.
    let is_of_one_family = names()
        .map(|name| pair_of(name).map(|pair| pair / 2))
        .all_equal();
    let has_both = !names().map(|name| truth_value(name)).all_equal();
    is_spelt_out || is_of_one_family && has_both
}

fn is_zero_and_one(column: &Column, quantities: &Quantities) -> bool {
    let [zero, one] = [0, 1].map(|number| Quantity::Number(number.into()));
    let agrees = |(text, value): (&Value, &Quantity)| match truth_value(&text.name()) {
        Some(true) => *value == one,
        Some(false) => *value == zero,
        None => false,
    };
    quantities.measure == Some(Measure::Number(String::new()))
        && column
            .texts()
            .into_iter()
            .zip(&quantities.values)
            .all(agrees)
        && !quantities.values.iter().all_equal()
}

/// As postcodes have.
fn has_leading_zeros(column: &Column) -> bool {
    let is_padded = |name: &str| {
        name.len() > 1 && name.starts_with('0') && name.bytes().all(|digit| digit.is_ascii_digit())
    };
    column.names.iter().any(|name| is_padded(name))
}

/// A warning about a value that is probably a misspelling of another.
fn near_twin(column: &Column) -> Option<Diagnostic> {
    let values = 0..column.names.len();
    let twin = values
        .duplicates_by(|&value| folded(&column.names[value]))
        .next()?;
    let message = format!(
        "{} differs from another value of its column only in case, width, blanks or a final point",
        quoted(&column.names[twin])
    );
    let warning = Diagnostic::warning(message).at(&column.first_cell(twin).span);
    Some(warning.note("they count as two values"))
}

fn folded(text: &str) -> String {
    let text = text.trim().trim_end_matches('.');
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfkc().collect::<String>().to_lowercase()
    }
}
