//! Reads a configuration of TLC's. It keeps what says which system is meant, and passes over what
//! only bounds or steers a model checker.

use super::expressions::unescaped;
use crate::diagnostic::{Diagnostic, Source, Span, limits};
use crate::frontend::common::too_deep;
use crate::frontend::typed::syntax::{At, Term};
use crate::frontend::typed::tree::{Literal, Op};
use num_bigint::BigInt;
use std::iter::Peekable;
use std::sync::Arc;
use std::vec::IntoIter;

const SECTIONS: [&str; 23] = [
    "CONSTANT",
    "CONSTANTS",
    "INIT",
    "NEXT",
    "SPECIFICATION",
    "INVARIANT",
    "INVARIANTS",
    "PROPERTY",
    "PROPERTIES",
    "CONSTRAINT",
    "CONSTRAINTS",
    "ACTION_CONSTRAINT",
    "ACTION_CONSTRAINTS",
    "SYMMETRY",
    "VIEW",
    "ALIAS",
    "CHECK_DEADLOCK",
    "POSTCONDITION",
    "POSTCONDITIONS",
    "TYPE",
    "_PERIODIC",
    "_RL_REWARD",
    "_POSSIBLE",
];

#[derive(Clone, Debug)]
pub enum Given {
    /// `Name = value`
    Value(Term),
    /// `Name <- Other`
    Definition(Span),
}

#[derive(Clone, Debug)]
pub struct Setting {
    pub name: Span,
    /// The one module in which it holds, if it names one.
    pub module: Option<Span>,
    pub given: Given,
    /// All that follows the name.
    pub text: Span,
}

/// Each span is a name.
#[derive(Debug, Default)]
pub struct Config {
    pub init: Option<Span>,
    pub next: Option<Span>,
    pub specification: Option<Span>,
    pub invariants: Vec<Span>,
    pub constraints: Vec<Span>,
    pub settings: Vec<Setting>,
}

impl Config {
    pub fn read(source: &Arc<Source>) -> Result<Config, Diagnostic> {
        let mut tokens = Tokens {
            pending: tokens(source)?.into_iter().peekable(),
            end: Span::new(source, source.text.len()..source.text.len()),
        };
        let mut config = Config::default();
        while let Some(section) = tokens.pending.next() {
            match section.text() {
                "CONSTANT" | "CONSTANTS" => {
                    while let Some(name) = tokens.entry() {
                        config.settings.push(tokens.setting(name)?);
                    }
                }
                "INIT" => config.init = Some(tokens.name()?),
                "NEXT" => config.next = Some(tokens.name()?),
                "SPECIFICATION" => config.specification = Some(tokens.name()?),
                "INVARIANT" | "INVARIANTS" => config.invariants.extend(tokens.entries()),
                "CONSTRAINT" | "CONSTRAINTS" => config.constraints.extend(tokens.entries()),
                other if SECTIONS.contains(&other) => tokens.entries().for_each(drop),
                other => {
                    let error = Diagnostic::error("expected a section, such as `INVARIANT`");
                    return Err(error.at(&section).suggest(other, SECTIONS));
                }
            }
        }
        Ok(config)
    }

    /// The last setting of a name that the module declares or defines.
    pub fn setting(&self, name: &str, module: &str) -> Option<&Setting> {
        self.settings.iter().rfind(|setting| {
            let only = setting.module.as_ref();
            setting.name.text() == name && only.is_none_or(|only| only.text() == module)
        })
    }
}

struct Tokens {
    pending: Peekable<IntoIter<Span>>,
    end: Span,
}

impl Tokens {
    /// The next token of the present section.
    fn entry(&mut self) -> Option<Span> {
        self.pending
            .next_if(|token| !SECTIONS.contains(&token.text()))
    }

    fn entries(&mut self) -> impl Iterator<Item = Span> {
        std::iter::from_fn(|| self.entry())
    }

    fn takes(&mut self, text: &str) -> bool {
        self.pending.next_if(|token| token.text() == text).is_some()
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        let place = self.pending.peek().unwrap_or(&self.end);
        Diagnostic::error(format!("expected {what}")).at(place)
    }

    fn name(&mut self) -> Result<Span, Diagnostic> {
        let is_name = |token: &Span| token.text().starts_with(is_in_name);
        let name = self
            .pending
            .next_if(|token| is_name(token) && !SECTIONS.contains(&token.text()));
        name.ok_or_else(|| self.expected("a name"))
    }

    fn setting(&mut self, name: Span) -> Result<Setting, Diagnostic> {
        let start = self.pending.peek().unwrap_or(&self.end).clone();
        let is_value = self.takes("=");
        if !is_value && !self.takes("<-") {
            return Err(self.expected("`=` or `<-`"));
        }
        let mut module = None;
        if self.takes("[") {
            module = Some(self.name()?);
            if !self.takes("]") {
                return Err(self.expected("`]`"));
            }
        }
        let given = if is_value {
            Given::Value(self.value(0)?)
        } else {
            Given::Definition(self.name()?)
        };
        let last = match &given {
            Given::Value(value) => &value.span,
            Given::Definition(other) => other,
        };
        Ok(Setting {
            text: start.through(last),
            name,
            module,
            given,
        })
    }

    fn value(&mut self, depth: usize) -> Result<Term, Diagnostic> {
        let is_value = |token: &Span| {
            token
                .text()
                .starts_with(|first| is_in_name(first) || "{\"-".contains(first))
        };
        let Some(token) = self.pending.next_if(is_value) else {
            return Err(self.expected("a value"));
        };
        let at = At(&token);
        let digits = token.text().trim_start_matches('-');
        Ok(match token.text() {
            "{" if depth >= limits::NESTING => return Err(too_deep(&token)),
            "{" => {
                let mut members = vec![];
                loop {
                    if let Some(end) = self.pending.next_if(|token| token.text() == "}") {
                        break At(&token.through(&end)).op(Op::Set, members);
                    }
                    if !members.is_empty() && !self.takes(",") {
                        return Err(self.expected("`,` or `}`"));
                    }
                    members.push(self.value(depth + 1)?);
                }
            }
            "TRUE" => at.truth(true),
            "FALSE" => at.truth(false),
            text if text.starts_with('"') => at.text(&unescaped(text)),
            text if text.starts_with('-') || digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                let number = (text.len() <= limits::DIGITS).then(|| text.parse::<BigInt>().ok());
                let error = || Diagnostic::error("this is no integer that can be read").at(&token);
                at.number(number.flatten().ok_or_else(error)?)
            }
            name => at.literal(Literal::Model(name.into())),
        })
    }
}

fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

fn tokens(source: &Arc<Source>) -> Result<Vec<Span>, Diagnostic> {
    let mut tokens = vec![];
    let mut rest = source.text.trim_start();
    while let Some(first) = rest.chars().next() {
        let after_first = &rest[first.len_utf8()..];
        let length = match first {
            _ if rest.starts_with("\\*") => Some(rest.find(['\n', '\r']).unwrap_or(rest.len())),
            _ if rest.starts_with("(*") => comment_length(rest),
            _ if rest.starts_with("<-") => Some(2),
            '"' => string_length(rest),
            _ if is_in_name(first) || first == '-' => {
                let is_inside = |letter| is_in_name(letter) || letter == '!';
                Some(rest.len() - after_first.trim_start_matches(is_inside).len())
            }
            _ => Some(first.len_utf8()),
        };
        let Some(length) = length else {
            let start = Span::of(source, &rest[..1]);
            return Err(Diagnostic::error("this is never closed").at(&start));
        };
        if !rest.starts_with("\\*") && !rest.starts_with("(*") {
            tokens.push(Span::of(source, &rest[..length]));
        }
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

fn comment_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut offset = 0;
    loop {
        match text.as_bytes().get(offset..offset + 2)? {
            b"(*" => depth += 1,
            b"*)" if depth == 1 => return Some(offset + 2),
            b"*)" => depth -= 1,
            _ => {
                offset += 1;
                continue;
            }
        }
        offset += 2;
    }
}

fn string_length(text: &str) -> Option<usize> {
    let mut offset = 1;
    loop {
        match text.as_bytes().get(offset)? {
            b'"' => return Some(offset + 1),
            b'\\' => offset += 2,
            _ => offset += 1,
        }
    }
}
