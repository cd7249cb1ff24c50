//! From pest's nodes to the trees of statements.
//!
//! `local x:t { ... }` becomes a block that starts with `var x:t`, and `else if` becomes an `if`
//! inside the `else`.

use super::reader::{Children, Pair, Reader, Rule};
use crate::diagnostic::limits;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Span};
use crate::frontend::common::too_deep;
use crate::frontend::ivy::syntax::{
    AssertionKind, Condition, Extreme, Statement, Witness, Written,
};
use crate::logic::check::Checked;
use itertools::Itertools;

impl Reader<'_> {
    /// That of an action, which may be native code or absent.
    pub fn body(&self, body: Option<Pair>) -> Checked<Vec<Statement>> {
        match body {
            Some(code) if code.as_rule() == Rule::native => {
                Ok(vec![Statement::Native(self.native(&code))])
            }
            Some(block) => self.block(block, 0),
            None => Ok(vec![]),
        }
    }

    /// Native code can be long, so messages point only at its start.
    pub fn native(&self, code: &Pair) -> Span {
        self.start_of(code, "<<<".len())
    }

    fn block(&self, pair: Pair, depth: usize) -> Checked<Vec<Statement>> {
        Children::of(pair)
            .map(|statement| self.statement(statement, depth + 1))
            .collect()
    }

    fn statement(&self, pair: Pair, depth: usize) -> Checked<Statement> {
        let mut children = Children::of(pair.clone());
        match pair.as_rule() {
            Rule::block => Ok(Statement::Block(self.block(pair, depth)?)),
            Rule::assertion => self.assertion(children, depth),
            Rule::conditional => self.conditional(children.required(), children, depth),
            Rule::var => Ok(Statement::Var {
                variable: self.typed(children.required()),
                value: self.value(children.next(), depth)?,
            }),
            Rule::local => self.local(children, depth),
            Rule::path => Ok(Statement::Call {
                targets: vec![],
                call: self.path(pair, depth)?,
            }),
            Rule::call => Ok(Statement::Call {
                targets: match children.optional(Rule::targets) {
                    Some(targets) => self.targets(targets, depth)?,
                    None => vec![],
                },
                call: self.path(children.required(), depth)?,
            }),
            _ => self.assignment(children.required(), children.required(), depth),
        }
    }

    fn assertion(&self, mut children: Children, depth: usize) -> Checked<Statement> {
        let kind = match children.required().as_str() {
            "assume" => AssertionKind::Assume,
            "assert" => AssertionKind::Assert,
            "require" => AssertionKind::Require,
            _ => AssertionKind::Ensure,
        };
        // Only Ivy's proofs refer to the label.
        children.optional(Rule::label);
        let formula = self.expression(children.required(), depth)?;
        Ok(Statement::Assertion(kind, formula))
    }

    fn local(&self, mut children: Children, depth: usize) -> Checked<Statement> {
        let mut body = vec![];
        while let Some(parameter) = children.optional(Rule::parameter) {
            body.push(Statement::Var {
                variable: self.typed(parameter),
                value: None,
            });
        }
        body.extend(self.block(children.required(), depth)?);
        Ok(Statement::Block(body))
    }

    fn targets(&self, targets: Pair, depth: usize) -> Checked<Vec<Written>> {
        Children::of(targets)
            .map(|target| self.path(target, depth))
            .collect()
    }

    /// `x := value`, or `(x, y) := call`.
    fn assignment(&self, left: Pair, right: Pair, depth: usize) -> Checked<Statement> {
        let is_tuple = left.as_str().starts_with('(');
        let mut targets = self.targets(left, depth)?;
        let mut values: Vec<_> = Children::of(right.clone())
            .map(|value| self.value(Some(value), depth))
            .try_collect()?;
        let given = values.len();
        match values.remove(0) {
            value if given == 1 && targets.len() == 1 => {
                let target = targets.remove(0);
                Ok(Statement::Assign { target, value })
            }
            Some(call) if given == 1 && is_tuple => Ok(Statement::Call { targets, call }),
            _ => {
                let message = format!("expected {}, found {given}", count(targets.len(), "value"));
                Err(Diagnostic::error(message).at(&self.span(&right)))
            }
        }
    }

    /// One `if`, and the `rest` of the chain that follows its `else`.
    fn conditional(&self, branch: Pair, mut rest: Children, depth: usize) -> Checked<Statement> {
        if depth > limits::NESTING {
            return Err(too_deep(&self.span(&branch)));
        }
        let mut children = Children::of(branch);
        let test = children.required();
        let condition = match test.as_rule() {
            Rule::star => Condition::Any,
            Rule::some => Condition::Some(self.witness(Children::of(test), depth)?),
            _ => Condition::Holds(self.expression(test, depth)?),
        };
        let then = self.block(children.required(), depth)?;
        let otherwise = match rest.next() {
            Some(next) if next.as_rule() == Rule::branch => {
                vec![self.conditional(next, rest, depth + 1)?]
            }
            Some(block) if block.as_rule() == Rule::block => self.block(block, depth)?,
            Some(other) => vec![self.statement(other, depth + 1)?],
            None => vec![],
        };
        Ok(Statement::If {
            condition,
            then,
            otherwise,
        })
    }

    fn witness(&self, mut children: Children, depth: usize) -> Checked<Witness> {
        let names = self.typed_list(children.required());
        let formula = self.expression(children.required(), depth)?;
        let extreme = children.next().map(|word| match word.as_str() {
            "minimizing" => Extreme::Least,
            _ => Extreme::Greatest,
        });
        Ok(Witness {
            names,
            formula,
            measure: extreme.zip(self.value(children.next(), depth)?),
        })
    }
}
