//! Traces and tables, which know nothing of a signature, read as a spec's `read` item says.
//!
//! `itf` and `table` parse a file into values. `select` follows each line of the item to its
//! tuples, `elements` takes their values for elements of sorts, and `build` makes the structures.

mod build;
mod dialect;
mod elements;
mod entries;
pub(super) mod itf;
mod mapping;
mod path;
pub(super) mod quantity;
mod select;
pub(super) mod table;
pub(crate) mod value;

pub(crate) use dialect::Dialect;
pub(super) use elements::{plain_names, qualified};
pub(crate) use mapping::{Form, Line, Mapping};
pub(crate) use path::{Path, PathStep};

use super::input::Input;
use crate::diagnostic::{Diagnostic, Source};
use crate::logic::{Batch, Signature};
use itertools::Itertools;
use std::sync::Arc;

/// A structure for each state of these traces, or the one structure of these tables.
pub(crate) fn read(
    mapping: &Mapping,
    sources: &[Arc<Source>],
    signature: &Arc<Signature>,
) -> Result<Input, Vec<Diagnostic>> {
    let mut warnings = vec![];
    let batches = match mapping.form {
        Form::Itf => read_traces(mapping, sources, signature),
        Form::Tables => read_tables(mapping, sources, signature, &mut warnings),
    };
    match batches {
        Ok(batches) => Ok(Input { batches, warnings }),
        Err(errors) => Err([warnings, errors].concat()),
    }
}

fn read_traces(
    mapping: &Mapping,
    sources: &[Arc<Source>],
    signature: &Arc<Signature>,
) -> Result<Vec<Batch>, Vec<Diagnostic>> {
    let mut batches = vec![];
    for source in sources {
        for trace in itf::parse(source).map_err(|error| vec![error])? {
            let places = trace
                .states
                .iter()
                .map(|state| state.span.clone())
                .collect_vec();
            let select = |line: &Line, shape: &select::Shape| select::in_trace(line, shape, &trace);
            batches.extend(build::structures(&places, select, signature, mapping)?);
        }
    }
    Ok(batches)
}

fn read_tables(
    mapping: &Mapping,
    sources: &[Arc<Source>],
    signature: &Arc<Signature>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Batch>, Vec<Diagnostic>> {
    let mut files = vec![];
    for source in sources {
        files.push(table::parse(source, &mapping.dialect, warnings).map_err(|error| vec![error])?);
    }
    let Some(first_header) = files.first().map(|table| table.header.clone()) else {
        return Err(vec![Diagnostic::error("there is no table")]);
    };
    let tables = table::matching(files, mapping, warnings).map_err(|error| vec![error])?;
    let place = tables
        .first()
        .map_or(first_header, |table| table.header.clone());
    let reads_key =
        |line: &&Line| line.except.is_empty() && signature.sort(&line.name.text).is_some();
    let keys = mapping.lines.iter().filter(reads_key).collect_vec();
    let select =
        |line: &Line, shape: &select::Shape| select::in_tables(line, shape, &tables, &keys);
    build::structures(&[place], select, signature, mapping).map_err(|mut errors| {
        for table in &tables {
            errors = errors
                .into_iter()
                .map(|error| table.relocate(error))
                .collect();
        }
        errors
    })
}
