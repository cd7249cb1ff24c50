//! `force prove --write`.

use crate::project::{Project, fixture};

const MARK: &str = "written by force prove";

fn project_with(name: &str, text: &str) -> Project {
    let project = Project::new("");
    project.write(name, text);
    project
}

/// A signal passes from `a` to `c`, and never starts.
const RELAY: &str = "signature {
  mutable relation a
  mutable relation b
  mutable relation c
}

init ~a & ~b & ~c

transition first {
  require a
  b := true
}

transition second {
  require b
  c := true
}

invariant ~c
";

#[test]
fn the_lemmas_are_added_once_and_complete_the_model() {
    let layers = fixture("tests/protocols/safe/layers.ivy");
    let windows = format!(
        "\u{feff}{}",
        fixture("examples/lease.pyv").replace('\n', "\r\n")
    );
    for (name, text) in [
        ("model.ivy", layers),
        ("model.pyv", windows),
        ("model.force", RELAY.into()),
    ] {
        let project = project_with(name, &text);
        let command = format!("prove {name} --write");
        project.force(&command).ending(0, "Wrote ");
        let written = project.read(name);
        assert!(
            written.starts_with(&text) && written.contains(MARK),
            "{written}"
        );
        assert!([0, written.lines().count()].contains(&written.matches('\r').count()));
        project
            .force(&format!("prove {name} --max-space 0"))
            .ending(0, "as they stand");
        // With no other source, the lemmas can only come from the hints.
        project
            .force(&format!("{command} --max-space 0"))
            .ending(0, "is up to date");
    }
}

#[test]
fn a_stale_lemma_is_dropped_and_the_users_own_lines_stay() {
    let project = project_with("model.force", RELAY);
    project.force("prove model.force --write").expect(0);
    project.force("fmt --check model.force").expect(0);
    let written = project.read("model.force");
    let own = format!("// Not {MARK}: force_9\ninvariant force_7: ~b | ~c\n");
    let edits = [
        // The lemma about `a` is now false, or cannot be read.
        written
            .replace("init ~a & ", "init ")
            .replace("require a", "require a & c"),
        written
            .replace("relation a", "relation z")
            .replace("init ~a", "init ~z")
            .replace("require a", "require z"),
    ];
    for edited in edits {
        project.write("model.force", &format!("{edited}{own}"));
        assert_ne!(project.force("prove model.force").status, 0);
        project
            .force("prove model.force --write")
            .ending(0, "Wrote ");
        let renewed = project.read("model.force");
        assert!(
            renewed.contains(&own) && !renewed.contains(": ~a"),
            "{renewed}"
        );
        project
            .force("prove model.force --max-space 0")
            .ending(0, "as they stand");
    }
}

#[test]
fn with_no_proof_the_model_stays_as_it_is() {
    let project = project_with("model.force", RELAY);
    project.force("prove model.force --write").expect(0);
    let broken = project.read("model.force").replace("init ~a & ", "init ");
    project.write("model.force", &broken);
    let run = project
        .force("prove model.force --write")
        .ending(1, "nothing was written");
    assert!(run.output.contains("2. second"), "{run:?}");
    assert_eq!(project.read("model.force"), broken);
    project
        .force("prove model.force")
        .ending(1, "with `--write` they are only hints");
}
