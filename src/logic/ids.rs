//! The small values by which formulas refer to sorts, symbols and variables, and bind variables.

/// A sort of a [`Signature`](crate::Signature), which it indexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortId(pub(crate) usize);

/// A symbol of a [`Signature`](crate::Signature), which it indexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub(crate) usize);

/// A variable of an expression. No binder has the number of one around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var {
    pub number: usize,
    pub sort: SortId,
}

impl Var {
    pub fn with_number(self, number: usize) -> Var {
        Var { number, ..self }
    }

    pub fn with_sort(self, sort: SortId) -> Var {
        Var { sort, ..self }
    }
}

/// How a variable is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantifier {
    /// For all elements.
    Forall,
    /// For some element.
    Exists,
}

impl Quantifier {
    /// What it becomes when a negation moves past it.
    pub(crate) fn dual(self) -> Quantifier {
        match self {
            Quantifier::Forall => Quantifier::Exists,
            Quantifier::Exists => Quantifier::Forall,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Quantifier::Forall => "forall",
            Quantifier::Exists => "exists",
        }
    }
}
