//! From the text of a spec to a clingo program.
//!
//! | Pass | Input | Output |
//! |---|---|---|
//! | `syntax` | Text | A source-shaped tree |
//! | `spec::load` | Those trees | One list of items, with `use` followed |
//! | `check` | That list | A [`Spec`], whose types are in `spec`, and the errors |
//! | `lints` | A spec | Warnings about its rules |
//! | `narrowing` | A spec's raw ASP | The items that a result must name as restrictions |
//! | `space` | A spec | Its prefixes and slices |
//! | `spelling` | A formula | The ways in which a template's program can state it |
//! | `lower` | A spec | A tree of `asp` statements, and its text |
//! | `index` | A spec, and what each name was taken for | Declarations and uses, for an editor |
//! | `layout` | Text | The same text, formatted |
//!
//! No pass reads a file: each is handed its text, or a [`Resolver`].

pub mod asp;
mod check;
mod graph;
pub mod index;
pub mod layout;
mod lines;
pub mod lints;
pub mod lower;
mod narrowing;
pub mod space;
pub mod spec;
pub mod spelling;
mod suggest;
pub mod syntax;

use crate::diagnostic::resolver::{NoFiles, Resolver};
use crate::diagnostic::{Error, Source};
pub use check::Checked;
use spec::Spec;
use spec::load::Loading;
use std::sync::Arc;

/// Checks a spec, and the files that it uses.
pub fn check(source: &Arc<Source>, resolver: &dyn Resolver) -> Checked {
    check_loaded(spec::load::load(source, resolver))
}

/// Checks a text that the program itself has written, together with some items of the user's.
pub fn check_beside(text: &str, mut borrowed: Loading) -> Result<Spec, Error> {
    let own = spec::load::load(&Source::new("<generated>", text), &NoFiles);
    borrowed.items = spec::load::without_repeats([own.items, borrowed.items].concat(), &NoFiles);
    borrowed.errors.extend(own.errors);
    check_loaded(borrowed).accepted()
}

fn check_loaded(loading: Loading) -> Checked {
    let mut checked = check::check_items(loading);
    if !checked.has_error() {
        checked.add(checked.spec.warnings_under_every_template(lints::find));
        checked.spec.rules.narrowing_asp = narrowing::narrowing_blocks(&checked.spec.rules);
    }
    checked
}

/// Checks a spec that the program itself has written, and that uses no file.
pub fn check_generated(text: &str) -> Result<Spec, Error> {
    check(&Source::new("<spec>", text), &NoFiles).accepted()
}

/// Checks a text that is being typed. Names are looked up even if a broken item may declare some.
pub fn check_unfinished(source: &Arc<Source>, resolver: &dyn Resolver) -> Checked {
    let mut loading = spec::load::load(source, resolver);
    loading.lost_declarations = false;
    check::check_items(loading)
}
