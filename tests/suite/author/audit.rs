//! Each file of `tests/unsound` has wrong rules, and the audit must blame just those.

use super::{ROOT, files_in, folder_with, force, read};
use itertools::Itertools;

fn own_rules(spec: &str) -> Vec<&str> {
    spec.lines()
        .filter_map(|line| {
            line.strip_prefix("redundant rule ")?
                .split([' ', '('])
                .next()
        })
        .collect()
}

/// The rules that a report blames.
fn blamed(report: &str) -> Vec<&str> {
    report
        .lines()
        .next()
        .unwrap()
        .split('`')
        .skip(1)
        .step_by(2)
        .collect()
}

/// Confirms a witness with other commands: the lost formula follows from a run with no rule and not from one with the
/// blamed rules, and the test to paste fails. The spec's items are apart by blank lines.
pub fn replay(spec: &str, report: &str) {
    let block = |title: &str| {
        let lines = report
            .lines()
            .skip_while(|line| !line.contains(title))
            .skip(1);
        lines.take_while(|line| !line.is_empty()).join("\n")
    };
    let other = block("Take this");
    let is_replaced = |item: &&str| {
        ["signature", "template"]
            .iter()
            .any(|it| item.starts_with(it) && other.contains(it))
    };
    let items = spec
        .split("\n\n")
        .filter(|item| !is_replaced(item) && !item.starts_with("example"))
        .join("\n");
    let library = if spec.contains("use std.default") {
        standard_rules()
    } else {
        String::new()
    };
    let run = |on: &[&str]| {
        let off = own_rules(spec)
            .into_iter()
            .chain(own_rules(&library))
            .filter(|rule| !on.contains(rule));
        let off = off.map(|rule| format!("disable {rule}")).join("\n");
        let text = format!(
            "{items}\n{other}\n{off}\n{}\nformula {}",
            block("It is true in"),
            block("The lost formula is")
        );
        force(folder_with(&text), &["test", "spec.force"])
    };
    assert_eq!(run(&[]).status, 0, "{report}");
    let guilty = run(&blamed(report));
    let causes = [
        "does not follow from the result",
        "the search space is empty",
    ];
    assert!(
        causes.iter().any(|cause| guilty.messages.contains(cause)),
        "{report}{guilty:?}"
    );
    let pasted = force(
        folder_with(&format!("{spec}\n{}", block("This test fails"))),
        &["test", "spec.force"],
    );
    assert!(
        pasted.messages.contains("should keep this formula"),
        "{report}{pasted:?}"
    );
}

pub fn standard_rules() -> String {
    ["helpers", "redundancy", "incremental"]
        .map(|file| read(format!("stdlib/{file}.force")))
        .concat()
}

#[test]
fn wrong_rules_are_caught_with_a_witness() {
    for path in files_in("tests/unsound", "force")
        .into_iter()
        .chain(["examples/unsound_lemma6.force".into()])
    {
        let (spec, report) = (
            read(&path),
            force(ROOT, &["audit", path.to_str().unwrap()]).expect(1),
        );
        assert_eq!(blamed(&report), own_rules(&spec), "{report}");
        assert_eq!(
            report.contains("No loss was found in the spec's own"),
            path.to_str().unwrap().contains("lucky")
        );
        replay(&spec, &report);
    }
}

#[test]
fn each_of_a_guilty_pair_passes_alone() {
    for rule in ["short_first", "long_first"] {
        force(
            ROOT,
            &[
                "audit",
                "tests/unsound/two_orders.force",
                "--own-template",
                "--disable",
                rule,
            ],
        )
        .expect(0);
    }
}

#[test]
fn the_witness_against_lemma_6_is_small_and_repeatable() {
    let audit = || force(ROOT, &["audit", "examples/unsound_lemma6.force"]).expect(1);
    let report = audit();
    assert_eq!(report, audit());
    insta::assert_snapshot!(report);
}

/// As the user's own they are given every formula, so what is proved of them together holds of any of them alone.
#[test]
fn the_standard_rules_are_proved_in_every_template() {
    let spec = standard_rules().replace("use std.helpers", "")
        + "signature { sort s  relation r(s) }  template { vars X, Y: s  literals <= 2  equality s }";
    insta::assert_snapshot!(force(folder_with(&spec), &["audit", "spec.force"]).expect(0));
}

#[test]
fn a_large_template_is_not_called_proved() {
    let spec = read("tests/unsound/large_template.force").replace("some var", "every var");
    let report = force(
        folder_with(&spec),
        &["audit", "spec.force", "--own-template", "--rounds", "2"],
    )
    .expect(0);
    assert!(
        report.contains("part 2 of the spec's") && report.contains("own template is not proved"),
        "{report}"
    );
}

#[test]
fn a_rule_may_count_on_its_own_template() {
    let report = force(
        ROOT,
        &[
            "audit",
            "tests/unsound/lucky_decomposition.force",
            "--own-template",
        ],
    )
    .expect(0);
    assert!(
        report.contains("proved") && !report.contains("sampled"),
        "{report}"
    );
}

#[test]
fn a_rule_may_count_on_the_axioms() {
    let spec = "signature { sort s  relation p(s)  relation q(s) }
axiom forall X:s. p(X)
template { vars X, Y: s  literals <= 2  exists <= 1 }
redundant rule always { drop if literal L, symbol(L) = p, positive(L) }";
    let report = force(folder_with(spec), &["audit", "spec.force", "--rounds", "2"]).expect(0);
    assert!(
        report.contains("under no other signature") && report.contains("variation 1"),
        "{report}"
    );
    force(
        folder_with(&spec.replace("forall X:s", "exists X:s")),
        &["audit", "spec.force"],
    )
    .expect(1);
}

#[test]
fn what_is_only_sampled_is_not_called_proved() {
    let audit = |spec: &str| {
        force(
            folder_with(spec),
            &["audit", "spec.force", "--own-template"],
        )
        .expect(0)
    };
    // With three relations, no run finds the given formula before a stronger one.
    let report = audit(&read("tests/unsound/forgets_forall.force").replace("relation d(v)", ""));
    assert!(
        report.contains("when `transitive` is given") && !report.contains("proved"),
        "{report}"
    );
    let report = audit(
        "signature { sort s  relation p(s) }  template { vars X: s }
        redundant rule again { given formula F
          asp { :- known(step, F), known_cube(D, F), known_size(D, 1), known_in(L, D), cubes(2), size(C, 1), in(L, C),
            #count { E : known_cube(E, F) } = 1. } }",
    );
    assert!(
        report.contains("was given one at a time") && !report.contains("proved"),
        "{report}"
    );
}

#[test]
fn integers_have_no_end() {
    let spec = |condition: &str| {
        format!(
            "signature {{ sort t: int  relation p(t) }}\n\ntemplate {{ vars S: t  literals <= 2  order t }}\n
redundant rule endless {{ drop if {condition} }}"
        )
    };
    let audit = |spec: &str| {
        force(
            folder_with(spec),
            &["audit", "spec.force", "--own-template"],
        )
    };
    // No example has `p` of all integers, though a finite order can.
    let report = audit(&spec("every literal L: (positive(L), symbol(L) = p)")).expect(0);
    assert!(
        !report.contains("dropped nothing") && !report.contains("sampled"),
        "{report}"
    );
    let wrong = spec("literals = 2, literal L, negative(L), symbol(L) = p");
    replay(&wrong, &audit(&wrong).expect(1));
}

#[test]
fn what_a_restriction_drops_is_no_loss() {
    let spec =
        read("tests/unsound/split_any_cube.force").replace("redundant rule", "restrict rule");
    force(
        folder_with(&spec),
        &["audit", "spec.force", "--rounds", "1"],
    )
    .expect(0);
}

#[test]
fn an_audit_that_is_cut_short_claims_nothing() {
    let report = force(
        ROOT,
        &["audit", "examples/unsound_lemma6.force", "--timeout", "0"],
    )
    .expect(3);
    assert!(
        report.contains("cut short") && !report.contains("No formula was lost"),
        "{report}"
    );
}
