//! Follows the lines of a mapping through some states, and makes a structure of each.

use super::select::{AS_RELATION, Selection, Shape};
use super::value::{Kind, Value};
use super::{Line, Mapping, quantity};
use crate::data::named::{self, Cell, Entry};
use crate::data::truth_value;
use crate::diagnostic::wording::{count, quoted};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::written::Name;
use crate::logic::{Batch, Signature, SortId, print};
use indexmap::IndexSet;
use itertools::Itertools;
use quantity::Quantity;
use rustc_hash::FxBuildHasher;
use std::borrow::Cow;
use std::sync::Arc;

/// The name of an enumeration's value, for when the bare one is taken.
pub(crate) fn qualified(sort: &str, value: &str) -> String {
    format!("{sort}_{value}")
}

/// The name of a value in a sort with no order. Programs write a column of whole numbers with gaps as `12.0`.
pub(crate) fn plain_name(value: &Value) -> Cow<'_, str> {
    let Kind::Cell(text, _) = &value.kind else {
        return value.name();
    };
    text.strip_suffix(".0")
        .filter(|whole| whole.bytes().all(|digit| digit.is_ascii_digit()))
        .unwrap_or(text)
        .into()
}

/// `states` are the places of the states of one trace, or one place for some tables.
pub(super) fn structures<'a>(
    states: &[Span],
    select: impl Fn(&Line, Shape) -> Result<Selection<'a>, Diagnostic>,
    signature: &'a Arc<Signature>,
    mapping: &'a Mapping,
) -> Result<Vec<Batch>, Vec<Diagnostic>> {
    let mut reader = Reader {
        signature,
        shown: vec![Shown::default(); signature.sorts.len()],
    };
    for (name, elements) in &mapping.lists {
        if let Some(sort) = signature.sort(&name.text) {
            reader.shown[sort.0]
                .names
                .extend(elements.iter().map(Cow::from));
        }
    }
    let mut entries: Vec<Vec<Entry>> = vec![vec![]; states.len()];
    for line in &mapping.lines {
        let blame = |error: Diagnostic| vec![error.label(&line.name.span, "read by this line")];
        for (entries, value) in entries
            .iter_mut()
            .zip(reader.line(line, states, &select).map_err(blame)?)
        {
            entries.push(Entry {
                name: line.name.clone(),
                value,
            });
        }
    }
    let mut unlisted = vec![];
    for sort in signature
        .sorts()
        .filter(|&sort| signature[sort].rigid().next().is_none())
    {
        if mapping.line(&signature[sort].name).is_none() {
            let Shown { names, quantities } = &mut reader.shown[sort.0];
            // A sort cannot be empty.
            names.extend(names.is_empty().then(|| "unseen".into()));
            let order = (0..names.len())
                .sorted_unstable_by_key(|&name| (quantities.get(name), &names[name]));
            unlisted.push((&signature[sort].name, order.collect_vec()));
        }
    }
    let names = reader
        .shown
        .into_iter()
        .map(|shown| shown.names.into_iter().collect())
        .collect_vec();
    let mut batches = vec![];
    let (mut line, mut counted) = (1, 0);
    for (state, mut entries) in states.iter().zip(entries) {
        for (sort, elements) in &unlisted {
            let cells = elements
                .iter()
                .map(|&name| Cell::new(name, state))
                .collect();
            let name = Name {
                text: sort.to_string(),
                span: state.clone(),
            };
            entries.push(Entry {
                name,
                value: named::Value::Cells(Arc::clone(&state.source), cells),
            });
        }
        line += state.source.text[counted..state.range.start]
            .matches('\n')
            .count() as u32;
        counted = state.range.start;
        named::append(&mut batches, signature, state, line, &entries, &names)?;
    }
    Ok(batches)
}

struct Reader<'a> {
    signature: &'a Signature,
    shown: Vec<Shown<'a>>,
}

/// The elements of a sort that the lines have met in any state.
#[derive(Clone, Default)]
struct Shown<'a> {
    names: IndexSet<Cow<'a, str>, FxBuildHasher>,
    /// Those of the names, in an ordered sort.
    quantities: Vec<Quantity>,
}

impl<'a> Reader<'a> {
    /// The line's entry in each state.
    fn line(
        &mut self,
        line: &Line,
        states: &[Span],
        select: impl Fn(&Line, Shape) -> Result<Selection<'a>, Diagnostic>,
    ) -> Result<Vec<named::Value>, Diagnostic> {
        let symbol = self
            .signature
            .symbol(&line.name.text)
            .map(|symbol| &self.signature[symbol]);
        let sorts = symbol
            .iter()
            .flat_map(|symbol| symbol.cell_sorts())
            .chain(self.signature.sort(&line.name.text));
        let (sorts, is_function) = (
            sorts.collect_vec(),
            symbol.is_some_and(|symbol| symbol.result().is_some()),
        );
        let Selection {
            source,
            counts,
            places,
        } = select(
            line,
            Shape {
                arity: sorts.len(),
                is_function,
            },
        )?;
        let names: Vec<_> = sorts
            .iter()
            .zip(&places)
            .map(|(&sort, it)| self.elements(sort, &it.values))
            .try_collect()?;
        let value = |place: usize, tuple: usize| {
            places[place].values[places[place].cells[tuple].name as usize]
        };
        let cell = |place: usize, tuple: usize| {
            let cell = places[place].cells[tuple];
            cell.renamed(names[place][cell.name as usize])
        };
        let (mut entries, mut next) = (vec![], 0..);
        for (state, own) in states.iter().zip(counts) {
            let mut tuples = next.by_ref().take(own).collect_vec();
            if symbol.is_none() {
                let (shown, name) = (&self.shown[sorts[0].0], |tuple: usize| {
                    cell(0, tuple).name as usize
                });
                let mut is_met = vec![false; shown.names.len()];
                let twins = tuples.extract_if(.., |&mut tuple| {
                    std::mem::replace(&mut is_met[name(tuple)], true)
                });
                if let Some(&twin) = twins
                    .collect_vec()
                    .first()
                    .filter(|&&it| matches!(value(0, it).kind, Kind::Cell(..)))
                {
                    let error = Diagnostic::error(format!(
                        "an earlier row has the key {} too",
                        quoted(&value(0, twin).name())
                    ));
                    let note = "with `_` in place of the key, each row is an element";
                    return Err(error.at(&cell(0, twin).span(&source)).note(note));
                }
                tuples.sort_by_key(|&tuple| shown.quantities.get(name(tuple)));
            }
            let (mut cells, mut members) = (Vec::with_capacity(tuples.len() * sorts.len()), 0);
            for tuple in tuples {
                if let Some(condition) = places.get(sorts.len()) {
                    let text = value(sorts.len(), tuple).name();
                    let error =
                        || Diagnostic::error(format!("{} is not true or false", quoted(&text)));
                    if !truth_value(&text)
                        .ok_or_else(|| error().at(&condition.cells[tuple].span(&source)))?
                    {
                        continue;
                    }
                }
                cells.extend((0..sorts.len()).map(|place| cell(place, tuple)));
                members += 1;
            }
            entries.push(match (&sorts[..], is_function, &cells[..]) {
                ([], ..) => named::Value::Word(Name {
                    text: (members > 0).to_string(),
                    span: state.clone(),
                }),
                ([sort], true, [cell]) => {
                    let text = self.shown[sort.0].names[cell.name as usize].to_string();
                    named::Value::Word(Name {
                        text,
                        span: cell.span(&source),
                    })
                }
                ([_], true, _) => {
                    let message =
                        format!("`{}` has {} here", line.name.text, count(members, "value"));
                    return Err(Diagnostic::error(message).at(state).note(AS_RELATION));
                }
                _ => named::Value::Cells(Arc::clone(&source), cells),
            });
        }
        Ok(entries)
    }

    /// For each value, the number of its element's name.
    fn elements(&mut self, sort: SortId, values: &[&'a Value]) -> Result<Vec<u32>, Diagnostic> {
        let declared = &self.signature[sort];
        if !declared.values.is_empty() {
            let constants = declared
                .values
                .iter()
                .map(|&value| &*self.signature[value].name)
                .collect_vec();
            let names: Vec<_> = values
                .iter()
                .map(|value| self.constant(sort, &constants, value))
                .try_collect()?;
            return Ok(names
                .into_iter()
                .map(|name| self.shown[sort.0].names.insert_full(name.into()).0 as u32)
                .collect());
        }
        let Shown {
            names,
            quantities: known,
        } = &mut self.shown[sort.0];
        if declared.order.is_none() {
            // Each line of a table has its keys, in the same order.
            let number = |(place, name)| match names.get_index(place) {
                Some(same) if *same == name => place as u32,
                _ => names.insert_full(name).0 as u32,
            };
            return Ok(values
                .iter()
                .map(|value| plain_name(value))
                .enumerate()
                .map(number)
                .collect());
        }
        let advice = format!(
            "if it stands for no value, add `except` and its text; if `{}` is text, take away its order",
            declared.name
        );
        let is_odd = || {
            values
                .iter()
                .any(|value| !quantity::is_quantity(&value.name()))
        };
        let quantities = quantity::column(values)
            .map_err(|error| if is_odd() { error.note(advice) } else { error })?;
        if let Some(place) = quantities
            .iter()
            .position(|it| declared.integers.is_some() && !it.is_integer())
        {
            let error = Diagnostic::error(format!(
                "{} is not an integer",
                quoted(&values[place].name())
            ));
            let advice = format!(
                "declare `sort {} ordered by le`, and write its atoms with `le`",
                print::name(&declared.name)
            );
            return Err(error.at(&values[place].span).note(advice));
        }
        let number = |quantity: Quantity| {
            let (number, is_new) = names.insert_full(quantity.to_string().into());
            known.extend(is_new.then_some(quantity));
            number as u32
        };
        Ok(quantities.into_iter().map(number).collect())
    }

    fn constant(
        &self,
        sort: SortId,
        constants: &[&str],
        value: &Value,
    ) -> Result<String, Diagnostic> {
        let (sort, bare) = (&self.signature[sort].name, plain_name(value));
        let long = qualified(sort, &bare);
        let found = [&*bare, &long]
            .into_iter()
            .find(|name| constants.contains(name));
        found.map(String::from).ok_or_else(|| {
            let is_taken = bare.is_empty()
                || self.signature.symbol(&bare).is_some()
                || self.signature.sort(&bare).is_some();
            let (added, declared) = (
                print::name(if is_taken { &long } else { &bare }),
                print::name(sort),
            );
            Diagnostic::error(format!("{} is not a value of `{sort}`", quoted(&bare)))
                .at(&value.span)
                .suggest(&bare, constants.iter().copied())
                .note(format!(
                    "if it is a new one, add it in the spec: sort {declared} = {{..., {added}}}"
                ))
        })
    }
}
