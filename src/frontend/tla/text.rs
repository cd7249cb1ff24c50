//! Prepares the text of a module for tree-sitter, so that it sees the layout that SANY sees.
//!
//! What stands before the module or in a comment becomes blank, a tab goes to the next multiple of
//! eight columns, and a line ends with `\n`. Each offset leads back to the text as it is written.

use crate::diagnostic::{Diagnostic, Source, Span, limits};
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

const TAB_COLUMNS: usize = 8;

pub struct Prepared {
    pub text: String,
    source: Arc<Source>,
    /// For each byte of `text`, and for its end, the offset in the source.
    origins: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Within {
    Code,
    Text,
    LineComment,
    /// Comments may be nested.
    Comments(usize),
}

impl Prepared {
    pub fn new(source: &Arc<Source>) -> Result<Prepared, Diagnostic> {
        let Some(start) = module_start(&source.text) else {
            let message = format!(
                "`{}` has no line such as `---- MODULE Name ----`",
                source.name
            );
            return Err(Diagnostic::error(message));
        };
        let mut prepared = Prepared {
            text: String::new(),
            source: Arc::clone(source),
            origins: vec![],
        };
        prepared.fill(start)?;
        prepared.check_nesting()?;
        Ok(prepared)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        let origin = |offset: usize| self.origins[offset.min(self.text.len())];
        Span::new(&self.source, origin(range.start)..origin(range.end))
    }

    fn fill(&mut self, mut offset: usize) -> Result<(), Diagnostic> {
        let source = Arc::clone(&self.source);
        let mut within = Within::Code;
        let mut opened = offset;
        let mut column = 0;
        let mut modules = 0;
        while offset < source.text.len() {
            let rest = &source.text[offset..];
            let (length, after) = token(rest, within);
            let token = &rest[..length];
            if within == Within::Code {
                opened = offset;
                modules += usize::from(is_header(rest));
            }
            let is_code = |within| matches!(within, Within::Code | Within::Text);
            let shown = match token {
                "\n" | "\r" | "\r\n" => "\n".into(),
                "\t" if within != Within::Text => " ".repeat(TAB_COLUMNS - column % TAB_COLUMNS),
                "\u{c}" => " ".into(),
                _ if is_code(within) && is_code(after) => token.into(),
                _ => " ".repeat(token.chars().count()),
            };
            column = if shown == "\n" {
                0
            } else {
                column + shown.chars().count()
            };
            self.origins.extend(shown.bytes().map(|_| offset));
            self.text += &shown;
            offset += length;
            if within == Within::Code && token.starts_with("====") {
                modules -= 1;
                if modules == 0 {
                    break;
                }
            }
            within = after;
        }
        self.origins.push(offset);
        if let Within::Comments(_) = within {
            let span = Span::new(&source, opened..opened + 2);
            return Err(Diagnostic::error("this comment is never closed").at(&span));
        }
        Ok(())
    }

    /// The parser keeps its open lists and proofs in a buffer of a fixed size, and does not check
    /// it. So this counts whatever could be one.
    fn check_nesting(&self) -> Result<(), Diagnostic> {
        let mut bullets: Vec<usize> = vec![];
        let mut levels = BTreeSet::new();
        let mut start = 0;
        for line in self.text.split_inclusive('\n') {
            if let Some(indent) = line.chars().position(|letter| !letter.is_whitespace()) {
                bullets.retain(|&column| column < indent);
            }
            for (column, (offset, _)) in line.char_indices().enumerate() {
                let rest = &line[offset..];
                if ["/\\", "\\/", "∧", "∨"]
                    .iter()
                    .any(|bullet| rest.starts_with(bullet))
                {
                    bullets.push(column);
                }
                levels.extend(proof_level(&self.text, start + offset));
                let (what, most) = match (bullets.len(), levels.len()) {
                    (open, _) if open > limits::JUNCTIONS => ("`/\\` and `\\/`", limits::JUNCTIONS),
                    (_, open) if open > limits::NESTING => ("levels of proof", limits::NESTING),
                    _ => continue,
                };
                let message = format!("more than {most} {what} are open here");
                let span = self.span(start + offset..start + line.len());
                return Err(Diagnostic::error(message).at(&span));
            }
            start += line.len();
        }
        Ok(())
    }
}

/// What tells the level of the proof step at this offset from the others, if it can open one.
fn proof_level(text: &str, offset: usize) -> Option<(&str, usize)> {
    let rest = text[offset..].strip_prefix('<')?;
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    if digits > 0 && rest[digits..].starts_with('>') {
        return Some((&rest[..digits], 0));
    }
    let follows_keyword = || text[..offset].trim_end().ends_with("PROOF");
    (rest.starts_with("+>") || rest.starts_with("*>") && follows_keyword()).then_some(("", offset))
}

/// The length of the next piece of text, and what it leads into.
fn token(rest: &str, within: Within) -> (usize, Within) {
    let mut letters = rest.chars().map(char::len_utf8);
    let first = letters.next().unwrap_or(1);
    let run = |letter| rest.len() - rest.trim_start_matches(letter).len();
    let starts = |prefix| rest.starts_with(prefix);
    match within {
        _ if starts("\n") || starts("\r") => {
            let is_comment = matches!(within, Within::Comments(_));
            let after = if is_comment { within } else { Within::Code };
            (1 + usize::from(starts("\r\n")), after)
        }
        Within::Code if starts("(*") => (2, Within::Comments(1)),
        Within::Code if starts("\\*") => (2, Within::LineComment),
        Within::Code if starts("/\\") => (2, within),
        Within::Code if starts("\"") => (1, Within::Text),
        Within::Code if starts("====") => (run('='), within),
        Within::Code if starts("----") => (run('-'), within),
        Within::Text if starts("\"") => (1, Within::Code),
        Within::Text if starts("\\") => (1 + letters.next().unwrap_or(0), within),
        Within::Comments(depth) if starts("(*") => (2, Within::Comments(depth + 1)),
        Within::Comments(1) if starts("*)") => (2, Within::Code),
        Within::Comments(depth) if starts("*)") => (2, Within::Comments(depth - 1)),
        _ => (first, within),
    }
}

fn is_header(rest: &str) -> bool {
    rest.starts_with("----")
        && rest
            .trim_start_matches('-')
            .trim_start()
            .starts_with("MODULE")
}

/// Where the first module's header starts.
pub fn module_start(text: &str) -> Option<usize> {
    let mut runs = text.match_indices("----").map(|(offset, _)| offset);
    runs.find(|&offset| !text[..offset].ends_with('-') && is_header(&text[offset..]))
}
