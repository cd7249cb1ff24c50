//! How long `force lsp` takes to answer on a spec of 1,000 lines, straight after a keystroke.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/suite/lsp/client.rs"]
mod client;

use client::Client;
use serde_json::json;
use std::process::ExitCode;
use std::time::Instant;

const FILE: &str = "spec.force";
const LINES: usize = 1000;
const RUNS: usize = 21;
const LIMIT_MILLISECONDS: f64 = 100.0;

/// `#` stands for the number of the section.
const SECTION: &str = r#"
signature {
  relation état#(node, value)
}

define tous#(V: value) = forall N:node. état#(N, V)
formula forall N1, V1. tous#(V1) -> état#(N1, V1)

/// Whether a cube denies a state.
predicate denies#(C: cube) if literal L in C, état# in L, negative(L)

/// Few cubes may deny it.
restrict rule few#(most = 2) {
  drop if count(cube C: denies#(C)) > most
  given forall ~A | B
  drop if cube C, A in C, ~B in C, denies#(C) or unit(A)
  asp { :- parameter("few#", "most", M), #count { L : used(L), symbol_of(L, "état#") } > M + 1. }
}

test few#(most = 0) {
  template { vars N1: node  vars V1: value  atoms état# }
  drops forall N1, V1. ~état#(N1, V1)
  keeps forall N1, V1. état#(N1, V1)
}
"#;

fn spec() -> String {
    let mut text = "use std.default\nsignature { sort node, value }\n".to_string();
    text += "template { vars N1, N2: node  vars V1: value  literals <= 3 }\n";
    for number in 0..LINES.div_ceil(SECTION.lines().count()) {
        text += &SECTION
            .replace('#', &number.to_string())
            .replace(&format!("{number}count"), "#count");
    }
    text
}

/// A request to time.
struct Case {
    method: &'static str,
    /// What is typed at the end of the spec before it.
    typed: &'static str,
    /// A piece of the text, with the cursor in it.
    cursor: &'static str,
}

const fn case(method: &'static str, typed: &'static str, cursor: &'static str) -> Case {
    Case {
        method,
        typed,
        cursor,
    }
}

const CASES: [Case; 9] = [
    case("diagnostics", "", ""),
    case("hover", "", "rule ‸few30"),
    case("definition", "", "or ‸unit"),
    case(
        "completion",
        "formula forall N1. état1(N1, ",
        "N1. état1(N1, ‸",
    ),
    case("references", "", "sort ‸node"),
    case("rename", "", "sort ‸node"),
    case("documentSymbol", "", ""),
    case("formatting", "", ""),
    case("codeAction", "disable tautolgy", "tautolgy"),
];

/// The milliseconds from a change to this text until the answer.
fn time(client: &mut Client, text: &str, case: &Case) -> f64 {
    let further =
        json!({ "newName": "neuf", "context": { "diagnostics": [], "includeDeclaration": true } });
    let began = Instant::now();
    client.set(FILE, text);
    if case.method != "diagnostics" {
        let answer = client.ask(case.method, FILE, case.cursor, further).unwrap();
        let is_empty = answer.is_null() || answer == json!([]);
        assert!(!is_empty, "{} has no answer", case.method);
    }
    began.elapsed().as_secs_f64() * 1000.0
}

fn main() -> ExitCode {
    let spec = spec();
    let mut client = Client::editing(&spec);
    assert_eq!(client.published[FILE]["diagnostics"], json!([]));
    let lines = spec.lines().count();
    println!("{lines} lines; milliseconds from a change to the answer, over {RUNS} runs\n");
    println!("| Answer | Median | Slowest |\n|---|---|---|");
    let mut status = ExitCode::SUCCESS;
    for case in &CASES {
        let mut times = vec![];
        for run in 0..RUNS {
            let text = format!("{spec}// {run}\n{}", case.typed);
            times.push(time(&mut client, &text, case));
        }
        times.sort_by(f64::total_cmp);
        let median = times[RUNS / 2];
        let slowest = times[RUNS - 1];
        println!("| {} | {median:.0} | {slowest:.0} |", case.method);
        if median >= LIMIT_MILLISECONDS {
            status = ExitCode::FAILURE;
        }
    }
    status
}
