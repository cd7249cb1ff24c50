//! The shape of a value: which alternatives it can be, and the shapes of their parts.
//!
//! A variable's shape is the least that has room for all that is assigned to it.

use crate::frontend::typed::tree::{Literal, Name};
use crate::logic::SortId;
use std::collections::{BTreeMap, BTreeSet};

/// Up to so many integers are told apart as names, which needs no arithmetic.
pub const LISTED_NUMBERS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    Truth,
    Number,
    Element(SortId),
    /// A record or a tuple with these keys, and a part for each. In a set, records with different
    /// tags are kept apart.
    Table(Vec<Literal>, Option<Literal>),
    Variant(Name),
    /// Its part is that of the members.
    Set,
    /// Its parts are those of the keys and of the values.
    Function,
    Sequence,
}

impl Head {
    /// Whether a value of it has no bound on its size.
    pub fn is_container(&self) -> bool {
        matches!(self, Head::Set | Head::Function | Head::Sequence)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shape {
    /// No Boolean is among them.
    pub literals: BTreeSet<Literal>,
    pub heads: BTreeMap<Head, Vec<Shape>>,
}

impl Shape {
    pub fn of(head: Head, parts: impl Into<Vec<Shape>>) -> Shape {
        Shape {
            literals: BTreeSet::new(),
            heads: BTreeMap::from([(head, parts.into())]),
        }
    }

    pub fn listing(literals: impl IntoIterator<Item = Literal>) -> Shape {
        Shape {
            literals: literals.into_iter().collect(),
            heads: BTreeMap::new(),
        }
    }

    pub fn join(&mut self, other: Shape) {
        self.literals.extend(other.literals);
        for (head, parts) in other.heads {
            let own = self.heads.entry(head).or_default();
            own.resize_with(parts.len(), Shape::default);
            for (own, part) in own.iter_mut().zip(parts) {
                own.join(part);
            }
        }
        let numbers = self.literals.iter().filter_map(Literal::as_number).count();
        if numbers > LISTED_NUMBERS || self.heads.contains_key(&Head::Number) {
            self.literals
                .retain(|literal| literal.as_number().is_none());
            self.heads.insert(Head::Number, vec![]);
        }
    }

    pub fn depth(&self) -> usize {
        let parts = self.heads.values().flatten();
        parts.map(|part| part.depth() + 1).max().unwrap_or(0)
    }

    /// Whether it or a part of it has such a head.
    pub fn has(&self, is_wanted: &impl Fn(&Head) -> bool) -> bool {
        let mut heads = self.heads.iter();
        heads.any(|(head, parts)| is_wanted(head) || parts.iter().any(|part| part.has(is_wanted)))
    }
}

impl FromIterator<Shape> for Shape {
    fn from_iter<I: IntoIterator<Item = Shape>>(shapes: I) -> Shape {
        let mut joined = Shape::default();
        for shape in shapes {
            joined.join(shape);
        }
        joined
    }
}
