//! Checked formulas and terms: how to build them, and what they mention.
//!
//! The constructors keep one shape. No `And` stands directly in an `And`, nor an `Or` in an `Or`,
//! and `Not` stands only on an atom, a `<->` or a choice.

use super::ids::{Quantifier, SortId, SymbolId, Var};
use super::integers::Operator;
use crate::diagnostic::Span;
use itertools::Itertools;
use num_bigint::BigInt;

/// A formula or a term.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Expr {
    Var(Var),
    Apply(SymbolId, Vec<Expr>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// An equation between terms.
    Equal(Box<[Expr; 2]>),
    Iff(Box<[Expr; 2]>),
    /// A condition, then two terms or two formulas.
    Choice(Box<[Expr; 3]>),
    Quantified(Quantifier, Vec<Var>, Box<Expr>),
    /// An integer of an `int` sort.
    Number(SortId, BigInt),
    Operation(Operator, Box<[Expr; 2]>),
    /// For how many values of the variables the formula holds, as an integer of this sort. No
    /// variable is an integer, so the other sorts are finite.
    Count(SortId, Vec<Var>, Box<Expr>),
}

/// A closed formula and where it was written.
#[derive(Clone, Debug)]
pub struct Stated {
    pub formula: Expr,
    pub span: Span,
}

/// Building.
impl Expr {
    pub const TRUE: Expr = Expr::And(vec![]);
    pub const FALSE: Expr = Expr::Or(vec![]);

    pub fn and(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let mut flat = vec![];
        for part in parts {
            match part {
                Expr::And(inner) => flat.extend(inner),
                other => flat.push(other),
            }
        }
        if flat.len() == 1 {
            flat.remove(0)
        } else {
            Expr::And(flat)
        }
    }

    pub fn or(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let mut flat = vec![];
        for part in parts {
            match part {
                Expr::Or(inner) => flat.extend(inner),
                other => flat.push(other),
            }
        }
        if flat.len() == 1 {
            flat.remove(0)
        } else {
            Expr::Or(flat)
        }
    }

    pub fn equal(left: Expr, right: Expr) -> Expr {
        Expr::Equal(Box::new([left, right]))
    }

    pub fn iff(left: Expr, right: Expr) -> Expr {
        Expr::Iff(Box::new([left, right]))
    }

    pub fn choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        Expr::Choice(Box::new([condition, then, otherwise]))
    }

    pub fn number(sort: SortId, value: impl Into<BigInt>) -> Expr {
        Expr::Number(sort, value.into())
    }

    pub fn operation(operator: Operator, left: Expr, right: Expr) -> Expr {
        Expr::Operation(operator, Box::new([left, right]))
    }

    pub fn forall(variables: Vec<Var>, body: Expr) -> Expr {
        Expr::quantified(Quantifier::Forall, variables, body)
    }

    pub fn exists(variables: Vec<Var>, body: Expr) -> Expr {
        Expr::quantified(Quantifier::Exists, variables, body)
    }

    pub fn apply(symbol: SymbolId, variables: &[Var]) -> Expr {
        Expr::Apply(symbol, variables.iter().copied().map(Expr::Var).collect())
    }

    /// Merges with the same quantifier at the start of the body.
    pub fn quantified(quantifier: Quantifier, mut variables: Vec<Var>, body: Expr) -> Expr {
        if variables.is_empty() {
            return body;
        }
        match body {
            Expr::Quantified(next, inner, body) if next == quantifier => {
                variables.extend(inner);
                Expr::Quantified(quantifier, variables, body)
            }
            _ => Expr::Quantified(quantifier, variables, Box::new(body)),
        }
    }

    /// The negation, pushed through connectives and quantifiers.
    pub fn negated(self) -> Expr {
        match self {
            Expr::Not(inner) => *inner,
            Expr::And(parts) => Expr::or(parts.into_iter().map(Expr::negated)),
            Expr::Or(parts) => Expr::and(parts.into_iter().map(Expr::negated)),
            Expr::Quantified(quantifier, variables, body) => {
                Expr::quantified(quantifier.dual(), variables, body.negated())
            }
            other => Expr::Not(Box::new(other)),
        }
    }

    pub fn implies(self, conclusion: Expr) -> Expr {
        Expr::or([self.negated(), conclusion])
    }

    /// Restores the shape that the constructors give, once the children have changed.
    pub fn tidied(self) -> Expr {
        match self {
            Expr::Not(inner) => inner.negated(),
            Expr::And(parts) => Expr::and(parts),
            Expr::Or(parts) => Expr::or(parts),
            Expr::Quantified(quantifier, variables, body) => {
                Expr::quantified(quantifier, variables, *body)
            }
            other => other,
        }
    }
}

/// Taking apart.
impl Expr {
    pub fn children(&self) -> &[Expr] {
        match self {
            Expr::Var(_) | Expr::Number(..) => &[],
            Expr::Apply(_, parts) | Expr::And(parts) | Expr::Or(parts) => parts,
            Expr::Not(inner) | Expr::Quantified(_, _, inner) | Expr::Count(_, _, inner) => {
                std::slice::from_ref(inner)
            }
            Expr::Equal(sides) | Expr::Iff(sides) | Expr::Operation(_, sides) => &sides[..],
            Expr::Choice(parts) => &parts[..],
        }
    }

    pub(super) fn children_mut(&mut self) -> &mut [Expr] {
        match self {
            Expr::Var(_) | Expr::Number(..) => &mut [],
            Expr::Apply(_, parts) | Expr::And(parts) | Expr::Or(parts) => parts,
            Expr::Not(inner) | Expr::Quantified(_, _, inner) | Expr::Count(_, _, inner) => {
                std::slice::from_mut(inner)
            }
            Expr::Equal(sides) | Expr::Iff(sides) | Expr::Operation(_, sides) => &mut sides[..],
            Expr::Choice(parts) => &mut parts[..],
        }
    }

    /// The operands of an `And`. Any other formula is a conjunction of itself alone.
    pub fn conjunction(&self) -> &[Expr] {
        match self {
            Expr::And(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    /// The operands of an `Or`. Any other formula is a disjunction of itself alone.
    pub fn disjunction(&self) -> &[Expr] {
        match self {
            Expr::Or(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    /// The expression and everything in it, outermost first.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            pending.extend(part.children().iter().rev());
            Some(part)
        })
    }

    /// Each occurrence of a symbol.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> {
        self.parts().filter_map(|part| match part {
            Expr::Apply(symbol, _) => Some(*symbol),
            _ => None,
        })
    }

    /// Each occurrence of a variable, apart from its binder.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.parts().filter_map(|part| match part {
            Expr::Var(variable) => Some(*variable),
            _ => None,
        })
    }

    /// The variable of each binder.
    pub fn bound_variables(&self) -> impl Iterator<Item = Var> {
        let bound = self.parts().flat_map(|part| match part {
            Expr::Quantified(_, variables, _) | Expr::Count(_, variables, _) => &variables[..],
            _ => &[],
        });
        bound.copied()
    }

    /// In the order of their first occurrence.
    pub fn free_variables(&self) -> Vec<Var> {
        let is_free = |variable: &Var| !self.bound_variables().contains(variable);
        self.variables().unique().filter(is_free).collect()
    }

    pub fn mentions(&self, variable: Var) -> bool {
        self.variables().contains(&variable)
    }

    pub fn is_quantified(&self) -> bool {
        self.bound_variables().next().is_some()
    }

    /// Whether it has no variable, count or choice.
    pub fn is_ground(&self) -> bool {
        let is_open =
            |part: &Expr| matches!(part, Expr::Var(_) | Expr::Count(..) | Expr::Choice(_));
        !self.parts().any(is_open)
    }

    pub fn has_count(&self) -> bool {
        self.parts().any(|part| matches!(part, Expr::Count(..)))
    }

    pub fn has_numbers(&self) -> bool {
        self.has_arithmetic() || self.parts().any(|part| matches!(part, Expr::Number(..)))
    }

    pub fn has_choice(&self) -> bool {
        self.parts().any(|part| matches!(part, Expr::Choice(_)))
    }

    /// Whether it adds, multiplies, divides or counts.
    pub fn has_arithmetic(&self) -> bool {
        self.parts()
            .any(|part| matches!(part, Expr::Operation(..) | Expr::Count(..)))
    }

    /// Whether it multiplies two terms that are not numbers, or divides by one.
    pub fn is_nonlinear(&self) -> bool {
        let varies = |term: &Expr| {
            term.parts()
                .any(|part| !matches!(part, Expr::Number(..) | Expr::Operation(..)))
        };
        self.parts().any(|part| match part {
            Expr::Operation(Operator::Multiply, sides) => sides.iter().all(varies),
            Expr::Operation(operator, sides) => !operator.is_additive() && varies(&sides[1]),
            _ => false,
        })
    }

    /// The sorts of its bound variables, its numbers and its counts.
    pub fn sorts(&self) -> impl Iterator<Item = SortId> {
        let of_values = self.parts().filter_map(|part| match part {
            Expr::Number(sort, _) | Expr::Count(sort, ..) => Some(*sort),
            _ => None,
        });
        of_values.chain(self.bound_variables().map(|variable| variable.sort))
    }

    /// The least number above that of every variable.
    pub fn fresh_number(&self) -> usize {
        let variables = self.variables().chain(self.bound_variables());
        let highest = variables.map(|variable| variable.number).max();
        highest.map_or(0, |number| number + 1)
    }
}
