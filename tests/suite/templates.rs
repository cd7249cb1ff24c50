//! Named templates, through each command.

use crate::support::{Reply, force};
use itertools::Itertools;
use tempfile::TempDir;

const SPEC: &str = "\
use std.default

signature {
  sort node, key
  relation up(node)
  relation leads(node)
  relation held(key)
}

template { matrix clauses }

template pairs {
  vars X, Y: node
  literals <= 2
}

template keys {
  vars X: key
  vars N: node
  literals <= 1
}

example { node = {a, b, c}  key = {k}  up = {a, b, c}  leads = {a}  held = {k} }
example { node = {a, b}  key = {k, l}  up = {a, b}  leads = {}  held = {k, l} }
";

/// Both templates find that all are up, and the earlier one's spelling stays.
const RESULT: &str = "\
formula forall X:node. up(X)
formula forall X:key. held(X)
formula forall X:node, Y:node. X ~= Y -> ~leads(X) | ~leads(Y)
";

struct Folder(TempDir);

impl Folder {
    fn with(spec: &str) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        folder.write("spec.force", spec);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn force(&self, command: &str, rest: &[&str]) -> Reply {
        force(&self.0, &[&[command, "spec.force"], rest].concat())
    }
}

#[test]
fn there_is_one_result_wherever_the_jobs_are_done() {
    let folder = Folder::with(SPEC);
    assert_eq!(folder.force("run", &[]).expect(0), RESULT);
    assert_eq!(
        folder.force("run", &["--workers", "processes"]).expect(0),
        RESULT
    );
    assert_eq!(
        folder.force("run", &["--template", "keys"]).expect(0),
        "formula forall N:node. up(N)\nformula forall X:key. held(X)\n"
    );
    folder
        .force("run", &["--template", "key"])
        .ending(2, "did you mean `keys`?");
    assert_eq!(folder.force("check", &[]).expect(0), "");
}

#[test]
fn a_checkpoint_holds_every_template() {
    let folder = Folder::with(SPEC);
    let run = |rest: &[&str]| folder.force("run", &[&["--checkpoint", "state"], rest].concat());
    assert_eq!(run(&[]).expect(0), RESULT);
    let whole = folder.read("state");
    assert_eq!(run(&[]).ending(0, "slices of `keys` done").output, RESULT);
    run(&["--template", "pairs"]).ending(2, "had more templates");

    // As after a stop in the first template.
    folder.write("state", &(whole.lines().take(2).join("\n") + "\n"));
    run(&["--template", "keys"]).ending(2, "another `--template`");
    assert_eq!(run(&[]).ending(0, "slices of `pairs` done").output, RESULT);
    assert_eq!(folder.read("state"), whole);

    folder.write("state", &whole[..whole.len() - 9]);
    run(&[]).ending(2, "damaged");
}

#[test]
fn what_takes_one_template_says_so() {
    let folder = Folder::with(SPEC);
    let refusal = "takes one template, and the spec has 2: `pairs`, `keys`";
    folder.force("compile", &[]).ending(2, refusal);
    folder.force("run", &["--format", "asp"]).ending(2, refusal);
    assert!(
        folder
            .force("compile", &["--template", "keys"])
            .expect(0)
            .contains("held")
    );
    let with_test = format!("{SPEC}test tautology {{ keeps forall N:node. up(N) }}");
    Folder::with(&with_test)
        .force("test", &[])
        .ending(2, "a `template` of its own");
}

#[test]
fn lists_and_explanations_cover_every_template() {
    let folder = Folder::with(SPEC);
    let listed = folder.force("list", &["--formulas"]).expect(0);
    let (pairs, keys) = listed.split_once("// template keys\n").unwrap();
    assert!(
        pairs.starts_with("// template pairs\n") && !pairs.contains("held"),
        "{listed}"
    );
    assert!(keys.contains("held(X)"), "{listed}");
    let answers = [
        ("forall K:key. held(K)", "In the result"),
        ("forall N. up(N) | leads(N)", "Entailed by the result"),
        ("forall N, K:key. up(N) | held(K)", "Outside every template"),
    ];
    for (formula, start) in answers {
        let answer = folder.force("explain", &[formula]).expect(0);
        assert!(answer.starts_with(start), "{formula}: {answer}");
    }
}

#[test]
fn a_snapshot_sees_a_change_in_a_later_template() {
    let folder = Folder::with(&format!("{SPEC}formula forall K:key. held(K)\n"));
    folder.force("test", &["--accept"]).expect(0);
    folder.force("test", &[]).expect(0);
    folder.write(
        "spec.force",
        &SPEC.replace("literals <= 1", "literals <= 1  exclude leads"),
    );
    let report = folder.force("test", &[]).expect(1);
    assert!(
        report.contains("the candidates changed: 2 went"),
        "{report}"
    );
}

#[test]
fn separators_come_from_any_template() {
    let counterexamples = "\
        counterexample { node = {a}  key = {k}  up = {a}  leads = {}  held = {} }
        counterexample { node = {a, b}  key = {k}  up = {a, b}  leads = {a, b}  held = {k} }";
    let separators = Folder::with(&format!("{SPEC}{counterexamples}")).force("separate", &[]);
    assert_eq!(separators.expect(0), RESULT.split_once('\n').unwrap().1);
}

#[test]
fn a_rule_is_idle_only_if_it_is_so_under_every_template() {
    let with_rule = |condition: &str| {
        let spec = format!("{SPEC}restrict rule mine {{ drop if {condition} }}");
        Folder::with(&spec).force("check", &[]).expect(0)
    };
    assert_eq!(with_rule("literals > 1"), "");
    assert!(with_rule("literals > 2").contains("warning"));
}

#[test]
fn the_lines_of_an_unnamed_template_hold_for_each_named_one() {
    let twice = SPEC.replace("{ matrix clauses }", "{ literals <= 3 }");
    Folder::with(&twice)
        .force("check", &[])
        .ending(2, "the template sets this twice");
    let misspelt = SPEC.replace("{ matrix clauses }", "{ equality nod }");
    let messages = Folder::with(&misspelt).force("check", &[]).expect(2);
    assert_eq!(messages.matches("error").count(), 1, "{messages}");

    let more = format!("{SPEC}template keys {{ exclude held }}");
    assert!(
        !Folder::with(&more)
            .force("run", &[])
            .expect(0)
            .contains("held")
    );
}

#[test]
fn a_layout_keeps_the_names() {
    let folder = Folder::with("template   pairs{ vars X: node }\n");
    folder.force("fmt", &[]).expect(0);
    assert_eq!(
        folder.read("spec.force"),
        "template pairs {\n  vars X: node\n}\n"
    );
}

/// All 2^13 ways to guard some sorts would be over the limit on prefixes.
#[test]
fn sorts_that_no_formula_can_join_do_not_multiply_the_prefixes() {
    let each = |line: &str| {
        (0..13)
            .map(|sort| line.replace('@', &sort.to_string()))
            .join("  ")
    };
    let spec = format!(
        "use std.default\nsignature {{ {} }}\ntemplate {{ {}  literals <= 1 }}\nexample {{ {} }}",
        each("sort s@  relation p@(s@)"),
        each("forall A@, B@: s@"),
        each("s@ = {a, b}  p@ = {a, b}"),
    );
    let folder = Folder::with(&spec);
    assert_eq!(folder.force("check", &[]).expect(0), "");
    assert_eq!(folder.force("run", &[]).expect(0).lines().count(), 13);
}
