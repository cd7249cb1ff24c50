//! Views that describe a quorum, or a majority, by what its members' state implies.
//!
//! | Each member | As in |
//! |---|---|
//! | Meets one part of a guard | `term(N) < T` |
//! | Meets it, or can still come to | `accepted(N, B, V) \| promised(N) <= B` |
//! | Has something for good | `T <= term(N)` |
//! | Has that, or is exempt from the goals | `faulty(N) \| input(N, V)` |
//!
//! A lemma mostly denies one of the first two kinds, to show that an action is blocked for ever.

use super::collectives::Collective;
use super::history::{Course, History};
use super::members;
use super::view::{self, Use, View};
use crate::logic::{Expr, SymbolId, Var};
use crate::prove::costs::Costs;
use crate::prove::tuning::views::MOST_WEAKENINGS;
use crate::system::{Role, System};
use itertools::{Itertools, iproduct};

pub struct Describer<'a> {
    pub system: &'a System,
    pub costs: &'a Costs,
    pub history: History<'a>,
}

impl Describer<'_> {
    pub fn views(&mut self, collectives: &[Collective]) -> Vec<(View, Use)> {
        let mut views = vec![];
        for collective in collectives {
            for property in &collective.properties {
                if !self.is_small(property) {
                    continue;
                }
                let name = format!("{}_quorum", collective.owner);
                views.push((
                    View::of_condition(name, collective.having(property)),
                    Use::Freely,
                ));
                let mut weakenings = self.weakenings(collective, property);
                weakenings.extend(self.weakenings_for_now(collective, property));
                for weaker in weakenings {
                    views.push((
                        View::new(
                            format!("{}_may_yet", collective.owner),
                            collective.having(&weaker).over(&[]),
                        ),
                        Use::AsWeakened,
                    ));
                }
            }
        }
        let shape = |own: &&Collective| own.having(&Expr::TRUE).over(&[]);
        for collective in collectives.iter().unique_by(shape) {
            for property in self.lasting(collective) {
                let view = View::of_condition("quorum_has", collective.having(&property));
                views.push((view, Use::Sparingly));
            }
            for property in self.with_exemptions(collective) {
                let view = View::of_condition("quorum_has", collective.having(&property));
                views.push((view, Use::Freely));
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
        let mut atoms =
            members::atoms_beside(self.system, collective.member, &others, collective.fresh);
        let causes = self.causes(property);
        atoms.retain(|atom| {
            self.system
                .signature
                .support(atom)
                .iter()
                .any(|own| causes.contains(own))
        });
        let mut fading = vec![];
        for (literal, own) in self.literals(atoms, Some(&parameters)) {
            let either = course.or(&own);
            if either.fades() {
                fading.push((literal, either));
            }
        }
        let mut ways = strongest(fading);
        if ways.len() > 1 {
            ways.push(Expr::and(ways.clone()));
        }
        ways.into_iter()
            .map(|way| Expr::or([property.clone(), way]))
            .collect()
    }

    /// Where a member must be behind some stored value to come to have the property, that it has it
    /// or is behind: `granted(N, C) | term(N) < term_of(C)`. Only a new value lets that become true.
    fn weakenings_for_now(&mut self, collective: &Collective, property: &Expr) -> Vec<Expr> {
        let system = self.system;
        let parameters = property.free_variables();
        let course = self.history.course(&parameters, property);
        if !course.rises() {
            return vec![];
        }
        let causes = self.causes(property);
        let mut atoms = members::open_atoms(system, collective.member, collective.fresh);
        atoms.retain(|atom| {
            atom.free_variables().len() == 2 && atom.symbols().any(|own| causes.contains(&own))
        });
        let mut ways = vec![];
        for (literal, open) in self.literals(atoms, None) {
            let mut others = literal.free_variables().into_iter();
            let Some(other) = others
                .find(|&own| own != collective.member)
                .filter(|_| open.fades())
            else {
                continue;
            };
            for term in members::stored_values(system, &causes, other.sort, &parameters) {
                let way = literal.with_value(other, &term);
                let own = self.history.course(&parameters, &way);
                if !term.mentions(collective.member) && course.rises_only_after(&own) {
                    ways.push((way, own));
                }
            }
        }
        let weaker = strongest(ways).into_iter();
        weaker
            .map(|way| Expr::or([property.clone(), way]))
            .collect()
    }

    /// The changing symbols that are read by the actions that change a formula.
    fn causes(&self, formula: &Expr) -> Vec<SymbolId> {
        let system = self.system;
        let mut read = vec![];
        for action in system.transitions[system.actions()]
            .iter()
            .filter(|own| own.affects(formula))
        {
            read.extend(action.guards.iter().flat_map(Expr::symbols));
            read.extend(action.after(formula).symbols());
        }
        let mut causes = system.signature.closure(read, |_| false);
        causes.retain(|&symbol| system.role(symbol) == Role::State && system.is_mutable(symbol));
        causes
    }

    /// The literals about a member that become true, and never false again.
    fn lasting(&mut self, collective: &Collective) -> Vec<Expr> {
        let mut atoms = members::open_atoms(self.system, collective.member, collective.fresh);
        atoms.retain(|atom| atom.free_variables().len() <= self.costs.view_arguments);
        let literals = self.literals(atoms, None).into_iter();
        let lasting = literals.filter(|(_, course)| course.negated().fades());
        lasting.map(|(literal, _)| literal).collect()
    }

    /// Where a goal exempts some elements, such as the faulty ones, that a member is one of those or
    /// has something for good.
    fn with_exemptions(&mut self, collective: &Collective) -> Vec<Expr> {
        let exemptions = members::exemptions(self.system, collective.member);
        if exemptions.is_empty() {
            return vec![];
        }
        let mut properties = members::fixed_atoms(self.system, collective.member, collective.fresh);
        properties.extend(self.lasting(collective));
        let pairs = iproduct!(exemptions, properties);
        pairs
            .map(|(exempt, property)| Expr::or([exempt, property]))
            .collect()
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

/// A few of the formulas whose course no other's implies.
fn strongest(formulas: Vec<(Expr, Course)>) -> Vec<Expr> {
    let distinct = formulas
        .into_iter()
        .unique_by(|(_, course)| course.clone())
        .collect_vec();
    let is_strongest = |(_, own): &&(Expr, Course)| {
        distinct
            .iter()
            .all(|(_, other)| other == own || !other.implies(own))
    };
    let strongest = distinct.iter().filter(is_strongest).take(MOST_WEAKENINGS);
    strongest.map(|(formula, _)| formula.clone()).collect()
}
