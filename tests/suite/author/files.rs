//! `force test`, `fmt`, `init` and `completions`, and the files that they keep in order.

mod folders;
mod robustness;

use super::{ROOT, files_in, folder_with, force, read};
use itertools::Itertools;
use std::fs;

const SPEC: &str = "signature { sort s  relation p(s)  relation q(s) }
template { vars X: s  literals <= 1 }
example { s = {a, b}  p = {a, b}  q = {a} }
restrict rule only(sign = 1) { drop if literal L, negative(L), sign = 1 }
";

#[test]
fn every_standard_rule_is_tested_and_documented() {
    let report = force(ROOT, &["test", "stdlib/tests"]).expect(0);
    let library = files_in("stdlib", "force").iter().map(read).join("\n");
    let catalogue = read("docs/rules/stdlib.md");
    for (above, line) in library.lines().tuple_windows() {
        let Some(rest) = line
            .strip_prefix("redundant rule ")
            .or(line.strip_prefix("restrict rule "))
        else {
            continue;
        };
        let name = rest.split([' ', '(']).next().unwrap();
        assert!(
            report.contains(&format!("test {name}")),
            "`{name}` has no test"
        );
        assert!(
            catalogue.contains(&format!("| `{name}")),
            "`{name}` is not in the catalogue"
        );
        assert!(above.starts_with("///"), "`{name}` has no documentation");
    }
}

#[test]
fn failed_tests_and_formulas_are_shown() {
    let tests = "test only { drops forall X. p(X)  keeps forall X. ~p(X) }
test only(sign = 0) { keeps forall X. ~p(X) }
test occurrences(relation = p, n = 0) { use std.restrictions  enable only  \
drops forall X. p(X)  drops forall X. ~q(X) }
formula forall X. q(X) -> p(X)
formula forall X. q(X)
formula exists X. q(X)
";
    insta::assert_snapshot!(
        force(folder_with(&format!("{SPEC}{tests}")), &["test", "."]).expect(1)
    );
}

#[test]
fn a_test_that_cannot_run_is_an_error() {
    let tests = [
        "",
        "test only {}",
        "test onyl { keeps forall X. p(X) }",
        "test only { drops forall X. p(X) | q(X) }",
        "test only { signature { relation r }  keeps r }",
    ];
    let message = |test| {
        force(
            folder_with(&format!("{SPEC}{test}")),
            &["test", "spec.force"],
        )
        .expect(2)
    };
    insta::assert_snapshot!(tests.map(message).concat());
}

#[test]
fn the_repository_is_formatted() {
    force(
        ROOT,
        &[
            "fmt",
            "--check",
            "examples",
            "src",
            "stdlib",
            "tests/layout",
            "tests/unsound",
        ],
    )
    .expect(0);
}

#[test]
fn fmt_changes_no_file_unless_all_parse() {
    let folder = folder_with(SPEC);
    let spec = folder.path().join("spec.force");
    let broken = folder.path().join("unfinished.force");
    assert!(
        force(&folder, &["fmt", "--check", "."])
            .expect(1)
            .contains("\n+  relation p(s)\n")
    );
    fs::write(&broken, "template {").unwrap();
    assert!(
        force(&folder, &["fmt", "."])
            .expect(2)
            .contains("unfinished.force:1:11")
    );
    assert_eq!(read(&spec), SPEC);
    fs::remove_file(broken).unwrap();
    let before = force(&folder, &["run", "spec.force"]).expect(0);
    force(&folder, &["fmt", "."]).expect(0);
    force(&folder, &["fmt", "--check", "."]).expect(0);
    assert_eq!(force(&folder, &["run", "spec.force"]).expect(0), before);
}

#[test]
fn init_writes_a_working_spec_and_overwrites_none() {
    let folder = folder_with(SPEC);
    assert!(
        force(&folder, &["init"])
            .expect(2)
            .contains("`spec.force` exists already")
    );
    assert_eq!(read(folder.path().join("spec.force")), SPEC);
    force(&folder, &["init", "new.force"]).expect(0);
    assert!(
        force(&folder, &["test", "new.force"])
            .expect(0)
            .contains("1 passed")
    );
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let script = force(ROOT, &["completions", shell]).expect(0);
        assert!(
            script.contains("audit") && script.contains("rounds"),
            "{shell}"
        );
    }
}

#[test]
fn the_textmate_grammar_has_every_keyword() {
    let highlighting: serde_json::Value =
        serde_json::from_str(&read("grammar/force.tmLanguage.json")).unwrap();
    let patterns = highlighting["patterns"].to_string();
    for line in read("grammar/force.pest")
        .lines()
        .filter(|line| line.starts_with("kw_"))
    {
        let keyword = line.split('"').nth(1).unwrap();
        assert!(
            patterns.split(['(', '|', ')']).contains(&keyword),
            "`{keyword}` is not highlighted"
        );
    }
}
