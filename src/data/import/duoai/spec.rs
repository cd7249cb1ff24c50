//! Writes an imported problem as a spec.

use super::Problem;
use crate::data::import::draft::{block, declaration};
use crate::logic::print::{self, name};
use crate::logic::{Atom, SortId, Symbol, SymbolId, SymbolKind, Term};
use itertools::Itertools;

pub(super) fn write(problem: &Problem, examples: String) -> String {
    let Problem {
        signature,
        conventions,
        ..
    } = problem;
    let identities = conventions
        .identities
        .iter()
        .map(|&symbol| format!("identity {}", name(&signature[symbol].name)));
    let rings = conventions
        .rings
        .iter()
        .map(|&symbol| format!("ring {}", name(&signature[symbol].name)));
    let items = [
        Some("use std.default\n".into()),
        block("signature", &declarations(problem)),
        block("template", &template(problem)),
        block("columns", &identities.chain(rings).collect_vec()),
        Some(examples),
    ];
    items.into_iter().flatten().join("\n")
}

fn declarations(
    Problem {
        signature, config, ..
    }: &Problem,
) -> Vec<String> {
    let mut lines = vec![];
    for run in signature
        .sorts
        .chunk_by(|a, b| a.order.is_none() && b.order.is_none())
    {
        let order = run[0]
            .order
            .map(|order| format!(" ordered by {}", name(&signature[order].name)));
        lines.push(format!(
            "sort {}{}",
            run.iter().map(|sort| name(&sort.name)).join(", "),
            order.unwrap_or_default()
        ));
    }
    for symbol in signature
        .symbols
        .iter()
        .filter(|symbol| symbol.kind != SymbolKind::Order)
    {
        let sort = |sort: SortId| name(&signature[sort].name);
        let arguments = symbol.arguments.iter().copied().map(sort).collect_vec();
        let arguments = arguments.iter().map(|sort| &**sort).collect_vec();
        lines.push(declaration(
            &name(&symbol.name),
            &arguments,
            symbol.result().map(sort).as_deref(),
        ));
    }
    let unobserved = config
        .signature
        .symbols
        .iter()
        .filter(|symbol| signature.symbol(&symbol.name).is_none());
    let unobserved = unobserved.map(|symbol| &symbol.name).join(", ");
    if !unobserved.is_empty() {
        lines.push(format!(
            "// Left out, because the traces have no column for them: {unobserved}"
        ));
    }
    lines
}

fn template(problem: &Problem) -> Vec<String> {
    let Problem {
        signature,
        config,
        conventions,
        ..
    } = problem;
    let variables = |sort: SortId| {
        config.variables[sort.0]
            .iter()
            .map(|variable| name(variable))
            .join(", ")
    };
    let mut lines = signature
        .sorts()
        .map(|sort| format!("vars {}: {}", variables(sort), name(&signature[sort].name)))
        .collect_vec();
    lines.extend(
        config
            .bounds
            .iter()
            .map(|(bound, number)| format!("{bound} <= {number}")),
    );

    let (whole, lacking): (Vec<_>, Vec<_>) = signature
        .symbols()
        .filter(|&symbol| signature[symbol].kind != SymbolKind::Order)
        .partition(|&symbol| has_default_atoms(problem, symbol));
    let is_covered =
        |atom: &Atom| flat_symbol(atom).is_some_and(|symbol| !lacking.contains(&symbol));
    let patterns = problem
        .atoms
        .iter()
        .filter(|atom| !is_covered(atom))
        .map(|atom| pattern(problem, atom));
    let composed = conventions
        .identities
        .iter()
        .flat_map(|&identity| through(problem, identity));
    let patterns = patterns.chain(composed).unique().collect_vec();
    if !lacking.is_empty() || !patterns.is_empty() {
        let symbols = whole
            .iter()
            .map(|&symbol| name(&signature[symbol].name).into_owned());
        lines.push(format!("atoms {}", symbols.chain(patterns).join(", ")));
    }

    // DuoAI compares the values of a one-to-one function by the order of their sort, with no column for it.
    let is_compared = |&sort: &SortId| {
        let Some(order) = signature[sort].order else {
            return false;
        };
        conventions
            .identities
            .iter()
            .any(|&identity| signature[identity].result() == Some(sort))
            || problem
                .atoms
                .iter()
                .any(|atom| flat_symbol(atom) == Some(order))
    };
    let compared = signature
        .sorts()
        .filter(is_compared)
        .map(|sort| name(&signature[sort].name))
        .join(", ");
    if !compared.is_empty() {
        lines.push(format!("order {compared}"));
    }
    lines
}

/// DuoAI takes the i-th variable of a one-to-one function's result sort for the function's value at the i-th
/// argument, at no cost in literals. These atoms say the same: `pending(idn(_), _)`, `le(idn(N1), idn(N2))`.
fn through(
    Problem {
        signature, config, ..
    }: &Problem,
    function: SymbolId,
) -> Vec<String> {
    let Some((from, to)) = signature[function].cell_sorts().collect_tuple() else {
        return vec![];
    };
    let value = |argument: &str| format!("{}({argument})", name(&signature[function].name));
    let takers = signature
        .symbols
        .iter()
        .filter(|symbol| symbol.arguments.contains(&to));
    let pattern = |symbol: &Symbol| {
        let arguments = match symbol.kind {
            SymbolKind::Order => config.variables[from.0]
                .get(..2)?
                .iter()
                .map(|variable| value(&name(variable)))
                .join(", "),
            SymbolKind::Relation => symbol
                .arguments
                .iter()
                .map(|&sort| if sort == to { value("_") } else { "_".into() })
                .join(", "),
            SymbolKind::Function(_) => return None,
        };
        Some(format!("{}({arguments})", name(&symbol.name)))
    };
    takers.filter_map(pattern).collect()
}

/// The symbol of `r(X, Y)` or `f(X) = Y`, where nothing is nested.
fn flat_symbol(atom: &Atom) -> Option<SymbolId> {
    let symbol = atom.symbols().into_iter().exactly_one().ok()?;
    matches!(
        atom,
        Atom::Relation(..) | Atom::Equal([_, Term::Variable(_)])
    )
    .then_some(symbol)
}

fn has_default_atoms(problem: &Problem, symbol: SymbolId) -> bool {
    let all = problem.signature[symbol]
        .cell_sorts()
        .map(|sort| problem.config.variables[sort.0].len())
        .fold(1, usize::saturating_mul);
    problem.conventions.identities.contains(&symbol)
        || problem
            .atoms
            .iter()
            .filter(|atom| flat_symbol(atom) == Some(symbol))
            .count()
            == all
}

/// The atom with the first variables of each sort, in order, which stands for all its renamings.
fn pattern(problem: &Problem, atom: &Atom) -> String {
    let variables = &problem.config.variables;
    let sorts = variables
        .iter()
        .enumerate()
        .flat_map(|(sort, names)| names.iter().map(move |_| sort))
        .collect_vec();
    let used = atom.variables().into_iter().unique().collect_vec();
    let rank = |variable: usize| {
        used.iter()
            .take_while(|&&other| other != variable)
            .filter(|&&other| sorts[other] == sorts[variable])
            .count()
    };
    let renamed = atom
        .rename(|variable| sorts.partition_point(|&sort| sort < sorts[variable]) + rank(variable));
    print::atom(
        &problem.signature,
        &renamed,
        variables
            .iter()
            .flatten()
            .map(String::as_str)
            .zip(sorts.iter().copied().map(SortId)),
    )
}
