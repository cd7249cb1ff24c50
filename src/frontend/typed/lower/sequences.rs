//! The operators of sequences and lists, each of which is a length and an item for each position.

use super::context::{Lowered, Lowering};
use super::linear::Linear;
use super::symbolic::{Family, Substitution, Symbolic};
use crate::frontend::typed::tree::{Literal, Node, Op};
use crate::logic::{Expr, Var};

impl Lowering<'_> {
    pub fn new_position(&self) -> (Var, Linear) {
        let position = self.vocabulary.variable(self.vocabulary.integers);
        (position, Linear::of(&Expr::Var(position)))
    }

    pub fn item_at(&self, position: Var, item: &Symbolic, place: &Linear) -> Symbolic {
        item.substituted(
            &self.vocabulary,
            &Substitution::from([(position, self.vocabulary.term(place))]),
        )
    }

    pub fn is_position(&self, place: &Linear, length: &Linear) -> Expr {
        let first = Linear::constant(self.general.spec.first_position);
        let last = length.plus(&first).offset(-1);
        Expr::and([
            self.vocabulary.sum_at_most(&first, place),
            self.vocabulary.sum_at_most(place, &last),
        ])
    }

    pub fn positions(&self, length: &Linear) -> Family {
        let (position, place) = self.new_position();
        let is_position = self.is_position(&place, length);
        Family::over(vec![position], Symbolic::Number(place)).guarded(is_position)
    }

    /// The length of a sequence that is written as a function on this set.
    pub fn length_of_positions(&mut self, set: &Node) -> Lowered<Linear> {
        let first = Literal::number(self.general.spec.first_position);
        match (&set.bare().op, &set.bare().operands[..]) {
            (Op::Range, [low, high]) if low.literal() == Some(&first) => {
                let high = self.value(high)?;
                let length = self.sum(&high)?;
                let zero = Linear::default();
                let [then, otherwise] = [&length, &zero].map(|sum| self.vocabulary.term(sum));
                let is_natural = self.vocabulary.sum_at_most(&zero, &length);
                Ok(Linear::of(
                    &self.reduce(&Expr::choice(is_natural, then, otherwise)),
                ))
            }
            (Op::Domain, [sequence]) => {
                let sequence = self.value(sequence)?;
                Ok(self.as_sequence(&sequence)?.0)
            }
            _ => self.refuse("a function that is used as a sequence needs a domain such as `1..n`"),
        }
    }

    /// The length of a value that must be a sequence, and its item at a new position.
    pub fn as_sequence(&mut self, value: &Symbolic) -> Lowered<(Linear, Var, Symbolic)> {
        let length = self.map_cases(value, |inner, value| match value {
            Symbolic::Sequence { length, .. } => Ok(Symbolic::number(length)),
            Symbolic::Table(_) | Symbolic::Function { .. } => {
                inner.refuse("this is used as a sequence, and is not built as one")
            }
            _ => Ok(inner.undefined()),
        })?;
        let (position, place) = self.new_position();
        Ok((
            self.sum(&length)?,
            position,
            self.at_key(value, &Symbolic::Number(place))?,
        ))
    }

    pub fn of_sequences(&mut self, op: &Op, operands: &[Symbolic]) -> Lowered<Symbolic> {
        let first = Linear::constant(self.general.spec.first_position);
        let (length, own, item) = self.as_sequence(&operands[0])?;
        let (position, place) = self.new_position();
        let (length, item) = match (op, operands) {
            (Op::Concatenate, [_, right]) => {
                let (added, other, appended) = self.as_sequence(right)?;
                let is_early = self
                    .vocabulary
                    .sum_at_most(&place, &length.plus(&first).offset(-1));
                let early = (is_early.clone(), self.item_at(own, &item, &place));
                let late = (
                    is_early.negated(),
                    self.item_at(other, &appended, &place.minus(&length)),
                );
                (length.plus(&added), Symbolic::cases([early, late]))
            }
            (Op::Tail, _) => {
                self.require(self.is_position(&first, &length));
                (
                    length.offset(-1),
                    self.item_at(own, &item, &place.offset(1)),
                )
            }
            (Op::Slice, [_, from, through]) => {
                let [from, through] = [self.sum(from)?, self.sum(through)?];
                let has_some = self.vocabulary.sum_at_most(&from, &through);
                let fits = Expr::and([&from, &through].map(|end| self.is_position(end, &length)));
                self.require(has_some.clone().implies(fits));
                let [some, none] = [through.minus(&from).offset(1), Linear::default()]
                    .map(|sum| self.vocabulary.term(&sum));
                let length = Linear::of(&self.reduce(&Expr::choice(has_some, some, none)));
                (
                    length,
                    self.item_at(own, &item, &place.plus(&from).minus(&first)),
                )
            }
            _ => return Ok(Symbolic::number(length)),
        };
        Ok(Symbolic::Sequence {
            length,
            position,
            item: Box::new(item),
        })
    }
}
