//! Keeps raw ASP to plain rules, so that a spec can run no code and read no file.

use crate::base::diagnostic::{Diagnostic, Span};

const ALLOWED_DIRECTIVES: [&str; 9] = ["count", "sum", "min", "max", "true", "false", "inf", "sup", "defined"];

pub fn check(block: &Span, errors: &mut Vec<Diagnostic>) {
    let text = block.text();
    let span = |start: usize, length: usize| {
        Span::new(&block.source, block.range.start + start..block.range.start + start + length)
    };
    let mut last = None;
    let mut position = 0;
    while let Some(letter) = text[position..].chars().next() {
        let rest = &text[position..];
        let mut length = letter.len_utf8();
        let refusal = match letter {
            '%' => {
                length = rest.find('\n').unwrap_or(rest.len());
                rest.starts_with("%*").then(|| "raw ASP has no block comments; start each line with `% `".into())
            }
            '"' => {
                let string = string_length(rest);
                length = string.unwrap_or(1);
                string.is_none().then(|| "this string is not closed, or has an unknown escape".into())
            }
            '#' => {
                length += rest[1..].find(|letter: char| !letter.is_ascii_alphabetic()).unwrap_or(rest.len() - 1);
                let allowed = ALLOWED_DIRECTIVES.contains(&&rest[1..length]);
                (!allowed).then(|| format!("`{}` is not allowed in raw ASP", &rest[..length]))
            }
            ':' if rest.starts_with(":~") => Some("weak constraints are not allowed in raw ASP".into()),
            '@' => Some("raw ASP cannot call external functions".into()),
            _ => None,
        };
        let refusal = refusal.or_else(|| rest[..length].contains('\0').then(|| "raw ASP cannot hold a NUL".into()));
        if let Some(message) = refusal {
            return errors.push(Diagnostic::error(message).at(&span(position, length)));
        }
        if letter != '%' && !letter.is_whitespace() {
            last = Some((position, letter));
        }
        position += length;
    }
    if let Some((position, letter)) = last.filter(|(_, letter)| *letter != '.') {
        errors.push(Diagnostic::error("this ASP rule does not end with `.`").at(&span(position, letter.len_utf8())));
    }
}

/// The length of the string at the start of `text`, as clingo reads it.
fn string_length(text: &str) -> Option<usize> {
    let mut letters = text.char_indices().skip(1);
    loop {
        match letters.next()? {
            (end, '"') => return Some(end + 1),
            (_, '\n') => return None,
            (_, '\\') => drop(letters.next().filter(|(_, escaped)| matches!(escaped, '"' | '\\' | 'n'))?),
            _ => {}
        }
    }
}
