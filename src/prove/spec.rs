//! States a protocol's symbols, views and axioms in the `.force` language.

use super::Protocol;
use super::template::Template;
use crate::logic::print::{self, Names};
use crate::logic::{
    Expr, Format, Quantifier, Signature, SortId, Symbol, SymbolId, SymbolKind, normal,
};
use itertools::Itertools;
use std::collections::BTreeSet;

/// The spec of a template with atoms over these symbols. The signature is the protocol's, perhaps with more views.
pub fn write(
    protocol: &Protocol,
    signature: &Signature,
    template: &Template,
    atoms: &[SymbolId],
) -> String {
    let names = Names::given(signature, Format::Text, |_, name| print::name(name).into());
    let can_state = |formula: &Expr| normal::normalise(formula, &[], signature).is_some();
    let is_defined = |symbol: SymbolId| {
        let is_view = !protocol.system.is_declared(symbol) && !protocol.is_order(symbol);
        let body = signature[symbol].definition.as_ref().filter(|_| is_view);
        let closed =
            |body: Expr| Expr::quantified(Quantifier::Forall, signature[symbol].parameters(), body);
        body.is_some_and(|body| {
            can_state(&closed(body.clone())) && can_state(&closed(body.clone().negated()))
        })
    };
    let mut symbols: BTreeSet<SymbolId> = atoms.iter().copied().collect();
    let defined = signature.closure(atoms.iter().copied(), |it| !is_defined(it));
    symbols.extend(
        defined
            .iter()
            .flat_map(|&view| &signature[view].definition)
            .flat_map(Expr::symbols),
    );
    let bound = defined
        .iter()
        .flat_map(|&view| &signature[view].definition)
        .flat_map(Expr::bound_variables);
    let others = symbols
        .iter()
        .flat_map(|&it| signature[it].cell_sorts())
        .chain(bound.map(|it| it.sort));
    let sorts = template.sorts().chain(others).unique().collect_vec();

    let mut declarations = vec![];
    let mut items = vec![];
    for &sort in &sorts {
        let order = protocol
            .at_most
            .get(&sort)
            .map(|&order| format!(" ordered by {}", names.symbol(order)));
        declarations.push(format!(
            "sort {}{}",
            names.sort(sort),
            order.unwrap_or_default()
        ));
    }
    for order in protocol
        .system
        .orders
        .iter()
        .filter(|order| order.strict && symbols.contains(&order.relation))
    {
        let (strict, sort, weak) = (
            names.symbol(order.relation),
            names.sort(order.sort),
            names.symbol(protocol.at_most[&order.sort]),
        );
        let [low, high] = &names.variables(["Low", "High"])[..] else {
            continue;
        };
        items.push(format!(
            "define {strict}({low}: {sort}, {high}: {sort}) = ~{weak}({high}, {low})"
        ));
    }
    for &symbol in symbols.iter().filter(|&&symbol| !protocol.is_order(symbol)) {
        match names.definition(symbol).filter(|_| is_defined(symbol)) {
            Some((parameters, body)) => items.push(format!(
                "define {}({}) = {body}",
                names.symbol(symbol),
                parameters.replace(':', ": ")
            )),
            None => declarations.push(names.declaration(symbol)),
        }
    }
    let is_stated = |axiom: &Expr| {
        axiom.symbols().all(|it| symbols.contains(&it))
            && !axiom.symbols().all(|it| protocol.is_order(it))
            && axiom.bound_variables().all(|it| sorts.contains(&it.sort))
            && can_state(axiom)
    };
    let axioms = protocol
        .system
        .axioms
        .iter()
        .flat_map(|axiom| axiom.formula.conjuncts())
        .filter(is_stated);
    items.extend(axioms.map(|axiom| format!("axiom {}", names.expr(&axiom))));

    let mut lines = template_lines(protocol, &names, template, atoms);
    if symbols.len() > atoms.len() {
        lines.push(format!(
            "atoms {}",
            atoms.iter().map(|&symbol| names.symbol(symbol)).join(", ")
        ));
    }
    let library = if template.existentials == 0 {
        "universal_lemmas"
    } else {
        "existential_lemmas"
    };
    let block = |word: &str, lines: Vec<String>| format!("{word} {{\n  {}\n}}", lines.join("\n  "));
    let parts = [
        format!("use std.{library}"),
        block("signature", declarations),
        items.join("\n"),
        block("template", lines),
    ];
    parts.iter().filter(|part| !part.is_empty()).join("\n\n") + "\n"
}

fn template_lines(
    protocol: &Protocol,
    names: &Names,
    template: &Template,
    atoms: &[SymbolId],
) -> Vec<String> {
    let (signature, name) = (names.signature, |sort: SortId| names.sort(sort));
    let mut lines = vec![];
    for sort in template.sorts() {
        let stem = print::variable_stem(signature, sort);
        let own = (1..=template.variables[sort.0])
            .map(|number| format!("{stem}{number}"))
            .collect_vec();
        lines.push(format!(
            "vars {}: {}",
            names.variables(own.iter().map(String::as_str)).join(", "),
            name(sort)
        ));
    }
    lines.push(format!("literals <= {}", template.literals));
    lines.extend(
        (template.existentials > 0).then(|| format!("exists <= {}", template.existentials)),
    );
    lines.extend((template.depth > 0).then(|| format!("depth <= {}", template.depth)));
    // The guard already tells leading variables apart and orders them.
    let has_terms = |sort: &SortId| {
        template.depth > 0
            && atoms
                .iter()
                .any(|&it| signature[it].result() == Some(*sort))
    };
    let has_free_pair = |sort: &SortId| template.existentials > 0 && template.variables[sort.0] > 1;
    let is_ordered = |sort: &SortId| protocol.at_most.contains_key(sort);
    let equality = template
        .sorts()
        .filter(|sort| has_free_pair(sort) && !is_ordered(sort))
        .map(name)
        .join(", ");
    let order = signature
        .sorts()
        .filter(|it| is_ordered(it) && (has_terms(it) || has_free_pair(it)))
        .map(name)
        .join(", ");
    lines.extend((!equality.is_empty()).then(|| format!("equality {equality}")));
    lines.extend((!order.is_empty()).then(|| format!("order {order}")));
    lines
}

/// A spec whose space entails these lemmas. Each is a clause, once its quantified parts have names.
pub fn of_lemmas(protocol: &Protocol, lemmas: &[Expr]) -> String {
    let (mut signature, mut template) = (protocol.signature().clone(), Template::least(protocol));
    let mut atoms = BTreeSet::new();
    for lemma in lemmas {
        let (variables, body) = match lemma {
            Expr::Quantified(Quantifier::Forall, variables, body) => (&variables[..], &**body),
            other => (&[][..], other),
        };
        for (sort, count) in variables.iter().counts_by(|variable| variable.sort) {
            template.variables[sort.0] = template.variables[sort.0].max(count);
        }
        let is_guard = |part: &&Expr| {
            let is_plain =
                |it: &Expr| !matches!(it, Expr::Apply(symbol, _) if !protocol.is_order(*symbol));
            !part.is_quantified() && part.parts().all(is_plain)
        };
        template.literals = template.literals.max(
            body.disjunction()
                .iter()
                .filter(|part| !is_guard(part))
                .count(),
        );
        for part in body.disjunction() {
            if part.is_quantified() {
                let parameters = part.free_variables();
                let (arguments, definition) = (
                    parameters.iter().map(|it| it.sort).collect(),
                    Some(part.over(&parameters)),
                );
                if !atoms
                    .iter()
                    .any(|&it: &SymbolId| signature[it].definition == definition)
                {
                    let name = signature.fresh_name("lemma_part");
                    atoms.insert(signature.add(Symbol {
                        name,
                        arguments,
                        kind: SymbolKind::Relation,
                        definition,
                    }));
                }
            } else if let Some(atom) = normal::atom(if let Expr::Not(inner) = part {
                inner
            } else {
                part
            }) {
                atoms.extend(
                    atom.symbols()
                        .into_iter()
                        .filter(|&it| !protocol.is_order(it)),
                );
                let depths = atom
                    .terms()
                    .iter()
                    .map(|term| term.depth())
                    .sorted()
                    .collect_vec();
                let is_flat = matches!(atom, crate::logic::Atom::Equal(_)) && depths == [0, 1];
                template.depth = template.depth.max(if is_flat {
                    0
                } else {
                    depths.last().copied().unwrap_or(0)
                });
            }
        }
    }
    atoms.extend(template.observed(protocol));
    write(
        protocol,
        &signature,
        &template,
        &atoms.into_iter().collect_vec(),
    )
}
