//! The output formats, and one table of all that their syntaxes differ in.
//!
//! The printer reads a [`Dialect`] and knows no format by name.

use super::spelling::{self, Spelling};

/// A language in which to write formulas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// `formula` items, which read back as part of a spec
    #[default]
    Text,
    /// One JSON document with the signature and the formulas' syntax trees
    Json,
    /// Ivy invariants
    Ivy,
    /// A mypyvy invariant
    Mypyvy,
    /// A Flyvy proof block
    Fly,
    /// An SMT-LIB script that declares the signature and asserts the formulas
    Smt2,
    /// A clingo program that filters another tool's candidates by the satisfied clauses
    Asp,
    /// Implications for people to read, grouped by their symbols, with their support in the
    /// examples
    Report,
}

impl Format {
    pub(super) fn dialect(self) -> &'static Dialect {
        match self {
            Format::Text | Format::Report => &FORCE,
            Format::Json => &JSON,
            Format::Ivy => &IVY,
            Format::Mypyvy => &MYPYVY,
            // A filter program has no formulas of its own, and filters those of Flyvy.
            Format::Fly | Format::Asp => &FLYVY,
            Format::Smt2 => &SMT_LIB,
        }
    }
}

/// How one language writes formulas.
pub(super) struct Dialect {
    pub spelling: Spelling,
    /// Whether it writes `(and p q)` and not `p & q`.
    pub is_prefix: bool,
    pub not: &'static str,
    /// Writes a choice, from its condition and its two values.
    pub choice: fn(&str, &str, &str) -> String,
    /// If it has no integers, numerals and their order are symbols like any other.
    pub integers: Option<IntegerSyntax>,
    /// Whether a formula may use the spec's definitions. If not, they are spelt out.
    pub has_definitions: bool,
    /// Whether a symbol can be named `<` or the like, and then stands between its arguments.
    pub has_infix_symbols: bool,
    /// Whether binders need parentheses if a sort has a dot in its name.
    pub encloses_dotted_binders: bool,
}

pub(super) struct IntegerSyntax {
    /// The name of the integers, if an `int` sort cannot go by its own.
    pub sort: Option<&'static str>,
    /// Writes a negative numeral, from its digits.
    pub negative: fn(&str) -> String,
    /// The sign of a quotient. With any but `div` the language has none for a remainder.
    pub divide: &'static str,
}

const FORCE: Dialect = Dialect {
    spelling: spelling::FORCE,
    is_prefix: false,
    not: "~",
    choice: |condition, then, otherwise| format!("if {condition} then {then} else {otherwise}"),
    integers: Some(IntegerSyntax {
        sort: None,
        negative: |digits| format!("-{digits}"),
        divide: "div",
    }),
    has_definitions: true,
    has_infix_symbols: false,
    encloses_dotted_binders: false,
};

const JSON: Dialect = Dialect {
    spelling: spelling::VERBATIM,
    ..FORCE
};

const IVY: Dialect = Dialect {
    spelling: spelling::IVY,
    choice: |condition, then, otherwise| format!("{then} if {condition} else {otherwise}"),
    integers: Some(IntegerSyntax {
        sort: None,
        negative: |digits| format!("(0 - {digits})"),
        divide: "/",
    }),
    has_definitions: false,
    has_infix_symbols: true,
    encloses_dotted_binders: true,
    ..FORCE
};

const MYPYVY: Dialect = Dialect {
    spelling: spelling::MYPYVY,
    not: "!",
    integers: Some(IntegerSyntax {
        sort: Some("int"),
        negative: |digits| format!("(0 - {digits})"),
        divide: "div",
    }),
    has_definitions: false,
    ..FORCE
};

const FLYVY: Dialect = Dialect {
    spelling: spelling::FLYVY,
    not: "!",
    integers: None,
    has_definitions: false,
    ..FORCE
};

const SMT_LIB: Dialect = Dialect {
    spelling: spelling::SMT_LIB,
    is_prefix: true,
    not: "not",
    choice: |condition, then, otherwise| format!("(ite {condition} {then} {otherwise})"),
    integers: Some(IntegerSyntax {
        sort: None,
        negative: |digits| format!("(- {digits})"),
        divide: "div",
    }),
    ..FORCE
};
