//! The JSON reports of `list`, `test` and `audit`.

use super::{folder_with, force};
use serde_json::{Value, json};

/// Four literals make four matrices of one cube, and sixteen rows of two.
const SETTING: &str = "signature { relation a  relation b }
template { matrix clauses  literals <= 2 }
";
const SOUND: &str = "redundant rule valid { drop if literal L, used(~L) }\n";

fn report(items: &str, command: &str, flags: &[&str], status: i32) -> Value {
    let folder = folder_with(&format!("{SETTING}{items}"));
    let arguments = [&[command, "spec.force", "--format=json"], flags].concat();
    let reply = force(folder, &arguments).ending(status, "");
    serde_json::from_str(&reply.output).unwrap()
}

#[test]
fn list_gives_counts_and_formulas() {
    let counts = report(SOUND, "list", &[], 0);
    let saving = json!({"rule": "valid", "removes_alone": 4, "removes_after_the_others": 4});
    assert_eq!(counts["rules"], json!([saving]));
    let total = counts["total"].as_u64().unwrap();
    assert_eq!(counts["with_no_rule"], total + 4);

    let listed = report(SOUND, "list", &["--formulas"], 0);
    let formulas = listed["slices"][0]["formulas"].as_array().unwrap();
    assert!(formulas.contains(&json!("a | ~b")), "{listed}");
    assert!(report(SOUND, "list", &["--limit=2"], 3)["unfinished"].is_string());
}

#[test]
fn test_gives_each_check_with_its_messages() {
    let tests = format!("{SOUND}test valid {{ drops a | ~a }}\ntest valid {{ drops a | b }}");
    let report = report(&tests, "test", &[], 1);
    assert_eq!([&report["passed"], &report["failed"]], [1, 1]);
    assert_eq!(report["checks"][0]["status"], "ok");
    let failed = &report["checks"][1];
    assert_eq!(failed["status"], "failed");
    let place = &failed["messages"][0]["places"][0];
    assert_eq!(place["file"], "spec.force");
    assert_eq!(place["line"], 5);
}

#[test]
fn audit_gives_each_verdict() {
    let audit = |rule: &str, status| report(rule, "audit", &["--own-template"], status);
    let passed = audit(SOUND, 0);
    assert_eq!(passed["verdict"], "passed");
    assert_eq!(passed["templates"][0]["outcome"], "proved");
    assert_eq!(passed["templates"][0]["dropped"], json!({"valid": 4}));

    let lost = audit("redundant rule long { drop if cubes > 1 }", 1);
    assert_eq!(lost["verdict"], "lost");
    assert_eq!(lost["loss"]["rules"][0]["rule"], "long");
    assert!(lost["loss"]["counterexample"]["a"].is_boolean(), "{lost}");

    let idle = audit("redundant rule idle { drop if cubes > literals }", 1);
    assert_eq!(idle["verdict"], "not_passed");
    assert_eq!(idle["not_passed"][0]["cause"], "rule_never_fired");
}
