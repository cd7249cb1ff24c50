//! Evaluates formulas in a part of a model of Z3's: some terms' elements, and some true atoms.
//!
//! Each element goes by its oldest term, since an instance over old terms leads to fewer new ones.

use super::relaxation::Relaxation;
use crate::logic::integers::small;
use crate::logic::print::Names;
use crate::logic::{
    Expr, Gates, Interpretation, Operator, Signature, SortId, SymbolId, SymbolKind, Words, tuples,
};
use crate::prove::tuning::price;
use crate::prove::tuning::rounds::MOST_APPLICATIONS;
use crate::solver::z3::Model;
use crate::system::meter::Meter;
use crate::system::smt;
use itertools::Itertools;
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

/// An element of the model.
#[derive(Clone)]
pub struct Named {
    pub value: i128,
    pub term: Expr,
    pub generation: usize,
}

pub struct Valuation<'a> {
    relaxation: &'a Relaxation,
    signature: &'a Signature,
    terms: FxHashSet<&'a Expr>,
    /// For each relation, its true tuples.
    atoms: Vec<FxHashSet<Vec<i128>>>,
    /// Whether a relation is as Z3 has it, and not as `atoms` has it.
    asks_z3: bool,
    names: Names<'a>,
    model: &'a Model,
    /// For each sort, oldest first.
    pub elements: Vec<Vec<Named>>,
    /// For each symbol, what the model has been asked.
    known: Vec<FxHashMap<Vec<i128>, i128>>,
    gates: Words,
    pub meter: &'a Meter,
}

impl<'a> Valuation<'a> {
    pub fn new(relaxation: &'a Relaxation, model: &'a Model, meter: &'a Meter) -> Valuation<'a> {
        let signature = &relaxation.signature;
        Valuation {
            relaxation,
            signature,
            terms: FxHashSet::default(),
            atoms: vec![FxHashSet::default(); signature.symbols.len()],
            asks_z3: false,
            names: smt::names(signature),
            model,
            elements: vec![vec![]; signature.sorts.len()],
            known: vec![FxHashMap::default(); signature.symbols.len()],
            gates: Words,
            meter,
        }
    }

    pub fn is_true(&mut self, formula: &Expr, values: &[i128]) -> bool {
        self.truth(formula, values) != 0
    }

    pub fn is_true_for_z3(&mut self, formula: &Expr) -> bool {
        self.asks_z3 = true;
        let is_true = self.is_true(formula, &[]);
        self.asks_z3 = false;
        is_true
    }

    /// How many terms and true atoms it has.
    pub fn extent(&self) -> usize {
        self.terms.len() + self.atoms.iter().map(FxHashSet::len).sum::<usize>()
    }

    pub fn has_term(&self, term: &Expr) -> bool {
        self.terms.contains(term)
    }

    pub fn has_value_of(&mut self, term: &Expr) -> bool {
        let value = self.term(term, &[]);
        let sort = self.signature.sort_of(term).expect("it is a term");
        self.elements[sort.0]
            .iter()
            .any(|named| named.value == value)
    }

    /// Those of a formula that it lacks, with their generations.
    pub fn new_terms(&self, literal: &Expr) -> impl Iterator<Item = (&'a Expr, usize)> {
        let relaxation = self.relaxation;
        let terms = literal
            .parts()
            .filter(|part| self.signature.sort_of(part).is_some() && !self.has_term(part));
        terms
            .filter_map(|term| relaxation.terms.get_key_value(term))
            .map(|(term, &generation)| (term, generation))
    }

    pub fn add_terms(&mut self, literal: &Expr) {
        for (term, generation) in self.new_terms(literal).collect_vec() {
            self.terms.insert(term);
            self.name(term.clone(), generation);
        }
    }

    /// Those of a literal that Z3 has true, with which it is as Z3 has it.
    pub fn add_atoms(&mut self, literal: &Expr) {
        self.asks_z3 = true;
        for part in literal.parts() {
            if let Expr::Apply(relation, terms) = part
                && self.signature[*relation].kind == SymbolKind::Relation
            {
                let values = terms.iter().map(|term| self.term(term, &[])).collect_vec();
                if self.holds(*relation, &values) != 0 {
                    self.atoms[relation.0].insert(values);
                }
            }
        }
        self.asks_z3 = false;
    }

    pub fn sort_elements(&mut self) {
        for elements in &mut self.elements {
            elements.sort_by_key(|named| named.generation);
        }
    }

    /// Adds the value of the term, or gives it this name if that is older.
    fn name(&mut self, term: Expr, generation: usize) {
        let sort = self.signature.sort_of(&term).expect("it is a term");
        let value = self.term(&term, &[]);
        let new = Named {
            value,
            term,
            generation,
        };
        match self.elements[sort.0]
            .iter_mut()
            .find(|named| named.value == value)
        {
            Some(old) if generation < old.generation => *old = new,
            Some(_) => {}
            None => self.elements[sort.0].push(new),
        }
    }

    /// Adds the values of the held formulas' terms, and the integers next to the named ones. Returns
    /// whether any is new.
    pub fn widen(&mut self) -> bool {
        let count = |this: &Self| this.elements.iter().map(Vec::len).sum::<usize>();
        let before = count(self);
        let relaxation = self.relaxation;
        for symbol in relaxation
            .held
            .iter()
            .flat_map(|held| held.body.symbols())
            .unique()
        {
            self.name_values_of(symbol);
        }
        self.add_neighbours();
        self.sort_elements();
        count(self) > before
    }

    fn name_values_of(&mut self, function: SymbolId) {
        let declared = &self.signature[function];
        if declared.result().is_none() || declared.arguments.is_empty() {
            return;
        }
        let ranges = declared
            .arguments
            .iter()
            .map(|sort| self.elements[sort.0].clone());
        let ranges = ranges.collect_vec();
        let sizes = ranges.iter().map(Vec::len).collect_vec();
        for tuple in tuples(&sizes).take(MOST_APPLICATIONS) {
            let arguments = ranges.iter().zip(tuple).map(|(range, own)| &range[own]);
            let newest = arguments.clone().map(|named| named.generation).max();
            let terms = arguments.map(|named| named.term.clone()).collect();
            self.name(Expr::Apply(function, terms), newest.unwrap_or(0) + 1);
        }
    }

    fn add_neighbours(&mut self) {
        for sort in self
            .signature
            .sorts()
            .filter(|&own| self.signature.is_int(own))
        {
            for named in self.elements[sort.0].clone() {
                for operator in [Operator::Add, Operator::Subtract] {
                    let next = Expr::operation(operator, named.term.clone(), Expr::number(sort, 1));
                    self.name(next, named.generation + 1);
                }
            }
        }
    }

    fn look_up(&mut self, symbol: SymbolId, arguments: &[i128]) -> i128 {
        if let Some(&value) = self.known[symbol.0].get(arguments) {
            return value;
        }
        self.meter.charge(1, price::MODEL_LOOKUP);
        let value = self.model.value(self.names.symbol(symbol), arguments);
        self.known[symbol.0].insert(arguments.to_vec(), value);
        value
    }
}

impl Interpretation for Valuation<'_> {
    type Gates = Words;
    type Element = i128;

    fn gates(&mut self) -> &mut Words {
        &mut self.gates
    }

    /// Nested quantifiers could take far longer than the budget, so they end with it.
    fn size(&self, sort: SortId) -> usize {
        if self.meter.left() == 0 {
            return 0;
        }
        self.elements[sort.0].len()
    }

    fn element(&self, sort: SortId, number: usize) -> i128 {
        self.meter.charge(1, price::MODEL_ELEMENT);
        self.elements[sort.0]
            .get(number)
            .map_or(0, |named| named.value)
    }

    fn value(&mut self, function: SymbolId, arguments: &[i128]) -> i128 {
        self.look_up(function, arguments)
    }

    fn holds(&mut self, relation: SymbolId, arguments: &[i128]) -> u64 {
        let order = self
            .relaxation
            .orders
            .iter()
            .find(|order| order.relation == relation);
        Words::constant(match order {
            Some(order) if order.strict => arguments[0] < arguments[1],
            Some(_) => arguments[0] <= arguments[1],
            None if self.signature[relation].kind == SymbolKind::Order => {
                arguments[0] <= arguments[1]
            }
            None if self.asks_z3 => self.look_up(relation, arguments) != 0,
            None => self.atoms[relation.0].contains(arguments),
        })
    }

    fn equal(&mut self, [left, right]: [i128; 2]) -> u64 {
        Words::constant(left == right)
    }

    fn choose(&mut self, condition: u64, [then, otherwise]: [i128; 2]) -> i128 {
        if condition != 0 { then } else { otherwise }
    }

    fn number(&mut self, value: &BigInt) -> i128 {
        small(value)
    }

    fn operate(&mut self, operator: Operator, [left, right]: [i128; 2]) -> i128 {
        operator.apply_small(left, right)
    }

    fn count(&mut self, truths: &[u64]) -> i128 {
        truths.iter().filter(|&&truth| truth != 0).count() as i128
    }
}
