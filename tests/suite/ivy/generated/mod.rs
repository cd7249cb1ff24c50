//! Generated programs, on which `force prove --max-space 0` must say what `ivy_check` says.

mod formulas;
mod isolates;
mod programs;
mod statements;
mod writer;

use super::{Project, fixture, repository};
use crate::support::Reply;
use programs::program;
use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};

const RECORD: &str = "tests/suite/ivy/generated/verdicts.txt";
const RECORDED: u64 = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    BothProve,
    BothFail,
    /// We refuse the file, with a reason.
    Refused,
    /// The verdicts differ, and we warn that Ivy reads the file otherwise.
    Warned,
    Wrong,
}

fn prove(project: &Project, seed: u64) -> Reply {
    project.write(&format!("{seed}.ivy"), &program(seed));
    project.force(&format!("prove {seed}.ivy --max-space 0 --threads 1"))
}

fn warns_of_a_difference(ours: &Reply) -> bool {
    ours.messages.contains("= Ivy ")
}

fn compare(ours: &Reply, ivy: &str) -> Outcome {
    match (ours.status, ivy) {
        (0, "inductive") => Outcome::BothProve,
        (1, "fails") if ours.output.contains("violates") => Outcome::BothFail,
        (2, _) if ours.messages.contains("error: ") && ours.messages.contains(".ivy:") => {
            Outcome::Refused
        }
        (0 | 1, _) if warns_of_a_difference(ours) => Outcome::Warned,
        _ => Outcome::Wrong,
    }
}

/// Ties a recorded verdict to the text that it was given for.
fn checksum(text: &str) -> u32 {
    text.bytes().fold(0, |sum: u32, byte| {
        sum.wrapping_mul(31).wrapping_add(byte.into())
    })
}

#[test]
fn the_verdicts_are_those_recorded_from_ivy() {
    let (project, record) = (Project::new(""), fixture(RECORD));
    assert_eq!(record.lines().count() as u64, RECORDED);
    for (seed, line) in (0..).zip(record.lines()) {
        let (ours, ivy) = (prove(&project, seed), line.split(' ').nth(2).unwrap());
        let now = format!(
            "{seed} {:08x} {ivy} {:?}",
            checksum(&program(seed)),
            compare(&ours, ivy)
        );
        assert_eq!(now, line, "{}{ours:?}", program(seed));
    }
}

/// Ivy's verdict on each file, with its detail.
fn judge(project: &Project, files: &[String]) -> BTreeMap<String, (String, String)> {
    let ivy_check = std::env::var("IVY_CHECK")
        .expect("IVY_CHECK names the `ivy_check` of a virtual environment");
    let mut python = Command::new(Path::new(&ivy_check).with_file_name("python"));
    python
        .arg(repository().join("tests/suite/ivy/generated/judge.py"))
        .current_dir(project.path(""));
    python
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let answer = |line: &str| match line.split('\t').collect::<Vec<_>>()[..] {
        [file, verdict, detail] => (file.into(), (verdict.into(), detail.into())),
        _ => panic!("the judge printed `{line}`"),
    };
    Reply::of(&mut python, &files.join("\n"))
        .ending(0, "")
        .output
        .lines()
        .map(answer)
        .collect()
}

#[test]
#[ignore = "needs Ivy"]
fn ivy_gives_the_verdicts_that_the_written_cases_expect() {
    let (project, cases) = (
        Project::new(""),
        super::meaning::cases().collect::<Vec<_>>(),
    );
    let files: Vec<_> = (0..cases.len())
        .map(|number| format!("{number}.ivy"))
        .collect();
    files
        .iter()
        .zip(&cases)
        .for_each(|(file, (_, text))| project.write(file, text));
    let verdicts = judge(&project, &files);
    for (file, (is_inductive, text)) in files.iter().zip(cases) {
        assert_eq!(
            verdicts[file].0,
            if is_inductive { "inductive" } else { "fails" },
            "{text}{}",
            verdicts[file].1
        );
    }
}

/// `IVY_SEEDS=100..200` chooses the programs. `IVY_RECORD=1` renews the recorded verdicts.
#[test]
#[ignore = "needs Ivy"]
fn ivy_gives_the_same_verdicts_and_confirms_each_execution() {
    let range = std::env::var("IVY_SEEDS").unwrap_or("0..1000".into());
    let (first, end) = range.split_once("..").unwrap();
    let (project, seeds) = (
        Project::new(""),
        first.parse().unwrap()..end.parse().unwrap(),
    );
    let replies: Vec<(u64, Reply)> = seeds.map(|seed| (seed, prove(&project, seed))).collect();
    let mut files = vec![];
    for (seed, ours) in &replies {
        files.push(format!("{seed}.ivy"));
        if ours.status == 1 && !warns_of_a_difference(ours) {
            files.push(format!("{seed}.trace"));
            project.write(&format!("{seed}.trace"), &ours.output);
        }
    }
    let (mut verdicts, mut counts, mut record) =
        (judge(&project, &files), BTreeMap::new(), String::new());
    let mut verdict = |file: String| {
        verdicts
            .remove(&file)
            .unwrap_or(("unanswered".into(), String::new()))
    };
    for (seed, ours) in &replies {
        let ivy = verdict(format!("{seed}.ivy"));
        let replay = files
            .contains(&format!("{seed}.trace"))
            .then(|| verdict(format!("{seed}.trace")));
        let is_confirmed = replay.as_ref().is_none_or(|replay| replay.0 == "confirmed");
        let outcome = if is_confirmed {
            compare(ours, &ivy.0)
        } else {
            Outcome::Wrong
        };
        if outcome == Outcome::Wrong {
            println!(
                "seed {seed}: {ivy:?} {replay:?}\n{}{}{}",
                program(*seed),
                ours.output,
                ours.messages
            );
        } else if outcome == Outcome::Refused {
            println!(
                "seed {seed}: {ivy:?} {}",
                ours.messages
                    .lines()
                    .find(|it| it.starts_with("error"))
                    .unwrap()
            );
        }
        *counts.entry(outcome).or_insert(0) += 1;
        if *seed < RECORDED {
            record += &format!(
                "{seed} {:08x} {} {outcome:?}\n",
                checksum(&program(*seed)),
                ivy.0
            );
        }
    }
    println!(
        "{counts:?}, with {} executions replayed",
        files.len() - replies.len()
    );
    assert!(!counts.contains_key(&Outcome::Wrong));
    if std::env::var("IVY_RECORD").is_ok() {
        std::fs::write(repository().join(RECORD), record).unwrap();
    }
}
