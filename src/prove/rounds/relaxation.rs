//! A query with its hard formulas held back, and the instances of those that have been added.
//!
//! No quantifier and no `count` remains, but in the axioms of an order. `exists N. p(N)` becomes `p(w)` for a new
//! constant, `count N. p(N)` becomes an integer term, and `q | forall X. exists Y. r(X, Y)` becomes
//! `q | h`, where `h` stands for a formula that is held back. Each model of the query is one of the
//! relaxation, for some values of the new symbols.

use super::sets::{self, Set};
use crate::logic::{Expr, Integers, Quantifier, Signature, SortId, SymbolId, SymbolKind, Var};
use crate::system::Order;
use crate::system::smt::{self, Assertion, Query};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::collections::BTreeSet;

/// One assertion of the script.
pub struct Part {
    pub assertion: Assertion,
    pub purpose: Purpose,
}

#[derive(Clone)]
pub enum Purpose {
    /// It comes from the query.
    Given,
    /// It is a universal axiom that has no symbol but an order.
    Order,
    /// It bounds the size of a set.
    Bound,
    /// The held formula at this place has been instantiated at these terms.
    Instance(usize, Vec<Expr>),
    /// It is the theorem on sums, for these sizes and elements.
    Theorem(Vec<Expr>),
}

/// What an instance brings.
#[derive(Clone, Copy, PartialEq)]
pub enum Novelty {
    None,
    /// The values of some functions.
    Terms,
    /// Elements.
    Witness,
    /// Counted sets, each of which leads to more elements.
    Sets,
}

/// `condition -> forall variables. body`
pub struct Held {
    pub condition: Expr,
    pub variables: Vec<Var>,
    pub body: Expr,
    /// What it comes from, for the reader of the script.
    pub origin: String,
    /// The terms at which it has been instantiated.
    pub instances: Vec<Vec<Expr>>,
}

/// A formula that holds wherever the query does.
pub struct Instance {
    pub formula: Expr,
    /// The place of the held formula that it is an instance of. The theorem has none.
    pub source: Option<usize>,
    /// What it is about.
    pub terms: Vec<Expr>,
    /// That of the newest of those.
    pub generation: usize,
    pub novelty: Novelty,
}

pub struct Relaxation {
    pub signature: Signature,
    title: String,
    /// Those that the axioms make total, of sorts other than the integers.
    pub orders: Vec<Order>,
    pub parts: Vec<Part>,
    /// How many of them were there before the first round.
    pub given: usize,
    pub held: Vec<Held>,
    /// Each counted set, with the term for its size.
    pub sets: IndexMap<Set, Expr, FxBuildHasher>,
    /// The function that gives the size of each set with a pattern.
    measures: FxHashMap<Set, SymbolId>,
    /// Each closed term of the assertions, with its *generation*: 0 for one of the query, and else
    /// one more than that of the instance which brought it.
    pub terms: IndexMap<Expr, usize, FxBuildHasher>,
    /// For each sort, a term of which nothing is known.
    pub fallbacks: Vec<Expr>,
    pub theorems: FxHashSet<Expr>,
    /// What stands for each quantified part so far, so that an equal one gets the same witness.
    stand_ins: FxHashMap<Expr, Expr>,
    /// Of the terms that are made now.
    generation: usize,
}

impl Relaxation {
    pub fn new(query: &Query, orders: &[Order]) -> Relaxation {
        let original = &*query.signature;
        let mut signature = original.clone();
        for sort in original.sorts().filter(|&sort| original.is_int(sort)) {
            signature.set_integers(sort, Integers::default());
        }
        // Else the axioms of an enumeration would be simplified away, and Z3 has no other word of it.
        for sort in original.sorts() {
            signature.forget_values(sort);
        }
        let mut relaxation = Relaxation {
            signature,
            title: query.title.clone(),
            orders: orders
                .iter()
                .copied()
                .filter(|own| !original.is_int(own.sort))
                .collect(),
            parts: vec![],
            given: 0,
            held: vec![],
            sets: IndexMap::default(),
            measures: FxHashMap::default(),
            terms: IndexMap::default(),
            fallbacks: vec![],
            theorems: FxHashSet::default(),
            stand_ins: FxHashMap::default(),
            generation: 0,
        };
        let bounds = query
            .symbols()
            .into_iter()
            .filter_map(|own| smt::result_bounds(original, own));
        let bounds = bounds.map(|formula| Assertion::new(formula, "the bounds of a sort"));
        for Assertion { formula, comment } in bounds.chain(query.assertions.iter().cloned()) {
            for conjunct in formula.conjuncts() {
                if relaxation.is_order_axiom(&conjunct) {
                    relaxation.push(conjunct, &comment, Purpose::Order);
                    continue;
                }
                let plain = conjunct.spelt_out(original, &|_| true).confined(original);
                let plain = plain.with_binders_apart(&mut plain.fresh_number());
                relaxation.assert(&plain, &comment, Purpose::Given);
            }
        }
        relaxation.give_each_sort_a_term();
        relaxation.given = relaxation.parts.len();
        relaxation
    }

    /// Whether the formula is universal, and has no symbol but an order.
    fn is_order_axiom(&self, formula: &Expr) -> bool {
        let Expr::Quantified(Quantifier::Forall, _, body) = formula else {
            return false;
        };
        let Ok(only) = body.symbols().unique().exactly_one() else {
            return false;
        };
        !body.is_quantified() && self.orders.iter().any(|order| order.relation == only)
    }

    /// With the parts at these places, and the axioms of orders. Its remarks say what the new symbols
    /// stand for.
    pub fn query(&self, places: &BTreeSet<usize>) -> Query<'_> {
        let names = smt::names(&self.signature);
        let is_kept = |(place, part): &(usize, &Part)| {
            places.contains(place) || matches!(part.purpose, Purpose::Order)
        };
        let kept = self
            .parts
            .iter()
            .enumerate()
            .filter(is_kept)
            .map(|(_, part)| part)
            .collect_vec();
        let source = |part: &&Part| match part.purpose {
            Purpose::Instance(source, _) => Some(source),
            _ => None,
        };
        let mut remarks =
            vec!["Each `witness` is an element that some `exists` says there is.".into()];
        for place in kept.iter().filter_map(source).sorted().dedup() {
            let held = &self.held[place];
            let whole = Expr::forall(held.variables.clone(), held.body.clone());
            let whole = names.expr(&held.condition.clone().implies(whole));
            remarks.push(format!(
                "Formula {}, from {}: {whole}",
                place + 1,
                held.origin
            ));
        }
        for (set, size) in &self.sets {
            if kept
                .iter()
                .any(|part| part.assertion.formula.parts().contains(size))
            {
                let count =
                    Expr::Count(SortId(0), set.variables.clone(), Box::new(set.body.clone()));
                remarks.push(format!("{} = {}", names.expr(size), names.expr(&count)));
            }
        }
        let assertions = kept.iter().map(|part| part.assertion.clone()).collect();
        Query::new(
            Cow::Borrowed(&self.signature),
            self.title.clone(),
            assertions,
        )
        .with_remarks(remarks)
    }

    pub fn add(&mut self, instance: Instance) {
        self.generation = instance.generation + 1;
        let Instance { formula, terms, .. } = instance;
        let Some(place) = instance.source else {
            let comment =
                "theorem: what holds of each element holds of the sums over a finite sort";
            self.assert(&formula, comment, Purpose::Theorem(terms));
            self.theorems.insert(formula);
            return;
        };
        self.held[place].instances.push(terms.clone());
        self.assert(
            &formula,
            &format!("an instance of formula {}", place + 1),
            Purpose::Instance(place, terms),
        );
    }

    fn assert(&mut self, formula: &Expr, comment: &str, purpose: Purpose) {
        let simple = formula.simplified(&self.signature);
        let is_given = matches!(purpose, Purpose::Given);
        let shown = self.relaxed(&simple, comment, is_given);
        self.note_terms(&simple);
        if shown != Expr::TRUE {
            self.note_terms(&shown);
            self.push(shown, comment, purpose);
        }
    }

    fn push(&mut self, formula: Expr, comment: &str, purpose: Purpose) {
        let assertion = Assertion::new(formula, comment);
        self.parts.push(Part { assertion, purpose });
    }

    /// What Z3 is shown in place of a closed formula. One that `is_asserted` needs no name.
    fn relaxed(&mut self, formula: &Expr, origin: &str, is_asserted: bool) -> Expr {
        match formula {
            Expr::And(parts) => Expr::and(
                parts
                    .iter()
                    .map(|part| self.relaxed(part, origin, is_asserted)),
            ),
            Expr::Or(parts) => Expr::or(parts.iter().map(|part| self.relaxed(part, origin, false))),
            Expr::Quantified(quantifier, variables, body) => {
                let key = formula.over(&[]);
                if let Some(known) = self.stand_ins.get(&key).filter(|_| !is_asserted) {
                    return known.clone();
                }
                let stand_in = match quantifier {
                    Quantifier::Exists => self.witnessed(variables, body, origin, is_asserted),
                    Quantifier::Forall => {
                        let conjuncts = self.with_sizes(formula).conjuncts().into_iter();
                        Expr::and(conjuncts.map(|own| self.universal(own, origin, is_asserted)))
                    }
                };
                self.stand_ins.insert(key, stand_in.clone());
                stand_in
            }
            _ => self.relaxed_literal(formula, origin, is_asserted),
        }
    }

    fn relaxed_literal(&mut self, literal: &Expr, origin: &str, is_asserted: bool) -> Expr {
        if let Some(cases) = sets::by_closed_choice(literal) {
            return self.relaxed(&cases.simplified(&self.signature), origin, is_asserted);
        }
        let sized = self.with_sizes(literal);
        if !sized.is_quantified() {
            return sized;
        }
        let cases = sized
            .by_cases()
            .expect("only a choice or `<->` hides a quantifier");
        self.relaxed(&cases, origin, is_asserted)
    }

    fn witnessed(
        &mut self,
        variables: &[Var],
        body: &Expr,
        origin: &str,
        is_asserted: bool,
    ) -> Expr {
        let mut body = body.clone();
        for &variable in variables {
            body = body.with_value(variable, &self.constant("witness", variable.sort));
        }
        self.note_terms(&body);
        self.relaxed(&body.simplified(&self.signature), origin, is_asserted)
    }

    fn universal(&mut self, formula: Expr, origin: &str, is_asserted: bool) -> Expr {
        let Expr::Quantified(Quantifier::Forall, variables, body) = &formula else {
            return self.relaxed(&formula, origin, is_asserted);
        };
        let (variables, body) = prenex(variables.clone(), body);
        let (variables, body) = sets::with_others_inward(variables, body);
        let mut condition = Expr::TRUE;
        if !is_asserted {
            let name = self
                .signature
                .add_symbol("held", vec![], SymbolKind::Relation);
            condition = Expr::Apply(name, vec![]);
        }
        self.held.push(Held {
            condition: condition.clone(),
            variables,
            body,
            origin: origin.into(),
            instances: vec![],
        });
        condition
    }

    /// With a term for each count that has no free variable.
    fn with_sizes(&mut self, expr: &Expr) -> Expr {
        match expr {
            Expr::Count(sort, variables, body) if expr.free_variables().is_empty() => self.size_of(
                Set::new(variables, &body.simplified(&self.signature)),
                *sort,
            ),
            _ if expr.has_count() => expr.with_children(|child| self.with_sizes(child)),
            _ => expr.clone(),
        }
    }

    /// A new set lies between the empty one and the whole of its sorts, which are not empty.
    fn size_of(&mut self, set: Set, sort: SortId) -> Expr {
        if let Some(size) = self.sets.get(&set) {
            return size.clone();
        }
        let size = self.size_term(&set, sort);
        let whole = set.whole();
        let mut bounds = vec![Expr::number(sort, u8::from(set == whole)), size.clone()];
        if set != whole {
            bounds.push(self.size_of(whole, sort));
        }
        self.note_terms(&set.body);
        self.sets.insert(set, size.clone());
        let at_most = |(low, high)| self.signature.at_most(low, high);
        let formula = Expr::and(bounds.into_iter().tuple_windows().map(at_most));
        self.push(formula, "theorem: the bounds of a size", Purpose::Bound);
        size
    }

    fn size_term(&mut self, set: &Set, sort: SortId) -> Expr {
        let (pattern, terms) = set.pattern(&self.signature);
        let signature = &mut self.signature;
        let function = *self.measures.entry(pattern).or_insert_with(|| {
            let sorts = terms
                .iter()
                .flat_map(|term| signature.sort_of(term))
                .collect();
            signature.add_symbol("size", sorts, SymbolKind::Function(sort))
        });
        let size = Expr::Apply(function, terms);
        self.note_terms(&size);
        size
    }

    fn constant(&mut self, name: &str, sort: SortId) -> Expr {
        let symbol = self
            .signature
            .add_symbol(name, vec![], SymbolKind::Function(sort));
        let term = Expr::Apply(symbol, vec![]);
        self.terms.insert(term.clone(), self.generation);
        term
    }

    fn note_terms(&mut self, formula: &Expr) {
        for part in formula.parts() {
            let is_term = matches!(
                part,
                Expr::Apply(..) | Expr::Number(..) | Expr::Operation(..)
            ) && self.signature.sort_of(part).is_some();
            if is_term && !self.terms.contains_key(part) && part.is_ground() {
                self.terms.insert(part.clone(), self.generation);
            }
        }
    }

    /// No sort is empty, so a formula may have to be instantiated though no term is at hand.
    fn give_each_sort_a_term(&mut self) {
        for sort in self.signature.sorts() {
            let term = self.constant("witness", sort);
            self.fallbacks.push(term);
        }
    }
}

/// Takes the universal disjuncts of a body into the quantifier around it.
fn prenex(mut variables: Vec<Var>, body: &Expr) -> (Vec<Var>, Expr) {
    let apart =
        body.with_binders_apart(&mut Expr::forall(variables.clone(), body.clone()).fresh_number());
    let mut pending = apart.disjunction().iter().rev().cloned().collect_vec();
    let mut disjuncts = vec![];
    while let Some(part) = pending.pop() {
        match &part {
            Expr::Quantified(Quantifier::Forall, inner, body) => {
                variables.extend(inner);
                pending.extend(body.disjunction().iter().cloned());
            }
            _ => disjuncts.push(part),
        }
    }
    (variables, Expr::or(disjuncts))
}
