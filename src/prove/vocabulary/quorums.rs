//! Views that describe a quorum, or a majority, by what its members' state implies.
//!
//! | Each member | As in |
//! |---|---|
//! | Meets one part of a guard | `term(N) < T` |
//! | Meets it, or can still come to | `accepted(N, B, V) \| promised(N) <= B` |
//! | Has something for good | `T <= term(N)` |
//!
//! A lemma mostly denies one of the first two kinds, to show that an action is blocked for ever.

use super::collectives::Collective;
use super::history::{Course, History};
use super::members;
use super::view::{self, Use, View};
use crate::logic::{Expr, Var};
use crate::prove::costs::Costs;
use crate::prove::tuning::views::MOST_WEAKENINGS;
use crate::system::System;
use itertools::Itertools;

pub struct Describer<'a> {
    pub system: &'a System,
    pub costs: &'a Costs,
    pub history: History<'a>,
}

impl Describer<'_> {
    pub fn views(&mut self, collectives: &[Collective]) -> Vec<(View, Use)> {
        let mut views = vec![];
        for collective in collectives {
            let view = |kind: &str, property: &Expr| {
                let name = format!("{}_{kind}", collective.owner);
                View::of_condition(name, collective.having(property))
            };
            for property in &collective.properties {
                if !self.is_small(property) {
                    continue;
                }
                views.push((view("quorum", property), Use::Freely));
                for weaker in self.weakenings(collective, property) {
                    views.push((view("may_yet", &weaker), Use::Freely));
                }
            }
        }
        let shape = |own: &&Collective| own.having(&Expr::TRUE).over(&[]);
        for collective in collectives.iter().unique_by(shape) {
            for property in self.lasting(collective) {
                let view = View::of_condition("quorum_has", collective.having(&property));
                views.push((view, Use::Sparingly));
            }
        }
        views
    }

    fn is_small(&self, property: &Expr) -> bool {
        view::atoms(&self.system.signature, property) <= self.costs.view_atoms
            && property.free_variables().len() <= self.costs.view_arguments + 1
            && property
                .symbols()
                .all(|symbol| self.system.is_declared(symbol))
    }

    /// The strongest formulas `property | literal` that never become true, if the property does.
    fn weakenings(&mut self, collective: &Collective, property: &Expr) -> Vec<Expr> {
        let parameters = property.free_variables();
        let course = self.history.course(&parameters, property);
        if !course.rises() {
            return vec![];
        }
        let mut others = parameters.clone();
        others.retain(|&own| own != collective.member);
        let atoms =
            members::atoms_beside(self.system, collective.member, &others, collective.fresh);
        let mut fading = vec![];
        for (literal, own) in self.literals(atoms, Some(&parameters)) {
            let either = course.or(&own);
            if either.fades() {
                fading.push((literal, either));
            }
        }
        let fading = fading
            .into_iter()
            .unique_by(|(_, either)| either.clone())
            .collect_vec();
        let is_strongest = |(_, own): &&(Expr, Course)| {
            fading
                .iter()
                .all(|(_, other)| other == own || !other.implies(own))
        };
        let strongest = fading.iter().filter(is_strongest).take(MOST_WEAKENINGS);
        let mut ways = strongest.map(|(literal, _)| literal.clone()).collect_vec();
        if ways.len() > 1 {
            ways.push(Expr::and(ways.clone()));
        }
        ways.into_iter()
            .map(|way| Expr::or([property.clone(), way]))
            .collect()
    }

    /// The literals about a member that become true, and never false again.
    fn lasting(&mut self, collective: &Collective) -> Vec<Expr> {
        let mut atoms = members::open_atoms(self.system, collective.member, collective.fresh);
        atoms.retain(|atom| atom.free_variables().len() <= self.costs.view_arguments);
        let literals = self.literals(atoms, None).into_iter();
        let lasting = literals.filter(|(_, course)| course.negated().fades());
        lasting.map(|(literal, _)| literal).collect()
    }

    /// Each atom and its negation, with its course over the parameters or else its own variables.
    /// Short ones come first.
    fn literals(
        &mut self,
        mut atoms: Vec<Expr>,
        parameters: Option<&[Var]>,
    ) -> Vec<(Expr, Course)> {
        atoms.sort_by_key(Expr::is_quantified);
        let mut literals = vec![];
        for atom in atoms {
            let course = self
                .history
                .course(parameters.unwrap_or(&atom.free_variables()), &atom);
            literals.push((atom.clone().negated(), course.negated()));
            literals.push((atom, course));
        }
        literals
    }
}
