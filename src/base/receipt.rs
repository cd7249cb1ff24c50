//! Knowing a text again without holding on to it.

use super::diagnostic::Source;
use std::path::PathBuf;
use std::sync::Arc;

/// Tells apart texts that differ by accident, not by design.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes.as_ref()))
}

/// What is kept of a file that has been read.
#[derive(Clone)]
pub struct Receipt {
    pub path: PathBuf,
    pub digest: String,
    /// Of a pipe, which cannot be read again.
    pub text: Option<Arc<Source>>,
}
