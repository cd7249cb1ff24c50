//! Counts the members of a set, and adds over them.

use super::context::{Counting, Lowered, Lowering};
use super::shape::Head;
use super::symbolic::{Family, Symbolic};
use crate::frontend::typed::tree::{Literal, Local, Node, Op};
use crate::logic::{Expr, Linear};

impl Lowering<'_> {
    /// Open families for the same set, each a pattern, in which no member occurs twice.
    pub fn distinct(&mut self, families: &[Family]) -> Lowered<Vec<Family>> {
        let shape = self.member_shape(families, true)?;
        let has_containers = shape.has(&Head::is_container);
        let has_numbers = shape.has(&|head| *head == Head::Number);
        let mut distinct: Vec<Family> = vec![];
        if families.iter().all(Family::is_pattern)
            && (families.len() == 1 || has_containers || has_numbers)
        {
            for (place, family) in families.iter().enumerate() {
                let is_earlier = self.has_member(&families[..place], &family.element)?;
                distinct.push(family.clone().guarded(is_earlier.negated()));
            }
        } else if has_containers {
            return self.refuse_for_all_sizes(
                "the sets, functions or sequences in this set cannot be told apart",
            );
        } else {
            for (pattern, _) in self.patterns("", &shape)? {
                let has = self.has_member(families, &pattern.element)?;
                distinct.push(pattern.guarded(has));
            }
        }
        Ok(self.opened(&distinct))
    }

    fn count(&mut self, family: &Family) -> Lowered<Linear> {
        let integers = self.vocabulary.integers;
        let count = self.reduce(&Expr::Count(
            integers,
            family.variables.clone(),
            Box::new(family.guard.clone()),
        ));
        if let Expr::Count(_, variables, body) = &count
            && variables.iter().any(|own| own.sort == integers)
        {
            self.counted_integers = Some(self.span.clone());
            if self.counting == Counting::ByTotals {
                let [one, none] = [1, 0].map(|own| Expr::number(integers, own));
                return self.running_total(variables, &Expr::choice((**body).clone(), one, none));
            }
        }
        Ok(Linear::of(&count))
    }

    pub fn cardinality(&mut self, set: &Node) -> Lowered<Symbolic> {
        let families = self.set(set)?;
        if let (Op::Range, [low, high], [family]) =
            (&set.bare().op, &set.bare().operands[..], &families[..])
            && matches!(family.element, Symbolic::Number(_))
        {
            let [low, high] = [self.value(low)?, self.value(high)?];
            let size = self.sum(&high)?.minus(&self.sum(&low)?).offset(1);
            let has_some = self.at_most(&low, &high)?;
            let cases = [
                (has_some.clone(), Symbolic::number(size)),
                (has_some.negated(), Symbolic::number(Linear::default())),
            ];
            return Ok(Symbolic::cases(cases));
        }
        let mut size = Linear::default();
        for family in self.distinct(&families)? {
            size = size.plus(&self.count(&family)?);
        }
        Ok(Symbolic::number(size))
    }

    /// A sum is spelt out over members that are listed, and counts if each addend is one of a few
    /// numbers.
    pub fn total(&mut self, local: &Local, set: &Node, body: &Node) -> Lowered<Symbolic> {
        let families = self.set(set)?;
        let families = self.distinct(&families)?;
        let mut total = Linear::default();
        for family in self.one_by_one(&families).unwrap_or(families) {
            let cases = self.for_member(&family, |inner| {
                let addend = inner.with_local(local, &family.element, |inner| inner.value(body))?;
                inner.sum(&addend)?;
                Ok(inner.spelt_alternatives(&addend))
            })?;
            for (condition, addend) in cases {
                let family = family.clone().guarded(condition);
                total = total.plus(&match addend {
                    Symbolic::Literal(Literal::Number(number)) => {
                        self.count(&family)?.times(&number)
                    }
                    Symbolic::Number(sum) => {
                        let [some, none] =
                            [sum, Linear::default()].map(|sum| self.vocabulary.term(&sum));
                        let addend = self.reduce(&Expr::choice(family.guard, some, none));
                        match &family.variables[..] {
                            [] => Linear::of(&addend),
                            variables => self.running_total(variables, &addend)?,
                        }
                    }
                    other => {
                        self.refuse_range(&other)?;
                        Linear::default()
                    }
                });
            }
        }
        Ok(Symbolic::number(total))
    }
}
