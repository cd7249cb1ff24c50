//! The template as facts.

use crate::compiler::asp::{self, Statement, Term};
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::Distinct;
use crate::logic::{Atom, SymbolId, SymbolKind};
use itertools::Itertools;
use std::collections::BTreeSet;

pub const PREDICATES: [(&str, usize); 20] = [
    ("sort", 1),
    ("sort_position", 2),
    ("ordered", 1),
    ("guardable", 1),
    ("symbol", 1),
    ("declared", 3),
    ("sort_of", 2),
    ("var_position", 2),
    ("atom", 1),
    ("atom_var", 2),
    ("atom_argument", 3),
    ("atom_head", 2),
    ("atom_symbol", 2),
    ("atom_equation", 1),
    ("atom_ordering", 1),
    ("atom_plain", 1),
    ("atom_mergeable", 1),
    ("atom_swap", 4),
    ("list", 1),
    ("list_entry", 3),
];

/// The facts whose predicates are `needed`, a line for each sort, variable and atom.
pub fn template(spec: &Spec, needed: &BTreeSet<String>) -> Vec<Statement> {
    let template = &spec.template;
    let bounds = vec![
        asp::atom("slot", [Term::Interval(1, template.most_cubes())]),
        asp::atom("cube_size", [Term::Interval(1, template.largest_cube())]),
        asp::atom("most_literals", [Term::Number(template.literals)]),
        asp::atom(
            "most_wide_cubes",
            [Term::Number(template.most_wide_cubes())],
        ),
    ];
    let symbols = spec
        .signature
        .symbols()
        .map(|symbol| asp::atom("symbol", [name(spec, symbol)]))
        .collect();

    let atoms = template.atoms.iter().enumerate();
    let atoms = atoms.map(|(number, atom)| {
        (
            of_atom(spec, number),
            Some(template.show(atom, &spec.signature)),
        )
    });
    let lines = [bounds, symbols]
        .into_iter()
        .chain(of_sorts(spec))
        .chain(of_variables(spec))
        .map(|facts| (facts, None));
    let mut stated = BTreeSet::new();
    let mut statements = vec![];
    for (mut facts, remark) in lines.chain(atoms) {
        facts.retain(|fact| needed.contains(&fact.predicate));
        stated.extend(facts.iter().map(|fact| fact.predicate.clone()));
        if !facts.is_empty() {
            statements.push(Statement::Facts(facts, remark));
        }
    }
    let empty = PREDICATES
        .iter()
        .filter(|(predicate, _)| needed.contains(*predicate) && !stated.contains(*predicate));
    statements
        .extend(empty.map(|(predicate, arity)| Statement::Defined(predicate.to_string(), *arity)));
    statements
}

fn name(spec: &Spec, symbol: SymbolId) -> Term {
    Term::Text(spec.signature[symbol].name.clone())
}

fn variable(spec: &Spec, position: usize) -> Term {
    Term::Text(spec.template.variables[position].name.to_string())
}

/// A line of variables goes by the name of its sort, or by its place if the sort has had a line before.
pub fn block(spec: &Spec, line: usize) -> Term {
    let (groups, sort) = (&spec.template.groups, spec.template.groups[line].sort);
    let returns = groups[..line].iter().any(|earlier| earlier.sort == sort);
    if returns {
        Term::Number(line + 1)
    } else {
        Term::Text(spec.signature[sort].name.clone())
    }
}

/// Sorts with no variables come after those of the prefix.
fn of_sorts(spec: &Spec) -> impl Iterator<Item = Vec<asp::Atom>> {
    let sorts = spec
        .template
        .groups
        .iter()
        .map(|group| group.sort)
        .chain(spec.signature.sorts())
        .unique();
    sorts.zip(1..).map(|(sort, place)| {
        let name = || Term::Text(spec.signature[sort].name.clone());
        let guardable = spec
            .template
            .group_of(sort)
            .is_some_and(|group| group.distinct != Distinct::Off);
        let mut facts = vec![
            asp::atom("sort", [name()]),
            asp::atom("sort_position", [name(), Term::Number(place)]),
        ];
        facts.extend(
            spec.signature[sort]
                .order
                .map(|_| asp::atom("ordered", [name()])),
        );
        facts.extend(guardable.then(|| asp::atom("guardable", [name()])));
        facts
    })
}

fn of_variables(spec: &Spec) -> impl Iterator<Item = Vec<asp::Atom>> {
    spec.template
        .groups
        .iter()
        .enumerate()
        .flat_map(move |(line, group)| {
            group
                .variables
                .clone()
                .zip(1..)
                .map(move |(position, index)| {
                    let sort = || Term::Text(spec.signature[group.sort].name.clone());
                    vec![
                        asp::atom(
                            "declared",
                            [
                                variable(spec, position),
                                block(spec, line),
                                Term::Number(index),
                            ],
                        ),
                        asp::atom("sort_of", [variable(spec, position), sort()]),
                        asp::atom(
                            "var_position",
                            [variable(spec, position), Term::Number(position + 1)],
                        ),
                    ]
                })
        })
}

fn of_atom(spec: &Spec, number: usize) -> Vec<asp::Atom> {
    let (template, atom) = (&spec.template, &spec.template.atoms[number]);
    let fact = |predicate, rest: Vec<Term>| {
        asp::atom(predicate, [Term::Number(number)].into_iter().chain(rest))
    };
    let variables: Vec<usize> = atom.variables().into_iter().unique().collect();
    let symbols = atom.symbols();
    let flags = [
        ("atom", true),
        ("atom_equation", matches!(atom, Atom::Equal(_))),
        (
            "atom_ordering",
            matches!(atom, Atom::Relation(symbol, _) if spec.signature[*symbol].kind == SymbolKind::Order),
        ),
        (
            "atom_plain",
            atom.terms().iter().all(|term| term.variable().is_some()),
        ),
        ("atom_mergeable", template.mergeable[number]),
    ];
    let mut facts: Vec<_> = flags
        .into_iter()
        .filter(|(_, holds)| *holds)
        .map(|(flag, _)| fact(flag, vec![]))
        .collect();
    facts.extend(
        variables
            .iter()
            .map(|&position| fact("atom_var", vec![variable(spec, position)])),
    );
    facts.extend(
        symbols
            .first()
            .map(|&head| fact("atom_head", vec![name(spec, head)])),
    );
    facts.extend(
        symbols
            .iter()
            .unique()
            .map(|&symbol| fact("atom_symbol", vec![name(spec, symbol)])),
    );
    for (term, place) in atom.terms().iter().zip(1..) {
        facts.extend(term.variable().map(|position| {
            fact(
                "atom_argument",
                vec![Term::Number(place), variable(spec, position)],
            )
        }));
    }
    let pairs = template
        .groups
        .iter()
        .map(|group| group.sort)
        .unique()
        .flat_map(|sort| template.variables_of(sort).into_iter().array_combinations());
    for [first, second] in
        pairs.filter(|pair| pair.iter().any(|position| variables.contains(position)))
    {
        let swap = |position| {
            if position == first {
                second
            } else if position == second {
                first
            } else {
                position
            }
        };
        let image = Term::Number(template.atom_numbers[&atom.rename(swap)]);
        facts.push(fact(
            "atom_swap",
            vec![variable(spec, first), variable(spec, second), image],
        ));
    }
    facts
}
