//! `force test` on several files: it checks each where it can be checked, and names the rest.

use crate::author::read;
use crate::support::{Reply, command, force};
use std::fs;
use tempfile::TempDir;

const SPEC: &str = "signature { sort s  relation p(s)  relation q(s) }
template { vars X: s  literals <= 1 }
example { s = {a, b}  p = {a, b}  q = {a} }
formula forall X. p(X)
";

/// It names a symbol that only `SPEC` declares.
const LIBRARY: &str = "restrict rule no_q { drop if literal L, q in L }\n";

pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn spec_using(library: &str) -> TempDir {
    let spec = format!("use \"library.force\"\n{SPEC}");
    folder(&[("spec.force", &spec), ("library.force", library)])
}

fn test(folder: &TempDir) -> Reply {
    force(folder, &["test", "."])
}

fn accept(folder: &TempDir) -> Reply {
    force(folder, &["test", ".", "--accept"])
}

#[track_caller]
fn assert_has(report: &str, line: &str) {
    assert!(report.contains(line), "no `{line}` in\n{report}");
}

#[test]
fn a_snapshot_whose_spec_is_gone_fails_and_stays() {
    let folder = folder(&[("a.force", SPEC), ("deep/b.force", SPEC)]);
    accept(&folder).expect(0);
    fs::remove_file(folder.path().join("deep/b.force")).unwrap();
    insta::assert_snapshot!(test(&folder).ending(1, "its spec is gone").output, @r"
    ok     ./a.force: 1 formula
    ok     ./a.snap.lp: snapshot
    FAILED ./deep/b.snap.lp: snapshot
    FAILED ./deep/b.snap.txt: snapshot
    2 passed, 2 failed
    ");
    accept(&folder).expect(1);
    force(&folder, &["test", "deep"]).ending(1, "b.snap.txt");
}

#[test]
fn a_snapshot_fails_once_its_file_is_no_spec() {
    let folder = folder(&[("a.force", SPEC)]);
    accept(&folder).expect(0);
    fs::write(folder.path().join("a.force"), "signature { sort s }").unwrap();
    force(&folder, &["test", "a.force"]).ending(1, "`a.force` has no template");
    fs::write(folder.path().join("a.force"), LIBRARY).unwrap();
    test(&folder).ending(1, "does not compile by itself");
}

#[test]
fn specs_without_a_snapshot_are_named_once() {
    let folder = folder(&[("a.force", SPEC), ("b.force", SPEC)]);
    force(&folder, &["test", "a.force", "--accept"]).expect(0);
    insta::assert_snapshot!(force(&folder, &["test", ".", "b.force"]).expect(0), @r"
    ok     ./a.force: 1 formula
    ok     ./a.snap.lp: snapshot
    ok     ./b.force: 1 formula
    skip   ./b.force: no snapshot
    3 passed, 0 failed, 1 skipped
    ");
}

#[test]
fn a_library_is_checked_in_its_spec_and_gets_no_snapshot() {
    for library in [
        LIBRARY,
        "template { vars Y: s }",
        "template { exists <= 0 }",
        "formula forall X:s. q(X) -> p(X)",
    ] {
        let folder = spec_using(library);
        let report = accept(&folder).expect(0);
        assert_has(&report, "part   ./library.force: checked in ./spec.force");
        assert!(folder.path().join("spec.snap.lp").exists());
        assert!(!folder.path().join("library.snap.lp").exists());
        test(&folder).expect(0);
    }
}

#[test]
fn the_tests_and_formulas_of_a_library_run_in_its_spec() {
    let folder = spec_using(&format!("{LIBRARY}test no_q {{ keeps forall X. q(X) }}"));
    test(&folder).ending(1, "`no_q` should keep this formula");
    let alone = force(&folder, &["test", "spec.force"]).expect(0);
    assert_has(
        &alone,
        "skip   library.force: 1 test, in a file that is used",
    );
    test(&spec_using("formula forall X:s. q(X)")).ending(1, "this formula is false");
}

#[test]
fn a_file_that_only_a_test_uses_is_a_part_too() {
    let spec = format!("{SPEC}{LIBRARY}test no_q {{ use \"wide.force\"  drops forall Y. q(Y) }}");
    let files = [
        ("spec.force", &*spec),
        ("wide.force", "template { vars Y: s }"),
    ];
    assert_has(&test(&folder(&files)).expect(0), "part   ./wide.force");
}

#[test]
fn a_library_that_nothing_uses_is_named() {
    let folder = folder(&[("library.force", LIBRARY), ("spec.force", SPEC)]);
    let report = test(&folder).expect(0);
    assert_has(&report, "skip   ./library.force: no spec here uses it");
    force(&folder, &["test", "library.force"]).ending(2, "`q`");
}

#[test]
fn a_real_error_fails_the_run_and_the_others_are_still_tested() {
    for broken in [
        &*SPEC.replace("X. p(X)", "X. r(X)"),
        "restrict rule r {",
        "restrict rule r { drop if literal L, size(L) > 1 }",
        "use \"a.force\"",
        &format!("{SPEC}test nothing {{ keeps forall X. p(X) }}"),
        &SPEC.replace("template {", "// {"),
    ] {
        let folder = folder(&[("a.force", broken), ("b.force", SPEC)]);
        let report = test(&folder).expect(2);
        assert_has(&report, "ERROR  ./a.force");
        assert_has(&report, "ok     ./b.force: 1 formula");
    }
}

#[test]
fn an_error_in_a_library_fails_its_spec_and_nothing_is_stored() {
    let folder = spec_using(&LIBRARY.replace("q in", "r in"));
    fs::write(folder.path().join("other.force"), SPEC).unwrap();
    test(&folder).ending(2, "library.force:1");
    accept(&folder).ending(2, "library.force:1");
    assert!(!folder.path().join("other.snap.lp").exists());
}

#[test]
fn formulas_that_nothing_checks_are_named() {
    let in_test = format!("{SPEC}{LIBRARY}test no_q {{ formula false  drops forall X. q(X) }}");
    let lone = "signature { relation r }  formula r";
    let report = test(&folder(&[("a.force", &in_test), ("b.force", lone)])).expect(0);
    assert_has(&report, "skip   ./a.force:6: a formula inside a test");
    assert_has(&report, "skip   ./b.force: 1 formula");
}

#[test]
fn no_snapshot_replaces_a_file_that_is_read() {
    let spec = format!("use \"spec.snap.txt\"\n{SPEC}");
    let used = folder(&[("spec.force", &spec), ("spec.snap.txt", LIBRARY)]);
    accept(&used).ending(2, "is an input");
    assert_eq!(read(used.path().join("spec.snap.txt")), LIBRARY);

    let twins = folder(&[("a.force", SPEC), ("a.spec", SPEC)]);
    force(&twins, &["test", "a.force", "a.spec", "--accept"]).ending(2, "two outputs");
    Reply::of(&mut command(&twins, &["test", "-", "--accept"]), SPEC).ending(2, "standard input");
    assert_eq!(twins.path().read_dir().unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn links_are_not_passed_over() {
    use std::os::unix::fs::symlink;
    let folder = folder(&[("spec.force", SPEC)]);
    symlink(".", folder.path().join("again")).unwrap();
    assert_has(
        &test(&folder).expect(0),
        "skip   ./again: a link to a folder",
    );
    symlink("nowhere", folder.path().join("spec.snap.lp")).unwrap();
    test(&folder).ending(2, "cannot read `./spec.snap.lp`");
    symlink("spec.force", folder.path().join("spec.snap.txt")).unwrap();
    accept(&folder).ending(2, "is an input");
}
