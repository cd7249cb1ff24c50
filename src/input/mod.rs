//! Reads texts and examples, in the forms in which people save them.

pub(crate) mod csv;
mod files;
pub(crate) mod jsonl;
pub(crate) mod named;
mod order;
mod text;

pub(crate) use files::example_files;
#[cfg(fuzzing)]
pub(crate) use text::decode;
pub(crate) use text::{read_example_text, read_source};

use crate::diagnostic::{Diagnostic, Error, Source};
use crate::logic::{Batch, Signature, SymbolId};
use itertools::Itertools;
use rayon::prelude::*;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// One mistake in a program that writes examples shows in every file and row, so only the first few are told.
pub(crate) const MESSAGES: usize = 8;

/// What CSV files leave out: the `columns` item of a spec.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conventions {
    /// Unary functions that map the i-th element to the i-th.
    pub identities: Vec<SymbolId>,
    /// Cyclic orders that are listed for increasing triples.
    pub rings: Vec<SymbolId>,
}

/// The structures of some files. No batch is empty.
#[derive(Debug, Default)]
pub(crate) struct Input {
    pub batches: Vec<Batch>,
    pub warnings: Vec<Diagnostic>,
}

/// Reads CSV and JSON Lines from files, folders and `-`, which is standard input.
pub(crate) fn read_examples(
    paths: &[PathBuf],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Error> {
    let mut input = Input::default();
    let files = example_files(paths, &mut input.warnings)?;
    let read = |path: &PathBuf| {
        let source = read_example_text(path).map_err(|error| vec![error])?;
        parse_examples(&source, signature, conventions)
    };
    let mut errors = vec![];
    for outcome in files.par_iter().map(read).collect::<Vec<_>>() {
        match outcome {
            Ok(file) => {
                input.batches.extend(file.batches);
                input.warnings.extend(file.warnings);
            }
            Err(diagnostics) => errors.extend(diagnostics),
        }
    }
    if !errors.is_empty() {
        return Err(first_few(errors, "errors").into());
    }
    if input.batches.is_empty() && !files.is_empty() {
        let names = files.iter().take(MESSAGES).map(|file| format!("`{}`", file.display())).join(", ");
        let more = if files.len() > MESSAGES { " or the other files" } else { "" };
        input.warnings.push(Diagnostic::warning(format!("there is no structure in {names}{more}")));
    }
    input.warnings = first_few(input.warnings, "warnings");
    Ok(input)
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
        return Ok(Input { batches: vec![], warnings: vec![warning] });
    }
    let named_json = [".jsonl", ".ndjson", ".json"].iter().any(|end| source.name.to_lowercase().ends_with(end));
    if named_json || text.strip_prefix('[').map_or(text, str::trim_start).starts_with('{') {
        jsonl::read(source, signature)
    } else {
        csv::read(source, signature, conventions)
    }
}

pub(crate) fn first_few(mut diagnostics: Vec<Diagnostic>, kind: &str) -> Vec<Diagnostic> {
    if diagnostics.len() > MESSAGES {
        diagnostics.truncate(MESSAGES);
        diagnostics.push(Diagnostic::warning(format!("further {kind} are not shown")));
    }
    diagnostics
}

/// Where `part`, a slice of `text`, lies in it.
pub(crate) fn range_of(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr() as usize - text.as_ptr() as usize;
    start..start + part.len()
}

/// A piece of input between backticks, cut to a length that suits a message.
pub(crate) fn quoted(text: &str) -> String {
    const CHARACTERS: usize = 60;
    let shown: String = text.chars().take(CHARACTERS).collect();
    let cut = if shown.len() < text.len() { "..." } else { "" };
    format!("`{}{cut}`", crate::print::one_line(&shown))
}

/// `1 cell`, `2 cells`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The ways in which programs and spreadsheets write a truth value.
fn truth_value(text: &str) -> Option<bool> {
    let among = |words: [&str; 4]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    match text {
        "1" => Some(true),
        "0" => Some(false),
        _ if among(["true", "t", "yes", "y"]) => Some(true),
        _ if among(["false", "f", "no", "n"]) => Some(false),
        _ => text
            .replacen(',', ".", 1)
            .parse()
            .ok()
            .filter(|number| [0.0, 1.0].contains(number))
            .map(|number: f64| number == 1.0),
    }
}

#[cfg(test)]
mod tests;
