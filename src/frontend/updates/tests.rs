//! Turning a formula into definitions and guards must leave its relation between states as it is.

use crate::diagnostic::Source;
use crate::diagnostic::resolver::NoFiles;
use crate::logic::random::Random;
use crate::logic::{Expr, Frame, Symbol, SymbolId, Words, tuples};
use crate::system::System;
use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use std::collections::BTreeSet;

const UPDATES: [&str; 18] = [
    "p'",
    "!p'",
    "(p' <-> ATOM)",
    "(p' != (ATOM))",
    "(p' <-> r'(TERM))",
    "r'(TERM)",
    "!r'(TERM)",
    "!r'(c')",
    "c' = TERM",
    "c' != TERM",
    "(forall X. r'(X) <-> r(X) | X = TERM)",
    "(forall X. X != TERM -> (r(X) <-> r'(X)))",
    "(forall X. r(X) -> r'(X))",
    "(forall X. r'(X) <-> !r'(TERM) & X != c)",
    "(forall X. !r'(X) | p')",
    "(exists X. r(X) & c' = X)",
    "(forall X. exists Y. Y != X & r'(Y))",
    "ATOM",
];

const ATOMS: [&str; 6] = ["p", "!p", "r(TERM)", "c = n", "(exists Y. r(Y))", "p'"];

fn formula(random: &mut Random, depth: usize) -> String {
    let mut text = if depth == 0 {
        UPDATES.choose(random).unwrap().to_string()
    } else {
        let a = formula(random, depth - 1);
        let b = formula(random, depth - 1);
        match random.random_range(0..8) {
            0 => format!("({a} | {b})"),
            1 => format!("(if ATOM then {a} else {b})"),
            2 => format!("(ATOM -> {a}) & {b}"),
            _ => format!("({a} & {b})"),
        }
    };
    for (hole, fillings) in [("ATOM", &ATOMS[..]), ("TERM", &["c", "n"])] {
        while text.contains(hole) {
            text = text.replacen(hole, fillings.choose(random).unwrap(), 1);
        }
    }
    text
}

/// What a transition does over two elements.
struct Relation {
    /// The tables of the state before and after each step.
    steps: BTreeSet<Vec<u64>>,
    /// How many next values it has to choose.
    choices: usize,
}

fn system(formula: &str) -> System {
    // Each modified symbol has to be read in the next state.
    let text = format!(
        "sort node mutable relation p mutable relation r(node) mutable constant c: node
        transition step(n: node) modifies p, r, c ({formula}) & ((p' | r'(c') | true) <-> true)"
    );
    let reading = crate::frontend::read(&Source::new("step.pyv", text), &NoFiles);
    reading.unwrap().systems.remove(0)
}

fn relation(formula: &str) -> Relation {
    let system = system(formula);
    let signature = &system.signature;
    let step = &system.transitions[1];
    let guard = Expr::and(step.guards.clone());
    let both_states = system
        .state
        .iter()
        .flat_map(|&symbol| [symbol, step.next(symbol)]);
    let is_free = |symbol: &SymbolId| signature[*symbol].definition.is_none();
    let mut free = signature.closure(both_states.clone().chain(guard.symbols()), |_| false);
    free.retain(is_free);
    let ranges = free
        .iter()
        .map(|&symbol| 2 << signature[symbol].arguments.len());
    let mut steps = BTreeSet::new();
    for values in tuples(&ranges.collect_vec()) {
        let mut frame = Frame::new(signature, &[2], &[], &[]);
        for (&symbol, value) in free.iter().zip(values) {
            frame.set(symbol, table(&signature[symbol], value));
        }
        if frame.truth(&mut Words, signature, &guard) != 0 {
            let table = |symbol| frame.table(&mut Words, signature, symbol).to_vec();
            steps.insert(both_states.clone().flat_map(table).collect());
        }
    }
    let next_versions = system.state.iter().map(|&symbol| step.next(symbol));
    Relation {
        steps,
        choices: next_versions.filter(is_free).count(),
    }
}

/// The value of a constant is its element, and that of a relation has a bit for each tuple.
fn table(symbol: &Symbol, value: usize) -> Vec<u64> {
    let bits = match symbol.result() {
        Some(_) => 1 << value,
        None => value as u64,
    };
    let cells = 0..symbol.cells(&[2]);
    cells
        .map(|cell| (bits >> cell & 1).wrapping_neg())
        .collect()
}

#[test]
fn solving_for_the_next_state_keeps_each_step_and_adds_none() {
    let mut random = Random::seed_from_u64(0);
    let mut choices = 0;
    for _ in 0..300 {
        let formula = formula(&mut random, 2);
        let solved = relation(&formula);
        // Nothing is solved for inside a `<->` between two compound formulas.
        let plain = relation(&format!("({formula} | false & true) <-> true"));
        assert_eq!(plain.choices, 3, "{formula}");
        assert_eq!(solved.steps, plain.steps, "{formula}");
        choices += solved.choices;
    }
    assert!(choices < 450, "{choices}");
}

#[test]
fn the_usual_spellings_of_an_update_leave_nothing_to_choose() {
    for formula in [
        "(new(r(X)) <-> r(X) | X = n) & new(p) & new(c) = n",
        "(forall X. X != n -> (r'(X) <-> r(X))) & r'(n) & !p' & n = c'",
        "if p then (r'(X) <-> r(X)) & p' & c' = c else !r'(X) & (p' <-> r'(c)) & c' = n",
    ] {
        assert_eq!(relation(formula).choices, 0, "{formula}");
    }
}
