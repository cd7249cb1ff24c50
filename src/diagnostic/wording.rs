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

/// An estimate, rounded up to two digits that count: `7`, `1,300`, `2.5e14`.
pub fn roughly(number: f64) -> String {
    if number >= 1e12 {
        return format!("{number:.1e}");
    }
    let whole = number.ceil() as u64;
    let unit = 10_u64.pow(whole.max(10).ilog10() - 1);
    let digits = (whole.div_ceil(unit) * unit).to_string();
    let groups = digits.as_bytes().rchunks(3).rev();
    groups
        .map(String::from_utf8_lossy)
        .collect::<Vec<_>>()
        .join(",")
}
