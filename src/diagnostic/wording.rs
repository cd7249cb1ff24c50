//! Pieces that many messages share: quotations, counts, and the cut after the first few.

use super::Diagnostic;
pub use super::text::{lines_for_terminal, one_line, range_of};

/// One mistake in a program that writes examples shows in every file and row, so only the first few are told.
pub const MESSAGES: usize = 8;

pub fn first_few(mut diagnostics: Vec<Diagnostic>, kind: &str) -> Vec<Diagnostic> {
    if diagnostics.len() > MESSAGES {
        diagnostics.truncate(MESSAGES);
        diagnostics.push(Diagnostic::warning(format!("further {kind} are not shown")));
    }
    diagnostics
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
