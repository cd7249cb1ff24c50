//! Asks the grammar how a half-written item can go on.

use super::errors::{check_nesting, describe, resume_point};
use super::{Rule, read};
use crate::diagnostic::{Source, Span};
use itertools::Itertools;

/// What to write where the parser expects something. Those that end an item soonest come first.
const FILLERS: [(&str, &str); 13] = [
    ("`)`", ")"),
    ("`]`", "]"),
    ("`}`", "}"),
    ("`.`", "."),
    ("`:`", ":"),
    ("`{`", "{"),
    ("`if`", "if"),
    ("`=`", "="),
    ("a formula", "true"),
    ("a name", "x"),
    ("an element", "x"),
    ("a condition", "x"),
    ("a value", "1"),
];
const MOST_REPAIRS: usize = 16;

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
        let (text, place) = (&word.source.text, word.range.start);
        // No token starts with `#`, so the parser stops there and says what it wanted.
        let probe = Source::new("", format!("{}#", &text[..place]));
        let (mut start, mut next) = (0, 0);
        loop {
            (start, next) = match read(&probe, next, Rule::next_item) {
                Ok(node) if node.rule() == Rule::EOI => break,
                Ok(node) => (next, node.span().range.end),
                Err(failure) if failure.position >= place => break,
                Err(failure) => match resume_point(text, next, failure.position) {
                    resumed if resumed > place => break,
                    resumed => (resumed, resumed),
                },
            };
        }
        // The word may also go on with an item that could have ended before it.
        let failures = [
            read(&probe, next, Rule::next_item).err(),
            read(&probe, start, Rule::lone_item).err(),
        ];
        let here = failures
            .into_iter()
            .flatten()
            .filter(|failure| failure.position == place);
        Some(Unfinished {
            expected: here.flat_map(|failure| failure.expected).collect(),
            start,
            word,
        })
    }

    /// The keywords that can stand in the word's place.
    pub fn keywords(&self) -> Vec<String> {
        let words = |&rule: &Rule| {
            let first = match rule {
                Rule::formula | Rule::atom => "forall exists true false",
                Rule::conditions | Rule::alternatives | Rule::condition => {
                    "cube literal var sort symbol number not every some no count"
                }
                Rule::value | Rule::summand => "count",
                _ => {
                    return describe(rule)
                        .iter()
                        .filter_map(|it| Some(it.strip_prefix('`')?.replace('`', "")))
                        .collect();
                }
            };
            first.split(' ').map(String::from).collect_vec()
        };
        self.expected
            .iter()
            .flat_map(words)
            .filter(|word| word.starts_with(char::is_alphabetic))
            .unique()
            .collect()
    }

    /// The name in the word's place, in a text where its item has been given what it lacks to be parsed.
    pub fn finished_with(&self, name: &str) -> Option<Span> {
        let mut text = self.word.source.text.clone();
        text.replace_range(self.word.range.clone(), name);
        let word = self.word.range.start..self.word.range.start + name.len();
        let (mut next, mut repairs) = (self.start, 0);
        while repairs < MOST_REPAIRS {
            let source = Source::new(&self.word.source.name, &text);
            let failure =
                match read(&source, next, Rule::next_item).map(|node| node.span().range.end) {
                    Ok(end) if end >= word.end => return Some(Span::new(&source, word)),
                    // An item ends early where an optional part of it is broken.
                    Ok(end) => match read(&source, next, Rule::lone_item) {
                        Err(failure) if failure.position >= word.end => failure,
                        _ => {
                            next = end;
                            continue;
                        }
                    },
                    Err(failure) => failure,
                };
            repairs += 1;
            if failure.position >= word.end {
                let expected = failure
                    .expected
                    .iter()
                    .flat_map(|&rule| describe(rule))
                    .collect_vec();
                let (_, filler) = FILLERS
                    .iter()
                    .find(|(wanted, _)| expected.iter().any(|it| it == wanted))?;
                // The line break ends a comment at the end of the text.
                text.insert_str(failure.position, &format!("\n{filler} "));
            } else {
                // An earlier line is broken too, and the item may do without it.
                let line = text[..failure.position]
                    .rfind('\n')
                    .map_or(0, |end| end + 1)
                    .max(next);
                let end = failure.position
                    + text[failure.position..word.start.max(failure.position)].find('\n')?;
                text.replace_range(line..end, &" ".repeat(end - line));
            }
        }
        None
    }
}
