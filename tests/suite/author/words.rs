//! The words of the rule language for terms, lists of symbols and given formulas, and the groups
//! of rules that `--disable` knows.

use super::{ROOT, folder_with, force, read};
use serde_json::Value;

#[test]
fn each_word_means_what_the_manual_says() {
    let report = force(ROOT, &["test", "tests/rules/words.force"]).expect(0);
    let tests = read("tests/rules/words.force").matches("\ntest ").count();
    assert!(
        report.ends_with(&format!("{tests} passed, 0 failed\n")),
        "{report}"
    );
}

#[test]
fn the_names_of_the_words_are_still_free() {
    let spec = "signature { sort term, left  relation depth(term)  relation arity(left) }
template { vars T: term  vars S: left  literals <= 2 }
predicate rigid(L: literal) if symbol(L) = depth
restrict rule old(order: sorts = [term, left]) {
  drop if term in order, var V, sort(V) = left, literal L, rigid(L)
  asp { term(1). operand(1, 1, 1). :- term(N), N > 1. }
}
test old {
  drops forall T, S. depth(T) | arity(S)
  keeps forall S. arity(S)
}";
    let reply = force(folder_with(spec), &["test", "spec.force"]);
    assert_eq!((reply.status, &*reply.messages), (0, ""));
}

#[test]
fn a_list_has_entries_of_its_own_type() {
    let refusal = |rule: &str| {
        let spec = format!("signature {{ sort item  relation p(item) }}\nrestrict rule {rule}");
        force(folder_with(&spec), &["check", "spec.force"]).expect(2)
    };
    let message = refusal("r(list: symbols = [item]) { drop if cubes > 1 }");
    assert!(message.contains("`item`"), "{message}");
    let message = refusal("r(list = [p]) { drop if sort S in list }");
    assert!(
        message.contains("a sort cannot be in a list of symbols"),
        "{message}"
    );
}

const SPEC: &str = "use std.default
use \"mine.force\"
signature { sort item  relation p(item) }
template { vars X: item  literals <= 2 }
example { item = {a}  p = {a} }
";

/// What `force list --runs` can still switch off after these flags.
fn left_on(flags: &[&str]) -> Vec<String> {
    let folder = folder_with(SPEC);
    let rule = "restrict rule short { drop if literals > 1 }";
    std::fs::write(folder.path().join("mine.force"), rule).unwrap();
    let arguments = [&["list", "spec.force", "--runs", "--format=json"], flags].concat();
    let reply = force(&folder, &arguments).ending(0, "");
    let report: Value = serde_json::from_str(&reply.output).unwrap();
    let runs = report["runs"].as_array().unwrap().iter();
    let names = runs.filter_map(|run| run["switched_off"].as_str());
    names.map(String::from).collect()
}

#[test]
fn disable_takes_groups_of_rules() {
    assert_eq!(left_on(&["--disable=all"]), [""; 0]);
    assert_eq!(left_on(&["--disable=all", "--enable=implied"]), ["implied"]);
    assert_eq!(
        left_on(&["--disable=std.default"]),
        ["short", "modulo_clauses"]
    );
    assert_eq!(
        left_on(&["--disable=std.redundancy,mine.force,absorbed,modulo_clauses"]),
        ["implied", "co_implied", "constant_literal"]
    );
}

#[test]
fn a_group_that_has_no_rule_is_refused() {
    let folder = folder_with(&SPEC.replace("use \"mine.force\"", ""));
    for (group, message) in [
        ("std.theory", "the spec has no rule from `std.theory`"),
        ("mine.force", "the spec has no rule from `mine.force`"),
        ("std.incrementl", "std.incremental"),
    ] {
        force(&folder, &["run", "spec.force", "--disable", group]).ending(2, message);
    }
}
