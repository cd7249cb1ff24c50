//! `force audit`. Each file of `tests/unsound` has wrong rules, and the audit must blame those.

use super::{ROOT, files_in, folder_with, force, read};
use crate::support::Reply;
use itertools::Itertools;
use std::path::{Path, PathBuf};

/// A small setting for a rule.
const SETTING: &str = "use std.default

signature { sort item  relation p(item)  relation q(item) }

template { vars X, Y: item  literals <= 2  exists <= 1 }

";

/// The conditions of a sound rule.
const CONTRADICTION: &str = "cube C, literal L in C, ~L in C";
/// One that never holds, though the compiler does not see that.
const NEVER: &str = "cubes > literals";

fn audit(spec: &str, flags: &[&str]) -> Reply {
    force(
        folder_with(spec),
        &[&["audit", "spec.force"], flags].concat(),
    )
}

/// The setting with one rule, `mine`, that has these lines.
fn with_rule(lines: &str) -> String {
    format!("{SETTING}redundant rule mine {{\n  {lines}\n}}\n")
}

fn own_rules(spec: &str) -> Vec<&str> {
    let headers = spec.lines();
    let headers = headers.filter_map(|line| line.strip_prefix("redundant rule "));
    let names = headers.filter_map(|header| header.split([' ', '(']).next());
    names.collect()
}

/// The rules that a report blames, without their arguments.
fn blamed(report: &str) -> Vec<&str> {
    let first_line = report.lines().next().unwrap();
    let quoted = first_line.split('`').skip(1).step_by(2);
    quoted.filter_map(|rule| rule.split('(').next()).collect()
}

/// The lines of a report that follow the title, up to a blank one.
fn section(report: &str, title: &str) -> String {
    let lines = report.lines().skip_while(|line| !line.contains(title));
    let mut lines = lines.skip(1).take_while(|line| !line.is_empty());
    lines.join("\n")
}

/// Confirms a witness with `force test`: the lost formula follows from a run with no rule and not
/// from one with the blamed rules, and the test to paste fails. Blank lines part the spec's items.
pub fn replay(spec: &str, report: &str) {
    assert_eq!(test_lost_formula(spec, report, &[]).status, 0, "{report}");

    let guilty = test_lost_formula(spec, report, &blamed(report));
    let is_lost = guilty.messages.contains("does not follow from the result")
        || guilty.messages.contains("the search space is empty");
    assert!(is_lost, "{report}{guilty:?}");

    let with_test = format!("{spec}\n{}", section(report, "This test fails"));
    let pasted = force(folder_with(&with_test), &["test", "spec.force"]);
    let fails = pasted.messages.contains("should keep this formula");
    assert!(fails, "{report}{pasted:?}");
}

/// Tests whether the lost formula follows from a run in the report's setting, with these rules on.
fn test_lost_formula(spec: &str, report: &str, rules_on: &[&str]) -> Reply {
    let replacements = section(report, "Take this");
    let mut items = vec![];
    for item in spec.split("\n\n") {
        let is_replaced = |word: &str| item.starts_with(word) && replacements.contains(word);
        if !is_replaced("signature") && !is_replaced("template") && !item.starts_with("example") {
            items.push(item.to_string());
        }
    }
    items.push(replacements);

    let library = standard_rules();
    let mut rules = own_rules(spec);
    if spec.contains("use std.default") {
        rules.extend(own_rules(&library));
    }
    rules.retain(|rule| !rules_on.contains(rule));
    items.extend(rules.iter().map(|rule| format!("disable {rule}")));
    items.push(section(report, "It is true in"));
    items.push(format!(
        "formula {}",
        section(report, "The lost formula is")
    ));
    force(folder_with(&items.join("\n")), &["test", "spec.force"])
}

pub fn standard_rules() -> String {
    ["helpers", "redundancy", "incremental"]
        .map(|file| read(format!("stdlib/{file}.force")))
        .concat()
}

/// The files of `tests/unsound` whose rules go wrong only beyond the fixed templates, or the
/// others.
fn unsound_files(wide: bool) -> Vec<PathBuf> {
    let mut paths = files_in("tests/unsound", "force");
    paths.retain(|path| has_prefix(path, "wide_") == wide);
    paths
}

fn has_prefix(path: &Path, prefix: &str) -> bool {
    let name = path.file_name().unwrap().to_str().unwrap();
    name.starts_with(prefix)
}

/// The report of an audit that must fail because of the file's rules. A loss is replayed.
fn catch(path: &Path) -> String {
    let spec = read(path);
    let reply = force(ROOT, &["audit", path.to_str().unwrap()]);
    let report = reply.ending(1, "").output;
    if report.starts_with("A formula is lost") {
        // A standard rule may share the blame, if it drops what would stand in.
        let is_blamed = |rule: &&str| blamed(&report).contains(rule);
        assert!(own_rules(&spec).iter().all(is_blamed), "{report}");
        replay(&spec, &report);
    } else {
        let has_cause =
            report.contains("were too large to check") || report.contains("is not sound");
        assert!(has_cause, "{report}");
    }
    report
}

#[test]
fn wrong_rules_are_caught_with_a_witness() {
    let mut paths = unsound_files(false);
    paths.push("examples/unsound_lemma6.force".into());
    for path in paths {
        let report = catch(&path);
        assert!(report.starts_with("A formula is lost"), "{report}");
        assert_eq!(blamed(&report), own_rules(&read(&path)), "{report}");
        let is_of_another_template = report.contains("No loss was found in the spec's own");
        assert_eq!(
            is_of_another_template,
            has_prefix(&path, "lucky_"),
            "{report}"
        );
    }
}

#[test]
fn rules_that_go_wrong_only_in_wider_templates_do_not_pass() {
    for path in unsound_files(true) {
        catch(&path);
    }
}

#[test]
fn a_rule_that_never_fires_does_not_pass() {
    let bodies = [
        format!("drop if {NEVER}"),
        format!("given forall A | B  drop if used(A), {NEVER}"),
        "asp { :- cubes(Cubes), literals(Literals), Cubes > Literals. }".into(),
    ];
    for body in bodies {
        for flag in ["--rounds=1", "--own-template"] {
            let report = audit(&with_rule(&body), &[flag]).expect(1);
            let verdict = "`mine` has not been audited: it never fired.";
            assert!(report.contains(verdict), "{report}");
            assert!(!report.contains("No formula was lost"), "{report}");
        }
    }
}

#[test]
fn a_piece_that_never_fires_is_named() {
    let line = with_rule(&format!("drop if {CONTRADICTION}\n  drop if {NEVER}"));
    let branch = with_rule(&format!("drop if ({CONTRADICTION}) or {NEVER}"));
    let definition = with_rule("drop if cube C, hopeless(C)")
        + "predicate hopeless(C: cube) if literal L in C, ~L in C\n"
        + &format!("predicate hopeless(C: cube) if {NEVER}");
    for (spec, verdict) in [
        (line, "this line never fired"),
        (branch, "never fired through branch 2 of an `or`"),
        (definition, "never fired through this definition"),
    ] {
        let report = audit(&spec, &["--rounds=1"]).expect(1);
        assert_eq!(
            report.matches("has not been audited").count(),
            1,
            "{report}"
        );
        assert!(section(&report, verdict).contains(NEVER), "{report}");
    }
}

#[test]
fn a_sound_rule_that_fires_in_no_fixed_template_passes() {
    let spec = with_rule("drop if vars >= 5, literal L, unit(L), used(~L)");
    let report = audit(&spec, &["--rounds=1"]).expect(0);
    assert!(report.contains("fitted template 1"), "{report}");
}

#[test]
fn a_rule_that_chains_two_given_formulas_is_proved() {
    let spec = read("tests/unsound/broken_chain.force").replace("~E | B", "~B | E");
    let report = audit(&spec, &["--own-template"]).expect(0);
    let own = report.lines().find(|line| line.starts_with("the spec's"));
    assert!(own.unwrap().ends_with("proved"), "{report}");
}

#[test]
fn a_rule_that_is_off_is_not_passed_in_silence() {
    let spec = with_rule("drop if literals > 1");
    let report = audit(&spec, &["--disable", "mine"]).expect(0);
    let note = "`mine` is switched off, so it was not audited";
    assert!(report.contains(note), "{report}");
}

/// In the structures that a proof can afford here, no guard on all seven variables can be met.
#[test]
fn structures_that_are_too_small_for_the_variables_prove_nothing() {
    let spec = "use std.default
signature { sort item  relation p(item) }
template { forall A, B, C, D, E, F, G: item  literals <= 2 }";
    let report = audit(spec, &["--rounds=1"]).expect(0);
    let own = report.lines().find(|line| line.starts_with("the spec's"));
    assert!(own.unwrap().ends_with("sampled"), "{report}");
    assert!(report.contains("enough `item` elements"), "{report}");
}

#[test]
fn each_of_a_guilty_pair_passes_alone() {
    let spec = read("tests/unsound/two_orders.force");
    for rule in ["short_first", "long_first"] {
        audit(&spec, &["--own-template", "--disable", rule]).expect(0);
    }
}

#[test]
fn the_witness_against_lemma_6_is_small_and_repeatable() {
    let run = || force(ROOT, &["audit", "examples/unsound_lemma6.force"]).expect(1);
    let report = run();
    assert_eq!(report, run());
    insta::assert_snapshot!(report);
}

/// As the user's own they are given every formula, so what is proved of them together holds of any
/// of them alone.
#[test]
fn the_standard_rules_are_proved_in_every_template() {
    let spec = standard_rules().replace("use std.helpers", "")
        + "signature { sort s  relation r(s) }  template { vars X, Y: s  literals <= 2  equality s }";
    let report = audit(&spec, &["--rounds=1"]).expect(0);
    assert!(!report.contains("sampled"), "{report}");
    for rule in own_rules(&spec) {
        assert!(report.contains(&format!("`{rule}` fired in")), "{report}");
    }
    let fixed_templates = read("src/author/audit/stock.force")
        .matches("\n/// ")
        .count();
    let proved = report.lines().filter(|line| line.ends_with("  proved"));
    assert!(proved.count() > fixed_templates, "{report}");
}

/// The library is taken for the user's own, so that each of its definitions has to be seen at work.
#[test]
#[ignore = "it takes minutes; run it after a change to `std.theory`"]
fn the_rules_of_the_theory_are_proved() {
    let spec = SETTING.to_string() + &read("stdlib/theory.force");
    let report = audit(&spec, &["--rounds=1"]).expect(0);
    assert!(!report.contains("sampled"), "{report}");
    for rule in own_rules(&spec) {
        assert!(report.contains(&format!("`{rule}` fired in")), "{report}");
    }
}

#[test]
fn a_large_template_is_not_called_proved() {
    let spec = read("tests/unsound/large_template.force").replace("some var", "every var");
    let report = audit(&spec, &["--own-template", "--rounds=2"]).expect(0);
    assert!(
        report.contains("part 2 of the spec's") && report.contains("own template is not proved"),
        "{report}"
    );
}

#[test]
fn a_rule_may_count_on_its_own_template() {
    let spec = read("tests/unsound/lucky_decomposition.force");
    let report = audit(&spec, &["--own-template"]).expect(0);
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
    let report = audit(spec, &["--rounds=2"]).expect(0);
    assert!(
        report.contains("under no other signature") && report.contains("variation 1"),
        "{report}"
    );
    audit(&spec.replace("forall X:s", "exists X:s"), &[]).expect(1);
}

#[test]
fn a_dynamic_rule_must_be_right_whatever_it_is_given() {
    // With three relations, no run finds the given formula before a stronger one.
    let spec = read("tests/unsound/forgets_forall.force").replace("relation d(v)", "");
    let report = audit(&spec, &["--own-template"]).expect(1);
    let verdict = "`transitive` is not sound for every formula that it can be given";
    assert!(report.contains(verdict), "{report}");
    assert!(!report.contains("proved"), "{report}");
}

#[test]
fn what_is_only_sampled_is_not_called_proved() {
    let spec = "signature { sort s  relation p(s) }  template { vars X: s }
        redundant rule again { given formula F
          asp { :- known(step, F), known_cube(D, F), known_size(D, 1), known_in(L, D), cubes(2),
            size(C, 1), in(L, C), #count { E : known_cube(E, F) } = 1. } }";
    let report = audit(spec, &["--own-template"]).expect(0);
    assert!(report.contains("was given one at a time"), "{report}");
    assert!(!report.contains("proved"), "{report}");
}

#[test]
fn integers_have_no_end() {
    let spec = |condition: &str| {
        format!(
            "signature {{ sort t: int  relation p(t) }}\n\ntemplate {{ vars S: t  literals <= 2  order t }}\n
redundant rule endless {{ drop if {condition} }}"
        )
    };
    let audit = |spec: &str| audit(spec, &["--own-template"]);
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
    audit(&spec, &["--rounds=1"]).expect(0);
}

#[test]
fn an_audit_that_is_cut_short_claims_nothing() {
    let spec = read("examples/unsound_lemma6.force");
    let report = audit(&spec, &["--timeout=0"]).expect(3);
    assert!(
        report.contains("cut short") && !report.contains("No formula was lost"),
        "{report}"
    );
}

#[test]
fn a_rule_hears_of_a_given_formula_though_a_part_of_it_is_given_too() {
    let spec = read("tests/unsound/broken_chain.force")
        + "test common_consequence {
             given forall X. ~a(X) | b(X)
             given forall X. ~c(X) | b(X)
             given forall X. b(X)
             drops exists X. a(X) & c(X)
           }";
    force(folder_with(&spec), &["test", "spec.force"]).ending(0, "");
}
