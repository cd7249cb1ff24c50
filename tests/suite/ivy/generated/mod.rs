//! Generated programs. `force prove --max-space 0` must prove none that `ivy_check` does not, and
//! none that is unsafe as a whole. Ivy must confirm each execution that it prints.

mod actions;
mod formulas;
mod isolates;
pub mod judge;
mod numbers;
mod programs;
mod statements;
mod writer;

use crate::project::{Project, cases, fixture, repository};
use crate::support::Reply;
use judge::{Answer, Question, checksum};
use std::collections::BTreeMap;
use writer::Writer;

const RECORD: &str = "tests/suite/ivy/generated/verdicts.txt";
const RECORDED: u64 = 48;

/// The seed chooses the version first, and then the kind of program.
fn program(seed: u64) -> String {
    let writer = Writer::new(seed);
    match seed / 4 % 6 {
        0 | 3 => isolates::program(writer),
        5 => numbers::program(writer),
        _ => programs::program(writer),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    BothProve,
    BothFail,
    BothRefuse,
    /// We refuse, with a reason, a file that Ivy proves.
    RefusedInsteadOfProved,
    RefusedInsteadOfFailed,
    /// We find a violation in a file that Ivy refuses.
    FailedInsteadOfRefused,
    /// We find a violation in a place that Ivy does not check.
    PassedOverByIvy,
    /// Z3 gives no answer on arithmetic.
    Undecided,
    Wrong,
}

/// What we make of one program.
struct Attempt {
    seed: u64,
    text: String,
    reply: Reply,
    /// Whether we have proved it, and yet find an unsafe execution once its isolates are gone.
    is_unsafe_as_a_whole: bool,
}

impl Attempt {
    fn new(seed: u64) -> Attempt {
        let text = program(seed);
        let reply = prove(&text);
        let whole = isolates::without_isolates(&text);
        let is_unsafe_as_a_whole = reply.status == 0
            && whole.is_some_and(|whole| prove(&whole).messages.contains("Unsafe"));
        Attempt {
            seed,
            text,
            reply,
            is_unsafe_as_a_whole,
        }
    }

    fn has_execution(&self) -> bool {
        self.reply.status == 1 && self.reply.output.contains("violates")
    }

    fn outcome(&self, ivy: &str) -> Outcome {
        let says = |text| self.reply.messages.contains(text);
        let shows = |text| self.reply.output.contains(text);
        let fails = self.has_execution() || shows("  fails");
        let has_reason = says("error: ") && says("protocol.ivy:");
        match (self.reply.status, ivy) {
            _ if self.is_unsafe_as_a_whole => Outcome::Wrong,
            (0, "inductive") => Outcome::BothProve,
            (1, "fails") if fails => Outcome::BothFail,
            (1, "refused") if fails => Outcome::FailedInsteadOfRefused,
            (1, "inductive") if self.has_execution() => Outcome::PassedOverByIvy,
            (1, _) if shows("Z3 gave no answer") => Outcome::Undecided,
            (2, "refused") if has_reason => Outcome::BothRefuse,
            (2, "inductive") if has_reason => Outcome::RefusedInsteadOfProved,
            (2, "fails") if has_reason => Outcome::RefusedInsteadOfFailed,
            _ => Outcome::Wrong,
        }
    }

    /// Its line in the record.
    fn summary(&self, ivy: &str) -> String {
        let outcome = self.outcome(ivy);
        format!(
            "{} {:016x} {ivy} {outcome:?}",
            self.seed,
            checksum(&self.text)
        )
    }
}

fn prove(text: &str) -> Reply {
    Project::new(text).force("prove protocol.ivy --max-space 0 --threads 1")
}

#[test]
fn the_verdicts_are_those_recorded_from_ivy() {
    let record = fixture(RECORD);
    assert_eq!(record.lines().count() as u64, RECORDED);
    for (seed, line) in (0..).zip(record.lines()) {
        let attempt = Attempt::new(seed);
        let ivy = line.split(' ').nth(2).unwrap();
        assert_eq!(
            attempt.summary(ivy),
            line,
            "{}{:?}",
            attempt.text,
            attempt.reply
        );
    }
}

#[test]
fn an_import_is_proved_just_if_its_program_is() {
    for (seed, line) in (0..).zip(fixture(RECORD).lines()) {
        let is_proved = match line.rsplit(' ').next().unwrap() {
            "BothProve" => true,
            "BothFail" | "PassedOverByIvy" => false,
            _ => continue,
        };
        let project = Project::new(&program(seed));
        let spec = project
            .force("import ivy protocol.ivy")
            .ending(0, "")
            .output;
        project.write("spec.force", &spec);
        let reply = project.force("prove spec.force --max-space 0 --threads 1");
        // A later isolate with no initial state is met first once all stand side by side.
        let is_read = reply.status != 2 || reply.messages.contains("no state meets");
        assert!(
            is_read && (reply.status == 0) == is_proved,
            "{line}\n{spec}{reply:?}"
        );
    }
}

#[test]
#[ignore = "needs Ivy"]
fn ivy_gives_the_verdicts_that_the_written_cases_expect() {
    let cases = cases("ivy.txt");
    let questions: Vec<_> = cases
        .iter()
        .map(|case| Question::check(&case.text))
        .collect();
    let mut differences = String::new();
    for (case, answer) in cases.iter().zip(judge::ask(&questions)) {
        let expected = if case.is_inductive {
            "inductive"
        } else {
            "fails"
        };
        if answer.verdict != expected {
            differences += &format!("{}{answer:?}\n", case.text);
        }
    }
    assert!(differences.is_empty(), "{differences}");
}

/// `IVY_SEEDS=100..200` chooses the programs. `IVY_RECORD=1` renews the recorded verdicts.
#[test]
#[ignore = "needs Ivy"]
fn ivy_gives_the_same_verdicts_and_confirms_each_execution() {
    let range = std::env::var("IVY_SEEDS").unwrap_or("0..500".into());
    let (first, end) = range.split_once("..").unwrap();
    let seeds = first.parse().unwrap()..end.parse().unwrap();
    let attempts: Vec<_> = seeds.map(Attempt::new).collect();
    let checks: Vec<_> = attempts
        .iter()
        .map(|attempt| Question::check(&attempt.text))
        .collect();
    let verdicts = judge::ask(&checks);
    let replays = replays(&attempts, &verdicts);

    let mut counts = BTreeMap::new();
    let mut record = String::new();
    for (attempt, ivy) in attempts.iter().zip(&verdicts) {
        let replay = replays.get(&attempt.seed);
        let outcome = confirmed(attempt.outcome(&ivy.verdict), attempt, replay);
        describe(attempt, outcome, ivy, replay);
        *counts.entry(outcome).or_insert(0) += 1;
        if attempt.seed < RECORDED {
            record += &format!("{}\n", attempt.summary(&ivy.verdict));
        }
    }
    let replayed = replays
        .values()
        .filter(|replay| replay.verdict == "confirmed");
    println!("{counts:?}, with {} executions confirmed", replayed.count());
    assert!(!counts.contains_key(&Outcome::Wrong));
    if std::env::var("IVY_RECORD").is_ok() {
        std::fs::write(repository().join(RECORD), record).unwrap();
    }
}

/// What Ivy says of each execution in a program that it reads, by the seed. The judge knows no
/// integers, so for those only the verdicts are compared.
fn replays(attempts: &[Attempt], verdicts: &[Answer]) -> BTreeMap<u64, Answer> {
    let mut seeds = vec![];
    let mut questions = vec![];
    for (attempt, ivy) in attempts.iter().zip(verdicts) {
        let has_integers = attempt.text.contains("interpret num");
        if attempt.has_execution() && ivy.verdict != "refused" && !has_integers {
            seeds.push(attempt.seed);
            questions.push(Question::replay(&attempt.text, &attempt.reply.output));
        }
    }
    seeds.into_iter().zip(judge::ask(&questions)).collect()
}

/// Ivy passes over only the assertions of initialisers, and the actions that it takes for no entry.
fn confirmed(outcome: Outcome, attempt: &Attempt, replay: Option<&Answer>) -> Outcome {
    let output = &attempt.reply.output;
    let is_at_start = output.contains("the assertion") && !output.contains("\n1. ");
    match replay.map(|replay| replay.verdict.as_str()) {
        None if outcome == Outcome::PassedOverByIvy => Outcome::Wrong,
        None | Some("no entry") => outcome,
        Some("confirmed") if outcome != Outcome::PassedOverByIvy || is_at_start => outcome,
        Some(_) => Outcome::Wrong,
    }
}

fn describe(attempt: &Attempt, outcome: Outcome, ivy: &Answer, replay: Option<&Answer>) {
    let Attempt {
        seed, text, reply, ..
    } = attempt;
    match outcome {
        Outcome::BothProve | Outcome::BothFail | Outcome::BothRefuse => {}
        Outcome::Wrong => {
            println!("seed {seed}: {outcome:?} {ivy:?} {replay:?}");
            println!("{text}{}{}", reply.output, reply.messages);
        }
        _ => {
            let error = reply
                .messages
                .lines()
                .find(|line| line.starts_with("error"));
            println!("seed {seed}: {outcome:?} {}", error.unwrap_or(&ivy.detail));
        }
    }
}
