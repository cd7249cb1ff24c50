//! The compiler and the engine together, through the command line.

use crate::support::{self, Reply, command};
use itertools::{Itertools, iproduct};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::fs;
use std::path::Path;
use tempfile::TempDir;

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");

/// Runs a command among the examples. It must succeed.
fn force(arguments: &[&str]) -> Reply {
    support::force(EXAMPLES, arguments).ending(0, "")
}

/// Writes a spec, and returns its path.
fn write_spec(folder: &TempDir, text: &str) -> String {
    let path = folder.path().join("spec.force");
    fs::write(&path, text).unwrap();
    path.to_str().unwrap().into()
}

/// A spec that is `lockserv.force` with more items.
fn lockserv_with(folder: &TempDir, items: &str) -> String {
    let lockserv = format!("{EXAMPLES}/lockserv.force");
    write_spec(folder, &format!("use {lockserv:?}\n{items}"))
}

/// The result, and the number of candidates that `--stats` reports.
fn run(spec: &str) -> (String, usize) {
    let reply = force(&["run", spec, "--stats", "--threads", "1"]);
    let mut rows = reply.messages.lines();
    let total = rows.find(|row| row.starts_with("total")).unwrap();
    let candidates = total.split_whitespace().nth(2).unwrap().parse().unwrap();
    (reply.output, candidates)
}

/// That every formula of the result follows from what `lockserv.force` with these items finds.
fn assert_entails(folder: &TempDir, items: &str, result: &str) {
    let spec = lockserv_with(folder, &format!("{items}\n{result}"));
    force(&["test", &spec]);
}

#[test]
fn the_examples_compile_to_their_encodings() {
    let entries = fs::read_dir(EXAMPLES).unwrap();
    let mut specs = entries.map(|entry| entry.unwrap().path()).collect_vec();
    specs.retain(|path| path.extension() == Some("force".as_ref()));
    // A system that is only to be proved needs no template, and then has no program.
    specs.retain(|path| fs::read_to_string(path).unwrap().contains("template"));
    assert!(specs.len() >= 4);
    for spec in specs {
        let reply = force(&["compile", spec.to_str().unwrap()]);
        assert_eq!(reply.messages, "");
        let name = format!("encoding_{}", spec.file_stem().unwrap().display());
        let program = reply.output;
        insta::assert_snapshot!(name, program);
    }
}

#[test]
fn without_a_standard_rule_there_are_more_candidates_and_an_equivalent_result() {
    let folder = TempDir::new().unwrap();
    let (usual, usual_count) = run("lockserv.force");
    for rule in ["variable_symmetry", "tautology", "modulo_clauses"] {
        let items = format!("disable {rule}");
        let spec = lockserv_with(&folder, &items);
        // That one is the engine's, and no part of the program.
        if rule != "modulo_clauses" {
            let heading = format!("---- {rule} ");
            let has_rule = |spec| force(&["compile", spec]).output.contains(&heading);
            assert!(has_rule("lockserv.force") && !has_rule(&spec));
        }
        let (result, count) = run(&spec);
        assert!(count > usual_count, "{rule}: {count} and {usual_count}");
        assert_entails(&folder, &items, &usual);
        assert_entails(&folder, "", &result);
    }
}

#[test]
fn a_rule_in_the_spec_lowers_the_number_of_candidates() {
    let folder = TempDir::new().unwrap();
    let (plain, plain_count) = run(&lockserv_with(&folder, "disable implied"));
    let items = "disable implied
        redundant rule weaker {
          given A | B
          drop if unit(A), unit(B)
        }";
    let (pruned, count) = run(&lockserv_with(&folder, items));
    assert!(count < plain_count, "{count} and {plain_count}");
    assert_eq!(pruned, plain);
}

#[test]
fn a_restricted_run_says_so() {
    let folder = TempDir::new().unwrap();
    let spec = lockserv_with(&folder, "use std.restrictions");
    let rule = "occurrences(relation = holds_lock, n = 0)";
    let result = force(&["run", &spec, "--enable", rule]).output;
    let (comments, formulas): (Vec<_>, Vec<_>) =
        result.lines().partition(|line| line.starts_with("//"));
    assert!(comments.concat().contains(rule), "{result}");
    assert!(!formulas.is_empty());
    assert!(!formulas.concat().contains("~holds_lock"), "{result}");
}

#[test]
fn threads_and_instruction_sets_give_the_same_bytes() {
    for spec in ["lockserv.force", "consensus.force", "plans.force"] {
        let usual = force(&["run", spec, "--threads", "1"]).output;
        assert_eq!(force(&["run", spec, "--threads", "8"]).output, usual);
        let mut portable = command(EXAMPLES, &["run", spec]);
        let reply = Reply::of(portable.env("FORCE_PORTABLE", "1"), "");
        assert_eq!(reply.ending(0, "").output, usual);
    }
}

/// Some 3,000 clauses of three of these flags are true, and many follow from others of that slice.
#[test]
fn threads_that_conclude_a_large_slice_together_give_the_same_bytes() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let flags = (0..30).map(|flag| format!("relation p{flag}")).join(" ");
    let mut text =
        format!("use std.default  signature {{ {flags} }}  template {{ literals <= 3 }}");
    for _ in 0..16 {
        let mut values = (0..30).map(|flag| format!("p{flag} = {}", random.random_bool(0.5)));
        text += &format!("\nexample {{ {} }}", values.join(" "));
    }
    let folder = TempDir::new().unwrap();
    let spec = write_spec(&folder, &text);
    let (alone, candidates) = run(&spec);
    assert!(candidates > 2000, "{candidates}");
    assert_eq!(force(&["run", &spec, "--threads", "3"]).output, alone);
}

/// `lockserv.force` with bounds under which no run ends.
fn hopeless_spec(folder: &TempDir) -> String {
    let lockserv = fs::read_to_string(Path::new(EXAMPLES).join("lockserv.force")).unwrap();
    let larger = lockserv
        .replace("N1, N2: node", "N1, N2, N3, N4: node")
        .replace("L1: lock", "L1, L2, L3: lock")
        .replace("literals <= 4", "literals <= 9");
    write_spec(folder, &larger)
}

#[track_caller]
fn assert_is_partial(result: &str) {
    assert!(result.starts_with("//"), "{result}");
    assert!(result.to_lowercase().contains("partial"), "{result}");
}

#[test]
fn a_hopeless_run_warns_and_a_timeout_ends_it_with_true_formulas() {
    let folder = TempDir::new().unwrap();
    let spec = hopeless_spec(&folder);
    let arguments = ["run", &spec, "--examples", "lockserv", "--timeout", "1"];
    let reply = support::force(EXAMPLES, &arguments)
        .ending(3, "unlikely to finish")
        .ending(3, "`literals <= ");
    assert_is_partial(&reply.output);
    let lines = reply.output.lines();
    for formula in lines.filter(|line| line.starts_with("formula")).take(3) {
        let explanation = support::force(EXAMPLES, &["explain", "lockserv.force", formula]).output;
        assert!(!explanation.to_lowercase().starts_with("false"));
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_a_run_with_a_partial_result() {
    use rustix::process::{Pid, Signal, kill_process};
    use std::io::{BufRead, BufReader};

    let folder = TempDir::new().unwrap();
    let arguments = ["run", &hopeless_spec(&folder), "--examples", "lockserv"];
    let mut child = command(EXAMPLES, &arguments).spawn().unwrap();
    // The warning shows that the handler is in place.
    let mut messages = BufReader::new(child.stderr.as_mut().unwrap());
    messages.read_line(&mut String::new()).unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let reply = Reply::from(child.wait_with_output().unwrap());
    assert_is_partial(&reply.ending(3, "").output);
}

/// clingo calls nothing back during this join, so only abandoning it can end the run.
#[test]
fn a_timeout_ends_a_grounding_that_yields_no_rule() {
    let folder = TempDir::new().unwrap();
    let items = "asp { n(1..2000). :- n(A), n(B), n(C), n(D), A < B, B < C, C < D, D < A. }";
    let spec = lockserv_with(&folder, items);
    for workers in ["threads", "processes"] {
        let arguments = ["run", &spec, "--workers", workers, "--timeout", "1"];
        let reply = support::force(EXAMPLES, &arguments).ending(3, "The run was cut short");
        assert_is_partial(&reply.output);
    }
}

/// The values of an operation on the numbers below 4.
fn operation_table(operation: fn(u8, u8) -> u8) -> String {
    let entry = |(left, right)| format!("({left}, {right}) -> {}", operation(left, right));
    iproduct!(0..4, 0..4).map(entry).join(", ")
}

/// Subsets under union and intersection: 202 terms, of which four differ.
#[test]
fn a_template_with_too_many_atoms_has_its_terms_merged() {
    let bare = "use std.default
        signature { sort s  function join(s, s): s  function meet(s, s): s }
        template { vars X, Y: s  distinct off  depth <= 2  literals <= 1 }";
    let join = operation_table(|left, right| left | right);
    let meet = operation_table(|left, right| left & right);
    let sets = format!(
        "{bare}
         example {{ s = {{0, 1, 2, 3}}  join = {{{join}}}  meet = {{{meet}}} }}
         formula forall X, Y. join(X, Y) = join(Y, X)
         formula forall X, Y. meet(X, join(X, Y)) = X"
    );
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("bare.force"), bare).unwrap();
    fs::write(folder.path().join("sets.force"), sets).unwrap();
    let force = |arguments: &[&str]| support::force(&folder, arguments);

    for command in ["check", "compile", "list", "run", "test"] {
        force(&[command, "bare.force"]).ending(2, "the template has more than 10000 atoms");
        force(&[command, "sets.force"]).expect(0);
    }
    let audit = force(&["audit", "sets.force"]).expect(0);
    assert!(audit.contains("Other examples leave other atoms"));

    let run_on = |workers| force(&["run", "sets.force", "--workers", workers]).output;
    assert_eq!(run_on("processes"), run_on("threads"));

    let formula = "forall X, Y. join(X, X) = meet(X, join(X, Y))";
    let answer = force(&["explain", "sets.force", formula]).output;
    assert!(answer.contains("left out"), "{answer}");
    assert!(answer.contains("Entailed by the result"), "{answer}");
}

/// Its 74 terms are too few to be merged, and too many to be put into one another.
#[test]
fn a_small_template_of_nested_terms_yields_its_laws() {
    let add = operation_table(|left, right| (left + right) % 4);
    let text = format!(
        "use std.default
         signature {{ sort s  function add(s, s): s  function neg(s): s }}
         template {{ vars X, Y: s  literals <= 1  depth <= 2  distinct off }}
         example {{ s = {{0, 1, 2, 3}}  add = {{{add}}}  neg = {{0 -> 0, 1 -> 3, 2 -> 2, 3 -> 1}} }}"
    );
    let folder = TempDir::new().unwrap();
    let result = force(&["run", &write_spec(&folder, &text)]).output;
    assert!(result.contains(". add(X, Y) = add(Y, X)\n"), "{result}");
    assert!(
        result.contains(". add(X, add(X, X)) = neg(X)\n"),
        "{result}"
    );
}

#[test]
fn a_large_enumeration_is_searched_and_a_value_can_be_excluded() {
    let values = (0..140).map(|number| format!("c{number}")).join(", ");
    let text = format!(
        "use std.default
         signature {{ sort person  sort country = {{{values}}}  function home(person): country }}
         template {{ vars P: person  literals <= 1  exclude c2 }}
         example {{ person = {{a, b}}  home = {{a -> c0, b -> c1}} }}"
    );
    let folder = TempDir::new().unwrap();
    let result = force(&["run", &write_spec(&folder, &text)]).output;
    assert!(result.contains("home(P) ~= c139\n"), "{result}");
    assert!(!result.contains("home(P) ~= c1\n"), "{result}");
}

#[test]
fn a_long_prefix_leaves_room_for_the_witness_that_a_proof_needs() {
    let text = "use std.default
        signature { sort a  sort b  relation r(a, b) }
        template { vars X: a  vars Y: b  literals <= 1  exists <= 1 }
        example { a = {x, y}  b = {u, v}  r = {(x, u), (y, v)} }
        formula forall A:a, B:a, C:a, D:a, E:a, F:a, G:a, H:a, I:a, J:a. exists Y:b.
          A = J | B = J | C = J | D = J | E = J | F = J | G = J | H = J | I = J | r(J, Y)";
    let folder = TempDir::new().unwrap();
    force(&["test", &write_spec(&folder, text)]);
}
