//! `force explain`: each kind of answer, with its reason.

use super::{folder_with, force};

const SPEC: &str = "use std.helpers
signature {
  sort node
  sort time ordered by le
  sort spare
  relation up(node, time)
  relation boss(node)
  relation old(node)
}
template {
  vars N, M: node
  vars S, T: time
  literals <= 3
  cubes <= 2
  cube_size <= 2
  exists <= 1
}
example {
  node = {ann, bob, cy}
  time = {dawn, noon, dusk}
  spare = {s}
  up = {(ann, noon), (ann, dusk), (bob, dusk)}
  boss = {ann}
  old = {ann, bob}
}
restrict rule no_pairs {
  drop if cube C, size(C) > 1, every literal L: negative(L)
  drop if cube C, size(C) > 1
}
restrict rule first { drop if cube C, cube D, C < D, literal L in C, \
literal K in D, symbol(L) = old, symbol(K) = up }
restrict rule second { drop if cube C, cube D, C > D, literal L in C, \
literal K in D, symbol(L) = old, symbol(K) = up }
redundant rule weakening {
  given forall A | B
  drop if existentials > 0, unit(A), unit(B)
}
";

#[test]
fn each_answer_comes_with_its_reason() {
    let folder = folder_with(SPEC);
    let formulas = [
        "forall Late:time, Who:node, Early:time. \
         up(Who, Early) & ~le(Late, Early) -> up(Who, Late)",
        "forall B:node, A:node. ~(boss(B) & B ~= A & boss(A))",
        "forall T, N. old(N) -> up(N, T)",
        "exists N. boss(N) & ~old(N)",
        "forall N. boss(N) | ~boss(N)",
        "forall N, M. N ~= M & boss(M) -> old(M)",
        "exists N. boss(N) & old(N)",
        "forall N, T. up(N, T) -> old(N)",
        "exists N. boss(N) -> old(N)",
        "exists T. forall N. up(N, T) | ~old(N)",
        "exists N, M. boss(N) | old(M)",
        "forall N, M. boss(N) -> old(N) | old(M)",
        "forall N. exists M. boss(M) | old(N)",
        "exists X:spare. X = X",
        "exists N, T. le(T, T)",
        "forall A:node, B:node, C:node. boss(A) & boss(B) -> old(A) | old(C)",
        "exists N. forall T. boss(N) | old(N) | up(N, T)",
        "exists N. forall T. boss(N) & old(N) | ~old(N) & up(N, T)",
        "exists N. forall T. ~boss(N) & ~old(N) & ~up(N, T)",
    ];
    let answer = |formula| {
        format!(
            "> {formula}\n{}",
            force(&folder, &["explain", "spec.force", formula]).expect(0)
        )
    };
    insta::assert_snapshot!(formulas.map(answer).join("\n"));
}

#[test]
fn a_bad_formula_is_pointed_at() {
    let message = force(
        folder_with(SPEC),
        &["explain", "spec.force", "forall N. bos(N)"],
    )
    .expect(2);
    assert!(
        message.contains("FORMULA:1:11") && message.contains("did you mean `boss`?"),
        "{message}"
    );
}

#[test]
fn a_missing_atom_comes_with_the_depth_that_it_needs() {
    let spec = "signature { sort s constant c: s function f(s): s } template { vars X: s }
        example { s = {a} c = a f = {a -> a} }";
    assert!(
        force(
            folder_with(spec),
            &["explain", "spec.force", "forall X. f(X) = c"]
        )
        .expect(0)
        .contains("`depth <= 1`")
    );
}
