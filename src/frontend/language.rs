//! What a front end is: it reads a protocol in one language, and gives transition systems.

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
}

pub trait FrontEnd: Sync {
    /// How the names of its files end, with the dot.
    fn extension(&self) -> &'static str;

    /// Whether a text with no such name, as that of standard input, is in its language.
    fn recognises(&self, text: &str) -> bool;

    /// The resolver gives the files that the text includes.
    fn read(&self, source: &Arc<Source>, resolver: &dyn Resolver) -> Result<Reading, Error>;
}
