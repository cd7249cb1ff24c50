//! A tree for the ASP that the compiler writes, and its one printer.

mod guard;
pub mod read;

use super::syntax::ast::Comparison;
use crate::diagnostic::{Diagnostic, Span};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter, Write};
use std::ops::Range;

const LINE_WIDTH: usize = 110;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Number(usize),
    /// The user's text, which is printed as a string and so stays data.
    Text(String),
    Variable(String),
    /// A constant, or a parameter of a program part.
    Constant(String),
    /// Summands, each with whether it is added.
    Sum(Vec<(bool, Term)>),
    /// From the first number to the second.
    Interval(usize, usize),
}

#[derive(Clone, Debug)]
pub struct Atom {
    pub predicate: String,
    pub arguments: Vec<Term>,
}

pub fn atom(predicate: &str, arguments: impl IntoIterator<Item = Term>) -> Atom {
    Atom {
        predicate: predicate.into(),
        arguments: arguments.into_iter().collect(),
    }
}

#[derive(Clone, Debug)]
pub enum Literal {
    Holds(Atom),
    Fails(Atom),
    Compare(Term, Comparison, Term),
    /// The number of tuples that meet the conditions, compared with a term.
    Count(Vec<Term>, Vec<Literal>, Comparison, Term),
}

pub enum Statement {
    Blank,
    Comment(String),
    /// Facts that share a line, and a remark on them.
    Facts(Vec<Atom>, Option<String>),
    /// With no head, a constraint.
    Rule(Option<Atom>, Vec<Literal>),
    Const(String, Term),
    External(Atom),
    /// Declares a predicate that may have no atom.
    Defined(String, usize),
    /// Starts a part with this name and these parameters.
    Program(String, Vec<String>),
    /// A piece of the fixed encoding.
    Fixed(&'static str),
    /// The user's own ASP.
    Raw(Span),
}

/// A printed program, and where in it the user's own ASP stands.
pub struct Listing {
    pub text: String,
    pub raw: Vec<(Range<usize>, Span)>,
}

pub fn print(statements: &[Statement]) -> Listing {
    let mut listing = Listing {
        text: String::new(),
        raw: vec![],
    };
    for statement in statements {
        let start = listing.text.len();
        writeln!(listing.text, "{statement}").expect("a string takes any text");
        if let Statement::Raw(span) = statement {
            listing.raw.push((start..listing.text.len(), span.clone()));
        }
    }
    listing
}

/// The predicates that the statements may need. Stored snapshots count on each word that the user wrote, in a
/// string or a raw block, being taken for one.
pub fn predicates(statements: &[Statement]) -> BTreeSet<String> {
    fn words(text: &str) -> impl Iterator<Item = &str> {
        let code = text.lines().filter(|line| !line.starts_with('%'));
        code.flat_map(|line| line.split(|letter: char| !letter.is_alphanumeric() && letter != '_'))
    }
    fn of_term(term: &Term) -> Vec<&str> {
        if let Term::Text(text) = term {
            words(text).collect()
        } else {
            vec![]
        }
    }
    fn of_atom(atom: &Atom) -> Vec<&str> {
        atom.arguments
            .iter()
            .flat_map(of_term)
            .chain([&*atom.predicate])
            .collect()
    }
    fn of_literal(literal: &Literal) -> Vec<&str> {
        match literal {
            Literal::Holds(atom) | Literal::Fails(atom) => of_atom(atom),
            Literal::Count(_, conditions, ..) => conditions.iter().flat_map(of_literal).collect(),
            Literal::Compare(left, _, right) => [of_term(left), of_term(right)].concat(),
        }
    }
    let names = statements.iter().flat_map(|statement| match statement {
        Statement::Facts(facts, _) => facts.iter().flat_map(of_atom).collect(),
        Statement::Rule(head, body) => head
            .iter()
            .flat_map(of_atom)
            .chain(body.iter().flat_map(of_literal))
            .collect(),
        Statement::Fixed(text) => read::predicates(text)
            .into_iter()
            .map(|(name, _)| name)
            .collect(),
        Statement::Raw(span) => words(span.text()).collect(),
        _ => vec![],
    });
    names.map(String::from).collect()
}

impl Listing {
    /// Adds rules of our own, which are given to clingo as they are.
    pub fn append(&mut self, rules: &str) {
        self.text += rules;
    }

    /// The program to give to clingo. Raw ASP can feed any rule, so with it all arithmetic is checked.
    pub fn guarded(&self) -> Listing {
        let edits = if self.raw.is_empty() {
            vec![]
        } else {
            guard::edits(&self.text)
        };
        let mut guarded = Listing {
            text: String::new(),
            raw: vec![],
        };
        let mut append = |range: Range<usize>, text: &str| {
            for (block, span) in self
                .raw
                .iter()
                .filter(|(block, _)| block.start <= range.end && range.start < block.end)
            {
                let source = |offset: usize| {
                    (span.range.start + offset.saturating_sub(block.start)).min(span.range.end)
                };
                let start = guarded.text.len() + block.start.saturating_sub(range.start);
                let end = guarded.text.len() + text.len() - range.end.saturating_sub(block.end);
                guarded.raw.push((
                    start..end,
                    Span::new(&span.source, source(range.start)..source(range.end)),
                ));
            }
            guarded.text += text;
        };
        let mut copied = 0;
        for (range, text) in &edits {
            append(copied..range.start, &self.text[copied..range.start]);
            append(range.clone(), text);
            copied = range.end;
        }
        append(copied..self.text.len(), &self.text[copied..]);
        guarded
    }

    /// One of clingo's messages, such as `<block>:12:5-9: error: unsafe variables in: ...`.
    pub fn complaint(&self, message: &str) -> Diagnostic {
        let located = |line: &str| {
            let (place, rest) = line.strip_prefix("<block>:")?.split_once(": ")?;
            let (start, end) = place.split_once('-').unwrap_or((place, ""));
            let (line, column) = start.split_once(':')?;
            let (last_line, last_column) = end.split_once(':').unwrap_or((line, end));
            let at =
                |line: &str, column: &str| self.source_at(line.parse().ok()?, column.parse().ok()?);
            let span = at(line, column)
                .map(|start| start.through(&at(last_line, last_column).unwrap_or(start.clone())));
            let (severity, text) = rest.split_once(": ")?;
            Some((
                span,
                severity.to_string(),
                text.trim_end_matches(':').to_string(),
            ))
        };
        let mut lines = message.lines();
        let first = lines.next().unwrap_or_default();
        let (span, severity, mut text) =
            located(first).unwrap_or((None, "warning".into(), first.into()));
        let mut labels = vec![];
        for line in lines {
            match located(line) {
                // Variables that clingo or the guard has added mean nothing to the user.
                Some((_, _, note)) if note.starts_with("'#") || note.starts_with("'_V") => {}
                Some((span, _, note)) => labels.extend(span.map(|span| (span, note))),
                // The other lines repeat the rule as clingo has rewritten it, which the span shows better.
                None if span.is_none() => text += &format!(" {}", line.trim()),
                None => {}
            }
        }
        let text = format!("clingo: {}", text.trim_end_matches(" in"));
        let diagnostic = if severity == "error" {
            Diagnostic::error(text)
        } else {
            Diagnostic::warning(text)
        };
        let labels = span
            .map(|span| (span, String::new()))
            .into_iter()
            .chain(labels);
        labels.fold(diagnostic, |diagnostic, (span, note)| {
            diagnostic.label(&span, note)
        })
    }

    /// The user's text at a line and column of the program, both counted from 1.
    fn source_at(&self, line: usize, column: usize) -> Option<Span> {
        let line_start: usize = self
            .text
            .split_inclusive('\n')
            .take(line.checked_sub(1)?)
            .map(str::len)
            .sum();
        let offset = line_start + column.checked_sub(1)?;
        let (range, span) = self.raw.iter().find(|(range, _)| range.contains(&offset))?;
        let offset = (span.range.start + offset - range.start).min(span.range.end);
        let offset = (0..=offset).rfind(|offset| span.source.text.is_char_boundary(*offset))?;
        Some(Span::new(&span.source, offset..offset))
    }
}

impl Display for Statement {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Statement::Blank => Ok(()),
            Statement::Comment(text) => {
                write!(out, "{}", text.split('\n').map(comment).format("\n"))
            }
            Statement::Facts(facts, remark) => {
                write!(out, "{}.", facts.iter().format(". "))?;
                remark
                    .iter()
                    .try_for_each(|remark| write!(out, "  {}", comment(remark)))
            }
            Statement::Rule(Some(head), body) if body.is_empty() => write!(out, "{head}."),
            Statement::Rule(head, body) => {
                let mut line = head
                    .as_ref()
                    .map_or(":-".into(), |head| format!("{head} :-"));
                for (place, literal) in body.iter().enumerate() {
                    let text = format!(
                        " {literal}{}",
                        if place + 1 == body.len() { '.' } else { ',' }
                    );
                    if place > 0 && line.len() + text.len() > LINE_WIDTH {
                        writeln!(out, "{}", std::mem::replace(&mut line, "   ".into()))?;
                    }
                    line += &text;
                }
                out.write_str(&line)
            }
            Statement::Const(name, value) => write!(out, "#const {name} = {value}."),
            Statement::External(atom) => write!(out, "#external {atom}."),
            Statement::Defined(predicate, arity) => write!(out, "#defined {predicate}/{arity}."),
            Statement::Program(name, parameters) => {
                write!(out, "#program {name}({}).", parameters.join(", "))
            }
            Statement::Fixed(text) => out.write_str(text.trim_end()),
            Statement::Raw(span) => out.write_str(span.text().trim_end()),
        }
    }
}

/// The blank keeps a leading `*` from opening a block comment.
fn comment(text: &str) -> String {
    format!("% {}", text.replace(char::is_control, " "))
        .trim_end()
        .into()
}

impl Display for Literal {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Holds(atom) => write!(out, "{atom}"),
            Literal::Fails(atom) => write!(out, "not {atom}"),
            Literal::Compare(left, comparison, right) => {
                write!(out, "{left} {} {right}", sign(*comparison))
            }
            Literal::Count(tuple, conditions, comparison, bound) => {
                let (tuple, conditions) =
                    (tuple.iter().format(", "), conditions.iter().format(", "));
                write!(
                    out,
                    "#count {{ {tuple} : {conditions} }} {} {bound}",
                    sign(*comparison)
                )
            }
        }
    }
}

fn sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "=",
        Comparison::Different => "!=",
        Comparison::Less => "<",
        Comparison::AtMost => "<=",
        Comparison::Greater => ">",
        Comparison::AtLeast => ">=",
    }
}

impl Display for Atom {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(&self.predicate)?;
        if self.arguments.is_empty() {
            Ok(())
        } else {
            write!(out, "({})", self.arguments.iter().format(", "))
        }
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Term::Number(number) => write!(out, "{number}"),
            Term::Text(text) => {
                write!(
                    out,
                    "\"{}\"",
                    text.replace('\\', "\\\\")
                        .replace('"', "\\\"")
                        .replace('\n', "\\n")
                )
            }
            Term::Variable(name) | Term::Constant(name) => out.write_str(name),
            Term::Interval(from, to) => write!(out, "{from}..{to}"),
            // The language has no brackets in sums, so a summand is never a sum.
            Term::Sum(summands) => {
                summands
                    .iter()
                    .enumerate()
                    .try_for_each(|(place, (added, summand))| match (place, added) {
                        (0, _) => write!(out, "{summand}"),
                        (_, true) => write!(out, " + {summand}"),
                        (_, false) => write!(out, " - {summand}"),
                    })
            }
        }
    }
}
