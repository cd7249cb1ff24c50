//! Infers a spec from the traces of Quint and Apalache.

mod leaves;
mod sorts;

use super::Import;
use super::draft::{self, Draft};
use crate::data::mapped::itf;
use crate::data::mapped::value::{Kind, Value};
use crate::diagnostic::wording::{count, quoted};
use crate::diagnostic::{Diagnostic, Error, Source};
use itertools::Itertools;
use leaves::{Leaf, Role};
use sorts::{Nature, Sort, Symbol};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Templates from the richest down: variables of a sort of names and of one of integers, literals, and the most atoms
/// with which a run takes seconds.
const TEMPLATES: [(usize, usize, usize, usize); 5] = [
    (2, 2, 3, 120),
    (2, 1, 3, 120),
    (2, 1, 2, 500),
    (1, 1, 2, 600),
    (1, 1, 1, usize::MAX),
];

/// `count_atoms` tells how many atoms a spec has, if it is one.
pub(crate) fn infer(
    sources: &[Arc<Source>],
    count_atoms: &dyn Fn(&str) -> Option<usize>,
) -> Result<Import, Error> {
    let mut traces: Vec<Vec<Value>> = sources.iter().map(itf::parse).flatten_ok().try_collect()?;
    traces.retain(|states| !states.is_empty());
    let states = traces.iter().map(Vec::len).sum();
    let mut lost = vec![];
    let leaves = variables(&traces, &mut lost)?;
    let mut symbols: Vec<_> = leaves
        .into_iter()
        .map(|leaf| Symbol::new(leaf, &traces))
        .try_collect()?;
    let sorts = sorts::infer(&mut symbols, &traces);
    let mut draft = Draft::default();
    lost.iter()
        .for_each(|(path, why, span)| draft.leave_out(&path.replace('`', ""), why, span));
    let heading = format!(
        "Inferred from {} in {}. Each state is an example.",
        count(states, "state"),
        count(traces.len(), "trace")
    );
    let names = declare(&symbols, &sorts, &mut draft);
    let arguments = |sort: usize| {
        symbols
            .iter()
            .filter(move |it| !it.is_whole() && it.arguments().contains(&sort))
    };
    // A relation takes the values of an enumeration as they are.
    let is_quantified = |&sort: &usize| {
        arguments(sort).any(|it| sorts[sort].nature != Nature::Enumeration || it.is_function())
    };
    let variables = (0..sorts.len())
        .filter(is_quantified)
        .map(|sort| (sort, draft.variables(&names[sort])))
        .collect_vec();
    let ordered = sorts
        .iter()
        .positions(|sort| sort.nature == Nature::Integers);
    let orders = ordered.map(|sort| &names[sort]).join(", ");
    let spec = |&(of_names, of_integers, literals, _): &(usize, usize, usize, usize)| {
        let line = |(sort, own): &(usize, [String; 2])| {
            let used = match sorts[*sort].nature {
                Nature::Names => of_names,
                Nature::Integers => of_integers,
                Nature::Enumeration => 1,
            };
            format!("forall {}: {}", own[..used].join(", "), names[*sort])
        };
        let order = (!orders.is_empty()).then(|| format!("order {orders}"));
        let bounds = [
            "depth <= 1".into(),
            "matrix clauses".into(),
            format!("literals <= {literals}"),
        ];
        draft.text(
            &heading,
            "itf",
            &variables
                .iter()
                .map(line)
                .chain(order)
                .chain(bounds)
                .collect_vec(),
        )
    };
    let fits = |template: &&(usize, usize, usize, usize)| {
        count_atoms(&spec(template)).is_some_and(|atoms| atoms <= template.3)
    };
    let spec = spec(
        TEMPLATES
            .iter()
            .find(fits)
            .unwrap_or(&TEMPLATES[TEMPLATES.len() - 1]),
    );
    Ok(Import {
        spec,
        warnings: draft.warnings,
    })
}

fn variables(traces: &[Vec<Value>], lost: &mut leaves::Lost) -> Result<Vec<Leaf>, Diagnostic> {
    let mut variables: BTreeMap<&str, Vec<&Value>> = BTreeMap::new();
    for state in traces.iter().flatten() {
        let Kind::Record(fields) = &state.kind else {
            continue;
        };
        fields
            .iter()
            .for_each(|(name, value)| variables.entry(name).or_default().push(value));
    }
    let states = traces.iter().map(Vec::len).sum();
    if states == 0 {
        return Err(Diagnostic::error("the traces have no state"));
    }
    let mut found = vec![];
    for (name, values) in variables {
        let place = Leaf::default().field(name);
        found.extend(match name {
            _ if name.starts_with("mbt::") => {
                leaves::lose(&place, &values, "it describes a step, not the state", lost)
            }
            _ if values.len() < states => {
                leaves::lose(&place, &values, "some traces lack it", lost)
            }
            _ if name.is_empty() || name.contains(char::is_control) => {
                return Err(Diagnostic::error(format!(
                    "a spec cannot hold the name {}",
                    quoted(name)
                ))
                .at(&values[0].span));
            }
            _ => leaves::leaves(place, &values, lost),
        });
    }
    Ok(found)
}

/// Returns the names of the sorts.
fn declare(symbols: &[Symbol], sorts: &[Sort], draft: &mut Draft) -> Vec<String> {
    let (domains, symbols): (Vec<_>, Vec<_>) = symbols.iter().partition(|symbol| symbol.is_whole());
    let wish = |leaf: &Leaf| {
        format!(
            "{}{}",
            if leaf.is_domain { "has_" } else { "" },
            leaf.words.join("_")
        )
    };
    let names = symbols
        .iter()
        .map(|symbol| draft.claim(&[&wish(&symbol.leaf)]))
        .collect_vec();
    let sort_names = sorts
        .iter()
        .map(|sort| draft.claim(&sort.wishes.iter().map(String::as_str).collect_vec()))
        .collect_vec();

    for (number, (sort, name)) in sorts.iter().zip(&sort_names).enumerate() {
        match sort.nature {
            Nature::Enumeration => drop(draft.enumeration(name, &sort.values)),
            Nature::Integers => draft.sorts.push(format!("sort {name}: int")),
            Nature::Names => {
                let shown = sort
                    .values
                    .iter()
                    .filter(|value| draft::is_writable(value))
                    .take(3)
                    .map(|value| quoted(value))
                    .collect_vec();
                let more = (sort.values.len() > shown.len()).then(|| "...".into());
                draft.sorts.push(format!(
                    "sort {name}  // {}",
                    shown.into_iter().chain(more).format(", ")
                ));
                if let Some(domain) = domains.iter().find(|domain| domain.sorts == [number]) {
                    draft.source(name, &domain.leaf.path, &[]);
                } else if sort.is_listed {
                    draft.read.push(format!(
                        "{name} = {}",
                        sort.values
                            .iter()
                            .map(|value| draft::string(value))
                            .format(", ")
                    ));
                }
            }
        }
    }
    for (symbol, name) in symbols.iter().zip(&names) {
        let arguments = symbol
            .arguments()
            .iter()
            .map(|&sort| sort_names[sort].as_str())
            .collect_vec();
        let result = symbol
            .sorts
            .get(arguments.len())
            .map(|&sort| sort_names[sort].as_str());
        draft
            .symbols
            .push(draft::declaration(name, &arguments, result));
        draft.source(name, &symbol.leaf.path, &symbol.except);
        if symbol.leaf.is_single && result.is_none() && arguments.len() == symbol.leaf.roles.len() {
            draft.single_valued(name, &arguments);
        }
    }
    sort_names
}

impl Symbol<'_> {
    /// Whether it gives all the elements of its sorts, and so says nothing.
    fn is_whole(&self) -> bool {
        self.leaf.is_domain && self.is_total
    }

    fn is_function(&self) -> bool {
        self.is_total
            && self.leaf.roles.get(self.sorts.len().wrapping_sub(1)) == Some(&Role::Result)
    }

    fn arguments(&self) -> &[usize] {
        &self.sorts[..self.sorts.len() - usize::from(self.is_function())]
    }
}
