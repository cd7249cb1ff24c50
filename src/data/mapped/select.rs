//! The tuples that one line of a mapping picks from the states of a trace, or from tables.

use super::table::{Column, Table};
use super::value::{Step, Value};
use super::{Line, find};
use crate::data::named::Cell;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use std::sync::Arc;

pub(super) const AS_RELATION: &str =
    "to allow that, declare it as a relation between its arguments and its value";

/// What a line is read for.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The number of sorts, a function's result included. One further value of a tuple is a condition.
    pub arity: usize,
    pub is_function: bool,
}

/// The tuples that have no absent value.
pub(super) struct Selection<'a> {
    pub source: Arc<Source>,
    /// For each state, how many it has.
    pub counts: Vec<usize>,
    /// One for each place of a tuple, or none if there is no tuple.
    pub places: Vec<Place<'a>>,
}

#[derive(Default)]
pub(super) struct Place<'a> {
    /// In the order of their first use.
    pub values: Vec<&'a Value>,
    /// Tuple by tuple, with the numbers of the values as names.
    pub cells: Vec<Cell>,
}

impl Shape {
    fn admit_absent(self, line: &Line, place: &Span) -> Result<(), Diagnostic> {
        let error = || {
            Diagnostic::error(format!(
                "the function `{}` has no value here",
                line.name.text
            ))
        };
        if self.is_function {
            Err(error().at(place).note(AS_RELATION))
        } else {
            Ok(())
        }
    }

    fn admit(self, line: &Line, values: usize, place: &Span) -> Result<(), Diagnostic> {
        if values == self.arity || values == self.arity + 1 && !self.is_function {
            return Ok(());
        }
        let message = format!(
            "the path gives {}, and `{}` takes {}",
            count(values, "value"),
            line.name.text,
            self.arity
        );
        Err(Diagnostic::error(message).at(place))
    }
}

pub(super) fn in_states<'a>(
    line: &Line,
    shape: Shape,
    states: &'a [Value],
) -> Result<Selection<'a>, Diagnostic> {
    let source = states
        .first()
        .map_or_else(Arc::default, |state| Arc::clone(&state.span.source));
    let (mut counts, mut places) = (vec![0; states.len()], Vec::<Place>::new());
    for (state, count) in states.iter().zip(&mut counts) {
        for tuple in line.path.select(state, &line.except)? {
            match tuple {
                Err(absent) => shape.admit_absent(line, &absent.span)?,
                Ok(tuple) => {
                    shape.admit(line, tuple.len(), &tuple.last().unwrap_or(&state).span)?;
                    *count += 1;
                    places.resize_with(tuple.len(), Place::default);
                    for (place, value) in places.iter_mut().zip(tuple) {
                        place.cells.push(Cell::new(place.values.len(), &value.span));
                        place.values.push(value);
                    }
                }
            }
        }
    }
    Ok(Selection {
        source,
        counts,
        places,
    })
}

/// The line names one of the tables, and columns that it has.
pub(super) fn in_tables<'a>(
    line: &Line,
    shape: Shape,
    tables: &'a [Table],
) -> Result<Selection<'a>, Diagnostic> {
    let [Step::Field(name), Step::Each(paths)] = &line.path.0[..] else {
        unreachable!("the spec was checked")
    };
    let table = tables
        .iter()
        .find(|table| table.name == *name)
        .expect("the tables were matched");
    let source = Arc::clone(&table.header.source);
    let column = |steps: &[Step]| match steps {
        [Step::Field(title), ..] => {
            &table.columns[find(table.titles.iter().map(String::as_str), title)
                .expect("the columns were matched")]
        }
        _ => &table.rows,
    };
    let absent = |column: &'a Column| {
        (
            column,
            column
                .values
                .iter()
                .map(|it| it.is_absent(&line.except))
                .collect_vec(),
        )
    };
    let absent = paths
        .iter()
        .map(|path| absent(column(&path.0)))
        .collect_vec();
    let mut rows = vec![];
    for row in 0..table.len() {
        match absent
            .iter()
            .find(|(column, absent)| absent[column.cells[row].name as usize])
        {
            Some((column, _)) if shape.is_function => {
                shape.admit_absent(line, &column.cells[row].span(&source))?
            }
            Some(_) => {}
            None => rows.push(row),
        }
    }
    let given = paths
        .iter()
        .filter(|path| !matches!(path.0.last(), Some(Step::Present)));
    let given = given
        .map(|path| column(&path.0))
        .filter(|_| !rows.is_empty())
        .collect_vec();
    if let Some(&row) = rows.first() {
        shape.admit(
            line,
            given.len(),
            &given
                .last()
                .map_or(table.header.clone(), |it| it.cells[row].span(&source)),
        )?;
    }
    let place = |column: &'a Column| {
        let (mut numbers, mut values) = (vec![None; column.values.len()], vec![]);
        let renamed = |cell: Cell| {
            cell.renamed(*numbers[cell.name as usize].get_or_insert_with(|| {
                values.push(&column.values[cell.name as usize]);
                values.len() as u32 - 1
            }))
        };
        Place {
            cells: rows
                .iter()
                .map(|&row| column.cells[row])
                .map(renamed)
                .collect(),
            values,
        }
    };
    Ok(Selection {
        source,
        counts: vec![rows.len()],
        places: given.into_iter().map(place).collect(),
    })
}
