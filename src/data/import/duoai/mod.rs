//! Turns a DuoAI problem, a config and a folder of traces, into a spec.

pub(crate) mod config;
mod spec;

use super::Import;
use crate::data::Conventions;
use crate::data::csv::{self, Header, Title};
use crate::diagnostic::wording::first_few;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::logic::{Atom, Signature, SortId, SymbolKind};
use config::Config;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

/// A config together with what its traces show.
struct Problem {
    config: Config,
    /// The symbols that the traces record.
    signature: Arc<Signature>,
    conventions: Conventions,
    /// The columns of the template-sized file, over the template's variables, sort after sort.
    atoms: Vec<Atom>,
}

/// `sources` are the traces in `folder`, each with the sizes in its name, and `examples` is the item that names them.
pub(crate) fn infer(
    config: &Arc<Source>,
    folder: &Path,
    sources: &[(Vec<usize>, Arc<Source>)],
    examples: String,
) -> Result<Import, Error> {
    let mut config = config::parse(config)?;
    let sizes = config.variables.iter().map(Vec::len).collect_vec();
    let (_, template_sized) = sources.iter().find(|(found, _)| *found == sizes).ok_or_else(|| {
        Diagnostic::error(format!("`{}` has no file `{}.csv`", folder.display(), sizes.iter().join("-")))
            .note("the atoms of the search are the columns of the file whose sizes are the template's")
    })?;
    let (signature, conventions) = observed(&config, sources.iter().map(|(_, source)| source))?;
    let mut warnings = std::mem::take(&mut config.warnings);
    let absent = config
        .instances
        .iter()
        .filter(|(sizes, _)| sources.iter().all(|(found, _)| found != sizes));
    let absent = absent.map(|(sizes, span)| {
        Diagnostic::warning(format!(
            "the traces have no file `{}.csv`",
            sizes.iter().join("-")
        ))
        .at(span)
    });
    warnings.extend(first_few(absent.collect(), "warnings"));
    let atoms = atoms(template_sized, &signature, &sizes)?;
    Ok(Import {
        spec: spec::write(
            &Problem {
                config,
                signature,
                conventions,
                atoms,
            },
            examples,
        ),
        warnings,
    })
}

/// The declared symbols that some column mentions, and the rings, which DuoAI does not declare.
fn observed<'a>(
    config: &Config,
    sources: impl Iterator<Item = &'a Arc<Source>>,
) -> Result<(Arc<Signature>, Conventions), Diagnostic> {
    let declared = &config.signature;
    let mut titles = BTreeSet::new();
    for source in sources.filter(|source| !source.text.trim().is_empty()) {
        titles.extend(csv::titles(source, declared)?);
    }
    let titles = titles
        .into_iter()
        .filter_map(|title| Title::parse(title).ok())
        .collect_vec();
    let mut signature = Signature::default();
    let mut conventions = Conventions::default();
    for sort in &declared.sorts {
        signature.add_sort(
            &sort.name,
            sort.order.map(|order| declared[order].name.as_str()),
        );
    }
    for symbol in declared
        .symbols
        .iter()
        .filter(|symbol| symbol.kind != SymbolKind::Order)
    {
        let is_identity = config.one_to_one.contains(&symbol.name);
        if is_identity || titles.iter().any(|title| title.mentions(&symbol.name)) {
            let id = signature.add_symbol(&symbol.name, symbol.arguments.clone(), symbol.kind);
            conventions.identities.extend(is_identity.then_some(id));
        }
    }
    for Title { left, .. } in titles
        .iter()
        .filter(|title| title.left.name.ends_with(".btw") && config::is_name(title.left.name))
    {
        let [first, _, _] = &left.arguments[..] else {
            continue;
        };
        let Some(sort) = sort_of_element(config, first.name) else {
            continue;
        };
        let ring = signature.symbol(left.name).unwrap_or_else(|| {
            signature.add_symbol(left.name, vec![sort; 3], SymbolKind::Relation)
        });
        if !conventions.rings.contains(&ring)
            && signature[ring].arguments == [sort; 3]
            && signature[ring].result().is_none()
        {
            conventions.rings.push(ring);
        }
    }
    Ok((Arc::new(signature), conventions))
}

/// The first variable of a sort is its abbreviation and a 1; an element is the abbreviation and any number.
fn sort_of_element(config: &Config, element: &str) -> Option<SortId> {
    let abbreviation = |sort: SortId| config.variables[sort.0][0].strip_suffix('1');
    let is_number = |text: &str| text.parse::<usize>().is_ok();
    let fits = |sort: &SortId| {
        abbreviation(*sort)
            .and_then(|stem| element.strip_prefix(stem))
            .is_some_and(is_number)
    };
    config
        .signature
        .sorts()
        .filter(fits)
        .max_by_key(|&sort| abbreviation(sort).map(str::len))
}

/// The columns of the template-sized file, with each element replaced by a variable of its sort.
fn atoms(
    source: &Arc<Source>,
    signature: &Signature,
    sizes: &[usize],
) -> Result<Vec<Atom>, Diagnostic> {
    let mut header = Header::new(signature);
    let atoms = csv::titles(source, signature)?
        .into_iter()
        .filter_map(|title| header.atom(title).ok())
        .collect_vec();
    let mut variables = vec![];
    for (index, &(sort, _)) in header.elements.iter().enumerate() {
        let number = header.elements[..index]
            .iter()
            .filter(|(earlier, _)| *earlier == sort)
            .count();
        if number == sizes[sort.0] {
            let (file, sort) = (&source.name, &signature[sort].name);
            return Err(Diagnostic::error(format!(
                "the columns of `{file}` have more elements of `{sort}` than its name says"
            )));
        }
        variables.push(sizes[..sort.0].iter().sum::<usize>() + number);
    }
    Ok(atoms
        .iter()
        .map(|atom| atom.rename(|element| variables[element]))
        .unique()
        .collect())
}
