//! A linear statement about the columns of a table, and the formula that says it.
//!
//! `2 - x + y <= 0`, given the condition `busy(N)`, is `forall N. busy(N) -> y + 2 <= x`.

use super::measures::Heading;
use crate::logic::{Expr, Operator};
use crate::system::System;
use itertools::Itertools;

pub struct Linear {
    /// Places of a row, each with its factor. Place 0 is the constant.
    pub summands: Vec<(usize, i128)>,
    /// Whether the sum is 0, and not just at most 0.
    pub is_equation: bool,
    /// The places of conditions, each with the value that it must have.
    pub provided: Vec<(usize, i128)>,
}

impl Linear {
    /// No side has a subtraction, which some languages stop at 0.
    pub fn formula(&self, system: &System, heading: &Heading) -> Expr {
        let number = |value: i128| Expr::number(heading.sort, value);
        let condition = |place: usize| heading.conditions[place - 1 - heading.terms.len()].clone();
        let summand = |&(place, factor): &(usize, i128)| {
            let factor = number(factor.abs());
            match place.checked_sub(1).map(|column| heading.terms.get(column)) {
                None => factor,
                Some(Some(term)) => Expr::operation(Operator::Multiply, factor, term.clone()),
                Some(None) => Expr::choice(condition(place), factor, number(0)),
            }
        };
        let side = |sign: i128| {
            let own = self
                .summands
                .iter()
                .filter(|(_, factor)| factor.signum() == sign);
            let constant_last = own.sorted_by_key(|(place, _)| *place == 0);
            let add = |sum, term| Expr::operation(Operator::Add, sum, term);
            constant_last.map(summand).fold(number(0), add)
        };
        let comparison = if self.is_equation {
            Expr::equal(side(1), side(-1))
        } else {
            system.signature.at_most(side(1), side(-1))
        };
        let premise = |&(place, value): &(usize, i128)| {
            if value == 0 {
                condition(place).negated()
            } else {
                condition(place)
            }
        };
        let body = Expr::and(self.provided.iter().map(premise)).implies(comparison);
        let body = body.simplified(&system.signature);
        let closed = Expr::forall(body.free_variables(), body);
        closed
            .with_binders_apart(&mut closed.fresh_number())
            .over(&[])
    }
}
