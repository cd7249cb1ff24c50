//! Mutants of the standard rules and the manual's, put to the audit and to the brute-force
//! enumerator.
//!
//! The suite takes a few. `./dev cargo test --release --test suite all_mutants -- --ignored
//! --nocapture` takes all.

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
use std::ops::Range;

/// A spec that is small enough to be proved whole.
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
    let manual = include_str!("../../../docs/rules/rules.md");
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
    (library.clone() + manual)
        .split("\nredundant rule ")
        .skip(1)
        .map(with_predicates)
        .unique_by(|(name, _)| name.clone())
        .collect()
}

/// The places of the conditions that commas join, each with one of its commas.
fn conditions(text: &str) -> Vec<Range<usize>> {
    let mut places = vec![];
    for (at, word) in text.match_indices("if ") {
        let start = at + word.len();
        places.push(start..end_of_condition(text, start) + 1);
    }
    for (comma, _) in text.match_indices(',') {
        let start = text.len() - text[comma + 1..].trim_start().len();
        places.push(comma..end_of_condition(text, start));
    }
    places
}

fn end_of_condition(text: &str, start: usize) -> usize {
    let mut depth = 0;
    let mut previous = ' ';
    for (offset, letter) in text[start..].char_indices() {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        let is_separator = letter == ',' || letter == '\n' && previous != ':';
        if depth < 0 || depth == 0 && is_separator {
            return start + offset;
        }
        previous = letter;
    }
    text.len()
}

/// Those that compile.
fn mutants() -> Vec<Mutant> {
    let mut mutants = vec![];
    for (rule, text) in originals() {
        let mut edits = vec![];
        for (old, new) in EDITS {
            let places = text.match_indices(old).map(|(at, _)| at..at + old.len());
            edits.extend(places.map(|place| (place, new)));
        }
        edits.extend(conditions(&text).into_iter().map(|place| (place, "")));
        for (place, new) in edits {
            let line = text[..place.start].matches('\n').count();
            let mut mutated = text.clone();
            mutated.replace_range(place, new);
            mutants.push(Mutant {
                rule: rule.clone(),
                change: mutated.lines().nth(line).unwrap().trim().into(),
                text: mutated,
            });
        }
    }
    let compiles = |mutant: &Mutant| Spec::parse(&format!("{SETTING}{}", mutant.text)).is_ok();
    let distinct = mutants.into_iter().unique_by(|mutant| mutant.text.clone());
    distinct.filter(compiles).collect()
}

/// A random problem, and structures that break some formula of its space that is true in the
/// examples.
struct Case {
    text: String,
    examples: Vec<Structure>,
    excluded: Vec<Structure>,
}

impl Case {
    fn new(seed: u64) -> Case {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let problem = small_problem(random);
        let mut text = problem.text();
        if random.random() {
            text += &problem::rules_and_order(random);
        }
        let spec = Spec::parse(&text).unwrap();
        let signature = spec.signature();
        let examples = problem.examples(signature, random);

        let mut others = vec![];
        for _ in 0..200 {
            others.push(problem.structure(signature, random));
        }
        for example in examples.iter().cycle().take(200) {
            others.push(problem.mutated(example, signature, random));
        }
        let theory = Theory::default();
        let mut excluded = vec![];
        oracle::each_sentence(&problem, signature, |sentence| {
            if examples.iter().all(|own| sentence.holds(own, &theory)) {
                excluded.extend(others.extract_if(.., |other| !sentence.holds(other, &theory)));
            }
        });
        Case {
            text,
            examples,
            excluded,
        }
    }

    fn shows_unsound(&self, mutant: &Mutant) -> bool {
        let setting = self.text.replace(&format!("disable {}\n", mutant.rule), "");
        let spec = Spec::parse(&(setting + &mutant.text)).unwrap();
        let result = formulas(&mut synthesizer(&spec, &self.examples, 1)).unwrap();
        let sentences = result
            .iter()
            .map(|found| Sentence::of(found, spec.signature()));
        let sentences = sentences.collect_vec();
        let theory = Theory::default();
        let is_allowed = |structure| sentences.iter().all(|own| own.holds(structure, &theory));
        self.excluded.iter().any(is_allowed)
    }
}

fn small_problem(random: &mut ChaCha8Rng) -> Problem {
    loop {
        let problem = Problem::random(random, false);
        if Spec::parse(&problem.text()).unwrap().estimate() < 4000.0 {
            return problem;
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Verdict {
    Proved,
    PassedInPartByRuns,
    LossInOwnTemplate,
    LossInAnotherTemplate,
    WrongIfGiven,
    NotAudited,
    EmptySpace,
}

/// What the audit says of the mutant. A loss is replayed.
fn audit(mutant: &Mutant) -> Verdict {
    let spec = format!("{SETTING}{}", mutant.text);
    let reply = force(folder_with(&spec), &["audit", "spec.force"]);
    let says = |words: &str| reply.output.contains(words);
    if says("A formula is lost") {
        replay(&spec, &reply.output);
    }
    match reply.status {
        0 if says("sampled") || says("spot-checked") => Verdict::PassedInPartByRuns,
        0 => Verdict::Proved,
        1 if says("Take this") => Verdict::LossInAnotherTemplate,
        1 if says("A formula is lost") => Verdict::LossInOwnTemplate,
        1 if says("is not sound") => Verdict::WrongIfGiven,
        1 if says("has not been audited") => Verdict::NotAudited,
        _ if is_empty_space(&reply.messages) => Verdict::EmptySpace,
        _ => panic!("{spec}{reply:?}"),
    }
}

/// No mutant that passes the audit may lose a formula in one of so many cases.
fn judge(mutants: &[&Mutant], cases: u64) {
    let cases = (0..cases).map(Case::new).collect_vec();
    let mut outcomes = vec![];
    for mutant in mutants {
        let verdict = audit(mutant);
        let loses = cases.iter().any(|case| case.shows_unsound(mutant));
        println!(
            "{verdict:?}, loses: {loses}  {}: {}",
            mutant.rule, mutant.change
        );
        outcomes.push((verdict, loses));
    }
    for (count, (verdict, loses)) in outcomes.iter().sorted().dedup_with_count() {
        println!("{count:4} {verdict:?}, and brute force shows a loss: {loses}");
    }
    for passed in [Verdict::Proved, Verdict::PassedInPartByRuns] {
        assert!(
            !outcomes.contains(&(passed, true)),
            "an unsound mutant passed"
        );
    }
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
    let mut mutants = mutants();
    if let Ok(rule) = std::env::var("FORCE_RULE") {
        mutants.retain(|mutant| mutant.rule == rule);
    }
    judge(&mutants.iter().collect_vec(), 100);
}
