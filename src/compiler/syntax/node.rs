//! A view of pest's tree that knows its source and skips punctuation.

use super::ast::{Name, Number};
use super::grammar::{Rule, is_punctuation};
use crate::compiler::lines::LINE_ENDS;
use crate::diagnostic::{Diagnostic, Source, Span};
use pest::iterators::Pair;
use std::collections::VecDeque;
use std::sync::Arc;

/// Keeps the arithmetic of rules well inside clingo's 32 bits.
const MAX_NUMBER: usize = 10_000;

/// A piece of the tree, or what is wrong with its text although the grammar takes it.
pub type Built<T> = Result<T, Diagnostic>;

#[derive(Clone)]
pub struct Node<'a> {
    source: &'a Arc<Source>,
    /// Where in the source the text that pest saw begins.
    offset: usize,
    pub pair: Pair<'a, Rule>,
}

impl<'a> Node<'a> {
    pub fn new(source: &'a Arc<Source>, offset: usize, pair: Pair<'a, Rule>) -> Self {
        Node {
            source,
            offset,
            pair,
        }
    }

    /// The node for another pair of the same tree.
    pub fn relative(&self, pair: Pair<'a, Rule>) -> Self {
        Node::new(self.source, self.offset, pair)
    }

    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    /// Ends with the last token: pest also counts the blanks and comments before a missing option.
    pub fn span(&self) -> Span {
        let mut last = self.pair.clone();
        while let Some(part) = last.clone().into_inner().next_back() {
            last = part;
        }
        let end = self.offset + last.as_span().end();
        Span::new(self.source, self.start()..end)
    }

    fn start(&self) -> usize {
        self.offset + self.pair.as_span().start()
    }

    pub fn parts(&self) -> Parts<'a> {
        let pairs = self.pair.clone().into_inner();
        let meaningful = pairs.filter(|pair| !is_punctuation(pair.as_rule()));
        Parts(meaningful.map(|pair| self.relative(pair)).collect())
    }

    /// The parts after the keyword that the node starts with.
    pub fn operands(&self) -> Parts<'a> {
        let mut parts = self.parts();
        parts.required();
        parts
    }

    /// A name, without the backticks that it may stand in.
    pub fn name(&self) -> Name {
        let written = self.pair.as_str();
        let text = if written.starts_with('`') {
            without_quotes(written).replace("``", "`")
        } else {
            written.to_string()
        };
        let span = self.span();
        Name { text, span }
    }

    pub fn names(&self) -> Vec<Name> {
        self.parts().map(|part| part.name()).collect()
    }

    /// A string, with `\\` and `\"` undone. Any other backslash stands for itself.
    pub fn string(&self) -> Name {
        let pieces = without_quotes(self.pair.as_str()).split("\\\\");
        let pieces: Vec<String> = pieces.map(|piece| piece.replace("\\\"", "\"")).collect();
        Name {
            text: pieces.join("\\"),
            span: self.span(),
        }
    }

    pub fn number(&self) -> Built<Number> {
        let span = self.span();
        match self.pair.as_str().parse() {
            Ok(value) if value <= MAX_NUMBER => Ok(Number { value, span }),
            _ => Err(Diagnostic::error(format!("a number may be at most {MAX_NUMBER}")).at(&span)),
        }
    }

    /// The text of the `///` lines right above the node, if it is the first thing on its line.
    pub fn documentation(&self) -> Vec<String> {
        let is_indentation = |letter: char| letter.is_whitespace() && !LINE_ENDS.contains(&letter);
        let mut before = self.source.text[..self.start()].trim_end_matches(is_indentation);
        let mut lines = vec![];
        while let Some((earlier, line)) = split_last_line(before)
            && let Some(text) = line.trim_start().strip_prefix("///")
        {
            let text = text.strip_prefix(' ').unwrap_or(text);
            lines.push(text.trim_end().to_string());
            before = earlier;
        }
        lines.reverse();
        lines
    }
}

fn without_quotes(quoted: &str) -> &str {
    &quoted[1..quoted.len() - 1]
}

/// For a text that stops after a line end: the lines before the last, and the last without its end.
fn split_last_line(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_suffix("\r\n").or(text.strip_suffix(LINE_ENDS))?;
    let start = text.rfind(LINE_ENDS).map_or(0, |end| end + 1);
    Some(text.split_at(start))
}

/// The parts of a node, taken from the front.
pub struct Parts<'a>(VecDeque<Node<'a>>);

impl<'a> Parts<'a> {
    /// The next part, which the grammar guarantees.
    pub fn required(&mut self) -> Node<'a> {
        self.next().expect("the grammar requires this part")
    }

    /// The next part, if it is of this kind.
    pub fn optional(&mut self, rule: Rule) -> Option<Node<'a>> {
        if self.0.front()?.rule() == rule {
            self.next()
        } else {
            None
        }
    }

    /// Skips to the next part of this kind, if there is one.
    pub fn skip_to(&mut self, rule: Rule) -> Option<Node<'a>> {
        self.find(|part| part.rule() == rule)
    }

    /// Skips to the next part of this kind, which the grammar guarantees.
    pub fn seek(&mut self, rule: Rule) -> Node<'a> {
        self.skip_to(rule).expect("the grammar requires this part")
    }

    /// The remaining parts of this kind.
    pub fn all_of(self, rule: Rule) -> impl Iterator<Item = Node<'a>> {
        self.filter(move |part| part.rule() == rule)
    }

    /// Builds each remaining part as a line of a block.
    pub fn lines<T>(self, build: fn(Node) -> Built<T>) -> Built<Vec<(Span, T)>> {
        self.map(|line| Ok((line.span(), build(line)?))).collect()
    }
}

impl<'a> Iterator for Parts<'a> {
    type Item = Node<'a>;
    fn next(&mut self) -> Option<Node<'a>> {
        self.0.pop_front()
    }
}
