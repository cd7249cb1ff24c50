//! Compares the engine with a brute-force enumerator on random small problems.
//!
//! `FORCE_CASES=500` runs more of them, and `FORCE_SEED=17` just that one, or as many from there.

mod additions;
mod large;
mod logic;
mod mutants;
mod oracle;
mod paths;
mod problem;

use force::{Formula, Spec, Stop, Structure, Synthesizer};
use itertools::Itertools;
use logic::{Sentence, Theory};
use problem::Problem;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::sync::Mutex;
use std::time::Duration;

fn seeds(first: u64, usual: u64) -> Vec<u64> {
    let variable = |name| {
        std::env::var(name)
            .ok()
            .map(|value| value.parse::<u64>().unwrap())
    };
    let (first, usual) = variable("FORCE_SEED").map_or((first, usual), |seed| (seed, 1));
    (first..first + variable("FORCE_CASES").unwrap_or(usual)).collect()
}

fn synthesizer(spec: &Spec, examples: &[Structure], threads: usize) -> Synthesizer {
    let mut synthesizer = Synthesizer::new(spec);
    synthesizer.set_threads(threads);
    examples
        .iter()
        .for_each(|example| synthesizer.add(example.clone()).unwrap());
    synthesizer
}

fn is_empty_space(message: &str) -> bool {
    message.contains("the search space is empty")
}

/// The error for an empty space is checked as an empty result would be.
fn formulas(synthesizer: &mut Synthesizer) -> Result<Vec<Formula>, String> {
    match synthesizer.synthesize().map_err(|error| error.to_string()) {
        Err(message) if is_empty_space(&message) => Ok(vec![]),
        outcome => Ok(outcome?.formulas().to_vec()),
    }
}

/// The result is true, complete and not redundant.
fn judge(
    problem: &Problem,
    theory: &Theory,
    spec: &Spec,
    examples: &[Structure],
    result: &[Formula],
    random: &mut ChaCha8Rng,
) -> Result<(), String> {
    let found: Vec<Sentence> = result
        .iter()
        .map(|formula| Sentence::of(formula, spec.signature()))
        .collect();
    if let Some(wrong) = found.iter().find(|sentence| {
        !examples
            .iter()
            .all(|example| sentence.holds(example, theory))
    }) {
        return Err(format!("false: {wrong:?}"));
    }
    let mut probes: Vec<Structure> = (0..400)
        .map(|_| problem.structure(spec.signature(), random))
        .collect();
    // A walk from the examples stays among the models of the result, where a miss shows.
    let mut models = examples.to_vec();
    let is_model = |structure: &Structure| {
        theory.admits(structure)
            && found
                .iter()
                .all(|sentence| sentence.holds(structure, theory))
    };
    models.extend(
        probes
            .iter()
            .filter(|probe| is_model(probe))
            .take(60)
            .cloned(),
    );
    for _ in 0..300 {
        let neighbour = problem.mutated(models.choose(random).unwrap(), spec.signature(), random);
        if !models.contains(&neighbour) && is_model(&neighbour) {
            models.push(neighbour)
        } else {
            probes.push(neighbour)
        }
    }
    let mut missed = None;
    oracle::each_sentence(problem, spec.signature(), |sentence| {
        if missed.is_none()
            && models
                .iter()
                .position(|model| !sentence.holds(model, theory))
                .is_some_and(|first| first >= examples.len())
        {
            missed = Some(format!("missed: {sentence:?}"));
        }
    });
    missed.map_or(Ok(()), Err)?;
    probes.retain(|probe| theory.admits(probe));
    let truths: Vec<Vec<bool>> = found
        .iter()
        .map(|sentence| {
            probes
                .iter()
                .map(|probe| sentence.holds(probe, theory))
                .collect()
        })
        .collect();
    let mut suspects = vec![];
    for (conclusion, own) in truths.iter().enumerate() {
        let implies = |premise: &usize| {
            *premise != conclusion
                && truths[*premise]
                    .iter()
                    .zip(own)
                    .all(|(premise, own)| own >= premise)
        };
        suspects.extend(
            (0..found.len())
                .filter(implies)
                .map(|premise| (Some(&found[premise]), &found[conclusion])),
        );
        suspects.extend(
            own.iter()
                .all(|holds| *holds)
                .then_some((None, &found[conclusion])),
        );
    }
    logic::first_entailment(spec.signature(), theory, &suspects)
        .map_or(Ok(()), |pair| Err(format!("redundant: {pair:?}")))
}

/// On plain threads, because one of rayon's would take up further cases while it waits, until its stack is full.
fn check_each(seeds: Vec<u64>, check: impl Fn(&mut ChaCha8Rng) -> Result<(), String> + Sync) {
    let failure = |seed| {
        check(&mut ChaCha8Rng::seed_from_u64(seed))
            .err()
            .map(|fault| format!("seed {seed}: {fault}"))
    };
    let seeds = Mutex::new(seeds.into_iter());
    let work = || {
        std::iter::from_fn(|| seeds.lock().unwrap().next())
            .filter_map(failure)
            .collect::<Vec<_>>()
    };
    let failures: Vec<String> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..rayon::current_num_threads())
            .map(|_| scope.spawn(work))
            .collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap())
            .collect()
    });
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        failures[..failures.len().min(5)].join("\n")
    );
}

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
    let shown = || {
        result
            .iter()
            .map(|formula| formula.render(spec.signature(), force::Format::Text))
            .join("\n")
    };
    judge(
        &problem,
        &Theory::default(),
        &spec,
        &examples,
        &result,
        random,
    )
    .map_err(|fault| format!("{fault}\n{text}\n{}", shown()))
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

/// Each example is near an earlier one, so that it breaks few formulas and most of a search is spared.
#[test]
fn each_increment_gives_what_a_run_from_scratch_does() {
    check_each(seeds(310_000, 40), |random| {
        let problem = Problem::random(random, false);
        let text = problem.text()
            + &if random.random() {
                problem::rules_and_order(random)
            } else {
                String::new()
            };
        let spec = Spec::parse(&text).unwrap();
        let mut examples = problem.examples(spec.signature(), random);
        let mut growing = synthesizer(&spec, &examples, problem::pick(random, &[1, 3]));
        for _ in 0..6 {
            if random.random_bool(0.25) {
                growing.set_stop(
                    Stop::default().within(Duration::from_micros(random.random_range(0..4000))),
                );
                formulas(&mut growing)?;
                growing.set_stop(Stop::default());
            } else if formulas(&mut growing)? != formulas(&mut synthesizer(&spec, &examples, 1))? {
                return Err(text);
            }
            examples.push(problem.mutated(
                examples.choose(random).unwrap(),
                spec.signature(),
                random,
            ));
            growing.add(examples.last().unwrap().clone()).unwrap();
        }
        Ok(())
    });
}
