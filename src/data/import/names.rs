//! Makes names for a spec from titles and the names of files and variables.

use super::tuning::NAME_CHARACTERS;
use crate::diagnostic::wording::one_line;
use crate::logic::print;
use itertools::Itertools;

/// The regular English plurals, each with its singular. The first that fits counts.
const ENDINGS: [(&str, &str); 9] = [
    ("ies", "y"),
    ("sses", "ss"),
    ("xes", "x"),
    ("ches", "ch"),
    ("shes", "sh"),
    ("ss", "ss"),
    ("us", "us"),
    ("is", "is"),
    ("s", ""),
];

pub(super) fn capitalised(name: &str) -> String {
    let mut characters = name.chars();
    let initial = characters.next().into_iter().flat_map(char::to_uppercase);
    initial.chain(characters).collect()
}

/// What one of the things is called.
pub(super) fn singular(things: &str) -> String {
    for (plural, singular) in ENDINGS {
        if let Some(stem) = things.strip_suffix(plural)
            && stem.len() > 1
        {
            return format!("{stem}{singular}");
        }
    }
    things.into()
}

/// The words of a text, joined so that they need no backticks.
pub(super) fn identifier(text: &str) -> String {
    let parts = text.split(|character| !pest::unicode::XID_CONTINUE(character) || character == '_');
    let joined = parts.filter(|word| !word.is_empty()).join("_");
    if joined.is_empty() {
        "_unnamed".into()
    } else if print::name(&joined) == joined {
        joined
    } else {
        format!("_{joined}")
    }
}

/// Whether a spec can hold the text between quotes or backticks.
pub(super) fn is_writable(text: &str) -> bool {
    one_line(text) == text
}

/// Whether it can, and the text is short enough for a name.
pub(super) fn is_brief(text: &str) -> bool {
    text.chars().count() <= NAME_CHARACTERS && is_writable(text)
}
