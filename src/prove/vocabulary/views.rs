//! Makes views of a system's own guards, goals and axioms.
//!
//! Proofs tend to speak of what the guards speak of. With a guard such as "some quorum has voted
//! for V" as one atom, a lemma that would need several quantifier alternations is a short universal
//! clause.

use super::conditions::{self, original, outermost_quantified, variable_for};
use super::dynamics::Dynamics;
use super::may_yet;
use super::view::{self, Form, View};
use crate::logic::{Expr, Quantifier, SymbolId};
use crate::prove::costs::Costs;
use crate::system::{Role, System};
use itertools::Itertools;
use std::collections::BTreeSet;

pub struct Miner<'a> {
    system: &'a System,
    costs: &'a Costs,
    forms: &'a [Form],
    /// Missing if the system has no small instance.
    dynamics: Option<Dynamics<'a>>,
}

impl<'a> Miner<'a> {
    pub fn new(
        system: &'a System,
        forms: &'a [Form],
        costs: &'a Costs,
        dynamics: Option<Dynamics<'a>>,
    ) -> Self {
        Miner {
            system,
            costs,
            forms,
            dynamics,
        }
    }

    /// Views of the quantified conditions of actions and goals, over the `relevant` symbols.
    pub fn whole_conditions(&mut self, relevant: &BTreeSet<SymbolId>) -> Vec<View> {
        let system = self.system;
        let mut views = vec![];
        for action in &system.transitions[system.actions()] {
            for guard in conditions::of_action(system, action) {
                if !self.is_small(&guard, relevant) || !conditions::is_mutable(system, &guard) {
                    continue;
                }
                for (form, body) in self.bodies(&guard, self.forms.iter()) {
                    let suffix = if form == Form::MayYet {
                        "may_yet"
                    } else {
                        "guard"
                    };
                    views.push(View::new(format!("{}_{suffix}", action.name), body));
                }
            }
        }
        for part in system.goal_formulas().flat_map(quantified_parts) {
            if self.is_small(part, relevant) {
                // No action has to make a goal's part true, so it is not weakened.
                let forms = self.forms.iter().filter(|&&form| form != Form::MayYet);
                for (_, body) in self.bodies(part, forms) {
                    views.push(View::new("invariant_part", body));
                }
            }
        }
        views.retain(|view| view.parameters.len() <= self.costs.view_arguments);
        let views = views.into_iter();
        views.unique_by(|view| view.body.clone()).collect()
    }

    /// Views of each other small quantified part of an action, a goal or an axiom.
    pub fn parts(&mut self, known: &[View]) -> Vec<View> {
        let system = self.system;
        let declared = BTreeSet::from_iter(system.declared.iter().copied());
        let mut seen = BTreeSet::from_iter(known.iter().map(View::definition));
        let mut views = vec![];
        for (owner, formula) in all_formulas(system) {
            let formula = formula.with_symbols(|symbol| original(system, symbol));
            for part in formula.parts() {
                let is_wanted = matches!(part, Expr::Quantified(..))
                    && self.is_small(part, &declared)
                    && !part.parts().any(|inner| matches!(inner, Expr::Iff(_)));
                if !is_wanted {
                    continue;
                }
                for (_, body) in self.bodies(part, self.forms.iter()) {
                    let view = View::new(format!("{owner}_part"), body);
                    if view.parameters.len() <= self.costs.view_arguments
                        && seen.insert(view.definition())
                    {
                        views.push(view);
                    }
                }
            }
        }
        views
    }

    /// The condition in each of the forms that can be made.
    fn bodies(
        &mut self,
        condition: &Expr,
        forms: impl Iterator<Item = &'a Form>,
    ) -> Vec<(Form, Expr)> {
        let mut bodies = vec![];
        for &form in forms {
            let body = match (form, &mut self.dynamics) {
                (Form::AsWritten, _) => condition.clone(),
                (Form::MayYet, Some(dynamics)) => may_yet::weakened(dynamics, condition),
                _ => continue,
            };
            bodies.push((form, self.abstracted(&body)));
        }
        bodies
    }

    /// Whether the formula is worth a name, and has only parameters and the `usable` symbols.
    fn is_small(&self, formula: &Expr, usable: &BTreeSet<SymbolId>) -> bool {
        let is_usable = |symbol| {
            usable.contains(&symbol)
                || self.system.role(symbol) == Role::Order
                || variable_for(self.system, symbol).is_some()
        };
        formula.is_quantified()
            && view::atoms(&self.system.signature, formula) <= self.costs.view_atoms
            && formula.symbols().all(is_usable)
    }

    /// The formula with variables for its parameters, in a form that equal conditions share.
    fn abstracted(&self, formula: &Expr) -> Expr {
        let variable = |constant| variable_for(self.system, constant).map(Expr::Var);
        match formula.with_constants(variable) {
            universal @ Expr::Quantified(Quantifier::Forall, ..) => universal.negated().over(&[]),
            other => other.over(&[]),
        }
    }
}

/// The outermost quantified parts below a goal's own quantifier.
fn quantified_parts(goal: &Expr) -> Vec<&Expr> {
    match goal {
        Expr::Quantified(_, _, body) => outermost_quantified(body),
        _ => outermost_quantified(goal),
    }
}

/// All that the actions are made of, and the parts of the goals and axioms, each with a name for
/// its owner.
fn all_formulas(system: &System) -> Vec<(&str, &Expr)> {
    let signature = &system.signature;
    let mut formulas = vec![];
    for action in &system.transitions[system.actions()] {
        let tested = action.guards.iter().flat_map(Expr::symbols);
        let next = system.state.iter().map(|&symbol| action.next(symbol));
        let used = signature.closure(tested.chain(next), |symbol| system.is_declared(symbol));
        let bodies = used.into_iter().flat_map(|own| &signature[own].definition);
        for formula in action.guards.iter().chain(bodies) {
            formulas.push((action.name.as_str(), formula));
        }
    }
    for part in system.goal_formulas().flat_map(Expr::children) {
        formulas.push(("invariant", part));
    }
    for part in system.axiom_formulas().flat_map(Expr::children) {
        formulas.push(("axiom", part));
    }
    formulas
}
