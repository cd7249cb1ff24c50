//! Small files on which it is easy to misread Ivy. `generated` checks each expected verdict against `ivy_check`.

use super::Project;

/// The version, whether the invariants are inductive, and the text.
const CASES: [(&str, bool, &str); 16] = [
    ("1.7", true, "relation p, q, r, s, t invariant (r if p else s if q else t) <-> ((r if p else s) if q else t)"),
    ("1.6", false, "relation p, q, r, s, t conjecture (r if p else s if q else t) <-> (r if p else (s if q else t))"),
    (" 1.6", true, "relation p, q, r conjecture (p -> q -> r) <-> (p -> (q -> r))"),
    (" 1.7", false, "relation p, q, r conjecture (p -> q -> r) <-> (p -> (q -> r))"),
    // The outer module's argument reaches the text of the inner one.
    (
        "1.7",
        true,
        "relation lamp, bell module ring = { after init { lamp := true } }
        module house(lamp) = { instance door : ring } instance home : house(bell) invariant bell",
    ),
    // So does a symbol that the outer module declares.
    (
        "1.7",
        false,
        "relation lamp module ring = { after init { lamp := true } }
        module house = { instantiate ring relation lamp } instance home : house invariant lamp",
    ),
    // A member that is added later is not in scope inside the object.
    ("1.7", true, "relation on object fan = { after init { on := true } } relation fan.on invariant on"),
    // A dotted name belongs to the object only if its first part does.
    ("1.7", true, "object a = { relation b.on after init { b.on := true } } invariant b.on"),
    ("1.7", true, "relation on object fan = { definition on = true } invariant on"),
    ("1.7", true, "relation p, q after init { if q { p := false } { p := true } local x:bool {} q := p } invariant q"),
    // An axiom binds before a second change of one of its symbols, and nowhere else within an action.
    ("1.6", true, "AXIOM { p := false; q := r; p := true }"),
    ("1.6", false, "AXIOM { p := false; q := r; r := true }"),
    ("1.6", false, "AXIOM { p := false; q := r; r := true; p := p }"),
    // A block is one statement, and so is all that follows a `var`.
    ("1.6", true, "AXIOM { p := false; { q := r; r := true; p := p } }"),
    ("1.6", true, "AXIOM { p := false; var x:bool; q := r; r := true; p := p }"),
    // A defined symbol changes with what it is defined from.
    (
        "1.5",
        true,
        "relation p, q, r derived d = p | r axiom d init q conjecture q
        export action a = { p := false; q := r; r := true }",
    ),
];

const AXIOM: &str = "relation p, q, r axiom p | r init q conjecture q export action a =";

/// Whether the invariants are inductive, and the file.
pub fn cases() -> impl Iterator<Item = (bool, String)> {
    let file = |version, text: &str| format!("#lang ivy{version}\n{}\n", text.replace("AXIOM", AXIOM));
    CASES.into_iter().map(move |(version, is_inductive, text)| (is_inductive, file(version, text)))
}

#[test]
fn a_file_means_what_it_means_to_ivy() {
    for (is_inductive, text) in cases() {
        let reply = Project::new(&text).force("prove protocol.ivy --max-space 0");
        assert_eq!(reply.status, i32::from(!is_inductive), "{text}{reply:?}");
    }
}
