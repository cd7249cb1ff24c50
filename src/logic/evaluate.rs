//! The meaning of an expression, written once.
//!
//! Over truth values this walk evaluates, and over gates or a solver's literals it grounds.

use super::{Expr, Quantifier, SortId, SymbolId, Var};
use std::ops::Not;

/// A Boolean algebra.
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
        let open = bits
            .into_iter()
            .all(|bit| Self::extend(&mut conjunction, bit));
        if open {
            self.finish(conjunction)
        } else {
            Self::constant(false)
        }
    }

    fn any(&mut self, bits: impl IntoIterator<Item = Self::Bit>) -> Self::Bit {
        !self.all(bits.into_iter().map(Not::not))
    }

    fn choose(&mut self, condition: Self::Bit, then: Self::Bit, otherwise: Self::Bit) -> Self::Bit {
        if then == otherwise {
            return then;
        }
        let cases = [
            self.all([condition, then]),
            self.all([!condition, otherwise]),
        ];
        self.any(cases)
    }
}

/// Truth values in 64 structures side by side.
pub struct Words;

impl Gates for Words {
    type Bit = u64;
    type Conjunction = u64;

    fn constant(value: bool) -> u64 {
        u64::from(value).wrapping_neg()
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

pub type Truth<I> = <<I as Interpretation>::Gates as Gates>::Bit;

/// What the sorts and symbols stand for.
pub trait Interpretation: Sized {
    type Gates: Gates;
    type Element: Clone;

    fn gates(&mut self) -> &mut Self::Gates;
    fn size(&self, sort: SortId) -> usize;
    fn element(sort: SortId, number: usize) -> Self::Element;
    fn value(&mut self, function: SymbolId, arguments: &[Self::Element]) -> Self::Element;
    fn holds(&mut self, relation: SymbolId, arguments: &[Self::Element]) -> Truth<Self>;
    fn equal(&mut self, sides: [Self::Element; 2]) -> Truth<Self>;
    fn choose(&mut self, condition: Truth<Self>, options: [Self::Element; 2]) -> Self::Element;

    /// The truth of a formula whose free variables have these `values`, by their numbers.
    fn truth(&mut self, formula: &Expr, values: &[Self::Element]) -> Truth<Self> {
        Evaluator::new(self, values).formula(formula)
    }

    fn term(&mut self, term: &Expr, values: &[Self::Element]) -> Self::Element {
        Evaluator::new(self, values).term(term)
    }
}

struct Evaluator<'a, I: Interpretation> {
    interpretation: &'a mut I,
    values: std::borrow::Cow<'a, [I::Element]>,
    /// The arguments of the applications under way.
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
            Expr::And(parts) => self.all(parts.len(), |this, part| this.formula(&parts[part])),
            Expr::Or(parts) => !self.all(parts.len(), |this, part| !this.formula(&parts[part])),
            Expr::Equal(sides) => {
                let sides = [self.term(&sides[0]), self.term(&sides[1])];
                self.interpretation.equal(sides)
            }
            Expr::Iff(sides) => {
                let (left, right) = (self.formula(&sides[0]), self.formula(&sides[1]));
                self.interpretation.gates().choose(left, right, !right)
            }
            Expr::Choice(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.formula(part));
                self.interpretation
                    .gates()
                    .choose(condition, then, otherwise)
            }
            Expr::Quantified(Quantifier::Forall, variables, body) => {
                self.always(variables, body, true)
            }
            Expr::Quantified(Quantifier::Exists, variables, body) => {
                !self.always(variables, body, false)
            }
            Expr::Var(_) => unreachable!("no variable is Boolean"),
        }
    }

    fn all(
        &mut self,
        count: usize,
        mut part: impl FnMut(&mut Self, usize) -> Truth<I>,
    ) -> Truth<I> {
        let mut conjunction = I::Gates::begin();
        let open = (0..count).all(|place| I::Gates::extend(&mut conjunction, part(self, place)));
        if open {
            self.interpretation.gates().finish(conjunction)
        } else {
            I::Gates::constant(false)
        }
    }

    /// Whether `body` has the truth value `wanted` for all values of the variables.
    fn always(&mut self, variables: &[Var], body: &Expr, wanted: bool) -> Truth<I> {
        let Some((&Var { number, sort }, rest)) = variables.split_first() else {
            return if wanted {
                self.formula(body)
            } else {
                !self.formula(body)
            };
        };
        if self.values.len() <= number {
            self.values.to_mut().resize(number + 1, I::element(sort, 0));
        }
        let outer = self.values[number].clone();
        let truth = self.all(self.interpretation.size(sort), |this, element| {
            this.values.to_mut()[number] = I::element(sort, element);
            this.always(rest, body, wanted)
        });
        self.values.to_mut()[number] = outer;
        truth
    }

    fn term(&mut self, term: &Expr) -> I::Element {
        match term {
            Expr::Var(variable) => self.values[variable.number].clone(),
            Expr::Apply(function, terms) => self.apply(*function, terms, I::value),
            Expr::Choice(parts) => {
                let (condition, options) = (
                    self.formula(&parts[0]),
                    [self.term(&parts[1]), self.term(&parts[2])],
                );
                self.interpretation.choose(condition, options)
            }
            _ => unreachable!("the checker keeps formulas out of terms"),
        }
    }

    #[inline(always)]
    fn apply<T>(
        &mut self,
        symbol: SymbolId,
        terms: &[Expr],
        read: impl Fn(&mut I, SymbolId, &[I::Element]) -> T,
    ) -> T {
        let first = self.arguments.len();
        for term in terms {
            let element = if let Expr::Var(it) = term {
                self.values[it.number].clone()
            } else {
                self.term(term)
            };
            self.arguments.push(element);
        }
        let outcome = read(self.interpretation, symbol, &self.arguments[first..]);
        self.arguments.truncate(first);
        outcome
    }
}
