//! Chooses which integers a finite instance has, from the numbers that the system mentions.
//!
//! The numbers that it stores or compares come first. Then come their neighbours, by the steps that
//! it adds or subtracts. With `x := 0`, `x < 100` and `x + 10`, the order is 0, 100, 1, 10, 99, 101.

use super::tuning::windows::{
    FIRST_NEGATIVE, LARGEST, LARGEST_DIVISOR, MOST_SEEDS, NEGATIVE_EVERY,
};
use crate::logic::{Expr, Integers, Operator, Signature, SortId};
use itertools::Itertools;

/// Gives each sort of integers its order of growth. The formulas are all that the system has, but
/// for its definitions.
pub fn choose<'a>(signature: &mut Signature, formulas: impl Iterator<Item = &'a Expr> + Clone) {
    for sort in signature.sorts() {
        let Some(integers) = signature[sort].integers.clone() else {
            continue;
        };
        let mut mentions = Mentions::default();
        for formula in formulas.clone() {
            mentions.gather(formula, sort);
        }
        for body in signature.symbols.iter().flat_map(|own| &own.definition) {
            mentions.gather(body, sort);
        }
        let seeds = mentions.seeds(&integers);
        let essential = seeds.len();
        let growth = grown(seeds, &mentions.steps, &integers);
        signature.set_integers(sort, integers.with_growth(growth, essential));
    }
}

#[derive(Default)]
struct Mentions {
    values: Vec<i128>,
    steps: Vec<i128>,
}

impl Mentions {
    fn gather(&mut self, expr: &Expr, sort: SortId) {
        for child in expr.children() {
            self.gather_within(expr, child, sort);
        }
        if let Some(value) = small_number(expr, sort) {
            self.values.push(value);
        }
    }

    fn gather_within(&mut self, parent: &Expr, child: &Expr, sort: SortId) {
        match (parent, small_number(child, sort)) {
            (Expr::Operation(operator, _), Some(step)) if operator.is_additive() => {
                self.steps.push(step.abs());
            }
            // A remainder tells nothing until it wraps around.
            (Expr::Operation(Operator::Modulo, _), Some(divisor)) if divisor <= LARGEST_DIVISOR => {
                self.values.push(divisor);
            }
            (Expr::Operation(..), Some(_)) => {}
            _ => self.gather(child, sort),
        }
    }

    /// There is at least one. Of very many, it keeps those nearest to 0.
    fn seeds(&self, integers: &Integers) -> Vec<i128> {
        let least = integers.least.iter().flat_map(i64::try_from);
        let values = self.values.iter().copied().chain(least.map(i128::from));
        let admitted = values
            .chain([0])
            .filter(|&own| integers.admits(&own.into()));
        let nearest = admitted.sorted_by_key(|own| own.abs()).unique();
        let mut seeds = nearest.take(MOST_SEEDS).sorted().collect_vec();
        if seeds.is_empty() {
            let bound = integers.least.as_ref().or(integers.greatest.as_ref());
            seeds.extend(bound.map(crate::logic::integers::small));
        }
        seeds
    }
}

/// A window has no integer so large that its arithmetic could reach a limit.
fn small_number(expr: &Expr, sort: SortId) -> Option<i128> {
    match expr {
        Expr::Number(own, value) if *own == sort => i64::try_from(value).ok().map(i128::from),
        _ => None,
    }
}

/// The seeds, and then breadth first what steps lead to. Few protocols store an integer below all
/// their numbers, so those come seldom.
fn grown(seeds: Vec<i128>, steps: &[i128], integers: &Integers) -> Vec<i128> {
    let steps = [1].iter().chain(steps).copied().unique().collect_vec();
    let floor = seeds[0];
    let mut lowest = floor;
    let mut next_negative = seeds.len() + FIRST_NEGATIVE;
    let mut growth = seeds;
    let mut done = 0;
    while done < growth.len() && growth.len() < LARGEST {
        let from = growth[done];
        done += 1;
        let around = |&step: &i128| [from.saturating_add(step), from.saturating_sub(step)];
        for value in steps.iter().flat_map(around) {
            if value >= floor && integers.admits(&value.into()) && !growth.contains(&value) {
                growth.push(value);
            }
            if growth.len() >= next_negative && integers.admits(&(lowest - 1).into()) {
                lowest -= 1;
                growth.push(lowest);
                next_negative += NEGATIVE_EVERY;
            }
        }
    }
    growth
}

#[cfg(test)]
mod tests {
    use super::*;

    fn growth(least: Option<i32>, formula: impl Fn(&Signature, SortId) -> Expr) -> Vec<i128> {
        let mut signature = Signature::default();
        let sort = signature.add_integers("n", least.map(Into::into), None);
        let formula = formula(&signature, sort);
        choose(&mut signature, [&formula].into_iter());
        signature[sort].integers.as_ref().unwrap().growth[..7].to_vec()
    }

    #[test]
    fn a_window_grows_from_the_numbers_by_the_steps() {
        let bound = |signature: &Signature, sort| {
            let [one, ten] = [1, 10].map(|value| Expr::number(sort, value));
            let sum = Expr::operation(Operator::Add, one, ten);
            signature.at_most(sum, Expr::number(sort, 100))
        };
        assert_eq!(growth(Some(0), bound), [0, 100, 1, 10, 101, 99, 110]);
        assert_eq!(growth(None, |_, _| Expr::TRUE), [0, 1, 2, -1, 3, 4, 5]);
    }
}
