//! Checks a command's output paths before its work starts.
//!
//! Each can be written, and none is an input or another output, under whatever name.

use super::files;
use crate::api::folders::example_files;
use crate::diagnostic::Diagnostic;
use same_file::{Handle, is_same_file};
use std::collections::{HashMap, HashSet};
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
    let mut read = FileSet::default();
    let mut reads_standard_input = false;
    for input in inputs {
        reads_standard_input |= input == Path::new("-");
        // A folder that cannot be read is reported when the command comes to read it.
        for file in example_files(&[input], None, &mut vec![]).unwrap_or_default() {
            read.insert(&file);
        }
    }
    let mut written = FileSet::default();
    for output in outputs {
        let is_standard_input = reads_standard_input && files::is_open_as(output, Handle::stdin());
        if read.contains(output) || is_standard_input {
            return Err(would_be_replaced(output, "is an input of this command"));
        }
        if written.contains(output) {
            return Err(would_be_replaced(output, "is named for two outputs"));
        }
        if !files::is_standard_output(output) {
            files::check_writable(output)?;
        }
        written.insert(output);
    }
    Ok(())
}

/// Files, each under all of its names.
#[derive(Default)]
struct FileSet {
    destinations: HashSet<PathBuf>,
    /// Those that exist, by length. Only these can be hard links of one another.
    existing: HashMap<u64, Vec<PathBuf>>,
}

impl FileSet {
    fn insert(&mut self, path: &Path) {
        if let Ok(destination) = files::destination(path) {
            self.destinations.insert(destination);
        }
        if let Some(length) = length(path) {
            self.existing.entry(length).or_default().push(path.into());
        }
    }

    fn contains(&self, path: &Path) -> bool {
        if files::destination(path).is_ok_and(|own| self.destinations.contains(&own)) {
            return true;
        }
        let alike = length(path).and_then(|length| self.existing.get(&length));
        let is_same = |other: &PathBuf| is_same_file(path, other).unwrap_or(false);
        alike.is_some_and(|others| others.iter().any(is_same))
    }
}

/// Of a plain file.
fn length(path: &Path) -> Option<u64> {
    let metadata = path.metadata().ok()?;
    metadata.is_file().then_some(metadata.len())
}

fn would_be_replaced(output: &Path, cause: &str) -> Diagnostic {
    let message = format!("`{}` {cause}, and would be replaced", output.display());
    Diagnostic::error(message).note("write to another file")
}
