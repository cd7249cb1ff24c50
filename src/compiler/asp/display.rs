//! The one printer of the ASP tree. Stored snapshots hold its output, so its bytes must not change.
//!
//! The user's text cannot leave the string or the comment that it is printed in.

use super::tree::{Atom, Literal, Statement, Term};
use crate::compiler::lines::with_line_feeds;
use crate::compiler::syntax::ast::{Comparison, Sign};
use itertools::Itertools;
use std::fmt::{self, Display, Formatter};

/// A rule's body goes on in the next line where it would pass this column.
const LINE_WIDTH: usize = 110;

impl Display for Statement {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Statement::Blank => Ok(()),
            Statement::Comment(text) => {
                write!(out, "{}", text.split('\n').map(comment).format("\n"))
            }
            Statement::Facts(facts, None) => write!(out, "{}.", facts.iter().format(". ")),
            Statement::Facts(facts, Some(remark)) => {
                write!(out, "{}.  {}", facts.iter().format(". "), comment(remark))
            }
            Statement::Rule(Some(head), body) if body.is_empty() => write!(out, "{head}."),
            Statement::Rule(None, body) if body.is_empty() => out.write_str(":- #true."),
            Statement::Rule(head, body) => write_rule(out, head.as_ref(), body),
            Statement::Const(name, value) => write!(out, "#const {name} = {value}."),
            Statement::External(atom) => write!(out, "#external {atom}."),
            Statement::Defined(predicate, arity) => write!(out, "#defined {predicate}/{arity}."),
            Statement::Program(name, parameters) if parameters.is_empty() => {
                write!(out, "#program {name}.")
            }
            Statement::Program(name, parameters) => {
                write!(out, "#program {name}({}).", parameters.join(", "))
            }
            Statement::Fixed(text) => out.write_str(text.trim_end()),
            // For clingo, only `\n` ends a comment.
            Statement::Raw(block) => out.write_str(&with_line_feeds(block.text().trim_end())),
        }
    }
}

fn write_rule(out: &mut Formatter<'_>, head: Option<&Atom>, body: &[Literal]) -> fmt::Result {
    let mut line = match head {
        Some(head) => format!("{head} :-"),
        None => ":-".to_string(),
    };
    for (place, literal) in body.iter().enumerate() {
        let ending = if place + 1 == body.len() { '.' } else { ',' };
        let text = format!(" {literal}{ending}");
        if place > 0 && line.len() + text.len() > LINE_WIDTH {
            writeln!(out, "{line}")?;
            line = "   ".to_string();
        }
        line += &text;
    }
    out.write_str(&line)
}

/// The blank keeps a leading `*` from opening a block comment.
fn comment(text: &str) -> String {
    let line = format!("% {}", text.replace(char::is_control, " "));
    line.trim_end().to_string()
}

impl Display for Literal {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Holds(atom) => write!(out, "{atom}"),
            Literal::Fails(atom) => write!(out, "not {atom}"),
            Literal::Compare(left, comparison, right) => {
                write!(out, "{left} {} {right}", operator(*comparison))
            }
            Literal::Count {
                tuple,
                conditions,
                comparison,
                bound,
            } => {
                let tuple = tuple.iter().format(", ");
                let conditions = match &conditions[..] {
                    [] => "#true".into(),
                    _ => conditions.iter().join(", "),
                };
                let operator = operator(*comparison);
                write!(
                    out,
                    "#count {{ {tuple} : {conditions} }} {operator} {bound}"
                )
            }
        }
    }
}

fn operator(comparison: Comparison) -> &'static str {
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
        if !self.arguments.is_empty() {
            write!(out, "({})", self.arguments.iter().format(", "))?;
        }
        Ok(())
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Term::Number(number) => write!(out, "{number}"),
            Term::Text(text) => {
                let escaped = text
                    .replace('\\', "\\\\")
                    .replace('"', "\\\"")
                    .replace('\n', "\\n");
                write!(out, "\"{escaped}\"")
            }
            Term::Variable(name) | Term::Constant(name) => out.write_str(name),
            Term::Interval(from, to) => write!(out, "{from}..{to}"),
            Term::Sum(summands) => {
                for (place, (sign, summand)) in summands.iter().enumerate() {
                    match sign {
                        _ if place == 0 => write!(out, "{summand}")?,
                        Sign::Plus => write!(out, " + {summand}")?,
                        Sign::Minus => write!(out, " - {summand}")?,
                    }
                }
                Ok(())
            }
        }
    }
}
