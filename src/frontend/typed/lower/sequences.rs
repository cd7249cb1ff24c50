//! The operators of sequences and lists, each of which is a length and an item for each position.

use super::context::{Lowered, Lowering};
use super::symbolic::{Family, Substitution, Symbolic};
use crate::frontend::typed::tree::{Literal, Node, Op};
use crate::logic::{Expr, Linear, Var};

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
                let before_first = Linear::constant(self.general.spec.first_position).offset(-1);
                let length = self.sum(&high)?.minus(&before_first);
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

    /// The items at these positions. The path picks how many there are, where each comes from and
    /// where each goes, and a law leaves it one way to do so.
    pub fn selected(&mut self, sequence: &Symbolic, positions: &Symbolic) -> Lowered<Symbolic> {
        let (length, own, item) = self.as_sequence(sequence)?;
        let families = self.families(positions)?;
        let [(one, place), (other, later), (old, origin)] = [(); 3].map(|()| self.new_position());
        let is_kept = self.has_member(&families, &Symbolic::Number(origin.clone()))?;
        let is_kept = Expr::and([self.is_position(&origin, &length), is_kept]);
        let free = is_kept.free_variables().into_iter();
        let parameters = self.unchosen(free.filter(|&own| own != old));
        let integers = Some(self.vocabulary.integers);
        let [count, source, target] = [
            ("selected", None),
            ("source", Some(one)),
            ("target", Some(old)),
        ]
        .map(|(name, last)| {
            let arguments = [&parameters[..], last.as_slice()].concat();
            let symbol = self.vocabulary.add_symbol(name, &arguments, integers);
            self.path.choices.push(symbol);
            Expr::apply(symbol, &arguments)
        });
        let count = Linear::of(&count);
        let vocabulary = &self.vocabulary;
        let is_new = |place: &Linear| self.is_position(place, &count);
        let source_of = |term: &Expr| vocabulary.with_value(&source, one, term);
        let precedes = |low: &Linear, high: &Linear| vocabulary.sum_at_most(high, low).negated();
        let are_in_order = Expr::and([is_new(&place), is_new(&later), precedes(&place, &later)]);
        let next_source = Linear::of(&source_of(&Expr::Var(other)));
        let is_found = Expr::and([
            is_new(&Linear::of(&target)),
            Expr::equal(source_of(&target), Expr::Var(old)),
        ]);
        let law = Expr::and([
            vocabulary.sum_at_most(&Linear::default(), &count),
            Expr::forall(
                vec![one],
                is_new(&place).implies(vocabulary.with_value(&is_kept, old, &source)),
            ),
            Expr::forall(
                vec![one, other],
                are_in_order.implies(precedes(&Linear::of(&source), &next_source)),
            ),
            Expr::forall(vec![old], is_kept.implies(is_found)),
        ]);
        let law = vocabulary.substituted(&Expr::forall(parameters, law), &Substitution::new());
        self.path.guards.push(law);
        Ok(Symbolic::Sequence {
            length: count,
            position: one,
            item: Box::new(self.item_at(own, &item, &Linear::of(&source))),
        })
    }

    pub fn of_sequences(&mut self, op: &Op, operands: &[Symbolic]) -> Lowered<Symbolic> {
        let first = Linear::constant(self.general.spec.first_position);
        let (length, own, item) = self.as_sequence(&operands[0])?;
        let (position, place) = self.new_position();
        let (length, item) = match (op, operands) {
            (Op::Concatenate, [_, right]) => {
                let (added, other, appended) = self.as_sequence(right)?;
                let end = length.plus(&first);
                let is_early = if added == Linear::constant(1) {
                    Expr::equal(Expr::Var(position), self.vocabulary.term(&end)).negated()
                } else {
                    self.vocabulary.sum_at_most(&place, &end.offset(-1))
                };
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
