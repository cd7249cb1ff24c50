//! What every language needs: placing a formula, and the checks on its size and its parameters.

use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::Checked;
use crate::logic::written::{Kind, Typed, Written};
use itertools::Itertools;

pub fn placed(kind: Kind, span: &Span) -> Written {
    Written {
        kind,
        span: span.clone(),
    }
}

pub fn too_deep(span: &Span) -> Diagnostic {
    let message = format!("this is nested more than {} levels deep", limits::NESTING);
    Diagnostic::error(message).at(span)
}

/// Counts the parts of formulas as they are written out, which can make them exponentially larger.
#[derive(Default)]
pub struct FormulaSize(usize);

impl FormulaSize {
    pub fn add(&mut self, parts: usize, span: &Span) -> Checked<()> {
        self.0 += parts;
        if self.0 <= limits::EXPANDED_SIZE {
            return Ok(());
        }
        let message = format!(
            "the formulas have more than {} parts once they are written out",
            limits::EXPANDED_SIZE
        );
        Err(Diagnostic::error(message).at(span))
    }
}

pub fn refuse_duplicates(parameters: &[Typed]) -> Checked<()> {
    let names = parameters.iter().map(|parameter| &parameter.name);
    let Some(twice) = names.duplicates_by(|name| &name.text).next() else {
        return Ok(());
    };
    let message = format!("two parameters are named `{}`", twice.text);
    Err(Diagnostic::error(message).at(&twice.span))
}
