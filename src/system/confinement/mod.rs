//! Keeps the executions of a finite instance to those that are executions over all integers.
//!
//! A state of an instance stands for one in which each symbol treats an integer outside the window as
//! it treats the next one below, or else the least. An instance would still lose `r(c + 100) := true`,
//! and take `forall X. X <= c + 100` for true. A proof can bear that, since Z3 has the last word. A
//! sample that is written out cannot, so there a step is taken only if it is [`sure`] to be one.

mod sure;
#[cfg(test)]
mod tests;
mod thresholds;

use super::model::System;
use super::role::Role;
use super::transition::Transition;
use crate::diagnostic::Diagnostic;
use crate::logic::{Expr, SymbolId};
use itertools::Itertools;
use std::collections::BTreeSet;
use sure::{LARGEST_FORMULA, TooLarge};

/// The same symbols and steps, with further guards and axioms. Each open end of a window must have
/// one spare integer.
pub fn confined(system: &System) -> Result<System, Diagnostic> {
    let mut confined = system.clone();
    if !system.signature.has_integers() {
        return Ok(confined);
    }
    let confiner = Confiner::new(system);
    for axiom in &mut confined.axioms {
        let refusal = |TooLarge| too_large("this axiom").at(&axiom.span);
        let conditions = confiner.conditions(std::slice::from_ref(&axiom.formula), vec![]);
        let conditions = conditions.map_err(refusal)?;
        axiom.formula = Expr::and([axiom.formula.clone()].into_iter().chain(conditions));
    }
    for transition in &mut confined.transitions {
        let conditions = confiner.conditions(&transition.guards, next_versions(system, transition));
        let refusal = |TooLarge| too_large(&format!("`{}`", transition.name));
        let conditions = conditions.map_err(refusal)?;
        transition.guards.extend(conditions);
    }
    Ok(confined)
}

fn too_large(what: &str) -> Diagnostic {
    Diagnostic::error(format!("{what} says too much of integers to be sampled"))
        .note(format!("to follow it over all integers would take a formula of more than {LARGEST_FORMULA} parts"))
        .note("`force prove` has no such limit")
}

fn next_versions(system: &System, transition: &Transition) -> Vec<SymbolId> {
    let state = system.state.iter();
    state.map(|&symbol| transition.next(symbol)).collect()
}

struct Confiner<'a> {
    system: &'a System,
    /// The symbols whose integers are all in the window.
    stored: BTreeSet<SymbolId>,
}

impl<'a> Confiner<'a> {
    fn new(system: &'a System) -> Confiner<'a> {
        let signature = &system.signature;
        let undefined = signature
            .symbols()
            .filter(|&own| signature[own].definition.is_none());
        let transitions = system.transitions.iter();
        let next = transitions.flat_map(|own| next_versions(system, own));
        Confiner {
            system,
            stored: undefined.chain(next).collect(),
        }
    }

    /// Under which the formulas hold over all integers, and the cells of these symbols and of those
    /// that are used are right for all integers.
    fn conditions(&self, formulas: &[Expr], symbols: Vec<SymbolId>) -> Result<Vec<Expr>, TooLarge> {
        let signature = &self.system.signature;
        let roots = formulas.iter().flat_map(Expr::symbols).chain(symbols);
        let used = signature.closure(roots, |_| false).into_iter();
        let tables = used.filter(|&own| !self.is_spelt_out(own));
        let agreements = tables.filter_map(|own| self.agreement(own));
        let claims = formulas.iter().cloned().chain(agreements).collect_vec();

        let mut conditions = vec![];
        for claim in claims.iter().flat_map(Expr::conjuncts) {
            let spelt = self.spelt_out(&claim)?;
            if spelt != claim || sure::quantifies_integers(signature, &claim) {
                conditions.push(sure::version_of(&spelt, signature, &self.stored)?);
            }
        }
        Ok(conditions)
    }

    /// Whether it is a definition that may tell apart the integers outside the window.
    fn is_spelt_out(&self, symbol: SymbolId) -> bool {
        let system = self.system;
        let declared = &system.signature[symbol];
        let is_state = self.stored.contains(&symbol)
            || matches!(system.role(symbol), Role::Version(own) if system.role(own) == Role::State);
        let mut sorts = declared.arguments.iter();
        !is_state && sorts.any(|&sort| system.signature.is_int(sort))
    }

    fn spelt_out(&self, formula: &Expr) -> Result<Expr, TooLarge> {
        let signature = &self.system.signature;
        if !formula.symbols().any(|own| self.is_spelt_out(own)) {
            return Ok(formula.clone());
        }
        if signature.spelt_size(formula) > LARGEST_FORMULA {
            return Err(TooLarge);
        }
        Ok(formula.spelt_out(signature, &|own| self.is_spelt_out(own)))
    }

    /// That the symbol is what its definition says, if it has one.
    fn agreement(&self, symbol: SymbolId) -> Option<Expr> {
        let declared = &self.system.signature[symbol];
        let body = declared.definition.clone()?;
        let applied = Expr::apply(symbol, &declared.parameters());
        let agrees = match declared.result() {
            Some(_) => Expr::equal(applied, body),
            None => Expr::iff(applied, body),
        };
        Some(Expr::forall(declared.parameters(), agrees))
    }
}
