//! Small files on which it is easy to misread Ivy. `generated` checks each expected verdict against `ivy_check`.

use super::Project;

/// The version, whether the invariants are inductive, and the text.
const CASES: [(&str, bool, &str); 48] = [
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
    // `<` and the numerals mean nothing by themselves, and since 1.6 the other signs abbreviate it.
    ("1.7", true, "type t invariant (X:t <= Y <-> Y > X | X = Y) & X >= X"),
    ("1.5", false, "type t conjecture X:t <= X"),
    ("1.7", false, "type t var c:t invariant c = 0 -> c ~= 1"),
    ("1.7", true, "type t relation r(X:t, Y:t) definition (X:t < Y) = r(Y, X) invariant r(X, Y) -> X > Y"),
    ("1.6", true, "type t module m(r) = { axiom r(X:t, X) } instantiate m(<) conjecture X:t < X"),
    ("1.7", true, "relation p, r(B:bool) after init { r(B) := B = p } invariant r(p) & ~r(~p) & exists A, B. A & A ~= B"),
    ("1.7", true, "type t relation r(X:t) export action a = { if some x:t. r(x) minimizing x { assert r(Y) & Y < x -> Y = x } }"),
    // A member takes the parameters of its object first, and a type does not.
    (
        "1.7",
        true,
        "type t object o(me:t) = { type e = {u, v} var s:e after init { s := u } export action a = { s := v; assert o.s(me) = v; s := u } }
        invariant o(X).s = o.u",
    ),
    ("1.7", false, "type t relation r(X:t) module m(x) = { export action a = { r(x) := true } } instance i(X:t) : m(X) after init { r(X) := false } invariant r(X) -> r(Y)"),
    ("1.7", true, "object t = { type this alias e = this function f(X:e) : e } var c:t invariant c.f.f = t.f(t.f(c))"),
    // `require` binds the caller, unless that is the environment. `assert` does so only in a `before`.
    ("1.7", true, "relation p export action a = { require p; assert p }"),
    ("1.7", false, "relation p export action a = { require p } export action b = { a }"),
    ("1.7", false, "relation p export action a = { assert p }"),
    ("1.7", true, "relation p export action a = { assert p } before a { assert p }"),
    ("1.7", false, "relation p export action a = { ensure p; assume false }"),
    // Before 1.7 and with no isolates, that of an exported action binds no caller at all.
    ("1.6", true, "relation p export action a before a { assert [l] p } export action b = { call a; assert [m] p }"),
    ("1.6", true, "relation p export action a implement a { assert [l] p } export action b = { call a; assert [m] p }"),
    // An assertion fails only in a state that meets the axioms.
    ("1.6", true, "AXIOM { p := false; assert [l] r }"),
    // Arguments are passed by value, results start arbitrary, and monitors run in the order of the text.
    ("1.7", true, "relation p action f(x:bool) = { p := ~p; assert x ~= p } export action a = { f(p) }"),
    ("1.7", false, "action f returns (y:bool) export action a = { assert f = f }"),
    ("1.7", true, "action f(x:bool) returns (x:bool) = { x := ~x } after f { ensure x ~= old x } export action a = { assert f(false) }"),
    ("1.7", true, "relation p, q action f returns (x:bool, y:bool) = { x := true; y := false } export action a = { (p, q) := f; assert p & ~q }"),
    ("1.7", true, "relation p export action a = { assert p } before a { p := false } before a { p := true }"),
    ("1.7", true, "relation p export action a = { p := ~p } around a { assume p ... assert ~p & old p }"),
    // An isolate knows only the specifications of those that it lists.
    ("1.7", true, "GIVER isolate b = { export action t = { assert a.f } } with a"),
    ("1.7", false, "GIVER isolate b = { export action t = { assert a.f } }"),
    ("1.7", false, "isolate a = { action f returns (y:bool) implementation { implement f { y := true } } } isolate b = { export action t = { assert a.f } } with a"),
    ("1.7", true, "trusted isolate a = { relation p invariant p } isolate b = { export action t = { assert a.p } } with a"),
    // A property follows from axioms and earlier properties.
    ("1.7", false, "relation p isolate a = { property p } with b isolate b = { property p } with a"),
    ("1.7", true, "relation p isolate a = { specification { property p } implementation { axiom p } } invariant p"),
    ("1.7", true, "include order instance t : unbounded_sequence export action a(x:t) = { var y := x.next; assert 0 < y & y.prev = x }"),
    ("1.7", false, "include order instance t : unbounded_sequence export action a(x:t) = { x := x.prev }"),
];

const GIVER: &str = "isolate a = { action f returns (y:bool) = { y := true } specification { after f { ensure y } } }";

const AXIOM: &str = "relation p, q, r axiom p | r init q conjecture q export action a =";

/// Whether the invariants are inductive, and the file.
pub fn cases() -> impl Iterator<Item = (bool, String)> {
    let file = |version, text: &str| {
        format!(
            "#lang ivy{version}\n{}\n",
            text.replace("AXIOM", AXIOM).replace("GIVER", GIVER)
        )
    };
    CASES
        .into_iter()
        .map(move |(version, is_inductive, text)| (is_inductive, file(version, text)))
}

#[test]
fn a_file_means_what_it_means_to_ivy() {
    for (is_inductive, text) in cases() {
        let reply = Project::new(&text).force("prove protocol.ivy --max-space 0");
        assert_eq!(reply.status, i32::from(!is_inductive), "{text}{reply:?}");
    }
}
