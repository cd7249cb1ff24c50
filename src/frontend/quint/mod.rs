//! The Quint front end. The user's own Quint parses the spec and checks it, and we read its JSON.
//!
//! | Pass | From | To |
//! |---|---|---|
//! | `ir`, `places` | The JSON | Modules, and where their parts are written |
//! | `expressions`, `modules` | Those | The scope of the main module |
//! | `reader` | That scope | A spec, for the passes that it shares with TLA+ |
//! | `print`, `writer` | Lemmas and executions | Quint |

mod builtins;
mod expressions;
mod ir;
mod modules;
mod places;
mod print;
mod reader;
mod writer;

use super::language::{FrontEnd, Reading};
use super::selection::Selection;
use super::typed;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Error, Source};
use std::sync::Arc;

pub struct Quint;

impl FrontEnd for Quint {
    fn extension(&self) -> &'static str {
        ".qnt"
    }

    /// Quint reads only files, which have its extension.
    fn recognises(&self, _text: &str) -> bool {
        false
    }

    fn read(&self, source: &Arc<Source>, resolver: &dyn Resolver) -> Result<Reading, Error> {
        self.select(source, &Selection::default(), resolver)
    }

    fn select(
        &self,
        source: &Arc<Source>,
        selection: &Selection,
        resolver: &dyn Resolver,
    ) -> Result<Reading, Error> {
        selection.refuse(selection.config.is_some(), "--config", "TLA+")?;
        let read = || reader::read(source, selection, resolver);
        typed::reading(source, selection.as_configured, read)
    }
}
