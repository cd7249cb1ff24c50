//! A DuoAI config together with what the headers of its traces show: which symbols are recorded,
//! and which atoms the search has.

use super::config::Config;
use super::lines::is_name;
use crate::data::conventions::Conventions;
use crate::data::csv::{self, AtomReader, Title};
use crate::diagnostic::{Diagnostic, Source};
use crate::logic::{Atom, Signature, SortId, SymbolId, SymbolKind};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::Arc;

pub(super) struct Problem {
    pub config: Config,
    /// The symbols that the traces record.
    pub signature: Arc<Signature>,
    pub conventions: Conventions,
    /// The columns of the template-sized file, over the template's variables, sort after sort.
    pub atoms: Vec<Atom>,
}

impl Problem {
    pub fn new(
        config: Config,
        traces: &[&Arc<Source>],
        template_sized: &Arc<Source>,
    ) -> Result<Problem, Diagnostic> {
        let mut titles = BTreeSet::new();
        for source in traces
            .iter()
            .filter(|source| !source.text.trim().is_empty())
        {
            titles.extend(csv::titles(source, &config.signature)?);
        }
        let titles = titles
            .into_iter()
            .filter_map(|title| Title::parse(title).ok())
            .collect_vec();
        let mut signature = recorded(&config, &titles);
        let rings = add_rings(&mut signature, &config, &titles);
        let is_identity = |&symbol: &SymbolId| config.one_to_one.contains(&signature[symbol].name);
        let conventions = Conventions {
            identities: signature.symbols().filter(is_identity).collect(),
            rings,
            mapping: None,
        };
        Ok(Problem {
            atoms: atoms(template_sized, &signature, &config.template_sizes())?,
            config,
            signature: Arc::new(signature),
            conventions,
        })
    }
}

/// The declared sorts, and the symbols that some column mentions or that need none.
fn recorded(config: &Config, titles: &[Title]) -> Signature {
    let declared = &config.signature;
    let mut signature = Signature::default();
    for sort in &declared.sorts {
        let order = sort.order.map(|order| declared[order].name.as_str());
        signature.add_sort(&sort.name, order);
    }
    for symbol in &declared.symbols {
        let is_recorded = config.one_to_one.contains(&symbol.name)
            || titles.iter().any(|title| title.mentions(&symbol.name));
        if is_recorded && symbol.kind != SymbolKind::Order {
            signature.add_symbol(&symbol.name, symbol.arguments.clone(), symbol.kind);
        }
    }
    signature
}

/// Finds the relations such as `ring.btw`, which DuoAI does not declare.
fn add_rings(signature: &mut Signature, config: &Config, titles: &[Title]) -> Vec<SymbolId> {
    let mut rings = vec![];
    for Title { left, .. } in titles {
        if left.name.ends_with(".btw")
            && is_name(left.name)
            && let [first, _, _] = &left.arguments[..]
            && let Some(sort) = sort_of_element(config, first.name)
        {
            let ring = match signature.symbol(left.name) {
                Some(known) => known,
                None => signature.add_symbol(left.name, vec![sort; 3], SymbolKind::Relation),
            };
            let is_ternary =
                signature[ring].arguments == [sort; 3] && signature[ring].result().is_none();
            if is_ternary && !rings.contains(&ring) {
                rings.push(ring);
            }
        }
    }
    rings
}

/// The first variable of a sort is its abbreviation and a 1. An element is the abbreviation and
/// any number.
fn sort_of_element(config: &Config, element: &str) -> Option<SortId> {
    let abbreviation = |sort: SortId| config.variables[sort.0][0].strip_suffix('1');
    let fits = |&sort: &SortId| {
        let number = abbreviation(sort).and_then(|stem| element.strip_prefix(stem));
        number.is_some_and(|number| number.parse::<usize>().is_ok())
    };
    let fitting = config.signature.sorts().filter(fits);
    fitting.max_by_key(|&sort| abbreviation(sort).map(str::len))
}

/// The columns of the template-sized file, with each element replaced by a variable of its sort.
fn atoms(
    source: &Arc<Source>,
    signature: &Signature,
    sizes: &[usize],
) -> Result<Vec<Atom>, Diagnostic> {
    let mut reader = AtomReader::new(signature);
    let titles = csv::titles(source, signature)?;
    let atoms = titles
        .into_iter()
        .filter_map(|title| reader.atom(title).ok())
        .collect_vec();
    let mut met = vec![0; sizes.len()];
    let mut variables = vec![];
    for element in &reader.elements {
        let sort = element.sort;
        if met[sort.0] == sizes[sort.0] {
            return Err(Diagnostic::error(format!(
                "the columns of `{}` have more elements of `{}` than its name says",
                source.name, signature[sort].name
            )));
        }
        variables.push(sizes[..sort.0].iter().sum::<usize>() + met[sort.0]);
        met[sort.0] += 1;
    }
    let renamed = atoms
        .iter()
        .map(|atom| atom.rename(|element| variables[element]));
    Ok(renamed.unique().collect())
}
