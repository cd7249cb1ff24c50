//! A view of pest's tree that knows its source and skips punctuation.

use super::Rule;
use super::ast::{Name, Number};
use crate::diagnostic::{Diagnostic, Source, Span};
use pest::iterators::Pair;
use std::collections::VecDeque;
use std::sync::Arc;

/// Keeps the arithmetic of rules well inside clingo's 32 bits.
const MAX_NUMBER: usize = 10_000;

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

    pub fn sibling(&self, pair: Pair<'a, Rule>) -> Self {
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
        Span::new(
            self.source,
            self.offset + self.pair.as_span().start()..self.offset + last.as_span().end(),
        )
    }

    pub fn parts(&self) -> Parts<'a> {
        let meaningful = self
            .pair
            .clone()
            .into_inner()
            .filter(|pair| !is_punctuation(pair.as_rule()));
        Parts(meaningful.map(|pair| self.sibling(pair)).collect())
    }

    pub fn name(&self) -> Name {
        let written = self.pair.as_str();
        let quoted = written
            .strip_prefix('`')
            .and_then(|rest| rest.strip_suffix('`'));
        Name {
            text: quoted.map_or_else(|| written.into(), |inner| inner.replace("``", "`")),
            span: self.span(),
        }
    }

    pub fn names(&self) -> Vec<Name> {
        self.parts().map(|part| part.name()).collect()
    }

    pub fn string(&self) -> Name {
        let written = self.pair.as_str();
        let pieces = written[1..written.len() - 1]
            .split("\\\\")
            .map(|piece| piece.replace("\\\"", "\""));
        Name {
            text: pieces.collect::<Vec<_>>().join("\\"),
            span: self.span(),
        }
    }

    pub fn number(&self) -> Result<Number, Diagnostic> {
        let value = self
            .pair
            .as_str()
            .parse()
            .ok()
            .filter(|value| *value <= MAX_NUMBER);
        let too_large =
            || Diagnostic::error(format!("a number may be at most {MAX_NUMBER}")).at(&self.span());
        Ok(Number {
            value: value.ok_or_else(too_large)?,
            span: self.span(),
        })
    }

    /// The text of the `///` lines right above the node.
    pub fn documentation(&self) -> Vec<String> {
        let before = &self.source.text[..self.span().range.start];
        let above = before
            .rsplit('\n')
            .skip(1)
            .map_while(|line| line.trim_start().strip_prefix("///"));
        let mut lines: Vec<String> = above
            .map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end().into())
            .collect();
        lines.reverse();
        lines
    }
}

pub fn is_punctuation(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        open_brace
            | close_brace
            | open_paren
            | close_paren
            | open_bracket
            | close_bracket
            | comma
            | colon
            | dot
    )
}

/// The parts of a node, taken from the front.
pub struct Parts<'a>(VecDeque<Node<'a>>);

impl<'a> Parts<'a> {
    /// The next part, which the grammar guarantees.
    pub fn required(&mut self) -> Node<'a> {
        self.next().expect("the grammar requires this part")
    }

    pub fn optional(&mut self, rule: Rule) -> Option<Node<'a>> {
        if self.0.front()?.rule() == rule {
            self.next()
        } else {
            None
        }
    }

    /// Skips to the next part of this kind, which the grammar guarantees.
    pub fn seek(&mut self, rule: Rule) -> Node<'a> {
        self.find(|part| part.rule() == rule)
            .expect("the grammar requires this part")
    }
}

impl<'a> Iterator for Parts<'a> {
    type Item = Node<'a>;
    fn next(&mut self) -> Option<Node<'a>> {
        self.0.pop_front()
    }
}
