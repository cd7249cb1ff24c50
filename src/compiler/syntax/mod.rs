//! From text to a source-shaped tree with spans. pest does not leave this module.

pub mod ast;
mod errors;
mod items;
mod logic;
mod node;
mod tokens;
mod unfinished;

use crate::diagnostic::{Diagnostic, Source};
use node::Node;
use pest::Parser;
use std::sync::Arc;
pub use tokens::{Role, Token, tokens};
pub use unfinished::Unfinished;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/force.pest"]
struct Grammar;

/// A file with more syntax errors than this is probably no spec at all.
const MAX_ERRORS: usize = 20;

/// The items that could be read, and an error for each that could not.
pub struct Parsed {
    pub items: Vec<ast::Item>,
    pub errors: Vec<Diagnostic>,
    /// Whether a broken item may have declared names, so that checking the rest would mislead.
    pub lost_declarations: bool,
}

pub fn parse(source: &Arc<Source>) -> Parsed {
    let mut parsed = Parsed {
        items: vec![],
        errors: vec![],
        lost_declarations: false,
    };
    if let Err(error) = errors::check_nesting(source) {
        return Parsed {
            errors: vec![error],
            lost_declarations: true,
            ..parsed
        };
    }
    let (mut offset, mut last) = (0, None);
    while parsed.errors.len() < MAX_ERRORS {
        match read(source, offset, Rule::next_item) {
            Ok(node) if node.rule() == Rule::EOI => break,
            Ok(node) => {
                (last, offset) = (Some(offset), node.span().range.end);
                match items::item(node) {
                    Ok(item) => parsed.items.push(item),
                    Err(error) => {
                        parsed.errors.push(error);
                        parsed.lost_declarations = true;
                    }
                }
            }
            Err(failure) => {
                // The item before ends early if an optional part of it is broken, as in `formula p(X,`.
                let inside = last
                    .take()
                    .and_then(|last| read(source, last, Rule::lone_item).err());
                let failure = inside
                    .filter(|inside| inside.position > failure.position)
                    .unwrap_or(failure);
                parsed.lost_declarations |= errors::may_declare(&source.text[offset..]);
                offset = errors::resume_point(&source.text, offset, failure.position);
                parsed.errors.push(failure.diagnostic);
            }
        }
    }
    parsed
}

/// Parses a text that is one formula, with or without the word `formula` before it.
pub fn parse_formula(source: &Arc<Source>) -> Result<ast::Written, Diagnostic> {
    errors::check_nesting(source)?;
    logic::formula(read(source, 0, Rule::lone_formula).map_err(|failure| failure.diagnostic)?)
}

/// Parses `name` or `name(parameter = argument, ...)`.
pub fn parse_invocation(source: &Arc<Source>) -> Result<ast::Invocation, Diagnostic> {
    items::invocation(read(source, 0, Rule::lone_rule).map_err(|failure| failure.diagnostic)?)
}

fn read(source: &Arc<Source>, offset: usize, rule: Rule) -> Result<Node<'_>, Box<errors::Failure>> {
    let pairs = Grammar::parse(rule, &source.text[offset..])
        .map_err(|error| errors::explain(source, offset, &error))?;
    let mut nodes = pairs.map(|pair| Node::new(source, offset, pair));
    Ok(nodes
        .find(|node| node.rule() != Rule::kw_formula)
        .expect("each entry rule has a part"))
}
