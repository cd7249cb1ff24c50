//! Reads a spec from a file or a string, and checks it.

use super::disk::{Disk, read_source};
use crate::compiler;
use crate::diagnostic::{Error, Source};
use crate::logic::Signature;
use std::path::Path;
use std::sync::Arc;

/// A checked `.force` spec.
#[derive(Clone)]
pub struct Spec {
    pub(crate) checked: compiler::spec::Spec,
}

impl Spec {
    /// Reads and checks the spec in a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Spec, Error> {
        let checked = load(path.as_ref())?;
        Ok(Spec { checked })
    }

    /// Checks the text of a spec. Paths in it are relative to the working directory.
    pub fn parse(text: &str) -> Result<Spec, Error> {
        let source = Source::new("<spec>", text);
        let checked = compiler::check(&source, &Disk).accepted()?.searchable()?;
        Ok(Spec { checked })
    }

    /// The sorts and symbols that the spec declares.
    pub fn signature(&self) -> &Arc<Signature> {
        &self.checked.signature
    }

    /// About how many formulas the space has, before any rule drops one.
    pub fn estimate(&self) -> f64 {
        self.checked.estimate()
    }
}

/// Reads a spec that has a template.
pub(crate) fn load(path: &Path) -> Result<compiler::spec::Spec, Error> {
    load_library(path)?.searchable()
}

/// Reads a spec, or a file that holds rules alone.
pub(crate) fn load_library(path: &Path) -> Result<compiler::spec::Spec, Error> {
    compiler::check(&read_source(path)?, &Disk).accepted()
}
