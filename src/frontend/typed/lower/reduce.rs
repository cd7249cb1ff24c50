//! Simplifies a formula in the light of what is known where it stands.
//!
//! Where `pc(n) = a` is known, `(pc(n) = b | p) & exists X. X = n & q(X)` becomes `p & q(n)`. The
//! result is equivalent wherever the facts hold.

use super::facts::{Facts, upper_bound};
use super::vocabulary::{Elements, Vocabulary};
use crate::logic::{Expr, Linear, Quantifier, SortId, SymbolId, Var};
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

/// A count is compared with a number up to this by quantifiers, which needs no arithmetic.
const SPELT_OUT_COUNT: usize = 3;

pub fn truth(holds: bool) -> Expr {
    if holds { Expr::TRUE } else { Expr::FALSE }
}

pub struct Reducer<'a> {
    pub vocabulary: &'a Vocabulary,
    pub facts: &'a mut Facts,
}

impl Reducer<'_> {
    pub fn reduce(&mut self, expr: &Expr) -> Expr {
        let reduced = match expr {
            Expr::Var(_) | Expr::Number(..) => return expr.clone(),
            Expr::Not(inner) => return self.reduce(inner).negated(),
            Expr::And(parts) => self.junction(parts, true),
            Expr::Or(parts) => self.junction(parts, false),
            Expr::Choice(parts) => self.choice(parts),
            Expr::Iff(sides) => match sides.each_ref().map(|side| self.reduce(side)) {
                [left, right] if left == right => Expr::TRUE,
                [fixed, other] | [other, fixed] if fixed == Expr::TRUE => other,
                [fixed, other] | [other, fixed] if fixed == Expr::FALSE => other.negated(),
                [left, right] => Expr::iff(left, right),
            },
            Expr::Quantified(Quantifier::Exists, variables, body) => {
                self.exists(variables.clone(), body)
            }
            Expr::Quantified(Quantifier::Forall, variables, body) => self
                .exists(variables.clone(), &body.clone().negated())
                .negated(),
            Expr::Count(_, variables, body) => return self.count(variables.clone(), body),
            Expr::Operation(..) => {
                let inner = expr.with_children(|child| self.reduce(child));
                return self.vocabulary.term(&Linear::of(&inner));
            }
            Expr::Equal(sides) => {
                let sides = sides.each_ref().map(|side| self.reduce(side));
                self.equation(sides)
            }
            Expr::Apply(symbol, terms) => {
                let terms = terms.iter().map(|term| self.reduce(term)).collect();
                self.application(*symbol, terms)
            }
        };
        self.looked_up(reduced)
    }

    fn looked_up(&self, formula: Expr) -> Expr {
        let known = match &formula {
            Expr::Not(atom) => self.facts.truth(self.vocabulary, atom).map(|truth| !truth),
            _ => self.facts.truth(self.vocabulary, &formula),
        };
        known.map_or(formula, truth)
    }

    fn given(&mut self, formula: &Expr, holds: bool, expr: &Expr) -> Expr {
        let mark = self.facts.mark();
        self.facts.add(self.vocabulary, formula, holds);
        let reduced = self.reduce(expr);
        self.facts.back_to(mark);
        reduced
    }

    /// A conjunction or a disjunction. Each part may rely on the literals, and on the parts before
    /// it.
    fn junction(&mut self, parts: &[Expr], is_conjunction: bool) -> Expr {
        let is_compound = |part: &Expr| {
            matches!(
                part,
                Expr::And(_) | Expr::Or(_) | Expr::Quantified(..) | Expr::Choice(_)
            )
        };
        let mark = self.facts.mark();
        let mut reduced = vec![Expr::TRUE; parts.len()];
        let mut has_new_literal = false;
        for place in (0..parts.len()).sorted_by_key(|&place| is_compound(&parts[place])) {
            let part = self.reduce(&parts[place]);
            if part == truth(!is_conjunction) {
                self.facts.back_to(mark);
                return part;
            }
            has_new_literal |= is_compound(&parts[place]) && !is_compound(&part);
            self.facts.add(self.vocabulary, &part, is_conjunction);
            reduced[place] = part;
        }
        self.facts.back_to(mark);
        let joined = if is_conjunction {
            Expr::and(reduced)
        } else {
            Expr::or(reduced)
        };
        let compounds = |parts: &[Expr]| parts.iter().filter(|part| is_compound(part)).count();
        let left = if is_conjunction {
            joined.conjunction()
        } else {
            joined.disjunction()
        };
        if has_new_literal && (1..compounds(parts)).contains(&compounds(left)) {
            return self.junction(left, is_conjunction);
        }
        joined
    }

    fn choice(&mut self, [condition, then, otherwise]: &[Expr; 3]) -> Expr {
        let condition = self.reduce(condition);
        if condition == Expr::TRUE || condition == Expr::FALSE {
            return self.reduce(if condition == Expr::TRUE {
                then
            } else {
                otherwise
            });
        }
        let then = self.given(&condition, true, then);
        let otherwise = self.given(&condition, false, otherwise);
        // `if X = n then f(n) else f(X)` is `f(X)`.
        let mut there = otherwise.clone();
        for (variable, term) in condition.conjunction().iter().flat_map(solutions) {
            if there.mentions(variable) && !then.mentions(variable) {
                there = there.with_value(variable, &term);
            }
        }
        match (then, otherwise) {
            (then, otherwise) if then == there => otherwise,
            (then, otherwise) if then == Expr::TRUE => Expr::or([condition, otherwise]),
            (then, otherwise) if then == Expr::FALSE => Expr::and([condition.negated(), otherwise]),
            (then, otherwise) if otherwise == Expr::TRUE => condition.implies(then),
            (then, otherwise) if otherwise == Expr::FALSE => Expr::and([condition, then]),
            (then, otherwise) => Expr::choice(condition, then, otherwise),
        }
    }

    fn exists(&mut self, mut variables: Vec<Var>, body: &Expr) -> Expr {
        let body = self.reduce(body);
        variables.retain(|&variable| body.mentions(variable));
        if let Some((variable, term)) = fixed(&variables, &body) {
            variables.retain(|&own| own != variable);
            return self.exists(
                variables,
                &self.vocabulary.with_value(&body, variable, &term),
            );
        }
        if let Expr::Or(parts) = &body
            && parts.iter().any(|part| fixed(&variables, part).is_some())
        {
            let each = parts
                .iter()
                .map(|part| Expr::exists(variables.clone(), part.clone()));
            return self.reduce(&Expr::or(each));
        }
        if let Some(place) = variables
            .iter()
            .position(|&own| self.is_only_tested(own, &body))
        {
            let variable = variables.remove(place);
            let values = self.vocabulary.values(variable.sort).into_iter();
            let each = values.map(|value| self.vocabulary.with_value(&body, variable, &value));
            return self.exists(variables, &Expr::or(each));
        }
        Expr::exists(variables, body)
    }

    /// Whether a variable of an enumeration is only ever compared with its values.
    fn is_only_tested(&self, variable: Var, body: &Expr) -> bool {
        let is_test = |part: &&Expr| match part {
            Expr::Equal(sides) => sides[0] == Expr::Var(variable) && self.is_rigid(&sides[1]),
            _ => false,
        };
        !self.vocabulary.signature[variable.sort].values.is_empty()
            && body.parts().filter(is_test).count()
                == body.variables().filter(|&own| own == variable).count()
    }

    fn count(&mut self, mut variables: Vec<Var>, body: &Expr) -> Expr {
        let integers = self.vocabulary.integers;
        let body = self.reduce(body);
        if let Some((variable, term)) = fixed(&variables, &body) {
            variables.retain(|&own| own != variable);
            return self.count(
                variables,
                &self.vocabulary.with_value(&body, variable, &term),
            );
        }
        if let ([only], true) = (&variables[..], body == Expr::TRUE) {
            if let Some(range) = self.vocabulary.range(only.sort) {
                return Expr::apply(range.size, &[]);
            }
            if let values @ 1.. = self.vocabulary.values(only.sort).len() {
                return Expr::number(integers, values);
            }
        }
        if variables.is_empty() || body == Expr::FALSE {
            return self.choice(&[body, Expr::number(integers, 1), Expr::number(integers, 0)]);
        }
        Expr::Count(integers, variables, Box::new(body))
    }

    fn is_rigid(&self, term: &Expr) -> bool {
        match term {
            Expr::Apply(symbol, _) => self.vocabulary.signature.is_value(*symbol),
            _ => matches!(term, Expr::Number(..)),
        }
    }

    fn equation(&mut self, mut sides: [Expr; 2]) -> Expr {
        sides.sort_by(|one, other| (self.is_rigid(one), one).cmp(&(self.is_rigid(other), other)));
        let [left, right] = sides;
        if left == right || self.is_rigid(&left) {
            return truth(left == right);
        }
        if let Expr::Choice(parts) = &left
            && self.is_rigid(&right)
            && parts[1..].iter().any(|branch| self.is_rigid(branch))
        {
            let [then, otherwise] =
                [1, 2].map(|place| Expr::equal(parts[place].clone(), right.clone()));
            return self.choice(&[parts[0].clone(), then, otherwise]);
        }
        if self.vocabulary.signature.sort_of(&left) == Some(self.vocabulary.integers) {
            return self.is_zero(Linear::of(&left).minus(&Linear::of(&right)));
        }
        Expr::equal(left, right)
    }

    fn application(&mut self, symbol: SymbolId, terms: Vec<Expr>) -> Expr {
        let ordered = self
            .vocabulary
            .orders
            .iter()
            .find(|(_, order)| **order == symbol);
        match (ordered, &terms[..]) {
            (Some((&sort, _)), [low, high]) => self.order(sort, low, high),
            _ => Expr::Apply(symbol, terms),
        }
    }

    fn order(&mut self, sort: SortId, low: &Expr, high: &Expr) -> Expr {
        let is = |term: &Expr, end: SymbolId| *term == Expr::apply(end, &[]);
        match self.vocabulary.elements(sort) {
            _ if low == high => Expr::TRUE,
            Elements::Integers => self.is_not_positive(Linear::of(low).minus(&Linear::of(high))),
            Elements::Range(range) if is(low, range.first) || is(high, range.last) => Expr::TRUE,
            Elements::Range(range) if is(low, range.last) || is(high, range.first) => {
                self.equation([low.clone(), high.clone()])
            }
            _ => self.vocabulary.at_most(sort, low.clone(), high.clone()),
        }
    }

    fn is_zero(&mut self, sum: Linear) -> Expr {
        let signs = [sum.clone(), sum.negated()];
        if signs
            .iter()
            .any(|side| self.facts.is_not_positive(self.vocabulary, &side.offset(1)))
        {
            return Expr::FALSE;
        }
        let is_bounded =
            |side: &Linear| upper_bound(self.vocabulary, side).is_some_and(|most| most.is_zero());
        let is_known = signs
            .iter()
            .all(|side| self.facts.is_not_positive(self.vocabulary, side));
        if is_known
            || signs.iter().any(is_bounded)
            || signs.iter().all(|side| self.spelt_out(side).is_some())
        {
            let halves = signs.map(|side| self.is_not_positive(side));
            return self.junction(&halves, true);
        }
        // A variable stands alone if it can, which lets it be replaced.
        let lone = sum
            .terms
            .iter()
            .find(|(term, factor)| matches!(term, Expr::Var(_)) && factor.abs().is_one());
        if let Some((variable, factor)) = lone {
            let value = Linear::of(variable).minus(&sum.times(factor));
            return Expr::equal(variable.clone(), self.vocabulary.term(&value));
        }
        let is_turned = sum.terms.values().next().is_some_and(Signed::is_negative);
        let [left, right] = signs[usize::from(is_turned)]
            .sides()
            .map(|side| self.vocabulary.term(&side));
        Expr::equal(left, right)
    }

    fn is_not_positive(&mut self, sum: Linear) -> Expr {
        if self.facts.is_not_positive(self.vocabulary, &sum) {
            return Expr::TRUE;
        }
        if self
            .facts
            .is_not_positive(self.vocabulary, &sum.negated().offset(1))
        {
            return Expr::FALSE;
        }
        if let Some(formula) = self.spelt_out(&sum) {
            return self.reduce(&formula);
        }
        match sum.sides() {
            [low, high] if low.constant.is_one() && !low.terms.is_empty() => self
                .vocabulary
                .sum_at_most(&high, &low.offset(-1))
                .negated(),
            [low, high] => self.vocabulary.sum_at_most(&low, &high),
        }
    }

    /// That the sum is at most 0, with quantifiers, if it compares one count with a small number.
    fn spelt_out(&self, sum: &Linear) -> Option<Expr> {
        let (term, factor) = sum.terms.iter().exactly_one().ok()?;
        let count = match term {
            Expr::Apply(size, _) => self.vocabulary.signature[*size].definition.as_ref()?,
            other => other,
        };
        let Expr::Count(_, variables, body) = count else {
            return None;
        };
        let least: BigInt = if factor.is_positive() {
            1 - &sum.constant
        } else {
            sum.constant.clone()
        };
        let least = usize::try_from(least).ok()?;
        if !factor.abs().is_one() || least > SPELT_OUT_COUNT {
            return None;
        }
        let rows = (0..least).map(|_| self.vocabulary.renamed(variables, &Default::default()));
        let (rows, renamings): (Vec<_>, Vec<_>) = rows.unzip();
        let differ = |[one, other]: [&Vec<Var>; 2]| {
            let same = one
                .iter()
                .zip(other)
                .map(|(&x, &y)| Expr::equal(Expr::Var(x), Expr::Var(y)));
            Expr::and(same).negated()
        };
        let members = renamings
            .iter()
            .map(|terms| self.vocabulary.substituted(body, terms));
        let all = Expr::and(members.chain(rows.iter().array_combinations().map(differ)));
        let has_enough = Expr::exists(rows.concat(), all);
        Some(if factor.is_positive() {
            has_enough.negated()
        } else {
            has_enough
        })
    }
}

/// Each variable that the formula equates with a term without it, and that term.
pub fn solutions(formula: &Expr) -> Vec<(Var, Expr)> {
    let Expr::Equal(sides) = formula else {
        return vec![];
    };
    let solution = |(side, term): (&Expr, &Expr)| match side {
        Expr::Var(variable) if !term.mentions(*variable) => Some((*variable, term.clone())),
        _ => None,
    };
    [(&sides[1], &sides[0]), (&sides[0], &sides[1])]
        .into_iter()
        .filter_map(solution)
        .collect()
}

/// One of the variables that a conjunct of the body fixes, with its value.
pub fn fixed(variables: &[Var], body: &Expr) -> Option<(Var, Expr)> {
    let mut all = body.conjunction().iter().flat_map(solutions);
    all.find(|(variable, _)| variables.contains(variable))
}
