//! What `force prove` makes of a Z3 that fails, and what it leaves behind.
#![cfg(unix)]

use crate::project::Project;
use crate::support::{Reply, command};
use std::os::unix::{fs::PermissionsExt, process::CommandExt};
use std::process::{Child, Command};

/// Starts a proof, in a process group of its own, with a Z3 that passes the first check and then runs `reply`.
fn start(reply: &str, query_timeout: &str) -> (Project, Child) {
    let project = Project::new("relation p after init { p := true } invariant p");
    let script = format!(
        "case $(cat) in *set-logic*) {reply} ;; *false*) echo unsat ;; *) echo sat ;; esac"
    );
    project.write("z3", &format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(project.path("z3"), std::fs::Permissions::from_mode(0o755)).unwrap();
    assert!(
        Command::new("mkfifo")
            .arg(project.path("pipe"))
            .status()
            .unwrap()
            .success()
    );
    let arguments = [
        "prove",
        "protocol.ivy",
        "--max-space",
        "0",
        "--threads",
        "1",
        "--query-timeout",
        query_timeout,
    ];
    let child = command(project.path(""), &arguments)
        .env("FORCE_Z3", "./z3")
        .process_group(0)
        .spawn()
        .unwrap();
    (project, child)
}

fn prove(reply: &str, query_timeout: &str) -> Reply {
    let (_project, child) = start(reply, query_timeout);
    child.wait_with_output().unwrap().into()
}

#[test]
fn no_answer_is_no_proof() {
    for reply in ["echo unknown", "echo timeout", "exec sleep 60"] {
        assert!(
            prove(reply, "0.2")
                .ending(1, "Not proved")
                .output
                .contains("Z3 gave no answer")
        );
    }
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
        prove(reply, "600").ending(2, message);
    }
}

#[test]
fn a_program_that_always_says_unsat_is_refused() {
    let project = Project::new("relation p after init { p := true } invariant p");
    project.write("z3", "#!/bin/sh\necho unsat\n");
    std::fs::set_permissions(project.path("z3"), std::fs::Permissions::from_mode(0o755)).unwrap();
    project
        .force_with("prove protocol.ivy", &[("FORCE_Z3", "./z3")])
        .ending(2, "does not answer as Z3 does");
}

#[test]
fn a_signal_cuts_the_run_short_and_ends_the_children_of_a_wrapper() {
    // A terminal sends Ctrl-C to the whole group.
    for (signal, group) in [("TERM", ""), ("INT", "-")] {
        let (project, child) = start("(sleep 60; echo survived) > pipe & wait", "600");
        // This waits for the wrapper's child, and the reading below for its end.
        let pipe = std::fs::File::open(project.path("pipe")).unwrap();
        let kill = format!("kill -{signal} {group}{}", child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        Reply::from(child.wait_with_output().unwrap()).ending(3, "Cut short");
        assert_eq!(std::io::read_to_string(pipe).unwrap(), "");
    }
}
