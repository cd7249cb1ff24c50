//! The digest of a text, by which checkpoints and snapshots notice that it has changed.

/// Tells apart texts that differ by accident, not by design.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes.as_ref()))
}
