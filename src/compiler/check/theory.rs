//! Gathers a spec's axioms, definitions and numerals into the facts that entailment knows.
//!
//! `define d(X) = p(X) & q(X)` gives `d(X) -> p(X)`, `d(X) -> q(X)` and `~d(X) -> ~p(X) | ~q(X)`.

use super::computed;
use super::formula::{SpecScope, too_large};
use super::names::Names;
use crate::compiler::spec::load::Loaded;
use crate::compiler::spec::theory::Theory;
use crate::compiler::syntax::ast::{Definition, ItemKind, Written};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Expr, Quantifier, Signature, SortId, Stated, SymbolId, Var, normal};
use itertools::Itertools;
use std::sync::Arc;

/// Entailment knows how few integers lie between two numerals that differ by at most this.
const WIDEST_GAP: usize = 5;

pub fn check(items: &[Loaded], scope: SpecScope, errors: &mut Vec<Diagnostic>) -> Theory {
    let mut theory = of_numerals(scope.names.signature);
    let is_system = items.iter().any(|own| own.item.kind.states_behaviour());
    for loaded in items {
        match &loaded.item.kind {
            ItemKind::Axiom(written) => {
                let outcome = add_axiom(&mut theory, written, scope, is_system);
                scope.report(written, outcome, errors);
            }
            ItemKind::Define(definition) => {
                let outcome = add_definition(&mut theory, definition, scope.names);
                scope.report(&definition.body, outcome, errors);
            }
            _ => {}
        }
    }
    if !theory.axioms.is_empty() {
        let axioms = theory.axioms.iter().map(|axiom| axiom.formula.miniscoped());
        theory.constraint = Expr::and([theory.constraint].into_iter().chain(axioms));
    }
    theory
}

fn of_numerals(signature: &Signature) -> Theory {
    let mut opaque = signature.clone();
    for symbol in signature.symbols() {
        opaque.undefine(symbol);
    }
    let sorts = signature.sorts();
    let constraint = Expr::and(sorts.flat_map(|sort| numeral_order(signature, sort)));
    let conjuncts = constraint.conjuncts().into_iter();
    let facts = conjuncts.filter_map(|conjunct| normal::normalise(&conjunct, &[], signature));
    Theory {
        axioms: vec![],
        opaque: Arc::new(opaque),
        facts: facts.map(|fact| (None, fact)).collect(),
        constraint,
        computed_axioms: vec![],
    }
}

fn add_axiom(
    theory: &mut Theory,
    written: &Written,
    scope: SpecScope,
    is_system: bool,
) -> Result<(), Diagnostic> {
    let signature = scope.names.signature;
    let formula = computed::unhidden(signature, &scope.closed(written)?.0);
    let span = written.span.clone();
    let mut demands = scope.names.notes.demands.borrow_mut();
    match demands.admit_assertion(signature, &formula, &span) {
        // No example can be checked against it, so only the system takes it for granted.
        Err(_) if is_system => return Ok(()),
        outcome => outcome?,
    }
    if computed::is_plain(&formula) {
        let formula = demands.with_constants(signature, &formula);
        add_facts(theory, None, &formula, &span)?;
        theory.axioms.push(Stated { formula, span });
        return Ok(());
    }
    drop(demands);
    add_what_is_known(theory, &formula, scope.names);
    theory.computed_axioms.push(Stated { formula, span });
    Ok(())
}

/// Adds the conjuncts of a true formula that have no arithmetic, and a normal form.
fn add_what_is_known(theory: &mut Theory, formula: &Expr, names: Names) {
    let mut demands = names.notes.demands.borrow_mut();
    for conjunct in formula.conjuncts() {
        if conjunct.has_arithmetic() {
            continue;
        }
        let conjunct = demands.with_constants(names.signature, &conjunct);
        if let Some(fact) = normal::normalise(&conjunct, &[], &theory.opaque) {
            let known = fact.expr(names.signature).miniscoped();
            theory.constraint = Expr::and([theory.constraint.clone(), known]);
            theory.facts.push((None, fact));
        }
    }
}

fn add_definition(
    theory: &mut Theory,
    definition: &Definition,
    names: Names,
) -> Result<(), Diagnostic> {
    let signature = names.signature;
    let Some(symbol) = signature.symbol(&definition.name.text) else {
        return Ok(());
    };
    let (Some(body), false) = (signature.meaning(symbol), signature.is_hidden(symbol)) else {
        return Ok(());
    };
    let parameters = signature[symbol].parameters();
    let applied = Expr::apply(symbol, &parameters);
    let meaning = match body {
        Expr::Count(sort, ..) => signature.at_most(Expr::number(*sort, 0), applied),
        _ if signature[symbol].result().is_some() => Expr::equal(applied, body.clone()),
        _ => equivalence(applied, body),
    };
    let formula = Expr::forall(parameters, meaning);
    if signature.is_computed(symbol) {
        add_what_is_known(theory, &formula, names);
        return Ok(());
    }
    // A definition that no example can decide has its error already.
    if !computed::is_plain(body) || body.has_numbers() {
        return Ok(());
    }
    add_facts(theory, Some(symbol), &formula, &definition.body.span)
}

fn equivalence(atom: Expr, body: &Expr) -> Expr {
    let mut implications = vec![];
    for part in body.conjunction() {
        implications.push(atom.clone().implies(part.clone()));
    }
    for part in body.clone().negated().conjunction() {
        implications.push(atom.clone().negated().implies(part.clone()));
    }
    Expr::and(implications)
}

fn add_facts(
    theory: &mut Theory,
    defined: Option<SymbolId>,
    formula: &Expr,
    span: &Span,
) -> Result<(), Diagnostic> {
    for conjunct in formula.conjuncts() {
        let fact = normal::normalise(&conjunct, &[], &theory.opaque);
        theory
            .facts
            .push((defined, fact.ok_or_else(|| too_large(span))?));
    }
    Ok(())
}

/// That each numeral is below the next, and that only so many integers fit between them.
fn numeral_order(signature: &Signature, sort: SortId) -> Vec<Expr> {
    let Some(order) = signature[sort].order else {
        return vec![];
    };
    let mut facts = vec![];
    for ((low, first), (high, second)) in signature[sort].numerals().iter().tuple_windows() {
        let fit_between = |count| rising_chain([*first, *second], count, sort, order);
        facts.push(fit_between(0));
        if let Ok(gap) = usize::try_from(high - low)
            && gap <= WIDEST_GAP
        {
            facts.push(fit_between(gap).negated());
        }
    }
    facts
}

/// `exists X1, ..., Xn. first < X1 & ... & Xn < last`.
fn rising_chain([first, last]: [SymbolId; 2], count: usize, sort: SortId, order: SymbolId) -> Expr {
    let variables = (0..count).map(|number| Var { number, sort }).collect_vec();
    let mut terms = vec![Expr::Apply(first, vec![])];
    terms.extend(variables.iter().copied().map(Expr::Var));
    terms.push(Expr::Apply(last, vec![]));
    let less = |(low, high)| Expr::Apply(order, vec![high, low]).negated();
    let rises = Expr::and(terms.into_iter().tuple_windows().map(less));
    Expr::quantified(Quantifier::Exists, variables, rises)
}
