//! The merging of terms that only a large template gets, forced on small ones.

use super::case::Case;
use super::harness::{check_each, formulas, is_empty_space, judge, shown, synthesizer};
use super::logic::Theory;
use super::problem::{self, Problem, pick};
use super::seeds::seeds;
use crate::compiler::spec::template::Terms;
use force::{Formula, Signature, Spec, Structure, SymbolKind};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::iter::repeat_with;

fn with_merged_terms(spec: &Spec) -> Spec {
    let checked = spec.checked.with_terms(Terms::Unmerged);
    Spec { checked }
}

/// Makes most functions follow a law, the same for one `seed`, so that terms are equal.
fn lawful(mut structure: Structure, signature: &Signature, seed: u64) -> Structure {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    for symbol in signature.symbols() {
        let SymbolKind::Function(sort) = signature[symbol].kind else {
            continue;
        };
        let law = random.random_range(0..7);
        let size = structure.size(sort);
        let sorts = signature[symbol].arguments.iter();
        let ranges = sorts.map(|&sort| 0..structure.size(sort)).collect_vec();
        for tuple in ranges.into_iter().multi_cartesian_product() {
            let first = tuple.first().copied().unwrap_or(0);
            let greatest = tuple.iter().copied().max().unwrap_or(0);
            let value = match law {
                0 => 0,
                1 => first,
                2 => greatest,
                3 => tuple.iter().sum(),
                4 => size - first % size,
                5 => greatest.min(1),
                _ => continue,
            };
            structure.set_value(symbol, &tuple, value % size);
        }
    }
    structure
}

#[test]
fn merged_terms_agree_with_brute_force_however_the_examples_are_added() {
    check_each(seeds(700_000, 60), |random| {
        let nests = |problem: &Problem| problem.depth > 0 && problem.text().contains("function");
        let problem = repeat_with(|| Problem::random(random, false)).find(nests);
        let problem = problem.unwrap();
        let mut text = problem.text();
        if random.random_bool(0.3) {
            text += &problem::rules_and_order(random);
        }
        let spec = with_merged_terms(&Spec::parse(&text).unwrap());
        let seed = random.random();
        let drawn = problem.examples(spec.signature(), random).into_iter();
        let examples = drawn.map(|example| lawful(example, spec.signature(), seed));
        let mut examples = examples.collect_vec();

        let result = formulas(&mut synthesizer(&spec, &examples, 1))?;
        let theory = Theory::default();
        judge(&problem, &theory, &spec, &examples, &result, random)
            .map_err(|fault| format!("{fault}\n{text}\n{}", shown(&result, &spec)))?;

        examples.shuffle(random);
        if in_three_increments(&spec, &examples)? != result {
            return Err(format!("increments differ\n{text}"));
        }
        Ok(())
    });
}

fn in_three_increments(spec: &Spec, examples: &[Structure]) -> Result<Vec<Formula>, String> {
    let mut growing = synthesizer(spec, &[], 2);
    let mut result = vec![];
    for more in examples.chunks(examples.len().div_ceil(3)) {
        for example in more {
            growing.add(example.clone()).unwrap();
        }
        result = formulas(&mut growing)?;
    }
    Ok(result)
}

#[test]
fn merged_terms_agree_with_brute_force_on_the_newer_forms() {
    // In 810_016, a binary function of its own results would give the test of entailment 400 terms.
    check_each([seeds(800_000, 25), vec![810_016]].concat(), |random| {
        // With existentials too, the final filter takes minutes on some cases.
        let nests = |case: &Case| {
            case.problem.depth > 0 && case.problem.exists == 0 && case.text.contains("function")
        };
        let case = repeat_with(|| Case::random(random)).find(nests).unwrap();
        let spec = with_merged_terms(&Spec::parse(&case.text).unwrap());
        let mut synthesizer = synthesizer(&spec, &[], 1);
        synthesizer.add_spec_examples().unwrap();
        let result = formulas(&mut synthesizer)?;
        case.judge(&result, random)
            .map_err(|fault| format!("{fault}\n{}\n{}", case.text, shown(&result, &spec)))
    });
}

fn spec_with_listed_atoms(random: &mut ChaCha8Rng) -> String {
    let lines = [
        "atoms p, f",
        "atoms g, p(_)",
        "atoms p, f(X) = g(Y)",
        "exclude g",
        "exclude p(_)",
        "exclude p(c), p(f(_))",
        "exclude f(X) = X",
        "exclude f(X) = Y, c = _",
        "equality s",
    ];
    let distinct = pick(random, &["on", "off", "either"]);
    let exists = pick(random, &[0, 0, 1]);
    let bounds = ["depth <= 1 literals <= 2", "depth <= 2 literals <= 1"];
    let bounds = pick(random, &bounds);
    let lines = lines.iter().filter(|_| random.random_bool(0.25)).join("\n");
    format!(
        "use std.default
         signature {{ sort s  relation p(s)  function f(s): s  function g(s): s  constant c: s }}
         template {{ vars X, Y: s  matrix clauses  distinct {distinct}  exists <= {exists} {bounds}
         {lines} }}"
    )
}

/// For a signature of one sort, whose symbols have at most one argument.
fn random_structure(spec: &Spec, random: &mut ChaCha8Rng) -> Structure {
    let signature = spec.signature();
    let size = random.random_range(1..=4);
    let mut structure = Structure::new(signature, &[size]).unwrap();
    for (symbol, element) in signature.symbols().cartesian_product(0..size) {
        let tuple = &[element][..signature[symbol].arguments.len()];
        match signature[symbol].kind {
            SymbolKind::Relation => structure.set(symbol, tuple, random.random()),
            _ => structure.set_value(symbol, tuple, random.random_range(0..size)),
        }
    }
    structure
}

/// The enumerator knows neither `atoms` nor patterns with terms, so the plain search is the judge.
#[test]
fn merged_terms_lose_nothing_where_atoms_are_listed_or_excluded() {
    check_each([seeds(900_000, 40), vec![900_290]].concat(), |random| {
        let text = spec_with_listed_atoms(random);
        // Only these two lines together can exclude all that a list names.
        let may_be_empty = text.contains("exclude g\nexclude p(_)");
        let spec = match Spec::parse(&text) {
            Ok(spec) => spec,
            Err(error) if may_be_empty && is_empty_space(&error.to_string()) => return Ok(()),
            Err(error) => return Err(format!("{error}\n{text}")),
        };
        let seed = random.random();
        let make_lawful = |structure| lawful(structure, spec.signature(), seed);
        let examples = [(); 3].map(|()| make_lawful(random_structure(&spec, random)));
        let plain = formulas(&mut synthesizer(&spec, &examples, 1))?;
        let merged = formulas(&mut synthesizer(&with_merged_terms(&spec), &examples, 1))?;

        for round in 0..3000 {
            let mut probe = random_structure(&spec, random);
            if round % 4 == 0 {
                probe = make_lawful(probe);
            }
            let meets = |result: &[Formula]| result.iter().all(|own| probe.satisfies(own));
            if meets(&plain) != meets(&merged) {
                let [plain, merged] = [plain, merged].map(|result| shown(&result, &spec));
                return Err(format!("{text}\n{plain}\nbut merged\n{merged}"));
            }
        }
        Ok(())
    });
}
