//! Asks the grammar how a half-written item can go on, for an editor's completions.
//!
//! It gives the keywords that fit at the cursor. It also repairs the item until it parses, so that
//! the checks can say which names fit there.

use super::errors::Failure;
use super::grammar::{Rule, describe, token_of};
use super::nesting::check_nesting;
use super::parser::read;
use super::recovery::resume_point;
use crate::compiler::lines::LINE_ENDS;
use crate::diagnostic::{Source, Span};
use itertools::Itertools;
use std::sync::Arc;

/// What to write where the parser expects something. Those that end an item soonest come first.
const FILLERS: [(&str, &str); 16] = [
    ("`)`", ")"),
    ("`]`", "]"),
    ("`}`", "}"),
    ("`.`", "."),
    ("`:`", ":"),
    ("`{`", "{"),
    ("`if`", "if"),
    ("`then`", "then"),
    ("`else`", "else"),
    ("`:=`", ":="),
    ("`=`", "="),
    ("a formula", "true"),
    ("a name", "x"),
    ("an element", "x"),
    ("a condition", "x"),
    ("a value", "1"),
];
/// An item that needs more is too broken to learn from.
const MAX_REPAIRS: usize = 16;

/// A text in which a word is being typed.
pub struct Unfinished {
    word: Span,
    /// Where the item that has the word starts, or the one before it.
    start: usize,
    /// What the grammar takes in the word's place.
    expected: Vec<Rule>,
}

impl Unfinished {
    /// `None` if the text is nested too deeply to be parsed.
    pub fn new(word: Span) -> Option<Unfinished> {
        check_nesting(&word.source).ok()?;
        let place = word.range.start;
        // No token starts with `#`, so the parser stops there and says what it wanted.
        let probe = Source::new("", format!("{}#", &word.source.text[..place]));
        let (start, next) = last_items(&probe, &word);
        let mut expected = vec![];
        // The word may also go on with an item that could have ended before it.
        for (offset, rule) in [(next, Rule::next_item), (start, Rule::lone_item)] {
            if let Err(failure) = read(&probe, offset, rule)
                && failure.position == place
            {
                expected.extend(failure.expected);
            }
        }
        Some(Unfinished {
            word,
            start,
            expected,
        })
    }

    /// The keywords that can stand in the word's place.
    pub fn keywords(&self) -> Vec<String> {
        let tokens = self.expected.iter().copied().flat_map(first_tokens);
        let keywords = tokens.filter(|token| token.starts_with(char::is_alphabetic));
        keywords.unique().collect()
    }

    /// The name in the word's place, in a text where its item has what it lacked to be parsed.
    pub fn finished_with(&self, name: &str) -> Option<Span> {
        let mut text = self.word.source.text.clone();
        text.replace_range(self.word.range.clone(), name);
        let word = self.word.range.start..self.word.range.start + name.len();
        let mut item = self.start;
        for _ in 0..MAX_REPAIRS {
            let source = Source::new(&self.word.source.name, &text);
            let Err(failure) = read_through(&source, &mut item, word.end) else {
                return Some(Span::new(&source, word));
            };
            if failure.position >= word.end {
                // The line break ends a comment at the end of the text.
                text.insert_str(failure.position, &format!("\n{} ", filler(&failure)?));
            } else {
                // An earlier line is broken too, and the item may do without it.
                let before = &text[..failure.position];
                let start = before.rfind(LINE_ENDS).map_or(0, |end| end + 1).max(item);
                let until_word = text.get(failure.position..word.start)?;
                let end = failure.position + until_word.find(LINE_ENDS)?;
                text.replace_range(start..end, &" ".repeat(end - start));
            }
        }
        None
    }
}

/// Where the last item that ends before the word starts, and where the next one does.
fn last_items(probe: &Arc<Source>, word: &Span) -> (usize, usize) {
    let place = word.range.start;
    let mut start = 0;
    let mut next = 0;
    loop {
        match read(probe, next, Rule::next_item) {
            Ok(node) if node.rule() != Rule::EOI => {
                start = next;
                next = node.span().range.end;
            }
            Err(failure) if failure.position < place => {
                let resumed = resume_point(&word.source.text, next, failure.position);
                if resumed > place {
                    return (start, next);
                }
                start = resumed;
                next = resumed;
            }
            _ => return (start, next),
        }
    }
}

/// Moves `item` on until the item there reaches `end`, or is broken.
fn read_through(source: &Arc<Source>, item: &mut usize, end: usize) -> Result<(), Box<Failure>> {
    loop {
        let item_end = read(source, *item, Rule::next_item)?.span().range.end;
        if item_end >= end {
            return Ok(());
        }
        // An item ends early where an optional part of it is broken.
        if let Err(failure) = read(source, *item, Rule::lone_item)
            && failure.position >= end
        {
            return Err(failure);
        }
        *item = item_end;
    }
}

fn filler(failure: &Failure) -> Option<&'static str> {
    let rules = failure.expected.iter().copied();
    let expected = rules.flat_map(describe).collect_vec();
    let is_expected = |wanted: &str| expected.iter().any(|description| description == wanted);
    let (_, filler) = FILLERS.iter().find(|(wanted, _)| is_expected(wanted))?;
    Some(filler)
}

fn first_tokens(rule: Rule) -> Vec<String> {
    let keywords = match rule {
        Rule::formula => "forall exists true false if count",
        Rule::conditions | Rule::alternatives | Rule::condition => {
            "cube literal var sort symbol number not every some no count"
        }
        Rule::value | Rule::summand => "count",
        _ => {
            let descriptions = describe(rule);
            let tokens = descriptions.iter().filter_map(|text| token_of(text));
            return tokens.map(String::from).collect();
        }
    };
    keywords.split(' ').map(String::from).collect()
}
