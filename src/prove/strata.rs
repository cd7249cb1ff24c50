//! Quantifier alternations between sorts. While they form no cycle, every proof obligation is in the extended
//! EPR fragment: Skolem functions make only finitely many terms, and Z3 is a decision procedure.

use super::Protocol;
use crate::logic::{Expr, Quantifier, SortId, SymbolId, Var};
use itertools::Itertools;
use std::collections::BTreeSet;

/// An edge leads from the argument of a function or Skolem function to its result.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Alternations(BTreeSet<(SortId, SortId)>);

impl Alternations {
    /// Those of the functions, axioms, guards and invariants.
    pub fn of_system(protocol: &Protocol) -> Alternations {
        let (system, signature) = (&protocol.system, protocol.signature());
        let mut edges = Alternations::default();
        for symbol in signature
            .symbols
            .iter()
            .filter(|symbol| symbol.definition.is_none())
        {
            edges.0.extend(
                symbol
                    .arguments
                    .iter()
                    .copied()
                    .cartesian_product(symbol.result()),
            );
        }
        let guards = system.transitions[system.actions()]
            .iter()
            .flat_map(|action| &action.guards);
        guards
            .chain(system.axioms.iter().map(|it| &it.formula))
            .for_each(|it| edges.assume(protocol, it));
        system
            .goals
            .iter()
            .for_each(|conjunct| edges.add(&Alternations::of_lemma(protocol, &conjunct.formula)));
        // The closed formulas that transitions test.
        for symbol in signature
            .symbols()
            .filter(|&it| signature[it].arguments.is_empty() && !protocol.is_visible(it))
        {
            signature[symbol]
                .definition
                .iter()
                .for_each(|body| edges.add(&Alternations::of_lemma(protocol, body)));
        }
        edges
    }

    /// Those of a formula that is assumed before a step and refuted after it.
    pub fn of_lemma(protocol: &Protocol, formula: &Expr) -> Alternations {
        let mut edges = Alternations::default();
        [true, false]
            .into_iter()
            .for_each(|positive| edges.visit(protocol, formula, positive, &[], &[]));
        edges
    }

    /// Those of a view that holds for all its arguments.
    pub fn of_view(protocol: &Protocol, view: SymbolId) -> Alternations {
        let mut edges = Alternations::default();
        let view = &protocol.signature()[view];
        view.definition
            .iter()
            .for_each(|body| edges.visit(protocol, body, true, &view.parameters(), &[]));
        edges
    }

    fn assume(&mut self, protocol: &Protocol, formula: &Expr) {
        self.visit(protocol, formula, true, &[], &[]);
    }

    pub fn add(&mut self, other: &Alternations) {
        self.0.extend(&other.0);
    }

    /// `inherited` are the sorts of the universal variables in the arguments of the definition being visited.
    fn visit(
        &mut self,
        protocol: &Protocol,
        expr: &Expr,
        positive: bool,
        outer: &[Var],
        inherited: &[SortId],
    ) {
        let depends = || {
            outer
                .iter()
                .filter(|&&it| expr.mentions(it))
                .map(|it| it.sort)
                .chain(inherited.to_vec())
        };
        match expr {
            Expr::Not(inner) => self.visit(protocol, inner, !positive, outer, inherited),
            Expr::And(parts) | Expr::Or(parts) => {
                parts
                    .iter()
                    .for_each(|part| self.visit(protocol, part, positive, outer, inherited));
            }
            Expr::Quantified(quantifier, variables, body) => {
                if (if positive {
                    *quantifier
                } else {
                    quantifier.dual()
                }) == Quantifier::Forall
                {
                    return self.visit(
                        protocol,
                        body,
                        positive,
                        &[outer, variables].concat(),
                        inherited,
                    );
                }
                let sources = depends().collect_vec();
                self.0.extend(
                    sources
                        .iter()
                        .copied()
                        .cartesian_product(variables.iter().map(|it| it.sort)),
                );
                self.visit(protocol, body, positive, outer, &sources);
            }
            Expr::Apply(symbol, terms) => {
                if let Some(body) = protocol.signature()[*symbol]
                    .definition
                    .as_ref()
                    .filter(|_| protocol.is_visible(*symbol))
                {
                    let inherited = if terms.is_empty() {
                        vec![]
                    } else {
                        depends().unique().collect()
                    };
                    self.visit(protocol, body, positive, &[], &inherited);
                }
            }
            _ => {
                for (part, positive) in expr.children().iter().cartesian_product([true, false]) {
                    // Each level would double the work, and deeper ones hardly change the picture.
                    let deeper = part
                        .parts()
                        .skip(1)
                        .any(|it| matches!(it, Expr::Iff(_) | Expr::Choice(_)));
                    if part.is_quantified() && (positive || !deeper) {
                        self.visit(protocol, part, positive, outer, inherited);
                    }
                }
            }
        }
    }

    fn leads(&self, from: SortId, to: SortId) -> bool {
        let (mut seen, mut pending) = (BTreeSet::from([from]), vec![from]);
        while let Some(sort) = pending.pop() {
            pending.extend(
                self.0
                    .iter()
                    .filter(|edge| edge.0 == sort && seen.insert(edge.1))
                    .map(|edge| edge.1),
            );
        }
        seen.contains(&to)
    }

    /// Whether an edge that `other` adds would lie on a cycle.
    pub fn conflicts_with(&self, other: &Alternations) -> bool {
        let both = Alternations(&self.0 | &other.0);
        other
            .0
            .difference(&self.0)
            .any(|&(from, to)| both.leads(to, from))
    }

    /// The sorts in an order that the edges follow where they can. Other ties go by `rank`, least first.
    pub fn order<K: Ord>(
        &self,
        sorts: impl Iterator<Item = SortId>,
        rank: impl Fn(SortId) -> K,
    ) -> Vec<SortId> {
        let mut left = sorts.sorted_by_key(|&sort| rank(sort)).collect_vec();
        let mut order = vec![];
        let precedes = |a: SortId, b: SortId| self.leads(a, b) && !self.leads(b, a);
        while let Some(place) = left
            .iter()
            .position(|&sort| !left.iter().any(|&other| precedes(other, sort)))
        {
            order.push(left.remove(place));
        }
        order
    }

    pub fn touches(&self, sort: SortId) -> bool {
        self.0.iter().any(|&(from, to)| from == sort || to == sort)
    }
}
