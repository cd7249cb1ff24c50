//! Keeps raw ASP to plain rules, so that a spec can run no code and read no file.

use crate::compiler::asp::{Listing, Statement, print, read};
use crate::diagnostic::limits::{ASP_TERM, NESTING};
use crate::diagnostic::{Diagnostic, Span};

const ALLOWED_DIRECTIVES: [&str; 9] = [
    "count", "sum", "min", "max", "true", "false", "inf", "sup", "defined",
];

pub fn check(block: &Span, errors: &mut Vec<Diagnostic>) {
    errors.extend(scan(block, &[]).err());
}

/// A whole program from a file, ready for clingo.
pub fn program(text: &Span) -> Result<Listing, Diagnostic> {
    scan(text, &["show", "const", "external", "program"])?;
    Ok(print(&[Statement::Raw(text.clone())]).guarded())
}

/// The limits on size come first, because they keep the parsers within their stacks.
pub fn scan(block: &Span, directives: &[&str]) -> Result<(), Diagnostic> {
    let text = block.text();
    let span = |start: usize, length: usize| {
        Span::new(
            &block.source,
            block.range.start + start..block.range.start + start + length,
        )
    };
    let mut last = None;
    let (mut position, mut open, mut operators) = (0, vec![], 0);
    while let Some(letter) = text[position..].chars().next() {
        let rest = &text[position..];
        let mut length = letter.len_utf8();
        let refusal = match letter {
            '%' => {
                length = rest.find('\n').unwrap_or(rest.len());
                rest.starts_with("%*")
                    .then(|| "raw ASP has no block comments; start each line with `% `".into())
            }
            '"' => {
                let string = string_length(rest);
                length = string.unwrap_or(1);
                string
                    .is_none()
                    .then(|| "this string is not closed, or has an unknown escape".into())
            }
            '#' => {
                length += rest[1..]
                    .find(|letter: char| !letter.is_ascii_alphabetic())
                    .unwrap_or(rest.len() - 1);
                let allowed = ALLOWED_DIRECTIVES
                    .iter()
                    .chain(directives)
                    .any(|word| *word == &rest[1..length]);
                (!allowed).then(|| format!("`{}` is not allowed in raw ASP", &rest[..length]))
            }
            ':' if rest.starts_with(":~") => {
                Some("weak constraints are not allowed in raw ASP".into())
            }
            '@' => Some("raw ASP cannot call external functions".into()),
            '0'..='9' | 'a'..='z' | 'A'..='Z' | '_' | '\'' => {
                length = rest
                    .find(|it: char| !it.is_ascii_alphanumeric() && !"_'".contains(it))
                    .unwrap_or(rest.len());
                is_too_large(&rest[..length])
                    .then(|| "this number is too large for 32-bit integers".into())
            }
            '{' if open.contains(&'{') => Some("aggregates cannot be nested".into()),
            '(' | '{' => {
                open.push(letter);
                (open.len() > NESTING)
                    .then(|| format!("brackets are nested more than {NESTING} deep"))
            }
            ')' | '}' => open.pop().and(None),
            ',' | ';' | '.' if open.last() != Some(&'(') && !rest.starts_with("..") => {
                operators = 0;
                None
            }
            '+' | '-' | '*' | '/' | '\\' | '^' | '?' | '&' | '~' | '|' | '.' => {
                length += usize::from(rest.starts_with("..") || rest.starts_with("**"));
                operators += 1;
                (operators > ASP_TERM)
                    .then(|| format!("this term has more than {ASP_TERM} operators"))
            }
            _ => None,
        };
        let refusal = refusal.or_else(|| {
            rest[..length]
                .contains('\0')
                .then(|| "raw ASP cannot hold a NUL".into())
        });
        if let Some(message) = refusal {
            return Err(Diagnostic::error(message).at(&span(position, length)));
        }
        if letter != '%' && !letter.is_whitespace() {
            last = Some((position, letter));
        }
        position += length;
    }
    if let Some((position, letter)) = last.filter(|(_, letter)| *letter != '.') {
        return Err(Diagnostic::error("this ASP rule does not end with `.`")
            .at(&span(position, letter.len_utf8())));
    }
    read::statements(text)
        .map(drop)
        .map_err(|offset| Diagnostic::error("syntax error in raw ASP").at(&span(offset, 0)))
}

fn is_too_large(word: &str) -> bool {
    let prefixed = |(prefix, radix)| Some(i32::from_str_radix(word.strip_prefix(prefix)?, radix));
    let number = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(prefixed)
        .unwrap_or(word.parse());
    number.is_err_and(|error| *error.kind() == std::num::IntErrorKind::PosOverflow)
}

/// The length of the string at the start of `text`, as clingo reads it.
fn string_length(text: &str) -> Option<usize> {
    let mut letters = text.char_indices().skip(1);
    loop {
        match letters.next()? {
            (end, '"') => return Some(end + 1),
            (_, '\n') => return None,
            (_, '\\') => drop(
                letters
                    .next()
                    .filter(|(_, escaped)| matches!(escaped, '"' | '\\' | 'n'))?,
            ),
            _ => {}
        }
    }
}
