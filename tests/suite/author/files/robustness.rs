//! The author's commands under a stop, with control characters in names, and with Windows line
//! ends.

use super::folders::folder;
use crate::author::read;
use crate::support::{Reply, command, force};
use std::fs;

const SPEC: &str = "use std.default

signature {
  sort s
  relation p(s)
}

template {
  vars X, Y: s
  literals <= 2
}

example {
  s = {a, b}
  p = {a}
}

/// A condition on two lines, and raw ASP.
restrict rule short {
  drop if cube C,
    size(C) > 2
  asp {
    :- cubes(N),
       N > 5.
  }
}
";

#[test]
fn a_timeout_ends_a_command_that_waits_for_input() {
    let waiting = format!("{SPEC}examples \"-\"\nformula exists X. p(X)\n");
    let folder = folder(&[("spec.force", &waiting)]);
    let commands: [&[&str]; 7] = [
        &["test", "-"],
        &["list", "-"],
        &["explain", "-", "true"],
        &["fmt", "-"],
        &["test", "spec.force", "--accept"],
        &["list", "spec.force", "--runs"],
        &["explain", "spec.force", "true"],
    ];
    for arguments in commands {
        let arguments = [arguments, &["--timeout", "0.3"]].concat();
        let mut child = command(&folder, &arguments).spawn().unwrap();
        let _open_input = child.stdin.take();
        Reply::from(child.wait_with_output().unwrap()).ending(3, "cut short");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn control_characters_do_not_reach_the_terminal() {
    let name = "a\u{1b}[2J\nb.force";
    let spec = SPEC
        .replace("cube C,", "cube C,  // \u{1b}")
        .replace("> 2", "> 1")
        + "test short {   keeps forall X. p(X) }";
    let folder = folder(&[(name, &spec)]);
    let commands: [(&[&str], i32); 7] = [
        (&["test", ".", "--accept"], 0),
        (&["test", "."], 0),
        (&["list", name], 0),
        (&["list", name, "--runs"], 0),
        (&["explain", name, "forall X. p(X)"], 0),
        (&["explain", name, "forall X. exists Y. p(X) | p(Y)"], 0),
        (&["fmt", "--check", "."], 1),
    ];
    for (arguments, status) in commands {
        let text = force(&folder, arguments).expect(status);
        assert!(!text.contains('\u{1b}') && !text.contains("\nb."), "{text}");
    }
}

#[test]
fn windows_line_ends_give_the_same_layout() {
    let windows = SPEC.replace('\n', "\r\n");
    let folder = folder(&[("spec.force", &windows)]);
    force(&folder, &["fmt", "--check", "."]).expect(0);
    force(&folder, &["fmt", "."]).expect(0);
    assert_eq!(read(folder.path().join("spec.force")), windows);
    let crowded = windows.replace("  sort", "sort");
    let reply = Reply::of(&mut command(&folder, &["fmt", "-"]), &crowded);
    assert_eq!(reply.expect(0), SPEC);
}

#[test]
fn windows_line_ends_give_the_same_snapshot() {
    let clean = folder(&[("spec.force", SPEC)]);
    let windows = folder(&[("spec.force", &SPEC.replace('\n', "\r\n"))]);
    force(&clean, &["test", ".", "--accept"]).expect(0);
    force(&windows, &["test", "spec.force", "--accept"]).expect(0);
    for name in ["spec.snap.lp", "spec.snap.txt"] {
        let stored = read(windows.path().join(name));
        assert_eq!(stored, read(clean.path().join(name)));
        fs::write(windows.path().join(name), stored.replace('\n', "\r\n")).unwrap();
    }
    force(&windows, &["test", "."]).expect(0);
}
