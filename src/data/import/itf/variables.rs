//! The variables of the model that all traces have, each by one name in all of them.
//!
//! Quint puts modules before a name. A variable keeps as few of them as tell it from the others in
//! every trace: `main::A::v` is `v`, or `A::v` if some trace also has `main::B::v`.

use crate::data::import::draft::Draft;
use crate::data::import::names::is_writable;
use crate::data::mapped::itf::{Trace, origin_in_tool};
use crate::data::mapped::value::{Kind, Value};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::quoted;
use itertools::Itertools;
use std::collections::BTreeSet;

pub(super) struct Variable<'a> {
    pub name: &'a str,
    /// In each state of each trace.
    pub values: Vec<Vec<&'a Value>>,
}

/// In the order of their names. The draft is told what is left out.
pub(super) fn of<'a>(
    traces: &'a [Trace],
    draft: &mut Draft,
) -> Result<Vec<Variable<'a>>, Diagnostic> {
    let kinds = traces
        .iter()
        .unique_by(|trace| &trace.variables)
        .collect_vec();
    let full_names = kinds.iter().flat_map(|trace| &trace.variables);
    let names: BTreeSet<&str> = full_names.map(|name| shortest_name(name, &kinds)).collect();
    let mut variables = vec![];
    for name in names {
        let values = traces
            .iter()
            .filter_map(|trace| values_in(trace, name))
            .collect_vec();
        let place = &values[0][0].span;
        if let Some(origin) = origin_in_tool(name) {
            draft.leave_out(name, origin, place);
        } else if let Some(lacking) = traces.iter().find(|trace| trace.variable(name).is_none()) {
            let file = quoted(&lacking.states[0].span.source.name);
            draft.leave_out(name, &format!("a trace in {file} lacks it"), place);
        } else if name.is_empty() || !is_writable(name) {
            let message = format!("a spec cannot hold the name {}", quoted(name));
            return Err(Diagnostic::error(message).at(place));
        } else {
            variables.push(Variable { name, values });
        }
    }
    Ok(variables)
}

fn shortest_name<'a>(full: &'a str, traces: &[&Trace]) -> &'a str {
    if origin_in_tool(full).is_some() {
        return full;
    }
    let is_clear = |name: &&str| {
        traces.iter().all(|trace| {
            let exact = trace.variables.iter().filter(|own| ***own == **name);
            exact.count() + trace.ending_in(name).count() <= 1
        })
    };
    let mut endings = full
        .rmatch_indices("::")
        .map(|(start, mark)| &full[start + mark.len()..]);
    endings.find(is_clear).unwrap_or(full)
}

fn values_in<'a>(trace: &'a Trace, name: &str) -> Option<Vec<&'a Value>> {
    let place = trace.variable(name)?;
    let value = |state: &'a Value| match &state.kind {
        Kind::Record(fields) => Some(&fields[place].1),
        _ => None,
    };
    trace.states.iter().map(value).collect()
}
