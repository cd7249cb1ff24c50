//! Checkpoints and worker processes. `tests/cluster` has the tests that need Dask.

use crate::support::{ROOT, Reply, command, force};
use rand::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use tempfile::TempDir;

const LONGER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cluster/longer.force");
static USUAL: LazyLock<String> =
    LazyLock::new(|| force(ROOT, &["run", LONGER, "--threads", "1"]).expect(0));

/// A spec that uses another file, and its examples.
fn project() -> TempDir {
    let folder = TempDir::new().unwrap();
    for name in ["consensus.force", "consensus.jsonl"] {
        std::fs::copy(
            Path::new(ROOT).join("examples").join(name),
            folder.path().join(name),
        )
        .unwrap();
    }
    std::fs::write(
        folder.path().join("spec.force"),
        "use \"consensus.force\"\n",
    )
    .unwrap();
    folder
}

fn run(folder: &TempDir, flags: &str) -> Reply {
    force(
        folder,
        &["run", "spec.force"]
            .into_iter()
            .chain(flags.split_whitespace())
            .collect::<Vec<_>>(),
    )
}

fn edit(path: PathBuf, change: impl FnOnce(String) -> String) {
    std::fs::write(&path, change(std::fs::read_to_string(&path).unwrap())).unwrap();
}

fn lines_of(path: PathBuf) -> usize {
    std::fs::read_to_string(path).map_or(0, |text| text.lines().count())
}

#[track_caller]
fn wait_for<T>(mut outcome: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        match outcome() {
            Some(value) => return value,
            None => assert!(
                began.elapsed() < Duration::from_secs(300),
                "it did not happen"
            ),
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn a_run_that_is_killed_again_and_again_gets_on_and_gives_the_same_bytes() {
    let (folder, mut random) = (
        TempDir::new().unwrap(),
        rand_chacha::ChaCha8Rng::seed_from_u64(1),
    );
    let arguments = [
        "run",
        LONGER,
        "--checkpoint",
        "state",
        "--job-time",
        "0.01",
        "--threads",
        "2",
    ];
    let state = || {
        std::fs::read_to_string(folder.path().join("state"))
            .ok()
            .filter(|text| text.contains("formulas"))
    };
    for _ in 0..3 {
        let (before, mut child) = (state(), command(&folder, &arguments).spawn().unwrap());
        wait_for(|| (state() != before || child.try_wait().unwrap().is_some()).then_some(()));
        std::thread::sleep(Duration::from_millis(random.random_range(0..80)));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    let reply = force(&folder, &arguments).ending(0, "Going on from `state`");
    assert_eq!(reply.output, *USUAL);
}

#[test]
fn a_finished_checkpoint_spares_the_search_under_other_flags_and_in_another_place() {
    let (folder, elsewhere) = (project(), project());
    assert_eq!(
        run(&folder, "--checkpoint state").expect(0),
        run(&folder, "").expect(0)
    );
    std::fs::rename(folder.path().join("state"), elsewhere.path().join("state")).unwrap();
    let again = run(
        &elsewhere,
        "--checkpoint state --minimize --format ivy --job-log log",
    )
    .ending(0, "Going on");
    assert_eq!(
        again.output,
        run(&folder, "--minimize --format ivy").expect(0)
    );
    assert_eq!(lines_of(elsewhere.path().join("log")), 0);
}

#[test]
fn a_checkpoint_of_another_run_or_a_damaged_one_is_refused_and_kept() {
    type Change = fn(String) -> String;
    let cases: [(&str, Change, &str, &str); 10] = [
        (
            "consensus.force",
            |text| text.replace("<= 3", "<= 2"),
            "",
            "the spec, or a file that it uses, differs",
        ),
        (
            "consensus.jsonl",
            |text| text.split_once('\n').unwrap().1.into(),
            "",
            "the examples differ",
        ),
        (
            "state",
            |text| text,
            "--disable implied",
            "other rules in `--enable` or `--disable`",
        ),
        (
            "state",
            |text| text[..text.len() / 2].into(),
            "",
            "it is damaged",
        ),
        ("state", |text| text[..20].into(), "", "it is damaged"),
        (
            "state",
            |text| text.replacen("Forall", "Exists", 1),
            "",
            "it is damaged",
        ),
        ("state", |text| text.repeat(2), "", "it is damaged"),
        (
            "state",
            |text| text.replacen(" 2 ", " 1 ", 1),
            "",
            "its format has version 1",
        ),
        ("state", |_| String::new(), "", "it is empty"),
        ("state", |_| "a thesis".into(), "", "it is no checkpoint"),
    ];
    let first = project();
    run(&first, "--checkpoint state").expect(0);
    for (file, change, flags, cause) in cases {
        let folder = project();
        let state = || std::fs::read(folder.path().join("state")).unwrap();
        std::fs::copy(first.path().join("state"), folder.path().join("state")).unwrap();
        edit(folder.path().join(file), change);
        let before = state();
        run(&folder, &format!("--checkpoint state {flags}")).ending(2, cause);
        assert_eq!(state(), before);
    }
}

#[test]
fn a_checkpoint_needs_a_file_of_its_own() {
    for (flags, cause) in [
        (
            "--checkpoint consensus.jsonl",
            "is an input of this command",
        ),
        ("--checkpoint same -o same", "is named for two outputs"),
        ("--checkpoint nowhere/state", "cannot write `nowhere/state`"),
        ("--checkpoint .", "it is not a plain file"),
        ("--checkpoint -", "cannot be `-`"),
    ] {
        run(&project(), flags).ending(2, cause);
    }
}

#[test]
fn workers_get_used_files_switched_rules_and_piped_examples() {
    let folder = project();
    let examples = std::fs::read_to_string(folder.path().join("consensus.jsonl")).unwrap();
    let some: String = examples.split_inclusive('\n').step_by(7).collect();
    let on = |workers| {
        let flags = [
            "--examples",
            "-",
            "--disable",
            "implied",
            "--stats",
            "--threads",
            "1",
            "--job-time",
            "99",
        ];
        let arguments = [&["run", "spec.force", "--workers", workers], &flags[..]].concat();
        let Reply {
            output, messages, ..
        } = Reply::of(&mut command(&folder, &arguments), &some).ending(0, "");
        let total = messages
            .lines()
            .last()
            .unwrap()
            .split_whitespace()
            .take(6)
            .map(String::from);
        (output, total.collect::<Vec<_>>())
    };
    assert_eq!(on("processes"), on("threads"));
}

#[test]
fn what_clingo_says_to_a_worker_is_told_as_from_a_thread() {
    for (rule, status) in [
        ("n(0; a). q(X + 1) :- n(X).", 0),
        (":- in(L, 1), not in(M, 1).", 2),
    ] {
        let folder = project();
        edit(folder.path().join("spec.force"), |text| {
            format!("{text}asp {{ {rule} }}\n")
        });
        let usual = run(&folder, "--workers threads")
            .ending(status, "spec.force:2")
            .expect(status);
        assert_eq!(run(&folder, "--workers processes").expect(status), usual);
    }
}

#[test]
fn a_cluster_needs_python_with_the_package() {
    let folder = project();
    let mut command = command(&folder, &["run", "spec.force", "--scheduler", "unused"]);
    let reply = Reply::of(command.env("FORCE_PYTHON", "./absent"), "");
    reply.ending(
        2,
        "cannot run Dask's client with `./absent`: there is no such program",
    );
}

#[cfg(target_os = "linux")]
mod deaths {
    use super::*;
    use rustix::process::{Pid, Signal, kill_process};
    use std::process::Child;

    /// The parent of a process that has not ended.
    fn parent(process: i32) -> Option<u32> {
        let status = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
        let mut fields = status.rsplit_once(") ")?.1.split(' ');
        fields
            .next()
            .filter(|state| *state != "Z")
            .and(fields.next())?
            .parse()
            .ok()
    }

    fn workers(run: &Child) -> Vec<i32> {
        let all = std::fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        all.filter(|&process| parent(process) == Some(run.id()))
            .collect()
    }

    fn kill(worker: &i32) {
        let _ = kill_process(Pid::from_raw(*worker).unwrap(), Signal::KILL);
    }

    fn start(folder: &TempDir, flags: &[&str]) -> Child {
        command(
            folder,
            &[&["run", LONGER, "--job-log", "log"], flags].concat(),
        )
        .spawn()
        .unwrap()
    }

    #[test]
    fn a_worker_that_dies_is_replaced() {
        let folder = TempDir::new().unwrap();
        let run = start(
            &folder,
            &[
                "--workers",
                "processes",
                "--threads",
                "2",
                "--job-time",
                "0.02",
            ],
        );
        for jobs in [5, 25] {
            wait_for(|| (lines_of(folder.path().join("log")) > jobs).then_some(()));
            kill(&workers(&run)[0]);
        }
        assert_eq!(
            Reply::from(run.wait_with_output().unwrap()).expect(0),
            *USUAL
        );
    }

    /// A rule whose grounding takes hours and yields nothing.
    fn endless() -> (TempDir, Child) {
        let folder = project();
        let rule = "n(1..2000). :- n(A), n(B), n(C), n(D), A + B + C + D < 0.";
        edit(folder.path().join("spec.force"), |text| {
            format!("{text}asp {{ {rule} }}\n")
        });
        let run = command(
            &folder,
            &[
                "run",
                "spec.force",
                "--workers",
                "processes",
                "--threads",
                "1",
            ],
        )
        .spawn()
        .unwrap();
        (folder, run)
    }

    #[test]
    fn a_job_that_three_workers_die_on_is_reported() {
        let ((_folder, run), mut killed) = (endless(), vec![]);
        for _ in 0..3 {
            killed.push(wait_for(|| {
                workers(&run)
                    .into_iter()
                    .find(|worker| !killed.contains(worker))
            }));
            killed.last().map(kill);
        }
        let reply = Reply::from(run.wait_with_output().unwrap());
        reply
            .ending(
                2,
                "three workers have died on one job, of the slice `clauses",
            )
            .ending(2, "signal: 9 (SIGKILL)");
    }

    #[test]
    fn a_worker_does_not_outlive_a_run_that_is_killed_or_interrupted() {
        for signal in [Signal::KILL, Signal::INT] {
            let (_folder, mut run) = endless();
            let worker = wait_for(|| workers(&run).pop());
            std::thread::sleep(Duration::from_millis(200));
            kill_process(Pid::from_child(&run), signal).unwrap();
            assert_eq!(
                run.wait().unwrap().code(),
                (signal == Signal::INT).then_some(3)
            );
            wait_for(|| parent(worker).is_none().then_some(()));
        }
    }

    #[test]
    fn a_small_problem_starts_no_process() {
        let folder = project();
        let mut run = command(&folder, &["run", "spec.force", "--threads", "2"])
            .spawn()
            .unwrap();
        wait_for(|| {
            assert!(workers(&run).is_empty());
            run.try_wait().unwrap()
        });
    }
}
