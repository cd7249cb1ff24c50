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

fn main() -> ExitCode {
    let text = spec();
    let mut client = Client::editing(&text);
    assert_eq!(client.published[FILE]["diagnostics"], json!([]));
    let further =
        json!({ "newName": "neuf", "context": { "diagnostics": [], "includeDeclaration": true } });
    println!(
        "{} lines; milliseconds from a change to the answer, over {RUNS} runs\n",
        text.lines().count()
    );
    println!("| Answer | Median | Slowest |\n|---|---|---|");
    let mut is_quick = true;
    // The request, what is typed at the end of the spec before it, and the cursor.
    for (method, typed, piece) in [
        ("diagnostics", "", ""),
        ("hover", "", "rule ‸few30"),
        ("definition", "", "or ‸unit"),
        (
            "completion",
            "formula forall N1. état1(N1, ",
            "N1. état1(N1, ‸",
        ),
        ("references", "", "sort ‸node"),
        ("rename", "", "sort ‸node"),
        ("documentSymbol", "", ""),
        ("formatting", "", ""),
        ("codeAction", "disable tautolgy", "tautolgy"),
    ] {
        let time = |run| {
            let began = Instant::now();
            client.set(FILE, &format!("{text}// {run}\n{typed}"));
            if method != "diagnostics" {
                let answer = client.ask(method, FILE, piece, further.clone()).unwrap();
                assert!(
                    !answer.is_null() && answer != json!([]),
                    "{method} has no answer"
                );
            }
            began.elapsed().as_secs_f64() * 1000.0
        };
        let mut times: Vec<f64> = (0..RUNS).map(time).collect();
        times.sort_by(f64::total_cmp);
        println!(
            "| {method} | {:.0} | {:.0} |",
            times[RUNS / 2],
            times[RUNS - 1]
        );
        is_quick &= times[RUNS / 2] < LIMIT_MILLISECONDS;
    }
    if is_quick {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
