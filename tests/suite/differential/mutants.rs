//! Mutants of the standard rules and the manual's, put to the audit and to the brute-force enumerator.
//!
//! The suite takes a few. `./dev cargo test --release --test suite all_mutants -- --ignored --nocapture` takes all.

use super::logic::{Sentence, Theory};
use super::problem::{self, Problem};
use super::{formulas, is_empty_space, oracle, synthesizer};
use crate::author::audit::{replay, standard_rules};
use crate::author::folder_with;
use crate::support::force;
use force::{Spec, Structure};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

/// The spec of the tutorial on rules.
const SETTING: &str = "use std.default

signature { sort item  relation p(item)  relation q(item) }

template { vars X, Y: item  literals <= 4  cubes <= 2  exists <= 1 }

";

/// Each occurrence of the one text gives a mutant with the other.
const EDITS: [(&str, &str); 27] = [
    ("~", ""),
    ("not ", ""),
    (" A in", " ~A in"),
    (" B in", " ~B in"),
    (" L in D", " ~L in D"),
    ("(A)", "(~A)"),
    ("(L)", "(~L)"),
    ("positive", "negative"),
    ("given forall", "given"),
    ("given formula", "given forall formula"),
    ("every ", "some "),
    ("every ", "no "),
    ("some ", "every "),
    ("leading", "universal"),
    ("leading", "existential"),
    ("guarded", "universal"),
    (" < ", " > "),
    (" < ", " <= "),
    (" > ", " < "),
    (" > 1", " > 0"),
    (" > 1", " > 2"),
    (" = 1", " = 2"),
    (" = ", " >= "),
    (" = ", " <= "),
    (" = ", " != "),
    (" != ", " = "),
    (" or ", ", "),
];

struct Mutant {
    rule: String,
    /// The rule and the predicates that it needs.
    text: String,
    change: String,
}

/// The text of each `redundant` rule, after the predicates that it uses.
fn originals() -> Vec<(String, String)> {
    let manual = [
        include_str!("../../../docs/rules.md"),
        include_str!("../../../docs/tutorial-rules.md"),
    ]
    .concat();
    let library = standard_rules()
        .lines()
        .filter(|line| !line.starts_with("//"))
        .join("\n");
    let predicates = library
        .split("\npredicate ")
        .skip(1)
        .map(|rest| rest.split("\n\n").next().unwrap())
        .collect_vec();
    let with_predicates = |rest: &str| {
        let mut text = format!("redundant rule {}\n}}\n", rest.split("\n}").next().unwrap());
        // A predicate uses only itself and earlier ones.
        for predicate in predicates.iter().rev() {
            if text.contains(&format!(" {}(", predicate.split('(').next().unwrap())) {
                text = format!("predicate {predicate}\n{text}");
            }
        }
        (rest.split(' ').next().unwrap().to_string(), text)
    };
    (library.clone() + &manual)
        .split("\nredundant rule ")
        .skip(1)
        .map(with_predicates)
        .unique_by(|it| it.0.clone())
        .collect()
}

/// The places of the conditions that commas join, each with one of its commas.
fn conditions(text: &str) -> impl Iterator<Item = std::ops::Range<usize>> {
    let end = |start: usize| {
        let mut depth = 0;
        let mut last = ' ';
        let ends = |letter: char| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            let goes_on = matches!(std::mem::replace(&mut last, letter), ':');
            depth < 0 || depth == 0 && (letter == ',' || letter == '\n' && !goes_on)
        };
        start + text[start..].find(ends).unwrap()
    };
    let first = text
        .match_indices("if ")
        .map(move |(at, _)| at + 3..end(at + 3) + 1);
    first.chain(
        text.match_indices(',')
            .map(move |(at, _)| at..end(text.len() - text[at + 1..].trim_start().len())),
    )
}

/// Those that compile.
fn mutants() -> Vec<Mutant> {
    let mut mutants = vec![];
    for (rule, text) in originals() {
        let edits = EDITS.iter().flat_map(|(old, new)| {
            text.match_indices(old)
                .map(|(at, _)| (at..at + old.len(), *new))
        });
        for (range, new) in edits.chain(conditions(&text).map(|range| (range, ""))) {
            let mutated = format!("{}{new}{}", &text[..range.start], &text[range.end..]);
            let change = mutated
                .lines()
                .nth(text[..range.start].matches('\n').count())
                .unwrap()
                .trim()
                .into();
            mutants.push(Mutant {
                rule: rule.clone(),
                text: mutated,
                change,
            });
        }
    }
    let compiles = |mutant: &Mutant| Spec::parse(&format!("{SETTING}{}", mutant.text)).is_ok();
    mutants
        .into_iter()
        .unique_by(|mutant| mutant.text.clone())
        .filter(compiles)
        .collect()
}

/// A random problem, and structures that break some formula of its space that is true in the examples.
struct Case {
    text: String,
    examples: Vec<Structure>,
    excluded: Vec<Structure>,
}

impl Case {
    fn new(seed: u64) -> Case {
        let (random, theory) = (&mut ChaCha8Rng::seed_from_u64(seed), Theory::default());
        let is_small =
            |problem: &Problem| Spec::parse(&problem.text()).unwrap().estimate() < 4000.0;
        let problem = std::iter::repeat_with(|| Problem::random(random, false))
            .find(is_small)
            .unwrap();
        let text = problem.text()
            + &if random.random() {
                problem::rules_and_order(random)
            } else {
                String::new()
            };
        let spec = Spec::parse(&text).unwrap();
        let signature = spec.signature();
        let examples = problem.examples(signature, random);
        let mut open = (0..200)
            .map(|_| problem.structure(signature, random))
            .collect_vec();
        open.extend(
            (0..200)
                .map(|place| problem.mutated(&examples[place % examples.len()], signature, random)),
        );
        let mut excluded = vec![];
        oracle::each_sentence(&problem, signature, |sentence| {
            if examples
                .iter()
                .all(|example| sentence.holds(example, &theory))
            {
                excluded
                    .extend(open.extract_if(.., |structure| !sentence.holds(structure, &theory)));
            }
        });
        Case {
            text,
            examples,
            excluded,
        }
    }

    fn shows_unsound(&self, mutant: &Mutant) -> bool {
        let spec = Spec::parse(
            &(self.text.replace(&format!("disable {}\n", mutant.rule), "") + &mutant.text),
        )
        .unwrap();
        let result = formulas(&mut synthesizer(&spec, &self.examples, 1)).unwrap();
        let (result, theory) = (
            result
                .iter()
                .map(|it| Sentence::of(it, spec.signature()))
                .collect_vec(),
            Theory::default(),
        );
        self.excluded
            .iter()
            .any(|structure| result.iter().all(|found| found.holds(structure, &theory)))
    }
}

/// Each accusation is replayed, and no mutant that passes may lose a formula in a case.
fn judge(mutants: &[&Mutant], cases: u64) {
    let cases = (0..cases).map(Case::new).collect_vec();
    let verdicts = mutants.iter().map(|mutant| {
        let spec = format!("{SETTING}{}", mutant.text);
        let reply = force(folder_with(&spec), &["audit", "spec.force"]);
        let audit = match reply.status {
            0 if reply.output.contains("sampled") => "passed, in part by sampling",
            0 => "proved",
            1 if reply.output.contains("Take this") => "caught in another template",
            1 => "caught in its own template",
            _ => is_empty_space(&reply.messages)
                .then_some("refused for an empty space")
                .unwrap(),
        };
        if reply.status == 1 {
            replay(&spec, &reply.output);
        }
        let is_unsound = cases.iter().any(|case| case.shows_unsound(mutant));
        println!(
            "{audit:28} {:8} {}: {}",
            if is_unsound { "unsound" } else { "" },
            mutant.rule,
            mutant.change
        );
        (audit, is_unsound, reply.status == 0)
    });
    let counts = verdicts.counts();
    for ((audit, is_unsound, _), count) in counts.iter().sorted() {
        println!(
            "{count:4} {audit}, and brute force shows {}",
            if *is_unsound { "a loss" } else { "none" }
        );
    }
    assert!(
        !counts
            .keys()
            .any(|(_, is_unsound, passed)| *is_unsound && *passed),
        "an unsound mutant passed"
    );
}

#[test]
fn the_audit_judges_some_mutants_as_brute_force_does() {
    let mutants = mutants();
    assert!(mutants.len() >= 150, "{}", mutants.len());
    judge(&mutants.iter().step_by(30).collect_vec(), 8);
}

#[test]
#[ignore = "it takes many minutes"]
fn all_mutants() {
    let only = std::env::var("FORCE_RULE").ok();
    judge(
        &mutants()
            .iter()
            .filter(|it| only.as_ref().is_none_or(|rule| *rule == it.rule))
            .collect_vec(),
        100,
    );
}
