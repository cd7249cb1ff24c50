//! Files of examples have names too. They are the user's data, so they are never edited: a rename
//! passes only if the spec reads the same structures from them before and after.

use super::refusal::brief;
use crate::api::{examples, folders};
use crate::compiler::spec::{Spec, Structures};
use crate::logic::Batch;
use crate::lsp::files;
use crate::lsp::session::Answer;
use std::path::{Path, PathBuf};

pub fn read_the_same(old: &Spec, new: &Spec) -> Answer<()> {
    compare(&old.examples, old, new)?;
    compare(&old.counterexamples, old, new)
}

fn compare(structures: &Structures, old: &Spec, new: &Spec) -> Answer<()> {
    let mut present = structures.paths.clone();
    present.retain(|(_, path)| path != Path::new("-") && path.exists());
    let Some((place, _)) = present.first() else {
        return Ok(());
    };
    let paths: Vec<PathBuf> = present.iter().map(|(_, path)| path.clone()).collect();
    let before = read(old, &paths).map_err(|error| {
        format!("the examples named at {place} may have the name, and cannot be read: {error}")
    })?;
    let reason = format!("the files of examples named at {place} depend on the name");
    let after = read(new, &paths).map_err(|error| format!("{reason}: {error}"))?;
    let mut pairs = before.iter().zip(&after);
    if before.len() == after.len() && pairs.all(|(one, other)| have_same_cells(one, other)) {
        return Ok(());
    }
    Err(format!("{reason}, and would be read differently"))
}

fn read(spec: &Spec, paths: &[PathBuf]) -> Answer<Vec<Batch>> {
    let mapping = spec.conventions.mapping.as_ref();
    let listed = folders::example_files(paths, mapping.map(|mapping| mapping.form), &mut vec![]);
    for path in listed.map_err(|error| brief(&error))? {
        files::refuse_stream(&path).map_err(|error| brief(&error))?;
    }
    match examples::read_examples(paths, &spec.signature, &spec.conventions) {
        Ok(input) => Ok(input.batches),
        Err(failure) => {
            let first = failure.diagnostics.iter().find(|found| found.is_error());
            Err(first.map(brief).unwrap_or_default())
        }
    }
}

/// The batches are over different signatures, so they are compared without their names.
fn have_same_cells(one: &Batch, other: &Batch) -> bool {
    let own_elements = one.origin.elements.iter().map(Vec::len);
    let other_elements = other.origin.elements.iter().map(Vec::len);
    own_elements.eq(other_elements) && one.rows == other.rows
}
