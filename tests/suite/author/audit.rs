//! Each file of `tests/unsound` has wrong rules, and the audit must blame just those.

use super::{ROOT, files_in, folder_with, force, read};
use itertools::Itertools;

fn own_rules(spec: &str) -> Vec<&str> {
    spec.lines().filter_map(|line| line.strip_prefix("redundant rule ")?.split([' ', '(']).next()).collect()
}

/// Has `force explain` confirm, with the blamed rules alone, that the witness is one.
fn replay(spec: &str, report: &str) {
    let block = |title: &str| {
        let lines = report.lines().skip_while(|line| !line.starts_with(title)).skip(1);
        lines.take_while(|line| !line.is_empty()).join("\n")
    };
    let narrowed = block("Take this part");
    let wanted = |item: &&str| {
        item.starts_with("signature")
            || item.starts_with("redundant")
            || item.starts_with("template") && narrowed.is_empty()
    };
    let items = spec.split("\n\n").filter(wanted).join("\n");
    let order = if spec.contains("use std.default") { "use std.order_default" } else { "" };
    let folder = folder_with(&[order.into(), items, narrowed, block("It is true in")].join("\n"));
    let answer = force(&folder, &["explain", "spec.force", &block("The lost formula is")]).expect(0);
    assert!(answer.starts_with("Dropped by") && answer.contains("the result does not entail it"), "{report}{answer}");
}

#[test]
fn wrong_rules_are_caught_with_a_witness() {
    for path in files_in("tests/unsound", "force").into_iter().chain(["examples/unsound_lemma6.force".into()]) {
        let (spec, report) = (read(&path), force(ROOT, &["audit", path.to_str().unwrap()]).expect(1));
        let blamed = report.lines().next().unwrap().split('`').skip(1).step_by(2).collect_vec();
        assert_eq!(blamed, own_rules(&spec), "{report}");
        replay(&spec, &report);
    }
}

#[test]
fn each_of_a_guilty_pair_passes_alone() {
    for rule in ["short_first", "long_first"] {
        force(ROOT, &["audit", "tests/unsound/two_orders.force", "--rounds", "2", "--disable", rule]).expect(0);
    }
}

#[test]
fn the_witness_against_lemma_6_is_small_and_repeatable() {
    let audit = || force(ROOT, &["audit", "examples/unsound_lemma6.force"]).expect(1);
    let report = audit();
    assert_eq!(report, audit());
    insta::assert_snapshot!(report);
}

#[test]
fn the_standard_rules_pass() {
    let report = force(ROOT, &["audit", "examples/lockserv.force", "--rounds", "2"]).expect(0);
    assert!(report.contains("not a proof"), "{report}");
    force(ROOT, &["audit", "stdlib/tests/redundancy.force", "--rounds", "2"]).expect(0);
}

#[test]
fn a_rule_may_count_on_all_of_its_template() {
    let spec = "signature { sort s  relation p(s)  relation link(s, s) }
template { vars X, Y: s  literals <= 3  exists <= 2  equality s }
redundant rule one_witness { drop if cubes = 1, existentials = 2, literal L, equation(L), positive(L) }";
    force(folder_with(spec), &["audit", "spec.force"]).expect(0);
}

#[test]
fn what_a_restriction_drops_is_no_loss() {
    let spec = read("tests/unsound/split_any_cube.force").replace("redundant rule", "restrict rule");
    force(folder_with(&spec), &["audit", "spec.force", "--rounds", "1"]).expect(0);
}

#[test]
fn an_audit_that_is_cut_short_claims_nothing() {
    let report = force(ROOT, &["audit", "examples/unsound_lemma6.force", "--timeout", "0"]).expect(3);
    assert!(report.contains("cut short") && !report.contains("No formula was lost"), "{report}");
}
