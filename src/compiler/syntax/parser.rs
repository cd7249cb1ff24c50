//! Runs the grammar over a text, one item at a time, and builds the trees.

use super::ast::{Invocation, Item, Written};
use super::errors::{self, Failure};
use super::grammar::{Grammar, Rule};
use super::nesting::check_nesting;
use super::node::Node;
use super::{formulas, items, recovery, rule_items};
use crate::diagnostic::{Diagnostic, Source};
use pest::Parser;
use std::sync::Arc;

/// A file with more syntax errors than this is probably no spec at all.
const MAX_ERRORS: usize = 20;

/// The items that could be read, and an error for each that could not.
#[derive(Default)]
pub struct Parsed {
    pub items: Vec<Item>,
    pub errors: Vec<Diagnostic>,
    /// Whether a broken item may have declared names, so that checking the rest would mislead.
    pub lost_declarations: bool,
}

impl Parsed {
    fn lose_item(&mut self, error: Diagnostic, may_declare: bool) {
        self.errors.push(error);
        self.lost_declarations |= may_declare;
    }
}

pub fn parse(source: &Arc<Source>) -> Parsed {
    let mut parsed = Parsed::default();
    if let Err(error) = check_nesting(source) {
        parsed.lose_item(error, true);
        return parsed;
    }
    let mut offset = 0;
    let mut previous_item = None;
    while parsed.errors.len() < MAX_ERRORS {
        match read(source, offset, Rule::next_item) {
            Ok(node) if node.rule() == Rule::EOI => break,
            Ok(node) => {
                previous_item = Some(offset);
                offset = node.span().range.end;
                match items::item(node) {
                    Ok(item) => parsed.items.push(item),
                    Err(error) => parsed.lose_item(error, true),
                }
            }
            Err(failure) => {
                let failure = true_failure(source, previous_item.take(), failure);
                let may_declare = recovery::may_declare(&source.text[offset..]);
                offset = recovery::resume_point(&source.text, offset, failure.position);
                parsed.lose_item(failure.diagnostic, may_declare);
            }
        }
    }
    parsed
}

/// An item ends early if an optional part of it is broken, as in `formula p(X,`. What follows it
/// then seems to be a broken item. The failure that lies further on is the one to report.
fn true_failure(
    source: &Arc<Source>,
    previous_item: Option<usize>,
    failure: Box<Failure>,
) -> Box<Failure> {
    match previous_item.map(|start| read(source, start, Rule::lone_item)) {
        Some(Err(inside)) if inside.position > failure.position => inside,
        _ => failure,
    }
}

/// Parses a text that is one formula, with or without the word `formula` before it.
pub fn parse_formula(source: &Arc<Source>) -> Result<Written, Diagnostic> {
    check_nesting(source)?;
    let node = read(source, 0, Rule::lone_formula).map_err(|failure| failure.diagnostic)?;
    formulas::formula(node)
}

/// Parses `name` or `name(parameter = argument, ...)`.
pub fn parse_invocation(source: &Arc<Source>) -> Result<Invocation, Diagnostic> {
    let node = read(source, 0, Rule::lone_rule).map_err(|failure| failure.diagnostic)?;
    rule_items::invocation(node)
}

/// What one of the grammar's entry rules finds at an offset.
pub fn read(source: &Arc<Source>, offset: usize, rule: Rule) -> Result<Node<'_>, Box<Failure>> {
    let mut pairs = Grammar::parse(rule, &source.text[offset..])
        .map_err(|error| errors::explain(source, offset, &error))?;
    let pair = pairs
        .find(|pair| pair.as_rule() != Rule::kw_formula)
        .expect("each entry rule has a part");
    Ok(Node::new(source, offset, pair))
}
