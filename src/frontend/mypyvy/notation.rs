//! Writes lemmas in mypyvy, so that they can be pasted at the end of the file that was read.

use crate::logic::print::Names;
use crate::logic::{Expr, Format, Signature};
use crate::system::Notation;

#[derive(Debug)]
pub struct MypyvyNotation;

impl Notation for MypyvyNotation {
    fn formula(&self, signature: &Signature, formula: &Expr) -> String {
        let respell = |_, name: &str| name.trim_end_matches('\'').into();
        Names::given(signature, Format::Mypyvy, respell).expr(formula)
    }

    fn invariant(&self, label: &str, formula: &str) -> String {
        format!("invariant [{label}] {formula}")
    }

    fn admits_static_invariants(&self) -> bool {
        false
    }
}
