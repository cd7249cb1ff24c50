//! Reads and writes structures, in the forms in which people save them.
//!
//! The readers take texts and a signature, and give batches of structures with warnings. What a
//! file does not settle is refused with its place and cause. Nothing here opens a file.

mod conventions;
pub(crate) mod csv;
pub(crate) mod import;
mod input;
mod json;
pub(crate) mod jsonl;
pub(crate) mod mapped;
pub(crate) mod named;
mod order;
mod text;
mod words;
pub(crate) mod write;

pub(crate) use conventions::Conventions;
pub(crate) use input::{ExampleFile, Input};
pub(crate) use text::{decode, decode_any};
pub(crate) use words::truth_value;

use crate::diagnostic::{Diagnostic, Source};
use crate::logic::Signature;
use std::sync::Arc;

/// Reads the texts of files that belong together: one, or the tables of a structure.
pub(crate) fn parse_group(
    sources: &[Arc<Source>],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Vec<Diagnostic>> {
    match &conventions.mapping {
        None => parse_examples(&sources[0], signature, conventions),
        Some(mapping) => mapped::read(mapping, sources, signature),
    }
}

/// Reads one file of JSON or of CSV with a column for each atom.
pub(crate) fn parse_examples(
    source: &Arc<Source>,
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Vec<Diagnostic>> {
    if source.text.trim_start().is_empty() {
        let warning = Diagnostic::warning(format!("`{}` is empty", source.name));
        return Ok(Input {
            batches: vec![],
            warnings: vec![warning],
        });
    }
    if is_json(source) {
        jsonl::read(source, signature)
    } else {
        csv::read(source, signature, conventions)
    }
}

/// The text counts beside the name, because standard input has no extension.
fn is_json(source: &Source) -> bool {
    let name = source.name.to_lowercase();
    let extensions = [".jsonl", ".ndjson", ".json"];
    let text = source.text.trim_start();
    let first_item = text.strip_prefix('[').unwrap_or(text).trim_start();
    extensions.iter().any(|end| name.ends_with(end)) || first_item.starts_with('{')
}

#[cfg(test)]
mod tests;
