//! Evaluates arithmetic in one structure, over true integers.
//!
//! It takes a structure with the integer that each element of an `int` sort is. Its quantifiers
//! meet only those integers, while a term can have any value. A relation is false of an integer
//! that the structure lacks.

use super::evaluate::{Gates, Interpretation, Words};
use super::expr::Expr;
use super::ids::{SortId, SymbolId};
use super::integers::Operator;
use super::signature::{Signature, SymbolKind};
use super::structure::Structure;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Element(usize),
    Integer(BigInt),
}

/// Why a formula has no truth value in a structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    DivisionByZero,
    /// This function is applied to an integer that the structure lacks.
    Argument(SymbolId),
}

pub struct Exact<'a> {
    structure: &'a Structure,
    signature: &'a Signature,
    /// For each `int` sort, its elements' integers, least first.
    integers: &'a [Vec<BigInt>],
    gates: Words,
    values: FxHashMap<(SymbolId, Vec<Value>), Value>,
    /// The first thing that was met and has no value. No result means anything after it.
    pub undefined: Option<Undefined>,
}

impl<'a> Exact<'a> {
    pub fn new(structure: &'a Structure, integers: &'a [Vec<BigInt>]) -> Exact<'a> {
        Exact {
            structure,
            signature: &structure.layout.signature,
            integers,
            gates: Words,
            values: FxHashMap::default(),
            undefined: None,
        }
    }

    pub fn is_true(&mut self, closed: &Expr) -> bool {
        self.truth(closed, &[]) != 0
    }

    /// The values of a symbol's arguments, from the numbers of their elements.
    pub fn arguments(&self, symbol: SymbolId, tuple: &[usize]) -> Vec<Value> {
        let places = self.signature[symbol].arguments.iter().zip(tuple);
        places
            .map(|(&sort, &own)| self.element(sort, own))
            .collect()
    }

    /// `None` for an integer that the structure lacks.
    pub fn number_of(&self, sort: SortId, value: &Value) -> Option<usize> {
        match value {
            Value::Element(number) => Some(*number),
            Value::Integer(integer) => self.integers[sort.0].binary_search(integer).ok(),
        }
    }

    fn tuple(&self, symbol: SymbolId, arguments: &[Value]) -> Option<Vec<usize>> {
        let places = self.signature[symbol].arguments.iter().zip(arguments);
        places
            .map(|(&sort, own)| self.number_of(sort, own))
            .collect()
    }

    fn fail(&mut self, cause: Undefined, sort: Option<SortId>) -> Value {
        self.undefined.get_or_insert(cause);
        sort.map_or(Value::Integer(BigInt::ZERO), |sort| self.element(sort, 0))
    }
}

impl Interpretation for Exact<'_> {
    type Gates = Words;
    type Element = Value;

    fn gates(&mut self) -> &mut Words {
        &mut self.gates
    }

    fn size(&self, sort: SortId) -> usize {
        self.structure.size(sort)
    }

    fn element(&self, sort: SortId, number: usize) -> Value {
        match self.integers[sort.0].get(number) {
            Some(integer) => Value::Integer(integer.clone()),
            None => Value::Element(number),
        }
    }

    fn value(&mut self, function: SymbolId, arguments: &[Value]) -> Value {
        let sort = self.signature[function].result();
        let Some(body) = self.signature.meaning(function) else {
            return match (self.tuple(function, arguments), sort) {
                (Some(tuple), Some(sort)) => {
                    self.element(sort, self.structure.stored_value(function, &tuple))
                }
                _ => self.fail(Undefined::Argument(function), sort),
            };
        };
        let key = (function, arguments.to_vec());
        if let Some(known) = self.values.get(&key) {
            return known.clone();
        }
        let value = self.term(body, arguments);
        self.values.insert(key, value.clone());
        value
    }

    fn holds(&mut self, relation: SymbolId, arguments: &[Value]) -> u64 {
        if let Some(body) = self.signature.meaning(relation) {
            return self.truth(body, arguments);
        }
        if self.signature[relation].kind == SymbolKind::Order {
            return Words::constant(arguments[0] <= arguments[1]);
        }
        let tuple = self.tuple(relation, arguments);
        Words::constant(tuple.is_some_and(|tuple| self.structure.stores(relation, &tuple)))
    }

    fn equal(&mut self, [left, right]: [Value; 2]) -> u64 {
        Words::constant(left == right)
    }

    fn choose(&mut self, condition: u64, [then, otherwise]: [Value; 2]) -> Value {
        if condition != 0 { then } else { otherwise }
    }

    fn number(&mut self, value: &BigInt) -> Value {
        Value::Integer(value.clone())
    }

    fn operate(&mut self, operator: Operator, sides: [Value; 2]) -> Value {
        let [Value::Integer(left), Value::Integer(right)] = &sides else {
            unreachable!("the checker keeps arithmetic to integers");
        };
        match operator.apply(left, right) {
            Some(value) => Value::Integer(value),
            None => self.fail(Undefined::DivisionByZero, None),
        }
    }

    fn count(&mut self, truths: &[u64]) -> Value {
        Value::Integer(truths.iter().filter(|&&truth| truth != 0).count().into())
    }
}
