//! Turning a formula into definitions and guards must leave its relation between states as it is.

use crate::diagnostic::Source;
use crate::logic::random::Random;
use crate::logic::{Expr, Frame, Words, tuples};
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

fn formula(random: &mut Random, depth: usize) -> String {
    let mut part = || formula(random, depth - 1);
    let mut text = match if depth == 0 {
        vec![]
    } else {
        vec![part(), part()]
    }
    .as_slice()
    {
        [a, b] => match random.random_range(0..8) {
            0 => format!("({a} | {b})"),
            1 => format!("(if ATOM then {a} else {b})"),
            2 => format!("(ATOM -> {a}) & {b}"),
            _ => format!("({a} & {b})"),
        },
        _ => UPDATES.choose(random).unwrap().to_string(),
    };
    for (hole, fillings) in [
        (
            "ATOM",
            &["p", "!p", "r(TERM)", "c = n", "(exists Y. r(Y))", "p'"][..],
        ),
        ("TERM", &["c", "n"]),
    ] {
        while text.contains(hole) {
            text = text.replacen(hole, fillings.choose(random).unwrap(), 1);
        }
    }
    text
}

/// The pairs of states over two elements that the transition joins, and how many next values it has to choose.
fn relation(formula: &str) -> (BTreeSet<Vec<u64>>, usize) {
    let text = format!(
        "sort node mutable relation p mutable relation r(node) mutable constant c: node
        transition step(n: node) modifies p, r, c {formula}"
    );
    let (
        System {
            signature,
            transitions,
            state,
            ..
        },
        _,
    ) = super::read(&Source::new("step.pyv", text)).unwrap();
    let (step, guard) = (&transitions[1], Expr::and(transitions[1].guards.clone()));
    let roots = state
        .iter()
        .flat_map(|&symbol| [symbol, step.next(symbol)])
        .chain(guard.symbols());
    let free = signature
        .closure(roots, |_| false)
        .into_iter()
        .filter(|&it| signature[it].definition.is_none())
        .collect_vec();
    let mut pairs = BTreeSet::new();
    for values in tuples(
        &free
            .iter()
            .map(|&it| 2 << signature[it].arguments.len())
            .collect_vec(),
    ) {
        let mut frame = Frame::new(&signature, &[2], &[], &[]);
        for (&symbol, value) in free.iter().zip(values) {
            let bits = if signature[symbol].result().is_some() {
                1 << value
            } else {
                value as u64
            };
            frame.set(
                symbol,
                (0..signature[symbol].cells(&[2]))
                    .map(|cell| (bits >> cell & 1).wrapping_neg())
                    .collect(),
            );
        }
        if frame.truth(&mut Words, &signature, &guard) != 0 {
            let symbols = state.iter().flat_map(|&symbol| [symbol, step.next(symbol)]);
            pairs.insert(
                symbols
                    .flat_map(|symbol| frame.table(&mut Words, &signature, symbol).to_vec())
                    .collect(),
            );
        }
    }
    (
        pairs,
        state
            .iter()
            .filter(|&&symbol| signature[step.next(symbol)].definition.is_none())
            .count(),
    )
}

#[test]
fn solving_for_the_next_state_keeps_each_step_and_adds_none() {
    let (mut random, mut chosen) = (Random::seed_from_u64(0), 0);
    for _ in 0..300 {
        let formula = formula(&mut random, 2);
        // Nothing is solved for inside a `<->` between two compound formulas.
        let (solved, plain) = (
            relation(&formula),
            relation(&format!("({formula} | false & true) <-> true")),
        );
        assert_eq!((solved.0, plain.1), (plain.0, 3), "{formula}");
        chosen += solved.1;
    }
    assert!(chosen < 450, "{chosen}");
}

#[test]
fn the_usual_spellings_of_an_update_leave_nothing_to_choose() {
    for formula in [
        "(new(r(X)) <-> r(X) | X = n) & new(p) & new(c) = n",
        "(forall X. X != n -> (r'(X) <-> r(X))) & r'(n) & !p' & n = c'",
        "if p then (r'(X) <-> r(X)) & p' & c' = c else !r'(X) & (p' <-> r'(c)) & c' = n",
    ] {
        assert_eq!(relation(formula).1, 0, "{formula}");
    }
}
