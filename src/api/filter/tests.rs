//! Compares what the filter removes with the truth of each formula, and tries it on bad input.

use super::{Filtered, apply, export, fly};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Error, Source};
use crate::engine::Engine;
use crate::logic::check::{Checked, Inference, Overload, Scope};
use crate::logic::written::Name;
use crate::logic::{Signature, SortId, Structure, SymbolId, SymbolKind};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

const SPEC: &str = "
    signature {
      sort day ordered by le
      sort cook
      relation bakes(cook, day)
      relation helps(cook, cook)
      relation open
      function free(cook): day
      constant chef: cook
    }
    template { vars D1, D2: day  vars C1, C2: cook  literals <= 2  exists <= 2 }";

fn program(spec: &Spec, structures: &[Structure], stop: &Stop) -> Arc<Source> {
    let mut engine = Engine::new(spec, Default::default());
    for structure in structures {
        engine.add(structure.clone()).unwrap();
    }
    engine.set_stop(stop.clone());
    Source::new("kitchen.lp", export(&mut engine, stop).unwrap().0)
}

fn random_structure(signature: &Arc<Signature>, random: &mut ChaCha8Rng) -> Structure {
    let sizes = [random.random_range(1..=3), random.random_range(1..=3)];
    let mut structure = Structure::new(signature, &sizes).unwrap();
    for symbol in signature.symbols() {
        for tuple in structure.layout.arguments(symbol) {
            match signature[symbol].kind {
                SymbolKind::Relation => structure.set(symbol, &tuple, random.random_bool(0.3)),
                SymbolKind::Function(sort) => {
                    structure.set_value(symbol, &tuple, random.random_range(0..sizes[sort.0]))
                }
                SymbolKind::Order => {}
            }
        }
    }
    structure
}

/// Any nesting of quantifiers and connectives, whatever the template allows. `scope` has each
/// variable, and whether it is a day.
fn random_formula(
    random: &mut ChaCha8Rng,
    scope: &mut Vec<(String, bool)>,
    depth: usize,
) -> String {
    if depth > 0 && random.random_bool(if scope.len() < 3 { 0.8 } else { 0.2 }) {
        let name = format!("v{}", scope.len());
        let is_day = random.random();
        scope.push((name.clone(), is_day));
        let body = random_formula(random, scope, depth - 1);
        scope.pop();
        let quantifier = if random.random_bool(0.6) {
            "forall"
        } else {
            "exists"
        };
        return format!(
            "({quantifier} {name}:{}. {body})",
            if is_day { "day" } else { "cook" }
        );
    }
    if depth > 0 && random.random_bool(0.6) {
        let [left, right] = [(); 2].map(|()| random_formula(random, scope, depth / 2));
        return match ["|", "|", "&", "->", "<->", "!", "if"]
            .choose(random)
            .copied()
            .unwrap()
        {
            "!" => format!("!({left} & {right})"),
            "if" => format!("(if {left} then {right} else open)"),
            connective => format!("({left} {connective} {right})"),
        };
    }
    random_literal(random, scope)
}

/// Mostly a variable of the sort, if one is in scope.
fn random_variable(
    random: &mut ChaCha8Rng,
    scope: &[(String, bool)],
    is_day: bool,
) -> Option<String> {
    let fitting = scope
        .iter()
        .filter(|(_, sort)| *sort == is_day)
        .collect_vec();
    let (name, _) = fitting.choose(random)?;
    if random.random_bool(0.85) {
        Some(name.clone())
    } else {
        None
    }
}

fn random_cook(random: &mut ChaCha8Rng, scope: &[(String, bool)]) -> String {
    random_variable(random, scope, false).unwrap_or("chef".into())
}

fn random_day(random: &mut ChaCha8Rng, scope: &[(String, bool)]) -> String {
    match random_variable(random, scope, true) {
        Some(variable) => variable,
        None => format!("free({})", random_cook(random, scope)),
    }
}

fn random_literal(random: &mut ChaCha8Rng, scope: &[(String, bool)]) -> String {
    let [day, other_day] = [(); 2].map(|()| random_day(random, scope));
    let [cook, other_cook] = [(); 2].map(|()| random_cook(random, scope));
    let atoms = [
        format!("bakes({cook}, {day})"),
        format!("helps({cook}, {other_cook})"),
        format!("le({day}, {other_day})"),
        format!("({day} = {other_day})"),
        format!("({cook} != {other_cook})"),
    ];
    format!(
        "{}{}",
        ["", "!"].choose(random).unwrap(),
        atoms.choose(random).unwrap()
    )
}

impl Scope for &Signature {
    fn signature(&self) -> &Signature {
        self
    }

    fn sort(&self, name: &Name) -> Checked<Option<SortId>> {
        Ok(Signature::sort(self, &name.text))
    }

    fn symbol(&self, name: &Name, _: &[&str]) -> Checked<SymbolId> {
        Ok(Signature::symbol(self, &name.text).unwrap())
    }

    fn overloaded(&self, name: &Name, _: SortId) -> Checked<Overload> {
        panic!("the tests have no integers, and so no `{}`", name.text)
    }
}

struct Outcome {
    formula: String,
    /// Whether it is true in all the structures.
    holds: bool,
    is_kept: bool,
}

fn outcomes(formulas: Vec<String>, spec: &Spec, structures: &[Structure]) -> Vec<Outcome> {
    let source = Source::new("formulas", formulas.join("\n"));
    let kept = apply(&program(spec, structures, &Stop::default()), &source)
        .unwrap()
        .text;
    let holds = |item: &fly::Item| {
        let formula = Inference::new(&**spec.signature())
            .closure(&item.formula)
            .unwrap();
        structures
            .iter()
            .all(|structure| structure.satisfies_at(&formula, &[]))
    };
    let outcome = |(formula, item): (String, fly::Item)| {
        let is_kept = kept.lines().contains(&*formula);
        Outcome {
            formula,
            holds: holds(&item),
            is_kept,
        }
    };
    formulas
        .into_iter()
        .zip(fly::parse(&source).unwrap())
        .map(outcome)
        .collect()
}

#[test]
fn no_true_formula_is_removed_and_most_false_ones_are() {
    let spec = crate::compiler::check_generated(SPEC).unwrap();
    let mut true_ones = 0;
    let mut false_ones = 0;
    let mut removed = 0;
    for seed in 0..12 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let structures = (0..=seed % 3)
            .map(|_| random_structure(spec.signature(), random))
            .collect_vec();
        let formulas = (0..150)
            .map(|_| random_formula(random, &mut vec![], 5))
            .collect();
        for Outcome {
            formula,
            holds,
            is_kept,
        } in outcomes(formulas, &spec, &structures)
        {
            assert!(is_kept || !holds, "seed {seed} removes the true {formula}");
            true_ones += usize::from(holds);
            false_ones += usize::from(!holds);
            removed += usize::from(!is_kept);
        }
    }
    assert!(
        true_ones > 300 && removed * 2 > false_ones,
        "{true_ones} true, {false_ones} false, {removed} removed"
    );
}

#[test]
fn a_clause_of_the_template_is_kept_exactly_if_it_holds() {
    let spec = crate::compiler::check_generated(SPEC).unwrap();
    let prefixes = [
        "forall a:day, b:day, x:cook, y:cook. !le(b, a) & x != y ->",
        "forall a:day, b:day. exists x:cook, y:cook. !le(b, a) ->",
        "exists a:day, b:day. forall x:cook, y:cook.",
    ];
    let atoms = [
        "bakes(x, a)",
        "bakes(y, b)",
        "bakes(x, b)",
        "helps(x, y)",
        "helps(y, y)",
        "open",
        "(free(x) = b)",
        "(y = chef)",
    ];
    let literals = atoms
        .iter()
        .flat_map(|atom| [atom.to_string(), format!("!{atom}")]);
    let clauses = literals
        .combinations(2)
        .map(|pair| pair.join(" | "))
        .collect_vec();
    let formulas = prefixes
        .iter()
        .cartesian_product(&clauses)
        .map(|(prefix, clause)| format!("{prefix} {clause}"))
        .collect_vec();
    for seed in 0..3 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let structures = (0..3)
            .map(|_| random_structure(spec.signature(), random))
            .collect_vec();
        for Outcome {
            formula,
            holds,
            is_kept,
        } in outcomes(formulas.clone(), &spec, &structures)
        {
            assert_eq!(is_kept, holds, "seed {seed}: {formula}");
        }
    }
}

/// The formulas, then the messages and what is left, when the one example has two days, two cooks
/// and no tuple. `edit` may change the program.
fn filtered(formulas: &str, edit: impl Fn(&str) -> String, stop: &Stop) -> String {
    let spec = crate::compiler::check_generated(SPEC).unwrap();
    let program = program(
        &spec,
        &[Structure::new(spec.signature(), &[2, 2]).unwrap()],
        stop,
    );
    let outcome = match apply(
        &Source::new("kitchen.lp", edit(&program.text)),
        &Source::new("lemmas.fly", formulas),
    ) {
        Ok(Filtered { text, warnings, .. }) => Error::from(warnings).render(false) + &text,
        Err(error) => error.to_string(),
    };
    format!(
        "=====\n{}\n-----\n{outcome}\n",
        formulas.chars().take(1200).join("")
    )
}

const MODEL: &str = "\
sort cook
assert always open
proof {
  invariant open  # false
  invariant forall c.
    helps(c, c)

  # These hold, or the filter cannot tell.
  invariant !open
  invariant open | opens
  invariant open'
  invariant eventually open
  invariant forall X:cook. exists d:day. free(X) = d
  invariant forall (c: cook). c = chef }
";

#[test]
fn the_same_items_leave_under_any_line_ends() {
    let spec = crate::compiler::check_generated(SPEC).unwrap();
    let example = Structure::new(spec.signature(), &[2, 2]).unwrap();
    let clean = program(&spec, &[example], &Stop::default());
    let from_windows = Source::new("kitchen.lp", clean.text.replace('\n', "\r\n"));
    for formulas in [MODEL, "open # false\n\n!open\n"] {
        let expected = apply(&clean, &Source::new("clean.fly", formulas)).unwrap();
        assert!(expected.removed > 0);
        for end in ["\r\n", "\r"] {
            let formulas = Source::new("other.fly", formulas.replace('\n', end));
            let outcome = apply(&from_windows, &formulas).unwrap();
            assert_eq!(outcome.text, expected.text.replace('\n', end));
        }
    }
}

#[test]
fn only_refuted_items_leave_a_model() {
    let outcome = filtered(MODEL, str::to_string, &Stop::default());
    insta::assert_snapshot!(outcome);
}

#[test]
fn a_table_that_was_cut_short_removes_nothing_unchecked() {
    let stop = Stop::default();
    stop.request();
    assert!(filtered("!open\nopen\n", str::to_string, &stop).ends_with("-----\n!open\nopen\n\n"));
}

#[test]
fn bad_formulas_and_programs() {
    let deep = format!("{}open{}", "(".repeat(65), ")".repeat(65));
    let formulas = [
        "forall c:cook helps(c, c)",
        "~open",
        "(open",
        "open open",
        "proof { invariant open }",
        &deep,
        &"!".repeat(1025),
    ];
    let formulas = formulas
        .iter()
        .map(|formulas| filtered(formulas, str::to_string, &Stop::default()));
    let programs = [
        "a.".into(),
        format!("{}\n#include \"other.lp\".", export::MARK),
        format!("{}\na :- .. b.", export::MARK),
    ];
    let programs = programs
        .iter()
        .map(|program: &String| filtered("open", |_| program.clone(), &Stop::default()));
    let messages = formulas.chain(programs).join("\n");
    insta::assert_snapshot!(messages);
}

#[test]
fn the_largest_formulas_are_read() {
    let operators = crate::diagnostic::limits::FILTERED_OPERATORS;
    for formula in [
        "!".repeat(operators) + "open",
        "open & ".repeat(operators) + "open",
        "open <-> ".repeat(100) + "open | true",
    ] {
        assert!(!filtered(&formula, str::to_string, &Stop::default()).contains("error"));
    }
}

#[test]
fn a_result_renders_the_same_filter_whatever_its_restrictions() {
    let narrow = SPEC.replace("literals <= 2  exists <= 2", "literals <= 1");
    let spec = crate::compiler::check_generated(&format!(
        "{narrow} restrict rule closed {{ drop if var V }}"
    ))
    .unwrap();
    let structures = [random_structure(
        spec.signature(),
        &mut ChaCha8Rng::seed_from_u64(1),
    )];
    let mut engine = Engine::new(&spec, Default::default());
    engine.add(structures[0].clone()).unwrap();
    let unrestricted = program(
        &crate::compiler::check_generated(&narrow).unwrap(),
        &structures,
        &Stop::default(),
    );
    assert_eq!(
        crate::api::output::render(&engine.synthesize().unwrap(), crate::Format::Asp),
        unrestricted.text
    );
}
