//! Generated programs with arithmetic. `force prove --max-space 0` must prove none that Ivy or
//! mypyvy fails, and must find fault with none that they prove.

mod programs;

use crate::ivy::generated::judge::{self, Question, checksum};
use crate::project::{Project, fixture, repository};
use crate::support::Reply;
use itertools::Itertools;
use programs::{Program, program};
use serde_json::Value;
use std::process::{Command, Stdio};

const RECORD: &str = "tests/suite/arithmetic/verdicts.txt";
const RECORDED: usize = 24;

/// `inductive`, `fails`, `unknown`, or `no start` for an initial condition that nothing meets.
fn our_verdict(Program { name, text }: &Program) -> &'static str {
    let project = Project::new("");
    project.write(name, text);
    let reply = project.force(&format!(
        "prove {name} --max-space 0 --threads 1 --format json"
    ));
    if reply.status == 2 && reply.messages.contains("no state meets") {
        return "no start";
    }
    let report: Value =
        serde_json::from_str(&reply.output).unwrap_or_else(|_| panic!("{text}{reply:?}"));
    let mut claims = report["claims"].as_array().unwrap().iter();
    match report["verdict"].as_str().unwrap() {
        "proved" => "inductive",
        "unsafe" => "fails",
        _ if claims.any(|claim| claim["status"] == "fails") => "fails",
        _ => "unknown",
    }
}

/// The same program as a spec.
fn imported(Program { name, text }: &Program) -> Program {
    let project = Project::new("");
    project.write(name, text);
    let language = if name.ends_with(".ivy") {
        "ivy"
    } else {
        "mypyvy"
    };
    let reply = project.force(&format!("import {language} {name}"));
    Program {
        name: "spec.force",
        text: reply.ending(0, "").output,
    }
}

#[test]
fn an_import_changes_no_verdict() {
    for (seed, line) in (0..).zip(fixture(RECORD).lines()) {
        let spec = imported(&program(seed));
        assert!(line.ends_with(our_verdict(&spec)), "{line}\n{}", spec.text);
    }
}

fn summary(seed: u64, program: &Program, theirs: &str) -> String {
    format!("{seed} {:016x} {theirs}", checksum(&program.text))
}

#[test]
fn the_verdicts_are_those_recorded_from_ivy_and_mypyvy() {
    let record = fixture(RECORD);
    assert_eq!(record.lines().count(), RECORDED);
    for (seed, line) in (0..).zip(record.lines()) {
        let program = program(seed);
        assert_eq!(
            summary(seed, &program, our_verdict(&program)),
            line,
            "{}",
            program.text
        );
    }
}

fn mypyvy_verdicts(programs: &[&Program]) -> Vec<String> {
    let project = Project::new("");
    let mut names = String::new();
    for (number, program) in programs.iter().enumerate() {
        project.write(&format!("{number}.pyv"), &program.text);
        names += &format!("{number}.pyv\n");
    }
    let python = std::env::var("MYPYVY_PYTHON");
    let mut python =
        Command::new(python.expect("MYPYVY_PYTHON names a Python that imports mypyvy"));
    python
        .arg(repository().join("tests/suite/arithmetic/judge.py"))
        .current_dir(project.path(""))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let output = Reply::of(&mut python, &names).ending(0, "").output;
    assert_eq!(output.lines().count(), programs.len(), "{output}");
    output.lines().map(String::from).collect()
}

/// `PROGRAMS=100` takes only the first so many. `IVY_RECORD=1` renews the recorded verdicts.
#[test]
#[ignore = "needs Ivy and mypyvy"]
fn ivy_and_mypyvy_give_the_same_verdicts() {
    let count = std::env::var("PROGRAMS").map_or(500, |text| text.parse().unwrap());
    let programs = (0..count).map(program).collect_vec();
    let (in_ivy, in_mypyvy): (Vec<_>, Vec<_>) =
        programs.iter().partition(|own| own.name.ends_with(".ivy"));
    let questions = in_ivy
        .iter()
        .map(|own| Question::check(&own.text))
        .collect_vec();
    let of_ivy = judge::ask(&questions)
        .into_iter()
        .map(|answer| answer.verdict);
    let verdicts = of_ivy.interleave(mypyvy_verdicts(&in_mypyvy));

    let mut record = vec![];
    let mut outcomes = vec![];
    let mut wrong = 0;
    for ((seed, program), theirs) in (0..).zip(&programs).zip(verdicts) {
        let ours = our_verdict(program);
        if ours != theirs {
            println!("seed {seed}: {ours}, and not {theirs}\n{}", program.text);
            wrong +=
                usize::from(ours != "unknown" && (ours, &*theirs) != ("no start", "inductive"));
        }
        record.push(summary(seed, program, &theirs) + "\n");
        outcomes.push(format!("{}: ours {ours}, theirs {theirs}", program.name));
    }
    for (count, outcome) in outcomes.iter().sorted().dedup_with_count() {
        println!("{count:4}  {outcome}");
    }
    if std::env::var("IVY_RECORD").is_ok() {
        std::fs::write(repository().join(RECORD), record[..RECORDED].concat()).unwrap();
    }
    assert_eq!(wrong, 0);
}
