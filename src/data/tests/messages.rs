//! Every message of the readers, with the text that causes it.

use super::*;
use itertools::Itertools;

fn told(name: &str, bytes: &[u8], signature: &Arc<Signature>, conventions: &Conventions) -> String {
    let diagnostics = read(name, bytes, signature, conventions)
        .map_or_else(|errors| errors, |input| input.warnings);
    assert!(!diagnostics.is_empty(), "{name} draws no message");
    let text = String::from_utf8_lossy(bytes)
        .lines()
        .map(|line| crate::diagnostic::wording::one_line(&line.chars().take(200).join("")))
        .join("\n");
    format!("===== {name}\n{text}\n-----\n{}", Error::from(diagnostics))
}

fn about_factories<const CASES: usize>(cases: [(&str, String); CASES]) -> String {
    cases
        .iter()
        .map(|(name, text)| told(name, text.as_bytes(), &factory(), &Conventions::default()))
        .join("\n\n")
}

#[test]
fn encodings() {
    let cases: [(&str, &[u8]); 8] = [
        ("latin.csv", b"open\ncaf\xE9\n"),
        ("half.csv", b"\xFF\xFEo\0\n\0\0\xD8"),
        ("wide.csv", b"\xFF\xFE\0\0o\0\0\0"),
        ("book.csv", b"PK\x03\x04"),
        ("packed.csv", b"\x1F\x8B\x08"),
        ("zeros.csv", b"\0\0\0\0"),
        ("binary.csv", b"open\n1\0"),
        ("empty.csv", b" \n"),
    ];
    let messages = cases
        .iter()
        .map(|(name, bytes)| told(name, bytes, &factory(), &Conventions::default()))
        .join("\n\n");
    insta::assert_snapshot!(messages);
}

#[test]
fn headers() {
    let with = |old: &str, new: &str| format!("{}\n1,0,1,0,1,1", HEADER.replace(old, new));
    let messages = about_factories([
        ("no_header.csv", "1,0,1\n".into()),
        ("only_comments.csv", "# nothing\n".into()),
        ("other_signature.csv", "rests(W1),rests(W2)\n1,0".into()),
        (
            "plain.csv",
            "Staff\nname,wage (EUR),state\nAda,12,away\nBen,11,here".into(),
        ),
        ("remarks.csv", format!("{HEADER},Remarks\n1,0,1,0,1,1,fine")),
        ("title.csv", format!("Week 1\n{HEADER}")),
        ("untitled.csv", format!(",{HEADER}")),
        ("misspelt.csv", with("works", "work")),
        ("arity.csv", with("works(W1,S2)", "works(W1)")),
        ("unclosed.csv", with("works(W1,S2)", "works(W1,S2")),
        ("no_name.csv", with("boss=W1", "boss=")),
        ("trailing.csv", with("open", "open()s")),
        (
            "nested.csv",
            with(
                "boss=W1",
                &format!("{}W1{}=S1", "last(".repeat(70), ")".repeat(70)),
            ),
        ),
        ("function_as_relation.csv", with("boss=W1", "boss")),
        ("relation_as_function.csv", with("open", "open=W1")),
        ("wrong_sort.csv", with("boss=W1", "boss=last(W1)")),
        ("missing_column.csv", with("\"works(W1,S2)\",", "")),
        ("missing_symbol.csv", with(",last(W1)=S1,last(W1)=S2", "")),
        ("missing_sort.csv", "open,boss=W1".into()),
        ("unnumbered.csv", with("S2", "late")),
        ("1-3.csv", HEADER.into()),
        ("0-2.csv", "open,le(S1,S2)".into()),
    ]);
    insta::assert_snapshot!(messages);
}

#[test]
fn rows() {
    let with = |row: &str| format!("{HEADER}\n1,0,1,0,1,1\n{row}\n");
    let compared = "works(W1,S1),works(W1,S2),open,le(S1,last(W1)),le(S2,last(W1)),boss=W1";
    let ordered = |cells: &str| format!("{HEADER},le(S1,S2),le(S2,S1)\n1,0,1,0,1,1,{cells}");
    let messages = about_factories([
        ("two.csv", with("1,0,2,0,1,1")),
        ("spreadsheet_error.csv", with("#N/A,0,1,0,1,1")),
        ("empty_cell.csv", with("1,,1,0,1,1")),
        ("escape.csv", with("1,\u{1B}[2J,1,0,1,1")),
        ("almost_zero.csv", with("1,1e-400,1,0,1,1")),
        ("cut_off.csv", with("1,0,1,0,1,\"1")),
        (
            "swallowed.csv",
            format!("{HEADER},By\n1,0,1,0,1,1,\"Al\n0,1,0,1,0,1,Bo\""),
        ),
        ("short.csv", with("1,0,1,0")),
        ("long.csv", with("1,0,1,0,1,1,0")),
        ("two_values.csv", with("1,0,1,1,1,1")),
        ("no_value.csv", with("1,0,1,0,0,1")),
        ("comparisons.csv", format!("{compared}\n1,0,1,0,1,1")),
        ("not_total.csv", ordered("0,0")),
        ("not_antisymmetric.csv", ordered("1,1")),
        ("backwards.csv", ordered("0,1")),
        (
            "repeated_column.csv",
            format!("{HEADER},open\n1,0,1,0,1,1,0"),
        ),
    ]);
    insta::assert_snapshot!(messages);
}

#[test]
fn conventions() {
    let (signature, conventions) = dinner();
    let cases = [
        (
            "4-4-1.csv",
            "between(G1,G2,G3),between(G1,G2,G4),between(G1,G3,G4),between(G2,G3,G4),eats(G1),eats(G2),eats(G3),eats(G4)\n1,1,1,0,0,0,0,0",
        ),
        ("2-1-1.csv", "eats(G1),eats(G2)"),
        (
            "2-2-1.csv",
            "eats(G1),eats(G2),holds(G1)=C1,holds(G1)=C2\n0,0,0,1",
        ),
        ("1-1-9999.csv", "eats(G1)"),
    ];
    let messages = cases
        .iter()
        .map(|(name, text)| told(name, text.as_bytes(), &signature, &conventions))
        .join("\n\n");
    insta::assert_snapshot!(messages);
}

#[test]
fn objects() {
    let with = |old: &str, new: &str| OBJECT.replacen(old, new, 1);
    let cycle =
        r#"["a","b","c"],"le":[["a","a"],["b","b"],["c","c"],["a","b"],["b","c"],["c","a"]]"#;
    let messages = about_factories([
        ("comma.jsonl", with("true,", "true ")),
        ("cut_off.jsonl", OBJECT[..40].into()),
        (
            "unclosed_line.jsonl",
            format!("{}\n{OBJECT}", &OBJECT[..OBJECT.len() - 1]),
        ),
        ("no_object.jsonl", "7".into()),
        (
            "trace.json",
            r#"{"vars":["open"],"states":[{"open":true}]}"#.into(),
        ),
        ("null.jsonl", with("true", "null")),
        ("misspelt.jsonl", with("works", "work")),
        ("key_twice.jsonl", with("{", r#"{"open":false,"#)),
        ("empty_sort.jsonl", with(r#"["w"]"#, "[]")),
        ("sort_as_number.jsonl", with(r#"["w"]"#, "3")),
        ("tuple_as_element.jsonl", with(r#"["w"]"#, r#"[["w","v"]]"#)),
        ("element_twice.jsonl", with(r#"["w"]"#, r#"["w","w"]"#)),
        (
            "unknown_element.jsonl",
            with(r#"["w","early"]"#, r#"["w","erly"]"#),
        ),
        (
            "swapped.jsonl",
            with(r#"["w","early"]"#, r#"["early","w"]"#),
        ),
        ("arity.jsonl", with(r#"["w","early"]"#, r#"["w"]"#)),
        (
            "relation_as_object.jsonl",
            with(r#"[["w","early"]]"#, r#"{"w":"early"}"#),
        ),
        ("not_a_truth_value.jsonl", with("true", "2")),
        (
            "constant_as_list.jsonl",
            with(r#""boss":"w""#, r#""boss":["w"]"#),
        ),
        (
            "two_values.jsonl",
            with(r#""w":"late""#, r#""w":"late","w":"early""#),
        ),
        ("no_value.jsonl", with(r#""w":"late""#, "")),
        ("no_result.jsonl", with(r#"{"w":"late"}"#, r#"["w"]"#)),
        (
            "irreflexive.jsonl",
            with("{", r#"{"le":[["early","late"]],"#),
        ),
        (
            "cycle.jsonl",
            format!(
                r#"{{"worker":["w"],"shift":{cycle},"works":[],"open":0,"last":{{"w":"a"}},"boss":"w"}}"#
            ),
        ),
    ]);
    insta::assert_snapshot!(messages);
}

#[test]
fn a_long_line_is_cut_around_its_fault() {
    let header = (1..=300).map(|worker| format!("eats(G{worker})")).join(",");
    let row = (1..=300)
        .map(|column| if column == 200 { "2" } else { "0" })
        .join(",");
    let mut signature = Signature::default();
    let guest = signature.add_sort("guest", None);
    signature.add_symbol("eats", vec![guest], SymbolKind::Relation);
    let messages = told(
        "wide.csv",
        format!("{header}\n{row}").as_bytes(),
        &signature.into(),
        &Conventions::default(),
    );
    insta::assert_snapshot!(messages);
}

#[test]
fn a_mistake_in_every_row_is_told_a_few_times() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("{HEADER}\n{}", "2,0,1,0,1,1\n".repeat(1000))).unwrap();
    let error = crate::api::examples::read_examples(
        &[file.path().into()],
        &factory(),
        &Conventions::default(),
    )
    .unwrap_err();
    assert_eq!(
        error.to_string().matches("error: expected 0 or 1").count(),
        crate::diagnostic::wording::MESSAGES
    );
    assert!(error.to_string().ends_with("further errors are not shown"));
}
