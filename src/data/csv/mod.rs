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
use crate::diagnostic::wording::MESSAGES;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::Signature;
use itertools::Itertools;
use std::sync::Arc;
use table::Section;

pub(super) fn read(
    source: &Arc<Source>,
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Vec<Diagnostic>> {
    let mut input = Input::default();
    let header =
        find_header(source, signature, &mut input.warnings).map_err(|error| vec![error])?;
    let mut table = Section::new(source, header, signature, conventions, &mut input.warnings)?;
    let header = Span::of(source, header);
    let (mut rest, mut number) = (
        source.text.get(header.range.end + 1..),
        header.line() as u32 + 1,
    );
    let mut errors = vec![];
    while let Some(text) = rest {
        let (line, breaks) = table.row(text);
        rest = text.get(line.len() + 1..);
        match table.add(line, number) {
            Ok(()) => {}
            // Files that were joined end to end have a header each.
            Err(_) if is_header(line, signature) => {
                let next = Section::new(source, line, signature, conventions, &mut input.warnings);
                let next = next.map_err(|later| [&errors[..], &later].concat())?;
                input
                    .batches
                    .extend(std::mem::replace(&mut table, next).finish());
            }
            Err(error) => errors.push(error),
        }
        number += 1 + breaks;
        if errors.len() > MESSAGES {
            break;
        }
    }
    input.batches.extend(table.finish());
    if errors.is_empty() {
        Ok(input)
    } else {
        Err(errors)
    }
}

/// The titles of a file's header.
pub(crate) fn titles<'a>(
    source: &'a Arc<Source>,
    signature: &Signature,
) -> Result<Vec<&'a str>, Diagnostic> {
    let line = find_header(source, signature, &mut vec![])?;
    Ok(cells::split(line, cells::delimiter(line))
        .filter(|title| !title.is_empty())
        .collect())
}

/// The first line that has an atom of the signature, or else the last one before the rows, or else the fullest.
fn find_header<'a>(
    source: &'a Arc<Source>,
    signature: &Signature,
    warnings: &mut Vec<Diagnostic>,
) -> Result<&'a str, Diagnostic> {
    let span = |line: &str| Span::of(source, line);
    let (mut above, mut has_rows) = (vec![], false);
    for line in source
        .text
        .split('\n')
        .filter(|line| !cells::is_blank(line))
    {
        if is_header(line, signature) {
            above.push(line);
            has_rows = true;
            break;
        }
        if cells::split(line, cells::delimiter(line))
            .all(|cell| cell.is_empty() || truth_value(cell).is_some())
        {
            if above.is_empty() {
                let error = Diagnostic::error("this row comes before any header").at(&span(line));
                return Err(
                    error.note("the first line names the columns, as in `vote(N1,V1),vote(N2,V1)`")
                );
            }
            has_rows = true;
            break;
        }
        above.push(line);
    }
    if !has_rows {
        let width = |line: &&str| {
            std::cmp::Reverse(
                cells::split(line, cells::delimiter(line))
                    .filter(|cell| !cell.is_empty())
                    .count(),
            )
        };
        above.truncate(
            above
                .iter()
                .map(width)
                .position_min()
                .map_or(0, |widest| widest + 1),
        );
    }
    let header = above
        .pop()
        .ok_or_else(|| Diagnostic::error(format!("`{}` has no header", source.name)))?;
    if let Some((first, last)) = above.first().zip(above.last()) {
        warnings.push(
            Diagnostic::warning("the text above the header is skipped")
                .at(&span(first).through(&span(last))),
        );
    }
    Ok(header)
}

fn is_header(line: &str, signature: &Signature) -> bool {
    let mut header = Header::new(signature);
    cells::split(line, cells::delimiter(line)).any(|title| header.atom(title).is_ok())
}
