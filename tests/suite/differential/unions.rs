//! Named templates, and prefixes that are left out, against brute force and against plain runs.

use super::logic::Theory;
use super::problem::{Problem, pick};
use super::{check_each, formulas, judge, seeds, synthesizer};
use force::{Format, Formula, Spec, Structure};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

/// Keeps brute force quick.
const MAX_SPACE: f64 = 12_000.0;

/// Two problems with one signature, and templates that differ at random.
fn siblings(random: &mut ChaCha8Rng) -> [Problem; 2] {
    let mut other = Problem::random(&mut random.clone(), false);
    let first = Problem::random(random, false);
    loop {
        other.lines.shuffle(random);
        for line in &mut other.lines {
            line.variables = pick(random, &[1, 1, 2, 2, 3]);
        }
        other.matrix = pick(random, &["dnf", "clauses"]);
        other.distinct = pick(random, &["on", "on", "off"]);
        other.literals = pick(random, &[1, 2, 3]);
        other.exists = pick(random, &[0, 1, 2]);
        if Spec::parse(&other.text()).is_ok_and(|spec| spec.estimate() < MAX_SPACE) {
            return [first, other];
        }
    }
}

fn union_of([first, second]: &[Problem; 2]) -> String {
    let text = second.text();
    let (_, block) = text.split_once("template {").unwrap();
    first.text().replace("template {", "template first {") + "template second {" + block
}

/// One result is true, complete for each template, and not redundant, however the examples come.
#[test]
fn named_templates_agree_with_brute_force() {
    check_each(seeds(900_000, 40), |random| {
        let problems = siblings(random);
        let text = union_of(&problems);
        let spec = Spec::parse(&text).map_err(|error| format!("{error}\n{text}"))?;
        let examples = problems[0].examples(spec.signature(), random);
        let minimizes = random.random_bool(0.25);
        let mut whole = synthesizer(&spec, &examples, 1);
        whole.set_minimize(minimizes);
        let result = formulas(&mut whole)?;
        for problem in &problems {
            judge(
                problem,
                &Theory::default(),
                &spec,
                &examples,
                &result,
                random,
            )
            .map_err(|fault| format!("{fault}\n{text}\n{}", shown(&result, &spec)))?;
        }

        let (last, earlier) = examples.split_last().unwrap();
        let mut growing = synthesizer(&spec, std::slice::from_ref(last), 3);
        growing.set_minimize(minimizes);
        formulas(&mut growing)?;
        for example in earlier {
            growing.add(example.clone()).unwrap();
        }
        if formulas(&mut growing)? != result {
            return Err(format!("an increment differs\n{text}"));
        }
        Ok(())
    });
}

/// Five sorts with two variables each, of which few relations join two.
fn five_sorts(random: &mut ChaCha8Rng) -> String {
    let mut symbols = (0..5)
        .map(|sort| format!("relation p{sort}(s{sort})"))
        .collect_vec();
    for number in 0..random.random_range(0..3) {
        let [from, to] = [(); 2].map(|()| random.random_range(0..5));
        symbols.push(format!("relation r{number}(s{from}, s{to})"));
    }
    let variables = (0..5)
        .map(|sort| format!("forall A{sort}, B{sort}: s{sort}"))
        .join("  ");
    format!(
        "use std.default\nsignature {{ sort s0, s1, s2, s3  sort s4 ordered by le  {} }}\n\
         template {{ {variables}  matrix clauses  literals <= {}  distinct {} }}\n",
        symbols.join("  "),
        pick(random, &[1, 2, 2]),
        pick(random, &["on", "on", "either"]),
    )
}

fn structure(spec: &Spec, sizes: &[usize], random: &mut ChaCha8Rng) -> Structure {
    let signature = spec.signature();
    let mut structure = Structure::new(signature, sizes).unwrap();
    for symbol in signature
        .symbols()
        .filter(|&symbol| signature[symbol].name != "le")
    {
        let ranges = signature[symbol]
            .arguments
            .iter()
            .map(|&sort| 0..structure.size(sort));
        let density = pick(random, &[0.1, 0.5, 0.9]);
        for tuple in ranges.collect_vec().into_iter().multi_cartesian_product() {
            structure.set(symbol, &tuple, random.random_bool(density));
        }
    }
    structure
}

/// With raw ASP, which does nothing here, a spec keeps all its prefixes. The last example has sorts
/// of one element, for which some come back.
#[test]
fn prefixes_that_no_matrix_can_fill_do_not_change_the_result() {
    check_each(seeds(910_000, 4), |random| {
        let text = five_sorts(random);
        let specs =
            [&text, &format!("{text}asp {{ spare. }}")].map(|own| Spec::parse(own).unwrap());
        let mut synthesizers = specs.each_ref().map(|spec| synthesizer(spec, &[], 1));
        for choices in [&[2, 3][..], &[2, 3], &[1, 2, 2, 2]] {
            let sizes = [(); 5].map(|()| pick(random, choices));
            let seed = random.random();
            let mut results = vec![];
            for (spec, own) in specs.iter().zip(&mut synthesizers) {
                own.add(structure(
                    spec,
                    &sizes,
                    &mut ChaCha8Rng::seed_from_u64(seed),
                ))
                .unwrap();
                results.push(shown(&formulas(own)?, spec));
            }
            if results[0] != results[1] {
                return Err(format!("{text}\n{}\n\n{}", results[0], results[1]));
            }
        }
        Ok(())
    });
}

fn shown(result: &[Formula], spec: &Spec) -> String {
    let render = |formula: &Formula| formula.render(spec.signature(), Format::Text);
    result.iter().map(render).join("\n")
}
