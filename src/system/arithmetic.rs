//! Sorts that stand for integers, and the symbols that compute with them.
//!
//! A system's formulas stay first-order: `+`, `<` and each numeral are ordinary symbols, and this
//! module says what they mean to an SMT solver. A sort with bounds is `Int` there too,
//! so its quantifiers are confined and its functions' results are bounded:
//!
//! ```text
//! forall X:nat. X < f(X)     becomes     forall X:Int. 0 <= X -> X < f(X)
//!                            and         forall X:Int. 0 <= f(X)
//! ```

use crate::logic::print::Names;
use crate::logic::{Expr, Quantifier, Signature, SortId, SymbolId, SymbolKind};
use itertools::Itertools;
use num_bigint::{BigInt, Sign};
use std::collections::BTreeMap;

/// The integers that a sort has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    Integers,
    /// Subtraction stops at 0.
    Naturals,
    /// With both ends, of which the first is not the greater. A result or a numeral outside is
    /// moved to the nearer end.
    Range(BigInt, BigInt),
    /// Words of so many bits, which wrap. They are compared without a sign, and divided with one.
    Bits(u32),
}

/// The meaning of a symbol whose arguments and result are all of one sort of integers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// As in SMT-LIB: the remainder is never negative, and a quotient by 0 is unknown.
    Divide,
    Less,
    Numeral(BigInt),
    /// That an integer is in its sort's domain.
    Within,
}

#[derive(Clone, Debug, Default)]
pub struct Arithmetic {
    pub sorts: BTreeMap<SortId, Domain>,
    /// These symbols have no definition, and no transition updates them.
    pub operators: BTreeMap<SymbolId, Operator>,
}

impl Arithmetic {
    pub fn is_empty(&self) -> bool {
        self.sorts.is_empty()
    }

    /// For a signature that keeps just these sorts and symbols, under new numbers.
    pub(super) fn renumbered(
        &self,
        sorts: &BTreeMap<SortId, SortId>,
        symbols: &BTreeMap<SymbolId, SymbolId>,
    ) -> Arithmetic {
        Arithmetic {
            sorts: with_keys(&self.sorts, sorts),
            operators: with_keys(&self.operators, symbols),
        }
    }

    /// Makes a signature and formulas over it ready to be printed with `Int` for each sort of
    /// integers. Returns the arithmetic of the new signature.
    pub(super) fn confine<'a>(
        &self,
        signature: &mut Signature,
        formulas: impl IntoIterator<Item = &'a mut Expr>,
    ) -> Arithmetic {
        let mut confined = self.clone();
        let mut guards = BTreeMap::new();
        for (&sort, domain) in &self.sorts {
            if domain.has_bounds() {
                let within = signature.add_symbol("within", vec![sort], SymbolKind::Relation);
                confined.operators.insert(within, Operator::Within);
                guards.insert(sort, within);
            }
        }
        for symbol in signature.symbols() {
            if let Some(body) = &signature[symbol].definition {
                signature.define(symbol, with_guards(body, &guards));
            }
        }
        for formula in formulas {
            *formula = with_guards(formula, &guards);
        }
        confined
    }

    pub(super) fn smt_logic(&self) -> &'static str {
        if self.is_empty() { "UF" } else { "ALL" }
    }

    /// The SMT-LIB command that introduces a sort.
    pub(super) fn smt_sort(&self, sort: SortId, names: &Names) -> String {
        let name = names.sort(sort);
        match self.sorts.get(&sort) {
            None => format!("(declare-sort {name} 0)"),
            Some(Domain::Bits(width)) => format!("(define-sort {name} () (_ BitVec {width}))"),
            Some(_) => format!("(define-sort {name} () Int)"),
        }
    }

    /// The SMT-LIB commands that introduce a symbol.
    pub(super) fn smt_definition(&self, symbol: SymbolId, names: &Names) -> String {
        let declared = &names.signature[symbol];
        let name = names.symbol(symbol);
        let sorts = declared.arguments.iter().map(|&sort| names.sort(sort));
        let parameters = sorts
            .enumerate()
            .map(|(place, sort)| format!("(X{place} {sort})"))
            .join(" ");
        if let Some(operator) = self.operators.get(&symbol) {
            let sort = declared
                .cell_sorts()
                .next()
                .expect("an operator has a sort");
            let result = declared.result().map_or("Bool", |sort| names.sort(sort));
            let body = self.sorts[&sort].meaning(operator);
            return format!("(define-fun {name} ({parameters}) {result} {body})");
        }
        let definition = names.smt_definition(symbol);
        let domain = declared.result().and_then(|sort| self.sorts.get(&sort));
        match domain {
            Some(domain) if domain.has_bounds() && declared.definition.is_none() => {
                let bound = if declared.arguments.is_empty() {
                    domain.contains(name)
                } else {
                    let arguments = (0..declared.arguments.len())
                        .map(|place| format!("X{place}"))
                        .join(" ");
                    let bound = domain.contains(&format!("({name} {arguments})"));
                    format!("(forall ({parameters}) {bound})")
                };
                format!("{definition}\n(assert {bound})")
            }
            _ => definition,
        }
    }
}

impl Domain {
    /// Whether it is only a part of its sort in SMT-LIB.
    fn has_bounds(&self) -> bool {
        matches!(self, Domain::Naturals | Domain::Range(..))
    }

    /// The body of an operator's definition, whose parameters are `X0` and `X1`.
    fn meaning(&self, operator: &Operator) -> String {
        if let Domain::Bits(width) = *self {
            return meaning_on_bits(operator, width);
        }
        match operator {
            Operator::Less => "(< X0 X1)".into(),
            Operator::Within => self.contains("X0"),
            Operator::Subtract if *self == Domain::Naturals => "(ite (< X0 X1) 0 (- X0 X1))".into(),
            Operator::Subtract => self.clamped("(- X0 X1)"),
            Operator::Add => self.clamped("(+ X0 X1)"),
            Operator::Multiply => self.clamped("(* X0 X1)"),
            Operator::Divide => self.clamped("(div X0 X1)"),
            Operator::Numeral(value) => self.clamped(&numeral(value)),
        }
    }

    fn contains(&self, term: &str) -> String {
        match self {
            Domain::Integers | Domain::Bits(_) => "true".into(),
            Domain::Naturals => format!("(<= 0 {term})"),
            Domain::Range(low, high) => format!("(<= {} {term} {})", numeral(low), numeral(high)),
        }
    }

    fn clamped(&self, term: &str) -> String {
        let Domain::Range(low, high) = self else {
            return term.into();
        };
        let low = numeral(low);
        let high = numeral(high);
        format!("(ite (< {term} {low}) {low} (ite (< {high} {term}) {high} {term}))")
    }
}

fn meaning_on_bits(operator: &Operator, width: u32) -> String {
    match operator {
        Operator::Less => "(bvult X0 X1)".into(),
        Operator::Within => "true".into(),
        Operator::Add => "(bvadd X0 X1)".into(),
        Operator::Subtract => "(bvsub X0 X1)".into(),
        Operator::Multiply => "(bvmul X0 X1)".into(),
        Operator::Divide => "(bvsdiv X0 X1)".into(),
        Operator::Numeral(value) => {
            let all_ones = (BigInt::from(1) << width) - 1;
            format!("(_ bv{} {width})", value & all_ones)
        }
    }
}

fn numeral(value: &BigInt) -> String {
    match value.sign() {
        Sign::Minus => format!("(- {})", value.magnitude()),
        Sign::NoSign | Sign::Plus => value.to_string(),
    }
}

/// Confines each quantified variable to what the guard of its sort admits.
fn with_guards(formula: &Expr, guards: &BTreeMap<SortId, SymbolId>) -> Expr {
    formula.rewritten(|part| {
        let Expr::Quantified(quantifier, variables, body) = part else {
            return;
        };
        for variable in variables.iter() {
            let Some(&guard) = guards.get(&variable.sort) else {
                continue;
            };
            let guard = Expr::apply(guard, &[*variable]);
            let inner = std::mem::replace(&mut **body, Expr::TRUE);
            **body = match quantifier {
                Quantifier::Forall => guard.implies(inner),
                Quantifier::Exists => Expr::and([guard, inner]),
            };
        }
    })
}

fn with_keys<K: Ord + Copy, V: Clone>(
    map: &BTreeMap<K, V>,
    keys: &BTreeMap<K, K>,
) -> BTreeMap<K, V> {
    map.iter()
        .filter_map(|(key, value)| Some((*keys.get(key)?, value.clone())))
        .collect()
}
