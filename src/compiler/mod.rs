//! From the text of a spec to a clingo program.
//!
//! | Pass | Input | Output |
//! |---|---|---|
//! | `syntax` | Text | A source-shaped tree |
//! | `spec` | Those trees, with `use` followed | A checked [`Spec`] |
//! | `lints` | A spec | Warnings about its rules |
//! | `space` | A spec | Its prefixes and slices |
//! | `lower` | A spec | A tree of `asp` statements |
//! | `index` | A spec, and what the checks took each name for | Declarations and their uses, for an editor |

pub mod asp;
pub mod index;
pub mod layout;
pub mod lints;
pub mod lower;
pub mod space;
pub mod spec;
pub mod syntax;

use crate::diagnostic::resolver::{NoFiles, Resolver};
use crate::diagnostic::{Diagnostic, Error, Source};
use spec::Spec;
use spec::mention::Mentions;
use std::sync::Arc;
use syntax::ast::Name;

/// As much of a spec as could be checked, and what is wrong with it.
pub struct Checked {
    pub spec: Spec,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether names may be missing, because an item could not be read. Errors of names are then left out.
    pub lost_declarations: bool,
    pub mentions: Mentions,
    /// The path or name in each `use` item, and the file that it stands for.
    pub uses: Vec<(Name, Arc<Source>)>,
}

impl Checked {
    /// A spec with nothing to report.
    fn of(spec: Spec, mentions: Mentions) -> Checked {
        Checked {
            spec,
            diagnostics: vec![],
            lost_declarations: false,
            mentions,
            uses: vec![],
        }
    }

    /// The spec with its warnings, unless it has an error.
    pub fn accepted(self) -> Result<Spec, Error> {
        let Checked {
            spec, diagnostics, ..
        } = self;
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(diagnostics.into());
        }
        Ok(Spec {
            warnings: diagnostics,
            ..spec
        })
    }
}

/// Checks a spec that the program itself has written, and that uses no file.
pub fn check_generated(text: &str) -> Result<Spec, Error> {
    check(&Source::new("<spec>", text), &NoFiles).accepted()
}

/// Checks a text that is being typed. Names are looked up even if a broken item may declare some.
pub fn check_unfinished(source: &Arc<Source>, resolver: &dyn Resolver) -> Checked {
    let mut loading = spec::load::load(source, resolver);
    loading.lost_declarations = false;
    Spec::check(loading)
}

pub fn check(source: &Arc<Source>, resolver: &dyn Resolver) -> Checked {
    let mut checked = Spec::check(spec::load::load(source, resolver));
    if !checked.diagnostics.iter().any(Diagnostic::is_error) {
        checked.diagnostics.extend(lints::find(&checked.spec));
        checked
            .diagnostics
            .sort_by(|a, b| a.place().cmp(&b.place()));
    }
    checked
}
