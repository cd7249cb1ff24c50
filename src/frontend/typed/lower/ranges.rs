//! Holds a range such as `1..N` as a finite ordered sort, as long as the spec only compares its
//! members, steps from one to the next, or goes round it.
//!
//! The prover can then count its members, and needs no arithmetic for them. `N` is the size of the
//! sort. Whatever else is done with a member refuses the range, which is then lowered as integers.
//! If those cannot be counted, it is a sort after all, and a member's integer is its rank.

use super::context::{Lowered, Lowering, Refusal};
use super::facts::upper_bound;
use super::symbolic::{Family, Symbolic};
use super::vocabulary::{Elements, Range};
use crate::frontend::typed::generalise::{General, Meaning};
use crate::frontend::typed::tree::{Arithmetic, Literal, Node, Op, Type};
use crate::frontend::typed::types::{Part, Use};
use crate::logic::{Expr, Linear, SortId, SymbolId};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use std::collections::BTreeSet;

/// `low .. constant + offset`, and the classes of its members.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub constant: usize,
    pub offset: BigInt,
    pub low: BigInt,
    pub classes: BTreeSet<Type>,
    name: String,
}

/// At most one for each constant: the first that is a function's domain, or is never computed with.
pub fn candidates(general: &General) -> Vec<Candidate> {
    let types = &general.types;
    let mut all = vec![];
    for node in general.spec.behaviour().flat_map(Node::parts) {
        let Some(class) = types.get(node.typ, &Part::Member) else {
            continue;
        };
        if let Some(mut candidate) =
            candidate(general, node).filter(|_| !types.has(class, Use::Sequence))
        {
            candidate.classes.insert(class);
            all.push((candidate, class));
        }
    }
    all.sort_by_key(|(_, class)| !types.has(*class, Use::Key));
    let mut chosen: Vec<Candidate> = vec![];
    for (candidate, class) in all {
        let is_taken = chosen.iter().any(|other| other.classes.contains(&class));
        let fits = types.has(class, Use::Key) || !types.has(class, Use::Computed);
        match chosen
            .iter_mut()
            .find(|other| other.constant == candidate.constant)
        {
            _ if is_taken => {}
            Some(other) if other.low == candidate.low && other.offset == candidate.offset => {
                other.classes.insert(class);
            }
            None if fits => chosen.push(candidate),
            _ => {}
        }
    }
    chosen
}

fn candidate(general: &General, node: &Node) -> Option<Candidate> {
    let (Op::Range, [low, high]) = (&node.bare().op, &node.bare().operands[..]) else {
        return None;
    };
    let number = |node: &Node| node.literal()?.as_number().cloned();
    let (end, offset) = match (&high.bare().op, &high.bare().operands[..]) {
        (Op::Arithmetic(Arithmetic::Add), [end, step]) => (end, number(step)?),
        (Op::Arithmetic(Arithmetic::Subtract), [end, step]) => (end, -number(step)?),
        _ => (high, BigInt::ZERO),
    };
    let Op::Constant(constant) = end.bare().op else {
        return None;
    };
    let name = match &node.op {
        Op::Call(name) => name.to_string(),
        _ => format!("up_to_{}", general.name(constant)),
    };
    (general.meanings[&constant] == Meaning::Integer).then_some(Candidate {
        constant,
        offset,
        low: number(low)?,
        classes: BTreeSet::new(),
        name,
    })
}

impl Lowering<'_> {
    pub fn declare_range(&mut self, candidate: &Candidate) {
        let sort = self
            .vocabulary
            .add_sort(&candidate.name, Elements::Alternatives);
        self.declare_order(sort);
        let element = self.vocabulary.variable(sort);
        let integers = self.vocabulary.integers;
        let mut declare = |stem: &str, arguments: &[_], result| {
            let symbol = self.vocabulary.add_symbol(
                &format!("{stem}_{}", candidate.name),
                arguments,
                Some(result),
            );
            self.immutable.insert(symbol);
            symbol
        };
        let range = Range {
            low: candidate.low.clone(),
            high: (candidate.constant, candidate.offset.clone()),
            first: declare("first", &[], sort),
            last: declare("last", &[], sort),
            next: declare("next", &[element], sort),
            previous: declare("previous", &[element], sort),
            size: declare("size", &[], integers),
        };
        let count = Expr::Count(
            self.vocabulary.integers,
            vec![element],
            Box::new(Expr::TRUE),
        );
        self.vocabulary.signature.define(range.size, count);
        self.vocabulary.least.insert(range.size, BigInt::from(1));
        self.constants.insert(
            candidate.constant,
            Symbolic::number(range.upper_end().offset(-&candidate.offset)),
        );
        self.ranges
            .extend(candidate.classes.iter().map(|&class| (class, sort)));
        self.vocabulary
            .set_elements(sort, Elements::Range(range.clone()));

        let any = Expr::Var(element);
        let [first, last] = [range.first, range.last].map(|end| Expr::apply(end, &[]));
        let [next, previous] =
            [range.next, range.previous].map(|step| Expr::apply(step, &[element]));
        for (symbol, law) in [
            (
                range.first,
                self.vocabulary.at_most(sort, first, any.clone()),
            ),
            (range.last, self.vocabulary.at_most(sort, any.clone(), last)),
            (
                range.next,
                self.is_neighbour(sort, &range, &any, &next, true),
            ),
            (
                range.previous,
                self.is_neighbour(sort, &range, &any, &previous, false),
            ),
        ] {
            self.definitions
                .push((vec![symbol], Expr::forall(vec![element], law)));
        }
    }

    /// Gives the sort a total order.
    pub fn declare_order(&mut self, sort: SortId) {
        let variables = [(); 3].map(|()| self.vocabulary.variable(sort));
        let name = format!("{}_le", self.vocabulary.signature[sort].name);
        let order = self.vocabulary.add_symbol(&name, &variables[..2], None);
        self.vocabulary.orders.insert(sort, order);
        self.immutable.insert(order);
        let [x, y, z] = variables;
        let le = |low, high| Expr::apply(order, &[low, high]);
        let laws = [
            Expr::forall(vec![x], le(x, x)),
            Expr::forall(vec![x, y], Expr::or([le(x, y), le(y, x)])),
            Expr::forall(
                vec![x, y],
                Expr::and([le(x, y), le(y, x)]).implies(Expr::equal(Expr::Var(x), Expr::Var(y))),
            ),
            Expr::forall(
                vec![x, y, z],
                Expr::and([le(x, y), le(y, z)]).implies(le(x, z)),
            ),
        ];
        self.definitions.extend(laws.map(|law| (vec![order], law)));
    }

    /// That `to` is next to `from`, or at the end of the range, is `from`.
    fn is_neighbour(
        &self,
        sort: SortId,
        range: &Range,
        from: &Expr,
        to: &Expr,
        is_upward: bool,
    ) -> Expr {
        let (low, high, end) = if is_upward {
            (from, to, range.last)
        } else {
            (to, from, range.first)
        };
        let le = |low: &Expr, high: &Expr| self.vocabulary.at_most(sort, low.clone(), high.clone());
        let other = self.vocabulary.variable(sort);
        let outside = Expr::or([le(&Expr::Var(other), low), le(high, &Expr::Var(other))]);
        let is_end = Expr::equal(from.clone(), Expr::apply(end, &[]));
        let stays = Expr::iff(is_end, Expr::equal(from.clone(), to.clone()));
        Expr::and([le(low, high), stays, Expr::forall(vec![other], outside)])
    }

    /// A function from a sort to itself takes a proof out of the decidable fragment, so a path
    /// chooses the neighbour where it can.
    fn neighbour(&mut self, sort: SortId, range: &Range, from: &Expr, is_upward: bool) -> Expr {
        let is_chosen = |variable| self.path.has_chosen(variable);
        let step: SymbolId = if is_upward {
            range.next
        } else {
            range.previous
        };
        if self.path.name.is_empty() || !from.free_variables().into_iter().all(is_chosen) {
            return Expr::Apply(step, vec![from.clone()]);
        }
        let mut known = self.path.neighbours.iter();
        if let Some((_, _, to)) = known.find(|(own, upward, _)| own == from && *upward == is_upward)
        {
            return to.clone();
        }
        let variable = self.vocabulary.variable(sort);
        let to = Expr::Var(variable);
        self.path
            .variables
            .push((variable, if is_upward { "next" } else { "previous" }.into()));
        self.path
            .guards
            .push(self.is_neighbour(sort, range, from, &to, is_upward));
        self.path
            .neighbours
            .push((from.clone(), is_upward, to.clone()));
        to
    }

    /// Fails if the value is a member of a range, of which more is asked than an order tells.
    pub fn refuse_range(&self, value: &Symbolic) -> Lowered<()> {
        match value {
            Symbolic::Element(sort, _) => match self.vocabulary.range(*sort) {
                Some(range) => Err(Refusal::Range(range.high.0)),
                None => Ok(()),
            },
            _ => Ok(()),
        }
    }

    /// The integer that a member of a range is. None for any other value.
    pub fn rank(&self, value: &Symbolic) -> Lowered<Option<Linear>> {
        if self.has_ranks()
            && let Symbolic::Element(sort, term) = value
            && let Some(range) = self.vocabulary.range(*sort)
        {
            let other = self.vocabulary.variable(*sort);
            let is_below = self
                .vocabulary
                .at_most(*sort, term.clone(), Expr::Var(other))
                .negated();
            let count = Expr::Count(self.vocabulary.integers, vec![other], Box::new(is_below));
            return Ok(Some(Linear::of(&count).offset(range.low.clone())));
        }
        self.refuse_range(value)?;
        Ok(None)
    }

    /// If the type is a range's, the value with each integer as an element or certainly outside.
    pub fn placed(&mut self, typ: Type, value: Symbolic) -> Lowered<Symbolic> {
        let Some(&sort) = self.ranges.get(&self.general.types.root(typ)) else {
            return Ok(value);
        };
        let cases = self.spelt_alternatives(&value);
        Ok(Symbolic::cases(self.for_cases(cases, |inner, value| {
            inner.placed_in(sort, &value)
        })?))
    }

    /// The value, placed in the range of which the other is a member, if it is one.
    pub fn placed_like(&self, value: &Symbolic, other: &Symbolic) -> Lowered<Symbolic> {
        match other {
            Symbolic::Element(sort, _) => self.placed_in(*sort, value),
            _ => Ok(value.clone()),
        }
    }

    fn placed_in(&self, sort: SortId, value: &Symbolic) -> Lowered<Symbolic> {
        let (Some(range), Some(sum)) = (self.vocabulary.range(sort), plain_sum(value)) else {
            return Ok(value.clone());
        };
        let end = |end| Ok(Symbolic::Element(sort, Expr::apply(end, &[])));
        match self.side(range, &sum) {
            Some(_) => Ok(value.clone()),
            None if sum == Linear::constant(range.low.clone()) => end(range.first),
            None if sum == range.upper_end() => end(range.last),
            None if self.has_ranks() => Ok(value.clone()),
            None => Err(Refusal::Range(range.high.0)),
        }
    }

    /// Whether a sum is below the range or above it, if one of the two is certain.
    fn side(&self, range: &Range, sum: &Linear) -> Option<bool> {
        let is_negative = |sum: Linear| {
            upper_bound(&self.vocabulary, &sum).is_some_and(|most| most.is_negative())
        };
        let is_below = is_negative(sum.offset(-&range.low));
        (is_below || is_negative(range.upper_end().minus(sum))).then_some(is_below)
    }

    /// Whether an integer is below or above a member of a range, if it is outside that range.
    pub fn is_below(&self, number: &Symbolic, member: &Symbolic) -> Option<bool> {
        let Symbolic::Element(sort, _) = member else {
            return None;
        };
        self.side(self.vocabulary.range(*sort)?, &plain_sum(number)?)
    }

    /// The result of arithmetic, if it is on a member of a range.
    pub fn in_range(
        &mut self,
        operator: Arithmetic,
        left: &Symbolic,
        right: &Symbolic,
    ) -> Lowered<Option<Symbolic>> {
        if operator == Arithmetic::Add
            && matches!(left, Symbolic::Literal(_))
            && !matches!(right, Symbolic::Literal(_))
        {
            return self.in_range(operator, right, left);
        }
        let cases = self.spelt_alternatives(left);
        let member = cases.iter().find_map(|(_, value)| match value {
            Symbolic::Element(sort, _) => Some((*sort, self.vocabulary.range(*sort)?.clone())),
            _ => None,
        });
        let Some((sort, range)) = member else {
            return Ok(None);
        };
        let refusal = || Refusal::Range(range.high.0);
        let by = plain_sum(right).ok_or_else(refusal)?;
        let results = self.for_cases(cases, |inner, value| {
            let step = by.as_constant().and_then(|step| i8::try_from(step).ok());
            match (operator, step, &value) {
                (Arithmetic::Add | Arithmetic::Subtract, Some(1), Symbolic::Element(own, term))
                    if *own == sort =>
                {
                    Ok(inner.stepped(sort, &range, term, operator == Arithmetic::Add))
                }
                (Arithmetic::Add | Arithmetic::Subtract, _, _) if plain_sum(&value).is_some() => {
                    inner.arithmetic(operator, &value, right)
                }
                (Arithmetic::Modulo | Arithmetic::Remainder, _, _) => {
                    wrapped(sort, &range, operator, value, &by).ok_or_else(refusal)
                }
                _ => Err(refusal()),
            }
        })?;
        Ok(Some(Symbolic::cases(results)))
    }

    fn stepped(&mut self, sort: SortId, range: &Range, from: &Expr, is_upward: bool) -> Symbolic {
        let (end, beyond) = if is_upward {
            (range.last, range.upper_end().offset(1))
        } else {
            (range.first, Linear::constant(&range.low - 1))
        };
        let is_end = self.reduce(&Expr::equal(from.clone(), Expr::apply(end, &[])));
        let neighbour = Symbolic::Element(sort, self.neighbour(sort, range, from, is_upward));
        Symbolic::cases([
            (is_end.clone().negated(), neighbour),
            (is_end, Symbolic::number(beyond)),
        ])
    }

    /// The members of `low..high`, if their type is a range's.
    pub fn part_of_range(
        &mut self,
        set: &Node,
        low: &Symbolic,
        high: &Symbolic,
    ) -> Lowered<Option<Family>> {
        let class = self.general.types.get(set.typ, &Part::Member);
        let Some(&sort) = class.and_then(|class| self.ranges.get(&class)) else {
            return Ok(None);
        };
        let variable = self.vocabulary.variable(sort);
        let member = Symbolic::Element(sort, Expr::Var(variable));
        for (bound, reaches_out) in [(low, true), (high, false)] {
            for (_, value) in self.spelt_alternatives(bound) {
                if self.is_below(&value, &member) == Some(reaches_out) {
                    self.refuse_range(&member)?;
                }
            }
        }
        if self.has_ranks()
            && let Some(range) = self.vocabulary.range(sort).cloned()
        {
            // Where a part reaches out of the range, the system fails though the spec does not.
            let first = Symbolic::Literal(Literal::Number(range.low.clone()));
            let last = Symbolic::number(range.upper_end());
            let fits = Expr::and([self.at_most(&first, low)?, self.at_most(high, &last)?]);
            let has_some = self.at_most(low, high)?;
            self.require(has_some.implies(fits));
        }
        let inside = Expr::and([self.at_most(low, &member)?, self.at_most(&member, high)?]);
        Ok(Some(
            Family::over(vec![variable], member).guarded(self.reduce(&inside)),
        ))
    }
}

fn plain_sum(value: &Symbolic) -> Option<Linear> {
    match value {
        Symbolic::Number(sum) => Some(sum.clone()),
        Symbolic::Literal(Literal::Number(number)) => Some(Linear::constant(number.clone())),
        _ => None,
    }
}

/// The remainder by `N` of a member of `0..N-1` or `1..N`, or of an integer next to it.
fn wrapped(
    sort: SortId,
    range: &Range,
    operator: Arithmetic,
    value: Symbolic,
    divisor: &Linear,
) -> Option<Symbolic> {
    let size = Linear::of(&Expr::apply(range.size, &[]));
    let end = |end| Expr::apply(end, &[]);
    let zero = Symbolic::number(Linear::default());
    if *divisor != size {
        return None;
    }
    match (&value, plain_sum(&value)) {
        (Symbolic::Element(own, _), _) if *own == sort && range.low.is_zero() => Some(value),
        (Symbolic::Element(own, term), _) if *own == sort && range.low == BigInt::from(1) => {
            let is_last = Expr::equal(term.clone(), end(range.last));
            Some(Symbolic::cases([
                (is_last.clone().negated(), value),
                (is_last, zero),
            ]))
        }
        (_, Some(sum)) if sum == size || sum == Linear::default() => Some(zero),
        (_, Some(sum)) if sum == Linear::constant(-1) && operator == Arithmetic::Modulo => {
            Some(Symbolic::number(size.offset(-1)))
        }
        _ => None,
    }
}
