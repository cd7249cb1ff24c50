//! Checks the condition of an `if`, and makes it a plain formula.
//!
//! `if * { ... }` tests a new local symbol. `if some x:t. p(x) minimizing x { ... }` becomes
//! `if exists X. p(X) { assume p(x) & ~exists X. p(X) & X < x & X ~= x; ... }`.

use super::checker::Checker;
use super::terms::Term;
use crate::diagnostic::Diagnostic;
use crate::frontend::ivy::program::Statement;
use crate::frontend::ivy::scope::Scope;
use crate::frontend::ivy::syntax::{AssertionKind, Condition, Extreme, Witness};
use crate::logic::check::Checked;
use crate::logic::{Expr, Quantifier, SortId, Stated, SymbolId, Var};
use itertools::Itertools;

pub struct Test {
    pub formula: Expr,
    /// What the first branch begins with.
    pub choice: Option<Statement>,
}

/// The local symbols of an `if some`, each with a variable that ranges over its possible values.
struct Candidates {
    locals: Vec<SymbolId>,
    variables: Vec<Var>,
}

impl Candidates {
    fn some(&self, body: Expr) -> Expr {
        Expr::quantified(Quantifier::Exists, self.variables.clone(), body)
    }
}

/// What follows `minimizing` or `maximizing`.
struct Measure {
    extreme: Extreme,
    term: Expr,
    sort: SortId,
}

impl Checker {
    pub fn test(&mut self, condition: &Condition, scope: &Scope) -> Checked<Test> {
        let formula = match condition {
            Condition::Any => Expr::Apply(self.add_local(String::new(), "*", None), vec![]),
            Condition::Holds(formula) => self.closed_formula(formula, scope)?,
            Condition::Some(witness) => return self.witness(witness, scope),
        };
        Ok(Test {
            formula,
            choice: None,
        })
    }

    fn witness(&mut self, witness: &Witness, scope: &Scope) -> Checked<Test> {
        let locals = witness.names.iter();
        let locals = locals
            .map(|name| self.declare_typed_local(name, scope))
            .try_collect()?;
        let formula = self.closed_formula(&witness.formula, scope)?;
        let measure = self.measure(witness, scope)?;
        let mut calls = self
            .context
            .effects
            .iter()
            .flat_map(|effects| &effects.calls);
        if let Some(Statement::Call(call)) = calls.next() {
            return Err(Diagnostic::error("`if some` cannot call an action").at(&call.span));
        }
        let in_measure = measure
            .as_ref()
            .map_or(0, |measure| measure.term.fresh_number());
        let candidates = self.candidates(locals, formula.fresh_number().max(in_measure));
        let fits = self.generalised(&formula, &candidates);
        let mut chosen = vec![formula];
        if let Some(measure) = measure {
            let better = Expr::and([fits.clone(), self.is_better(measure, &candidates)]);
            chosen.push(candidates.some(better).negated());
        }
        let stated = Stated {
            formula: Expr::and(chosen),
            span: witness.formula.span.clone(),
        };
        Ok(Test {
            formula: candidates.some(fits),
            choice: Some(Statement::Assertion(AssertionKind::Assume, stated)),
        })
    }

    fn measure(&mut self, witness: &Witness, scope: &Scope) -> Checked<Option<Measure>> {
        let Some((extreme, written)) = &witness.measure else {
            return Ok(None);
        };
        let Term { expr, result } = self.closed(written, None, scope)?;
        let Some(sort) = result else {
            return Err(Diagnostic::error("only elements can be compared").at(&written.span));
        };
        Ok(Some(Measure {
            extreme: *extreme,
            term: expr,
            sort,
        }))
    }

    /// The variables are numbered from `fresh` on.
    fn candidates(&self, locals: Vec<SymbolId>, fresh: usize) -> Candidates {
        let mut variables = vec![];
        for (number, &local) in (fresh..).zip(&locals) {
            let result = self.program.signature[local].result();
            let sort = result.unwrap_or(self.booleans.sort);
            variables.push(Var { number, sort });
        }
        Candidates { locals, variables }
    }

    /// With the variables in the places of the local symbols.
    fn generalised(&self, expr: &Expr, candidates: &Candidates) -> Expr {
        let general = expr.with_constants(|symbol| {
            let place = candidates
                .locals
                .iter()
                .position(|&local| local == symbol)?;
            let variable = Expr::Var(candidates.variables[place]);
            match self.program.signature[symbol].result() {
                Some(_) => Some(variable),
                None => Some(self.booleans.holds(variable)),
            }
        });
        self.booleans.tidied(&general)
    }

    /// That the variables beat the local symbols, in just the way that Ivy states it.
    fn is_better(&self, measure: Measure, candidates: &Candidates) -> Expr {
        let own = measure.term;
        let other = self.generalised(&own, candidates);
        let is_local = matches!(own, Expr::Apply(symbol, _) if candidates.locals.contains(&symbol));
        let sign = if is_local && self.program.version < 6 {
            "<="
        } else {
            "<"
        };
        let order = self.overloads[&self.overloaded_name(sign, measure.sort)];
        let sides = match measure.extreme {
            Extreme::Least => vec![other.clone(), own.clone()],
            Extreme::Greatest => vec![own.clone(), other.clone()],
        };
        let beats = Expr::Apply(order, sides);
        if is_local {
            Expr::and([beats, Expr::equal(other, own).negated()])
        } else {
            beats
        }
    }
}
