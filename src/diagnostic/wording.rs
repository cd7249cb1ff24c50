//! Pieces of messages.

use super::Diagnostic;
use std::ops::Range;

/// One mistake in a program that writes examples shows in every file and row, so only the first few are told.
pub const MESSAGES: usize = 8;

pub fn first_few(mut diagnostics: Vec<Diagnostic>, kind: &str) -> Vec<Diagnostic> {
    if diagnostics.len() > MESSAGES {
        diagnostics.truncate(MESSAGES);
        diagnostics.push(Diagnostic::warning(format!("further {kind} are not shown")));
    }
    diagnostics
}

/// Where `part`, a slice of `text`, lies in it.
pub fn range_of(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr() as usize - text.as_ptr() as usize;
    start..start + part.len()
}

/// A piece of input between backticks, cut to a length that suits a message.
pub fn quoted(text: &str) -> String {
    const CHARACTERS: usize = 60;
    let shown: String = text.chars().take(CHARACTERS).collect();
    let cut = if shown.len() < text.len() { "..." } else { "" };
    format!("`{}{cut}`", one_line(&shown))
}

/// `1 cell`, `2 cells`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Escapes whatever could end a comment or steer a terminal.
pub fn one_line(text: &str) -> String {
    let mut line = String::new();
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{2028}' | '\u{2029}') {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}
