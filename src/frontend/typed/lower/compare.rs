//! Quantifies over symbolic sets, and compares symbolic values.

use super::context::{Lowered, Lowering};
use super::reduce::truth;
use super::symbolic::{Family, Substitution, Symbolic};
use super::vocabulary::Elements;
use crate::logic::{Expr, Var};
use itertools::iproduct;

const NO_QUANTIFIER: &str = "a quantifier over sets, functions or sequences is supported in an \
                             action, or where the largest such set decides";

impl Lowering<'_> {
    /// The families of a value that must be a set.
    pub fn families(&mut self, set: &Symbolic) -> Lowered<Vec<Family>> {
        let mut families = vec![];
        for (condition, value) in self.alternatives(set) {
            match self.unboxed(value) {
                Symbolic::Set(own) => families.extend(
                    own.into_iter()
                        .map(|family| family.guarded(condition.clone())),
                ),
                _ => self.require(condition.negated()),
            }
        }
        Ok(self.opened(&families))
    }

    /// Does the work for any member of the family. What it requires, it requires of all.
    pub fn for_member<T>(
        &mut self,
        family: &Family,
        work: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        self.size.add(1, &self.span)?;
        let earlier = self.obligations.len();
        let result = self.under(&family.guard, work)?;
        for (obligation, span) in self.obligations.split_off(earlier) {
            let fails = self.for_some_of(family, obligation.negated())?;
            if fails != Expr::FALSE {
                self.obligations.push((fails.negated(), span));
            }
        }
        Ok(result)
    }

    /// Binds the family's variables and choices.
    fn for_some_of(&mut self, family: &Family, formula: Expr) -> Lowered<Expr> {
        // What the path has picked for one such set would be taken for all.
        let has_choice = |guard: &Expr| guard.symbols().any(|own| family.choices.contains(&own));
        if !family.choices.is_empty() && self.path.guards.iter().any(has_choice) {
            return self.refuse_for_all_sizes(
                "a choice cannot depend on a set that a quantifier ranges over",
            );
        }
        let bound = Expr::exists(family.variables.clone(), formula);
        match self.for_some(&family.choices, &bound) {
            Some(formula) => Ok(formula),
            None => self.refuse_for_all_sizes(NO_QUANTIFIER),
        }
    }

    /// That some member passes the test. The families must be open.
    pub fn some_member(
        &mut self,
        families: &[Family],
        mut test: impl FnMut(&mut Self, &Symbolic) -> Lowered<Expr>,
    ) -> Lowered<Expr> {
        let mut each = vec![];
        for family in families {
            let passes = self.for_member(family, |inner| test(inner, &family.element))?;
            each.push(self.for_some_of(family, Expr::and([family.guard.clone(), passes]))?);
        }
        Ok(self.reduce(&Expr::or(each)))
    }

    pub fn every_member(
        &mut self,
        families: &[Family],
        mut test: impl FnMut(&mut Self, &Symbolic) -> Lowered<Expr>,
    ) -> Lowered<Expr> {
        let fails =
            self.some_member(families, |inner, member| Ok(test(inner, member)?.negated()))?;
        Ok(fails.negated())
    }

    pub fn has_member(&mut self, families: &[Family], value: &Symbolic) -> Lowered<Expr> {
        let mut each = vec![];
        for family in self.opened(families) {
            match self.matches(&family, value)? {
                Some(matches) => each.extend(matches.into_iter().map(|(condition, _)| condition)),
                None => each
                    .push(self.some_member(&[family], |inner, member| inner.equal(member, value))?),
            }
        }
        Ok(self.reduce(&Expr::or(each)))
    }

    /// The conditions under which the value is in an open family, each with the values that its
    /// variables then have. None if the value does not tell those.
    pub fn matches(
        &mut self,
        family: &Family,
        value: &Symbolic,
    ) -> Lowered<Option<Vec<(Expr, Substitution)>>> {
        if !family.is_pattern() {
            return Ok(None);
        }
        let Some(mut matches) = self.unify(&family.element, value, &family.variables)? else {
            return Ok(None);
        };
        for (condition, terms) in &mut matches {
            let guard = self.vocabulary.substituted(&family.guard, terms);
            *condition = self.reduce(&Expr::and([condition.clone(), guard]));
        }
        matches.retain(|(condition, _)| *condition != Expr::FALSE);
        Ok(Some(matches))
    }

    fn unify(
        &mut self,
        pattern: &Symbolic,
        value: &Symbolic,
        variables: &[Var],
    ) -> Lowered<Option<Vec<(Expr, Substitution)>>> {
        let is_variable = |leaf: &&Symbolic| {
            leaf.as_variable()
                .is_some_and(|own| variables.contains(&own))
        };
        if !pattern.leaves().iter().any(is_variable) {
            return Ok(Some(vec![(
                self.equal(pattern, value)?,
                Substitution::new(),
            )]));
        }
        let mut matches = vec![];
        for (condition, value) in self.alternatives(value) {
            let mut found = vec![(condition, Substitution::new())];
            let parts = match (pattern, &value) {
                (Symbolic::Table(own), Symbolic::Table(items)) if own.keys().eq(items.keys()) => {
                    own.values()
                        .zip(items.values())
                        .map(|(own, item)| self.unify(own, item, variables))
                        .collect()
                }
                (Symbolic::Variant(own, pattern), Symbolic::Variant(label, payload))
                    if own == label =>
                {
                    vec![self.unify(pattern, payload, variables)]
                }
                _ => vec![self.bind(pattern, &value)],
            };
            for part in parts {
                let Some(part) = part? else {
                    return Ok(None);
                };
                let joined = iproduct!(&found, &part).map(|((one, these), (other, those))| {
                    let terms = these.clone().into_iter().chain(those.clone());
                    (Expr::and([one.clone(), other.clone()]), terms.collect())
                });
                found = joined
                    .filter(|(condition, _)| !condition.conjunction().contains(&Expr::FALSE))
                    .collect();
            }
            matches.extend(found);
        }
        Ok(Some(matches))
    }

    /// As `unify`, for one case of a value and a pattern that has no parts in common with it.
    fn bind(
        &mut self,
        pattern: &Symbolic,
        value: &Symbolic,
    ) -> Lowered<Option<Vec<(Expr, Substitution)>>> {
        if let Some(variable) = pattern.as_variable() {
            let bound = |condition, term| (condition, Substitution::from([(variable, term)]));
            if let Symbolic::Element(sort, term) = value
                && *sort == variable.sort
            {
                return Ok(Some(vec![bound(Expr::TRUE, term.clone())]));
            }
            if variable.sort == self.vocabulary.integers {
                let (is_number, sum) = self.as_sum(value)?;
                return Ok(Some(vec![bound(is_number, self.vocabulary.term(&sum))]));
            }
            if let Elements::Listed(_) = self.vocabulary.elements(variable.sort) {
                let mut matches = vec![];
                for (literal, term) in self.vocabulary.listed(variable.sort) {
                    matches.push(bound(self.equal(&Symbolic::Literal(literal), value)?, term));
                }
                return Ok(Some(matches));
            }
        }
        Ok((self.equal(pattern, value)? == Expr::FALSE).then(Vec::new))
    }

    pub fn equal(&mut self, left: &Symbolic, right: &Symbolic) -> Lowered<Expr> {
        if left == right {
            return Ok(Expr::TRUE);
        }
        self.test_cases(left, |outer, left| {
            outer.test_cases(right, |inner, right| inner.same(&left, &right))
        })
    }

    /// As `equal`, for values without cases.
    fn same(&mut self, left: &Symbolic, right: &Symbolic) -> Lowered<Expr> {
        use Symbolic::{Element, Function, Literal, Number, Sequence, Set, Table, Truth, Variant};
        Ok(match (left, right) {
            (Literal(one), Literal(other)) => truth(one == other),
            (Truth(one), Truth(other)) => Expr::iff(one.clone(), other.clone()),
            (Element(sort, one), Element(own, other)) if sort == own => {
                Expr::equal(one.clone(), other.clone())
            }
            (boxed @ Element(sort, _), other) | (other, boxed @ Element(sort, _))
                if self.boxes.contains_key(sort) =>
            {
                self.same(&self.unboxed(boxed.clone()), other)?
            }
            (listed @ Element(sort, _), other) | (other, listed @ Element(sort, _))
                if !self.vocabulary.listed(*sort).is_empty() =>
            {
                let cases = Symbolic::Cases(self.spelt_alternatives(listed));
                match (listed, other) {
                    (Element(_, term), Literal(literal)) => {
                        let value = self
                            .vocabulary
                            .listed(*sort)
                            .into_iter()
                            .find(|(own, _)| own == literal);
                        value.map_or(Expr::FALSE, |(_, value)| Expr::equal(term.clone(), value))
                    }
                    _ => self.equal(&cases, other)?,
                }
            }
            (Literal(_) | Number(_) | Element(..), Literal(_) | Number(_) | Element(..)) => {
                self.same_number(left, right)?
            }
            (Table(these), Table(those)) if these.keys().eq(those.keys()) => {
                let each = these
                    .values()
                    .zip(those.values())
                    .map(|(one, other)| self.equal(one, other));
                Expr::and(each.collect::<Lowered<Vec<_>>>()?)
            }
            (Variant(label, one), Variant(own, other)) if label == own => self.equal(one, other)?,
            (Set(these), Set(those)) => {
                Expr::and([self.is_subset(these, those)?, self.is_subset(those, these)?])
            }
            (Sequence { length, .. }, Sequence { length: other, .. }) => {
                let same_length =
                    Expr::equal(self.vocabulary.term(length), self.vocabulary.term(other));
                let (shorter, longer) = if other.terms.is_empty() {
                    (right, left)
                } else {
                    (left, right)
                };
                Expr::and([same_length, self.agree(shorter, longer)?])
            }
            (Table(_), Table(_)) => Expr::FALSE,
            (
                Table(_) | Function { .. } | Sequence { .. },
                Table(_) | Function { .. } | Sequence { .. },
            ) => {
                let domains = [self.domain(left)?, self.domain(right)?].map(Set);
                Expr::and([
                    self.same(&domains[0], &domains[1])?,
                    self.agree(left, right)?,
                ])
            }
            _ => Expr::FALSE,
        })
    }

    /// That two tables have the same values at the keys of the first, if the second has those keys.
    fn agree(&mut self, left: &Symbolic, right: &Symbolic) -> Lowered<Expr> {
        let keys = self.domain(left)?;
        self.every_member(&keys, |inner, key| {
            let values = [inner.at_key(left, key)?, inner.at_key(right, key)?];
            inner.equal(&values[0], &values[1])
        })
    }

    pub fn is_subset(&mut self, inner: &[Family], outer: &[Family]) -> Lowered<Expr> {
        let members = self.opened(inner);
        self.every_member(&members, |lowering, member| {
            lowering.has_member(outer, member)
        })
    }
}
