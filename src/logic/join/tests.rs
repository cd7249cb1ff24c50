//! Joins against the walk over all values, on random formulas.

use super::{Database, Query};
use crate::logic::random::{self, Random};
use crate::logic::{
    Expr, Layout, Quantifier, Signature, SortId, Structure, Symbol, SymbolId, SymbolKind, Var,
    tuples,
};
use itertools::Itertools;
use rand::prelude::*;
use std::sync::Arc;

const SORTS: usize = 2;

struct Writer<'a> {
    signature: &'a Signature,
    random: &'a mut Random,
    /// In scope.
    variables: Vec<Var>,
}

impl Writer<'_> {
    fn term(&mut self, sort: SortId, depth: usize) -> Expr {
        let variable = self
            .variables
            .iter()
            .filter(|variable| variable.sort == sort)
            .choose(self.random);
        if let Some(&variable) = variable.filter(|_| depth == 0 || self.random.random_bool(0.6)) {
            return Expr::Var(variable);
        }
        let fits = |symbol: &Symbol| {
            symbol.result() == Some(sort) && symbol.arguments.is_empty() == (depth == 0)
        };
        let function = self
            .signature
            .symbols()
            .filter(|&it| fits(&self.signature[it]))
            .choose(self.random)
            .unwrap();
        self.applied(function, depth.saturating_sub(1))
    }

    fn applied(&mut self, symbol: SymbolId, depth: usize) -> Expr {
        Expr::Apply(
            symbol,
            self.signature[symbol]
                .arguments
                .iter()
                .map(|&sort| self.term(sort, depth))
                .collect(),
        )
    }

    fn literal(&mut self) -> Expr {
        let sort = SortId(self.random.random_range(0..SORTS));
        let relation = self
            .signature
            .symbols()
            .filter(|&it| self.signature[it].result().is_none())
            .choose(self.random);
        let atom = match self.random.random_range(0..5) {
            0 | 1 => Expr::equal(self.term(sort, 1), self.term(sort, 1)),
            2 => self.applied(self.signature[sort].order.unwrap(), 1),
            _ => self.applied(relation.unwrap(), 1),
        };
        if self.random.random() {
            atom
        } else {
            atom.negated()
        }
    }

    /// Brings some more variables into scope.
    fn bind(&mut self, count: usize) -> Vec<Var> {
        let numbers = self.variables.len()..self.variables.len() + count;
        let new = numbers
            .map(|number| Var {
                number,
                sort: SortId(self.random.random_range(0..SORTS)),
            })
            .collect_vec();
        self.variables.extend(&new);
        new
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
                self.variables.truncate(bound[0].number);
                let formula = Expr::quantified(Quantifier::Exists, bound, body);
                if self.random.random() {
                    formula
                } else {
                    formula.negated()
                }
            }
            _ => self.literal(),
        }
    }
}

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
        let body = Writer {
            signature: &signature,
            random,
            variables: symbol.parameters(),
        }
        .formula(2, spare);
        signature.add(Symbol {
            definition: Some(body),
            ..symbol
        });
    }
    Arc::new(signature)
}

/// Some relations are partial functions, and some functions have few values.
fn structure(signature: &Arc<Signature>, largest: usize, random: &mut Random) -> Structure {
    let layout = Layout::new(
        signature,
        (0..SORTS)
            .map(|_| random.random_range(1..=largest))
            .collect(),
    )
    .unwrap();
    let mut structure = random::structures(&layout, &signature.symbols().collect_vec(), random)
        .next()
        .unwrap();
    for symbol in signature
        .symbols()
        .filter(|&symbol| signature[symbol].is_stored())
    {
        let (is_thinned, values) = (random.random_bool(0.4), random.random_range(1..4));
        for tuple in layout.arguments(symbol).filter(|_| is_thinned) {
            match (signature[symbol].result(), &tuple[..]) {
                (Some(_), _) => {
                    structure.set_value(symbol, &tuple, structure.value(symbol, &tuple) % values)
                }
                (None, [first, .., last]) if *last != first % values => {
                    structure.set(symbol, &tuple, false)
                }
                _ => {}
            }
        }
    }
    structure
}

/// With `variables` in scope at most, and sorts of up to `largest` elements.
fn compare(seeds: std::ops::Range<u64>, variables: usize, largest: usize) {
    for seed in seeds {
        let random = &mut Random::seed_from_u64(seed);
        let signature = signature(random, usize::from(largest < 10));
        let structure = structure(&signature, largest, random);
        let database = Database::new(structure.clone());
        for _ in 0..20 {
            let (free, bound) = (random.random_range(0..2), random.random_range(1..variables));
            let mut writer = Writer {
                signature: &signature,
                random,
                variables: vec![],
            };
            let (free, bound) = (writer.bind(free), writer.bind(bound));
            let spare = variables - writer.variables.len();
            let body = Expr::and([writer.formula(3, spare), writer.literal(), writer.literal()]);
            let whole = Expr::quantified(Quantifier::Exists, bound.clone(), body.clone());
            let mut query = Query::new(&database, &bound, &body);
            query.samples = if random.random() { vec![1, 3] } else { vec![] };
            for mut values in tuples(
                &free
                    .iter()
                    .map(|variable| structure.size(variable.sort))
                    .collect_vec(),
            ) {
                let expected = structure.satisfies_at(&whole, &values);
                values.resize(variables, 0);
                assert_eq!(query.find(&mut values), expected, "seed {seed}: {whole:?}");
                assert!(
                    !expected || structure.satisfies_at(&body, &values),
                    "seed {seed}: {values:?} in {whole:?}"
                );
            }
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

#[test]
fn lists_hold_what_cells_do() {
    let random = &mut Random::seed_from_u64(0);
    for _ in 0..20 {
        let small = structure(&signature(random, 1), 4, random);
        let mut signature = (*small.layout.signature).clone();
        signature.add_sort("idle", None);
        let mut large = Structure::new(
            &Arc::new(signature),
            &[&small.layout.sizes[..], &[5000]].concat(),
        )
        .unwrap();
        assert!(large.layout.is_listed);
        let signature = &small.layout.signature;
        for symbol in signature
            .symbols()
            .filter(|&symbol| signature[symbol].is_stored())
        {
            let mut all = small.layout.arguments(symbol).collect_vec();
            all.shuffle(random);
            for tuple in &all {
                if signature[symbol].result().is_some() {
                    large.set_value(symbol, tuple, small.value(symbol, tuple));
                } else {
                    large.set(symbol, tuple, true);
                    large.set(symbol, tuple, small.holds(symbol, tuple));
                }
            }
            assert_eq!(large.list(symbol), small.list(symbol));
        }
        for symbol in signature
            .symbols()
            .filter(|&symbol| signature[symbol].result().is_none())
        {
            assert!(
                small
                    .layout
                    .arguments(symbol)
                    .all(|it| large.holds(symbol, &it) == small.holds(symbol, &it))
            );
        }
    }
}
