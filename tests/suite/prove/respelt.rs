//! A verdict does not depend on how a protocol is spelt. These tests need `python3` on the `PATH`.

use crate::project::{Project, fixture, repository};
use crate::support::Reply;
use std::process::Command;

fn respelt(protocol: &str, seed: &str) -> Project {
    let original = Project::new(protocol);
    let mut python = Command::new("python3");
    python
        .arg("-B")
        .arg(repository().join("tests/respell/respell.py"))
        .arg(seed)
        .arg(original.path("protocol.ivy"));
    Project::new(&Reply::from(python.output().unwrap()).ending(0, "").output)
}

#[test]
fn respelt_protocols_keep_their_verdicts() {
    let needed_guards = [
        ("examples/cache.ivy", "require ~borrower(C);"),
        (
            "examples/election.ivy",
            "require inside(S, m) -> backs(S, t, candidate);",
        ),
    ];
    for (path, guard) in needed_guards {
        for seed in ["1", "2"] {
            respelt(&fixture(path), seed)
                .force("prove protocol.ivy")
                .ending(0, "Proved");
            respelt(&fixture(path).replace(guard, ""), seed)
                .force("prove protocol.ivy")
                .ending(1, "Unsafe");
        }
    }
}
