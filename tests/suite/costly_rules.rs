//! Rules that are too large to ground ahead, and the profile that tells what a rule costs.

use crate::support::{Reply, force};
use serde_json::Value;
use tempfile::TempDir;

/// 36 atoms over two variables, and examples in which many clauses of two literals hold.
const PROBLEM: &str = "use std.default
    signature {
      sort node
      relation a(node, node)  relation b(node, node)  relation c(node, node)
      relation d(node, node)  relation e(node, node)  relation f(node, node)
      relation g(node, node)  relation h(node, node)  relation i(node, node)
    }
    template { vars X, Y: node  literals <= 2  exists <= 1 }
    example { node = {m, n}  a = {(m, m)}  b = {(m, n), (n, n)}  c = {(n, m)}  d = {(m, m), (n, n)}
      e = {(m, n), (n, m)}  f = {(n, n)}  g = {(m, m), (m, n)}  h = {(m, n)}  i = {(n, m), (n, n)} }
    example { node = {m, n}  a = {(m, n)}  b = {(n, n)}  c = {(n, m), (m, m)}  d = {(m, m)}
      e = {(m, n)}  f = {(n, n), (n, m)}  g = {}  h = {(m, n), (n, m)}  i = {(n, n)} }";

/// It is about pairs of literals. Beside it is raw ASP that says the same, and is never deferred.
const PAIRS: [&str; 2] = [
    "drop if literal L, literal M, symbol(L) < symbol(M), negative(L), negative(M),
       not argument(L, 1) = argument(M, 2), previous(L) != M",
    "asp { same(L, M) :- argument(L, 1, V), argument(M, 2, V).
       :- used(L), used(M), symbol_of(L, R), symbol_of(M, S), R < S, negative(L), negative(M),
          not same(L, M). }",
];

fn with(rules: &str, arguments: &[&str]) -> Reply {
    let folder = TempDir::new().unwrap();
    std::fs::write(
        folder.path().join("spec.force"),
        format!("{PROBLEM}\n{rules}"),
    )
    .unwrap();
    force(
        folder.path(),
        &[&arguments[..1], &["spec.force"], &arguments[1..]].concat(),
    )
}

/// The result, and the profile's row for the last rule.
fn profiled(rules: &str, flags: &[&str]) -> (String, Value) {
    let reply = with(rules, &[&["run", "--stats=json"], flags].concat()).ending(0, "");
    let statistics: Value = serde_json::from_str(reply.messages.lines().last().unwrap()).unwrap();
    assert_eq!(statistics["version"], 1);
    let row = statistics["rules"].as_array().unwrap().last().unwrap();
    (reply.output, row.clone())
}

#[test]
fn a_deferred_line_gives_the_result_of_one_that_is_grounded_ahead() {
    // Three more variables make the line too large to be grounded at all.
    let huge = format!(
        "{}, literal A, literal B, literal C, A <= B, B <= C, A <= L, L <= C, M <= C, A <= M, \
         B != L or B != M, A <= C",
        PAIRS[0]
    );
    let rule = |body: &str| format!("restrict rule pairs {{ {body} }}");
    let expected = with(&rule(PAIRS[1]), &["run"]).ending(0, "").output;
    assert_ne!(expected, with("", &["run"]).output);
    for line in [PAIRS[0], &huge] {
        assert_eq!(with(&rule(line), &["run"]).ending(0, "").output, expected);
    }
    for flags in [
        &["--threads", "1"][..],
        &["--workers", "processes", "--job-time", "0"],
    ] {
        let (result, row) = profiled(&rule(&huge), flags);
        assert_eq!(result, expected);
        assert_eq!(row["is_deferred"], true);
        assert!(row["dropped"].as_u64().unwrap() > 0);
    }
}

#[test]
fn the_profile_tells_a_rule_that_drops_from_one_that_does_not() {
    let usual = with("", &["run"]).output;
    let idle = "redundant rule idle { drop if cube C, literal L in C, ~L in C, cubes > 1 }";
    let (result, row) = profiled(idle, &[]);
    assert_eq!(result, usual);
    assert_eq!(row["name"], "idle");
    assert_eq!(row["dropped"], 0);
    assert!(row["ground_rules"].as_u64().unwrap() > 0);

    let (_, row) = profiled("restrict rule no_a { drop if literal L, a in L }", &[]);
    assert!(row["dropped"].as_u64().unwrap() > 0);
}

#[test]
fn a_prefix_that_a_rule_forbids_is_not_grounded() {
    let ground_rules = |items: &str| {
        let reply = with(items, &["run", "--stats=json", "--format", "ivy"]).ending(0, "");
        let last = reply.messages.lines().last().unwrap();
        let statistics: Value = serde_json::from_str(last).unwrap();
        let rules = statistics["rules"].as_array().unwrap().iter();
        rules
            .map(|row| row["ground_rules"].as_u64().unwrap())
            .sum::<u64>()
    };
    let by_rule = ground_rules("restrict rule universal { drop if existentials > 0 }");
    assert!(by_rule < ground_rules(""));
    assert_eq!(
        by_rule,
        ground_rules("restrict rule universal { drop if var V, existential(V) }")
    );
}

#[test]
fn check_warns_of_a_line_that_passes_the_limit() {
    let rule = "restrict rule chain {
        drop if literal A, literal B, literal C, literal D, literal E,
          A < B, B < C, C < D, D < E, A != D, A != E, A != C, B != D, B != E, C != E
    }";
    with(rule, &["check"]).ending(
        0,
        "`chain` is likely to pass the limit of 5000000 ground rules",
    );
    with(rule, &["run"]).ending(0, "");
}
