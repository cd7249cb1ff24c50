//! Writes an imported problem as a spec. It lists the atoms only where the columns of the traces
//! differ from the default ones.

use super::problem::Problem;
use crate::data::import::spec_text::{block, declaration};
use crate::logic::print::{self, name};
use crate::logic::{Atom, Signature, SortId, SymbolId, SymbolKind, Term};
use itertools::Itertools;

pub(super) fn write(problem: &Problem, examples: String) -> String {
    let items = [
        Some("use std.default\n".into()),
        block("signature", &declarations(problem)),
        block("template", &template(problem)),
        block("columns", &conventions(problem)),
        Some(examples),
    ];
    items.into_iter().flatten().join("\n")
}

fn declarations(problem: &Problem) -> Vec<String> {
    let signature = &problem.signature;
    let mut lines = vec![];
    for run in signature
        .sorts
        .chunk_by(|one, next| one.order.is_none() && next.order.is_none())
    {
        let names = run.iter().map(|sort| name(&sort.name)).join(", ");
        lines.push(match run[0].order {
            Some(order) => format!("sort {names} ordered by {}", name(&signature[order].name)),
            None => format!("sort {names}"),
        });
    }
    let sort_name = |sort: SortId| name(&signature[sort].name);
    for symbol in declared_symbols(signature).map(|symbol| &signature[symbol]) {
        let arguments = symbol
            .arguments
            .iter()
            .copied()
            .map(sort_name)
            .collect_vec();
        let arguments = arguments.iter().map(|sort| &**sort).collect_vec();
        let result = symbol.result().map(sort_name);
        lines.push(declaration(
            &name(&symbol.name),
            &arguments,
            result.as_deref(),
        ));
    }
    let in_config = problem
        .config
        .signature
        .symbols
        .iter()
        .map(|symbol| &symbol.name);
    let unobserved = in_config
        .filter(|own| signature.symbol(own).is_none())
        .join(", ");
    if !unobserved.is_empty() {
        lines.push(format!(
            "// Left out, because the traces have no column for them: {unobserved}"
        ));
    }
    lines
}

/// An order is declared with its sort.
fn declared_symbols(signature: &Signature) -> impl Iterator<Item = SymbolId> {
    signature
        .symbols()
        .filter(|&symbol| signature[symbol].kind != SymbolKind::Order)
}

fn conventions(problem: &Problem) -> Vec<String> {
    let line = |keyword: &str, symbol: SymbolId| {
        format!("{keyword} {}", name(&problem.signature[symbol].name))
    };
    let identities = problem
        .conventions
        .identities
        .iter()
        .map(|&symbol| line("identity", symbol));
    let rings = problem
        .conventions
        .rings
        .iter()
        .map(|&symbol| line("ring", symbol));
    identities.chain(rings).collect()
}

fn template(problem: &Problem) -> Vec<String> {
    let signature = &problem.signature;
    let mut lines = vec![];
    for (sort, variables) in signature.sorts.iter().zip(&problem.config.variables) {
        let variables = variables.iter().map(|variable| name(variable)).join(", ");
        lines.push(format!("vars {variables}: {}", name(&sort.name)));
    }
    for (bound, number) in &problem.config.bounds {
        lines.push(format!("{bound} <= {number}"));
    }
    if let Some(atoms) = listed_atoms(problem) {
        lines.push(format!("atoms {}", atoms.join(", ")));
    }
    let compared = signature.sorts().filter(|&sort| is_compared(problem, sort));
    let compared = compared.map(|sort| name(&signature[sort].name)).join(", ");
    if !compared.is_empty() {
        lines.push(format!("order {compared}"));
    }
    lines
}

/// The symbols that have their default atoms, then patterns for all other atoms. `None` if the
/// default says the same.
fn listed_atoms(problem: &Problem) -> Option<Vec<String>> {
    let signature = &problem.signature;
    let (whole, lacking): (Vec<_>, Vec<_>) =
        declared_symbols(signature).partition(|&symbol| has_default_atoms(problem, symbol));
    let is_default =
        |atom: &Atom| flat_symbol(atom).is_some_and(|symbol| !lacking.contains(&symbol));
    let others = problem.atoms.iter().filter(|atom| !is_default(atom));
    let mut patterns = others.map(|atom| pattern(problem, atom)).collect_vec();
    for &identity in &problem.conventions.identities {
        patterns.extend(atoms_through(problem, identity));
    }
    if lacking.is_empty() && patterns.is_empty() {
        return None;
    }
    let symbols = whole
        .iter()
        .map(|&symbol| name(&signature[symbol].name).into_owned());
    Some(symbols.chain(patterns.into_iter().unique()).collect())
}

/// DuoAI compares the values of a one-to-one function by the order of their sort, with no column
/// for it.
fn is_compared(problem: &Problem, sort: SortId) -> bool {
    let Some(order) = problem.signature[sort].order else {
        return false;
    };
    let leads_here = |&identity: &SymbolId| problem.signature[identity].result() == Some(sort);
    problem.conventions.identities.iter().any(leads_here)
        || problem
            .atoms
            .iter()
            .any(|atom| flat_symbol(atom) == Some(order))
}

/// DuoAI takes the i-th variable of a one-to-one function's result sort for the function's value
/// at the i-th argument, at no cost in literals. These atoms say the same: `pending(idn(_), _)`
/// and `le(idn(N1), idn(N2))`.
fn atoms_through(problem: &Problem, function: SymbolId) -> Vec<String> {
    let signature = &problem.signature;
    let Some((from, to)) = signature[function].cell_sorts().collect_tuple() else {
        return vec![];
    };
    let value_at = |argument: &str| format!("{}({argument})", name(&signature[function].name));
    let mut atoms = vec![];
    for symbol in signature
        .symbols
        .iter()
        .filter(|symbol| symbol.arguments.contains(&to))
    {
        let arguments = match (symbol.kind, &problem.config.variables[from.0][..]) {
            (SymbolKind::Order, [first, second, ..]) => {
                format!("{}, {}", value_at(&name(first)), value_at(&name(second)))
            }
            (SymbolKind::Relation, _) => {
                let argument = |&sort: &SortId| {
                    if sort == to {
                        value_at("_")
                    } else {
                        "_".into()
                    }
                };
                symbol.arguments.iter().map(argument).join(", ")
            }
            _ => continue,
        };
        atoms.push(format!("{}({arguments})", name(&symbol.name)));
    }
    atoms
}

/// The symbol of `r(X, Y)` or `f(X) = Y`, where nothing is nested.
fn flat_symbol(atom: &Atom) -> Option<SymbolId> {
    match atom {
        Atom::Relation(..) | Atom::Equal([_, Term::Variable(_)]) => {
            atom.symbols().into_iter().exactly_one().ok()
        }
        _ => None,
    }
}

fn has_default_atoms(problem: &Problem, symbol: SymbolId) -> bool {
    let sorts = problem.signature[symbol].cell_sorts();
    let choices = sorts.map(|sort| problem.config.variables[sort.0].len());
    let own = problem
        .atoms
        .iter()
        .filter(|atom| flat_symbol(atom) == Some(symbol));
    problem.conventions.identities.contains(&symbol)
        || own.count() == choices.fold(1, usize::saturating_mul)
}

/// The atom with the first variables of each sort, in order, which stands for all its renamings.
fn pattern(problem: &Problem, atom: &Atom) -> String {
    let mut variables: Vec<(&str, SortId)> = vec![];
    for (sort, names) in problem.signature.sorts().zip(&problem.config.variables) {
        variables.extend(names.iter().map(|own| (own.as_str(), sort)));
    }
    let sort_of = |variable: usize| variables[variable].1;
    let used = atom.variables().into_iter().unique().collect_vec();
    let renamed = atom.rename(|variable| {
        let sort = sort_of(variable);
        let first_of_sort = variables.partition_point(|(_, own)| own.0 < sort.0);
        let earlier = used.iter().take_while(|&&other| other != variable);
        first_of_sort + earlier.filter(|&&other| sort_of(other) == sort).count()
    });
    print::atom(&problem.signature, &renamed, variables.iter().copied())
}
