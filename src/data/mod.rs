//! Reads and writes structures, in the forms in which people save them.

pub(crate) mod csv;
pub(crate) mod import;
mod json;
pub(crate) mod jsonl;
pub(crate) mod mapped;
pub(crate) mod named;
mod order;
mod text;
pub(crate) mod write;

pub(crate) use text::{decode, decode_any};

use crate::diagnostic::{Diagnostic, Source};
use crate::logic::{Batch, Signature, SymbolId};
use std::path::PathBuf;
use std::sync::Arc;

/// What files of examples leave out: the `columns` and `read` items of a spec.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conventions {
    /// Unary functions that map the i-th element to the i-th.
    pub identities: Vec<SymbolId>,
    /// Cyclic orders that are listed for increasing triples.
    pub rings: Vec<SymbolId>,
    /// With this, the files are traces or tables.
    pub mapping: Option<mapped::Mapping>,
}

/// The structures of some files. No batch is empty.
#[derive(Debug, Default)]
pub(crate) struct Input {
    pub batches: Vec<Batch>,
    pub warnings: Vec<Diagnostic>,
}

/// A file of examples that has been read. A worker is sent its text, and a checkpoint has its digest.
#[derive(Clone)]
pub(crate) struct ExampleFile {
    pub path: PathBuf,
    pub digest: String,
    /// The text is too large to keep, unless it came from a pipe.
    pub read_again: Arc<dyn Fn() -> Result<Arc<Source>, Diagnostic> + Send + Sync>,
}

/// Reads the texts of files that belong together: one, or the tables of a structure.
pub(crate) fn parse_group(
    sources: &[Arc<Source>],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Vec<Diagnostic>> {
    match &conventions.mapping {
        None => parse_examples(&sources[0], signature, conventions),
        Some(mapping) => mapping.read(sources, signature),
    }
}

/// Reads one file. Its text tells the format, because standard input has no extension.
pub(crate) fn parse_examples(
    source: &Arc<Source>,
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Vec<Diagnostic>> {
    let text = source.text.trim_start();
    if text.is_empty() {
        let warning = Diagnostic::warning(format!("`{}` is empty", source.name));
        return Ok(Input {
            batches: vec![],
            warnings: vec![warning],
        });
    }
    let named_json = [".jsonl", ".ndjson", ".json"]
        .iter()
        .any(|end| source.name.to_lowercase().ends_with(end));
    if named_json
        || text
            .strip_prefix('[')
            .map_or(text, str::trim_start)
            .starts_with('{')
    {
        jsonl::read(source, signature)
    } else {
        csv::read(source, signature, conventions)
    }
}

/// What is left of a name without its case, blanks and punctuation: `Order ID` is `order_id`.
pub(crate) fn loosely(name: &str) -> String {
    name.chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// The ways in which programs and spreadsheets write a truth value.
pub(crate) fn truth_value(text: &str) -> Option<bool> {
    let among = |words: [&str; 4]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    match text {
        "1" => Some(true),
        "0" => Some(false),
        _ if among(["true", "t", "yes", "y"]) => Some(true),
        _ if among(["false", "f", "no", "n"]) => Some(false),
        _ => match text.replacen(',', ".", 1).parse::<f64>() {
            Ok(number @ (0.0 | 1.0)) => Some(number == 1.0),
            _ => None,
        },
    }
}

#[cfg(test)]
mod tests;
