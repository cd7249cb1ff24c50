//! The grammar, and the means to take pest's nodes apart: their children, places and names.

use crate::diagnostic::{Source, Span};
use crate::frontend::ivy::syntax::{Name, Typed};
use itertools::Itertools;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::iter::Peekable;
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/ivy.pest"]
pub struct Grammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// Keywords and punctuation, which are rules only so that errors can name them.
const PUNCTUATION: [Rule; 9] = [
    Rule::word,
    Rule::becomes,
    Rule::equals,
    Rule::colon,
    Rule::dot,
    Rule::semicolon,
    Rule::open_brace,
    Rule::close_brace,
    Rule::close_paren,
];

/// The children of a node, less its keywords and punctuation.
pub struct Children<'a>(Peekable<std::vec::IntoIter<Pair<'a>>>);

impl<'a> Children<'a> {
    pub fn of(pair: Pair<'a>) -> Children<'a> {
        let children = pair
            .into_inner()
            .filter(|child| !PUNCTUATION.contains(&child.as_rule()))
            .collect_vec();
        Children(children.into_iter().peekable())
    }

    pub fn required(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar requires this part")
    }

    /// The next child, if it is of this rule.
    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.next_if(|child| child.as_rule() == rule)
    }

    pub fn is_finished(&mut self) -> bool {
        self.0.peek().is_none()
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Pair<'a>;

    fn next(&mut self) -> Option<Pair<'a>> {
        self.0.next()
    }
}

pub struct Reader<'a> {
    pub source: &'a Arc<Source>,
    /// The 7 of `#lang ivy1.7`.
    pub version: u32,
    pub operators: PrattParser<Rule>,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Arc<Source>, version: u32) -> Reader<'a> {
        Reader {
            source,
            version,
            operators: operators(version),
        }
    }

    /// pest counts the blanks and comments before an absent last part, which this leaves out.
    pub fn span(&self, pair: &Pair) -> Span {
        let mut last = pair.clone();
        let is_present = |child: &Pair| !child.as_str().is_empty();
        while let Some(child) = last.clone().into_inner().rfind(is_present) {
            last = child;
        }
        Span::new(self.source, pair.as_span().start()..last.as_span().end())
    }

    /// The first `length` bytes of a node.
    pub fn start_of(&self, pair: &Pair, length: usize) -> Span {
        let start = pair.as_span().start();
        Span::new(self.source, start..start + length)
    }

    pub fn name(&self, pair: &Pair) -> Name {
        self.span(pair).into()
    }

    pub fn typed(&self, pair: Pair) -> Typed {
        let mut children = Children::of(pair);
        Typed {
            name: self.name(&children.required()),
            sort: children.next().map(|sort| self.name(&sort)),
        }
    }

    pub fn typed_list(&self, pair: Pair) -> Vec<Typed> {
        Children::of(pair).map(|child| self.typed(child)).collect()
    }
}

/// From the loosest to the tightest.
fn operators(version: u32) -> PrattParser<Rule> {
    let left = |rule| Op::infix(rule, Assoc::Left);
    // Ivy 1.7 groups `a -> b -> c` to the left, and its predecessors to the right.
    let arrows = if version < 7 {
        Assoc::Right
    } else {
        Assoc::Left
    };
    let logical = PrattParser::new()
        .op(Op::prefix(Rule::forall) | Op::prefix(Rule::exists))
        .op(Op::infix(Rule::implies, arrows) | Op::infix(Rule::iff, arrows))
        .op(left(Rule::or))
        .op(left(Rule::and))
        .op(Op::prefix(Rule::not))
        .op(left(Rule::equal) | left(Rule::comparison))
        .op(left(Rule::unequal))
        .op(left(Rule::choice));
    if version < 7 {
        // So `a + b - c` is `a + (b - c)`, which is another natural number.
        logical
            .op(left(Rule::plus))
            .op(left(Rule::minus))
            .op(left(Rule::times))
            .op(left(Rule::divide))
    } else {
        logical
            .op(left(Rule::plus) | left(Rule::minus))
            .op(left(Rule::times) | left(Rule::divide))
    }
}
