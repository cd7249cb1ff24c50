//! The only folder below the tools that reads files. Those under it are handed their texts.

mod examples;
mod folders;
mod text;

pub(crate) use examples::{parse_group, read_examples};
pub(crate) use folders::example_files;
pub(crate) use text::{Disk, read_example_text, read_source};

use crate::base::diagnostic::{Error, Source};
use crate::compiler::{self, spec::Spec};
use std::path::Path;

impl Spec {
    /// Reads and checks the spec in a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Spec, Error> {
        Spec::load_library(path.as_ref())?.searchable()
    }

    /// Checks the text of a spec. Paths in it are relative to the working directory.
    pub fn parse(text: &str) -> Result<Spec, Error> {
        compiler::check(&Source::new("<spec>", text), &Disk)
            .accepted()?
            .searchable()
    }

    /// Like `load`, for a file that may hold rules alone.
    pub(crate) fn load_library(path: &Path) -> Result<Spec, Error> {
        compiler::check(&read_source(path)?, &Disk).accepted()
    }
}
