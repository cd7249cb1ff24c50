//! Rewrites an expression into an equivalent one that is easier to read.
//!
//! `forall X, Y. Y = f(X) & p(Y) & true -> Y + 0 < 3 | Y = 3` becomes
//! `forall X. p(f(X)) -> f(X) <= 3`.

use super::expr::Expr;
use super::ids::{Quantifier, Var};
use super::integers::Operator;
use super::signature::Signature;
use itertools::Itertools;
use num_traits::{One, Zero};

impl Expr {
    /// No constant truth, repeated operand, unused variable or variable that an equation fixes
    /// remains, and no operation on two numbers.
    pub fn simplified(&self, signature: &Signature) -> Expr {
        match self.with_children(|child| child.simplified(signature)) {
            Expr::Or(parts) => disjunction(parts, signature),
            Expr::And(parts) => {
                let denied = parts.into_iter().map(Expr::negated).collect();
                disjunction(denied, signature).negated()
            }
            Expr::Quantified(Quantifier::Forall, variables, body) => {
                universal(variables, *body, signature)
            }
            Expr::Quantified(Quantifier::Exists, variables, body) => {
                universal(variables, body.negated(), signature).negated()
            }
            Expr::Choice(parts) => choice(*parts, signature),
            Expr::Iff(sides) => equivalence(*sides),
            Expr::Equal(sides) => equation(*sides, signature),
            Expr::Operation(operator, sides) => operation(operator, *sides),
            Expr::Apply(symbol, terms) if signature.compares_integers(symbol) => match &terms[..] {
                [Expr::Number(_, low), Expr::Number(_, high)] => truth(low <= high),
                [low, high] if low == high => Expr::TRUE,
                _ => Expr::Apply(symbol, terms),
            },
            other => other,
        }
    }
}

fn truth(value: bool) -> Expr {
    if value { Expr::TRUE } else { Expr::FALSE }
}

fn disjunction(parts: Vec<Expr>, signature: &Signature) -> Expr {
    let flat = Expr::or(parts);
    let mut parts = flat.disjunction().iter().unique().cloned().collect_vec();
    let is_denied = |part: &Expr| matches!(part, Expr::Not(atom) if parts.contains(atom));
    if parts.contains(&Expr::TRUE) || parts.iter().any(is_denied) {
        return Expr::TRUE;
    }
    while let Some((strict, equal)) = strict_or_equal(&parts, signature) {
        let [high, low] = [0, 1].map(|side| parts[strict].children()[0].children()[side].clone());
        parts[strict] = signature.at_most(low, high);
        parts.remove(equal);
    }
    Expr::or(parts)
}

/// The places of some `X < Y` and of `X = Y`, between integers.
fn strict_or_equal(parts: &[Expr], signature: &Signature) -> Option<(usize, usize)> {
    parts.iter().enumerate().find_map(|(place, part)| {
        let Expr::Not(atom) = part else {
            return None;
        };
        let Expr::Apply(order, sides) = &**atom else {
            return None;
        };
        let equates = |other: &Expr| {
            matches!(other, Expr::Equal(own) if sides.iter().all(|side| own.contains(side)))
        };
        if !signature.compares_integers(*order) {
            return None;
        }
        Some((place, parts.iter().position(equates)?))
    })
}

fn universal(mut variables: Vec<Var>, body: Expr, signature: &Signature) -> Expr {
    let mut parts = body.disjunction().to_vec();
    let fixed = |part| fixed_variable(part, &variables, signature);
    let found = parts.iter().map(fixed).enumerate();
    let found = found.filter_map(|(place, own)| Some((place, own?))).next();
    let Some((place, (variable, term))) = found else {
        variables.retain(|&variable| body.mentions(variable));
        return Expr::forall(variables, body);
    };
    parts.remove(place);
    variables.retain(|&own| own != variable);
    let rest = Expr::or(parts).with_value(variable, &term);
    Expr::forall(variables, rest).simplified(signature)
}

/// The variable and the term of `X ~= term`, if `X` can take the term's place.
fn fixed_variable(part: &Expr, variables: &[Var], signature: &Signature) -> Option<(Var, Expr)> {
    let Expr::Not(atom) = part else {
        return None;
    };
    let Expr::Equal(sides) = &**atom else {
        return None;
    };
    let [left, right] = &**sides;
    [(right, left), (left, right)]
        .into_iter()
        .find_map(|(side, term)| {
            let Expr::Var(variable) = side else {
                return None;
            };
            // A computed integer may lie outside the bounds of its sort.
            let is_in_sort = !term.has_arithmetic() && !matches!(term, Expr::Number(..))
                || signature.within_bounds(term) == Expr::TRUE
                || stays_in_bounds(term, signature);
            let fits = is_in_sort && !term.mentions(*variable) && !term.is_quantified();
            (variables.contains(variable) && fits).then(|| (*variable, term.clone()))
        })
}

fn stays_in_bounds(term: &Expr, signature: &Signature) -> bool {
    let sort = signature.sort_of(term);
    let Some(integers) = sort.and_then(|sort| signature[sort].integers.as_ref()) else {
        return true;
    };
    match term {
        Expr::Number(_, value) => integers.admits(value),
        Expr::Var(_) | Expr::Apply(..) => true,
        Expr::Operation(Operator::Add, sides) => {
            integers.greatest.is_none()
                && integers.least.as_ref().is_some_and(Zero::is_zero)
                && sides.iter().all(|side| stays_in_bounds(side, signature))
        }
        _ => false,
    }
}

fn choice([condition, then, otherwise]: [Expr; 3], signature: &Signature) -> Expr {
    if condition == Expr::TRUE || then == otherwise {
        return then;
    }
    if condition == Expr::FALSE {
        return otherwise;
    }
    let is_constant = |formula: &Expr| [Expr::TRUE, Expr::FALSE].contains(formula);
    let formula = if is_constant(&otherwise) && !is_constant(&then) {
        Expr::choice(condition.negated(), otherwise, then)
    } else if then == Expr::TRUE {
        Expr::or([condition, otherwise])
    } else if then == Expr::FALSE {
        Expr::and([condition.negated(), otherwise])
    } else {
        return Expr::choice(condition, then, otherwise);
    };
    formula.simplified(signature)
}

fn equivalence([left, right]: [Expr; 2]) -> Expr {
    match (left, right) {
        (left, right) if left == right => Expr::TRUE,
        (constant, other) | (other, constant) if constant == Expr::TRUE => other,
        (constant, other) | (other, constant) if constant == Expr::FALSE => other.negated(),
        (left, right) => Expr::iff(left, right),
    }
}

fn equation([left, right]: [Expr; 2], signature: &Signature) -> Expr {
    let is_value = |term: &Expr| match term {
        Expr::Apply(constant, _) => signature.is_rigid(*constant),
        other => matches!(other, Expr::Number(..)),
    };
    if left == right || is_value(&left) && is_value(&right) {
        return truth(left == right);
    }
    Expr::equal(left, right)
}

fn operation(operator: Operator, [left, right]: [Expr; 2]) -> Expr {
    use Operator::{Add, Multiply, Subtract};
    if let (Expr::Number(sort, one), Expr::Number(_, other)) = (&left, &right)
        && let Some(value) = operator.apply(one, other)
    {
        return Expr::Number(*sort, value);
    }
    match (operator, &left, &right) {
        (Add | Subtract, _, Expr::Number(_, value)) if value.is_zero() => left,
        (Add, Expr::Number(_, value), _) if value.is_zero() => right,
        (Multiply, _, Expr::Number(_, value)) if value.is_one() => left,
        (Multiply, Expr::Number(_, value), _) if value.is_one() => right,
        _ => Expr::operation(operator, left, right),
    }
}
