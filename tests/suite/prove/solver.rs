//! What `force prove` makes of a Z3 that fails, and what it leaves behind.
#![cfg(unix)]

use crate::project::Project;
use crate::support::{Reply, command};
use std::os::unix::{fs::PermissionsExt, process::CommandExt};
use std::process::{Child, Command};

const TRIVIAL: &str = "relation p after init { p := true } invariant p";

/// Puts a shell script into the project, as `./z3`.
fn install_z3(project: &Project, script: &str) {
    project.write("z3", &format!("#!/bin/sh\n{script}\n"));
    let executable = std::fs::Permissions::from_mode(0o755);
    std::fs::set_permissions(project.path("z3"), executable).unwrap();
}

/// Starts a proof, in a process group of its own. Its Z3 passes the first check, and then runs
/// `reply` with its input in `$script`.
fn start(reply: &str, flags: &str) -> (Project, Child) {
    let project = Project::new(TRIVIAL);
    let script = format!(
        "script=$(cat)
        case $script in *set-logic*) {reply} ;; *false*) echo unsat ;; *) echo sat ;; esac"
    );
    install_z3(&project, &script);
    let pipe = Command::new("mkfifo").arg(project.path("pipe")).status();
    assert!(pipe.unwrap().success());
    let line = format!("prove protocol.ivy --max-space 0 --threads 1 {flags}");
    let arguments: Vec<&str> = line.split_whitespace().collect();
    let child = command(project.path(""), &arguments)
        .env("FORCE_Z3", "./z3")
        .process_group(0)
        .spawn()
        .unwrap();
    (project, child)
}

fn prove(reply: &str, flags: &str) -> Reply {
    let (_project, child) = start(reply, flags);
    child.wait_with_output().unwrap().into()
}

#[test]
fn no_answer_is_no_proof() {
    for reply in ["echo unknown", "echo timeout"] {
        let run = prove(reply, "").ending(1, "Not proved");
        assert!(run.output.contains("Z3 gave no answer"));
    }
}

#[test]
fn a_try_that_gave_no_answer_is_not_repeated() {
    let (project, child) = start("echo \"$*\" >> tries; echo unknown", "");
    Reply::from(child.wait_with_output().unwrap()).ending(1, "Not proved");
    // The report asks what is proved all the same, and for its table, with tries of its own.
    let tries = project.read("tries");
    let asked = |seed: &str| tries.matches(&format!("random_seed={seed} ")).count();
    assert_eq!([asked("0"), asked("1"), asked("2")], [3, 2, 1]);
}

#[test]
fn a_query_is_bounded_by_work_and_not_by_time() {
    let slow =
        "case $script in *:timeout*) exit 1 ;; *':rlimit 1)'*) sleep 0.3; echo unsat ;; esac";
    prove(slow, "--query-timeout 0.000001").ending(0, "Proved");
}

#[test]
fn little_work_goes_into_seeking_an_initial_state_with_integers() {
    let project = Project::new(
        "#lang ivy1.7
        type t
        interpret t -> nat
        individual c:t
        invariant 0 <= c",
    );
    install_z3(&project, "tee -a queries | z3 \"$@\"");
    project
        .force_with("prove protocol.ivy", &[("FORCE_Z3", "./z3")])
        .ending(0, "Proved");
    let queries = project.read("queries");
    assert!(
        queries.contains(":rlimit 500000)\n; After init\n"),
        "{queries}"
    );
}

#[test]
fn the_time_limit_ends_a_solver_that_hangs() {
    prove("exec sleep 600", "--timeout 1").ending(3, "short");
}

#[test]
fn an_unusable_temporary_folder_is_not_blamed_on_the_solver() {
    let run = Project::new(TRIVIAL)
        .force_with("prove protocol.ivy", &[("TMPDIR", "missing")])
        .ending(2, "cannot use the temporary folder `missing`");
    assert!(!run.messages.contains("install"), "{run:?}");
}

#[test]
fn sampling_needs_no_solver_at_small_sizes() {
    Project::new(TRIVIAL)
        .force_with("sample protocol.ivy", &[("FORCE_Z3", "./missing")])
        .ending(0, "");
}

#[test]
fn a_failure_is_told_as_what_it_is() {
    for (reply, message) in [
        (
            "kill -SEGV $$",
            "crashed or was killed, with signal: 11 (SIGSEGV)",
        ),
        (
            "kill -KILL $$",
            "crashed or was killed, with signal: 9 (SIGKILL)",
        ),
        (
            "sh -c 'kill -KILL $$'; exit $?",
            "exit status 137, a shell's for signal 9",
        ),
        ("echo unsat; exit 1", "failed with exit status 1"),
        (
            "echo out of memory >&2; exit 101",
            "it printed: out of memory",
        ),
        (
            "echo '(error \"line 1\")'; echo unsat",
            "answered `(error \"line 1\")",
        ),
    ] {
        prove(reply, "").ending(2, message);
    }
}

#[test]
fn a_program_that_always_says_unsat_is_refused() {
    let project = Project::new(TRIVIAL);
    install_z3(&project, "echo unsat");
    project
        .force_with("prove protocol.ivy", &[("FORCE_Z3", "./z3")])
        .ending(2, "does not answer as Z3 does");
}

#[test]
fn a_signal_cuts_the_run_short_and_ends_the_children_of_a_wrapper() {
    // A terminal sends Ctrl-C to the whole group.
    for (signal, group) in [("TERM", ""), ("INT", "-")] {
        let (project, child) = start("(sleep 60; echo survived) > pipe & wait", "");
        // This waits for the wrapper's child, and the reading below for its end.
        let pipe = std::fs::File::open(project.path("pipe")).unwrap();
        let kill = format!("kill -{signal} {group}{}", child.id());
        let sent = Command::new("sh").args(["-c", &kill]).status();
        assert!(sent.unwrap().success());
        Reply::from(child.wait_with_output().unwrap()).ending(3, "Cut short");
        assert_eq!(std::io::read_to_string(pipe).unwrap(), "");
    }
}
