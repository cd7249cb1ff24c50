//! Takes out a quantifier over a set of which one count wants more members and another fewer.
//!
//! Two majorities of `A` and `B` can miss each other just if `A` and `B` together have room for
//! both. Each count can have the members that the other has no use for, and they must share the
//! rest.

use super::context::Lowering;
use super::reduce::truth;
use crate::logic::{Expr, Linear, Operator, SymbolId, Var};
use itertools::Itertools;
use num_traits::Signed;

/// That a formula holds for at least so many values of the variables.
struct Demand {
    least: Linear,
    /// The formula for a tuple that is out of the set, and for one that is in.
    outcomes: [Expr; 2],
}

impl Lowering<'_> {
    /// A formula without the relation, which holds just if the conjuncts hold for some meaning of
    /// it.
    pub fn by_sizes(&mut self, symbol: SymbolId, formula: &Expr) -> Option<Expr> {
        let sorts = &self.vocabulary.signature[symbol].arguments;
        let parameters = sorts.iter().map(|&sort| self.vocabulary.variable(sort));
        let parameters = parameters.collect_vec();
        let mut conditions = vec![];
        let mut allowed = vec![];
        let mut demands = vec![];
        for conjunct in formula.conjuncts() {
            if !conjunct.symbols().contains(&symbol) {
                conditions.push(conjunct);
            } else if let Some(slacks) = self.slacks(&conjunct) {
                for slack in slacks {
                    demands.push(self.demand(slack, symbol, &parameters)?);
                }
            } else {
                let (condition, bound) = self.bound(&conjunct, symbol, &parameters, true)?;
                conditions.push(condition);
                allowed.push(bound);
            }
        }
        let [one, other] = <[Demand; 2]>::try_from(demands).ok()?;
        let allowed = Expr::and(allowed);
        let both = |side: usize| Expr::and([&one, &other].map(|own| own.outcomes[side].clone()));
        let at_best =
            |[out, inside]: [Expr; 2]| Expr::or([out, Expr::and([allowed.clone(), inside])]);
        let [first, second] = [&one, &other].map(|own| at_best(own.outcomes.clone()));
        // A tuple serves both, or one of the two, or neither.
        let serves_some = Expr::or([first.clone(), second.clone()]);
        let serves_both = at_best([both(0), both(1)]);
        let [first, second, some, twice] = [first, second, serves_some, serves_both].map(|body| {
            let count = Expr::Count(self.vocabulary.integers, parameters.clone(), Box::new(body));
            Linear::of(&self.vocabulary.substituted(&count, &Default::default()))
        });
        conditions.extend([
            self.vocabulary.sum_at_most(&one.least, &first),
            self.vocabulary.sum_at_most(&other.least, &second),
            self.vocabulary
                .sum_at_most(&one.least.plus(&other.least), &some.plus(&twice)),
        ]);
        Some(Expr::and(conditions))
    }

    /// Sums that are all at least 0 just if the comparison holds.
    fn slacks(&self, comparison: &Expr) -> Option<Vec<Linear>> {
        let signature = &self.vocabulary.signature;
        let excess = |sides: &[Expr]| Linear::of(&sides[1]).minus(&Linear::of(&sides[0]));
        match comparison {
            Expr::Apply(order, sides) if signature.compares_integers(*order) => {
                Some(vec![excess(sides)])
            }
            Expr::Equal(sides)
                if signature.sort_of(&sides[0]) == Some(self.vocabulary.integers) =>
            {
                Some(vec![excess(&sides[..]), excess(&sides[..]).negated()])
            }
            Expr::Not(inner) => match &self.slacks(inner)?[..] {
                [slack] => Some(vec![slack.negated().offset(-1)]),
                _ => None,
            },
            _ => None,
        }
    }

    /// The sum must have one count that looks at the relation, and only at the counted tuple.
    fn demand(&self, mut slack: Linear, symbol: SymbolId, parameters: &[Var]) -> Option<Demand> {
        let terms = slack
            .terms
            .keys()
            .filter(|term| term.symbols().contains(&symbol));
        let count = terms.exactly_one().ok()?.clone();
        let Expr::Count(integers, variables, body) = &count else {
            return None;
        };
        let atom = Expr::apply(symbol, variables);
        let renaming = variables
            .iter()
            .copied()
            .zip(parameters.iter().copied().map(Expr::Var));
        let renaming = renaming.collect();
        let mut outcomes = [false, true].map(|holds| {
            self.vocabulary
                .substituted(&body.with_part(&atom, &truth(holds)), &renaming)
        });
        if variables.len() != parameters.len() || outcomes[0].symbols().contains(&symbol) {
            return None;
        }
        let factor = slack.take(&count)?;
        // An upper bound on a count is a lower bound on the count of the others.
        if factor.is_negative() {
            let all = Expr::Count(*integers, variables.clone(), Box::new(Expr::TRUE));
            slack = slack.plus(&Linear::of(&all).times(&factor));
            outcomes = outcomes.map(Expr::negated);
        }
        let mut least = slack.negated();
        if factor.abs() > 1.into() {
            let rounded = self.vocabulary.term(&least.offset(factor.abs() - 1));
            let divisor = Expr::number(*integers, factor.abs());
            least = Linear::of(&Expr::operation(Operator::Divide, rounded, divisor));
        }
        Some(Demand { least, outcomes })
    }
}
