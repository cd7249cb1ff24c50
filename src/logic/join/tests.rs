//! Compares joins with the walk over all values, on random formulas and structures.

use super::{Database, Query};
use crate::logic::random::{self, Random};
use crate::logic::{
    Expr, Layout, Quantifier, Signature, SortId, Structure, Symbol, SymbolId, SymbolKind, Var,
    tuples,
};
use itertools::Itertools;
use rand::prelude::*;
use std::ops::Range;
use std::sync::Arc;

const SORTS: usize = 2;

/// Makes random expressions.
struct Generator<'a> {
    signature: &'a Signature,
    random: &'a mut Random,
    in_scope: Vec<Var>,
}

impl Generator<'_> {
    fn sort(&mut self) -> SortId {
        SortId(self.random.random_range(0..SORTS))
    }

    fn symbol(&mut self, fits: impl Fn(&Symbol) -> bool) -> SymbolId {
        let symbols = self.signature.symbols();
        let fitting = symbols.filter(|&symbol| fits(&self.signature[symbol]));
        fitting.choose(self.random).unwrap()
    }

    fn term(&mut self, sort: SortId, depth: usize) -> Expr {
        let variables = self.in_scope.iter().filter(|other| other.sort == sort);
        if let Some(&variable) = variables.choose(self.random)
            && (depth == 0 || self.random.random_bool(0.6))
        {
            return Expr::Var(variable);
        }
        let function = self.symbol(|symbol| {
            symbol.result() == Some(sort) && symbol.arguments.is_empty() == (depth == 0)
        });
        self.applied(function, depth.saturating_sub(1))
    }

    fn applied(&mut self, symbol: SymbolId, depth: usize) -> Expr {
        let sorts = self.signature[symbol].arguments.iter();
        Expr::Apply(symbol, sorts.map(|&sort| self.term(sort, depth)).collect())
    }

    fn with_any_sign(&mut self, formula: Expr) -> Expr {
        if self.random.random() {
            formula
        } else {
            formula.negated()
        }
    }

    fn literal(&mut self) -> Expr {
        let sort = self.sort();
        let relation = self.symbol(|symbol| symbol.result().is_none());
        let atom = match self.random.random_range(0..5) {
            0 | 1 => Expr::equal(self.term(sort, 1), self.term(sort, 1)),
            2 => self.applied(self.signature[sort].order.unwrap(), 1),
            _ => self.applied(relation, 1),
        };
        self.with_any_sign(atom)
    }

    /// Brings some more variables into scope.
    fn bind(&mut self, count: usize) -> Vec<Var> {
        let first = self.in_scope.len();
        for number in first..first + count {
            let sort = self.sort();
            self.in_scope.push(Var { number, sort });
        }
        self.in_scope[first..].to_vec()
    }

    /// `spare` bounds the further variables in scope.
    fn formula(&mut self, depth: usize, spare: usize) -> Expr {
        let count = self.random.random_range(2..=4);
        match self.random.random_range(0..10) {
            _ if depth == 0 => self.literal(),
            0..4 => Expr::and((0..count).map(|_| self.formula(depth - 1, spare))),
            4 => Expr::or((0..count).map(|_| self.formula(depth - 1, spare))),
            5 => Expr::Iff(Box::new([self.formula(depth - 1, spare), self.literal()])),
            6..9 if spare > 0 => {
                let bound = self.bind(spare.min(count - 1));
                let body = self.formula(depth - 1, spare - bound.len());
                self.in_scope.truncate(bound[0].number);
                self.with_any_sign(Expr::quantified(Quantifier::Exists, bound, body))
            }
            _ => self.literal(),
        }
    }
}

/// Ordered sorts, with functions, relations and two definitions that bind up to `spare` variables.
fn signature(random: &mut Random, spare: usize) -> Arc<Signature> {
    let mut signature = Signature::default();
    let sorts = (0..SORTS)
        .map(|number| signature.add_sort(&format!("s{number}"), Some("le")))
        .collect_vec();
    let arguments = |arity: usize, random: &mut Random| {
        (0..arity).map(|_| *sorts.choose(random).unwrap()).collect()
    };
    for (&sort, arity) in sorts.iter().cartesian_product([0, 1, 1, 2]) {
        signature.add_symbol("f", arguments(arity, random), SymbolKind::Function(sort));
    }
    for arity in [0, 1, 2, 2, 3] {
        signature.add_symbol("r", arguments(arity, random), SymbolKind::Relation);
    }
    for arity in [1, 2] {
        let symbol = Symbol {
            name: "d".into(),
            arguments: arguments(arity, random),
            kind: SymbolKind::Relation,
            definition: None,
        };
        let mut generator = Generator {
            signature: &signature,
            random,
            in_scope: symbol.parameters(),
        };
        let body = generator.formula(2, spare);
        signature.add(symbol.with_definition(Some(body)));
    }
    Arc::new(signature)
}

fn structure(signature: &Arc<Signature>, largest: usize, random: &mut Random) -> Structure {
    let sizes = (0..SORTS).map(|_| random.random_range(1..=largest));
    let layout = Layout::new(signature, sizes.collect()).unwrap();
    let symbols = signature.symbols().collect_vec();
    let mut structure = random::structures(&layout, &symbols, random)
        .next()
        .unwrap();
    for symbol in stored_symbols(signature) {
        let is_thinned = random.random_bool(0.4);
        let values = random.random_range(1..4);
        if is_thinned {
            thin(&mut structure, symbol, values);
        }
    }
    structure
}

fn stored_symbols(signature: &Signature) -> impl Iterator<Item = SymbolId> {
    let symbols = signature.symbols();
    symbols.filter(|&symbol| signature[symbol].is_stored())
}

/// Leaves a function only so many values, and makes a relation a partial function into so many.
fn thin(structure: &mut Structure, symbol: SymbolId, values: usize) {
    let is_function = structure.layout.signature[symbol].result().is_some();
    for tuple in structure.layout.arguments(symbol) {
        if is_function {
            structure.set_value(symbol, &tuple, structure.value(symbol, &tuple) % values);
        } else if let [first, .., last] = tuple[..]
            && last != first % values
        {
            structure.set(symbol, &tuple, false);
        }
    }
}

/// With `variables` in scope at most, and sorts of up to `largest` elements.
fn compare(seeds: Range<u64>, variables: usize, largest: usize) {
    for seed in seeds {
        let random = &mut Random::seed_from_u64(seed);
        let signature = signature(random, usize::from(largest < 10));
        let database = Database::new(structure(&signature, largest, random));
        for _ in 0..20 {
            compare_on_a_formula(&database, variables, random, seed);
        }
    }
}

fn compare_on_a_formula(database: &Database, variables: usize, random: &mut Random, seed: u64) {
    let structure = database.structure();
    let free = random.random_range(0..2);
    let bound = random.random_range(1..variables);
    let spare = variables - free - bound;
    let mut generator = Generator {
        signature: &structure.layout.signature,
        random,
        in_scope: vec![],
    };
    let free = generator.bind(free);
    let bound = generator.bind(bound);
    let formula = generator.formula(3, spare);
    let body = Expr::and([formula, generator.literal(), generator.literal()]);
    let whole = Expr::quantified(Quantifier::Exists, bound.clone(), body.clone());

    let mut query = Query::new(database, &bound, &body);
    query.samples = if random.random() { vec![1, 3] } else { vec![] };
    let sizes = free.iter().map(|variable| structure.size(variable.sort));
    for mut values in tuples(&sizes.collect_vec()) {
        let expected = structure.satisfies_at(&whole, &values);
        values.resize(variables, 0);
        assert_eq!(query.find(&mut values), expected, "seed {seed}: {whole:?}");
        if expected {
            let is_witness = structure.satisfies_at(&body, &values);
            assert!(is_witness, "seed {seed}: {values:?} in {whole:?}");
        }
    }
}

#[test]
fn many_variables_over_few_elements() {
    compare(0..100, 5, 4);
}

#[test]
fn few_variables_over_many_elements() {
    compare(1000..1060, 3, 45);
}

/// A copy that has lists, because of a large sort that no symbol uses. It is filled in any order.
fn listed_copy(small: &Structure, random: &mut Random) -> Structure {
    let mut signature = Signature::clone(&small.layout.signature);
    signature.add_sort("idle", None);
    let sizes = [&small.layout.sizes[..], &[5000]].concat();
    let signature = Arc::new(signature);
    let mut large = Structure::new(&signature, &sizes).unwrap();
    for symbol in stored_symbols(&signature) {
        let mut tuples = small.layout.arguments(symbol).collect_vec();
        tuples.shuffle(random);
        for tuple in &tuples {
            if signature[symbol].result().is_some() {
                large.set_value(symbol, tuple, small.value(symbol, tuple));
            } else {
                large.set(symbol, tuple, true);
                large.set(symbol, tuple, small.holds(symbol, tuple));
            }
        }
    }
    large
}

#[test]
fn lists_hold_what_cells_do() {
    let random = &mut Random::seed_from_u64(0);
    for _ in 0..20 {
        let signature = signature(random, 1);
        let small = structure(&signature, 4, random);
        let large = listed_copy(&small, random);
        assert!(large.layout.is_listed);
        for symbol in stored_symbols(&signature) {
            assert_eq!(large.list(symbol), small.list(symbol));
        }
        for symbol in signature.symbols() {
            if signature[symbol].result().is_none() {
                for tuple in small.layout.arguments(symbol) {
                    assert_eq!(large.holds(symbol, &tuple), small.holds(symbol, &tuple));
                }
            }
        }
    }
}
