//! Writes formulas.

pub mod infix;
mod names;
pub mod smt2;

pub(crate) use names::{Names, name};

use super::{Atom, Signature};
use infix::Infix;
use std::sync::Arc;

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
}

/// A literal in the syntax of a spec.
pub(crate) fn atom(atom: &Atom, positive: bool, variable_names: &[Arc<str>], signature: &Signature) -> String {
    let variables: Vec<String> = variable_names.iter().map(|variable| name(variable).into_owned()).collect();
    Infix { names: &Names::new(signature, Format::Text), variables: &variables }.literal(atom, positive)
}
