//! A file as a row of tokens, each with what a formatter needs to know of its place in the tree.

use super::{Rule, parse, read};
use crate::diagnostic::{Diagnostic, Source};
use pest::iterators::Pair;
use std::ops::Range;
use std::sync::Arc;

/// Only blanks and comments lie between tokens. A block of raw ASP is one token.
pub struct Token {
    pub range: Range<usize>,
    pub role: Role,
    /// Whether a blank belongs between it and the token before it.
    pub spaced: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The first of an item, or of a line of a block.
    Start,
    /// The braces of a block.
    Open,
    Close,
    Inner,
}

pub fn tokens(source: &Arc<Source>) -> Result<Vec<Token>, Vec<Diagnostic>> {
    let errors = parse(source).errors;
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut row = Row {
        tokens: vec![],
        offset: 0,
        starts: true,
        binds: false,
    };
    loop {
        let item = read(source, row.offset, Rule::next_item)
            .map_err(|failure| vec![failure.diagnostic])?;
        if item.rule() == Rule::EOI {
            return Ok(row.tokens);
        }
        let end = item.span().range.end;
        row.starts = true;
        row.walk(item.pair);
        row.offset = end;
    }
}

struct Row {
    tokens: Vec<Token>,
    offset: usize,
    /// Whether the next token starts a line.
    starts: bool,
    /// Whether the last token takes no blank after it.
    binds: bool,
}

impl Row {
    fn walk(&mut self, node: Pair<Rule>) {
        use Rule::*;
        let parent = node.as_rule();
        let mut in_block = false;
        for part in node.into_inner() {
            let rule = part.as_rule();
            self.starts |= in_block;
            if rule != asp_block && part.clone().into_inner().next().is_some() {
                self.walk(part);
                continue;
            }
            let role = match rule {
                open_brace if !matches!(parent, set | values) => Role::Open,
                close_brace if !matches!(parent, set | values) => Role::Close,
                _ if self.starts => Role::Start,
                _ => Role::Inner,
            };
            let clings = match rule {
                comma | colon | dot | question | close_paren | close_bracket => true,
                open_bracket => parent == selection,
                close_brace => matches!(parent, set | values),
                open_paren => matches!(
                    parent,
                    term | arguments | call | count | sort_list | parameters | invocation
                ),
                _ => false,
            };
            let range = self.offset + part.as_span().start()..self.offset + part.as_span().end();
            self.tokens.push(Token {
                range,
                role,
                spaced: !clings && !self.binds,
            });
            self.binds = matches!(
                (rule, parent),
                (open_paren | open_bracket | tilde, _)
                    | (open_brace, set | values)
                    | (dot, use_item | path)
                    | (colon, binding)
            );
            in_block |= role == Role::Open;
            self.starts = false;
        }
    }
}
