//! Awkward names in every format. The snapshot holds text that Ivy, mypyvy, Z3 and cvc5 have accepted.

use crate::support::Reply;
use force::{Format, Spec, Synthesis, Synthesizer};
use itertools::Itertools;
use std::process::{Command, Stdio};

const NAMES: [&str; 16] = [
    "choice", "lambda", "Int", "Table", "as", "distinct", "include", "_", "_x", "ZERO", "o.t",
    "o.if", "2pc", "é", "X", "until",
];

/// A result of one formula, with this name as a sort, a relation, a constant or a variable.
fn result(name: &str, role: usize) -> (Spec, Synthesis) {
    let mut names = ["s", "r", "c", "V"];
    names[role] = name;
    let [s, r, c, v] = names.map(|name| format!("`{name}`"));
    let members = if role == 2 { "a" } else { "a, b" };
    let signature = format!("signature {{ sort {s} relation {r}({s}) constant {c}: {s} }}");
    let example = format!("example {{ {s} = {{a, b}} {r} = {{{members}}} {c} = a }}");
    let spec = Spec::parse(&format!(
        "{signature} template {{ vars {v}: {s} literals <= 1 depth <= 1 }} {example}"
    ))
    .unwrap();
    let mut synthesizer = Synthesizer::new(&spec);
    synthesizer.add_spec_examples().unwrap();
    (spec, synthesizer.synthesize().unwrap())
}

fn cases() -> impl Iterator<Item = (&'static str, usize)> {
    // In a spec `_` stands for any variable.
    NAMES
        .into_iter()
        .cartesian_product(0..4)
        .filter(|case| *case != ("_", 3))
}

#[test]
fn z3_accepts_every_script() {
    let scripts = cases()
        .map(|(name, role)| result(name, role).1.render(Format::Smt2) + "(check-sat)\n(reset)\n")
        .join("");
    let mut z3 = Command::new(std::env::var("FORCE_Z3").unwrap_or("z3".into()));
    z3.args(["-in", "-smt2"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    assert_eq!(
        Reply::of(&mut z3, &scripts).output,
        "sat\n".repeat(cases().count())
    );
}

#[test]
fn each_format_spells_them_its_way() {
    let line = |(name, role)| {
        let (spec, result) = result(name, role);
        let formats = [
            Format::Text,
            Format::Ivy,
            Format::Mypyvy,
            Format::Fly,
            Format::Smt2,
        ];
        formats
            .map(|format| {
                format!(
                    "{:34}",
                    result.formulas()[0].render(spec.signature(), format)
                )
            })
            .join(" ")
    };
    insta::assert_snapshot!(
        cases()
            .map(line)
            .map(|line| line.trim_end().to_string())
            .join("\n")
    );
}
