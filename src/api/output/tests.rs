//! Each format on results that are built by hand, with plain and with awkward names.

use super::render;
use crate::engine::Synthesis;
use crate::logic::Format;
use crate::logic::print::Names;
use crate::logic::{Atom, Binder, Literal, Quantifier, SymbolKind, Term};
use crate::logic::{Formula, Signature};
use itertools::Itertools;
use std::sync::Arc;

const FORMATS: [Format; 6] = [
    Format::Text,
    Format::Json,
    Format::Ivy,
    Format::Mypyvy,
    Format::Fly,
    Format::Smt2,
];

/// Three formulas over two sorts, an order, two relations, a function, a constant and three
/// variables of these names.
fn synthesis(names: [&str; 10]) -> Synthesis {
    let [node, round, le, votes, halted, latest, zero, variables @ ..] = names;
    let mut signature = Signature::default();
    let round = signature.add_sort(round, Some(le));
    let node = signature.add_sort(node, None);
    let votes = signature.add_symbol(votes, vec![node, round], SymbolKind::Relation);
    let halted = signature.add_symbol(halted, vec![], SymbolKind::Relation);
    let latest = signature.add_symbol(latest, vec![node], SymbolKind::Function(round));
    let zero = signature.add_symbol(zero, vec![], SymbolKind::Function(round));
    let binder = |quantifier, sort, index: usize, guarded| Binder {
        quantifier,
        sort,
        name: variables[index].into(),
        guarded,
    };
    let guarded = |sort| {
        vec![
            binder(Quantifier::Forall, sort, 0, true),
            binder(Quantifier::Forall, sort, 1, true),
        ]
    };
    let literal = |positive, atom| Literal { atom, positive };
    let vote = |round| Atom::Relation(votes, vec![Term::Variable(2), Term::Variable(round)]);
    let is_new = Atom::Equal([
        Term::Apply(latest, vec![Term::Variable(2)]),
        Term::Apply(zero, vec![]),
    ]);
    let formulas = vec![
        Formula {
            prefix: vec![],
            matrix: vec![vec![literal(false, Atom::Relation(halted, vec![]))]],
        },
        Formula {
            prefix: guarded(node),
            matrix: vec![],
        },
        Formula {
            prefix: [
                guarded(round),
                vec![binder(Quantifier::Exists, node, 2, false)],
            ]
            .concat(),
            matrix: vec![
                vec![literal(false, is_new)],
                vec![literal(true, vote(0)), literal(false, vote(1))],
            ],
        },
    ];
    any_result().with_formulas(Arc::new(signature), formulas)
}

fn any_result() -> Synthesis {
    let spec = crate::compiler::check_generated(
        "signature { relation on } template { literals <= 1 } example { on = true }",
    )
    .unwrap();
    let options = crate::engine::Options {
        keeps_examples: true,
        ..Default::default()
    };
    let mut engine = crate::api::examples::engine_with_examples(&spec, options).unwrap();
    engine.synthesize().unwrap()
}

fn in_formats(synthesis: &Synthesis, formats: &[Format]) -> String {
    formats
        .iter()
        .map(|&format| format!("===== {format:?}\n{}", render(synthesis, format)))
        .join("\n")
}

const PLAIN: [&str; 10] = [
    "node", "round", "le", "votes", "halted", "latest", "zero", "A", "B", "N",
];

#[test]
fn plain_names() {
    insta::assert_snapshot!(in_formats(&synthesis(PLAIN), &FORMATS));
}

#[test]
fn keywords_and_ill_formed_names() {
    let names = [
        "Bool", "sort", "ring.le", "exists", "exists_", "a) `b` #", "force_1", "X", "x", "and",
    ];
    insta::assert_snapshot!(in_formats(&synthesis(names), &FORMATS));
}

#[test]
fn a_partial_or_restricted_result_says_so() {
    let restrictions = vec!["late(n = 3)".into(), "two\nlines".into()];
    let synthesis = any_result()
        .with_formulas(Arc::clone(synthesis(PLAIN).signature()), vec![])
        .with_caveats(true, restrictions);
    insta::assert_snapshot!(in_formats(&synthesis, &FORMATS));
}

#[test]
fn json_is_well_formed_under_any_names() {
    let names = ["\"", "\\", "le", "{", "}", "é", ",", "A", "B", "\"N"];
    let document: serde_json::Value =
        serde_json::from_str(&render(&synthesis(names), Format::Json)).unwrap();
    assert_eq!(document["sorts"][1]["name"], "\"");
    assert_eq!(
        document["formulas"][2]["matrix"][1][0]["arguments"][0]["variable"],
        "\"N"
    );
}

#[test]
fn names_that_differ_stay_apart() {
    let alike = [
        "a.b", "a_b", "a b", "A_b", "a_b_", "a-b", "A.b", "a+b", "A b", "A_b_",
    ];
    let synthesis = synthesis(alike);
    for format in FORMATS {
        let signature = synthesis.signature();
        let names = Names::new(signature, format);
        let mut spellings = names.variables(alike[7..].to_vec());
        spellings.extend(signature.sorts().map(|sort| names.sort(sort).into()));
        spellings.extend(
            signature
                .symbols()
                .map(|symbol| names.symbol(symbol).into()),
        );
        assert!(spellings.iter().all_unique(), "{format:?}: {spellings:?}");
    }
}

#[test]
fn no_mypyvy_variable_has_the_name_of_the_label() {
    let mut names = PLAIN;
    names[6] = "force_1";
    names[7] = "force_2";
    let text = render(&synthesis(names), Format::Mypyvy);
    assert!(text.starts_with("invariant [force_2]\n"), "{text}");
    assert!(text.contains("forall force_2_:node"), "{text}");
}
