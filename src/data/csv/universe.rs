//! The elements of a CSV file's structures, from its header and its name.

use crate::data::Conventions;
use crate::diagnostic::wording::{count, quoted};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Layout, Signature, Sort, SortId};
use itertools::Itertools;
use std::path::Path;
use std::sync::Arc;

pub(super) struct Universe {
    pub layout: Arc<Layout>,
    /// The names of each sort's elements.
    pub names: Vec<Vec<String>>,
    /// The sort of each of the header's elements, and its number there.
    pub sorts: Vec<SortId>,
    pub numbers: Vec<usize>,
}

impl Universe {
    pub fn new(
        header: &Span,
        elements: &[(SortId, &str)],
        signature: &Arc<Signature>,
        conventions: &Conventions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Universe, Diagnostic> {
        if let Some(sort) = signature.sorts.iter().find(|sort| sort.integers.is_some()) {
            let error = Diagnostic::error(format!(
                "this form of CSV cannot hold the integers of `{}`",
                sort.name
            ));
            return Err(error
                .at(header)
                .note("write JSON Lines, or read an ordinary table with `force import tables`"));
        }
        let values = |sort: &Sort| {
            sort.values
                .iter()
                .map(|&value| signature[value].name.clone())
                .collect()
        };
        let mut names: Vec<Vec<String>> = signature.sorts.iter().map(values).collect();
        let mut numbers = vec![0; elements.len()];
        for (index, &(sort, name)) in elements
            .iter()
            .enumerate()
            .sorted_by_key(|(_, (_, name))| numbering(name))
        {
            if !signature[sort].values.is_empty() {
                let error = || {
                    Diagnostic::error(format!(
                        "{} is not a value of `{}`",
                        quoted(name),
                        signature[sort].name
                    ))
                    .at(&Span::of(&header.source, name))
                };
                numbers[index] = names[sort.0]
                    .iter()
                    .position(|value| value == name)
                    .ok_or_else(|| {
                        error().suggest(name, names[sort.0].iter().map(String::as_str))
                    })?;
                continue;
            }
            let by_identity = conventions
                .identities
                .iter()
                .any(|&identity| signature[identity].cell_sorts().contains(&sort));
            if let Some(previous) = names[sort.0]
                .last()
                .filter(|_| by_identity || signature[sort].order.is_some())
            {
                let ((stem, _, number, _), (previous_stem, _, previous_number, _)) =
                    (numbering(name), numbering(previous));
                if stem != previous_stem || number == previous_number {
                    let message = format!(
                        "cannot tell whether {} comes before or after {}",
                        quoted(name),
                        quoted(previous)
                    );
                    let place = Span::of(&header.source, name);
                    let note = format!(
                        "name the elements of `{}` by one word and a number, as in R1, R2",
                        signature[sort].name
                    );
                    let stray = elements
                        .iter()
                        .find(|(other, own)| *other != sort && [name, previous].contains(own));
                    let note = stray.map_or(note, |(other, own)| {
                        let (here, there) = (&signature[sort].name, &signature[*other].name);
                        format!(
                            "{} stands both for a `{here}` and for a `{there}`: are two arguments swapped?",
                            quoted(own)
                        )
                    });
                    return Err(Diagnostic::error(message).at(&place).note(note));
                }
            }
            numbers[index] = names[sort.0].len();
            names[sort.0].push(name.into());
        }
        let sizes = sizes(
            header,
            names.iter().map(Vec::len).collect(),
            signature,
            conventions,
            warnings,
        )?;
        let layout = Layout::new(signature, sizes).map_err(|error| error.at(header))?;
        for sort in signature.sorts() {
            if names[sort.0].is_empty() {
                names[sort.0] = (1..=layout.sizes[sort.0])
                    .map(|number| format!("{}{number}", signature[sort].name))
                    .collect();
            }
        }
        Ok(Universe {
            layout,
            names,
            sorts: elements.iter().map(|(sort, _)| *sort).collect(),
            numbers,
        })
    }
}

/// Sorts `N2` before `N10`, whatever the length of the number.
fn numbering(name: &str) -> (&str, usize, &str, &str) {
    let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
    let number = name[stem.len()..].trim_start_matches('0');
    (stem, number.len(), number, name)
}

/// Completes `sizes`, which has 0 for a sort that no column mentions.
fn sizes(
    header: &Span,
    mut sizes: Vec<usize>,
    signature: &Signature,
    conventions: &Conventions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<usize>, Diagnostic> {
    let stated = sizes_in_name(&header.source.name).filter(|stated| stated.len() == sizes.len());
    if let Some(stated) = &stated {
        match signature
            .sorts()
            .find(|sort| sizes[sort.0] != 0 && sizes[sort.0] != stated[sort.0])
        {
            None => sizes.clone_from(stated),
            // The name only lists the sorts in another order.
            Some(_) if sizes.iter().sorted().eq(stated.iter().sorted()) => {}
            Some(sort) => {
                let (name, size) = (&signature[sort].name, count(sizes[sort.0], "element"));
                let message = format!(
                    "the columns give `{name}` {size}, and the file's name gives it {}",
                    stated[sort.0]
                );
                warnings.push(
                    Diagnostic::warning(message)
                        .at(header)
                        .note("the structures have the elements that the columns mention"),
                );
            }
        }
    }
    for &identity in &conventions.identities {
        let Some((from, to)) = signature[identity].cell_sorts().collect_tuple() else {
            continue;
        };
        match (sizes[from.0], sizes[to.0]) {
            (0, size) | (size, 0) => (sizes[from.0], sizes[to.0]) = (size, size),
            (arguments, results) if arguments > results => {
                let (name, from, to) = (
                    &signature[identity].name,
                    &signature[from].name,
                    &signature[to].name,
                );
                let message = format!(
                    "`{name}` cannot map {arguments} elements of `{from}` to {results} of `{to}` one to one"
                );
                return Err(Diagnostic::error(message).at(header));
            }
            _ => {}
        }
    }
    match signature
        .sorts()
        .find(|sort| sizes[sort.0] == 0 && stated.as_ref().is_none_or(|stated| stated[sort.0] != 0))
    {
        None => Ok(sizes),
        Some(sort) => {
            let order = signature.sorts.iter().map(|sort| &sort.name).join(", ");
            let example = sizes.iter().map(|&size| size.max(1)).join("-");
            Err(Diagnostic::error(format!(
                "no column mentions an element of `{}`",
                signature[sort].name
            ))
            .at(header)
            .note(format!(
                "add its columns, or name the file by the sizes of {order}, as in `{example}.csv`"
            )))
        }
    }
}

/// The sizes in a name such as `2-3-1.csv`.
pub(crate) fn sizes_in_name(file: &str) -> Option<Vec<usize>> {
    Path::new(file)
        .file_stem()?
        .to_str()?
        .split('-')
        .map(|size| size.parse().ok())
        .collect()
}
