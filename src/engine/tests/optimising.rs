//! Compares the forms of a program by their answer sets, on random rules: as translated, optimised,
//! and with each line deferred. `FORCE_CASES=500` runs more, and `FORCE_SEED=17` just that one.

use super::random_rules;
use super::seeds::seeds;
use crate::compiler::lower::{self, Program};
use crate::compiler::space::{Candidate, Lit, Matrix, Prefix, Slice};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::generator::Outline;
use crate::engine::{Compiled, Generator, Judge};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeSet;
use std::sync::Arc;

const SIGNATURE: &str =
    "signature { sort s  sort t ordered by le  relation p(s)  relation q(s, t) }";
const TEMPLATES: [&str; 3] = [
    "vars X, Y: s  vars T: t  literals <= 2  exists <= 1",
    "vars X: s  vars T: t  literals <= 3  exists <= 1",
    "vars X: s  vars T, U: t  literals <= 2  matrix clauses  exists <= 0",
];

#[derive(Default)]
struct All(BTreeSet<Matrix>);

impl Judge for All {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        self.0.insert(matrix.to_vec());
        true
    }
}

fn compiled(spec: &Spec, program: Program) -> Arc<Compiled> {
    let whole = Compiled::new(spec).unwrap();
    Arc::new(Compiled { program, ..whole })
}

/// Each given formula comes in a step of its own.
fn generator(compiled: &Arc<Compiled>, prefix: &Prefix, given: &[Candidate]) -> Generator {
    let mut generator = Generator::new(compiled, prefix, &Stop::default()).unwrap();
    for formula in given {
        generator.learn([formula].into_iter(), usize::MAX).unwrap();
    }
    generator
}

fn answer_sets(generator: &mut Generator, slice: Option<&Slice>) -> BTreeSet<Matrix> {
    let mut all = All::default();
    generator.search(slice, &mut all).unwrap();
    let verdicts = generator
        .apply_deferred(&all.0.iter().collect_vec())
        .unwrap();
    let warnings = generator.take_warnings();
    assert!(warnings.is_empty(), "{}", warnings[0].render(false));
    let judged = all.0.into_iter().zip(verdicts);
    judged
        .filter_map(|(matrix, is_kept)| is_kept.then_some(matrix))
        .collect()
}

/// Returns whether the rules drop some candidates and keep others.
fn compare(seed: u64) -> bool {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let template = TEMPLATES.choose(random).unwrap();
    let text = format!(
        "{SIGNATURE}\ntemplate {{ {template} }}\n{}",
        random_rules::rules(random)
    );
    println!("seed {seed}:\n{text}");
    let spec = crate::compiler::check_generated(&text).unwrap();
    let plain = compiled(&spec, lower::tests::unoptimised(&spec));
    let (number, prefix) = plain
        .plan
        .prefixes
        .iter()
        .enumerate()
        .choose(random)
        .unwrap();

    let bare = Arc::new(Compiled::new(&spec.with_rules(&[])).unwrap());
    let space = answer_sets(&mut generator(&bare, prefix, &[]), None);
    let variables = prefix.variables(&spec.template);
    let mut given = vec![];
    for literals in [1, 2, 2, 3] {
        let fitting = space.iter().filter(|own| own.concat().len() == literals);
        let matrix = fitting.choose(random).cloned();
        given.extend(matrix.map(|own| Candidate::new(&spec.template, &variables, own)));
    }
    given.reverse();

    let mut translated = generator(&plain, prefix, &given);
    let expected = answer_sets(&mut translated, None);
    for program in [lower::lower(&spec), lower::tests::fully_optimised(&spec)] {
        let mut optimised = generator(&compiled(&spec, program), prefix, &given);
        assert_eq!(answer_sets(&mut optimised, None), expected);
    }

    let deferred = compiled(&spec, lower::tests::all_deferred(&spec));
    let mut deferring = generator(&deferred, prefix, &given);
    assert_eq!(answer_sets(&mut deferring, None), expected);
    deferring.stop_deferring().unwrap();
    assert_eq!(answer_sets(&mut deferring, None), expected);

    let profiled = Arc::new(Compiled::for_search(&spec, true).unwrap());
    assert_eq!(
        answer_sets(&mut generator(&profiled, prefix, &given), None),
        expected
    );
    if let Some(mut outline) = Outline::new(&profiled, &Stop::default()).unwrap() {
        for slice in outline.empty_slices(number).unwrap() {
            assert!(answer_sets(&mut translated, Some(plain.slice(slice))).is_empty());
        }
    }
    !expected.is_empty() && expected.len() < space.len()
}

#[test]
fn all_forms_of_a_program_keep_the_same_candidates() {
    let seeds = seeds(0, 150);
    let telling = seeds.iter().filter(|&&seed| compare(seed)).count();
    assert!(
        telling >= seeds.len() / 5,
        "only {telling} cases tell anything"
    );
}
