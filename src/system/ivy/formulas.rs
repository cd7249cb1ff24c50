//! Resolves the names of a formula and infers the types of its variables.

use super::declarations::{Checked, Checker};
use super::modules::Scope;
use super::syntax::{Expression, Kind, Name, Typed};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits;
use crate::logic::Quantifier;
use crate::logic::expr::{Expr, Sym, Type, Var};

/// The type of an expression, as far as it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inferred {
    Bool,
    Sort(Type),
    /// That of the variable in this slot.
    Slot(usize),
}

impl From<Option<Type>> for Inferred {
    fn from(result: Option<Type>) -> Inferred {
        result.map_or(Inferred::Bool, Inferred::Sort)
    }
}

/// The variables of one formula, definition or assignment. They carry no type until [`Inference::finish`].
pub struct Inference<'a> {
    checker: &'a mut Checker,
    scope: &'a Scope,
    first: usize,
    slots: Vec<(Name, Inferred)>,
    bound: Vec<usize>,
    free: Vec<usize>,
    /// Why no further variable may be free.
    closed: Option<&'static str>,
}

impl<'a> Inference<'a> {
    pub fn new(checker: &'a mut Checker, scope: &'a Scope) -> Inference<'a> {
        let first = checker.variables;
        Inference { checker, scope, first, slots: vec![], bound: vec![], free: vec![], closed: None }
    }

    /// The universal closure of a formula.
    pub fn closure(mut self, formula: &Expression) -> Checked<Expr> {
        let body = self.expect(formula, Inferred::Bool)?;
        let free = self.free.iter().map(|&slot| self.variable(slot)).collect();
        self.finish(&Expr::quantified(Quantifier::Forall, free, body))
    }

    pub fn close(&mut self, reason: &'static str) {
        self.closed = Some(reason);
    }

    /// The expression with the types of its variables filled in.
    pub fn finish(&self, expr: &Expr) -> Checked<Expr> {
        let sorts: Vec<Type> = (0..self.slots.len()).map(|slot| self.sort(slot)).collect::<Checked<_>>()?;
        Ok(expr.with_variables(|variable| Var { sort: sorts[variable.number - self.first], ..variable }))
    }

    pub fn finish_variables(&self, variables: &[Var]) -> Checked<Vec<Var>> {
        variables
            .iter()
            .map(|&variable| Ok(Var { sort: self.sort(variable.number - self.first)?, ..variable }))
            .collect()
    }

    fn sort(&self, slot: usize) -> Checked<Type> {
        let name = &self.slots[slot].0;
        match self.resolve(Inferred::Slot(slot)) {
            Inferred::Sort(sort) => Ok(sort),
            Inferred::Bool => Err(Diagnostic::error("variables of type `bool` are not supported").at(name)),
            Inferred::Slot(_) => Err(Diagnostic::error(format!("the type of `{}` cannot be inferred", name.text()))
                .label(name, format!("write `{}:TYPE`", name.text()))),
        }
    }

    fn variable(&self, slot: usize) -> Var {
        Var { number: self.first + slot, sort: Type(usize::MAX) }
    }

    fn new_slot(&mut self, name: &Name) -> Checked<usize> {
        if self.bound.len() + self.free.len() >= limits::NESTING {
            return Err(Diagnostic::error(format!("more than {} variables are in scope", limits::NESTING)).at(name));
        }
        self.slots.push((name.clone(), Inferred::Slot(self.slots.len())));
        self.checker.variables += 1;
        Ok(self.slots.len() - 1)
    }

    /// Brings a variable into scope, of type `known` if that is given.
    pub fn bind(&mut self, variable: &Typed, known: Option<Type>) -> Checked<Var> {
        let slot = self.new_slot(&variable.name)?;
        self.bound.push(slot);
        self.annotate(slot, variable)?;
        if let Some(sort) = known {
            self.unify(Inferred::Slot(slot), Inferred::Sort(sort), &variable.name)?;
        }
        Ok(self.variable(slot))
    }

    fn annotate(&mut self, slot: usize, variable: &Typed) -> Checked<()> {
        let Some(sort) = &variable.sort else { return Ok(()) };
        let written = self.checker.sort(sort, self.scope)?;
        self.unify(Inferred::Slot(slot), written.into(), &variable.name)
    }

    fn lookup(&self, name: &Name) -> Option<usize> {
        self.bound.iter().rev().chain(&self.free).copied().find(|&slot| self.slots[slot].0.text() == name.text())
    }

    pub fn resolve(&self, mut inferred: Inferred) -> Inferred {
        while let Inferred::Slot(slot) = inferred
            && self.slots[slot].1 != inferred
        {
            inferred = self.slots[slot].1;
        }
        inferred
    }

    fn unify(&mut self, found: Inferred, wanted: Inferred, span: &Span) -> Checked<()> {
        match (self.resolve(found), self.resolve(wanted)) {
            (found, wanted) if found == wanted => {}
            (Inferred::Slot(slot), other) | (other, Inferred::Slot(slot)) => self.slots[slot].1 = other,
            (found, wanted) => {
                let describe = |inferred| match inferred {
                    Inferred::Sort(sort) => format!("a term of type `{}`", self.checker.vocabulary[sort].name),
                    _ => "a formula".into(),
                };
                let message = format!("expected {}, found {}", describe(wanted), describe(found));
                return Err(Diagnostic::error(message).at(span));
            }
        }
        Ok(())
    }

    pub fn expect(&mut self, expression: &Expression, wanted: Inferred) -> Checked<Expr> {
        let (expr, found) = self.infer(expression)?;
        self.unify(found, wanted, &expression.span)?;
        Ok(expr)
    }

    fn formulas(&mut self, parts: &[Expression]) -> Checked<Vec<Expr>> {
        parts.iter().map(|part| self.expect(part, Inferred::Bool)).collect()
    }

    pub fn application(&mut self, name: &Name, arguments: &[Expression]) -> Checked<(Sym, Vec<Expr>)> {
        let symbol = self.checker.symbol(name, self.scope)?;
        let sorts = self.checker.vocabulary[symbol].arguments.clone();
        if sorts.len() != arguments.len() {
            return Err(Diagnostic::error(super::wrong_count(name.text(), sorts.len(), arguments.len())).at(name));
        }
        let terms = arguments.iter().zip(sorts).map(|(argument, sort)| self.expect(argument, Inferred::Sort(sort)));
        Ok((symbol, terms.collect::<Checked<_>>()?))
    }

    pub fn infer(&mut self, expression: &Expression) -> Checked<(Expr, Inferred)> {
        let formula = match &expression.kind {
            Kind::Variable(variable) => {
                let slot = self.occurrence(&variable.name)?;
                self.annotate(slot, variable)?;
                return Ok((Expr::Var(self.variable(slot)), Inferred::Slot(slot)));
            }
            Kind::Apply(name, arguments) => {
                if let Some(slot) = self.lookup(name).filter(|_| arguments.is_empty()) {
                    return Ok((Expr::Var(self.variable(slot)), Inferred::Slot(slot)));
                }
                let (symbol, terms) = self.application(name, arguments)?;
                return Ok((Expr::Apply(symbol, terms), self.checker.vocabulary[symbol].result.into()));
            }
            Kind::Choice(parts) => {
                let (then, inferred) = self.infer(&parts[1])?;
                let parts = [self.expect(&parts[0], Inferred::Bool)?, then, self.expect(&parts[2], inferred)?];
                return Ok((Expr::Choice(Box::new(parts)), inferred));
            }
            Kind::Truth(true) => Expr::TRUE,
            Kind::Truth(false) => Expr::FALSE,
            Kind::Not(inner) => self.expect(inner, Inferred::Bool)?.negated(),
            Kind::And(parts) => Expr::and(self.formulas(parts)?),
            Kind::Or(parts) => Expr::or(self.formulas(parts)?),
            Kind::Implies(sides) => {
                self.expect(&sides[0], Inferred::Bool)?.implies(self.expect(&sides[1], Inferred::Bool)?)
            }
            Kind::Iff(sides) => {
                Expr::Iff(Box::new([self.expect(&sides[0], Inferred::Bool)?, self.expect(&sides[1], Inferred::Bool)?]))
            }
            Kind::Equal(sides) => {
                let (left, inferred) = self.infer(&sides[0])?;
                let sides = Box::new([left, self.expect(&sides[1], inferred)?]);
                if self.resolve(inferred) == Inferred::Bool { Expr::Iff(sides) } else { Expr::Equal(sides) }
            }
            Kind::Quantified(quantifier, binders, body) => {
                let outer = self.bound.len();
                let variables = binders.iter().map(|binder| self.bind(binder, None)).collect::<Checked<_>>()?;
                let body = self.expect(body, Inferred::Bool)?;
                self.bound.truncate(outer);
                Expr::quantified(*quantifier, variables, body)
            }
        };
        Ok((formula, Inferred::Bool))
    }

    fn occurrence(&mut self, name: &Name) -> Checked<usize> {
        if let Some(slot) = self.lookup(name) {
            return Ok(slot);
        }
        if let Some(reason) = self.closed {
            return Err(Diagnostic::error(format!("the variable `{}` is not bound", name.text())).label(name, reason));
        }
        let slot = self.new_slot(name)?;
        self.free.push(slot);
        Ok(slot)
    }
}
