//! A theory of clauses over ground terms, with equality, functions and total orders. It takes
//! formulas with no quantifier, and tells whether they have a model.
//!
//! Each pair of terms of a sort has a literal for their equality. The axioms of transitivity and
//! congruence would be too many, so they are added only where an assignment breaks them. The terms
//! of an enumeration with no order are compared only through its values, and so need no
//! transitivity.

use super::terms::{Application, Applications, Classes, Model, TermId};
use crate::diagnostic::stop::Stop;
use crate::engine::tuning;
use crate::logic::{
    Expr, Gates, Interpretation, Layout, Signature, SortId, Structure, SymbolId, SymbolKind, tuples,
};
use crate::solver::sat::{Lit, Sat};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Arc;

type Clause = Vec<Lit>;

pub struct Ground {
    signature: Arc<Signature>,
    pub sat: Sat,
    models: Models,
    /// By sort.
    comparisons: Vec<Comparisons>,
    functions: Applications<TermId>,
    relations: Applications<Lit>,
}

/// Which models the solver is to try first.
#[derive(Clone, Copy)]
pub enum Models {
    /// Those that make terms equal.
    Small,
    Any,
}

/// For each term of a sort, how it compares with each older term.
#[derive(Clone, Default)]
struct Comparisons {
    /// Where terms are compared through values, a value has none, and another term one for each.
    equal: Vec<Vec<Lit>>,
    /// For the pairs of such other terms that were asked about, the newer one first.
    derived: FxHashMap<[usize; 2], Lit>,
    /// Only in an ordered sort.
    order: Vec<Vec<Order>>,
}

/// That a term is below an older one, and that it is above.
#[derive(Clone, Copy)]
struct Order {
    below: Lit,
    above: Lit,
}

/// Terms and clauses.
impl Ground {
    /// It starts with a term for each numeral and each value of an enumeration.
    pub fn new(signature: &Arc<Signature>, models: Models, stop: &Stop) -> Ground {
        let mut ground = Ground {
            signature: Arc::clone(signature),
            sat: Sat::new(None, stop),
            models,
            comparisons: vec![Comparisons::default(); signature.sorts.len()],
            functions: Applications::new(),
            relations: Applications::new(),
        };
        for sort in signature.sorts() {
            for constant in signature[sort].rigid() {
                ground.value(constant, &[]);
            }
        }
        ground
    }

    /// Oldest first.
    pub fn terms(&self, sort: SortId) -> impl ExactSizeIterator<Item = TermId> + use<> {
        let count = self.comparisons[sort.0].equal.len();
        (0..count).map(move |index| TermId { sort, index })
    }

    /// A new term, of which nothing is known but its sort.
    pub fn constant(&mut self, sort: SortId) -> TermId {
        let index = self.terms(sort).len();
        // The first terms of an enumeration are its values, and each later one is one of them.
        let values = self.signature[sort].values.len();
        if self.is_compared_through_values(sort) {
            let equal = if index < values {
                vec![]
            } else {
                self.one_of(values)
            };
            self.comparisons[sort.0].equal.push(equal);
            return TermId { sort, index };
        }
        let equal = (0..index).map(|_| match self.models {
            _ if index < values => Sat::constant(false),
            Models::Small => self.sat.likely(),
            Models::Any => self.sat.variable(),
        });
        let equal = equal.collect_vec();
        if self.signature[sort].order.is_some() {
            self.order_new_term(sort, &equal);
        }
        if 0 < values && values <= index {
            self.sat.add(equal[..values].iter().copied());
        }
        self.comparisons[sort.0].equal.push(equal);
        TermId { sort, index }
    }

    fn is_compared_through_values(&self, sort: SortId) -> bool {
        !self.signature[sort].values.is_empty() && self.signature[sort].order.is_none()
    }

    /// New literals, of which just one is true.
    fn one_of(&mut self, count: usize) -> Vec<Lit> {
        let choices = (0..count).map(|_| self.sat.variable()).collect_vec();
        self.sat.add(choices.iter().copied());
        let mut some_earlier = choices[0];
        for &choice in &choices[1..] {
            self.sat.add([!some_earlier, !choice]);
            some_earlier = !self.sat.finish(vec![!some_earlier, !choice]);
        }
        choices
    }

    /// The new term is either equal to an older one, or below it, or above it.
    fn order_new_term(&mut self, sort: SortId, equal: &[Lit]) {
        let mut orders = Vec::with_capacity(equal.len());
        for &equal in equal {
            let below = self.sat.variable();
            let above = self.sat.variable();
            self.sat.add([equal, below, above]);
            self.sat.add([!equal, !below]);
            self.sat.add([!equal, !above]);
            self.sat.add([!below, !above]);
            orders.push(Order { below, above });
        }
        // The first terms of an `int` sort are its numerals, least first.
        let is_numeral = equal.len() < self.signature[sort].numerals().len();
        if is_numeral && let Some(to_previous) = orders.last() {
            self.sat.add([to_previous.above]);
        }
        self.comparisons[sort.0].order.push(orders);
    }

    pub fn same(&mut self, a: TermId, b: TermId) -> Lit {
        let pair = [a.index.max(b.index), a.index.min(b.index)];
        let is_value = pair[1] < self.signature[a.sort].values.len();
        if a == b || is_value || !self.is_compared_through_values(a.sort) {
            return self.stored_equality(a, b);
        }
        let Comparisons { equal, derived, .. } = &mut self.comparisons[a.sort.0];
        *derived.entry(pair).or_insert_with(|| {
            let same = self.sat.variable();
            for (&one, &other) in equal[a.index].iter().zip(&equal[b.index]) {
                self.sat.add([!one, !other, same]);
                self.sat.add([!same, !one, other]);
                self.sat.add([!same, one, !other]);
            }
            same
        })
    }

    /// Where terms are compared through values, one of the two must be a value.
    fn stored_equality(&self, a: TermId, b: TermId) -> Lit {
        if a == b {
            return Sat::constant(true);
        }
        let older = &self.comparisons[a.sort.0].equal[a.index.max(b.index)];
        let stored = older.get(a.index.min(b.index)).copied();
        stored.unwrap_or(Sat::constant(false))
    }

    pub fn less(&self, a: TermId, b: TermId) -> Lit {
        let order = &self.comparisons[a.sort.0].order;
        if a == b {
            Sat::constant(false)
        } else if a.index > b.index {
            order[a.index][b.index].below
        } else {
            order[b.index][a.index].above
        }
    }

    /// Adds a formula with no quantifier, whose variables stand for these terms.
    pub fn assert(&mut self, formula: &Expr, values: &[TermId]) {
        match formula {
            Expr::And(parts) => {
                for part in parts {
                    self.assert(part, values);
                }
            }
            Expr::Or(parts) => {
                let clause = parts.iter().map(|part| self.truth(part, values));
                let clause = clause.collect_vec();
                self.sat.add(clause);
            }
            other => {
                let literal = self.truth(other, values);
                self.sat.add([literal]);
            }
        }
    }

    /// Adds a disjunction of cubes.
    pub fn add_dnf(&mut self, cubes: &[Vec<Lit>]) {
        let clauses = cubes.iter().map(Vec::len).fold(1, usize::saturating_mul);
        if clauses <= tuning::MAX_DISTRIBUTED_CLAUSES {
            for picks in tuples(&cubes.iter().map(Vec::len).collect_vec()) {
                let clause = cubes.iter().zip(picks).map(|(cube, pick)| cube[pick]);
                self.sat.add(clause);
            }
            return;
        }
        let names = cubes.iter().map(|_| self.sat.variable()).collect_vec();
        for (cube, &name) in cubes.iter().zip(&names) {
            for &literal in cube {
                self.sat.add([!name, literal]);
            }
        }
        self.sat.add(names);
    }
}

/// Solving.
impl Ground {
    /// Whether there is a model in which the assumptions hold. It spends of these conflicts, and is
    /// `None` if they run out or the stop comes.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: &mut usize) -> Option<bool> {
        while self.sat.solve(assumptions, *conflicts)? {
            *conflicts = self.sat.conflicts_left();
            let mut broken = vec![];
            for sort in self.signature.sorts() {
                self.broken_transitivity(sort, &mut broken);
            }
            if broken.is_empty() {
                self.broken_congruence(&mut broken);
            }
            if broken.is_empty() {
                return Some(true);
            }
            for axiom in broken {
                self.sat.add(axiom);
            }
        }
        Some(false)
    }

    /// Collects instances that the last assignment breaks: of `<=` in an ordered sort, or else `=`.
    fn broken_transitivity(&self, sort: SortId, broken: &mut Vec<Clause>) {
        let count = self.terms(sort).len();
        if count < 3 || self.is_compared_through_values(sort) {
            return;
        }
        let is_ordered = self.signature[sort].order.is_some();
        let related = |a, b| {
            if is_ordered {
                !self.less(b, a)
            } else {
                self.stored_equality(a, b)
            }
        };
        let term = |index| TermId { sort, index };
        let successors = self.successors(sort);
        let mut reached = FixedBitSet::with_capacity(count);
        let mut shortcuts = vec![];
        for (a, direct) in successors.iter().enumerate() {
            // One instance for each pair that should be related is enough to move the assignment.
            reached.clone_from(direct);
            for b in direct.ones() {
                if !successors[b].is_subset(&reached) {
                    shortcuts.extend(successors[b].difference(&reached).map(|c| (c, b)));
                    reached.union_with(&successors[b]);
                }
            }
            shortcuts.sort_unstable();
            for (c, b) in shortcuts.drain(..) {
                let [a, b, c] = [a, b, c].map(term);
                broken.push(vec![!related(a, b), !related(b, c), related(a, c)]);
            }
        }
    }

    /// For each term of a sort, those that equal it in the last assignment, or are above it.
    fn successors(&self, sort: SortId) -> Vec<FixedBitSet> {
        let Comparisons { equal, order, .. } = &self.comparisons[sort.0];
        let mut successors = vec![FixedBitSet::with_capacity(equal.len()); equal.len()];
        for (newer, equalities) in equal.iter().enumerate() {
            successors[newer].insert(newer);
            for (older, &equality) in equalities.iter().enumerate() {
                let [at_most, at_least] = match order.get(newer) {
                    Some(order) => [!order[older].above, !order[older].below],
                    None => [equality; 2],
                };
                if self.sat.value(at_most) {
                    successors[newer].insert(older);
                }
                if self.sat.value(at_least) {
                    successors[older].insert(newer);
                }
            }
        }
        successors
    }

    /// Collects instances of "equal arguments give equal values" that the last assignment breaks.
    fn broken_congruence(&self, broken: &mut Vec<Clause>) {
        let classes = self.classes();
        let is_alone = |(index, class): (usize, &usize)| index == *class;
        let all_differ = |classes: &Vec<usize>| classes.iter().enumerate().all(is_alone);
        if classes.0.iter().all(all_differ) {
            return;
        }
        for [a, b] in self.functions.congruent(&classes) {
            if classes.of(a.value) != classes.of(b.value) {
                let [if_so, then] = self.equality_at(a.value, b.value, &classes);
                broken.push(self.congruence(a, b, &[!if_so, then], &classes));
            }
        }
        for [a, b] in self.relations.congruent(&classes) {
            if self.sat.value(a.value) != self.sat.value(b.value) {
                broken.push(self.congruence(a, b, &[a.value, !b.value], &classes));
                broken.push(self.congruence(a, b, &[!a.value, b.value], &classes));
            }
        }
    }

    /// Two literals. The first is true in the last assignment, and where it is, the second says
    /// that the terms are equal.
    fn equality_at(&self, a: TermId, b: TermId, classes: &Classes) -> [Lit; 2] {
        if !self.is_compared_through_values(a.sort) {
            return [Sat::constant(true), self.stored_equality(a, b)];
        }
        let value = TermId {
            sort: a.sort,
            index: classes.of(a),
        };
        [a, b].map(|term| self.stored_equality(term, value))
    }

    /// That one of the literals of `then` holds if the two have equal arguments, as they do now.
    fn congruence<T>(
        &self,
        a: &Application<T>,
        b: &Application<T>,
        then: &[Lit],
        classes: &Classes,
    ) -> Clause {
        let pairs = a.arguments.iter().zip(&b.arguments);
        let different = pairs.filter(|(a, b)| a != b);
        let equalities = different.flat_map(|(&a, &b)| self.equality_at(a, b, classes));
        equalities
            .map(|own| !own)
            .chain(then.iter().copied())
            .collect()
    }

    /// For each term, the index of the oldest that equals it in the last assignment.
    fn classes(&self) -> Classes {
        let oldest = |(index, equal): (usize, &Vec<Lit>)| {
            let older = equal.iter().position(|&equal| self.sat.value(equal));
            older.unwrap_or(index)
        };
        let of_sort = |sort: &Comparisons| sort.equal.iter().enumerate().map(oldest).collect();
        Classes(self.comparisons.iter().map(of_sort).collect())
    }

    /// The model after `solve` has found one, unless it is too large to hold.
    pub fn model(&self) -> Option<Model> {
        let classes = self.classes();
        let elements = self
            .signature
            .sorts()
            .map(|own| self.elements(own, &classes));
        let elements = Classes(elements.collect());
        let size = |elements: &Vec<usize>| elements.iter().max().map_or(1, |last| last + 1);
        let layout = Layout::new(&self.signature, elements.0.iter().map(size).collect()).ok()?;

        let mut structure = Structure::blank(&layout);
        for function in self.functions.all() {
            let arguments = elements.of_each(&function.arguments);
            structure.set_value(function.symbol, &arguments, elements.of(function.value));
        }
        for relation in self.relations.all() {
            if self.sat.value(relation.value) {
                let arguments = elements.of_each(&relation.arguments);
                structure.set(relation.symbol, &arguments, true);
            }
        }
        Some(Model {
            structure,
            elements,
        })
    }

    /// The element of each term of a sort. Classes are numbered by the sort's order, or else by
    /// age.
    fn elements(&self, sort: SortId, classes: &Classes) -> Vec<usize> {
        let is_ordered = self.signature[sort].order.is_some();
        let precedes = |a: TermId, b: TermId| {
            if is_ordered {
                self.sat.value(self.less(a, b))
            } else {
                a < b
            }
        };
        let is_oldest = |term: &TermId| classes.of(*term) == term.index;
        let oldest = self.terms(sort).filter(is_oldest).collect_vec();
        let element = |term| {
            let index = classes.of(term);
            let own = TermId { sort, index };
            oldest.iter().filter(|&&other| precedes(other, own)).count()
        };
        self.terms(sort).map(element).collect()
    }
}

/// Evaluating an expression here makes its terms, and gives the literal for its truth.
impl Interpretation for Ground {
    type Gates = Sat;
    type Element = TermId;

    fn gates(&mut self) -> &mut Sat {
        &mut self.sat
    }

    fn size(&self, sort: SortId) -> usize {
        self.terms(sort).len()
    }

    fn element(&self, sort: SortId, index: usize) -> TermId {
        TermId { sort, index }
    }

    fn value(&mut self, function: SymbolId, arguments: &[TermId]) -> TermId {
        if let Some(term) = self.functions.get(function, arguments) {
            return term;
        }
        let sort = self.signature[function].result();
        let term = self.constant(sort.expect("only functions make terms"));
        self.functions.insert(function, arguments, term);
        term
    }

    fn holds(&mut self, relation: SymbolId, arguments: &[TermId]) -> Lit {
        if self.signature[relation].kind == SymbolKind::Order {
            return !self.less(arguments[1], arguments[0]);
        }
        if let Some(literal) = self.relations.get(relation, arguments) {
            return literal;
        }
        let literal = self.sat.variable();
        self.relations.insert(relation, arguments, literal);
        literal
    }

    fn equal(&mut self, [left, right]: [TermId; 2]) -> Lit {
        self.same(left, right)
    }

    fn choose(&mut self, condition: Lit, [then, otherwise]: [TermId; 2]) -> TermId {
        let chosen = self.constant(then.sort);
        for (case, term) in [(condition, then), (!condition, otherwise)] {
            let same = self.same(chosen, term);
            self.sat.add([!case, same]);
        }
        chosen
    }
}
