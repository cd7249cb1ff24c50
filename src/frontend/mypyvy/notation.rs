//! Writes lemmas in mypyvy, so that they can be pasted at the end of the file that was read.

use crate::diagnostic::Span;
use crate::logic::print::Names;
use crate::logic::{Expr, Format, Signature};
use crate::system::Notation;
use std::collections::BTreeMap;

#[derive(Debug)]
pub struct MypyvyNotation {
    /// The labels of the invariants, by the places of their formulas.
    pub labels: BTreeMap<Span, String>,
}

impl Notation for MypyvyNotation {
    fn formula(&self, signature: &Signature, formula: &Expr) -> String {
        let respell = |_, name: &str| name.trim_end_matches('\'').into();
        Names::given(signature, Format::Mypyvy, respell).expr(formula)
    }

    fn invariant(&self, label: &str, formula: &str) -> String {
        format!("invariant [{label}] {formula}")
    }

    fn name_of(&self, goal: &Span) -> Option<String> {
        self.labels.get(goal).cloned()
    }

    fn admits_static_invariants(&self) -> bool {
        false
    }
}
