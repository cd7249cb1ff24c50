//! CSV. `records` cuts any such file into cells, for ordinary tables too.
//!
//! The other files read the form that DuoAI writes: a header of ground atoms, then one structure
//! a row.
//!
//! ```text
//! "vote(N1,V1)",vote(N2,V1),leader=N1,leader=N2
//! 1,0,0,1
//! ```

mod atoms;
mod header;
mod plan;
pub(super) mod records;
mod ring;
mod row;
mod section;
mod title;
mod universe;
mod value;

pub(crate) use atoms::AtomReader;
pub(crate) use header::titles;
pub(crate) use title::Title;
pub(crate) use universe::sizes_in_name;

use super::conventions::Conventions;
use super::input::Input;
use crate::diagnostic::wording::MESSAGES;
use crate::diagnostic::{Diagnostic, Source};
use crate::logic::Signature;
use header::Header;
use section::Section;
use std::sync::Arc;

/// Reads a file with a column for each atom.
pub(super) fn read(
    source: &Arc<Source>,
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Vec<Diagnostic>> {
    let mut input = Input::default();
    let mut errors = vec![];
    let first = header::find(source, signature, &mut input.warnings);
    let mut next_header = Some(first.map_err(|error| vec![error])?);
    while let Some(header) = next_header.take() {
        let mut section = match Section::new(header, signature, conventions, &mut input.warnings) {
            Ok(section) => section,
            Err(flaws) => return Err([errors, flaws].concat()),
        };
        while let Err(bad_row) = section.read_rows() {
            // Files that were joined end to end have a header each.
            let header = Header::at(source, bad_row.position, None).ok().flatten();
            next_header = header.filter(|header| header.has_atom(signature));
            if next_header.is_some() {
                break;
            }
            errors.push(bad_row.error);
            if errors.len() > MESSAGES {
                return Err(errors);
            }
        }
        if let Some(batch) = section.finish() {
            input.batches.push(batch);
        }
    }
    if errors.is_empty() {
        Ok(input)
    } else {
        Err(errors)
    }
}
