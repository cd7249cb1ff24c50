//! The terms of the template as facts, for the words that see inside atoms.
//!
//! A term is its number, and variables have the first. The term `next(X)` is
//!
//! ```text
//! _term(2). _term_sort(2, "item"). _term_depth(2, 1). _term_symbol(2, "next"). ...
//! ```

use crate::compiler::asp::read::Predicate;
use crate::compiler::asp::{self, atom};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::logic::Term;
use std::collections::{BTreeMap, BTreeSet};

pub const PREDICATES: &[Predicate] = &[
    ("_term", 1),
    ("_term_variable", 2),
    ("_term_symbol", 2),
    ("_term_sort", 2),
    ("_term_depth", 2),
    ("_term_arity", 2),
    ("_term_rigid", 1),
    ("_term_operand", 3),
    ("_atom_operand", 3),
];

/// The variables, the arguments of the atoms, and all their parts.
pub fn all(template: &Template) -> BTreeSet<Term> {
    let mut terms: BTreeSet<Term> = (0..template.variables.len()).map(Term::Variable).collect();
    for term in template.atoms.iter().flat_map(|own| own.terms()) {
        term.visit(&mut |part| {
            if !terms.contains(part) {
                terms.insert(part.clone());
            }
        });
    }
    terms
}

/// The greatest depth of a term, or number of its operands.
pub fn largest_measure(template: &Template) -> usize {
    let measure = |term: &Term| term.depth().max(operands(term).len());
    all(template).iter().map(measure).max().unwrap_or(0)
}

/// The facts of each term, and then those of the operands of each atom.
pub fn facts(spec: &Spec) -> Vec<Vec<asp::Atom>> {
    let terms = all(&spec.template);
    let numbers: BTreeMap<&Term, usize> = terms.iter().zip(0..).collect();
    let operand_facts = |predicate: &str, whole: usize, operands: &[Term]| {
        let fact = |(operand, place): (&Term, usize)| {
            atom(
                predicate,
                [whole, place, numbers[operand]].map(asp::Term::Number),
            )
        };
        operands.iter().zip(1..).map(fact).collect::<Vec<_>>()
    };
    let mut lines = vec![];
    for (number, term) in terms.iter().enumerate() {
        let mut line = of_term(spec, term, number);
        line.extend(operand_facts("_term_operand", number, operands(term)));
        lines.push(line);
    }
    for (number, own) in spec.template.atoms.iter().enumerate() {
        lines.push(operand_facts("_atom_operand", number, own.terms()));
    }
    lines
}

fn operands(term: &Term) -> &[Term] {
    match term {
        Term::Variable(_) => &[],
        Term::Apply(_, operands) => operands,
    }
}

fn of_term(spec: &Spec, term: &Term, number: usize) -> Vec<asp::Atom> {
    let signature = &spec.signature;
    let mut facts = vec![];
    let mut state = |predicate: &str, rest: &[asp::Term]| {
        facts.push(atom(
            predicate,
            [&[asp::Term::Number(number)], rest].concat(),
        ));
    };
    let text = |name: &str| [asp::Term::Text(name.into())];
    state("_term", &[]);
    let sort = match *term {
        Term::Variable(variable) => {
            let variable = &spec.template.variables[variable];
            state("_term_variable", &text(&variable.name));
            variable.sort
        }
        Term::Apply(symbol, _) => {
            state("_term_symbol", &text(&signature[symbol].name));
            if signature.is_rigid(symbol) {
                state("_term_rigid", &[]);
            }
            signature[symbol].result().expect("a term has no relation")
        }
    };
    state("_term_sort", &text(&signature[sort].name));
    state("_term_depth", &[asp::Term::Number(term.depth())]);
    state("_term_arity", &[asp::Term::Number(operands(term).len())]);
    facts
}
