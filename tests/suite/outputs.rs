//! No command loses a file, and each can be cut short.

use crate::support::{Reply, command, force};
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;
use tempfile::TempDir;

const SPEC: &str = r#"
signature { sort node  relation busy(node) }
template { vars A, B: node  literals <= 2 }
examples "good.jsonl"
counterexamples "bad.jsonl"
"#;

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    let write = |name, text| fs::write(folder.path().join(name), text).unwrap();
    write("spec.force", SPEC);
    write("good.jsonl", r#"{"node": ["a", "b"], "busy": ["a"]}"#);
    write("bad.jsonl", r#"{"node": ["a", "b"], "busy": ["a", "b"]}"#);
    folder
}

#[test]
fn no_input_is_replaced_under_any_name() {
    let folder = folder();
    let path = |name: &str| folder.path().join(name);
    symlink("good.jsonl", path("soft")).unwrap();
    fs::hard_link(path("good.jsonl"), path("hard")).unwrap();
    for verb in ["run", "compile", "separate"] {
        for output in ["spec.force", "good.jsonl", "bad.jsonl", "soft", "hard"] {
            let before = fs::read(path(output)).unwrap();
            force(&folder, &[verb, "spec.force", "-o", output]).ending(2, "is an input");
            assert_eq!(fs::read(path(output)).unwrap(), before);
        }
    }
}

#[test]
fn a_file_behind_standard_input_is_not_replaced() {
    let folder = folder();
    let mut run = command(&folder, &["run", "-", "-o", "spec.force"]);
    run.stdin(fs::File::open(folder.path().join("spec.force")).unwrap());
    Reply::from(run.output().unwrap()).ending(2, "is an input");
}

#[test]
fn two_outputs_are_not_one_new_file() {
    let folder = folder();
    fs::create_dir(folder.path().join("real")).unwrap();
    symlink("real", folder.path().join("alias")).unwrap();
    symlink("real/out", folder.path().join("dangling")).unwrap();
    for other in ["alias/out", "real/../real/out", "dangling"] {
        let arguments = ["run", "spec.force", "-o", "real/out", "--checkpoint", other];
        force(&folder, &arguments).ending(2, "two outputs");
    }
}

#[test]
fn an_output_is_checked_before_the_examples_are_read() {
    let folder = folder();
    fs::write(folder.path().join("good.jsonl"), "{ broken").unwrap();
    let locked = folder.path().join("locked");
    fs::write(&locked, "kept").unwrap();
    fs::set_permissions(&locked, fs::Permissions::from_mode(0o444)).unwrap();
    for (output, cause) in [
        ("absent/out", "its folder does not exist"),
        (".", "it is a folder"),
        ("new/", "it is a folder"),
        ("locked", "it is read-only"),
    ] {
        force(&folder, &["run", "spec.force", "-o", output]).ending(2, cause);
    }
}

#[test]
fn a_run_that_found_nothing_in_time_keeps_the_old_result() {
    let folder = folder();
    let old = folder.path().join("old");
    fs::write(&old, "kept").unwrap();
    let arguments = ["run", "spec.force", "-o", "old", "--timeout", "0"];
    force(&folder, &arguments).ending(3, "left as it was");
    assert_eq!(fs::read_to_string(old).unwrap(), "kept");
}

/// Standard input stays open and empty, so the command would load for ever.
fn waiting_for_input(folder: &TempDir, arguments: &[&str], then: impl Fn(u32)) -> Reply {
    let mut child = command(folder, arguments).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    // A write that is larger than a pipe returns only once the command is reading.
    let _ = std::io::Write::write_all(&mut input, &[b'\n'; 1 << 20]);
    then(child.id());
    child.wait_with_output().unwrap().into()
}

const LOADING: [&[&str]; 9] = [
    &["run", "-"],
    &["separate", "-"],
    &["check", "-"],
    &["compile", "-"],
    &["list", "-"],
    &["audit", "-"],
    &["fmt", "-"],
    &["import", "tables", "-"],
    &["prove", "-"],
];

#[test]
fn a_timeout_ends_each_command_while_it_loads() {
    let folder = folder();
    for arguments in LOADING {
        let arguments = [arguments, &["--timeout", "0.1"]].concat();
        waiting_for_input(&folder, &arguments, |_| {}).expect(3);
    }
}

#[test]
fn ctrl_c_ends_each_command_while_it_loads() {
    let folder = folder();
    let interrupt = |process: u32| {
        let script = format!("kill -INT {process}");
        Command::new("sh").args(["-c", &script]).status().unwrap();
    };
    for arguments in LOADING {
        waiting_for_input(&folder, arguments, interrupt).expect(3);
    }
}

#[test]
fn an_empty_result_says_so() {
    let folder = folder();
    let both = r#"{"node": ["a", "b", "c", "d"], "busy": ["a", "b"]}"#;
    fs::write(folder.path().join("good.jsonl"), both).unwrap();
    let reply = force(&folder, &["run", "spec.force"]).ending(0, "No formula was found");
    assert_eq!(reply.output, "");
}

#[test]
fn control_characters_in_a_path_are_escaped() {
    let folder = folder();
    let name = "a\x1b[2J\nb.force";
    force(&folder, &["check", name]).ending(2, r"a\u{1b}[2J\nb.force");
    fs::write(folder.path().join(name), "nonsense").unwrap();
    let reply = force(&folder, &["check", name]).ending(2, r"a\u{1b}[2J\nb.force:1");
    assert!(!reply.messages.contains('\x1b'));
}
