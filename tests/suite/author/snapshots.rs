//! `force test` tells a change of text from one of candidates, and from one of the result.

use super::{folder_with, force, read};
use crate::support::Reply;
use std::fs;
use tempfile::TempDir;

const SPEC: &str = "use std.default
signature { sort s  relation p(s)  relation q(s)  relation r(s) }
template { vars X, Y: s  literals <= 3  exists <= 1 }
example { s = {a, b}  p = {a, b}  q = {a}  r = {} }
restrict rule short { drop if cube C, size(C) > 2 }
";

/// Its last slice has too many candidates for a digest.
const LARGE: &str = "signature { sort s  relation r(s, s, s) }
template { vars X, Y, Z: s  matrix clauses  literals <= 3  distinct off }
restrict rule some_signs { drop if count(literal L: positive(L)) > 2 }
";

fn accepted(spec: &str) -> TempDir {
    let folder = folder_with(spec);
    force(&folder, &["test", "spec.force", "--accept"]).expect(0);
    folder
}

/// The test, after an edit of one file that is then undone.
fn test_after(folder: &TempDir, file: &str, old: &str, new: &str) -> Reply {
    let path = folder.path().join(file);
    let text = read(&path);
    assert!(text.contains(old), "{text}");
    fs::write(&path, text.replacen(old, new, 1)).unwrap();
    let reply = force(folder, &["test", "spec.force"]);
    fs::write(&path, text).unwrap();
    reply
}

#[test]
fn each_kind_of_change_has_its_message() {
    let folder = accepted(SPEC);
    let edits = [
        ("size(C) > 2", "size(C) >= 3"),
        ("size(C) > 2", "size(C) > 1"),
        ("use std.default", "use std.default disable tautology"),
        (
            "size(C) > 2 }",
            "size(C) > 2 } disable contradiction \
             restrict rule few { drop if cubes = 3, vars = 1 }",
        ),
        ("use std.default", "use std.default disable absorbed"),
        ("use std.default", "use std.default use std.order_paper"),
        ("exists <= 1", "exists <= 0"),
        ("q = {a}", "q = {}"),
    ];
    let message = |(old, new)| {
        format!(
            "{new}\n{}",
            test_after(&folder, "spec.force", old, new)
                .ending(1, "")
                .messages
        )
    };
    insta::assert_snapshot!(edits.map(message).concat());
}

#[test]
fn a_change_fails_with_a_diff_until_it_is_accepted() {
    let folder = accepted(SPEC);
    let stored = || read(folder.path().join("spec.snap.lp"));
    let first = stored();
    assert_eq!(first, force(&folder, &["compile", "spec.force"]).output);
    force(&folder, &["test", "spec.force"]).expect(0);
    fs::write(folder.path().join("spec.force"), SPEC.replace("> 2", "> 1")).unwrap();
    let report = force(&folder, &["test", "spec.force"]).expect(1);
    assert!(
        report.contains("\n+% > drop if cube C, size(C) > 1"),
        "{report}"
    );
    assert_eq!(stored(), first);
    force(&folder, &["test", "spec.force", "--accept"]).expect(0);
    force(&folder, &["test", "spec.force"]).expect(0);
}

#[test]
fn the_meaning_can_be_tested_alone() {
    let folder = accepted(SPEC);
    fs::remove_file(folder.path().join("spec.snap.lp")).unwrap();
    test_after(&folder, "spec.force", "> 2", ">= 3").ending(0, "");
    test_after(&folder, "spec.force", "> 2", "> 1")
        .ending(1, "went, now kept out by the rule `short`");
}

#[test]
fn another_encoding_passes_until_the_user_changes_something() {
    let folder = accepted(SPEC);
    let path = folder.path().join("spec.snap.lp");
    fs::write(&path, "% force encoding 0\nwhatever.\n").unwrap();
    force(&folder, &["test", "spec.force"]).ending(0, "the same candidates and the same result");
    test_after(&folder, "spec.force", "> 2", ">= 3").ending(1, "only the text changed");
    // A release whose rules keep other candidates cannot list those of the one before.
    let meaning = read(folder.path().join("spec.snap.txt"));
    let large = meaning
        .lines()
        .rfind(|line| line.starts_with("slice"))
        .unwrap();
    let other = format!(
        "{}: 77 candidates, digest 0",
        large.rsplit_once(": ").unwrap().0
    );
    test_after(&folder, "spec.snap.txt", large, &other).ending(1, "the candidates changed");
}

#[test]
fn a_slice_too_large_for_a_digest_is_compared_by_its_first_candidates() {
    let folder = accepted(LARGE);
    test_after(&folder, "spec.force", "> 2", ">= 3")
        .ending(1, "but for 1 slice too large to compare");
    test_after(&folder, "spec.force", "> 2", "> 1")
        .ending(1, "went, now kept out by the rule `some_signs`");
}

#[test]
fn a_changed_spec_does_not_pass_on_slices_that_cannot_be_compared() {
    let folder = accepted(LARGE);
    fs::remove_file(folder.path().join("spec.snap.lp")).unwrap();
    force(&folder, &["test", "spec.force"]).ending(0, "but for 1 slice too large to compare");
    test_after(&folder, "spec.force", "> 2", "> 3").ending(1, "candidates");
    test_after(&folder, "spec.force", "> 2", ">= 1 + 2")
        .ending(1, "not all its candidates can be compared");
}

#[test]
fn a_stored_result_is_given_up_only_on_request() {
    let folder = accepted(SPEC);
    let meaning = read(folder.path().join("spec.snap.txt"));
    let unreadable = format!("{SPEC} examples \"missing\"");
    fs::write(folder.path().join("spec.force"), unreadable).unwrap();
    force(&folder, &["test", "spec.force", "--accept"]).ending(2, "would lose its result");
    assert_eq!(read(folder.path().join("spec.snap.txt")), meaning);
    force(&folder, &["test", "spec.force", "--accept", "--no-result"]).expect(0);
    let report = force(&folder, &["test", "spec.force"]).expect(0);
    assert!(report.contains("which has no result"), "{report}");
}

#[test]
fn a_stored_result_fails_once_the_examples_are_gone() {
    test_after(&accepted(SPEC), "spec.force", "example {", "// {")
        .ending(1, "no longer has examples");
}

#[test]
fn an_emptied_program_is_not_taken_for_an_earlier_release() {
    let folder = accepted(SPEC);
    fs::write(folder.path().join("spec.snap.lp"), "").unwrap();
    force(&folder, &["test", "spec.force"]).ending(1, "differs from its snapshot");
}

#[test]
fn a_snapshot_needs_no_result() {
    let folder = folder_with(&format!("{SPEC} examples \"missing\""));
    force(&folder, &["test", "spec.force", "--accept"]).ending(0, "the snapshot has no result");
    force(&folder, &["test", "spec.force"]).expect(0);
    let folder = folder_with(SPEC);
    force(&folder, &["test", "spec.force", "--accept", "--no-result"]).expect(0);
    test_after(&folder, "spec.force", "q = {a}", "q = {}").expect(0);
}

#[test]
fn a_damaged_snapshot_is_an_error() {
    let folder = accepted(SPEC);
    test_after(&folder, "spec.snap.txt", "snapshot 1", "snapshot 2")
        .ending(2, "snapshots of version 1 only");
    test_after(&folder, "spec.snap.txt", "force", "é").ending(2, "this is not a snapshot");
    test_after(&folder, "spec.snap.txt", "digest", "digest é").ending(2, "this line is damaged");
}

#[test]
fn the_library_gives_the_texts_that_are_stored() {
    let spec = SPEC
        .replace("relation r(s)", "")
        .replace("r = {}", "")
        .replace("literals <= 3", "literals <= 2");
    let snapshot = force::Snapshot::new(&force::Spec::parse(&spec).unwrap()).unwrap();
    let meaning = read(accepted(&spec).path().join("spec.snap.txt"));
    assert!(
        meaning.starts_with(&snapshot.candidates())
            && snapshot.program().contains("% > drop if cube C")
    );
    assert!(
        meaning
            .replace("\n  ", "\n")
            .contains(&snapshot.result().unwrap())
    );
    insta::assert_snapshot!(meaning);
}
