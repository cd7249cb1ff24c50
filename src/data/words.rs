//! Names and truth values, in the spellings that programs and spreadsheets give them.

use bigdecimal::BigDecimal;

/// The words for true and false, pair by pair.
pub(crate) const TRUTH_WORDS: [[&str; 2]; 4] =
    [["true", "false"], ["t", "f"], ["yes", "no"], ["y", "n"]];

/// What is left of a name without its case, blanks and punctuation: `Order ID` is `order_id`.
pub(crate) fn loosely(name: &str) -> String {
    name.chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Reads a word for true or false in any case, or a number that is exactly 1 or 0.
pub(crate) fn truth_value(text: &str) -> Option<bool> {
    match text {
        "1" => return Some(true),
        "0" => return Some(false),
        _ => {}
    }
    for [true_word, false_word] in TRUTH_WORDS {
        if text.eq_ignore_ascii_case(true_word) {
            return Some(true);
        }
        if text.eq_ignore_ascii_case(false_word) {
            return Some(false);
        }
    }
    let number = text.replacen(',', ".", 1);
    let rounded: f64 = number.parse().ok()?;
    if rounded != 0.0 && rounded != 1.0 {
        return None;
    }
    // Rounding alone would take `1e-400` for 0.
    let (digits, _) = number
        .parse::<BigDecimal>()
        .ok()?
        .normalized()
        .into_bigint_and_scale();
    let holds = rounded == 1.0;
    (digits == u8::from(holds).into()).then_some(holds)
}

/// The runs of letters in a title or a file's name, in lower case: `minWeight (kg)` has `min`,
/// `weight` and `kg`.
pub(crate) fn words_of(name: &str) -> Vec<String> {
    let mut words: Vec<String> = vec![];
    let mut previous = ' ';
    for character in name.chars() {
        if character.is_alphabetic() {
            let is_hump = previous.is_lowercase() && character.is_uppercase();
            match words.last_mut() {
                Some(word) if previous.is_alphabetic() && !is_hump => {
                    word.extend(character.to_lowercase());
                }
                _ => words.push(character.to_lowercase().collect()),
            }
        }
        previous = character;
    }
    words
}
