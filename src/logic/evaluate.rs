//! The meaning of an expression, written once.
//!
//! The walk takes an [`Interpretation`] of the symbols, whose truth values are bits of some
//! [`Gates`]. Over plain bits it evaluates, and over a circuit or a solver's literals it grounds.

use super::expr::Expr;
use super::ids::{Quantifier, SortId, SymbolId, Var};
use super::integers::Operator;
use num_bigint::BigInt;
use std::borrow::Cow;
use std::ops::Not;

/// A Boolean algebra. A conjunction is built bit by bit, so that a false one can end early.
pub trait Gates {
    type Bit: Copy + Eq + Not<Output = Self::Bit>;
    type Conjunction;

    fn constant(value: bool) -> Self::Bit;
    fn begin() -> Self::Conjunction;
    /// Returns false once the conjunction is known to be false.
    fn extend(conjunction: &mut Self::Conjunction, bit: Self::Bit) -> bool;
    fn finish(&mut self, conjunction: Self::Conjunction) -> Self::Bit;

    fn all(&mut self, bits: impl IntoIterator<Item = Self::Bit>) -> Self::Bit {
        let mut conjunction = Self::begin();
        for bit in bits {
            if !Self::extend(&mut conjunction, bit) {
                return Self::constant(false);
            }
        }
        self.finish(conjunction)
    }

    fn any(&mut self, bits: impl IntoIterator<Item = Self::Bit>) -> Self::Bit {
        !self.all(bits.into_iter().map(Not::not))
    }

    fn choose(&mut self, condition: Self::Bit, then: Self::Bit, otherwise: Self::Bit) -> Self::Bit {
        if then == otherwise {
            return then;
        }
        let if_true = self.all([condition, then]);
        let if_false = self.all([!condition, otherwise]);
        self.any([if_true, if_false])
    }
}

/// Truth values in 64 structures side by side.
pub struct Words;

impl Gates for Words {
    type Bit = u64;
    type Conjunction = u64;

    fn constant(value: bool) -> u64 {
        if value { u64::MAX } else { 0 }
    }

    fn begin() -> u64 {
        u64::MAX
    }

    fn extend(conjunction: &mut u64, bit: u64) -> bool {
        *conjunction &= bit;
        *conjunction != 0
    }

    fn finish(&mut self, conjunction: u64) -> u64 {
        conjunction
    }
}

/// The truth values of an interpretation.
pub type Truth<I> = <<I as Interpretation>::Gates as Gates>::Bit;

const NO_ARITHMETIC: &str = "this interpretation is only for formulas without arithmetic";

/// What the sorts and symbols stand for.
pub trait Interpretation: Sized {
    type Gates: Gates;
    /// The value of a term.
    type Element: Clone;

    fn gates(&mut self) -> &mut Self::Gates;
    /// A quantifier ranges over the elements whose numbers are below this.
    fn size(&self, sort: SortId) -> usize;
    fn element(&self, sort: SortId, number: usize) -> Self::Element;
    fn value(&mut self, function: SymbolId, arguments: &[Self::Element]) -> Self::Element;
    fn holds(&mut self, relation: SymbolId, arguments: &[Self::Element]) -> Truth<Self>;
    fn equal(&mut self, sides: [Self::Element; 2]) -> Truth<Self>;
    /// The first option where the condition holds, and else the second.
    fn choose(&mut self, condition: Truth<Self>, options: [Self::Element; 2]) -> Self::Element;

    /// The truth value, if it is one for all that the interpretation stands for. The other option of
    /// a choice is then not evaluated.
    fn known(&self, condition: Truth<Self>) -> Option<bool> {
        let is_constant = |&value: &bool| condition == Self::Gates::constant(value);
        [true, false].into_iter().find(is_constant)
    }

    // The engine meets no arithmetic, since that is computed as an example is read.
    fn number(&mut self, _value: &BigInt) -> Self::Element {
        unreachable!("{NO_ARITHMETIC}")
    }

    fn operate(&mut self, _operator: Operator, _sides: [Self::Element; 2]) -> Self::Element {
        unreachable!("{NO_ARITHMETIC}")
    }

    /// How many of these are true.
    fn count(&mut self, _truths: &[Truth<Self>]) -> Self::Element {
        unreachable!("{NO_ARITHMETIC}")
    }

    /// The truth of a formula whose free variables have these `values`, by their numbers.
    fn truth(&mut self, formula: &Expr, values: &[Self::Element]) -> Truth<Self> {
        Evaluator::new(self, values).formula(formula)
    }

    /// The value of a term, likewise.
    fn term(&mut self, term: &Expr, values: &[Self::Element]) -> Self::Element {
        Evaluator::new(self, values).term(term)
    }
}

struct Evaluator<'a, I: Interpretation> {
    interpretation: &'a mut I,
    /// The value of each variable, by its number. Copied only when a quantifier is met.
    values: Cow<'a, [I::Element]>,
    /// A stack of the arguments of the applications under way, so that none needs an allocation.
    arguments: Vec<I::Element>,
}

impl<'a, I: Interpretation> Evaluator<'a, I> {
    fn new(interpretation: &'a mut I, values: &'a [I::Element]) -> Self {
        Evaluator {
            interpretation,
            values: values.into(),
            arguments: vec![],
        }
    }

    fn formula(&mut self, formula: &Expr) -> Truth<I> {
        match formula {
            Expr::Apply(relation, terms) => self.apply(*relation, terms, I::holds),
            Expr::Not(inner) => !self.formula(inner),
            Expr::And(parts) => self.all(parts.len(), |this, place| this.formula(&parts[place])),
            Expr::Or(parts) => !self.all(parts.len(), |this, place| !this.formula(&parts[place])),
            Expr::Equal(sides) => {
                let sides = [self.term(&sides[0]), self.term(&sides[1])];
                self.interpretation.equal(sides)
            }
            Expr::Iff(sides) => {
                let left = self.formula(&sides[0]);
                let right = self.formula(&sides[1]);
                self.interpretation.gates().choose(left, right, !right)
            }
            Expr::Choice(parts) => {
                let condition = self.formula(&parts[0]);
                if let Some(is_true) = self.interpretation.known(condition) {
                    return self.formula(&parts[if is_true { 1 } else { 2 }]);
                }
                let [then, otherwise] = [self.formula(&parts[1]), self.formula(&parts[2])];
                let gates = self.interpretation.gates();
                gates.choose(condition, then, otherwise)
            }
            Expr::Quantified(Quantifier::Forall, variables, body) => {
                self.always(variables, body, true)
            }
            Expr::Quantified(Quantifier::Exists, variables, body) => {
                !self.always(variables, body, false)
            }
            Expr::Var(_) | Expr::Number(..) | Expr::Operation(..) | Expr::Count(..) => {
                unreachable!("the checker keeps terms out of formulas")
            }
        }
    }

    fn term(&mut self, term: &Expr) -> I::Element {
        match term {
            Expr::Var(variable) => self.values[variable.number].clone(),
            Expr::Apply(function, terms) => self.apply(*function, terms, I::value),
            Expr::Choice(parts) => {
                let condition = self.formula(&parts[0]);
                if let Some(is_true) = self.interpretation.known(condition) {
                    return self.term(&parts[if is_true { 1 } else { 2 }]);
                }
                let options = [self.term(&parts[1]), self.term(&parts[2])];
                self.interpretation.choose(condition, options)
            }
            Expr::Number(_, value) => self.interpretation.number(value),
            Expr::Operation(operator, sides) => {
                let sides = [self.term(&sides[0]), self.term(&sides[1])];
                self.interpretation.operate(*operator, sides)
            }
            Expr::Count(_, variables, body) => {
                let mut truths = vec![];
                self.gather(variables, body, &mut truths);
                self.interpretation.count(&truths)
            }
            _ => unreachable!("the checker keeps formulas out of terms"),
        }
    }

    /// The conjunction of `count` operands, which are evaluated only while it can still be true.
    fn all(
        &mut self,
        count: usize,
        mut operand: impl FnMut(&mut Self, usize) -> Truth<I>,
    ) -> Truth<I> {
        let mut conjunction = I::Gates::begin();
        for place in 0..count {
            if !I::Gates::extend(&mut conjunction, operand(self, place)) {
                return I::Gates::constant(false);
            }
        }
        self.interpretation.gates().finish(conjunction)
    }

    /// Whether `body` has the truth value `wanted` for all values of the variables.
    fn always(&mut self, variables: &[Var], body: &Expr, wanted: bool) -> Truth<I> {
        let Some((&Var { number, sort }, rest)) = variables.split_first() else {
            let truth = self.formula(body);
            return if wanted { truth } else { !truth };
        };
        let outer_value = self.make_room(number, sort);
        let truth = self.all(self.interpretation.size(sort), |this, element| {
            this.values.to_mut()[number] = this.interpretation.element(sort, element);
            this.always(rest, body, wanted)
        });
        self.values.to_mut()[number] = outer_value;
        truth
    }

    /// Adds the truth of `body` for each value of the variables.
    fn gather(&mut self, variables: &[Var], body: &Expr, truths: &mut Vec<Truth<I>>) {
        let Some((&Var { number, sort }, rest)) = variables.split_first() else {
            return truths.push(self.formula(body));
        };
        let outer_value = self.make_room(number, sort);
        for element in 0..self.interpretation.size(sort) {
            self.values.to_mut()[number] = self.interpretation.element(sort, element);
            self.gather(rest, body, truths);
        }
        self.values.to_mut()[number] = outer_value;
    }

    /// Gives the value that the variable of this number has so far.
    #[inline]
    fn make_room(&mut self, number: usize, sort: SortId) -> I::Element {
        if self.values.len() <= number {
            let any = self.interpretation.element(sort, 0);
            self.values.to_mut().resize(number + 1, any);
        }
        self.values[number].clone()
    }

    /// Evaluates the terms, and has `meaning` apply the symbol to their values.
    #[inline(always)]
    fn apply<T>(
        &mut self,
        symbol: SymbolId,
        terms: &[Expr],
        meaning: impl Fn(&mut I, SymbolId, &[I::Element]) -> T,
    ) -> T {
        let first = self.arguments.len();
        for term in terms {
            // Most arguments are variables, and are spared the call.
            let value = match term {
                Expr::Var(variable) => self.values[variable.number].clone(),
                _ => self.term(term),
            };
            self.arguments.push(value);
        }
        let outcome = meaning(self.interpretation, symbol, &self.arguments[first..]);
        self.arguments.truncate(first);
        outcome
    }
}
