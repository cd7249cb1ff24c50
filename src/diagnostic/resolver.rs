//! How a reader gets the files that a text refers to, without touching the disk itself.

use super::{Diagnostic, Source};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub trait Resolver {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic>;

    /// False only if there is certainly no such file. One that cannot be read still exists.
    fn exists(&self, _path: &Path) -> bool {
        true
    }

    /// The same for every spelling of a path.
    fn identity(&self, path: &Path) -> PathBuf {
        path.into()
    }

    /// Has the user's own Quint read the spec.
    fn run_quint(&self, source: &Source) -> Result<QuintOutput, Diagnostic> {
        let message = format!("Quint cannot be run on `{}` from here", source.name);
        Err(Diagnostic::error(message))
    }
}

/// What Quint writes of a spec, each in JSON.
#[derive(Clone, Debug, Default)]
pub struct QuintOutput {
    pub parsed: String,
    /// Empty if the spec does not parse.
    pub source_map: String,
    /// The outcome of the checks of types and effects.
    pub checked: String,
}

/// For a generated text, which refers to no file.
pub struct NoFiles;

impl Resolver for NoFiles {
    fn exists(&self, _path: &Path) -> bool {
        false
    }

    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        Err(Diagnostic::error(format!(
            "`{}` cannot be read from here",
            path.display()
        )))
    }
}
