//! What the checks take each name for, kept for the [index](crate::compiler::index).

use crate::compiler::spec::vocabulary::Type;
use crate::compiler::syntax::ast::Name;
use crate::diagnostic::Span;
use crate::logic::SortId;
use std::cell::RefCell;

pub enum Meaning {
    /// The sort or symbol of that name, if there is one.
    Signature,
    /// The variable of a formula that is bound at this place.
    Variable(Span),
    /// It binds a variable of a formula, which has turned out to have this sort.
    Binder(SortId),
    /// It introduces a variable of a query. A later one with the same number takes its place.
    NewLocal(usize, Type),
    /// The variable of a query that has this number.
    Local(usize),
    /// A parameter of the rule around it.
    Parameter,
    Predicate {
        standard: bool,
    },
    /// A word of the rule language.
    Builtin,
    /// It compares two symbols by the order of their names.
    Ordering,
}

/// In the order in which the checks met them.
#[derive(Default)]
pub struct Mentions(RefCell<Vec<(Name, Meaning)>>);

impl Mentions {
    pub fn note(&self, name: &Name, meaning: Meaning) {
        self.0.borrow_mut().push((name.clone(), meaning));
    }

    pub fn take(&self) -> Vec<(Name, Meaning)> {
        self.0.take()
    }
}
