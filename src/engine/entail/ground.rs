//! Satisfiability of clauses over ground terms.
//!
//! The axioms of equality, congruence and order are added only where an assignment breaks them.

use crate::diagnostic::stop::Stop;
use crate::logic::{
    Expr, Gates, Interpretation, Layout, Signature, SortId, Structure, SymbolId, SymbolKind,
};
use crate::solver::sat::{Lit, Sat};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId {
    pub sort: SortId,
    /// Among the terms of its sort, oldest first.
    pub index: usize,
}

type Application = (SymbolId, Vec<TermId>);

/// For each term of a sort, a literal for each older term.
#[derive(Clone, Default)]
struct Comparisons {
    equal: Vec<Vec<Lit>>,
    /// In an ordered sort: the term is below the older one, and it is above.
    order: Vec<Vec<[Lit; 2]>>,
}

pub struct Ground {
    signature: Arc<Signature>,
    pub sat: Sat,
    /// Whether to try making terms equal first, which keeps models small.
    merging: bool,
    sorts: Vec<Comparisons>,
    functions: Applications<TermId>,
    relations: Applications<Lit>,
}

/// A map that remembers the order of its entries, so that the solver's work can be repeated.
struct Applications<T> {
    entries: Vec<(Application, T)>,
    places: FxHashMap<Application, usize>,
}

impl<T: Copy> Applications<T> {
    fn new() -> Self {
        Applications {
            entries: vec![],
            places: FxHashMap::default(),
        }
    }

    fn get(&self, key: &Application) -> Option<T> {
        self.places.get(key).map(|&place| self.entries[place].1)
    }

    fn insert(&mut self, key: Application, value: T) -> T {
        self.places.insert(key.clone(), self.entries.len());
        self.entries.push((key, value));
        value
    }

    /// Each entry whose arguments equal those of an earlier one, with the first of those.
    fn congruent(&self, classes: &[Vec<usize>]) -> Vec<[(&Application, T); 2]> {
        let mut first = FxHashMap::default();
        let mut pairs = vec![];
        for (key, value) in &self.entries {
            match first.entry((
                key.0,
                key.1
                    .iter()
                    .map(|term| classes[term.sort.0][term.index])
                    .collect::<Vec<_>>(),
            )) {
                Entry::Vacant(vacancy) => drop(vacancy.insert((key, *value))),
                Entry::Occupied(earlier) => pairs.push([*earlier.get(), (key, *value)]),
            }
        }
        pairs
    }
}

/// A structure in which the clauses hold.
pub struct Model {
    pub structure: Structure,
    /// For each sort, the element of each term.
    elements: Vec<Vec<usize>>,
}

impl Model {
    pub fn element(&self, term: TermId) -> usize {
        self.elements[term.sort.0][term.index]
    }
}

impl Ground {
    pub fn new(signature: &Arc<Signature>, merging: bool) -> Ground {
        let sat = Sat::new(None, &Stop::default());
        let sorts = vec![Comparisons::default(); signature.sorts.len()];
        let (functions, relations) = (Applications::new(), Applications::new());
        let mut ground = Ground {
            signature: Arc::clone(signature),
            sat,
            merging,
            sorts,
            functions,
            relations,
        };
        for sort in signature.sorts() {
            signature[sort]
                .rigid()
                .for_each(|constant| _ = ground.value(constant, &[]));
        }
        ground
    }

    pub fn terms(&self, sort: SortId) -> impl ExactSizeIterator<Item = TermId> + use<> {
        (0..self.sorts[sort.0].equal.len()).map(move |index| TermId { sort, index })
    }

    /// A new term about which nothing is known.
    pub fn constant(&mut self, sort: SortId) -> TermId {
        let index = self.terms(sort).len();

        let equal: Vec<Lit> = (0..index)
            .map(|_| {
                if self.merging {
                    self.sat.likely()
                } else {
                    self.sat.variable()
                }
            })
            .collect();
        if self.signature[sort].order.is_some() {
            let order = equal.iter().map(|&equal| {
                let [below, above] = [self.sat.variable(), self.sat.variable()];
                for clause in [
                    &[equal, below, above][..],
                    &[!equal, !below],
                    &[!equal, !above],
                    &[!below, !above],
                ] {
                    self.sat.add(clause.iter().copied());
                }
                [below, above]
            });
            let order = order.collect();
            self.sorts[sort.0].order.push(order);
            // The first terms of an `int` sort are its numerals, least first.
            if (1..self.signature[sort].numerals().len()).contains(&index) {
                self.sat
                    .add([self.sorts[sort.0].order[index][index - 1][1]]);
            }
        }
        // The first terms of an enumeration are its values, and each later one is one of them.
        match self.signature[sort].values.len() {
            0 => {}
            values if index < values => equal.iter().for_each(|&equal| self.sat.add([!equal])),
            values => self.sat.add(equal[..values].iter().copied()),
        }
        self.sorts[sort.0].equal.push(equal);
        TermId { sort, index }
    }

    pub fn same(&self, a: TermId, b: TermId) -> Lit {
        if a == b {
            Sat::constant(true)
        } else {
            self.sorts[a.sort.0].equal[a.index.max(b.index)][a.index.min(b.index)]
        }
    }

    pub fn less(&self, a: TermId, b: TermId) -> Lit {
        let order = &self.sorts[a.sort.0].order;
        if a == b {
            Sat::constant(false)
        } else {
            order[a.index.max(b.index)][a.index.min(b.index)][usize::from(a.index < b.index)]
        }
    }

    /// Adds a formula with no quantifier, whose variables stand for these terms.
    pub fn assert(&mut self, formula: &Expr, values: &[TermId]) {
        let clause = match formula {
            Expr::And(parts) => return parts.iter().for_each(|part| self.assert(part, values)),
            Expr::Or(parts) => parts.iter().map(|part| self.truth(part, values)).collect(),
            other => vec![self.truth(other, values)],
        };
        self.sat.add(clause);
    }

    /// Adds a disjunction of cubes.
    pub fn add_dnf(&mut self, cubes: &[Vec<Lit>]) {
        // Distributing needs no new variable and propagates better, while it stays small.
        if cubes.iter().map(Vec::len).fold(1, usize::saturating_mul) <= 16 {
            let sizes: Vec<usize> = cubes.iter().map(Vec::len).collect();
            for picks in crate::logic::tuples(&sizes) {
                self.sat
                    .add(cubes.iter().zip(picks).map(|(cube, pick)| cube[pick]));
            }
            return;
        }
        let names: Vec<Lit> = cubes.iter().map(|_| self.sat.variable()).collect();
        for (cube, &name) in cubes.iter().zip(&names) {
            cube.iter()
                .for_each(|&literal| self.sat.add([!name, literal]));
        }
        self.sat.add(names);
    }

    /// Spends of these conflicts, and is `None` if they run out.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: &mut usize) -> Option<bool> {
        while self.sat.solve(assumptions, *conflicts)? {
            *conflicts = self.sat.conflicts_left();
            let mut lemmas = self.broken_transitivity();
            if lemmas.is_empty() {
                lemmas = self.broken_congruence();
            }
            if lemmas.is_empty() {
                return Some(true);
            }
            lemmas.into_iter().for_each(|lemma| self.sat.add(lemma));
        }
        Some(false)
    }

    fn broken_transitivity(&self) -> Vec<Vec<Lit>> {
        let mut lemmas = vec![];
        for sort in self.signature.sorts() {
            let ordered = self.signature[sort].order.is_some();
            let related = |a, b| {
                if ordered {
                    !self.less(b, a)
                } else {
                    self.same(a, b)
                }
            };
            let terms: Vec<TermId> = self.terms(sort).collect();
            let row = |&a: &TermId| {
                terms
                    .iter()
                    .map(|&b| self.sat.value(related(a, b)))
                    .collect()
            };
            let holds: Vec<Vec<bool>> = terms.iter().map(row).collect();
            // One lemma for each pair that should be related is enough to move the assignment.
            for (&a, &c) in
                itertools::iproduct!(&terms, &terms).filter(|(a, c)| !holds[a.index][c.index])
            {
                let between = terms
                    .iter()
                    .find(|b| holds[a.index][b.index] && holds[b.index][c.index]);
                lemmas
                    .extend(between.map(|&b| vec![!related(a, b), !related(b, c), related(a, c)]));
            }
        }
        lemmas
    }

    fn broken_congruence(&self) -> Vec<Vec<Lit>> {
        let classes = self.classes();
        if classes.iter().all(|classes| {
            classes
                .iter()
                .enumerate()
                .all(|(index, class)| index == *class)
        }) {
            return vec![];
        }
        let lemma = |a: &Application, b: &Application, consequence: &[Lit]| {
            a.1.iter()
                .zip(&b.1)
                .map(|(a, b)| !self.same(*a, *b))
                .chain(consequence.iter().copied())
                .collect()
        };
        let mut lemmas = vec![];
        for [(a, first), (b, second)] in self.functions.congruent(&classes) {
            if !self.sat.value(self.same(first, second)) {
                lemmas.push(lemma(a, b, &[self.same(first, second)]));
            }
        }
        for [(a, first), (b, second)] in self.relations.congruent(&classes) {
            if self.sat.value(first) != self.sat.value(second) {
                lemmas.extend([
                    lemma(a, b, &[first, !second]),
                    lemma(a, b, &[!first, second]),
                ]);
            }
        }
        lemmas
    }

    /// For each sort and term, the oldest term that equals it.
    fn classes(&self) -> Vec<Vec<usize>> {
        let oldest = |older: &Vec<Lit>| {
            older
                .iter()
                .position(|&equal| self.sat.value(equal))
                .unwrap_or(older.len())
        };
        self.sorts
            .iter()
            .map(|sort| sort.equal.iter().map(oldest).collect())
            .collect()
    }

    /// The model after `solve` has found one, unless it is too large to hold.
    pub fn model(&self) -> Option<Model> {
        let mut elements = self.classes();
        for (sort, classes) in self.signature.sorts().zip(&mut elements) {
            let oldest: Vec<TermId> = self
                .terms(sort)
                .filter(|term| classes[term.index] == term.index)
                .collect();
            let ordered = self.signature[sort].order.is_some();
            for class in classes {
                let own = TermId {
                    sort,
                    index: *class,
                };
                *class = oldest
                    .iter()
                    .filter(|&&other| {
                        if ordered {
                            self.sat.value(self.less(other, own))
                        } else {
                            other < own
                        }
                    })
                    .count();
            }
        }
        let sizes = elements
            .iter()
            .map(|elements| elements.iter().max().map_or(1, |last| last + 1))
            .collect();
        let mut structure = Structure::blank(&Layout::new(&self.signature, sizes).ok()?);
        let tuple = |terms: &[TermId]| {
            terms
                .iter()
                .map(|term| elements[term.sort.0][term.index])
                .collect::<Vec<_>>()
        };
        for ((function, arguments), result) in &self.functions.entries {
            structure.set_value(
                *function,
                &tuple(arguments),
                elements[result.sort.0][result.index],
            );
        }
        for ((relation, arguments), _) in self
            .relations
            .entries
            .iter()
            .filter(|(_, truth)| self.sat.value(*truth))
        {
            structure.set(*relation, &tuple(arguments), true);
        }
        Some(Model {
            structure,
            elements,
        })
    }
}

impl Interpretation for Ground {
    type Gates = Sat;
    type Element = TermId;

    fn gates(&mut self) -> &mut Sat {
        &mut self.sat
    }

    fn size(&self, sort: SortId) -> usize {
        self.terms(sort).len()
    }

    fn element(sort: SortId, index: usize) -> TermId {
        TermId { sort, index }
    }

    fn value(&mut self, function: SymbolId, arguments: &[TermId]) -> TermId {
        let key = (function, arguments.to_vec());
        self.functions.get(&key).unwrap_or_else(|| {
            let result = self.constant(
                self.signature[function]
                    .result()
                    .expect("only functions make terms"),
            );
            self.functions.insert(key, result)
        })
    }

    fn holds(&mut self, relation: SymbolId, arguments: &[TermId]) -> Lit {
        if self.signature[relation].kind == SymbolKind::Order {
            return !self.less(arguments[1], arguments[0]);
        }
        let key = (relation, arguments.to_vec());
        self.relations
            .get(&key)
            .unwrap_or_else(|| self.relations.insert(key, self.sat.variable()))
    }

    fn equal(&mut self, [left, right]: [TermId; 2]) -> Lit {
        self.same(left, right)
    }

    fn choose(&mut self, condition: Lit, [then, otherwise]: [TermId; 2]) -> TermId {
        let chosen = self.constant(then.sort);
        self.sat.add([!condition, self.same(chosen, then)]);
        self.sat.add([condition, self.same(chosen, otherwise)]);
        chosen
    }
}
