//! Quantifier alternations between sorts. While they form no cycle, every proof obligation is in the extended
//! EPR fragment: Skolem functions make only finitely many terms, and Z3 is a decision procedure.

use crate::logic::Quantifier;
use crate::logic::expr::{Expr, Sym, Type, Var, dual};
use crate::system::ivy::model::{Definition, Role, Vocabulary};
use crate::system::ivy::transitions::System;
use itertools::Itertools;
use std::collections::BTreeSet;

/// An edge leads from the argument of a function or Skolem function to its result.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Alternations(BTreeSet<(Type, Type)>);

impl Alternations {
    /// Those of the functions, axioms, guards and invariants.
    pub fn of_system(system: &System) -> Alternations {
        let vocabulary = &system.vocabulary;
        let mut edges = Alternations::default();
        for symbol in vocabulary.symbols.iter().filter(|symbol| symbol.definition.is_none()) {
            edges.0.extend(symbol.arguments.iter().copied().cartesian_product(symbol.result));
        }
        let guards = system.transitions[system.actions()].iter().flat_map(|action| &action.guards);
        guards.chain(system.axioms.iter().map(|it| &it.formula)).for_each(|it| edges.assume(vocabulary, it));
        system.safety.iter().for_each(|conjunct| edges.add(&Alternations::of_lemma(vocabulary, &conjunct.formula)));
        for symbol in vocabulary.symbols.iter().filter(|symbol| symbol.role == Role::Condition) {
            symbol.definition.iter().for_each(|it| edges.add(&Alternations::of_lemma(vocabulary, &it.body)));
        }
        edges
    }

    /// Those of a formula that is assumed before a step and refuted after it.
    pub fn of_lemma(vocabulary: &Vocabulary, formula: &Expr) -> Alternations {
        let mut edges = Alternations::default();
        [true, false].into_iter().for_each(|positive| edges.visit(vocabulary, formula, positive, &[], &[]));
        edges
    }

    /// Those of a view that holds for all its arguments.
    pub fn of_view(vocabulary: &Vocabulary, view: Sym) -> Alternations {
        let mut edges = Alternations::default();
        for Definition { parameters, body } in vocabulary[view].definition.iter() {
            edges.visit(vocabulary, body, true, parameters, &[]);
        }
        edges
    }

    fn assume(&mut self, vocabulary: &Vocabulary, formula: &Expr) {
        self.visit(vocabulary, formula, true, &[], &[]);
    }

    pub fn add(&mut self, other: &Alternations) {
        self.0.extend(&other.0);
    }

    /// `inherited` are the sorts of the universal variables in the arguments of the definition being visited.
    fn visit(&mut self, vocabulary: &Vocabulary, expr: &Expr, positive: bool, outer: &[Var], inherited: &[Type]) {
        let depends = || outer.iter().filter(|&&it| expr.mentions(it)).map(|it| it.sort).chain(inherited.to_vec());
        match expr {
            Expr::Not(inner) => self.visit(vocabulary, inner, !positive, outer, inherited),
            Expr::And(parts) | Expr::Or(parts) => {
                parts.iter().for_each(|part| self.visit(vocabulary, part, positive, outer, inherited));
            }
            Expr::Quantified(quantifier, variables, body) => {
                if (if positive { *quantifier } else { dual(*quantifier) }) == Quantifier::Forall {
                    return self.visit(vocabulary, body, positive, &[outer, variables].concat(), inherited);
                }
                let sources = depends().collect_vec();
                self.0.extend(sources.iter().copied().cartesian_product(variables.iter().map(|it| it.sort)));
                self.visit(vocabulary, body, positive, outer, &sources);
            }
            Expr::Apply(symbol, terms) => {
                let symbol = &vocabulary[*symbol];
                if let Some(definition) =
                    symbol.definition.as_ref().filter(|_| matches!(symbol.role, Role::Declared | Role::View))
                {
                    let inherited = if terms.is_empty() { vec![] } else { depends().unique().collect() };
                    self.visit(vocabulary, &definition.body, positive, &[], &inherited);
                }
            }
            _ => {
                for (part, positive) in expr.children().iter().cartesian_product([true, false]) {
                    // Each level would double the work, and deeper ones hardly change the picture.
                    let deeper = part.parts().skip(1).any(|it| matches!(it, Expr::Iff(_) | Expr::Choice(_)));
                    if part.is_quantified() && (positive || !deeper) {
                        self.visit(vocabulary, part, positive, outer, inherited);
                    }
                }
            }
        }
    }

    fn leads(&self, from: Type, to: Type) -> bool {
        let (mut seen, mut pending) = (BTreeSet::from([from]), vec![from]);
        while let Some(sort) = pending.pop() {
            pending.extend(self.0.iter().filter(|edge| edge.0 == sort && seen.insert(edge.1)).map(|edge| edge.1));
        }
        seen.contains(&to)
    }

    /// Whether an edge that `other` adds would lie on a cycle.
    pub fn conflicts_with(&self, other: &Alternations) -> bool {
        let both = Alternations(&self.0 | &other.0);
        other.0.difference(&self.0).any(|&(from, to)| both.leads(to, from))
    }

    /// The sorts in an order that the edges follow where they can. Other ties go by `rank`, least first.
    pub fn order<K: Ord>(&self, sorts: impl Iterator<Item = Type>, rank: impl Fn(Type) -> K) -> Vec<Type> {
        let mut left = sorts.sorted_by_key(|&sort| rank(sort)).collect_vec();
        let mut order = vec![];
        let precedes = |a: Type, b: Type| self.leads(a, b) && !self.leads(b, a);
        while let Some(place) = left.iter().position(|&sort| !left.iter().any(|&other| precedes(other, sort))) {
            order.push(left.remove(place));
        }
        order
    }

    pub fn touches(&self, sort: Type) -> bool {
        self.0.iter().any(|&(from, to)| from == sort || to == sort)
    }
}
