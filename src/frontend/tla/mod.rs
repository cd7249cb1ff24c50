//! The TLA+ front end. It reads a module with the configuration that TLC would take.
//!
//! | Pass | From | To |
//! |---|---|---|
//! | `text`, `parser`, `expressions`, `recursion` | A file | The units of its module |
//! | `config` | A `.cfg` file | Its settings |
//! | `modules` | Those | The scope of the main module |
//! | `reader` | That scope | A spec, for the passes that it shares with Quint |
//! | `print`, `writer` | Lemmas and executions | TLA+ |

mod builtins;
mod config;
mod expressions;
mod modules;
mod parser;
mod print;
mod reader;
mod recursion;
mod text;
mod writer;

use super::language::{FrontEnd, Reading};
use super::selection::Selection;
use super::typed;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Error, Source};
use std::sync::Arc;

pub struct TlaPlus;

impl FrontEnd for TlaPlus {
    fn extension(&self) -> &'static str {
        ".tla"
    }

    fn recognises(&self, text: &str) -> bool {
        text::module_start(text.trim_start()) == Some(0)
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
        selection.refuse(selection.main.is_some(), "--main", "Quint")?;
        let read = || Ok(reader::read(source, selection, resolver)?);
        typed::reading(source, selection.as_configured, read)
    }
}
