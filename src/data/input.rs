//! What reading files of examples leaves: their structures, and a way back to their texts.

use crate::diagnostic::{Diagnostic, Source};
use crate::logic::Batch;
use std::path::PathBuf;
use std::sync::Arc;

/// The structures of some files. No batch is empty.
#[derive(Debug, Default)]
pub(crate) struct Input {
    pub batches: Vec<Batch>,
    pub warnings: Vec<Diagnostic>,
}

/// A file of examples that has been read. A worker is sent its text, and a checkpoint has its
/// digest.
#[derive(Clone)]
pub(crate) struct ExampleFile {
    pub path: PathBuf,
    pub digest: String,
    /// The text is too large to keep, unless it came from a pipe.
    pub read_again: Arc<dyn Fn() -> Result<Arc<Source>, Diagnostic> + Send + Sync>,
}
