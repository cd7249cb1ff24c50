//! Awkward names in every format. The snapshot holds text that Ivy, mypyvy, Z3 and cvc5 have
//! accepted.

use crate::support::{Reply, command};
use force::{Format, Spec, Synthesis, Synthesizer};
use itertools::Itertools;
use std::process::{Command, Stdio};

const NAMES: [&str; 16] = [
    "choice", "lambda", "Int", "Table", "as", "distinct", "include", "_", "_x", "ZERO", "o.t",
    "o.if", "2pc", "é", "X", "until",
];

/// Symbols of SMT theories. A solver has some of them as soon as a script has integers.
const THEORY_SYMBOLS: [&str; 12] = [
    "mod",
    "div",
    "abs",
    "rem",
    "to_int",
    "to_real",
    "is_int",
    "div_total",
    "int.pow2",
    "select",
    "bvadd",
    "str.len",
];

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Sort,
    Relation,
    Constant,
    Variable,
}

const ROLES: [Role; 4] = [Role::Sort, Role::Relation, Role::Constant, Role::Variable];

fn run(text: &str) -> (Spec, Synthesis) {
    let spec = Spec::parse(text).unwrap();
    let mut synthesizer = Synthesizer::new(&spec);
    synthesizer.add_spec_examples().unwrap();
    (spec, synthesizer.synthesize().unwrap())
}

/// A result of one formula, in which the name has this role.
fn result(name: &str, role: Role) -> (Spec, Synthesis) {
    let mut names = ["s", "r", "c", "V"];
    names[role as usize] = name;
    let [s, r, c, v] = names.map(|name| format!("`{name}`"));
    let members = if role == Role::Constant { "a" } else { "a, b" };
    run(&format!(
        "signature {{ sort {s}  relation {r}({s})  constant {c}: {s} }}
         template {{ vars {v}: {s}  literals <= 1  depth <= 1 }}
         example {{ {s} = {{a, b}}  {r} = {{{members}}}  {c} = a }}"
    ))
}

fn cases() -> impl Iterator<Item = (&'static str, Role)> {
    let all = NAMES.into_iter().cartesian_product(ROLES);
    // In a spec `_` stands for any variable.
    all.filter(|case| *case != ("_", Role::Variable))
}

/// Z3 must read each script without a complaint, and find it satisfiable.
fn assert_satisfiable(scripts: &[String]) {
    let mut z3 = Command::new(std::env::var("FORCE_Z3").unwrap_or("z3".into()));
    z3.args(["-in", "-smt2"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let input = scripts.join("(check-sat)\n(reset)\n") + "(check-sat)\n";
    let answers = Reply::of(&mut z3, &input).output;
    assert_eq!(answers, "sat\n".repeat(scripts.len()));
}

#[test]
fn z3_accepts_every_script() {
    let script = |(name, role)| result(name, role).1.render(Format::Smt2);
    assert_satisfiable(&cases().map(script).collect_vec());
}

#[test]
fn the_symbols_of_smt_theories_are_renamed() {
    let mut scripts = vec![];
    for name in THEORY_SYMBOLS {
        for (declaration, entry) in [
            (format!("constant `{name}`: num"), "1"),
            (format!("relation `{name}`(num)"), "{1}"),
            (format!("relation `{name}`(num, num)"), "{(1, 1)}"),
        ] {
            let (_, result) = run(&format!(
                "signature {{ sort num: int  {declaration} }}
                 template {{ literals <= 1 }}
                 example {{ `{name}` = {entry} }}"
            ));
            let script = result.render(Format::Smt2);
            assert!(script.starts_with(&format!("; `{name}` is written ")));
            assert!(!result.formulas().is_empty(), "{script}");
            scripts.push(script);
        }
    }
    assert_satisfiable(&scripts);
}

#[test]
fn a_symbol_that_ivy_has_at_every_type_is_renamed() {
    let text = result("cast", Role::Relation).1.render(Format::Ivy);
    assert!(text.contains("forall V:s. cast_(V)"), "{text}");
}

#[test]
fn each_format_spells_them_its_way() {
    let formats = [
        Format::Text,
        Format::Ivy,
        Format::Mypyvy,
        Format::Fly,
        Format::Smt2,
    ];
    let line = |(name, role)| {
        let (spec, result) = result(name, role);
        let texts = formats.map(|format| result.formulas()[0].render(spec.signature(), format));
        let columns = texts.map(|text| format!("{text:34}"));
        columns.join(" ").trim_end().to_string()
    };
    insta::assert_snapshot!(cases().map(line).join("\n"));
}

#[test]
fn elements_are_shown_without_control_characters_and_stay_apart() {
    let folder = tempfile::TempDir::new().unwrap();
    let spec = "signature { sort s  relation p(s) } template { vars X: s }";
    let example = r#"{"s": ["a\nb", "a\\nb", "\u001b[2J", ""], "p": ["a\\nb"]}"#;
    std::fs::write(folder.path().join("spec.force"), spec).unwrap();
    let arguments = [
        "explain",
        "spec.force",
        "forall X:s. p(X)",
        "--examples",
        "-",
    ];
    let shown = Reply::of(&mut command(folder.path(), &arguments), example).output;
    let elements = r#"s = {`a\nb_`, `a\nb`, `\u{1b}[2J`, `""`}"#;
    assert!(shown.contains(elements), "{shown}");
    assert!(!shown.contains('\u{1b}'), "{shown}");
}
