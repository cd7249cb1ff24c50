//! The bounds of a space of lemmas for a protocol: variables, literals, existentials and terms.

use crate::logic::{SortId, SymbolId};
use crate::prove::alternations::Alternations;
use crate::prove::vocabulary::{Vocabulary, enumerations};
use crate::system::Role;
use itertools::Itertools;
use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bounds {
    /// The number of variables of each sort.
    pub variables: Vec<usize>,
    pub literals: usize,
    /// With none, the matrix is a clause: a universal DNF is a conjunction of clauses that are no
    /// longer than itself.
    pub existentials: usize,
    /// How deeply constants and functions may be nested in arguments.
    pub depth: usize,
    /// Whether to observe the immutable symbols that only the axioms and the initialiser mention.
    pub background: bool,
    /// The only symbols to observe, if the space is aimed at one claim.
    pub focus: Option<BTreeSet<SymbolId>>,
    /// The sorts in the order of the prefix.
    pub order: Vec<SortId>,
}

impl Bounds {
    /// Just enough variables to fill the arguments of each mutable symbol.
    pub fn least(vocabulary: &Vocabulary) -> Bounds {
        let system = &vocabulary.system;
        let mut variables = vec![0; system.signature.sorts.len()];
        for &symbol in &vocabulary.relevant {
            if system.is_mutable(symbol) && !enumerations::has_views(system, symbol) {
                for (sort, count) in system.signature[symbol].cell_sorts().counts() {
                    variables[sort.0] = variables[sort.0].max(count);
                }
            }
        }
        Bounds {
            variables,
            literals: 2,
            existentials: 0,
            depth: 0,
            background: false,
            focus: None,
            order: sort_orders(vocabulary).swap_remove(0),
        }
    }

    /// Also enough variables for each goal, and to compare two elements of an ordered sort.
    pub fn first(vocabulary: &Vocabulary) -> Bounds {
        let mut bounds = Bounds {
            literals: vocabulary.costs.first_literals,
            ..Bounds::least(vocabulary)
        };
        for goal in vocabulary.system.goal_formulas() {
            // A variable that occurs once comes for free, when a lemma is strengthened.
            let repeated = goal.variables().duplicates();
            for (sort, count) in repeated.counts_by(|variable| variable.sort) {
                bounds.allow_variables(sort, count.min(vocabulary.costs.first_variables));
            }
        }
        for sort in vocabulary.at_most.keys() {
            if bounds.variables[sort.0] == 1 {
                bounds.variables[sort.0] = 2;
            }
        }
        bounds
    }

    /// Makes room for at least so many variables of the sort.
    pub fn allow_variables(&mut self, sort: SortId, count: usize) {
        self.variables[sort.0] = self.variables[sort.0].max(count);
    }

    /// Whether every formula within `other` is within these.
    pub fn covers(&self, other: &Bounds) -> bool {
        self.join(other) == *self && (other.existentials == 0 || self.order == other.order)
    }

    /// The least bounds that are as wide as both.
    pub fn join(&self, other: &Bounds) -> Bounds {
        let counts = self.variables.iter().zip(&other.variables);
        let order = if self.existentials >= other.existentials {
            &self.order
        } else {
            &other.order
        };
        Bounds {
            variables: counts.map(|(&own, &other)| own.max(other)).collect(),
            literals: self.literals.max(other.literals),
            existentials: self.existentials.max(other.existentials),
            depth: self.depth.max(other.depth),
            background: self.background || other.background,
            focus: self
                .focus
                .as_ref()
                .zip(other.focus.as_ref())
                .map(|(own, other)| own | other),
            order: order.clone(),
        }
    }

    /// The symbols that atoms are made of, orders aside.
    pub fn observed(&self, vocabulary: &Vocabulary) -> Vec<SymbolId> {
        let system = &vocabulary.system;
        let is_observed = |&symbol: &SymbolId| {
            let is_background = system.is_declared(symbol) && !system.is_mutable(symbol);
            let mut sorts = system.signature[symbol].cell_sorts();
            (vocabulary.relevant.contains(&symbol) || self.background && is_background)
                && sorts.all(|sort| self.variables[sort.0] > 0)
                && self
                    .focus
                    .as_ref()
                    .is_none_or(|focus| focus.contains(&symbol))
                && !vocabulary.is_order(symbol)
                && !system.can_leave_window(symbol)
        };
        system.signature.symbols().filter(is_observed).collect()
    }

    /// The sorts that have variables, in the order of the prefix.
    pub fn sorts(&self) -> impl Iterator<Item = SortId> + Clone + '_ {
        let sorts = self.order.iter().copied();
        sorts.filter(|sort| self.variables[sort.0] > 0)
    }

    /// A line for people.
    pub fn describe(&self, vocabulary: &Vocabulary) -> String {
        let mut parts = vec![];
        for sort in self.sorts() {
            let name = &vocabulary.signature()[sort].name;
            parts.push(format!("{} {name}", self.variables[sort.0]));
        }
        parts.push(format!("{} literals", self.literals));
        if self.existentials > 0 {
            parts.push(format!("{} existential", self.existentials));
        }
        if self.depth > 0 {
            parts.push("function terms".into());
        }
        if self.background {
            parts.push("all immutable symbols".into());
        }
        if let Some(focus) = &self.focus {
            parts.push(format!("the {} symbols of an open claim", focus.len()));
        }
        parts.join(", ")
    }
}

/// Orders of the prefix that add no cycle to the protocol's quantifier alternations. The first also
/// suits the views.
pub fn sort_orders(vocabulary: &Vocabulary) -> Vec<Vec<SortId>> {
    let system = &vocabulary.system;
    let sorts = system.signature.sorts();
    let fixed = Alternations::of_system(system);
    let mut preferred = fixed.clone();
    for &symbol in &vocabulary.relevant {
        if system.role(symbol) == Role::View {
            let edges = Alternations::of_view(system, symbol);
            if !preferred.conflicts_with(&edges) {
                preferred.add(&edges);
            }
        }
    }
    let first = preferred.order(sorts.clone(), |sort| (fixed.touches(sort), sort));
    let rank = |sort: SortId| first.iter().position(|&other| other == sort);
    let mut orders = vec![first.clone()];
    // A sort that comes last can be the witness for all the others.
    for last in sorts.clone() {
        orders.push(fixed.order(sorts.clone(), |sort| (sort == last, rank(sort))));
    }
    orders.into_iter().unique().collect()
}
