//! Pieces, processes, checkpoints and a cluster must each give what the library does, which the other tests judge.

use super::case::Case;
use super::problem::{self, Problem, pick};
use super::{check_each, is_empty_space, seeds};
use crate::support::force;
use force::{Format, Spec, Synthesizer};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::path::Path;

fn spec_with_examples(random: &mut ChaCha8Rng) -> String {
    if random.random_bool(0.3) {
        let text = Case::random(random).text;
        return if random.random_bool(0.3) {
            super::large::inflated(&text)
        } else {
            text
        };
    }
    let problem = Problem::random(random, false);
    let mut text = problem.text()
        + &if random.random() {
            problem::rules_and_order(random)
        } else {
            String::new()
        };
    let spec = Spec::parse(&text).unwrap();
    let examples = problem.examples(spec.signature(), random);
    text.extend(
        examples
            .iter()
            .map(|example| format!("example {}", problem.block(example, spec.signature()))),
    );
    text
}

/// `prepare` may leave files in the folder, and returns the flags of the run that is compared.
fn compare(
    random: &mut ChaCha8Rng,
    prepare: impl Fn(&Path, &mut ChaCha8Rng) -> String,
) -> Result<(), String> {
    let (text, folder) = (spec_with_examples(random), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("spec.force"), &text).unwrap();
    let mut synthesizer =
        Synthesizer::new(&Spec::parse(&text).map_err(|error| format!("{error}\n{text}"))?);
    synthesizer.set_threads(1);
    synthesizer.add_spec_examples().unwrap();
    let expected = synthesizer
        .synthesize()
        .map(|result| result.render(Format::Text))
        .ok();
    let line = format!("run spec.force {}", prepare(folder.path(), random));
    let reply = force(&folder, &line.split(' ').collect::<Vec<_>>());
    match expected {
        Some(expected) if reply.status == 0 && reply.output == expected => Ok(()),
        None if is_empty_space(&reply.messages) => Ok(()),
        _ => Err(format!("force {line}\n{text}\n{reply:?}\n{expected:?}")),
    }
}

/// Each job hands back its rest as early as it can, or some do so midway.
fn job_time(random: &mut ChaCha8Rng) -> &'static str {
    pick(random, &["0", "0", "0.0005", "0.004"])
}

#[test]
fn pieces_on_threads_do_not_change_the_result() {
    let flags = |_: &Path, random: &mut ChaCha8Rng| {
        format!(
            "--workers threads --threads {} --job-time {}",
            pick(random, &[1, 3, 8]),
            job_time(random)
        )
    };
    check_each(seeds(700_000, 40), |random| compare(random, flags));
}

#[test]
fn processes_do_not_change_the_result() {
    let flags = |_: &Path, random: &mut ChaCha8Rng| {
        format!(
            "--workers processes --threads {} --job-time {}",
            pick(random, &[1, 2, 5]),
            job_time(random)
        )
    };
    check_each(seeds(710_000, 25), |random| compare(random, flags));
}

#[test]
fn stopping_and_going_on_do_not_change_the_result() {
    let flags = |folder: &Path, random: &mut ChaCha8Rng| {
        for _ in 0..3 {
            let (timeout, job_time) = (
                random.random_range(0.005..0.06).to_string(),
                job_time(random),
            );
            force(
                folder,
                &[
                    "run",
                    "spec.force",
                    "--checkpoint",
                    "state",
                    "--timeout",
                    &timeout,
                    "--job-time",
                    job_time,
                ],
            );
        }
        format!(
            "--checkpoint state --workers {} --threads 2",
            pick(random, &["threads", "processes"])
        )
    };
    check_each(seeds(720_000, 25), |random| compare(random, flags));
}

#[test]
#[ignore = "tests/cluster/check.py runs it, with the address of its cluster"]
fn a_cluster_does_not_change_the_result() {
    let address = std::env::var("FORCE_TEST_SCHEDULER").unwrap();
    let flags = |_: &Path, random: &mut ChaCha8Rng| {
        format!(
            "--scheduler {address} --job-time {}",
            pick(random, &["0.0005", "0.004", "1"])
        )
    };
    check_each(seeds(730_000, 6), |random| compare(random, flags));
}
