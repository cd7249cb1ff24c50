//! Compares the engine with a brute-force enumerator on random small problems.
//!
//! `FORCE_CASES=500` runs more of them, and `FORCE_SEED=17` just that one, or as many from there.

mod additions;
mod case;
mod harness;
mod large;
mod logic;
mod mutants;
mod oracle;
mod paths;
mod problem;
mod seeds;
mod unions;

use force::{Spec, Stop};
use harness::{check_each, formulas, is_empty_space, judge, shown, synthesizer};
use logic::Theory;
use problem::Problem;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use seeds::seeds;
use std::time::Duration;

fn compare(
    random: &mut ChaCha8Rng,
    rules: fn(&mut ChaCha8Rng) -> String,
    minimize: bool,
) -> Result<(), String> {
    let problem = Problem::random(random, false);
    let text = problem.text() + &rules(random);
    let spec = Spec::parse(&text).map_err(|error| format!("{error}\n{text}"))?;
    let examples = problem.examples(spec.signature(), random);
    let mut synthesizer = synthesizer(&spec, &examples, 1);
    synthesizer.set_minimize(minimize);
    let result = formulas(&mut synthesizer).map_err(|error| format!("{error}\n{text}"))?;
    judge(
        &problem,
        &Theory::default(),
        &spec,
        &examples,
        &result,
        random,
    )
    .map_err(|fault| format!("{fault}\n{text}\n{}", shown(&result, &spec)))
}

#[test]
fn the_default_rules_agree_with_brute_force() {
    check_each(seeds(0, 150), |random| {
        compare(random, |_| String::new(), false)
    });
}

#[test]
fn any_rules_and_any_slice_order_agree_with_brute_force() {
    check_each(seeds(100_000, 150), |random| {
        compare(random, problem::rules_and_order, false)
    });
}

/// It does the work of a standard rule, from two formulas at a time.
const CHAINING: &str = "disable co_implied
redundant rule two_steps {
  given forall ~A | B
  given forall ~B | E
  drop if A != E, cube C, A in C, E in C
}
";

#[test]
fn a_rule_with_two_given_formulas_agrees_with_brute_force() {
    check_each(seeds(150_000, 40), |random| {
        compare(random, |_| CHAINING.into(), false)
    });
}

#[test]
fn a_minimised_result_agrees_with_brute_force() {
    check_each(seeds(200_000, 40), |random| {
        compare(random, |_| String::new(), true)
    });
}

#[test]
fn threads_order_and_increments_do_not_change_the_result() {
    check_each(seeds(300_000, 60), |random| {
        let problem = Problem::random(random, false);
        let text = problem.text()
            + &if random.random() {
                problem::rules_and_order(random)
            } else {
                String::new()
            };
        let spec = Spec::parse(&text).unwrap();
        let mut examples = [
            problem.examples(spec.signature(), random),
            problem.examples(spec.signature(), random),
        ]
        .concat();
        let at_once = formulas(&mut synthesizer(&spec, &examples, 1))?;
        examples.shuffle(random);
        let mut growing = synthesizer(&spec, &[], 4);
        let mut last = vec![];
        for more in examples.chunks(examples.len().div_ceil(3)) {
            more.iter()
                .for_each(|example| growing.add(example.clone()).unwrap());
            last = formulas(&mut growing)?;
        }
        if last == at_once { Ok(()) } else { Err(text) }
    });
}

/// Each example is near an earlier one, so that it breaks few formulas and most of a search is
/// spared.
fn compare_increments(random: &mut ChaCha8Rng, rules: &str) -> Result<(), String> {
    let problem = Problem::random(random, false);
    let mut text = problem.text();
    if random.random() {
        text += &problem::rules_and_order(random);
    }
    text += rules;
    let spec = Spec::parse(&text).unwrap();
    let mut examples = problem.examples(spec.signature(), random);
    let mut growing = synthesizer(&spec, &examples, problem::pick(random, &[1, 3]));
    for _ in 0..6 {
        if random.random_bool(0.25) {
            let time = Duration::from_micros(random.random_range(0..4000));
            growing.set_stop(Stop::default().within(time));
            formulas(&mut growing)?;
            growing.set_stop(Stop::default());
        } else if formulas(&mut growing)? != formulas(&mut synthesizer(&spec, &examples, 1))? {
            return Err(text);
        }
        let earlier = examples.choose(random).unwrap();
        examples.push(problem.mutated(earlier, spec.signature(), random));
        growing.add(examples.last().unwrap().clone()).unwrap();
    }
    Ok(())
}

#[test]
fn each_increment_gives_what_a_run_from_scratch_does() {
    check_each(seeds(310_000, 40), |random| compare_increments(random, ""));
    check_each(seeds(320_000, 8), |random| {
        compare_increments(random, CHAINING)
    });
}
