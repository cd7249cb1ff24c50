//! Asks Ivy, through `judge.py`. Its answers are kept in the target folder, since it is slow.

use crate::project::{Project, repository};
use crate::support::Reply;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const SCRIPT: &str = "tests/suite/ivy/generated/judge.py";

pub struct Question<'a> {
    program: &'a str,
    execution: Option<&'a str>,
}

impl<'a> Question<'a> {
    /// The verdict is `inductive`, `fails` or `refused`.
    pub fn check(program: &'a str) -> Question<'a> {
        Question {
            program,
            execution: None,
        }
    }

    /// The verdict is `confirmed`, `wrong`, or `no entry` for a call that Ivy does not check.
    pub fn replay(program: &'a str, execution: &'a str) -> Question<'a> {
        Question {
            program,
            execution: Some(execution),
        }
    }

    /// The name of its file, which also tells it from every other question.
    fn name(&self) -> String {
        let sum = checksum(&[self.program, self.execution.unwrap_or_default()].concat());
        let extension = self.execution.map_or("ivy", |_| "trace");
        format!("{sum:016x}.{extension}")
    }

    fn write(&self, project: &Project) {
        let name = self.name();
        project.write(&name.replace(".trace", ".ivy"), self.program);
        if let Some(execution) = self.execution {
            project.write(&name, execution);
        }
    }
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub verdict: String,
    pub detail: String,
}

/// Ties a verdict to the text that it was given for.
pub fn checksum(text: &str) -> u64 {
    let step = |sum: u64, byte: u8| sum.wrapping_mul(1_000_003).wrapping_add(byte.into());
    text.bytes().fold(0, step)
}

pub fn ask(questions: &[Question]) -> Vec<Answer> {
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ivy_answers.txt");
    let mut answers = parse(&std::fs::read_to_string(&cache).unwrap_or_default());
    let project = Project::new("");
    let mut names = vec![];
    for question in questions {
        if !answers.contains_key(&question.name()) {
            question.write(&project);
            names.push(question.name());
        }
    }
    let lines = run_script(&project, &names);
    let file = std::fs::File::options()
        .create(true)
        .append(true)
        .open(cache);
    file.unwrap().write_all(lines.as_bytes()).unwrap();
    answers.extend(parse(&lines));
    let unanswered = Answer {
        verdict: "unanswered".into(),
        detail: String::new(),
    };
    let answer = |question: &Question| answers.get(&question.name()).unwrap_or(&unanswered).clone();
    questions.iter().map(answer).collect()
}

fn run_script(project: &Project, names: &[String]) -> String {
    let ivy_check = std::env::var("IVY_CHECK");
    let ivy_check = ivy_check.expect("IVY_CHECK names the `ivy_check` of a virtual environment");
    let mut python = Command::new(Path::new(&ivy_check).with_file_name("python"));
    python
        .arg(repository().join(SCRIPT))
        .current_dir(project.path(""))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    Reply::of(&mut python, &names.join("\n"))
        .ending(0, "")
        .output
}

fn parse(lines: &str) -> BTreeMap<String, Answer> {
    let mut answers = BTreeMap::new();
    for line in lines.lines() {
        let [name, verdict, detail] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("the judge printed `{line}`");
        };
        let answer = Answer {
            verdict: verdict.into(),
            detail: detail.into(),
        };
        answers.insert(name.into(), answer);
    }
    answers
}
