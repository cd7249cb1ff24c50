//! The paths that only large inputs take, forced on small ones.

use super::additions::Case;
use super::logic::Theory;
use super::problem::{self, Problem, pick};
use super::{check_each, formulas, is_empty_space, judge, seeds, synthesizer};
use force::{Format, Formula, Signature, Spec, Structure, SymbolKind, Synthesizer};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

/// The same spec with a sort that nothing uses, and that has too many elements for a structure with cells.
pub fn inflated(text: &str) -> String {
    let idle = format!("example {{ idle = {{{}}}", (0..4097).format(","));
    text.replacen("\n}\ntemplate", "\n  sort idle\n}\ntemplate", 1)
        .replace("example {", &idle)
}

fn shown(result: &[Formula], spec: &Spec) -> String {
    result
        .iter()
        .map(|formula| formula.render(spec.signature(), Format::Text))
        .join("\n")
}

fn with_own_examples(text: &str) -> Result<(Spec, Synthesizer), String> {
    let spec = Spec::parse(text).map_err(|error| error.to_string())?;
    let mut synthesizer = synthesizer(&spec, &[], 1);
    synthesizer
        .add_spec_examples()
        .and_then(|()| synthesizer.add_spec_counterexamples())
        .unwrap();
    Ok((spec, synthesizer))
}

fn counterexamples(case: &Case, random: &mut ChaCha8Rng) -> String {
    let (problem, signature) = (&case.problem, case.base.signature());
    let bad = (0..3)
        .map(|_| problem.mutated(&case.examples[0], signature, random))
        .filter(|it| case.theory.admits(it));
    bad.chain([case.examples[0].clone()])
        .map(|it| format!("counterexample {}", problem.block(&it, signature)))
        .join("")
}

#[test]
fn joins_agree_with_brute_force_and_with_the_bit_parallel_checker() {
    check_each(seeds(600_000, 40), |random| {
        let case = Case::random(random);
        let text = case.text.clone() + &counterexamples(&case, random);
        let ((_, mut small), (spec, mut large)) = (
            with_own_examples(&text)?,
            with_own_examples(&inflated(&text))?,
        );
        let result = formulas(&mut large)?;
        judge(
            &case.problem,
            &case.theory,
            &case.base,
            &case.examples,
            &result,
            random,
        )
        .map_err(|fault| format!("{fault}\n{text}\n{}", shown(&result, &spec)))?;
        let separates = random.random_bool(0.3);
        let outputs = [&mut small, &mut large].map(|synthesizer| {
            let report = synthesizer
                .synthesize()
                .map(|result| result.render(Format::Report))
                .ok();
            (
                report,
                separates.then(|| synthesizer.separate().unwrap().unexcluded().len()),
            )
        });
        if outputs[0] == outputs[1] {
            Ok(())
        } else {
            Err(format!("{outputs:#?}\n{text}"))
        }
    });
}

/// Makes most functions follow a rule, the same for one `seed`, so that terms are equal.
fn lawful(mut structure: Structure, signature: &Signature, seed: u64) -> Structure {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    for symbol in signature.symbols() {
        let SymbolKind::Function(sort) = signature[symbol].kind else {
            continue;
        };
        let (rule, size) = (random.random_range(0..7), structure.size(sort));
        let arguments = signature[symbol]
            .arguments
            .iter()
            .map(|&sort| 0..structure.size(sort))
            .collect_vec();
        for tuple in arguments.into_iter().multi_cartesian_product() {
            let (first, greatest) = (
                *tuple.first().unwrap_or(&0),
                *tuple.iter().max().unwrap_or(&0),
            );
            let values = [
                0,
                first,
                greatest,
                tuple.iter().sum(),
                size - first % size,
                greatest.min(1),
            ];
            values
                .get(rule)
                .into_iter()
                .for_each(|value| structure.set_value(symbol, &tuple, value % size));
        }
    }
    structure
}

#[test]
fn merged_terms_agree_with_brute_force_however_the_examples_are_added() {
    check_each(seeds(700_000, 60), |random| {
        let nests = |problem: &Problem| problem.depth > 0 && problem.text().contains("function");
        let problem = std::iter::repeat_with(|| Problem::random(random, false))
            .find(nests)
            .unwrap();
        let text = problem.text()
            + &if random.random_bool(0.3) {
                problem::rules_and_order(random)
            } else {
                String::new()
            };
        let (spec, seed) = (
            Spec::parse(&text).unwrap().with_merged_terms(),
            random.random(),
        );
        let examples = problem.examples(spec.signature(), random).into_iter();
        let mut examples = examples
            .map(|example| lawful(example, spec.signature(), seed))
            .collect_vec();
        let result = formulas(&mut synthesizer(&spec, &examples, 1))?;
        judge(
            &problem,
            &Theory::default(),
            &spec,
            &examples,
            &result,
            random,
        )
        .map_err(|fault| format!("{fault}\n{text}\n{}", shown(&result, &spec)))?;
        examples.shuffle(random);
        let (mut growing, mut last) = (synthesizer(&spec, &[], 2), vec![]);
        for more in examples.chunks(examples.len().div_ceil(3)) {
            more.iter()
                .for_each(|example| growing.add(example.clone()).unwrap());
            last = formulas(&mut growing)?;
        }
        if last == result {
            Ok(())
        } else {
            Err(format!("increments differ\n{text}"))
        }
    });
}

#[test]
fn merged_terms_agree_with_brute_force_on_the_newer_forms() {
    // In 810_016, a binary function applied to its own results would give the test of entailment 400 terms.
    check_each([seeds(800_000, 25), vec![810_016]].concat(), |random| {
        // With existentials too, the final filter takes minutes on some cases.
        let nests = |case: &Case| {
            case.problem.depth > 0 && case.problem.exists == 0 && case.text.contains("function")
        };
        let Case {
            problem,
            theory,
            examples,
            text,
            base,
        } = std::iter::repeat_with(|| Case::random(random))
            .find(nests)
            .unwrap();
        let spec = Spec::parse(&text).unwrap().with_merged_terms();
        let mut synthesizer = synthesizer(&spec, &[], 1);
        synthesizer.add_spec_examples().unwrap();
        let result = formulas(&mut synthesizer)?;
        judge(&problem, &theory, &base, &examples, &result, random)
            .map_err(|fault| format!("{fault}\n{text}\n{}", shown(&result, &spec)))
    });
}

/// The enumerator knows neither `atoms` nor patterns with terms, so here the plain search is the judge.
#[test]
fn merged_terms_lose_nothing_where_atoms_are_listed_or_excluded() {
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
    check_each([seeds(900_000, 40), vec![900_290]].concat(), |random| {
        let text = format!(
            "use std.default signature {{ sort s relation p(s) function f(s): s function g(s): s constant c: s }}\n\
             template {{ vars X, Y: s matrix clauses distinct {} exists <= {} {}\n{} }}",
            pick(random, &["on", "off", "either"]),
            pick(random, &[0, 0, 1]),
            pick(
                random,
                &["depth <= 1 literals <= 2", "depth <= 2 literals <= 1"]
            ),
            lines.iter().filter(|_| random.random_bool(0.25)).join("\n")
        );
        let (spec, seed) = match Spec::parse(&text) {
            // Only these two lines together can exclude all that a list names.
            Err(error)
                if text.contains("exclude g\nexclude p(_)")
                    && is_empty_space(&error.to_string()) =>
            {
                return Ok(());
            }
            parsed => (
                parsed.map_err(|error| format!("{error}\n{text}"))?,
                random.random(),
            ),
        };
        let signature = spec.signature();
        let mut structure = |is_lawful: bool| {
            let size = random.random_range(1..=4);
            let mut structure = Structure::new(signature, &[size]).unwrap();
            for (symbol, element) in signature.symbols().cartesian_product(0..size) {
                let tuple = &[element][..signature[symbol].arguments.len()];
                match signature[symbol].kind {
                    SymbolKind::Relation => structure.set(symbol, tuple, random.random()),
                    _ => structure.set_value(symbol, tuple, random.random_range(0..size)),
                }
            }
            if is_lawful {
                lawful(structure, signature, seed)
            } else {
                structure
            }
        };
        let examples = (0..3).map(|_| structure(true)).collect_vec();
        let plain = formulas(&mut synthesizer(&spec, &examples, 1))?;
        let merged = formulas(&mut synthesizer(&spec.with_merged_terms(), &examples, 1))?;
        let is_model = |probe: &Structure, result: &[Formula]| {
            result.iter().all(|formula| probe.satisfies(formula))
        };
        match (0..3000)
            .map(|round| structure(round % 4 == 0))
            .find(|it| is_model(it, &plain) != is_model(it, &merged))
        {
            Some(_) => Err(format!(
                "{text}\n{}\nbut merged\n{}",
                shown(&plain, &spec),
                shown(&merged, &spec)
            )),
            None => Ok(()),
        }
    });
}
