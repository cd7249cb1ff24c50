//! Gives the folds that need no recursion a meaning of their own.
//!
//! `S.fold(0, (sum, x) => if (p(x)) sum + 1 else sum)` is `0` plus the sum of `1` over those
//! members of `S` that meet `p`. A list is folded over its positions.

use super::tree::{Arithmetic, Binder, Literal, Local, Node, Op};
use crate::diagnostic::Span;

const UNSUPPORTED: &str = "a fold is supported only as a sum, a maximum, a minimum, a union, a \
                           conjunction, a disjunction, a search or a map";

pub struct Fold<'a> {
    pub span: &'a Span,
    pub start: Node,
    /// The members of the set, or the positions in the list, at which a step does something.
    pub places: Node,
    pub is_list: bool,
    /// It speaks of `so_far` and `place`.
    pub step: Node,
    pub so_far: Local,
    pub place: Local,
    /// A name for a second place.
    pub rival: Local,
}

impl Fold<'_> {
    pub fn meaning(mut self) -> Node {
        while self.narrow() {}
        let meaning = if self.is_free(&self.step) {
            Some(self.found(&self.places, &self.step))
        } else {
            let gathered = self.accumulation().or_else(|| self.collection());
            gathered.or_else(|| self.extreme())
        };
        meaning.unwrap_or_else(|| self.op(Op::Unsupported(UNSUPPORTED.into()), []))
    }

    /// Takes off the step a test under which it keeps the value so far.
    fn narrow(&mut self) -> bool {
        let Some((test, new)) = self.as_replacement() else {
            return false;
        };
        let conjuncts = test.conjuncts().into_iter().cloned();
        let (free, others): (Vec<_>, Vec<_>) = conjuncts.partition(|own| self.is_free(own));
        if free.is_empty() {
            return false;
        }
        self.places = self.over(Binder::Filter, &self.places, self.op(Op::And, free));
        self.step = match others[..] {
            [] => new,
            _ => {
                let kept = self.local(&self.so_far);
                self.op(Op::If, [self.op(Op::And, others), new, kept])
            }
        };
        true
    }

    /// When the step replaces the value so far, and by what, if it keeps it otherwise.
    fn as_replacement(&self) -> Option<(Node, Node)> {
        match self.step.split() {
            (Op::If, [test, new, kept]) if self.is_so_far(kept) => {
                Some((test.clone(), new.clone()))
            }
            (Op::If, [test, kept, new]) if self.is_so_far(kept) => {
                Some((self.negation(test), new.clone()))
            }
            _ => None,
        }
    }

    fn negation(&self, test: &Node) -> Node {
        match test.split() {
            (Op::Less, [low, high]) => self.op(Op::AtMost, [high.clone(), low.clone()]),
            (Op::AtMost, [low, high]) => self.op(Op::Less, [high.clone(), low.clone()]),
            _ => self.op(Op::Not, [test.clone()]),
        }
    }

    /// Each step adds something by an operator for which the order does not matter.
    fn accumulation(&self) -> Option<Node> {
        let add = Op::Arithmetic(Arithmetic::Add);
        let operators = [
            (add, Op::Literal(Literal::number(0)), Binder::Sum),
            (Op::And, Op::Literal(Literal::Truth(true)), Binder::Forall),
            (Op::Or, Op::Literal(Literal::Truth(false)), Binder::Exists),
            (Op::Union, Op::Set, Binder::Image),
        ];
        let mut operators = operators.into_iter();
        let (op, neutral, binder) = operators.find(|(op, ..)| self.adds(op, &self.step))?;
        let share = self.step.with_local(&self.so_far, &self.op(neutral, []));
        let mut all = self.over(binder, &self.places, share);
        if op == Op::Union {
            all = self.op(Op::Flatten, [all]);
        }
        Some(self.op(op, [self.start.clone(), all]))
    }

    /// Whether the node joins the value so far with others by this operator.
    fn adds(&self, op: &Op, node: &Node) -> bool {
        match node.split() {
            (Op::If, [test, then, otherwise]) => {
                self.is_free(test) && self.adds(op, then) && self.adds(op, otherwise)
            }
            (Op::Arithmetic(Arithmetic::Subtract), [left, right]) => {
                *op == Op::Arithmetic(Arithmetic::Add) && self.adds(op, left) && self.is_free(right)
            }
            (own, operands) if own == op => {
                let mut others = operands.iter().filter(|operand| !self.is_free(operand));
                others.next().is_some_and(|one| self.adds(op, one)) && others.next().is_none()
            }
            _ => self.is_so_far(node),
        }
    }

    /// Each step takes members away, or makes one entry of a map or of a list.
    fn collection(&self) -> Option<Node> {
        let start = self.start.clone();
        let is_place = |key: &Node| !self.is_list && key.bare().op == Op::Local(self.place.number);
        let mut entries = match self.step.split() {
            (Op::Difference, [set, taken]) if self.is_so_far(set) && self.is_free(taken) => {
                let taken = self.over(Binder::Image, &self.places, taken.clone());
                return Some(self.op(Op::Difference, [start, self.op(Op::Flatten, [taken])]));
            }
            (Op::Concatenate, [list, added]) if self.is_so_far(list) && self.is_free(added) => {
                let (Op::Sequence, [item]) = added.split() else {
                    return None;
                };
                let items = self.over(Binder::Function, &self.places, item.clone());
                let has_all = self.is_list && self.places.bare().op == Op::Domain;
                return has_all.then(|| self.op(Op::Concatenate, [start, items]));
            }
            (Op::Merge, [entry, map]) if self.is_so_far(map) => match entry.split() {
                (Op::Map, [key, value]) if is_place(key) => value.clone(),
                _ => return None,
            },
            (&Op::Except { is_strict, .. }, [map, key, value])
                if is_strict && self.is_so_far(map) && is_place(key) =>
            {
                let operands = [start.clone(), key.clone(), value.clone()];
                let changed = self.op(self.step.bare().op.clone(), operands);
                self.op(Op::Apply, [changed, key.clone()])
            }
            _ => return None,
        };
        // No other step has touched this step's key.
        entries.rewrite(&mut |part| {
            if let (Op::Apply, [map, key]) = (&part.op, &mut part.operands[..])
                && self.is_so_far(map)
                && is_place(key)
            {
                *map = start.clone();
            }
        });
        let is_plain = self.is_free(&entries);
        let entries = self.over(Binder::Function, &self.places, entries);
        is_plain.then(|| self.op(Op::Merge, [entries, start]))
    }

    /// `if (key(x) > key(so_far)) x else so_far`, in any of its spellings.
    fn extreme(&self) -> Option<Node> {
        let (test, item) = self.as_replacement()?;
        let [comparison] = test.conjuncts()[..] else {
            return None;
        };
        let (order @ (Op::Less | Op::AtMost), [low, high]) = comparison.split() else {
            return None;
        };
        let is_maximum = self.is_free(high);
        let (key, new_key) = if is_maximum { (low, high) } else { (high, low) };
        if !self.is_free(&item)
            || key.mentions(&self.place)
            || !key.with_local(&self.so_far, &item).is_like(new_key)
        {
            return None;
        }
        if self.is_so_far(key) {
            let start = self.op(Op::Set, [self.start.clone()]);
            let all = [start, self.over(Binder::Image, &self.places, item)];
            let all = self.op(Op::Union, all);
            return Some(self.outermost(&all, &self.local(&self.place), is_maximum));
        }
        let beats_start = comparison.with_local(&self.so_far, &self.start);
        let better = self.over(Binder::Filter, &self.places, beats_start);
        let place = if self.is_list {
            let best = self.op(
                Op::Bind(Binder::Filter, self.place.clone()),
                [
                    better.clone(),
                    self.is_outermost(&better, new_key, is_maximum),
                ],
            );
            self.outermost(&best, &self.local(&self.place), *order == Op::AtMost)
        } else if *order == Op::AtMost {
            self.outermost(&better, new_key, is_maximum)
        } else {
            return Some(self.first_of_best(&better, &item, new_key, is_maximum));
        };
        Some(self.unless_empty(&better, &item, &place))
    }

    /// Of equally good members of a set, the first need not be the last. So this picks a tuple,
    /// which no other pick is tied to.
    fn first_of_best(&self, places: &Node, item: &Node, key: &Node, is_maximum: bool) -> Node {
        let own = self.local(&self.place);
        let tuples = self.over(Binder::Image, places, self.op(Op::Tuple, [own.clone()]));
        let first = self.op(Op::Literal(Literal::number(1)), []);
        let inside = |tuple: Node| self.op(Op::Apply, [tuple, first.clone()]);
        let best = self.outermost(
            &tuples,
            &key.with_local(&self.place, &inside(own)),
            is_maximum,
        );
        self.unless_empty(places, item, &inside(best))
    }

    /// Each step forgets the value so far, so the last one decides. In a set, any may be last.
    fn found(&self, places: &Node, item: &Node) -> Node {
        let last = if self.is_list {
            self.outermost(places, &self.local(&self.place), true)
        } else {
            self.over(Binder::Choose, places, self.op(Op::And, []))
        };
        self.unless_empty(places, item, &last)
    }

    /// The item at this one of the places, or the start if there are none.
    fn unless_empty(&self, places: &Node, item: &Node, place: &Node) -> Node {
        let has_some = self.over(Binder::Exists, places, self.op(Op::And, []));
        let item = item.with_local(&self.place, place);
        self.op(Op::If, [has_some, item, self.start.clone()])
    }

    /// A member of the set at which the key, which speaks of `place`, is greatest or least.
    fn outermost(&self, set: &Node, key: &Node, is_maximum: bool) -> Node {
        self.over(Binder::Choose, set, self.is_outermost(set, key, is_maximum))
    }

    fn is_outermost(&self, set: &Node, key: &Node, is_maximum: bool) -> Node {
        let rival = key.with_local(&self.place, &self.local(&self.rival));
        let mut sides = [rival, key.clone()];
        if !is_maximum {
            sides.reverse();
        }
        let all = Op::Bind(Binder::Forall, self.rival.clone());
        self.op(all, [set.clone(), self.op(Op::AtMost, sides)])
    }

    fn op(&self, op: Op, operands: impl Into<Vec<Node>>) -> Node {
        Node::new(op, operands.into(), self.span)
    }

    fn local(&self, local: &Local) -> Node {
        self.op(Op::Local(local.number), [])
    }

    /// The body speaks of `place`.
    fn over(&self, binder: Binder, set: &Node, body: Node) -> Node {
        self.op(Op::Bind(binder, self.place.clone()), [set.clone(), body])
    }

    fn is_so_far(&self, node: &Node) -> bool {
        node.bare().op == Op::Local(self.so_far.number)
    }

    fn is_free(&self, node: &Node) -> bool {
        !node.mentions(&self.so_far)
    }
}
