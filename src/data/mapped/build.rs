//! Follows the lines of a `read` item through some states, and makes a structure of each.
//!
//! A sort with no line of its own has the elements that the other lines meet in any state. A long
//! trace may meet a new name in each, so a state gets those that it mentions and only as many
//! others as a formula can tell apart.

use super::elements::Elements;
use super::entries::{self, Target};
use super::mapping::{Line, Mapping};
use super::select::{Selection, Shape};
use crate::data::named::{self, Assembler, Cell, Entry};
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::written::Name;
use crate::logic::{Batch, Signature, SortId};
use itertools::Itertools;
use std::borrow::Cow;
use std::sync::Arc;

/// Elements of an unordered sort that are in no tuple are all alike. A formula has no more
/// variables than this, so it holds with this many of them just if it holds with more.
const UNMENTIONED_ELEMENTS: usize = limits::BOUND;

/// What one line has read.
struct Read<'a> {
    line: &'a Line,
    target: Target,
    /// What the places of the cells refer to.
    source: Arc<Source>,
    cells_by_state: Vec<Vec<Cell>>,
}

/// `states` are the places of the states of one trace, or one place for some tables.
pub(super) fn structures<'a>(
    states: &[Span],
    select: impl Fn(&Line, &Shape) -> Result<Selection<'a>, Diagnostic>,
    signature: &'a Arc<Signature>,
    mapping: &'a Mapping,
) -> Result<Vec<Batch>, Vec<Diagnostic>> {
    let mut elements = listed_elements(signature, mapping);
    let mut reads = vec![];
    for line in &mapping.lines {
        let target = Target::of(line, signature);
        let selection = select(line, &target.shape(signature)).map_err(blame(line))?;
        let cells = entries::cells_by_state(&target, &selection, states, &mut elements);
        reads.push(Read {
            line,
            target,
            source: selection.source,
            cells_by_state: cells.map_err(blame(line))?,
        });
    }
    let mut open_sorts = vec![];
    for sort in signature.sorts() {
        let has_constants = signature[sort].rigid().next().is_some();
        if !has_constants && mapping.line(&signature[sort].name).is_none() {
            open_sorts.push(OpenSort::new(sort, &mut elements[sort.0]));
        }
    }
    let names = elements
        .into_iter()
        .map(|own| own.names.into_iter().collect());
    assemble(states, reads, &open_sorts, &names.collect_vec(), signature)
}

fn listed_elements<'a>(signature: &'a Arc<Signature>, mapping: &'a Mapping) -> Vec<Elements<'a>> {
    let mut elements = signature
        .sorts()
        .map(|sort| Elements::new(signature, sort))
        .collect_vec();
    for (sort, listed) in &mapping.lists {
        if let Some(sort) = signature.sort(&sort.text) {
            elements[sort.0].add_names(listed.iter().map(Cow::from).collect());
        }
    }
    elements
}

fn blame(line: &Line) -> impl Fn(Diagnostic) -> Vec<Diagnostic> {
    |error| vec![error.label(&line.name.span, "read by this line")]
}

fn assemble(
    states: &[Span],
    mut reads: Vec<Read>,
    open_sorts: &[OpenSort],
    names: &[Vec<Cow<str>>],
    signature: &Arc<Signature>,
) -> Result<Vec<Batch>, Vec<Diagnostic>> {
    let assembler = Assembler::new(signature);
    let mut batches = vec![];
    for (number, state) in states.iter().enumerate() {
        let mut entries = vec![];
        for open in open_sorts {
            let members = if states.len() == 1 {
                open.order.clone()
            } else {
                open.members_in(number, &reads)
            };
            let cells = members
                .into_iter()
                .map(|name| Cell::new(name, state))
                .collect();
            entries.push(Entry {
                name: Name {
                    text: signature[open.sort].name.clone(),
                    span: state.clone(),
                },
                value: named::Value::Cells(Arc::clone(&state.source), cells),
            });
        }
        for read in &mut reads {
            let cells = std::mem::take(&mut read.cells_by_state[number]);
            let value =
                entries::value_of_entry(read.line, &read.target, cells, state, &read.source, names);
            entries.push(Entry {
                name: read.line.name.clone(),
                value: value.map_err(blame(read.line))?,
            });
        }
        assembler.append(&mut batches, state, state.line() as u32, &entries, names)?;
    }
    Ok(batches)
}

/// A sort whose elements neither the signature nor a line gives.
struct OpenSort {
    sort: SortId,
    is_ordered: bool,
    /// The numbers of its names, from the least to the greatest.
    order: Vec<usize>,
    /// The place of each name in `order`.
    ranks: Vec<usize>,
}

impl OpenSort {
    fn new(sort: SortId, elements: &mut Elements) -> OpenSort {
        if elements.names.is_empty() {
            // A sort cannot be empty.
            elements.add_names(vec!["unseen".into()]);
        }
        let key = |&name: &usize| (elements.quantities.get(name), &elements.names[name]);
        let order = (0..elements.names.len())
            .sorted_unstable_by_key(key)
            .collect_vec();
        let mut ranks = vec![0; order.len()];
        for (rank, &name) in order.iter().enumerate() {
            ranks[name] = rank;
        }
        OpenSort {
            sort,
            is_ordered: !elements.quantities.is_empty(),
            order,
            ranks,
        }
    }

    /// The numbers of the names that a state has, in order.
    fn members_in(&self, state: usize, reads: &[Read]) -> Vec<usize> {
        if self.is_ordered || self.order.len() <= UNMENTIONED_ELEMENTS {
            return self.order.clone();
        }
        let mut ranks = vec![];
        for read in reads {
            let sorts = read.target.sorts.iter().cycle();
            for (cell, &sort) in read.cells_by_state[state].iter().zip(sorts) {
                if sort == self.sort {
                    ranks.push(self.ranks[cell.name as usize]);
                }
            }
        }
        ranks.sort_unstable();
        ranks.dedup();
        let unmentioned = (0..self.order.len()).filter(|rank| ranks.binary_search(rank).is_err());
        let kept = ranks
            .iter()
            .copied()
            .merge(unmentioned.take(UNMENTIONED_ELEMENTS));
        kept.map(|rank| self.order[rank]).collect()
    }
}
