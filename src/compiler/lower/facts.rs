//! The template as facts: a line for each sort, variable and atom.
//!
//! Sorts, symbols and variables are strings, and an atom is its number. The atom `vote(N1, V1)` is
//!
//! ```text
//! atom(3). atom_plain(3). atom_var(3, "N1"). atom_var(3, "V1"). atom_head(3, "vote"). ...
//! ```

use super::terms;
use crate::compiler::asp::read::Predicate;
use crate::compiler::asp::{self, Statement, Term, atom};
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::Distinct;
use crate::logic::{Atom, SortId, SymbolId, SymbolKind};
use itertools::Itertools;
use std::collections::BTreeSet;

/// The predicates that can be left without a fact, and must then be declared.
pub const PREDICATES: &[Predicate] = &[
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

/// The facts whose predicates are `needed`.
pub fn template(spec: &Spec, needed: &BTreeSet<String>) -> Vec<Statement> {
    let template = &spec.template;
    let mut statements = vec![];
    let mut unstated = needed.clone();
    let mut add_line = |mut facts: Vec<asp::Atom>, remark: Option<String>| {
        facts.retain(|fact| needed.contains(&fact.predicate));
        for fact in &facts {
            unstated.remove(&fact.predicate);
        }
        if !facts.is_empty() {
            statements.push(Statement::Facts(facts, remark));
        }
    };
    add_line(of_bounds(spec), None);
    add_line(of_symbols(spec), None);
    // Sorts with no variables come after those of the prefix.
    let sorts = template.groups.iter().map(|group| group.sort);
    for (sort, position) in sorts.chain(spec.signature.sorts()).unique().zip(1..) {
        add_line(of_sort(spec, sort, position), None);
    }
    for variable in 0..template.variables.len() {
        add_line(of_variable(spec, variable), None);
    }
    let peers = peers(spec);
    for (number, own) in template.atoms.iter().enumerate() {
        let mut facts = of_atom(spec, number);
        facts.extend(swaps(spec, number, &peers));
        add_line(facts, Some(template.show(own, &spec.signature)));
    }
    let is_needed = |(predicate, _): &Predicate| needed.contains(*predicate);
    if terms::PREDICATES.iter().any(is_needed) {
        for facts in terms::facts(spec) {
            add_line(facts, None);
        }
    }
    for &(predicate, arity) in PREDICATES.iter().chain(terms::PREDICATES) {
        if unstated.contains(predicate) {
            statements.push(Statement::Defined(predicate.into(), arity));
        }
    }
    statements
}

/// A line of variables goes by the name of its sort, or by its place if the sort had a line before.
pub fn block_name(spec: &Spec, line: usize) -> Term {
    let groups = &spec.template.groups;
    let sort = groups[line].sort;
    if groups[..line].iter().any(|earlier| earlier.sort == sort) {
        Term::Number(line + 1)
    } else {
        sort_name(spec, sort)
    }
}

fn sort_name(spec: &Spec, sort: SortId) -> Term {
    Term::Text(spec.signature[sort].name.clone())
}

fn symbol_name(spec: &Spec, symbol: SymbolId) -> Term {
    Term::Text(spec.signature[symbol].name.clone())
}

fn variable_name(spec: &Spec, variable: usize) -> Term {
    Term::Text(spec.template.variables[variable].name.to_string())
}

fn of_bounds(spec: &Spec) -> Vec<asp::Atom> {
    let template = &spec.template;
    let most_wide_cubes = Term::Number(template.most_wide_cubes());
    vec![
        atom("slot", [Term::interval(1, template.most_cubes())]),
        atom("cube_size", [Term::interval(1, template.largest_cube())]),
        atom("most_literals", [Term::Number(template.literals)]),
        atom("most_wide_cubes", [most_wide_cubes]),
    ]
}

fn of_symbols(spec: &Spec) -> Vec<asp::Atom> {
    let fact = |symbol| atom("symbol", [symbol_name(spec, symbol)]);
    spec.signature.symbols().map(fact).collect()
}

fn of_sort(spec: &Spec, sort: SortId, position: usize) -> Vec<asp::Atom> {
    let name = || sort_name(spec, sort);
    let mut facts = vec![
        atom("sort", [name()]),
        atom("sort_position", [name(), Term::Number(position)]),
    ];
    if spec.signature[sort].order.is_some() {
        facts.push(atom("ordered", [name()]));
    }
    let group = spec.template.group_of(sort);
    if group.is_some_and(|group| group.distinct != Distinct::Off) {
        facts.push(atom("guardable", [name()]));
    }
    facts
}

fn of_variable(spec: &Spec, variable: usize) -> Vec<asp::Atom> {
    let line = spec.template.line_of(variable);
    let group = &spec.template.groups[line];
    let name = || variable_name(spec, variable);
    let index = Term::Number(variable - group.variables.start + 1);
    vec![
        atom("declared", [name(), block_name(spec, line), index]),
        atom("sort_of", [name(), sort_name(spec, group.sort)]),
        atom("var_position", [name(), Term::Number(variable + 1)]),
    ]
}

fn of_atom(spec: &Spec, number: usize) -> Vec<asp::Atom> {
    let own = &spec.template.atoms[number];
    let mut facts = vec![];
    let mut state = |predicate: &str, rest: &[Term]| {
        facts.push(atom(predicate, [&[Term::Number(number)], rest].concat()));
    };
    state("atom", &[]);
    match own {
        Atom::Equal(_) => state("atom_equation", &[]),
        Atom::Relation(symbol, _) if spec.signature[*symbol].kind == SymbolKind::Order => {
            state("atom_ordering", &[]);
        }
        Atom::Relation(..) => {}
    }
    if own.terms().iter().all(|term| term.variable().is_some()) {
        state("atom_plain", &[]);
    }
    if spec.template.mergeable[number] {
        state("atom_mergeable", &[]);
    }
    for variable in own.variables().into_iter().unique() {
        state("atom_var", &[variable_name(spec, variable)]);
    }
    let symbols = own.symbols();
    if let Some(&head) = symbols.first() {
        state("atom_head", &[symbol_name(spec, head)]);
    }
    for &symbol in symbols.iter().unique() {
        state("atom_symbol", &[symbol_name(spec, symbol)]);
    }
    for (term, place) in own.terms().iter().zip(1..) {
        if let Some(variable) = term.variable() {
            let variable = variable_name(spec, variable);
            state("atom_argument", &[Term::Number(place), variable]);
        }
    }
    facts
}

/// Each pair of variables of one sort.
fn peers(spec: &Spec) -> Vec<[usize; 2]> {
    let template = &spec.template;
    let sorts = template.groups.iter().map(|group| group.sort).unique();
    let pairs = |sort| template.variables_of(sort).into_iter().array_combinations();
    sorts.flat_map(pairs).collect()
}

/// What the atom becomes when one of its variables changes places with a peer.
fn swaps(spec: &Spec, number: usize, peers: &[[usize; 2]]) -> Vec<asp::Atom> {
    let template = &spec.template;
    let variables = &template.atom_variables[number];
    let mut facts = vec![];
    for &[first, second] in peers {
        if !variables.contains(&first) && !variables.contains(&second) {
            continue;
        }
        let image = template.atoms[number].rename(|variable| match variable {
            _ if variable == first => second,
            _ if variable == second => first,
            _ => variable,
        });
        let arguments = [
            Term::Number(number),
            variable_name(spec, first),
            variable_name(spec, second),
            Term::Number(template.atom_numbers[&image]),
        ];
        facts.push(atom("atom_swap", arguments));
    }
    facts
}
