//! What a front end is: it reads a protocol in one language, and gives transition systems.

use super::model::Model;
use super::selection::Selection;
use crate::compiler::spec::Spec;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::system::System;
use std::sync::Arc;

/// What a text describes.
pub struct Reading {
    /// All of them are to be proved. Each has a `Notation`, which writes its lemmas back.
    pub systems: Vec<System>,
    pub warnings: Vec<Diagnostic>,
    /// The text itself, if it is a spec. Its templates and rules then steer the search.
    pub spec: Option<Spec>,
    /// The text as a whole, if it is in TLA+ or Quint.
    pub model: Option<Arc<dyn Model>>,
}

pub trait FrontEnd: Sync {
    /// How the names of its files end, with the dot.
    fn extension(&self) -> &'static str;

    /// Whether a text with no such name, as that of standard input, is in its language.
    fn recognises(&self, text: &str) -> bool;

    /// The resolver gives the files that the text includes.
    fn read(&self, source: &Arc<Source>, resolver: &dyn Resolver) -> Result<Reading, Error>;

    /// As `read`, for a language whose texts leave open which system and which goals are meant.
    fn select(
        &self,
        source: &Arc<Source>,
        selection: &Selection,
        resolver: &dyn Resolver,
    ) -> Result<Reading, Error> {
        if *selection != Selection::default() {
            let message = format!(
                "`{}` is not in TLA+ or Quint, so it takes none of their flags",
                source.name
            );
            return Err(Diagnostic::error(message).into());
        }
        self.read(source, resolver)
    }
}
