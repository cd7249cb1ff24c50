//! The compiler and the runtime, through the command line.

use crate::support::{self, Reply, command};
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");

fn force(arguments: &[&str]) -> (String, String) {
    let Reply {
        output, messages, ..
    } = support::force(EXAMPLES, arguments).ending(0, "");
    (output, messages)
}

/// A spec that is `lockserv.force` with more items.
fn lockserv_with(folder: &TempDir, items: &str) -> String {
    let path = folder.path().join("spec.force");
    std::fs::write(
        &path,
        format!("use {:?}\n{items}", format!("{EXAMPLES}/lockserv.force")),
    )
    .unwrap();
    path.to_str().unwrap().into()
}

/// The result, and the number of candidates that `--stats` reports.
fn run(spec: &str) -> (String, usize) {
    let (result, statistics) = force(&["run", spec, "--stats", "--threads", "1"]);
    let total = statistics
        .lines()
        .find(|line| line.starts_with("total"))
        .unwrap();
    (
        result,
        total.split_whitespace().nth(2).unwrap().parse().unwrap(),
    )
}

/// Whether every formula of the result follows from the spec's own.
fn assert_entails(folder: &TempDir, items: &str, result: &str) {
    let spec = lockserv_with(folder, &format!("{items}\n{result}"));
    force(&["test", &spec]);
}

#[test]
fn the_examples_compile_to_their_encodings() {
    let mut specs: Vec<_> = std::fs::read_dir(EXAMPLES)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    specs.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension == "force")
    });
    assert!(specs.len() >= 4);
    for spec in specs {
        let (program, messages) = force(&["compile", spec.to_str().unwrap()]);
        assert_eq!(messages, "");
        insta::assert_snapshot!(
            format!("encoding_{}", spec.file_stem().unwrap().to_str().unwrap()),
            program
        );
    }
}

#[test]
fn without_a_standard_rule_there_are_more_candidates_and_an_equivalent_result() {
    let folder = TempDir::new().unwrap();
    let (usual, usual_count) = run("lockserv.force");
    for rule in ["cube_symmetry", "implied", "modulo_clauses"] {
        let items = format!("disable {rule}");
        let spec = lockserv_with(&folder, &items);
        let has_rule = |spec: &str| {
            force(&["compile", spec])
                .0
                .contains(&format!("---- {rule} "))
        };
        assert!(rule == "modulo_clauses" || has_rule("lockserv.force") && !has_rule(&spec));
        let (result, count) = run(&spec);
        assert!(
            count > usual_count,
            "{rule}: {count} candidates, and {usual_count} with it"
        );
        assert_entails(&folder, &items, &usual);
        assert_entails(&folder, "", &result);
    }
}

#[test]
fn a_rule_in_the_spec_lowers_the_number_of_candidates() {
    let folder = TempDir::new().unwrap();
    let (plain, plain_count) = run(&lockserv_with(&folder, "disable implied"));
    let rule =
        "disable implied\nredundant rule weaker {\n  given A | B\n  drop if unit(A), unit(B)\n}";
    let (pruned, pruned_count) = run(&lockserv_with(&folder, rule));
    assert!(
        pruned_count < plain_count,
        "{pruned_count} candidates, and {plain_count} without the rule"
    );
    assert_eq!(pruned, plain);
}

#[test]
fn a_restricted_run_says_so() {
    let folder = TempDir::new().unwrap();
    let spec = lockserv_with(&folder, "use std.restrictions");
    let (result, _) = force(&[
        "run",
        &spec,
        "--enable",
        "occurrences(relation = holds_lock, n = 0)",
    ]);
    let (comments, formulas): (Vec<_>, Vec<_>) =
        result.lines().partition(|line| line.starts_with("//"));
    assert!(
        comments
            .concat()
            .contains("occurrences(relation = holds_lock, n = 0)"),
        "{result}"
    );
    assert!(
        !formulas.is_empty() && !formulas.concat().contains("~holds_lock"),
        "{result}"
    );
}

#[test]
fn threads_and_instruction_sets_give_the_same_bytes() {
    for spec in ["lockserv.force", "consensus.force", "plans.force"] {
        let (usual, _) = force(&["run", spec, "--threads", "1"]);
        assert_eq!(force(&["run", spec, "--threads", "8"]).0, usual);
        let portable = Reply::of(
            command(EXAMPLES, &["run", spec]).env("FORCE_PORTABLE", "1"),
            "",
        );
        assert_eq!(portable.ending(0, "").output, usual);
    }
}

fn hopeless_spec(folder: &Path) -> String {
    let lockserv = std::fs::read_to_string(format!("{EXAMPLES}/lockserv.force")).unwrap();
    let larger = lockserv
        .replace("N1, N2: node", "N1, N2, N3, N4: node")
        .replace("L1: lock", "L1, L2, L3: lock");
    let path = folder.join("huge.force");
    std::fs::write(&path, larger.replace("literals <= 4", "literals <= 9")).unwrap();
    path.to_str().unwrap().into()
}

#[test]
fn a_hopeless_run_warns_and_a_timeout_ends_it_with_true_formulas() {
    let folder = TempDir::new().unwrap();
    let arguments = [
        "run",
        &hopeless_spec(folder.path()),
        "--examples",
        "lockserv",
        "--timeout",
        "1",
    ];
    let Reply {
        output: result,
        messages,
        ..
    } = support::force(EXAMPLES, &arguments).ending(3, "unlikely to finish");
    assert!(messages.contains("`literals <= "), "{messages}");
    assert!(
        result.starts_with("//") && result.to_lowercase().contains("partial"),
        "{result}"
    );
    for formula in result
        .lines()
        .filter(|line| line.starts_with("formula"))
        .take(3)
    {
        let explanation = support::force(EXAMPLES, &["explain", "lockserv.force", formula]).output;
        assert!(!explanation.to_lowercase().starts_with("false"));
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_a_run_with_a_partial_result() {
    use std::io::{BufRead, BufReader};
    let folder = TempDir::new().unwrap();
    let mut child = command(
        EXAMPLES,
        &[
            "run",
            &hopeless_spec(folder.path()),
            "--examples",
            "lockserv",
        ],
    )
    .spawn()
    .unwrap();
    // The warning shows that the handler is in place.
    BufReader::new(child.stderr.as_mut().unwrap())
        .read_line(&mut String::new())
        .unwrap();
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert!(
        Reply::from(child.wait_with_output().unwrap())
            .ending(3, "")
            .output
            .to_lowercase()
            .contains("partial")
    );
}

/// Subsets under union and intersection: 202 terms, of which four differ.
#[test]
fn a_template_with_too_many_atoms_has_its_terms_merged() {
    let folder = TempDir::new().unwrap();
    let table = |operation: fn(u8, u8) -> u8| {
        (0..16)
            .map(|pair| {
                format!(
                    "({}, {}) -> {}",
                    pair / 4,
                    pair % 4,
                    operation(pair / 4, pair % 4)
                )
            })
            .collect::<Vec<_>>()
    };
    let bare = "use std.default signature { sort s function join(s, s): s function meet(s, s): s }\n\
                template { vars X, Y: s distinct off depth <= 2 literals <= 1 }\n";
    let (join, meet) = (
        table(|a, b| a | b).join(", "),
        table(|a, b| a & b).join(", "),
    );
    let items = format!(
        "example {{ s = {{0, 1, 2, 3}} join = {{{join}}} meet = {{{meet}}} }}\n\
         formula forall X, Y. join(X, Y) = join(Y, X)\n\
         formula forall X, Y. meet(X, join(X, Y)) = X\n"
    );
    std::fs::write(folder.path().join("bare.force"), bare).unwrap();
    std::fs::write(folder.path().join("sets.force"), format!("{bare}{items}")).unwrap();
    for command in ["check", "compile", "list", "run", "test"] {
        support::force(&folder, &[command, "bare.force"])
            .ending(2, "the template has more than 10000 atoms");
        support::force(&folder, &[command, "sets.force"]).expect(0);
    }
    assert!(
        support::force(&folder, &["audit", "sets.force"])
            .expect(0)
            .contains("Other examples leave other atoms")
    );
    let run =
        |flags: &[&str]| support::force(&folder, &[&["run", "sets.force"], flags].concat()).output;
    assert_eq!(
        run(&["--workers", "processes"]),
        run(&["--workers", "threads"])
    );
    let answer = support::force(
        &folder,
        &[
            "explain",
            "sets.force",
            "forall X, Y. join(X, X) = meet(X, join(X, Y))",
        ],
    );
    assert!(
        answer.output.contains("left out") && answer.output.contains("Entailed by the result"),
        "{answer:?}"
    );
}

#[test]
fn a_long_prefix_leaves_room_for_the_witness_that_a_proof_needs() {
    let folder = tempfile::tempdir().unwrap();
    let spec = "use std.default signature { sort a  sort b  relation r(a, b) }\n\
                template { vars X: a  vars Y: b  literals <= 1  exists <= 1 }\n\
                example { a = {x, y}  b = {u, v}  r = {(x, u), (y, v)} }\n\
                formula forall A:a, B:a, C:a, D:a, E:a, F:a, G:a, H:a, I:a, J:a. exists Y:b.\n\
                A = J | B = J | C = J | D = J | E = J | F = J | G = J | H = J | I = J | r(J, Y)\n";
    std::fs::write(folder.path().join("long.force"), spec).unwrap();
    support::force(&folder, &["test", "long.force"]).expect(0);
}
