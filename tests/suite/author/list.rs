//! `force list`: counts, candidates, and what the rules save.

use super::{folder_with, force};

/// Four literals make four matrices of one cube, and sixteen rows of two.
const SPEC: &str = "signature { relation a  relation b }
template { matrix clauses  literals <= 2 }
slices { phase clauses by cubes up }
redundant rule sorted { drop if cube C, cube D, C < D, literal L in C, literal K in D, K <= L }
redundant rule valid { drop if literal L, used(~L) }
example { a = true  b = false }
";

#[test]
fn candidates_and_savings_are_counted() {
    let folder = folder_with(SPEC);
    let list =
        |options: &[&str]| force(&folder, &[&["list", "spec.force"], options].concat()).expect(0);
    insta::assert_snapshot!(
        [list(&[]), list(&["--formulas"]), list(&["--limit", "11"])].join("\n")
    );
}

#[test]
fn a_space_beyond_the_limit_is_cut_short() {
    let text = force(folder_with(SPEC), &["list", "spec.force", "--limit", "5"]).expect(3);
    assert!(
        text.contains("The count passed 5 in the slice `clauses: cubes = 2`")
            && !text.contains("total"),
        "{text}"
    );
}

#[test]
fn runs_are_measured_with_each_rule_off() {
    let text = force(folder_with(SPEC), &["list", "spec.force", "--runs"]).expect(0);
    let rows: Vec<Vec<&str>> = text
        .lines()
        .skip(1)
        .map(|line| line.split_whitespace().collect())
        .collect();
    let ends: Vec<_> = rows.iter().map(|row| (row[0], row[3])).collect();
    assert_eq!(ends, [("nothing", "2"), ("sorted", "2"), ("valid", "2")]);
    force(
        folder_with(SPEC),
        &["list", "spec.force", "--runs", "--timeout", "0"],
    )
    .expect(3);
}
