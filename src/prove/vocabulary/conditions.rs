//! Finds the conditions that a system's actions test, as formulas over the state before them.
//!
//! A parameter that leaves no mark on the state is only a witness. So an action `win(c, q)` that
//! requires `forall N. member(N, q) -> vote(N, c)` and stores only `c` has the condition
//! `exists Q. forall N. member(N, Q) -> vote(N, c)`.

use crate::logic::{Expr, Quantifier, SymbolId, Var};
use crate::prove::tuning::views::LARGEST_CONDITION;
use crate::system::{Role, System, Transition};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// The variables that stand for parameters are numbered from here, above those that a formula
/// binds.
pub const FIRST_PARAMETER: usize = 1 << 10;

/// Something that an action tests or a goal excludes, over the state before and over variables.
pub struct Condition {
    /// The name of the action, or a word for the goals.
    pub owner: String,
    pub formula: Expr,
}

/// All of them, with the definitions that have a quantifier or a count spelt out.
pub fn opened(system: &System) -> Vec<Condition> {
    let signature = &system.signature;
    let mut written = vec![];
    for action in &system.transitions[system.actions()] {
        let required = Expr::and(requirements(system, action));
        written.extend(as_stored(system, action, &required).map(|own| (action.name.as_str(), own)));
        written.push((action.name.as_str(), required));
        let tested = action.guards.iter().flat_map(Expr::symbols);
        let next = system.state.iter().map(|&symbol| action.next(symbol));
        for used in signature.closure(tested.chain(next), |own| system.is_declared(own)) {
            let body = signature[used].definition.iter();
            let tests = body.flat_map(|body| tests_within(system, used, body));
            written.extend(tests.map(|test| (action.name.as_str(), test)));
        }
    }
    written.extend(
        system
            .goal_formulas()
            .map(|goal| ("invariant", goal.clone().negated())),
    );
    let is_quantified = |symbol: SymbolId| {
        let mut body = signature[symbol].definition.iter();
        body.any(|body| signature.reaches(body, &Expr::is_quantified))
    };
    let mut conditions = vec![];
    for (owner, formula) in written {
        let formula = formula.with_symbols(|symbol| original(system, symbol));
        if signature.spelt_size(&formula) <= LARGEST_CONDITION {
            let open = formula.spelt_out(signature, &is_quantified);
            let apart = open.with_binders_apart(&mut open.fresh_number());
            conditions.push(Condition {
                owner: owner.into(),
                formula: apart.with_constants(|own| variable_for(system, own).map(Expr::Var)),
            });
        }
    }
    conditions
}

/// What is required of a set that the action chooses and then stores, said of any set that is stored
/// there: `chosen(X)` becomes `config(N, X)`.
fn as_stored(system: &System, action: &Transition, required: &Expr) -> Option<Expr> {
    let signature = &system.signature;
    let is_set = |&symbol: &SymbolId| {
        system.is_choice(symbol)
            && signature[symbol].result().is_none()
            && signature[symbol].arguments.len() == 1
    };
    let set = required.symbols().find(is_set)?;
    let stores = |&&symbol: &&SymbolId| {
        signature[symbol].result().is_none()
            && signature[symbol].arguments.last() == signature[set].arguments.first()
            && signature
                .closure([action.next(symbol)], |_| false)
                .contains(&set)
    };
    let store = *system.state.iter().find(stores)?;
    let mut owners = signature[store].parameters();
    owners.pop();
    let owners = owners
        .iter()
        .map(|own| Expr::Var(own.with_number(required.fresh_number() + own.number)));
    let owners = owners.collect_vec();
    Some(required.mapped(|part| match part {
        Expr::Apply(symbol, member) if symbol == set => {
            Expr::Apply(store, [owners.clone(), member].concat())
        }
        other => other,
    }))
}

/// What the definition of a symbol within an action tests, each both ways.
fn tests_within(system: &System, symbol: SymbolId, body: &Expr) -> Vec<Expr> {
    let is_formula = system.signature[symbol].result().is_none();
    let mut tests = vec![];
    if is_formula {
        tests.push(body);
    } else {
        let choices = body.parts().filter(|part| matches!(part, Expr::Choice(_)));
        tests.extend(choices.map(|choice| &choice.children()[0]));
    }
    tests.retain(|test| {
        test.has_arithmetic() || system.signature.reaches(test, &Expr::is_quantified)
    });
    tests
        .into_iter()
        .flat_map(|test| [test.clone(), test.clone().negated()])
        .collect()
}

/// The declared symbol that this one is a version of. Said of a later version, a condition tends to
/// hold of the symbol afterwards. A freely chosen constant stays, as a parameter does.
pub fn original(system: &System, symbol: SymbolId) -> SymbolId {
    let is_chosen = system.is_choice(symbol) && system.signature[symbol].arguments.is_empty();
    match system.role(symbol) {
        Role::Version(original) if system.is_declared(original) && !is_chosen => original,
        _ => symbol,
    }
}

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
