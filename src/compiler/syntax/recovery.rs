//! Finds its way in a text that does not parse: where the next item starts, and what kind it is.

use crate::compiler::lines::{LINE_ENDS, first_line};

/// The first words of the items that can declare a name for other items.
const DECLARING_ITEMS: [&str; 7] = [
    "use",
    "define",
    "signature",
    "template",
    "predicate",
    "redundant",
    "restrict",
];
const OTHER_ITEMS: [&str; 17] = [
    "init",
    "transition",
    "invariant",
    "prover",
    "axiom",
    "counterexample",
    "counterexamples",
    "slices",
    "examples",
    "example",
    "columns",
    "read",
    "formula",
    "enable",
    "disable",
    "test",
    "asp",
];

/// Whether the item that `text` starts with could declare a name that other items use.
pub fn may_declare(text: &str) -> bool {
    !OTHER_ITEMS.contains(&first_word(skip_comments(text)))
}

/// The first unindented item after the one that begins at `start` and broke at `failure`.
pub fn resume_point(text: &str, start: usize, failure: usize) -> usize {
    let item = text.len() - skip_comments(&text[start..]).len();
    for (line_end, _) in text[item..].match_indices(LINE_ENDS) {
        let line = item + line_end + 1;
        let word = first_word(&text[line..]);
        if line >= failure && (DECLARING_ITEMS.contains(&word) || OTHER_ITEMS.contains(&word)) {
            return line;
        }
    }
    text.len()
}

/// The word that the text starts with, or else its first character.
pub fn first_token(text: &str) -> &str {
    match first_word(text) {
        "" => &text[..text.chars().next().map_or(0, char::len_utf8)],
        word => word,
    }
}

fn first_word(text: &str) -> &str {
    let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
    &text[..text.find(is_separator).unwrap_or(text.len())]
}

/// The text after the blanks and comments that it starts with.
pub fn skip_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with("//") {
        rest = rest[first_line(rest).len()..].trim_start();
    }
    rest
}
