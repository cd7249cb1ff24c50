//! Runs seeded cases, and judges a result by brute force. The crate's own tests of merged terms use
//! this too.

use super::logic::{self, Sentence, Theory};
use super::oracle;
use super::problem::Problem;
use force::{Format, Formula, Spec, Structure, Synthesizer};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::sync::Mutex;

pub fn synthesizer(spec: &Spec, examples: &[Structure], threads: usize) -> Synthesizer {
    let mut synthesizer = Synthesizer::new(spec);
    synthesizer.set_threads(threads);
    examples
        .iter()
        .for_each(|example| synthesizer.add(example.clone()).unwrap());
    synthesizer
}

pub fn is_empty_space(message: &str) -> bool {
    message.contains("the search space is empty")
}

/// The error for an empty space is checked as an empty result would be.
pub fn formulas(synthesizer: &mut Synthesizer) -> Result<Vec<Formula>, String> {
    match synthesizer.synthesize().map_err(|error| error.to_string()) {
        Err(message) if is_empty_space(&message) => Ok(vec![]),
        outcome => Ok(outcome?.formulas().to_vec()),
    }
}

/// The result is true, complete and not redundant.
pub fn judge(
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

/// On plain threads, because one of rayon's would take up further cases while it waits, until its
/// stack is full.
pub fn check_each(seeds: Vec<u64>, check: impl Fn(&mut ChaCha8Rng) -> Result<(), String> + Sync) {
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

/// One formula a line.
pub fn shown(result: &[Formula], spec: &Spec) -> String {
    let render = |formula: &Formula| formula.render(spec.signature(), Format::Text);
    result.iter().map(render).join("\n")
}
