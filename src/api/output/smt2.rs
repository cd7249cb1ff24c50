//! What an SMT-LIB script says before the formulas.

use crate::logic::print::Names;
use crate::logic::{Expr, SortId};
use itertools::Itertools;

/// The sorts, the symbols, and all that entailment knows of them.
pub(super) fn declarations(names: &Names, axioms: &[Expr]) -> Vec<String> {
    let signature = names.signature;
    let is_int = |sort: &SortId| signature[*sort].integers.is_some();
    let mut lines = vec![format!(
        "(set-logic {})",
        if signature.sorts().any(|sort| is_int(&sort)) {
            "UFLIA"
        } else {
            "UF"
        }
    )];
    lines.extend(signature.sorts().map(|sort| match is_int(&sort) {
        true => format!("(define-sort {} () Int)", names.sort(sort)),
        false => format!("(declare-sort {} 0)", names.sort(sort)),
    }));
    let symbols = signature.closure(signature.symbols(), |it| {
        signature.numeral(it).is_some() || signature.compares_integers(it)
    });
    lines.extend(
        symbols
            .into_iter()
            .map(|symbol| names.smt_definition(symbol)),
    );
    let known = signature
        .sorts()
        .filter_map(|sort| signature.enumeration(sort))
        .chain(axioms.iter().cloned());
    lines.extend(known.map(|axiom| format!("(assert {})", names.expr(&axiom))));
    let variables = names.variables(["X", "Y", "Z"]);
    let (x, y, z) = (&variables[0], &variables[1], &variables[2]);
    for sort in signature.sorts().filter(|sort| !is_int(sort)) {
        let Some(le) = signature[sort].order.map(|order| names.symbol(order)) else {
            continue;
        };
        let axioms = [
            (2, format!("(or ({le} {x} {y}) ({le} {y} {x}))")),
            (
                2,
                format!("(=> (and ({le} {x} {y}) ({le} {y} {x})) (= {x} {y}))"),
            ),
            (
                3,
                format!("(=> (and ({le} {x} {y}) ({le} {y} {z})) ({le} {x} {z}))"),
            ),
        ];
        for (arity, axiom) in axioms {
            let binders = variables[..arity]
                .iter()
                .map(|variable| format!("({variable} {})", names.sort(sort)));
            lines.push(format!(
                "(assert (forall ({}) {axiom}))",
                binders.format(" ")
            ));
        }
    }
    lines
}
