//! Random protocols over two elements, against an interpreter that runs their statements in turn.

use crate::project::Project;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeSet;

/// Bit `2 * relation + element`, for three unary relations.
type State = u8;

/// The two constants, the action's parameter, and the placeholder of an assignment.
const TERMS: [&str; 4] = ["a", "b", "x", "X"];
type Values = [usize; 4];

enum Formula {
    Atom {
        relation: usize,
        term: usize,
        positive: bool,
    },
    Some(usize),
    And(Box<[Formula; 2]>),
    Iff(Box<[Formula; 2]>),
}

enum Statement {
    Require(Formula),
    Assign {
        relation: usize,
        term: usize,
        value: Option<Formula>,
    },
    If(Formula, Vec<Statement>, Vec<Statement>),
}

impl Formula {
    fn random(random: &mut ChaCha8Rng, terms: usize) -> Formula {
        match random.random_range(0..10) {
            0 | 1 => Formula::And(Box::new([(); 2].map(|()| Formula::random(random, terms)))),
            2 => Formula::Iff(Box::new([(); 2].map(|()| Formula::random(random, terms)))),
            3 => Formula::Some(random.random_range(0..3)),
            _ => Formula::Atom {
                relation: random.random_range(0..3),
                term: random.random_range(0..terms),
                positive: random.random(),
            },
        }
    }

    fn text(&self) -> String {
        match self {
            Formula::Atom {
                relation,
                term,
                positive,
            } => {
                format!(
                    "{}r{relation}({})",
                    if *positive { "" } else { "~" },
                    TERMS[*term]
                )
            }
            Formula::Some(relation) => format!("(exists Y. r{relation}(Y))"),
            Formula::And(parts) => format!("{} & {}", parts[0].text(), parts[1].text()),
            Formula::Iff(parts) => format!("({} <-> {})", parts[0].text(), parts[1].text()),
        }
    }

    fn holds(&self, state: State, values: Values) -> bool {
        match self {
            Formula::Atom {
                relation,
                term,
                positive,
            } => (state >> (2 * relation + values[*term]) & 1 == 1) == *positive,
            Formula::Some(relation) => state >> (2 * relation) & 3 != 0,
            Formula::And(parts) => parts.iter().all(|part| part.holds(state, values)),
            Formula::Iff(parts) => parts[0].holds(state, values) == parts[1].holds(state, values),
        }
    }
}

fn random_block(random: &mut ChaCha8Rng, depth: usize) -> Vec<Statement> {
    let length = random.random_range(1..=3);
    let statement = |_| match random.random_range(0..6) {
        0 => Statement::Require(Formula::random(random, 3)),
        1 | 2 if depth > 0 => Statement::If(
            Formula::random(random, 3),
            random_block(random, depth - 1),
            random_block(random, depth - 1),
        ),
        _ => {
            let relation = random.random_range(0..3);
            let term = random.random_range(0..4);
            let value = random
                .random_ratio(7, 8)
                .then(|| Formula::random(random, 3.max(term + 1)));
            Statement::Assign {
                relation,
                term,
                value,
            }
        }
    };
    (0..length).map(statement).collect()
}

fn text(block: &[Statement]) -> String {
    let statement = |statement: &Statement| match statement {
        Statement::Require(formula) => format!("require {}", formula.text()),
        Statement::Assign {
            relation,
            term,
            value,
        } => {
            format!(
                "r{relation}({}) := {}",
                TERMS[*term],
                value.as_ref().map_or("*".into(), Formula::text)
            )
        }
        Statement::If(test, then, otherwise) => {
            format!("if {} {} else {}", test.text(), text(then), text(otherwise))
        }
    };
    format!(
        "{{ {} }}",
        block.iter().map(statement).collect::<Vec<_>>().join("; ")
    )
}

fn run(block: &[Statement], state: State, x: usize) -> BTreeSet<State> {
    let Some((first, rest)) = block.split_first() else {
        return [state].into();
    };
    let values = [0, 1, x, 0];
    let after = match first {
        Statement::Require(formula) => formula
            .holds(state, values)
            .then_some(state)
            .into_iter()
            .collect(),
        Statement::If(test, then, otherwise) => run(
            if test.holds(state, values) {
                then
            } else {
                otherwise
            },
            state,
            x,
        ),
        Statement::Assign {
            relation,
            term,
            value,
        } => {
            let mut states = BTreeSet::from([state]);
            for element in (0..2).filter(|&element| TERMS[*term] == "X" || values[*term] == element)
            {
                let bit = 1 << (2 * relation + element);
                let outcomes = value.as_ref().map_or([false, true], |value| {
                    [value.holds(state, [0, 1, x, element]); 2]
                });
                states = states
                    .iter()
                    .flat_map(|old| outcomes.map(|set| if set { old | bit } else { old & !bit }))
                    .collect();
            }
            states
        }
    };
    after
        .into_iter()
        .flat_map(|state| run(rest, state, x))
        .collect()
}

/// In the order of a breadth-first search.
fn reachable(actions: &[Vec<Statement>]) -> Vec<State> {
    let mut states = vec![0];
    let mut place = 0;
    while let Some(&state) = states.get(place) {
        for action in actions {
            for next in (0..2).flat_map(|x| run(action, state, x)) {
                if !states.contains(&next) {
                    states.push(next);
                }
            }
        }
        place += 1;
    }
    states
}

/// The formula that holds in just this state.
fn cube(state: State) -> String {
    let literal = |bit: usize| {
        let sign = if state >> bit & 1 == 1 { "" } else { "~" };
        format!("{sign}r{}({})", bit / 2, TERMS[bit % 2])
    };
    (0..6).map(literal).collect::<Vec<_>>().join(" & ")
}

/// A protocol whose invariant is that it stays within these states.
fn protocol(actions: &[Vec<Statement>; 2], states: &[State]) -> Project {
    let [f, g] = actions.each_ref().map(|action| text(action));
    let mut invariant = String::from("false");
    for &state in states {
        invariant += &format!(" | {}", cube(state));
    }
    Project::new(&format!(
        "type t = {{a, b}}
        relation r0(X:t), r1(X:t), r2(X:t)
        after init {{ r0(X) := false; r1(X) := false; r2(X) := false }}
        export action f(x:t) = {f}
        export action g(x:t) = {g}
        invariant {invariant}"
    ))
}

#[test]
fn the_reachable_states_are_exactly_those_of_the_interpreter() {
    let mut random = ChaCha8Rng::seed_from_u64(6);
    for _ in 0..20 {
        let actions = [(); 2].map(|()| random_block(&mut random, 2));
        let states = reachable(&actions);
        protocol(&actions, &states)
            .force("prove protocol.ivy --max-space 0 --query-timeout 300")
            .ending(0, "as they stand");
        protocol(&actions, &states[..states.len() - 1])
            .force("prove protocol.ivy --max-space 0")
            .ending(1, "Unsafe");
    }
}
