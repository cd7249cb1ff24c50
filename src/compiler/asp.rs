//! A tree for the ASP that the compiler writes, and its one printer.

use super::syntax::ast::Comparison;
use crate::base::diagnostic::Span;
use itertools::Itertools;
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
    Atom { predicate: predicate.into(), arguments: arguments.into_iter().collect() }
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
    let mut listing = Listing { text: String::new(), raw: vec![] };
    for statement in statements {
        let start = listing.text.len();
        writeln!(listing.text, "{statement}").expect("a string takes any text");
        if let Statement::Raw(span) = statement {
            listing.raw.push((start..listing.text.len(), span.clone()));
        }
    }
    listing
}

impl Listing {
    /// The user's text at a line and column of the program, both counted from 1.
    pub fn source_at(&self, line: usize, column: usize) -> Option<Span> {
        let line_start: usize = self.text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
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
            Statement::Comment(text) => write!(out, "{}", text.split('\n').map(comment).format("\n")),
            Statement::Facts(facts, remark) => {
                write!(out, "{}.", facts.iter().format(". "))?;
                remark.iter().try_for_each(|remark| write!(out, "  {}", comment(remark)))
            }
            Statement::Rule(Some(head), body) if body.is_empty() => write!(out, "{head}."),
            Statement::Rule(head, body) => {
                let mut line = head.as_ref().map_or(":-".into(), |head| format!("{head} :-"));
                for (place, literal) in body.iter().enumerate() {
                    let text = format!(" {literal}{}", if place + 1 == body.len() { '.' } else { ',' });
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
            Statement::Program(name, parameters) => write!(out, "#program {name}({}).", parameters.join(", ")),
            Statement::Fixed(text) => out.write_str(text.trim_end()),
            Statement::Raw(span) => out.write_str(span.text().trim_end()),
        }
    }
}

/// The blank keeps a leading `*` from opening a block comment.
fn comment(text: &str) -> String {
    format!("% {}", text.replace(char::is_control, " ")).trim_end().into()
}

impl Display for Literal {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Holds(atom) => write!(out, "{atom}"),
            Literal::Fails(atom) => write!(out, "not {atom}"),
            Literal::Compare(left, comparison, right) => write!(out, "{left} {} {right}", sign(*comparison)),
            Literal::Count(tuple, conditions, comparison, bound) => {
                let (tuple, conditions) = (tuple.iter().format(", "), conditions.iter().format(", "));
                write!(out, "#count {{ {tuple} : {conditions} }} {} {bound}", sign(*comparison))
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
        if self.arguments.is_empty() { Ok(()) } else { write!(out, "({})", self.arguments.iter().format(", ")) }
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Term::Number(number) => write!(out, "{number}"),
            Term::Text(text) => {
                write!(out, "\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
            }
            Term::Variable(name) | Term::Constant(name) => out.write_str(name),
            Term::Interval(from, to) => write!(out, "{from}..{to}"),
            // The language has no brackets in sums, so a summand is never a sum.
            Term::Sum(summands) => {
                summands.iter().enumerate().try_for_each(|(place, (added, summand))| match (place, added) {
                    (0, _) => write!(out, "{summand}"),
                    (_, true) => write!(out, " + {summand}"),
                    (_, false) => write!(out, " - {summand}"),
                })
            }
        }
    }
}
