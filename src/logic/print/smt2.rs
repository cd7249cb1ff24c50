//! SMT-LIB 2.

use super::Names;
use crate::logic::{Atom, Formula, Literal, Quantifier, Term};
use itertools::Itertools;

/// The sorts, the symbols and the axioms of the orders.
pub(crate) fn declarations(names: &Names) -> Vec<String> {
    let signature = names.signature;
    let mut lines = vec!["(set-logic UF)".to_string()];
    lines.extend(signature.sorts().map(|sort| format!("(declare-sort {} 0)", names.sort(sort))));
    for symbol in signature.symbols() {
        let arguments = signature[symbol].arguments.iter().map(|&sort| names.sort(sort)).join(" ");
        let result = signature[symbol].result().map_or("Bool", |sort| names.sort(sort));
        lines.push(format!("(declare-fun {} ({arguments}) {result})", names.symbol(symbol)));
    }
    let variables = names.variables(["X", "Y", "Z"]);
    let (x, y, z) = (&variables[0], &variables[1], &variables[2]);
    for sort in signature.sorts() {
        let Some(order) = signature[sort].order else { continue };
        let le = names.symbol(order);
        let axioms = [
            (2, format!("(or ({le} {x} {y}) ({le} {y} {x}))")),
            (2, format!("(=> (and ({le} {x} {y}) ({le} {y} {x})) (= {x} {y}))")),
            (3, format!("(=> (and ({le} {x} {y}) ({le} {y} {z})) ({le} {x} {z}))")),
        ];
        for (arity, axiom) in axioms {
            let binders =
                variables[..arity].iter().map(|variable| format!("({variable} {})", names.sort(sort))).join(" ");
            lines.push(format!("(assert (forall ({binders}) {axiom}))"));
        }
    }
    lines
}

pub(crate) fn formula(formula: &Formula, names: &Names, variables: &[String]) -> String {
    let conjunction = |literals: &[Literal]| {
        connect("and", "true", literals.iter().map(|each| literal(each, names, variables)).collect())
    };
    let mut body = connect("or", "false", formula.matrix.iter().map(|cube| conjunction(cube)).collect());
    let guard = formula.guard(names.signature);
    if !guard.is_empty() {
        body = format!("(=> {} {body})", conjunction(&guard));
    }
    let binders = formula.prefix.iter().zip(variables).collect_vec();
    for block in binders.chunk_by(|(a, _), (b, _)| a.quantifier == b.quantifier).rev() {
        let quantifier = if block[0].0.quantifier == Quantifier::Forall { "forall" } else { "exists" };
        let binders =
            block.iter().map(|(binder, variable)| format!("({variable} {})", names.sort(binder.sort))).join(" ");
        body = format!("({quantifier} ({binders}) {body})");
    }
    body
}

fn literal(literal: &Literal, names: &Names, variables: &[String]) -> String {
    let head = match &literal.atom {
        Atom::Relation(symbol, _) => names.symbol(*symbol),
        Atom::Equal(_) => "=",
    };
    let atom = application(head, literal.atom.terms(), names, variables);
    if literal.positive { atom } else { format!("(not {atom})") }
}

fn application(head: &str, terms: &[Term], names: &Names, variables: &[String]) -> String {
    let term = |term: &Term| match term {
        Term::Variable(variable) => variables[*variable].clone(),
        Term::Apply(symbol, terms) => application(names.symbol(*symbol), terms, names, variables),
    };
    if terms.is_empty() { head.into() } else { format!("({head} {})", terms.iter().map(term).join(" ")) }
}

/// The standard gives `and` and `or` at least two arguments.
fn connect(connective: &str, unit: &str, mut parts: Vec<String>) -> String {
    match parts.len() {
        0 => unit.into(),
        1 => parts.remove(0),
        _ => format!("({connective} {})", parts.join(" ")),
    }
}
