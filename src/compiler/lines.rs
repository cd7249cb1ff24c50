//! The lines of a spec. Each may end with `\n`, `\r\n` or `\r`, and no result depends on which.

use itertools::Itertools;

/// The characters at which a line, and so a comment, ends.
pub const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The text between the line ends. A line end at the very end is followed by an empty line.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split("\r\n").flat_map(|part| part.split(LINE_ENDS))
}

/// The text up to the first line end.
pub fn first_line(text: &str) -> &str {
    &text[..text.find(LINE_ENDS).unwrap_or(text.len())]
}

/// The text with each line ended by `\n`, as in all that the compiler and the formatter write.
pub fn with_line_feeds(text: &str) -> String {
    lines(text).join("\n")
}
