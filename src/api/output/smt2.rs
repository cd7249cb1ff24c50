//! A result as an SMT-LIB script: the signature, all that entailment knows of it, and the formulas.
//!
//! It has no `(check-sat)`, so that a user can append a query.

use crate::engine::Synthesis;
use crate::logic::print::Names;
use crate::logic::{Expr, SortId, SymbolId};

pub(super) fn lines(synthesis: &Synthesis, names: &Names) -> Vec<String> {
    let mut lines = declarations(names);
    for axiom in axioms(names, synthesis.axioms()) {
        lines.push(format!("(assert {axiom})"));
    }
    for (formula, label) in synthesis.formulas().iter().zip(names.labels()) {
        let formula = names.formula(formula);
        lines.push(format!("(assert (! {formula} :named {label}))"));
    }
    lines
}

/// The logic, the sorts, and each symbol after those that its definition uses.
fn declarations(names: &Names) -> Vec<String> {
    let signature = names.signature;
    let exact = signature.exact();
    let mut bodies = exact.symbols().flat_map(|symbol| exact.meaning(symbol));
    let logic = match signature.has_integers() {
        true if bodies.any(Expr::is_nonlinear) => "UFNIA",
        true => "UFLIA",
        false => "UF",
    };
    let mut lines = names.smt_preamble(logic);
    for symbol in exact.closure(signature.symbols(), |symbol| names.is_built_in(symbol)) {
        lines.push(names.smt_definition(symbol));
    }
    lines
}

/// Those of the enumerations, those that the spec has `stated` and that do not count, that no count
/// is negative, and those of the orders.
fn axioms(names: &Names, stated: &[Expr]) -> Vec<String> {
    let signature = names.signature;
    let mut axioms = vec![];
    for sort in signature.sorts() {
        if let Some(axiom) = signature.enumeration(sort) {
            axioms.push(names.expr(&axiom));
        }
    }
    let stated = stated.iter().flat_map(|axiom| match axiom.has_count() {
        true => axiom.conjuncts(),
        false => vec![axiom.clone()],
    });
    let sayable = stated.filter(|axiom| !axiom.has_count());
    axioms.extend(sayable.map(|axiom| names.expr(&axiom)));
    for symbol in signature.symbols() {
        if let Some(Expr::Count(sort, ..)) = signature.meaning(symbol) {
            let parameters = signature[symbol].parameters();
            let applied = Expr::apply(symbol, &parameters);
            let bound = signature.at_most(Expr::number(*sort, 0), applied);
            axioms.push(names.expr(&Expr::forall(parameters, bound)));
        }
    }
    for sort in signature.sorts() {
        if let Some(order) = signature[sort].order
            && !names.is_built_in(order)
        {
            axioms.extend(order_axioms(names, sort, order));
        }
    }
    axioms
}

/// That the order is total, antisymmetric and transitive.
fn order_axioms(names: &Names, sort: SortId, order: SymbolId) -> [String; 3] {
    let sort = names.sort(sort);
    let le = names.symbol(order);
    let variables = names.variables(["X", "Y", "Z"]);
    let [x, y, z] = [0, 1, 2].map(|place| &variables[place]);
    let two = format!("({x} {sort}) ({y} {sort})");
    let three = format!("{two} ({z} {sort})");
    [
        format!("(forall ({two}) (or ({le} {x} {y}) ({le} {y} {x})))"),
        format!("(forall ({two}) (=> (and ({le} {x} {y}) ({le} {y} {x})) (= {x} {y})))"),
        format!("(forall ({three}) (=> (and ({le} {x} {y}) ({le} {y} {z})) ({le} {x} {z})))"),
    ]
}
