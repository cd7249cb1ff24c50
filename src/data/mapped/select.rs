//! The tuples that one line of a `read` item picks from the states of a trace, or from tables.
//!
//! A tuple with an absent value is left out, which is an error for a function.

use super::itf::Trace;
use super::mapping::Line;
use super::path::{Path, PathStep};
use super::quantity::Notation;
use super::table::{Column, Table};
use super::value::Value;
use crate::data::named::Cell;
use crate::diagnostic::wording::{count, quoted};
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub(super) const AS_RELATION: &str =
    "to allow that, declare it as a relation between its arguments and its value";

/// What a line is read for.
pub(super) struct Shape {
    /// For each sort, a function's result included, whether its elements are texts and not
    /// quantities. One further value of a tuple is a condition.
    pub are_texts: Vec<bool>,
    pub is_function: bool,
}

pub(super) struct Selection<'a> {
    /// What the places of the cells refer to.
    pub source: Arc<Source>,
    pub notation: Notation,
    /// For each state, how many tuples it has.
    pub counts: Vec<usize>,
    /// One for each place of a tuple, or none if there is no tuple.
    pub places: Vec<Place<'a>>,
}

/// The values at one place of all tuples.
#[derive(Default)]
pub(super) struct Place<'a> {
    /// In the order of their first use.
    pub values: Vec<&'a Value>,
    /// Tuple by tuple, with the numbers of the values as names.
    pub cells: Vec<Cell>,
}

impl<'a> Place<'a> {
    pub fn value(&self, tuple: usize) -> &'a Value {
        self.values[self.cells[tuple].name as usize]
    }
}

impl Shape {
    fn check_length(&self, line: &Line, values: usize, place: &Span) -> Result<(), Diagnostic> {
        let arity = self.are_texts.len();
        if values == arity || values == arity + 1 && !self.is_function {
            return Ok(());
        }
        let values = count(values, "value");
        let message = format!(
            "the path gives {values}, and `{}` takes {arity}",
            line.name.text
        );
        Err(Diagnostic::error(message).at(place))
    }
}

fn no_value(line: &Line, place: &Span) -> Diagnostic {
    let message = format!("the function `{}` has no value here", line.name.text);
    Diagnostic::error(message).at(place).note(AS_RELATION)
}

pub(super) fn in_trace<'a>(
    line: &Line,
    shape: &Shape,
    trace: &'a Trace,
) -> Result<Selection<'a>, Diagnostic> {
    let path = with_full_name(&line.path, trace)?;
    let mut counts = vec![0; trace.states.len()];
    let mut places: Vec<Place> = vec![];
    for (state, count) in trace.states.iter().zip(&mut counts) {
        for tuple in path.select(state, &line.except)? {
            let tuple = match tuple {
                Ok(tuple) => tuple,
                Err(absent) if shape.is_function => return Err(no_value(line, &absent.span)),
                Err(_) => continue,
            };
            shape.check_length(line, tuple.len(), &tuple.last().unwrap_or(&state).span)?;
            *count += 1;
            places.resize_with(tuple.len(), Place::default);
            for (place, value) in places.iter_mut().zip(tuple) {
                place.cells.push(Cell::new(place.values.len(), &value.span));
                place.values.push(value);
            }
        }
    }
    Ok(Selection {
        source: Arc::clone(&trace.states[0].span.source),
        notation: Notation::default(),
        counts,
        places,
    })
}

/// A spec may leave out the modules before the name of a variable.
fn with_full_name(path: &Path, trace: &Trace) -> Result<Path, Diagnostic> {
    let mut path = path.clone();
    let Some(PathStep::Field(name)) = path.0.first_mut() else {
        return Ok(path);
    };
    if let Some(place) = trace.variable(name) {
        *name = trace.variables[place].to_string();
    } else if trace.ending_in(name).next().is_some() {
        let mut candidates = trace
            .ending_in(name)
            .map(|place| quoted(&trace.variables[place]));
        let message = format!("{} may be {}", quoted(name), candidates.join(" or "));
        let error = Diagnostic::error(message).at(&trace.states[0].span);
        return Err(error.note("write the modules before the name too"));
    }
    Ok(path)
}

/// A column that a line reads.
struct UsedColumn<'a> {
    column: &'a Column,
    /// For each of its different values.
    is_absent: Vec<bool>,
    /// Not if its path ends in `?`.
    gives_value: bool,
}

/// The line names one of the tables, and columns that it has. `keys` are the lines that read all
/// the cells of a column as a sort.
pub(super) fn in_tables<'a>(
    line: &Line,
    shape: &Shape,
    tables: &'a [Table],
    keys: &[&Line],
) -> Result<Selection<'a>, Diagnostic> {
    let [PathStep::Field(name), PathStep::Each(paths)] = &line.path.0[..] else {
        unreachable!("the spec was checked")
    };
    let table = tables.iter().find(|table| table.name == *name);
    let table = table.expect("the tables were matched");
    let own_keys = keys.iter().filter_map(|key| key.columns());
    let own_keys = own_keys
        .filter(|(table, _)| table == name)
        .flat_map(|(_, titles)| titles);
    let key_columns = own_keys
        .filter_map(|title| table.column(title))
        .collect_vec();
    let columns = used_columns(line, paths, shape, table, &key_columns);
    let mut rows = vec![];
    for row in 0..table.len() {
        let lacks_value = |used: &&UsedColumn| used.is_absent[used.column.cells[row].name as usize];
        match columns.iter().find(lacks_value) {
            None => rows.push(row),
            Some(used) if shape.is_function => {
                return Err(no_value(line, &used.column.cells[row].span(&table.text)));
            }
            Some(_) => {}
        }
    }
    let mut places = vec![];
    if !rows.is_empty() {
        let giving = columns.iter().filter(|used| used.gives_value);
        places.extend(giving.map(|used| in_rows(used.column, &rows)));
        let last_cell = places.last().map(|place| place.cells[0].span(&table.text));
        shape.check_length(
            line,
            places.len(),
            last_cell.as_ref().unwrap_or(&table.header),
        )?;
    }
    Ok(Selection {
        source: Arc::clone(&table.text),
        notation: table.notation,
        counts: vec![rows.len()],
        places,
    })
}

fn used_columns<'a>(
    line: &Line,
    paths: &[Path],
    shape: &Shape,
    table: &'a Table,
    key_columns: &[&Column],
) -> Vec<UsedColumn<'a>> {
    let except: FxHashSet<&str> = line.except.iter().map(String::as_str).collect();
    let mut are_texts = shape.are_texts.iter().copied();
    let mut columns: Vec<UsedColumn> = vec![];
    for path in paths {
        let column = match path.0.first() {
            Some(PathStep::Field(title)) => table.column(title).expect("the columns were matched"),
            _ => &table.rows,
        };
        let gives_value = !matches!(path.0.last(), Some(PathStep::Present));
        let takes_text = gives_value && are_texts.next() == Some(true);
        // To except the customer 91 of an order is not to except the order 91.
        let has_exceptions =
            !except.is_empty() && !key_columns.iter().any(|&key| std::ptr::eq(key, column));
        // Where a text can stand, `"NULL"` between quotes is one.
        let is_excepted = |value: &Value| {
            has_exceptions
                && except.contains(&*value.name())
                && !(takes_text && value.is_quoted_mark())
        };
        let is_absent = |value: &Value| value.is_empty_cell() || is_excepted(value);
        columns.push(UsedColumn {
            column,
            is_absent: column.values.iter().map(is_absent).collect(),
            gives_value,
        });
    }
    columns
}

/// The cells of some rows, with just the values that they have.
fn in_rows<'a>(column: &'a Column, rows: &[usize]) -> Place<'a> {
    let mut numbers = vec![None; column.values.len()];
    let mut place = Place {
        values: vec![],
        cells: Vec::with_capacity(rows.len()),
    };
    for &row in rows {
        let cell = column.cells[row];
        let number = numbers[cell.name as usize].get_or_insert_with(|| {
            place.values.push(column.value(row));
            place.values.len() as u32 - 1
        });
        place.cells.push(cell.renamed(*number));
    }
    place
}
