//! Between the compiler's byte offsets and the protocol's lines and columns. Any position gives an
//! offset at which the text can be cut.

use crate::diagnostic::{Source, Span};
use gen_lsp_types as lsp;
use line_index::{LineCol, LineIndex, TextSize, WideEncoding, WideLineCol};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// The units in which columns are counted.
#[derive(Clone, Copy, Default)]
pub enum Encoding {
    Utf8,
    /// The one that every client knows.
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn named(name: &str) -> Option<Encoding> {
        let all = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32];
        all.into_iter().find(|encoding| encoding.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
            Encoding::Utf32 => "utf-32",
        }
    }

    /// `None` if columns are bytes.
    fn wide(self) -> Option<WideEncoding> {
        match self {
            Encoding::Utf8 => None,
            Encoding::Utf16 => Some(WideEncoding::Utf16),
            Encoding::Utf32 => Some(WideEncoding::Utf32),
        }
    }
}

#[derive(Default)]
pub struct Positions {
    encoding: Encoding,
    /// By the name of a file, its text that was last asked about.
    indexed: RefCell<HashMap<String, IndexedText>>,
}

struct IndexedText {
    source: Arc<Source>,
    lines: Rc<LineIndex>,
}

impl Positions {
    pub fn new(encoding: Encoding) -> Positions {
        let indexed = RefCell::default();
        Positions { encoding, indexed }
    }

    pub fn range(&self, span: &Span) -> lsp::Range {
        let lines = self.lines(&span.source);
        lsp::Range {
            start: self.position(&lines, span.range.start),
            end: self.position(&lines, span.range.end),
        }
    }

    fn position(&self, lines: &LineIndex, offset: usize) -> lsp::Position {
        let in_bytes = lines.line_col(TextSize::new(offset as u32));
        let wide = self.encoding.wide();
        let in_units = wide.and_then(|encoding| lines.to_wide(encoding, in_bytes));
        lsp::Position {
            line: in_bytes.line,
            character: in_units.map_or(in_bytes.col, |place| place.col),
        }
    }

    /// A position past the end of a line is its end, and one inside a character is its start.
    pub fn offset(&self, source: &Arc<Source>, position: lsp::Position) -> usize {
        let lines = self.lines(source);
        let Some(range) = lines.line(position.line) else {
            return source.text.len();
        };
        let text = source.text[range].trim_end_matches('\n');
        let line = position.line;
        let col = position.character;
        let in_bytes = match self.encoding.wide() {
            Some(encoding) => lines.to_utf8(encoding, WideLineCol { line, col }),
            None => Some(LineCol { line, col }),
        };
        let mut column = in_bytes.map_or(text.len(), |place| text.len().min(place.col as usize));
        while !text.is_char_boundary(column) {
            column -= 1;
        }
        usize::from(range.start()) + column
    }

    fn lines(&self, source: &Arc<Source>) -> Rc<LineIndex> {
        let mut indexed = self.indexed.borrow_mut();
        if let Some(known) = indexed.get(&source.name)
            && Arc::ptr_eq(&known.source, source)
        {
            return Rc::clone(&known.lines);
        }
        let lines = Rc::new(LineIndex::new(&source.text));
        let text = IndexedText {
            source: Arc::clone(source),
            lines: Rc::clone(&lines),
        };
        indexed.insert(source.name.clone(), text);
        lines
    }
}
