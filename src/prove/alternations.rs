//! Quantifier alternations between sorts, as a graph.
//!
//! `forall N:node. exists Q:quorum. ...` gives an edge from `node` to `quorum`, as a function would.
//! While the edges form no cycle, every proof obligation is in the extended EPR fragment: Skolem
//! functions make only finitely many terms, and Z3 is a decision procedure.

use crate::logic::{Expr, Quantifier, SortId, SymbolId, Var};
use crate::system::System;
use itertools::{Itertools, iproduct};
use std::collections::BTreeSet;

/// An edge leads from the argument of a function or Skolem function to its result.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Alternations(BTreeSet<(SortId, SortId)>);

/// Where a part stands in a formula that is assumed.
#[derive(Clone, Copy)]
struct Surroundings<'c> {
    is_positive: bool,
    /// The universal variables above it.
    universals: &'c [Var],
    /// The sorts of further universal variables on which its free variables depend.
    inherited: &'c [SortId],
}

impl Surroundings<'_> {
    const TOP: Surroundings<'static> = Surroundings {
        is_positive: true,
        universals: &[],
        inherited: &[],
    };

    fn with_sign(self, is_positive: bool) -> Self {
        Surroundings {
            is_positive,
            ..self
        }
    }

    /// The sorts of the universal variables on which the part depends.
    fn dependencies(self, part: &Expr) -> Vec<SortId> {
        let mentioned = self.universals.iter().filter(|&&own| part.mentions(own));
        let sorts = mentioned.map(|variable| variable.sort);
        sorts.chain(self.inherited.to_vec()).unique().collect()
    }
}

impl Alternations {
    /// Those of the functions, axioms, guards and goals.
    pub fn of_system(system: &System) -> Alternations {
        let mut edges = Alternations::default();
        for symbol in system.signature.symbols() {
            let own = &system.signature[symbol];
            match &own.definition {
                None => edges.connect(&own.arguments, own.result().as_slice()),
                // A closed formula that a transition tests may be true or false.
                Some(test) if own.arguments.is_empty() && !system.is_nameable(symbol) => {
                    edges.add(&Alternations::of_lemma(system, test));
                }
                Some(_) => {}
            }
        }
        let actions = system.transitions[system.actions()].iter();
        let guards = actions.flat_map(|action| &action.guards);
        for assumed in guards.chain(system.axiom_formulas()) {
            edges.visit(system, assumed, Surroundings::TOP);
        }
        for goal in system.goal_formulas() {
            edges.add(&Alternations::of_lemma(system, goal));
        }
        edges
    }

    /// Those of a formula that is assumed before a step and refuted after it.
    pub fn of_lemma(system: &System, formula: &Expr) -> Alternations {
        let mut edges = Alternations::default();
        edges.visit(system, formula, Surroundings::TOP);
        edges.visit(system, formula, Surroundings::TOP.with_sign(false));
        edges
    }

    /// Whether a witness or a function of the lemma leads from an ordered sort straight back to it.
    pub fn climbs_an_order(system: &System, lemma: &Expr) -> bool {
        let mut edges = Alternations::default();
        edges.visit(system, lemma, Surroundings::TOP);
        for symbol in system.signature.support(lemma) {
            let own = &system.signature[symbol];
            edges.connect(&own.arguments, own.result().as_slice());
        }
        edges
            .0
            .iter()
            .any(|&(from, to)| from == to && system.order_of(from).is_some())
    }

    /// Those of a view that holds for all its arguments.
    pub fn of_view(system: &System, view: SymbolId) -> Alternations {
        let mut edges = Alternations::default();
        let view = &system.signature[view];
        if let Some(body) = &view.definition {
            let around = Surroundings {
                universals: &view.parameters(),
                ..Surroundings::TOP
            };
            edges.visit(system, body, around);
        }
        edges
    }

    pub fn add(&mut self, other: &Alternations) {
        self.0.extend(&other.0);
    }

    fn connect(&mut self, from: &[SortId], to: &[SortId]) {
        self.0
            .extend(iproduct!(from, to).map(|(&from, &to)| (from, to)));
    }

    fn visit(&mut self, system: &System, formula: &Expr, around: Surroundings) {
        match formula {
            Expr::Not(inner) => self.visit(system, inner, around.with_sign(!around.is_positive)),
            Expr::And(parts) | Expr::Or(parts) => {
                for part in parts {
                    self.visit(system, part, around);
                }
            }
            Expr::Quantified(quantifier, variables, body) => {
                if (*quantifier == Quantifier::Forall) == around.is_positive {
                    let universals = &[around.universals, variables].concat();
                    let around = Surroundings {
                        universals,
                        ..around
                    };
                    self.visit(system, body, around);
                } else {
                    let inherited = &around.dependencies(formula);
                    let witnesses = variables.iter().map(|variable| variable.sort);
                    self.connect(inherited, &witnesses.collect_vec());
                    let around = Surroundings {
                        inherited,
                        ..around
                    };
                    self.visit(system, body, around);
                }
            }
            Expr::Apply(symbol, terms) => {
                self.visit_definition(system, *symbol, formula, around);
                self.visit_with_both_signs(system, terms, around);
            }
            _ => self.visit_with_both_signs(system, formula.children(), around),
        }
    }

    /// Visits the body of a defined symbol, where the atom applies it.
    fn visit_definition(
        &mut self,
        system: &System,
        symbol: SymbolId,
        atom: &Expr,
        at: Surroundings,
    ) {
        let Some(body) = &system.signature[symbol].definition else {
            return;
        };
        if !system.is_nameable(symbol) {
            return;
        }
        let mut inherited = vec![];
        if !atom.children().is_empty() {
            inherited = at.dependencies(atom);
        }
        let around = Surroundings {
            is_positive: at.is_positive,
            universals: &[],
            inherited: &inherited,
        };
        self.visit(system, body, around);
    }

    /// Visits the parts of an equivalence or a choice.
    fn visit_with_both_signs(&mut self, system: &System, parts: &[Expr], around: Surroundings) {
        for part in parts.iter().filter(|part| part.is_quantified()) {
            self.visit(system, part, around.with_sign(true));
            // Each level would double the work, and deeper ones hardly change the picture.
            let mut below = part.parts().skip(1);
            if !below.any(|inner| matches!(inner, Expr::Iff(_) | Expr::Choice(_))) {
                self.visit(system, part, around.with_sign(false));
            }
        }
    }

    /// Whether there is a path, perhaps an empty one.
    fn leads(&self, from: SortId, to: SortId) -> bool {
        let mut seen = BTreeSet::from([from]);
        let mut pending = vec![from];
        while let Some(sort) = pending.pop() {
            for &(start, end) in &self.0 {
                if start == sort && seen.insert(end) {
                    pending.push(end);
                }
            }
        }
        seen.contains(&to)
    }

    pub fn has_cycle(&self) -> bool {
        self.0.iter().any(|&(from, to)| self.leads(to, from))
    }

    /// Whether an edge that `other` adds would lie on a cycle.
    pub fn conflicts_with(&self, other: &Alternations) -> bool {
        let both = Alternations(&self.0 | &other.0);
        let mut added = other.0.difference(&self.0);
        added.any(|&(from, to)| both.leads(to, from))
    }

    /// The sorts in an order that the edges follow where they can. Ties go by `rank`, least first.
    pub fn order<K: Ord>(
        &self,
        sorts: impl Iterator<Item = SortId>,
        rank: impl Fn(SortId) -> K,
    ) -> Vec<SortId> {
        let precedes = |one, other| self.leads(one, other) && !self.leads(other, one);
        let mut left = sorts.sorted_by_key(|&sort| rank(sort)).collect_vec();
        let mut order = vec![];
        loop {
            let can_be_next = |&sort: &SortId| !left.iter().any(|&other| precedes(other, sort));
            match left.iter().position(can_be_next) {
                Some(place) => order.push(left.remove(place)),
                None => return order,
            }
        }
    }

    pub fn touches(&self, sort: SortId) -> bool {
        self.0.iter().any(|&(from, to)| from == sort || to == sort)
    }
}
