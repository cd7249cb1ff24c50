//! Checks the statements of an action. Calls leave the formulas, and come before their statement:
//! `p := f(x) & q` becomes `{ call y := f(x); p := y & q }`.

use super::applications::is_temporary;
use super::checker::Checker;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::count;
use crate::frontend::ivy::program::Statement;
use crate::frontend::ivy::scope::Scope;
use crate::frontend::ivy::syntax::{self, AssertionKind, Condition, Typed, Written};
use crate::logic::check::Checked;
use crate::logic::{Expr, Stated};

impl Checker {
    /// A statement with an error is reported, and the others are still checked.
    pub fn block(&mut self, statements: &[syntax::Statement], scope: &Scope) -> Vec<Statement> {
        let outer = self.context.locals.len();
        let mut checked = vec![];
        for written in statements {
            let is_var = matches!(written, syntax::Statement::Var { .. });
            match self.statement(written, scope) {
                Ok(statement) if is_var => {
                    checked.extend([Statement::NewScope, statement, Statement::NewScope]);
                }
                Ok(statement) => checked.push(statement),
                Err(error) => {
                    self.report(error);
                    self.take_calls();
                    // Each use of the variable would be an error too.
                    if is_var {
                        break;
                    }
                }
            }
        }
        self.context.locals.truncate(outer);
        checked
    }

    fn statement(&mut self, written: &syntax::Statement, scope: &Scope) -> Checked<Statement> {
        let statements = match written {
            syntax::Statement::Block(inner) => vec![Statement::Block(self.block(inner, scope))],
            syntax::Statement::Native(span) => vec![Statement::Native(span.clone())],
            syntax::Statement::Assertion(kind, formula) => {
                vec![Statement::Assertion(*kind, self.stated(formula, scope)?)]
            }
            syntax::Statement::Assign { target, value } => {
                let target = self.resolve(target, scope)?;
                let value = value.as_ref().map(|value| self.resolve(value, scope));
                let assignment = self.assignment(&target, value.transpose()?.as_ref())?;
                vec![Statement::Assign(assignment)]
            }
            syntax::Statement::Call { targets, call } => self.results(targets, call, scope)?,
            syntax::Statement::Var { variable, value } => {
                Vec::from_iter(self.variable(variable, value.as_ref(), scope)?)
            }
            syntax::Statement::If {
                condition,
                then,
                otherwise,
            } => self.conditional(condition, then, otherwise, scope)?,
        };
        let mut all = self.take_calls();
        all.extend(statements);
        if all.len() == 1 {
            return Ok(all.remove(0));
        }
        Ok(Statement::Block(all))
    }

    /// Those that the formulas since the last time have needed.
    fn take_calls(&mut self) -> Vec<Statement> {
        match &mut self.context.effects {
            Some(effects) => std::mem::take(&mut effects.calls),
            None => vec![],
        }
    }

    /// The assignments that follow a call.
    fn results(
        &mut self,
        targets: &[Written],
        call: &Written,
        scope: &Scope,
    ) -> Checked<Vec<Statement>> {
        let values = self.values(call, scope)?;
        if !values.iter().all(is_temporary) {
            let error = Diagnostic::error("this is not an action");
            return Err(error.label(&call.span, "expected a call or `:=`"));
        }
        if values.len() != targets.len() {
            let results = count(values.len(), "result");
            let message = format!("this call has {results}, not {}", targets.len());
            return Err(Diagnostic::error(message).at(&call.span));
        }
        let mut assignments = vec![];
        for (target, value) in targets.iter().zip(&values) {
            let target = self.resolve(target, scope)?;
            assignments.push(Statement::Assign(self.assignment(&target, Some(value))?));
        }
        Ok(assignments)
    }

    /// A new variable is arbitrary, so its first value can be assumed.
    fn variable(
        &mut self,
        variable: &Typed,
        value: Option<&Written>,
        scope: &Scope,
    ) -> Checked<Option<Statement>> {
        let Some(written) = value else {
            self.declare_typed_local(variable, scope)?;
            return Ok(None);
        };
        let wanted = match &variable.sort {
            Some(sort) => Some(self.type_named(sort, scope)?),
            None => None,
        };
        let value = self.closed(written, wanted, scope)?;
        let local = self.declare_local(&variable.name, value.result)?;
        let sides = Box::new([Expr::Apply(local, vec![]), value.expr]);
        let stated = Stated {
            formula: match value.result {
                Some(_) => Expr::Equal(sides),
                None => Expr::Iff(sides),
            },
            span: written.span.clone(),
        };
        Ok(Some(Statement::Assertion(AssertionKind::Assume, stated)))
    }

    /// The calls of the condition, and then the `if`.
    fn conditional(
        &mut self,
        condition: &Condition,
        then: &[syntax::Statement],
        otherwise: &[syntax::Statement],
        scope: &Scope,
    ) -> Checked<Vec<Statement>> {
        let outer = self.context.locals.len();
        let test = self.test(condition, scope)?;
        let mut statements = self.take_calls();
        let mut first = Vec::from_iter(test.choice);
        first.extend(self.block(then, scope));
        // The names of an `if some` are in scope only in the first branch.
        self.context.locals.truncate(outer);
        let second = self.block(otherwise, scope);
        statements.push(Statement::If(test.formula, first, second));
        Ok(statements)
    }
}
