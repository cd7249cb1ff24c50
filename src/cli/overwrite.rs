//! Keeps a command from replacing a file that it reads.

use crate::api::folders::example_files;
use crate::diagnostic::Diagnostic;
use std::path::{Path, PathBuf};

/// Fails if an output is one of the inputs or another output. A folder among the inputs stands for its examples.
pub fn refuse<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = PathBuf>,
) -> Result<(), Diagnostic> {
    let mut outputs = outputs
        .into_iter()
        .filter(|path| *path != Path::new("-"))
        .peekable();
    if outputs.peek().is_none() {
        return Ok(());
    }
    let files = inputs
        .into_iter()
        .flat_map(|path| example_files(&[path], None, &mut vec![]).unwrap_or_default());
    let mut taken: Vec<_> = files
        .map(|path| (identity(&path), "is an input of this command"))
        .collect();
    // A device or a pipe loses nothing.
    for output in outputs.filter(|path| path.is_file() || !path.exists()) {
        let own = identity(output);
        if let Some((_, use_of_it)) = taken.iter().find(|(other, _)| *other == own) {
            let error = Diagnostic::error(format!(
                "`{}` {use_of_it}, and would be replaced",
                output.display()
            ));
            return Err(error.note("write to another file"));
        }
        taken.push((own, "is named for two outputs"));
    }
    Ok(())
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize()
        .or_else(|_| std::path::absolute(path))
        .unwrap_or_else(|_| path.into())
}
