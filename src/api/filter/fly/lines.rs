//! The lines and words of a text in Flyvy's syntax, as far as they can be told without parsing.

/// Each line with its end, which is `\n`, `\r\n` or `\r`, as it is in the grammar.
pub fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match text.find(['\n', '\r']) {
            Some(end) if text[end..].starts_with("\r\n") => end + 2,
            Some(end) => end + 1,
            None if text.is_empty() => return None,
            None => text.len(),
        };
        let (line, rest) = text.split_at(length);
        text = rest;
        Some(line)
    })
}

/// A line without its comment and padding.
pub fn code(line: &str) -> &str {
    let end = line.find('#').unwrap_or(line.len());
    line[..end].trim()
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_ascii_alphanumeric() && character != '_')
}

/// Empty unless the line's code starts with a word.
pub fn first_word(line: &str) -> &str {
    words(code(line)).next().unwrap_or("")
}
