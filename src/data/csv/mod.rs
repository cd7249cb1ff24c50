//! DuoAI's CSV: a header of ground atoms, then one structure a row.

mod cells;
mod header;
mod plan;
mod table;
mod title;
mod universe;

pub(crate) use header::Header;
pub(crate) use title::Title;
pub(crate) use universe::sizes_in_name;

use super::{Conventions, Input, truth_value};
use crate::base::diagnostic::{Diagnostic, Source, Span};
use crate::base::wording::MESSAGES;
use crate::logic::Signature;
use std::sync::Arc;
use table::Section;

pub(super) fn read(
    source: &Arc<Source>,
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Vec<Diagnostic>> {
    let mut input = Input::default();
    let header = find_header(source, signature, &mut input.warnings).map_err(|error| vec![error])?;
    let mut table = Section::new(source, header, signature, conventions, &mut input.warnings)?;
    let header = Span::of(source, header);
    let mut errors = vec![];
    for (line, number) in source.text[header.range.start..].split('\n').zip(header.line() as u32..).skip(1) {
        match table.add(line, number) {
            Ok(()) => {}
            // Files that were joined end to end have a header each.
            Err(_) if is_header(line, signature) => {
                let next = Section::new(source, line, signature, conventions, &mut input.warnings);
                let next = next.map_err(|later| [&errors[..], &later].concat())?;
                input.batches.extend(std::mem::replace(&mut table, next).finish());
            }
            Err(error) => errors.push(error),
        }
        if errors.len() > MESSAGES {
            break;
        }
    }
    input.batches.extend(table.finish());
    if errors.is_empty() { Ok(input) } else { Err(errors) }
}

/// The titles of a file's header.
pub(crate) fn titles<'a>(source: &'a Arc<Source>, signature: &Signature) -> Result<Vec<&'a str>, Diagnostic> {
    let line = find_header(source, signature, &mut vec![])?;
    Ok(cells::split(line, cells::delimiter(line)).filter(|title| !title.is_empty()).collect())
}

/// The first line that has an atom of the signature, or failing that the last one before the rows.
fn find_header<'a>(
    source: &'a Arc<Source>,
    signature: &Signature,
    warnings: &mut Vec<Diagnostic>,
) -> Result<&'a str, Diagnostic> {
    let span = |line: &str| Span::of(source, line);
    let mut above = vec![];
    for line in source.text.split('\n').filter(|line| !cells::is_blank(line)) {
        if is_header(line, signature) {
            above.push(line);
            break;
        }
        if cells::split(line, cells::delimiter(line)).all(|cell| cell.is_empty() || truth_value(cell).is_some()) {
            if above.is_empty() {
                let error = Diagnostic::error("this row comes before any header").at(&span(line));
                return Err(error.note("the first line names the columns, as in `vote(N1,V1),vote(N2,V1)`"));
            }
            break;
        }
        above.push(line);
    }
    let header = above.pop().ok_or_else(|| Diagnostic::error(format!("`{}` has no header", source.name)))?;
    if let Some((first, last)) = above.first().zip(above.last()) {
        warnings
            .push(Diagnostic::warning("the text above the header is skipped").at(&span(first).through(&span(last))));
    }
    Ok(header)
}

fn is_header(line: &str, signature: &Signature) -> bool {
    let mut header = Header::new(signature);
    cells::split(line, cells::delimiter(line)).any(|title| header.atom(title).is_ok())
}
