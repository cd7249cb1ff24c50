//! Follows the lines of a mapping through some states, and makes a structure of each.

use super::value::{Kind, Value};
use super::{Line, Mapping, quantity};
use crate::base::diagnostic::Diagnostic;
use crate::base::wording::{count, quoted};
use crate::data::named::{self, Entry, Member};
use crate::data::truth_value;
use crate::logic::written::Name;
use crate::logic::{Batch, Signature, SortId, print};
use itertools::Itertools;
use quantity::Quantity;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The name of an enumeration's value, for when the bare one is taken.
pub(crate) fn qualified(sort: &str, value: &str) -> String {
    format!("{sort}_{value}")
}

/// The name of a value in a sort with no order. Programs write a column of whole numbers with gaps as `12.0`.
pub(crate) fn plain_name(value: &Value) -> Cow<'_, str> {
    let Kind::Cell(text, _) = &value.kind else { return value.name() };
    text.strip_suffix(".0").filter(|whole| whole.bytes().all(|digit| digit.is_ascii_digit())).unwrap_or(text).into()
}

/// The states are those of one trace, or the one record of some tables.
pub(super) fn structures(
    states: &[Value],
    signature: &Arc<Signature>,
    mapping: &Mapping,
) -> Result<Vec<Batch>, Vec<Diagnostic>> {
    let mut reader = Reader { signature, shown: vec![BTreeSet::new(); signature.sorts.len()] };
    for (name, elements) in &mapping.lists {
        if let Some(sort) = signature.sort(&name.text) {
            reader.shown[sort.0].extend(elements.iter().map(|element| (None, element.clone())));
        }
    }
    let mut entries: Vec<Vec<Entry>> = vec![vec![]; states.len()];
    for line in &mapping.lines {
        let blame = |error: Diagnostic| vec![error.label(&line.name.span, "read by this line")];
        for (entries, value) in entries.iter_mut().zip(reader.line(line, states).map_err(blame)?) {
            entries.push(Entry { name: line.name.clone(), value });
        }
    }
    let mut batches = vec![];
    let (mut line, mut counted) = (1, 0);
    for (state, mut entries) in states.iter().zip(entries) {
        for sort in signature.sorts().filter(|&sort| signature[sort].rigid().next().is_none()) {
            let name = |text: &str| Name { text: text.into(), span: state.span.clone() };
            if mapping.line(&signature[sort].name).is_none() {
                let mut elements =
                    reader.shown[sort.0].iter().map(|(_, text)| member(vec![name(text)], false)).collect_vec();
                // A sort cannot be empty.
                elements.extend(elements.is_empty().then(|| member(vec![name("unseen")], false)));
                entries.push(Entry { name: name(&signature[sort].name), value: named::Value::Set(elements) });
            }
        }
        line += state.span.source.text[counted..state.span.range.start].matches('\n').count() as u32;
        counted = state.span.range.start;
        named::append(&mut batches, signature, &state.span, line, &entries)?;
    }
    Ok(batches)
}

struct Reader<'a> {
    signature: &'a Signature,
    /// For each sort, the elements that the lines have met in any state, in order.
    shown: Vec<BTreeSet<(Option<Quantity>, String)>>,
}

impl Reader<'_> {
    /// The line's entry in each state.
    fn line(&mut self, line: &Line, states: &[Value]) -> Result<Vec<named::Value>, Diagnostic> {
        let symbol = self.signature.symbol(&line.name.text).map(|symbol| &self.signature[symbol]);
        let sorts = symbol.iter().flat_map(|symbol| symbol.cell_sorts()).chain(self.signature.sort(&line.name.text));
        let (sorts, is_function) = (sorts.collect_vec(), symbol.is_some_and(|symbol| symbol.result().is_some()));
        let rows = rows(line, states, sorts.len(), is_function)?;
        let column = |(place, &sort)| self.elements(sort, &rows.iter().map(|(_, row)| row[place]).collect_vec());
        let columns: Vec<Vec<_>> = sorts.iter().enumerate().map(column).try_collect()?;
        let mut order = (0..rows.len()).collect_vec();
        if symbol.is_none() {
            let element = |&row: &usize| (rows[row].0, &columns[0][row]);
            let twin = order.iter().duplicates_by(|row| element(row)).next().map(|&row| rows[row].1[0]);
            if let Some(key) = twin.filter(|twin| matches!(twin.kind, Kind::Cell(..))) {
                let error = Diagnostic::error(format!("an earlier row has the key {} too", quoted(&key.name())));
                return Err(error.at(&key.span).note("with `_` in place of the key, each row is an element"));
            }
            order = order.into_iter().unique_by(element).sorted_by_key(|&row| &columns[0][row].0).collect();
        }
        let mut members = vec![vec![]; states.len()];
        for place in order {
            let (state, row) = &rows[place];
            if let Some(condition) = row.get(sorts.len()) {
                let text = condition.name();
                let error = || Diagnostic::error(format!("{} is not true or false", quoted(&text))).at(&condition.span);
                if !truth_value(&text).ok_or_else(error)? {
                    continue;
                }
            }
            let names = columns
                .iter()
                .zip(row)
                .map(|(column, value)| Name { text: column[place].1.clone(), span: value.span.clone() });
            members[*state].push(names.collect_vec());
        }
        let entry = |(mut tuples, state): (Vec<Vec<Name>>, &Value)| match (sorts.len(), is_function) {
            (0, _) => Ok(named::Value::Word(Name { text: (!tuples.is_empty()).to_string(), span: state.span.clone() })),
            (1, true) if tuples.len() == 1 => Ok(named::Value::Word(tuples.remove(0).remove(0))),
            (1, true) => {
                let message = format!("`{}` has {} here", line.name.text, count(tuples.len(), "value"));
                Err(Diagnostic::error(message).at(&state.span).note(AS_RELATION))
            }
            _ => Ok(named::Value::Set(tuples.into_iter().map(|tuple| member(tuple, is_function)).collect())),
        };
        members.into_iter().zip(states).map(entry).collect()
    }

    /// The element that each value is, and in an ordered sort its quantity.
    fn elements(&mut self, sort: SortId, values: &[&Value]) -> Result<Vec<(Option<Quantity>, String)>, Diagnostic> {
        let declared = &self.signature[sort];
        let constants = declared.values.iter().map(|&value| &*self.signature[value].name).collect_vec();
        let elements: Vec<_> = if !constants.is_empty() {
            values
                .iter()
                .map(|value| Ok((None, self.constant(sort, &constants, value)?)))
                .collect::<Result<_, Diagnostic>>()?
        } else if declared.order.is_some() {
            let advice = format!(
                "if it stands for no value, add `except` and its text; if `{}` is text, take away its order",
                declared.name
            );
            let is_odd = values.iter().any(|value| !quantity::is_quantity(&value.name()));
            let quantities =
                quantity::column(values).map_err(|error| if is_odd { error.note(advice) } else { error })?;
            let fraction = quantities.iter().position(|quantity| !quantity.is_integer());
            if let Some(place) = fraction.filter(|_| declared.integers.is_some()) {
                let error = Diagnostic::error(format!("{} is not an integer", quoted(&values[place].name())));
                let advice = format!(
                    "declare `sort {} ordered by le`, and write its atoms with `le`",
                    print::name(&declared.name)
                );
                return Err(error.at(&values[place].span).note(advice));
            }
            quantities.into_iter().map(|quantity| (Some(quantity.clone()), quantity.to_string())).collect()
        } else {
            values.iter().map(|value| (None, plain_name(value).into())).collect()
        };
        self.shown[sort.0].extend(elements.iter().cloned());
        Ok(elements)
    }

    fn constant(&self, sort: SortId, constants: &[&str], value: &Value) -> Result<String, Diagnostic> {
        let (sort, bare) = (&self.signature[sort].name, plain_name(value));
        let long = qualified(sort, &bare);
        let found = [&*bare, &long].into_iter().find(|name| constants.contains(name));
        found.map(String::from).ok_or_else(|| {
            let is_taken =
                bare.is_empty() || self.signature.symbol(&bare).is_some() || self.signature.sort(&bare).is_some();
            let (added, declared) = (print::name(if is_taken { &long } else { &bare }), print::name(sort));
            Diagnostic::error(format!("{} is not a value of `{sort}`", quoted(&bare)))
                .at(&value.span)
                .suggest(&bare, constants.iter().copied())
                .note(format!("if it is a new one, add it in the spec: sort {declared} = {{..., {added}}}"))
        })
    }
}

const AS_RELATION: &str = "to allow that, declare it as a relation between its arguments and its value";

/// The tuples of a line that have no absent value, each with its state. One value beyond the `arity` is a condition.
fn rows<'a>(
    line: &Line,
    states: &'a [Value],
    arity: usize,
    is_function: bool,
) -> Result<Vec<(usize, Vec<&'a Value>)>, Diagnostic> {
    let mut rows = vec![];
    for (number, state) in states.iter().enumerate() {
        for row in line.path.select(state, &line.except)? {
            match row {
                Err(absent) if is_function => {
                    let error = Diagnostic::error(format!("the function `{}` has no value here", line.name.text));
                    return Err(error.at(&absent.span).note(AS_RELATION));
                }
                Err(_) => {}
                Ok(row) if row.len() == arity || row.len() == arity + 1 && !is_function => rows.push((number, row)),
                Ok(row) => {
                    let message =
                        format!("the path gives {}, and `{}` takes {arity}", count(row.len(), "value"), line.name.text);
                    return Err(Diagnostic::error(message).at(&row.last().unwrap_or(&state).span));
                }
            }
        }
    }
    Ok(rows)
}

fn member(mut tuple: Vec<Name>, is_function: bool) -> Member {
    let span = tuple[tuple.len() - 1].span.clone();
    let result = tuple.pop_if(|_| is_function);
    Member { tuple, result, span }
}
