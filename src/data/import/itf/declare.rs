//! Writes the sorts and symbols of a trace into the draft, with the lines that read them.

use super::places::Symbol;
use super::sort::{Nature, Sort};
use crate::data::import::draft::Draft;
use crate::data::import::names::is_brief;
use crate::data::import::spec_text::{declaration, strings};
use crate::diagnostic::wording::quoted;
use itertools::Itertools;

/// How many elements the comment beside a sort shows.
const SHOWN_ELEMENTS: usize = 3;

/// The names that the spec has.
pub(super) struct Declared<'s, 'a> {
    pub sorts: Vec<String>,
    pub symbols: Vec<(String, &'s Symbol<'a>)>,
}

pub(super) fn all<'s, 'a>(
    symbols: &'s [Symbol<'a>],
    sorts: &[Sort],
    draft: &mut Draft,
) -> Declared<'s, 'a> {
    let (domains, symbols): (Vec<_>, Vec<_>) = symbols.iter().partition(|symbol| symbol.is_whole());
    let mut names = vec![];
    for symbol in &symbols {
        let start = if symbol.leaf.is_domain { "has_" } else { "" };
        names.push(draft.take_name(&[format!("{start}{}", symbol.leaf.words.join("_"))]));
    }
    let mut sort_names = vec![];
    for (number, sort) in sorts.iter().enumerate() {
        let domain = domains.iter().find(|domain| domain.sorts == [number]);
        sort_names.push(declare_sort(sort, domain.copied(), draft));
    }
    for (symbol, name) in symbols.iter().zip(&names) {
        declare_symbol(symbol, name, &sort_names, draft);
    }
    Declared {
        sorts: sort_names,
        symbols: names.into_iter().zip(symbols).collect(),
    }
}

/// `domain` gives all its elements in each state.
fn declare_sort(sort: &Sort, domain: Option<&Symbol>, draft: &mut Draft) -> String {
    if sort.nature == Nature::Enumeration {
        let values = sort.values.iter().map(String::as_str).collect_vec();
        return draft.enumeration(&sort.wishes, &values).name;
    }
    let name = draft.take_name(&sort.wishes);
    if sort.nature == Nature::Integers {
        draft.sorts.push(format!("sort {name}: int"));
        return name;
    }
    let brief = sort.values.iter().filter(|value| is_brief(value));
    let mut shown = brief
        .take(SHOWN_ELEMENTS)
        .map(|value| quoted(value))
        .collect_vec();
    if shown.len() < sort.values.len() {
        shown.push("...".into());
    }
    draft
        .sorts
        .push(format!("sort {name}  // {}", shown.join(", ")));
    if let Some(domain) = domain {
        draft.read_from(&name, &domain.leaf.path, &[]);
    } else if sort.is_listed {
        draft
            .read
            .push(format!("{name} = {}", strings(&sort.values)));
    }
    name
}

fn declare_symbol(symbol: &Symbol, name: &str, sort_names: &[String], draft: &mut Draft) {
    let sorts = symbol
        .sorts
        .iter()
        .map(|&sort| sort_names[sort].as_str())
        .collect_vec();
    let (arguments, result) = sorts.split_at(symbol.arguments().len());
    draft
        .symbols
        .push(declaration(name, arguments, result.first().copied()));
    draft.read_from(name, &symbol.leaf.path, &symbol.except);
    let has_value_as_argument = arguments.len() == symbol.leaf.roles.len();
    if symbol.leaf.is_single_valued && has_value_as_argument {
        draft.single_valued(name, arguments);
    }
}
