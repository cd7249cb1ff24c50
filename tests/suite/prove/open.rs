//! The report of a run that ends with no proof, as text, as JSON and as a picture.

use crate::project::{Project, fixture};
use itertools::Itertools;
use serde_json::{Value, json};

/// A signal passes from `a` to `d`, and never starts. Nothing depends on `lamp`.
const RELAY: &str = "signature {
  sort node
  mutable relation a(node)
  mutable relation b(node)
  mutable relation c(node)
  mutable relation d(node)
  mutable relation lamp
}
init ~lamp & (forall N. ~a(N) & ~b(N) & ~c(N) & ~d(N))
transition first(n: node, m: node) { require a(n) & n ~= m  b(m) := true  lamp := true }
transition second(n: node) { require b(n)  c(n) := true }
transition third(n: node) { require c(n)  d(n) := true }
invariant silent: forall N. ~d(N)
invariant lit: lamp | ~lamp
";

/// It has lemmas about `b` and `c`, and none about `a`.
const WITHOUT_A: &str = "use std.default
    signature { sort node  relation b(node)  relation c(node) }
    template { vars N: node  literals <= 1 }";

fn project_with(model: &str) -> Project {
    let project = Project::new("");
    project.write("model.force", model);
    project.write("lemmas.force", WITHOUT_A);
    project
}

fn document(project: &Project, flags: &str, status: i32) -> Value {
    let command = format!("prove model.force --format json {flags}");
    let reply = project.force(command.trim()).ending(status, "");
    serde_json::from_str(&reply.output).unwrap()
}

/// As `subject action status`.
fn briefly(claims: &Value) -> Vec<String> {
    let brief = |claim: &Value| {
        let words = ["subject", "action", "status"].map(|key| claim[key].as_str().unwrap_or("-"));
        words.join(" ")
    };
    claims.as_array().unwrap().iter().map(brief).collect()
}

#[test]
fn it_leads_to_the_deepest_open_lemma_in_each_form() {
    let project = project_with(RELAY);
    let run = project.force("prove model.force --spec lemmas.force --graphviz open.dot");
    let text = run.ending(1, "Not proved").output;
    insta::assert_snapshot!("open", format!("{text}\n{}", project.read("open.dot")));

    let report = document(&project, "--spec lemmas.force", 1);
    assert_eq!(report["version"], 1);
    assert_eq!(report["verdict"], "not_proved");
    let mut table = briefly(&report["claims"]);
    assert_eq!(table.len(), 2 * 4);
    table.retain(|cell| !cell.ends_with("proved"));
    assert_eq!(table, ["silent third fails"]);
    let open = &report["open"];
    assert_eq!(briefly(&open["claims"]), ["force_2 first fails"]);
    let waiting = ["force_1 second unknown", "silent third unknown"];
    assert_eq!(briefly(&open["needed_for"]), waiting);
    let step = &open["counterexample"];
    assert_eq!(step["universe"], json!(["node = {node0, node1}"]));
    assert_eq!(step["shown_symbols"], json!(["a", "b"]));
    assert_eq!(step["states"][0], json!(["a(node0)"]));
}

#[test]
fn the_candidates_and_one_more_lemma_make_a_proof() {
    let project = project_with(RELAY);
    let report = document(&project, "--spec lemmas.force", 1);
    let candidates = report["open"]["candidates"].as_array().unwrap().iter();
    let mut lines = candidates.map(|own| own["declaration"].as_str().unwrap());
    let completed = format!("{RELAY}{}\ninvariant forall N. ~a(N)", lines.join("\n"));
    project_with(&completed)
        .force("prove model.force --max-space 0")
        .ending(0, "as they stand");
}

#[test]
fn a_proof_and_an_execution_are_documents_too() {
    let proof = document(&project_with(RELAY), "", 0);
    assert_eq!(proof["verdict"], "proved");
    assert_eq!(proof["goals"][0]["label"], "silent");
    assert_eq!(proof["goals"][0]["place"], "model.force:13");
    assert_eq!(proof["lemmas"].as_array().unwrap().len(), 3);
    assert_eq!(proof["lemmas"][0]["source"], "diagrams");
    let claims = briefly(&proof["claims"]);
    assert!(claims.iter().all(|claim| claim.ends_with("proved")));
    assert!(claims.contains(&"force_3 - proved".into()) && proof["open"].is_null());

    let broken = document(&project_with(&RELAY.replace("~c(N) & ", "")), "", 1);
    assert_eq!(broken["verdict"], "unsafe");
    assert_eq!(broken["execution"]["calls"][0]["action"], "third");
    assert_eq!(broken["execution"]["violation"]["place"], "model.force:13");

    let stopped = document(&project_with(RELAY), "--timeout 0", 3);
    assert_eq!(stopped["verdict"], "cut_short");
}

#[test]
fn arithmetic_on_which_z3_gives_up_is_named_with_its_goal_and_action() {
    let project = project_with(
        "signature { sort number: int  mutable relation found }
         init ~found
         transition guess(x: number, y: number, z: number) {
           require x > 0 & y > 0 & z > 0 & x * x * x + y * y * y = z * z * z
           found := true
         }
         invariant fermat: ~found",
    );
    let flags = "--max-space 0 --query-timeout 0.02";
    let run = project.force(&format!("prove model.force {flags}"));
    let text = run.ending(1, "Not proved").output;
    let line = "Z3 gave no answer on whether `guess` keeps `fermat`: the step has arithmetic that \
        is not linear.";
    assert!(
        text.contains(line) && text.contains("fermat  proved  unknown"),
        "{text}"
    );
    let claim = &document(&project, flags, 1)["open"]["claims"][0];
    assert_eq!(claim["reason"], "not_linear");
}

#[test]
fn goals_go_by_their_labels_or_their_lines() {
    let more = "invariant [both] memory = memory & borrower(C) = borrower(C)\ninvariant true\n";
    let text = fixture("examples/cache.ivy") + more;
    let run = Project::new(&text).force("prove protocol.ivy --max-space 0");
    let report = run.ending(1, "Not proved").output;
    for row in ["\nup_to_date ", "\nline_52 ", "\nboth.1 ", "\nboth.2 "] {
        assert!(report.contains(row), "{report}");
    }
}
