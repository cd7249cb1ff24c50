//! Examples in and formulas out, through the command line.

use crate::support::{Reply, command};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::path::Path;
use tempfile::TempDir;

fn force(folder: &Path, arguments: &[&str], input: &str) -> Reply {
    Reply::of(&mut command(folder, arguments), input)
}

fn output(folder: &Path, arguments: &[&str], input: &str) -> String {
    force(folder, arguments, input).ending(0, "").output
}

fn examples() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/examples"))
}

fn read(name: &str) -> String {
    std::fs::read_to_string(examples().join(name)).unwrap()
}

#[test]
fn the_examples_give_their_formulas() {
    for name in ["appendix_a", "consensus", "lockserv", "plans"] {
        let result = output(examples(), &["run", &format!("{name}.force")], "");
        insta::assert_snapshot!(name, result);
    }
}

#[test]
fn a_result_reads_back_into_its_spec() {
    let folder = TempDir::new().unwrap();
    let spec = read("appendix_a.force")
        .replace("thing", "`some thing`")
        .replace("p(", "`exists`(")
        .replace("p =", "`exists` =");
    std::fs::write(folder.path().join("spec.force"), &spec).unwrap();
    let result = output(folder.path(), &["run", "spec.force"], "");
    assert!(
        result.starts_with("formula forall X:`some thing`. `exists`(X) | q(X)\n"),
        "{result}"
    );
    std::fs::write(folder.path().join("spec.force"), spec + &result).unwrap();
    assert_eq!(output(folder.path(), &["run", "spec.force"], ""), result);
}

/// A table of the lock server with its rows and columns in another order, an element renamed,
/// and other separators.
fn shuffled(table: &str, random: &mut ChaCha8Rng) -> String {
    // The commas inside a column's name are hidden while the lines are split.
    let table = table.replace(",L", " L").replace("N1", "N9");
    let mut rows: Vec<Vec<&str>> = table
        .lines()
        .map(|line| line.split(',').collect())
        .collect();
    rows[1..].shuffle(random);
    let mut columns: Vec<usize> = (0..rows[0].len()).collect();
    columns.shuffle(random);
    let mut text = String::new();
    for row in rows {
        let cells: Vec<&str> = columns.iter().map(|&column| row[column]).collect();
        text += &cells.join(";").replace(" L", ",L");
        text += "\r\n";
    }
    text
}

#[test]
fn the_order_of_files_rows_and_columns_changes_no_byte() {
    let expected = output(examples(), &["run", "lockserv.force"], "");
    for seed in 0..3 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut files = ["1-1", "1-2", "2-1", "2-2", "3-1"];
        files.shuffle(random);
        let tables = files.map(|file| shuffled(&read(&format!("lockserv/{file}.csv")), random));
        let arguments = ["run", "lockserv.force", "--examples", "-"];
        assert_eq!(output(examples(), &arguments, &tables.concat()), expected);
    }
}

#[test]
fn the_names_of_elements_change_no_byte() {
    let renamed = [("release", "a"), ("mon", "z"), ("test", "7")];
    let renamed = renamed
        .iter()
        .fold(read("plans.jsonl"), |text, (old, new)| {
            text.replace(old, new)
        });
    let result = output(
        examples(),
        &["run", "plans.force", "--examples", "-"],
        &renamed,
    );
    assert_eq!(result, output(examples(), &["run", "plans.force"], ""));
}

#[test]
fn the_way_json_is_saved_changes_no_byte() {
    let expected = output(examples(), &["run", "plans.force"], "");
    let clean = read("plans.jsonl");
    let lines: Vec<&str> = clean.lines().collect();
    for saved in [
        lines.join("\r\n") + "\r\n\r\n",
        lines.join("\r"),
        lines.join("\r\n\u{FEFF}"),
        format!("[\r\n{}\r\n]\r\n", lines.join(",\r\n")),
    ] {
        let arguments = ["run", "plans.force", "--examples", "-"];
        assert_eq!(output(examples(), &arguments, &saved), expected);
    }
}

#[test]
fn an_entry_that_the_spec_makes_needless_is_still_checked() {
    let signature = "signature { sort phase = {idle, busy}  sort num: int  constant top: num }";
    let check = |entry: &str| {
        let spec = format!("{signature} template {{ }} example {{ top = 1  {entry} }}");
        force(examples(), &["check", "-"], &spec)
    };
    check("phase = {busy, idle}  num = {0, 1}  num_le = {(0, 1)}").ending(0, "");
    check("phase = {idle, done}").ending(2, "`done` is not an element of `phase`");
    check("num = {1, two}").ending(2, "`two` is not an element of `num`");
    check("num_le = {(1, 0)}").ending(2, "this is not what the spec makes of `num_le`");
}

#[test]
fn a_bad_example_leaves_the_output_file_alone() {
    let folder = TempDir::new().unwrap();
    let (spec, result) = (
        examples().join("appendix_a.force"),
        folder.path().join("result"),
    );
    std::fs::write(&result, "earlier").unwrap();
    let arguments = [
        "run",
        spec.to_str().unwrap(),
        "-o",
        "result",
        "--examples",
        "-",
    ];
    let Reply {
        status, messages, ..
    } = force(folder.path(), &arguments, "p(X1),q(X1),r(X1)\n1,2,0\n");
    assert_eq!(status, 2);
    assert!(messages.contains("<stdin>:2:3"), "{messages}");
    assert_eq!(std::fs::read_to_string(result).unwrap(), "earlier");
}

#[test]
fn an_imported_spec_runs_from_another_folder() {
    let folder = TempDir::new().unwrap();
    let config = "template: node: N1, N2; lock: L1\n\
        max-literal: 4\nmax-or: 3\nmax-and: 3\nmax-exists: 1\n\
        relations: lock_msg: node, lock; grant_msg: node, lock; unlock_msg: node, lock; \
        holds_lock: node, lock; server_holds_lock: lock";
    let spec = output(
        examples(),
        &["import", "duoai", "-", "--traces", "lockserv"],
        config,
    );
    std::fs::write(folder.path().join("spec.force"), spec).unwrap();
    assert_eq!(
        output(folder.path(), &["run", "spec.force"], ""),
        output(examples(), &["run", "lockserv.force"], "")
    );
}

#[test]
fn the_filter_keeps_the_result_and_removes_a_false_formula() {
    let folder = TempDir::new().unwrap();
    let program = output(
        examples(),
        &["run", "consensus.force", "--format", "asp"],
        "",
    );
    std::fs::write(folder.path().join("filter.lp"), program).unwrap();
    let result = output(
        examples(),
        &["run", "consensus.force", "--format", "fly"],
        "",
    );
    let too_strong =
        "  invariant forall v:value, q:quorum, n:node. decided(v) & member(n, q) -> vote(n, v)\n}";
    let Reply {
        status,
        output: kept,
        messages: summary,
    } = force(
        folder.path(),
        &["filter", "filter.lp"],
        &result.replace('}', too_strong),
    );
    assert_eq!((status, kept), (0, result));
    assert!(summary.starts_with("removed 1 of "), "{summary}");
}

/// A folder with a spec that uses a file and names a folder of examples.
fn project() -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::create_dir(folder.path().join("data")).unwrap();
    for (name, text) in [
        (
            "spec.force",
            "use \"base.force\" template { vars X: s } examples \"data\"",
        ),
        (
            "base.force",
            "use std.default signature { sort s relation p(s) }",
        ),
        ("data/all.csv", "p(X1)\n1\n"),
        ("some.csv", "p(X1),p(X2)\n1,0\n"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

#[test]
fn no_output_replaces_an_input() {
    let folder = project();
    for input in ["spec.force", "./base.force", "data/../data/all.csv"] {
        force(folder.path(), &["run", "spec.force", "-o", input], "")
            .ending(2, "is an input of this command");
    }
    force(
        folder.path(),
        &["compile", "spec.force", "-o", "spec.force"],
        "",
    )
    .ending(2, "is an input of this command");
    assert_eq!(
        output(folder.path(), &["run", "spec.force", "-o", "-"], ""),
        "formula forall X:s. p(X)\n"
    );
}

#[test]
fn examples_can_be_named_before_or_after_the_spec() {
    let folder = project();
    let run = |line: &str| force(folder.path(), &line.split(' ').collect::<Vec<_>>(), "");
    for line in [
        "run --examples some.csv spec.force",
        "run spec.force --examples data some.csv",
        "run spec.force --examples some.csv --examples data",
    ] {
        assert_eq!(run(line).ending(0, "No formula was found").output, "");
    }
    run("run spec.force some.csv").ending(2, "unexpected argument `some.csv`");
}

#[test]
fn check_reads_the_examples_and_reports_each_mistake_once() {
    let folder = project();
    assert_eq!(
        force(folder.path(), &["check", "spec.force"], "").expect(0),
        ""
    );
    std::fs::write(
        folder.path().join("data/joined.csv"),
        "p(X1)\n2\np(X1),p(X2)\n1,0\n",
    )
    .unwrap();
    let messages = force(folder.path(), &["check", "spec.force"], "")
        .ending(2, "joined.csv:2:1")
        .messages;
    assert_eq!(messages.matches("error").count(), 1, "{messages}");
    force(
        folder.path(),
        &["run", "spec.force", "--examples", "-"],
        "p(X1)\n",
    )
    .ending(2, "there is no structure in");
}

#[test]
fn a_rule_enabled_by_a_flag_replaces_the_specs_own() {
    let folder = project();
    let spec = std::fs::read_to_string(folder.path().join("spec.force")).unwrap();
    let rule = "restrict rule short(n = 9) { drop if literals > n } enable short(n = 1)";
    let result = output(
        folder.path(),
        &["run", "-", "--enable", "short(n = 2)"],
        &format!("{spec} {rule}"),
    );
    assert!(
        result.contains("short(n = 2)") && !result.contains("short(n = 1)"),
        "{result}"
    );
}
