//! Walks a written formula, builds its expression, and tells the inference what each part's sort
//! must be. The first mistake ends the walk.

use super::inference::{Inference, Inferred, REACH_OF_COUNT, unsorted};
use super::scope::{Checked, Scope, wrong_arity};
use crate::diagnostic::Diagnostic;
use crate::logic::expr::Expr;
use crate::logic::ids::{Quantifier, SymbolId, Var};
use crate::logic::written::{Kind, Name, Typed, Written};

impl<S: Scope> Inference<'_, S> {
    /// The universal closure of a formula, finished.
    pub fn closure(&mut self, formula: &Written) -> Checked<Expr> {
        let body = self.formula(formula)?;
        let free = self.free.iter().copied().map(unsorted).collect();
        self.finish(&Expr::quantified(Quantifier::Forall, free, body))
    }

    /// An unfinished expression of the sort that is `wanted`.
    pub fn expect(&mut self, written: &Written, wanted: Inferred) -> Checked<Expr> {
        let (expr, found) = self.infer(written)?;
        self.unify(found, wanted, &written.span)?;
        Ok(expr)
    }

    /// An unfinished expression, and its sort.
    pub fn infer(&mut self, written: &Written) -> Checked<(Expr, Inferred)> {
        let formula = match &written.kind {
            Kind::Variable(variable) => return self.variable(variable),
            Kind::Apply(name, arguments) => return self.variable_or_application(name, arguments),
            Kind::Next(name, arguments) => return self.next(name, arguments),
            Kind::Numeral(name) => return Ok(self.numeral(name)),
            Kind::Operation(sign, sides) => return self.operation(sign, sides),
            Kind::Choice(parts) => return self.choice(parts),
            Kind::Count(word, binders, body) => return self.count(word, binders, body),
            Kind::Truth(true) => Expr::TRUE,
            Kind::Truth(false) => Expr::FALSE,
            Kind::Not(inner) => self.formula(inner)?.negated(),
            Kind::And(parts) => Expr::and(self.formulas(parts)?),
            Kind::Or(parts) => Expr::or(self.formulas(parts)?),
            Kind::Implies(sides) => self.formula(&sides[0])?.implies(self.formula(&sides[1])?),
            Kind::Iff(sides) => {
                let sides = [self.formula(&sides[0])?, self.formula(&sides[1])?];
                Expr::Iff(Box::new(sides))
            }
            Kind::Equal(sides) => self.equation(sides)?,
            Kind::Compared(sign, sides) => {
                let (sides, sort) = self.of_one_sort(sides)?;
                let sign = Name {
                    text: sign.to_string(),
                    span: written.span.clone(),
                };
                self.overload(sign, sort, sides.into())
            }
            Kind::Quantified(quantifier, binders, body) => {
                let (variables, body) = self.under_binders(binders, body)?;
                Expr::quantified(*quantifier, variables, body)
            }
            Kind::Temporal => {
                return Err(Diagnostic::error("this speaks of another state").at(&written.span));
            }
        };
        Ok((formula, Inferred::Bool))
    }

    /// The symbol of this name, and its unfinished arguments.
    pub fn application(
        &mut self,
        name: &Name,
        arguments: &[Written],
    ) -> Checked<(SymbolId, Vec<Expr>)> {
        let in_scope = self.bound.iter().map(|&number| &*self.name(number).text);
        let symbol = self.scope.symbol(name, &in_scope.collect::<Vec<_>>())?;
        let sorts = self.scope.signature()[symbol].arguments.clone();
        if sorts.len() != arguments.len() {
            return Err(wrong_arity(name, sorts.len(), arguments.len()));
        }
        let mut terms = vec![];
        for (argument, sort) in arguments.iter().zip(sorts) {
            terms.push(self.expect(argument, self.inferred(sort))?);
        }
        Ok((symbol, terms))
    }

    fn formula(&mut self, written: &Written) -> Checked<Expr> {
        self.expect(written, Inferred::Bool)
    }

    fn formulas(&mut self, parts: &[Written]) -> Checked<Vec<Expr>> {
        parts.iter().map(|part| self.formula(part)).collect()
    }

    fn variable(&mut self, variable: &Typed) -> Checked<(Expr, Inferred)> {
        let number = self.occurrence(&variable.name)?;
        self.annotate(number, variable)?;
        Ok((Expr::Var(unsorted(number)), Inferred::Like(number)))
    }

    /// A variable in scope hides a constant of the same name.
    fn variable_or_application(
        &mut self,
        name: &Name,
        arguments: &[Written],
    ) -> Checked<(Expr, Inferred)> {
        if arguments.is_empty()
            && let Some(number) = self.lookup(name)
        {
            self.scope.resolved(name, self.name(number));
            return Ok((Expr::Var(unsorted(number)), Inferred::Like(number)));
        }
        let (symbol, terms) = self.application(name, arguments)?;
        let result = self.scope.signature()[symbol].result();
        Ok((Expr::Apply(symbol, terms), result.into()))
    }

    fn next(&mut self, name: &Name, arguments: &[Written]) -> Checked<(Expr, Inferred)> {
        let (symbol, terms) = self.application(name, arguments)?;
        let result = self.scope.signature()[symbol].result();
        let version = self.scope.next_version(name, symbol)?;
        Ok((Expr::Apply(version, terms), result.into()))
    }

    fn numeral(&mut self, name: &Name) -> (Expr, Inferred) {
        let sort = Inferred::Like(self.new_unknown(name));
        (self.overload(name.clone(), sort, vec![]), sort)
    }

    fn operation(&mut self, sign: &Name, sides: &[Written; 2]) -> Checked<(Expr, Inferred)> {
        let (sides, sort) = self.of_one_sort(sides)?;
        Ok((self.overload(sign.clone(), sort, sides.into()), sort))
    }

    fn choice(&mut self, parts: &[Written; 3]) -> Checked<(Expr, Inferred)> {
        let [condition, then, otherwise] = parts;
        let (then, sort) = self.infer(then)?;
        let condition = self.formula(condition)?;
        let otherwise = self.expect(otherwise, sort)?;
        Ok((Expr::Choice(Box::new([condition, then, otherwise])), sort))
    }

    /// Between formulas, `=` is `<->`.
    fn equation(&mut self, sides: &[Written; 2]) -> Checked<Expr> {
        let (sides, sort) = self.of_one_sort(sides)?;
        if self.resolve(sort) == Inferred::Bool {
            Ok(Expr::Iff(Box::new(sides)))
        } else {
            Ok(Expr::Equal(Box::new(sides)))
        }
    }

    fn of_one_sort(&mut self, [left, right]: &[Written; 2]) -> Checked<([Expr; 2], Inferred)> {
        let (left, sort) = self.infer(left)?;
        let right = self.expect(right, sort)?;
        Ok(([left, right], sort))
    }

    fn count(
        &mut self,
        word: &Name,
        binders: &[Typed],
        body: &Written,
    ) -> Checked<(Expr, Inferred)> {
        let outcome = self.under_binders(binders, body);
        let (variables, body) = outcome.map_err(|error| match body.kind {
            Kind::Compared(..) | Kind::Equal(_) | Kind::Operation(..) => error.note(REACH_OF_COUNT),
            _ => error,
        })?;
        let counted = Expr::Quantified(Quantifier::Exists, variables, Box::new(body));
        let sort = Inferred::Like(self.new_unknown(word));
        Ok((self.overload(word.clone(), sort, vec![counted]), sort))
    }

    fn under_binders(&mut self, binders: &[Typed], body: &Written) -> Checked<(Vec<Var>, Expr)> {
        let outer = self.bound.len();
        let mut variables = vec![];
        for binder in binders {
            variables.push(self.bind(binder, None)?);
        }
        let body = self.formula(body)?;
        self.bound.truncate(outer);
        Ok((variables, body))
    }
}
