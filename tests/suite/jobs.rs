//! Checkpoints and worker processes. `tests/cluster` has the tests that need Dask.

use crate::support::{ROOT, Reply, command, force};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;
use std::thread::sleep;
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// A spec whose run lasts long enough to be disturbed, and its result.
const LONGER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cluster/longer.force");
static USUAL: LazyLock<String> =
    LazyLock::new(|| force(ROOT, &["run", LONGER, "--threads", "1"]).expect(0));

/// After this, something is taken to hang.
const PATIENCE: Duration = Duration::from_secs(300);

/// A folder with `spec.force`, another spec that it uses, and their examples.
struct Project(TempDir);

impl Project {
    fn new() -> Project {
        let project = Project(TempDir::new().unwrap());
        let examples = Path::new(ROOT).join("examples");
        for name in ["consensus.force", "consensus.jsonl"] {
            project.write(name, &fs::read_to_string(examples.join(name)).unwrap());
        }
        project.write("spec.force", "use \"consensus.force\"\n");
        project
    }

    fn with_asp(rules: &str) -> Project {
        let project = Project::new();
        project.edit("spec.force", |text| format!("{text}asp {{ {rules} }}\n"));
        project
    }

    /// A file that is not there reads as empty.
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap_or_default()
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn edit(&self, name: &str, change: impl FnOnce(String) -> String) {
        self.write(name, &change(self.read(name)));
    }

    fn command(&self, spec: &str, flags: &str) -> Command {
        let mut command = command(&self.0, &["run", spec]);
        command.args(flags.split_whitespace());
        command
    }

    fn run(&self, flags: &str) -> Reply {
        Reply::of(&mut self.command("spec.force", flags), "")
    }
}

#[track_caller]
fn wait_until(mut has_happened: impl FnMut() -> bool) {
    let began = Instant::now();
    while !has_happened() {
        assert!(began.elapsed() < PATIENCE, "it did not happen");
        sleep(Duration::from_millis(2));
    }
}

#[test]
fn a_run_that_is_killed_again_and_again_gets_on_and_gives_the_same_bytes() {
    let project = Project::new();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut run = project.command(LONGER, "--checkpoint state --job-time 0.01 --threads 2");
    for _ in 0..3 {
        let before = project.read("state");
        let mut child = run.spawn().unwrap();
        wait_until(|| {
            let state = project.read("state");
            let has_got_on = state != before && state.contains("formulas");
            has_got_on || child.try_wait().unwrap().is_some()
        });
        sleep(Duration::from_millis(random.random_range(0..80)));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    let reply = Reply::of(&mut run, "").ending(0, "Going on from `state`");
    assert_eq!(reply.output, *USUAL);
}

#[test]
fn a_finished_checkpoint_spares_the_search_under_other_flags_and_in_another_place() {
    let project = Project::new();
    let usual = project.run("").expect(0);
    assert_eq!(project.run("--checkpoint state").expect(0), usual);

    let elsewhere = Project::new();
    elsewhere.write("state", &project.read("state"));
    let again = elsewhere.run("--checkpoint state --minimize --format ivy --job-log log");
    let minimized = project.run("--minimize --format ivy").expect(0);
    assert_eq!(again.ending(0, "Going on").output, minimized);
    assert_eq!(elsewhere.read("log"), "");
}

/// A project with the checkpoint `state` of its finished run.
fn finished_project() -> Project {
    static STATE: LazyLock<String> = LazyLock::new(|| {
        let project = Project::new();
        project.run("--checkpoint state").expect(0);
        project.read("state")
    });
    let project = Project::new();
    project.write("state", &STATE);
    project
}

#[track_caller]
fn assert_refused_and_kept(project: &Project, flags: &str, cause: &str) {
    let before = project.read("state");
    let reply = project.run(&format!("--checkpoint state {flags}"));
    reply.ending(2, cause);
    assert_eq!(project.read("state"), before);
}

#[test]
fn a_checkpoint_of_another_run_is_refused_and_kept() {
    let project = finished_project();
    project.edit("consensus.force", |text| text.replace("<= 3", "<= 2"));
    assert_refused_and_kept(&project, "", "the spec, or a file that it uses, differs");

    let project = finished_project();
    project.edit("consensus.jsonl", |text| text.lines().skip(1).join("\n"));
    assert_refused_and_kept(&project, "", "the examples differ");

    let cause = "other rules in `--enable` or `--disable`";
    assert_refused_and_kept(&finished_project(), "--disable implied", cause);
}

#[test]
fn a_damaged_checkpoint_is_refused_and_kept() {
    let project = finished_project();
    let whole = project.read("state");
    for (text, cause) in [
        (&whole[..whole.len() / 2], "it is damaged"),
        (&whole[..20], "it is damaged"),
        (&whole.replacen("Forall", "Exists", 1), "it is damaged"),
        (&whole.repeat(2), "had more templates"),
        (&whole.replacen(" 2 ", " 1 ", 1), "its format has version 1"),
        ("", "it is empty"),
        ("a thesis", "it is no checkpoint"),
    ] {
        project.write("state", text);
        assert_refused_and_kept(&project, "", cause);
    }
}

#[test]
fn a_checkpoint_needs_a_file_of_its_own() {
    for (flags, cause) in [
        ("--checkpoint consensus.jsonl", "is an input of this"),
        ("--checkpoint same -o same", "is named for two outputs"),
        ("--checkpoint nowhere/state", "cannot write `nowhere/state`"),
        ("--checkpoint .", "it is a folder"),
        ("--checkpoint -", "cannot be `-`"),
    ] {
        Project::new().run(flags).ending(2, cause);
    }
}

#[test]
fn workers_get_used_files_switched_rules_and_piped_examples() {
    let project = Project::new();
    let examples = project.read("consensus.jsonl");
    let some: String = examples.split_inclusive('\n').step_by(7).collect();
    let flags = "--examples - --disable implied --stats --threads 1 --job-time 99";
    let result_and_counts = |workers| {
        let mut run = project.command("spec.force", &format!("{flags} --workers {workers}"));
        let reply = Reply::of(&mut run, &some).ending(0, "");
        let total = reply.messages.lines().last().unwrap();
        let (counts, _seconds) = total.rsplit_once(' ').unwrap();
        (reply.output, counts.trim_end().to_string())
    };
    assert_eq!(result_and_counts("processes"), result_and_counts("threads"));
}

#[test]
fn what_clingo_says_to_a_worker_is_told_as_from_a_thread() {
    for (rules, status) in [
        ("n(0; a). q(X + 1) :- n(X).", 0),
        (":- in(L, 1), not in(M, 1).", 2),
    ] {
        let project = Project::with_asp(rules);
        let usual = project.run("--workers threads").expect(status);
        assert!(usual.contains("spec.force:2"), "{usual}");
        assert_eq!(project.run("--workers processes").expect(status), usual);
    }
}

#[test]
fn a_cluster_needs_python_with_the_package() {
    let project = Project::new();
    let mut run = project.command("spec.force", "--scheduler unused");
    let cause = "cannot run Dask's client with `./absent`: there is no such program";
    Reply::of(run.env("FORCE_PYTHON", "./absent"), "").ending(2, cause);
}

#[cfg(unix)]
#[test]
fn workers_need_a_temporary_folder_and_say_so() {
    let project = Project::new();
    let mut run = project.command("spec.force", "--workers processes");
    let cause = "cannot write a temporary file for the workers in `absent`";
    Reply::of(run.env("TMPDIR", "absent"), "").ending(2, cause);
}

#[cfg(target_os = "linux")]
mod deaths {
    use super::*;
    use rustix::process::{Pid, Signal, kill_process};
    use std::process::Child;

    /// The parent of a process that has not ended.
    fn parent(process: i32) -> Option<u32> {
        let status = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
        let (_name, fields) = status.rsplit_once(") ")?;
        let (state, parent) = fields.split(' ').next_tuple()?;
        if state == "Z" {
            return None;
        }
        parent.parse().ok()
    }

    fn workers(run: &Child) -> Vec<i32> {
        let entries = fs::read_dir("/proc").unwrap().flatten();
        let all = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        all.filter(|&own| parent(own) == Some(run.id())).collect()
    }

    /// Waits for a worker that is none of these.
    fn next_worker(run: &Child, earlier: &[i32]) -> i32 {
        let mut worker = None;
        wait_until(|| {
            worker = workers(run).into_iter().find(|own| !earlier.contains(own));
            worker.is_some()
        });
        worker.unwrap()
    }

    fn kill(worker: i32) {
        // It may have ended by itself.
        let _ = kill_process(Pid::from_raw(worker).unwrap(), Signal::KILL);
    }

    /// A run on one worker, of a rule whose grounding takes hours and yields nothing.
    fn endless_run() -> (Project, Child) {
        let rules = "n(1..2000). :- n(A), n(B), n(C), n(D), A + B + C + D < 0.";
        let project = Project::with_asp(rules);
        let mut run = project.command("spec.force", "--workers processes --threads 1");
        (project, run.spawn().unwrap())
    }

    #[test]
    fn a_worker_that_dies_is_replaced() {
        let project = Project::new();
        let flags = "--job-log log --workers processes --threads 2 --job-time 0.02";
        let run = project.command(LONGER, flags).spawn().unwrap();
        for jobs in [5, 25] {
            wait_until(|| project.read("log").lines().count() > jobs);
            kill(next_worker(&run, &[]));
        }
        let reply = Reply::from(run.wait_with_output().unwrap());
        assert_eq!(reply.expect(0), *USUAL);
    }

    #[test]
    fn a_job_that_three_workers_die_on_is_reported() {
        let (_project, run) = endless_run();
        let mut killed = vec![];
        for _ in 0..3 {
            let worker = next_worker(&run, &killed);
            kill(worker);
            killed.push(worker);
        }
        let message = "three workers have died on one job, of the slice `clauses";
        let reply = Reply::from(run.wait_with_output().unwrap());
        reply.ending(2, message).ending(2, "signal: 9 (SIGKILL)");
    }

    #[test]
    fn a_worker_does_not_outlive_a_run_that_is_killed_or_interrupted() {
        for (signal, status) in [(Signal::KILL, None), (Signal::INT, Some(3))] {
            let (_project, mut run) = endless_run();
            let worker = next_worker(&run, &[]);
            sleep(Duration::from_millis(200));
            kill_process(Pid::from_child(&run), signal).unwrap();
            assert_eq!(run.wait().unwrap().code(), status);
            wait_until(|| parent(worker).is_none());
        }
    }

    #[test]
    fn a_small_problem_starts_no_process() {
        let project = Project::new();
        let mut command = project.command("spec.force", "--threads 2");
        let mut run = command.spawn().unwrap();
        wait_until(|| {
            assert!(workers(&run).is_empty());
            run.try_wait().unwrap().is_some()
        });
    }
}
