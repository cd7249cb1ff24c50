//! Checks the statements of an action.

use super::declarations::Checker;
use super::model::{Action, Assignment, Statement};
use super::modules::Scope;
use super::syntax::{self, Condition, Name, Typed, Written};
use crate::base::diagnostic::Diagnostic;
use crate::logic::check::{Checked, Inferred};
use crate::logic::{Expr, Quantifier, SortId, SymbolId};
use itertools::Itertools;
use std::collections::BTreeSet;

const NO_FREE_VARIABLES: &str = "bind it with `forall` or `exists`";

impl Checker {
    pub fn action(&mut self, name: String, parameters: &[Typed], body: &[syntax::Statement], scope: &Scope) -> Action {
        let first = self.signature.symbols.len();
        let declared = parameters.iter().try_for_each(|parameter| self.local(parameter, scope).map(drop));
        let body = self.attempt(declared).map(|()| self.block(body, scope)).unwrap_or_default();
        self.locals.clear();
        Action { name, choices: self.signature.symbols().skip(first).collect(), body }
    }

    fn local(&mut self, variable: &Typed, scope: &Scope) -> Checked<SymbolId> {
        let result = self.written_sort(variable, scope)?;
        self.named_choice(&variable.name, result)
    }

    fn named_choice(&mut self, Name { text, span }: &Name, result: Option<SortId>) -> Checked<SymbolId> {
        if text.starts_with(char::is_uppercase) {
            let error = Diagnostic::error(format!("`{text}` cannot be a parameter or a local variable"));
            return Err(error.label(span, "a capital letter begins a logical variable"));
        }
        Ok(self.choice(text, result))
    }

    fn choice(&mut self, name: &str, result: Option<SortId>) -> SymbolId {
        let symbol = self.signature.add_symbol(name, vec![], result.into());
        self.locals.push(symbol);
        symbol
    }

    fn block(&mut self, statements: &[syntax::Statement], scope: &Scope) -> Vec<Statement> {
        let (outer, mut checked) = (self.locals.len(), vec![]);
        for statement in statements {
            let (outcome, is_var) =
                (self.statement(statement, scope), matches!(statement, syntax::Statement::Var { .. }));
            match self.attempt(outcome) {
                Some(statements) => checked.push((statements, is_var)),
                // Each use of the variable would be an error too.
                None if is_var => break,
                None => {}
            }
        }
        self.locals.truncate(outer);
        self.sequence(checked)
    }

    /// Before 1.7, an axiom also binds just before a statement that changes one of its symbols which an earlier
    /// statement of the block has changed. A `var`, marked `true`, makes one block of all that follows.
    pub fn sequence(&self, parts: Vec<(Vec<Statement>, bool)>) -> Vec<Statement> {
        let assigned = parts.iter().map(|(part, _)| Statement::assigned(part)).collect_vec();
        let (mut earlier, mut sequence) = (BTreeSet::new(), vec![]);
        for (place, (part, is_var)) in parts.into_iter().enumerate() {
            let now = if is_var { &assigned[place..] } else { &assigned[place..=place] };
            let changes_again = |symbol| {
                let support = self.signature.closure([symbol], |_| false);
                support.iter().any(|it| earlier.contains(it)) && now.iter().flatten().any(|it| support.contains(it))
            };
            let binding = self.axioms.iter().filter(|it| self.legacy && it.formula.symbols().any(changes_again));
            sequence.extend(binding.map(|axiom| Statement::Assume(axiom.formula.clone())).chain(part));
            earlier = if is_var { BTreeSet::new() } else { &earlier | &assigned[place] };
        }
        sequence
    }

    fn statement(&mut self, statement: &syntax::Statement, scope: &Scope) -> Checked<Vec<Statement>> {
        Ok(match statement {
            syntax::Statement::Block(inner) => self.block(inner, scope),
            syntax::Statement::Assume(formula) => {
                vec![Statement::Assume(self.inference(scope).closure(formula)?)]
            }
            syntax::Statement::Assign(written) => {
                vec![Statement::Assign(written.iter().map(|it| self.assignment(it, scope)).collect::<Checked<_>>()?)]
            }
            syntax::Statement::Var { variable, value: None } => self.local(variable, scope).map(|_| vec![])?,
            syntax::Statement::Var { variable, value: Some(value) } => self.initialised(variable, value, scope)?,
            syntax::Statement::If { condition, then, otherwise } => {
                let outer = self.locals.len();
                let (condition, mut first) = self.condition(condition, scope)?;
                first.extend(self.block(then, scope));
                self.locals.truncate(outer);
                vec![Statement::If(condition, first, self.block(otherwise, scope))]
            }
        })
    }

    fn initialised(&mut self, variable: &Typed, value: &Written, scope: &Scope) -> Checked<Vec<Statement>> {
        let written = variable.sort.as_ref().map(|sort| self.sort(sort, scope)).transpose()?;
        let mut inference = self.inference(scope);
        inference.close(NO_FREE_VARIABLES);
        let (value, result) = match written {
            Some(result) => (inference.expect(value, result.into())?, result),
            None => match inference.infer(value)? {
                (value, Inferred::Sort(sort)) => (value, Some(sort)),
                (value, _) => (value, None),
            },
        };
        let value = inference.finish(&value)?;
        let local = Expr::Apply(self.named_choice(&variable.name, result)?, vec![]);
        let sides = Box::new([local, value]);
        Ok(vec![Statement::Assume(if result.is_some() { Expr::Equal(sides) } else { Expr::Iff(sides) })])
    }

    /// The test of an `if`, and the statements with which its first branch begins.
    fn condition(&mut self, condition: &Condition, scope: &Scope) -> Checked<(Expr, Vec<Statement>)> {
        let (names, formula) = match condition {
            Condition::Any => return Ok((Expr::Apply(self.choice("*", None), vec![]), vec![])),
            Condition::Holds(formula) => (&[][..], formula),
            Condition::Some(names, formula) => (&names[..], formula),
        };
        let mut inference = self.inference(scope);
        inference.close(NO_FREE_VARIABLES);
        let variables = names.iter().map(|name| inference.bind(name, None)).collect::<Checked<_>>()?;
        let body = inference.expect(formula, Inferred::Bool)?;
        let test = inference.finish(&Expr::quantified(Quantifier::Exists, variables, body))?;
        if names.is_empty() {
            return Ok((test, vec![]));
        }
        names.iter().try_for_each(|name| self.local(name, scope).map(drop))?;
        Ok((test, vec![Statement::Assume(self.inference(scope).closure(formula)?)]))
    }

    fn assignment(&mut self, written: &syntax::Assignment, scope: &Scope) -> Checked<Assignment> {
        let syntax::Assignment { target: name, arguments, value } = written;
        let target = self.symbol(name, scope)?;
        let symbol = &self.signature[target];
        let result = symbol.result();
        let refuse = |why| Err(Diagnostic::error(format!("`{}` cannot be assigned", name.text)).label(&name.span, why));
        if symbol.definition.is_some() {
            return refuse("it has a definition");
        }
        if self.signature.is_value(target) {
            return refuse("it is a value of an enumerated type");
        }
        let mut inference = self.inference(scope);
        let (_, terms) = inference.application(name, arguments)?;
        inference.close("it does not occur on the left of `:=`");
        let value = value.as_ref().map(|value| inference.expect(value, result.into())).transpose()?;
        let value = value.map(|value| inference.finish(&value)).transpose()?;
        let terms: Vec<Expr> = terms.iter().map(|term| inference.finish(term)).collect::<Checked<_>>()?;
        let nested = |term: &Expr| term.variables().any(|variable| !terms.contains(&Expr::Var(variable)));
        if let Some(place) = terms.iter().position(nested) {
            let message = "a variable on the left of `:=` must be an argument by itself";
            return Err(Diagnostic::error(message).at(&arguments[place].span));
        }
        if terms.iter().flat_map(Expr::variables).duplicates().next().is_some() {
            let warning = Diagnostic::warning("a variable occurs twice on the left of `:=`");
            let note = "Ivy does not tie the two places together; here only the tuples that match are assigned";
            self.warnings.push(warning.at(&name.span).note(note));
        }
        Ok(Assignment { target, arguments: terms, value })
    }
}
