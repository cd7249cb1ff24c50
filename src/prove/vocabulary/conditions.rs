//! Finds the conditions that a system's actions test, as formulas over the state before them.
//!
//! A parameter that leaves no mark on the state is only a witness. So an action `win(c, q)` that
//! requires `forall N. member(N, q) -> vote(N, c)` and stores only `c` has the condition
//! `exists Q. forall N. member(N, Q) -> vote(N, c)`.

use crate::logic::{Expr, Quantifier, SymbolId, Var};
use crate::system::{System, Transition};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// The variables that stand for parameters are numbered from here, above those that a formula
/// binds.
pub const FIRST_PARAMETER: usize = 1 << 10;

/// The variable that stands for a chosen element.
pub fn variable_for(system: &System, symbol: SymbolId) -> Option<Var> {
    let declared = &system.signature[symbol];
    if !system.is_choice(symbol) || !declared.arguments.is_empty() {
        return None;
    }
    Some(Var {
        number: FIRST_PARAMETER + symbol.0,
        sort: declared.result()?,
    })
}

pub fn is_mutable(system: &System, formula: &Expr) -> bool {
    formula.symbols().any(|symbol| system.is_mutable(symbol))
}

/// What an action requires of the state in which it starts, on any of its paths.
pub fn requirements(system: &System, action: &Transition) -> Vec<Expr> {
    let speaks_of_start = |formula: &Expr| {
        let mut symbols = formula.symbols();
        symbols.all(|symbol| system.is_declared(symbol) || system.is_choice(symbol))
    };
    // A guard on one path reads `not on that path, or ...`, with a symbol for each test.
    let is_path_test = |part: &&Expr| {
        let mut symbols = part.symbols();
        symbols.all(|symbol| system.signature[symbol].arguments.is_empty())
            && !speaks_of_start(part)
    };
    let mut requirements = vec![];
    for guard in &action.guards {
        let bare = Expr::or(guard.disjunction().iter().skip_while(is_path_test).cloned());
        if speaks_of_start(&bare) && bare != Expr::FALSE {
            requirements.push(bare);
        }
    }
    requirements
}

/// The action's requirements, joined under `exists` where they share a witness, and then the
/// quantified formulas that its updates test.
pub fn of_action(system: &System, action: &Transition) -> Vec<Expr> {
    let signature = &system.signature;
    let next = system.state.iter().map(|&symbol| action.next(symbol));
    let stored = BTreeSet::from_iter(signature.closure(next, |used| system.is_declared(used)));
    let witnesses = |formula: &Expr| -> BTreeSet<SymbolId> {
        let is_witness = |symbol: &SymbolId| system.is_choice(*symbol) && !stored.contains(symbol);
        formula.symbols().filter(is_witness).collect()
    };

    let mut groups: Vec<Expr> = vec![];
    for requirement in requirements(system, action) {
        let own = witnesses(&requirement);
        let shares_witness = |group: &mut Expr| !witnesses(group).is_disjoint(&own);
        let mut joined = groups.extract_if(.., shares_witness).collect_vec();
        joined.push(requirement);
        groups.push(Expr::and(joined));
    }
    let close = |group: &Expr| with_exists(system, witnesses(group), group);
    let mut conditions = groups.iter().map(close).collect_vec();

    for &symbol in &stored {
        if signature[symbol].arguments.is_empty()
            && let Some(test) = &signature[symbol].definition
        {
            conditions.extend(outermost_quantified(test).into_iter().cloned());
        }
    }
    conditions
}

/// The formula with a variable under `exists` for each of these chosen elements.
fn with_exists(system: &System, witnesses: BTreeSet<SymbolId>, formula: &Expr) -> Expr {
    let with_variable = |witness| Some((witness, variable_for(system, witness)?));
    let variables: BTreeMap<_, _> = witnesses.into_iter().filter_map(with_variable).collect();
    let body = formula.with_constants(|constant| variables.get(&constant).copied().map(Expr::Var));
    Expr::quantified(Quantifier::Exists, variables.into_values().collect(), body)
}

pub fn outermost_quantified(formula: &Expr) -> Vec<&Expr> {
    if let Expr::Quantified(..) = formula {
        return vec![formula];
    }
    let children = formula.children().iter();
    children.flat_map(outermost_quantified).collect()
}
