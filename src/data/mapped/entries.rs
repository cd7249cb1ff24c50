//! Turns the tuples that one line selects into its entry in each state, as an `example` block
//! would have it.

use super::elements::Elements;
use super::mapping::Line;
use super::select::{AS_RELATION, Selection, Shape};
use super::value::Kind;
use crate::data::named::{self, Cell};
use crate::data::words::truth_value;
use crate::diagnostic::wording::{count, quoted};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::written::Name;
use crate::logic::{Signature, SortId};
use itertools::Itertools;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// The sort or symbol that a line reads.
pub(super) struct Target {
    /// Of each place of a tuple, a function's result included.
    pub sorts: Vec<SortId>,
    is_sort: bool,
    is_function: bool,
}

impl Target {
    pub fn of(line: &Line, signature: &Signature) -> Target {
        match signature.symbol(&line.name.text) {
            Some(symbol) => Target {
                sorts: signature[symbol].cell_sorts().collect(),
                is_sort: false,
                is_function: signature[symbol].result().is_some(),
            },
            None => Target {
                sorts: signature.sort(&line.name.text).into_iter().collect(),
                is_sort: true,
                is_function: false,
            },
        }
    }

    pub fn shape(&self, signature: &Signature) -> Shape {
        let is_text = |&sort: &SortId| signature[sort].order.is_none();
        Shape {
            are_texts: self.sorts.iter().map(is_text).collect(),
            is_function: self.is_function,
        }
    }
}

/// For each state, the cells of the line's tuples, end to end. They name `elements`, to which the
/// new ones are added. A relation with no arguments has one cell if it holds.
pub(super) fn cells_by_state<'a>(
    target: &Target,
    selection: &Selection<'a>,
    states: &[Span],
    elements: &mut [Elements<'a>],
) -> Result<Vec<Vec<Cell>>, Diagnostic> {
    let mut numbers = vec![];
    for (sort, place) in target.sorts.iter().zip(&selection.places) {
        numbers.push(elements[sort.0].add(&place.values, selection.notation)?);
    }
    let tuples = Tuples {
        selection,
        numbers,
        arity: target.sorts.len(),
    };
    let mut by_state = vec![];
    let mut start = 0;
    for (state, &count) in states.iter().zip(&selection.counts) {
        let mut members = tuples.that_hold(start..start + count)?;
        start += count;
        if target.is_sort {
            tuples.remove_repeats(&mut members)?;
            let quantities = &elements[target.sorts[0].0].quantities;
            members.sort_by_key(|&tuple| quantities.get(tuples.cell(0, tuple).name as usize));
        }
        let mut cells = Vec::with_capacity(members.len() * tuples.arity);
        for &tuple in &members {
            cells.extend((0..tuples.arity).map(|place| tuples.cell(place, tuple)));
        }
        if tuples.arity == 0 && !members.is_empty() {
            cells.push(Cell::new(0, state));
        }
        by_state.push(cells);
    }
    Ok(by_state)
}

/// The value of a line's entry in one state, given its cells there.
pub(super) fn value_of_entry(
    line: &Line,
    target: &Target,
    cells: Vec<Cell>,
    state: &Span,
    source: &Arc<Source>,
    names: &[Vec<Cow<str>>],
) -> Result<named::Value, Diagnostic> {
    match (&target.sorts[..], &cells[..]) {
        ([], _) => Ok(named::Value::Word(Name {
            text: (!cells.is_empty()).to_string(),
            span: state.clone(),
        })),
        ([sort], [cell]) if target.is_function => Ok(named::Value::Word(Name {
            text: names[sort.0][cell.name as usize].to_string(),
            span: cell.span(source),
        })),
        ([_], _) if target.is_function => {
            let message = format!(
                "`{}` has {} here",
                line.name.text,
                count(cells.len(), "value")
            );
            Err(Diagnostic::error(message).at(state).note(AS_RELATION))
        }
        _ => Ok(named::Value::Cells(Arc::clone(source), cells)),
    }
}

/// The tuples of a selection, by their numbers.
struct Tuples<'s, 'a> {
    selection: &'s Selection<'a>,
    /// For each place, the element of each of its values.
    numbers: Vec<Vec<u32>>,
    arity: usize,
}

impl Tuples<'_, '_> {
    fn cell(&self, place: usize, tuple: usize) -> Cell {
        let cell = self.selection.places[place].cells[tuple];
        cell.renamed(self.numbers[place][cell.name as usize])
    }

    /// Those whose condition is true, or all if they have none.
    fn that_hold(&self, tuples: Range<usize>) -> Result<Vec<usize>, Diagnostic> {
        let Some(conditions) = self.selection.places.get(self.arity) else {
            return Ok(tuples.collect());
        };
        let mut holding = vec![];
        for tuple in tuples {
            let text = conditions.value(tuple).name();
            match truth_value(&text) {
                Some(true) => holding.push(tuple),
                Some(false) => {}
                None => {
                    let place = conditions.cells[tuple].span(&self.selection.source);
                    let message = format!("{} is not true or false", quoted(&text));
                    return Err(Diagnostic::error(message).at(&place));
                }
            }
        }
        Ok(holding)
    }

    /// A trace may give an element of a sort several times. A table may not: it has a row for each.
    fn remove_repeats(&self, tuples: &mut Vec<usize>) -> Result<(), Diagnostic> {
        let element = |&tuple: &usize| self.cell(0, tuple).name;
        if tuples
            .iter()
            .map(element)
            .is_sorted_by(|one, next| one < next)
        {
            return Ok(());
        }
        let Some(repeat) = tuples.iter().copied().duplicates_by(element).next() else {
            return Ok(());
        };
        let key = self.selection.places[0].value(repeat);
        if matches!(key.kind, Kind::Cell { .. }) {
            let message = format!("an earlier row has the key {} too", quoted(&key.name()));
            return Err(Diagnostic::error(message)
                .at(&self.cell(0, repeat).span(&self.selection.source))
                .note("with `_` in place of the key, each row is an element"));
        }
        *tuples = tuples.iter().copied().unique_by(element).collect();
        Ok(())
    }
}
