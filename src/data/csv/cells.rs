//! Cuts a line into cells. Each is a slice of the line, so that a message can point at it.
//!
//! The `csv` crate cannot do this: it cuts `vote(N1,V1)` at the comma, and takes no quote after padding.

const DELIMITERS: [u8; 4] = *b",;\t|";

/// The first delimiter outside quotes and parentheses.
pub(super) fn delimiter(header: &str) -> u8 {
    let end = end_of_cell(header, |byte| DELIMITERS.contains(&byte));
    header.as_bytes().get(end).copied().unwrap_or(b',')
}

/// The cells without their quotes and padding.
pub(super) fn split(line: &str, delimiter: u8) -> impl Iterator<Item = &str> {
    cut(line, move |text| {
        end_of_cell(text, |byte| byte == delimiter)
    })
}

/// Like `split`, for a row. That may hold free text, whose parentheses and inner quotes need not match.
pub(super) fn of_row(row: &str, delimiter: u8) -> impl Iterator<Item = &str> {
    cut(row, move |text| end_of_text(text, delimiter))
}

/// Up to the first line break outside a quoted cell.
pub(super) fn row(text: &str, delimiter: u8) -> &str {
    let mut end = end_of_text(text, delimiter);
    while text.as_bytes().get(end) == Some(&delimiter) {
        end += 1 + end_of_text(&text[end + 1..], delimiter);
    }
    &text[..end]
}

fn end_of_text(text: &str, delimiter: u8) -> usize {
    let bytes = text.as_bytes();
    let ends = |at: usize| {
        bytes
            .get(at)
            .is_none_or(|&byte| byte == delimiter || byte == b'\n')
    };
    let mut start = text.len() - text.trim_start_matches(' ').len();
    // A doubled quote closes one run and opens the next.
    while let Some(length) = text[start..]
        .strip_prefix('"')
        .and_then(|inside| inside.find('"'))
    {
        start += length + 2;
    }
    (start..).find(|&at| ends(at)).unwrap_or(text.len())
}

fn cut(line: &str, end_of_cell: impl Fn(&str) -> usize) -> impl Iterator<Item = &str> {
    let mut rest = Some(line);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = end_of_cell(text);
        rest = text.get(end + 1..);
        Some(unquote(text[..end].trim()))
    })
}

/// Whether the line is a comment, Excel's `sep=;`, or has only empty cells.
pub(super) fn is_blank(line: &str) -> bool {
    let line = line.trim();
    // Without the space, a row that starts with a spreadsheet's `#N/A` would be lost.
    line.trim_start_matches('"').starts_with("# ")
        || line == "#"
        || matches!(
            line.as_bytes(),
            [b's', b'e', b'p', b'='] | [b's', b'e', b'p', b'=', b',' | b';' | b'|']
        )
        || line
            .bytes()
            .all(|byte| DELIMITERS.contains(&byte) || b" \"\x1A".contains(&byte))
}

/// A delimiter between parentheses ends no cell, so `vote(N1,V1)` needs no quotes.
fn end_of_cell(text: &str, is_delimiter: impl Fn(u8) -> bool) -> usize {
    let (mut in_quotes, mut depth) = (false, 0_usize);
    let ends = |byte: u8| {
        match byte {
            b'"' => in_quotes = !in_quotes,
            b'(' if !in_quotes => depth += 1,
            b')' if !in_quotes => depth = depth.saturating_sub(1),
            _ => {}
        }
        !in_quotes && depth == 0 && is_delimiter(byte)
    };
    text.bytes().position(ends).unwrap_or(text.len())
}

fn unquote(cell: &str) -> &str {
    let inside = |quote: char| cell.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).map_or(cell, str::trim)
}
