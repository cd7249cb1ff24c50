//! A file as a row of tokens, each with what a formatter needs to know of its place in the tree.

use super::grammar::Rule;
use super::parser::{parse, read};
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

/// The tokens of a file, or its syntax errors.
pub fn tokens(source: &Arc<Source>) -> Result<Vec<Token>, Vec<Diagnostic>> {
    let errors = parse(source).errors;
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut row = Row::default();
    loop {
        let item = read(source, row.offset, Rule::next_item);
        let item = item.map_err(|failure| vec![failure.diagnostic])?;
        if item.rule() == Rule::EOI {
            return Ok(row.tokens);
        }
        let end = item.span().range.end;
        row.starts_line = true;
        row.walk(item.pair);
        row.offset = end;
    }
}

#[derive(Default)]
struct Row {
    tokens: Vec<Token>,
    /// Where in the source the text of the present item begins.
    offset: usize,
    /// Whether the next token starts a line.
    starts_line: bool,
    /// Whether the last token takes no blank after it.
    holds_next: bool,
}

impl Row {
    fn walk(&mut self, node: Pair<Rule>) {
        let parent = node.as_rule();
        let mut is_in_block = false;
        for part in node.into_inner() {
            self.starts_line |= is_in_block;
            let has_parts = part.clone().into_inner().next().is_some();
            if has_parts && part.as_rule() != Rule::asp_block {
                self.walk(part);
            } else {
                is_in_block |= self.push(&part, parent) == Role::Open;
            }
        }
    }

    fn push(&mut self, token: &Pair<Rule>, parent: Rule) -> Role {
        let rule = token.as_rule();
        let role = match rule {
            Rule::open_brace if !is_set(parent) => Role::Open,
            Rule::close_brace if !is_set(parent) => Role::Close,
            _ if self.starts_line => Role::Start,
            _ => Role::Inner,
        };
        let span = token.as_span();
        self.tokens.push(Token {
            range: self.offset + span.start()..self.offset + span.end(),
            role,
            spaced: !self.holds_next && !has_no_blank_before(rule, parent),
        });
        self.holds_next = has_no_blank_after(rule, parent);
        self.starts_line = false;
        role
    }
}

/// Whether the rule's braces hold a list, which stays on its line, and not a block.
fn is_set(rule: Rule) -> bool {
    matches!(rule, Rule::set | Rule::values)
}

fn has_no_blank_before(token: Rule, parent: Rule) -> bool {
    use Rule::*;
    match token {
        comma | colon | dot | question | prime | close_paren | close_bracket => true,
        open_bracket => parent == selection,
        close_brace => is_set(parent),
        open_paren => matches!(
            parent,
            term | arguments | call | count | sort_list | parameters | invocation
        ),
        _ => false,
    }
}

fn has_no_blank_after(token: Rule, parent: Rule) -> bool {
    use Rule::*;
    match token {
        open_paren | open_bracket | tilde => true,
        open_brace => is_set(parent),
        dot => matches!(parent, use_item | path),
        colon => parent == binding,
        _ => false,
    }
}
