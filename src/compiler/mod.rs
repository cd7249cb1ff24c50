//! From the text of a spec to a clingo program.
//!
//! | Pass | Input | Output |
//! |---|---|---|
//! | `syntax` | Text | A source-shaped tree |
//! | `spec` | Those trees, with `use` followed | A checked [`Spec`] |
//! | `slips` | A spec | Warnings about its rules |
//! | `space` | A spec | Its prefixes and slices |
//! | `lower` | A spec | A tree of `asp` statements |

pub mod asp;
pub mod lower;
pub mod slips;
pub mod space;
pub mod spec;
pub mod syntax;

use crate::base::diagnostic::{Diagnostic, Error, Source};
use crate::base::resolver::Resolver;
use spec::Spec;
use std::sync::Arc;

/// As much of a spec as could be checked, and what is wrong with it.
pub struct Checked {
    pub spec: Spec,
    pub diagnostics: Vec<Diagnostic>,
}

impl Checked {
    /// The spec with its warnings, unless it has an error.
    pub fn accepted(self) -> Result<Spec, Error> {
        let Checked { spec, diagnostics } = self;
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(diagnostics.into());
        }
        Ok(Spec { warnings: diagnostics, ..spec })
    }
}

pub fn check(source: &Arc<Source>, resolver: &dyn Resolver) -> Checked {
    let Checked { spec, mut diagnostics } = Spec::check(spec::load::load(source, resolver));
    if !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(slips::find(&spec));
        diagnostics.sort_by(|a, b| a.place().cmp(&b.place()));
    }
    Checked { spec, diagnostics }
}
