//! Checks a command's output paths before its work starts.
//!
//! Each can be written, and none is an input or another output, under whatever name.

use super::files;
use crate::api::folders::example_files;
use crate::diagnostic::Diagnostic;
use same_file::{Handle, is_same_file};
use std::path::{Path, PathBuf};

/// A folder among the inputs stands for its examples, and `-` for what standard input comes from.
pub fn refuse<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = PathBuf>,
) -> Result<(), Diagnostic> {
    let is_kept = |path: &&PathBuf| *path != Path::new("-") && !files::is_stream(path);
    let outputs: Vec<&PathBuf> = outputs.into_iter().filter(is_kept).collect();
    if outputs.is_empty() {
        return Ok(());
    }
    let mut input_files = vec![];
    for input in inputs {
        // A folder that cannot be read is reported when the command comes to read it.
        input_files.extend(example_files(&[input], None, &mut vec![]).unwrap_or_default());
    }
    for (place, output) in outputs.iter().enumerate() {
        if input_files.iter().any(|input| is_read_from(input, output)) {
            return Err(would_be_replaced(output, "is an input of this command"));
        }
        if outputs[..place]
            .iter()
            .any(|earlier| are_one_file(earlier, output))
        {
            return Err(would_be_replaced(output, "is named for two outputs"));
        }
        if !files::is_standard_output(output) {
            files::check_writable(output)?;
        }
    }
    Ok(())
}

fn is_read_from(input: &Path, output: &Path) -> bool {
    if input == Path::new("-") {
        files::is_open_as(output, Handle::stdin())
    } else {
        are_one_file(input, output)
    }
}

fn are_one_file(first: &Path, second: &Path) -> bool {
    if first.is_file() && second.is_file() && is_same_file(first, second).unwrap_or(false) {
        return true;
    }
    matches!((files::destination(first), files::destination(second)), (Ok(first), Ok(second)) if first == second)
}

fn would_be_replaced(output: &Path, cause: &str) -> Diagnostic {
    let message = format!("`{}` {cause}, and would be replaced", output.display());
    Diagnostic::error(message).note("write to another file")
}
