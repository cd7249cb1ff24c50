//! Gives the folds that need no recursion a meaning of their own.
//!
//! `S.fold(0, (sum, x) => if (p(x)) sum + 1 else sum)` is `0` plus the sum of `1` over those members
//! of `S` that meet `p`. A list is folded over its positions.

use crate::frontend::typed::syntax::{At, Definition, Kind, Term};
use crate::frontend::typed::tree::{Arithmetic, Binder, Name, Op};

/// The member of the set, or the position in the list, that a step is at. No name of a spec's
/// starts with `#`.
const PLACE: &str = "#place";

pub struct Fold<'a> {
    at: At<'a>,
    start: Term,
    /// The members of the set, or the positions in the list, at which a step does something.
    places: Term,
    is_list: bool,
    /// The name of the value so far.
    so_far: Name,
    /// They define the item, and what a step defines from that.
    definitions: Vec<Definition>,
    step: Term,
}

impl<'a> Fold<'a> {
    pub fn new(items: &Term, start: &Term, step: &Term, is_list: bool, at: At<'a>) -> Option<Self> {
        let (so_far, item, step) = match &*step.kind {
            Kind::Lambda(names, body) => {
                (names.first()?.clone(), names.get(1)?.clone(), body.clone())
            }
            Kind::Use(name, _) => {
                let step = at.call(name, [at.name("#so_far"), at.name("#item")]);
                ("#so_far".into(), "#item".into(), step)
            }
            _ => return None,
        };
        let (places, value) = if is_list {
            let value = at.op(Op::Apply, [items.clone(), at.name(PLACE)]);
            (at.op(Op::Domain, [items.clone()]), value)
        } else {
            (items.clone(), at.name(PLACE))
        };
        Some(Fold {
            at,
            start: start.clone(),
            places,
            is_list,
            so_far,
            definitions: vec![Definition::plain(&item, value)],
            step,
        })
    }

    pub fn meaning(mut self) -> Option<Term> {
        while self.narrow() {}
        if !self.mentions_so_far(&self.step) {
            return Some(self.search());
        }
        let at = self.at;
        let Kind::Use(operator, arguments) = &*self.step.kind else {
            return None;
        };
        let start = self.start.clone();
        if let ("ite", [condition, then, otherwise]) = (&**operator, &arguments[..]) {
            return self.extreme(condition, then, otherwise);
        }
        if let ("put", [map, key, value]) = (&**operator, &arguments[..]) {
            let is_item =
                matches!(&*key.kind, Kind::Use(name, _) if *name == self.definitions[0].name);
            let is_plain =
                is_item && !self.is_list && self.is_so_far(map) && !self.mentions_so_far(value);
            return is_plain.then(|| at.op(Op::Merge, [self.bind(Binder::Function, value), start]));
        }
        let other = match &arguments[..] {
            [left, right] if self.is_so_far(left) && !self.mentions_so_far(right) => right,
            [left, right] if self.is_so_far(right) && !self.mentions_so_far(left) => {
                match &**operator {
                    "isub" | "exclude" => return None,
                    _ => left,
                }
            }
            _ => return None,
        };
        let union = || at.op(Op::Flatten, [self.bind(Binder::Image, other)]);
        Some(match &**operator {
            "iadd" => at.arithmetic(Arithmetic::Add, start, self.bind(Binder::Sum, other)),
            "isub" => at.arithmetic(Arithmetic::Subtract, start, self.bind(Binder::Sum, other)),
            "and" => at.op(Op::And, [start, self.bind(Binder::Forall, other)]),
            "or" => at.op(Op::Or, [start, self.bind(Binder::Exists, other)]),
            "union" => at.op(Op::Union, [start, union()]),
            "exclude" => at.op(Op::Difference, [start, union()]),
            _ => return None,
        })
    }

    /// Takes a `val` off the step, or a test under which it keeps the value so far.
    fn narrow(&mut self) -> bool {
        let kind = self.step.kind.clone();
        let (condition, rest) = match &*kind {
            Kind::Let(definitions, rest) => {
                if definitions
                    .iter()
                    .any(|inner| self.mentions_so_far(&inner.body))
                {
                    return false;
                }
                self.definitions.extend(definitions.iter().cloned());
                self.step = rest.clone();
                return true;
            }
            Kind::Use(name, arguments) => match (&**name, &arguments[..]) {
                ("ite", [test, ..]) if self.mentions_so_far(test) => return false,
                ("ite", [test, then, kept]) if self.is_so_far(kept) => (test.clone(), then),
                ("ite", [test, kept, other]) if self.is_so_far(kept) => {
                    (self.at.not(test.clone()), other)
                }
                _ => return false,
            },
            _ => return false,
        };
        self.places = self.bind(Binder::Filter, &condition);
        self.step = rest.clone();
        true
    }

    /// Each step forgets the value so far, so the last one decides. In a set, any may be last.
    fn search(&self) -> Term {
        let at = self.at;
        let last = if self.is_list {
            greatest(&self.places, true, at)
        } else {
            at.bind(Binder::Choose, PLACE, self.places.clone(), at.truth(true))
        };
        let definitions = [
            vec![Definition::plain(PLACE, last)],
            self.definitions.clone(),
        ];
        let found = at.term(Kind::Let(definitions.concat(), self.step.clone()));
        let has_some = self.bind(Binder::Exists, &at.truth(true));
        at.op(Op::If, [has_some, found, self.start.clone()])
    }

    /// `if (x > so_far) x else so_far`, in any of its spellings.
    fn extreme(&self, condition: &Term, then: &Term, otherwise: &Term) -> Option<Term> {
        let (lesser, greater) = match &*condition.kind {
            Kind::Use(name, sides) => match (&**name, &sides[..]) {
                ("ilt" | "ilte", [left, right]) => (left, right),
                ("igt" | "igte", [left, right]) => (right, left),
                _ => return None,
            },
            _ => return None,
        };
        let is_maximum = is_same(then, greater) && is_same(otherwise, lesser);
        let is_minimum = is_same(then, lesser) && is_same(otherwise, greater);
        let item = if self.is_so_far(lesser) {
            greater
        } else {
            lesser
        };
        let has_so_far = self.is_so_far(lesser) || self.is_so_far(greater);
        if !(is_maximum || is_minimum) || !has_so_far || self.mentions_so_far(item) {
            return None;
        }
        let at = self.at;
        let all = [
            at.op(Op::Set, [self.start.clone()]),
            self.bind(Binder::Image, item),
        ];
        Some(greatest(&at.op(Op::Union, all), is_maximum, at))
    }

    fn bind(&self, binder: Binder, body: &Term) -> Term {
        let body = self
            .at
            .term(Kind::Let(self.definitions.clone(), body.clone()));
        self.at.bind(binder, PLACE, self.places.clone(), body)
    }

    fn is_so_far(&self, term: &Term) -> bool {
        matches!(&*term.kind, Kind::Use(name, none) if *name == self.so_far && none.is_empty())
    }

    fn mentions_so_far(&self, term: &Term) -> bool {
        let mentions = |term| self.mentions_so_far(term);
        match &*term.kind {
            Kind::Use(name, parts) => *name == self.so_far || parts.iter().any(mentions),
            Kind::Op(_, parts) => parts.iter().any(mentions),
            Kind::Bind(_, _, parts) => parts.iter().any(mentions),
            Kind::Except { operands, .. } => operands.iter().any(mentions),
            Kind::Let(definitions, body) => {
                mentions(body) || definitions.iter().any(|inner| mentions(&inner.body))
            }
            Kind::Lambda(_, body) | Kind::Prime(body) | Kind::Unchanged(body) => mentions(body),
        }
    }
}

/// The greatest member of a set, or else the least.
fn greatest(set: &Term, is_maximum: bool, at: At) -> Term {
    let mut sides = [at.name("#other"), at.name("#extreme")];
    if !is_maximum {
        sides.reverse();
    }
    let is_extreme = at.bind(
        Binder::Forall,
        "#other",
        set.clone(),
        at.op(Op::AtMost, sides),
    );
    at.bind(Binder::Choose, "#extreme", set.clone(), is_extreme)
}

fn is_same(one: &Term, other: &Term) -> bool {
    let all_same = |these: &[Term], those: &[Term]| {
        these.len() == those.len()
            && these
                .iter()
                .zip(those)
                .all(|(one, other)| is_same(one, other))
    };
    match (&*one.kind, &*other.kind) {
        (Kind::Use(name, these), Kind::Use(other, those)) => {
            name == other && all_same(these, those)
        }
        (Kind::Op(op, these), Kind::Op(other, those)) => op == other && all_same(these, those),
        _ => false,
    }
}
