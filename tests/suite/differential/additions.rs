//! Definitions, axioms, enumerations, integers, alternation within a sort, and separation.

use super::case::Case;
use super::logic::Sentence;
use super::{check_each, formulas, judge, oracle, seeds, synthesizer};
use force::{Format, Spec};
use itertools::Itertools;

#[test]
fn the_newer_forms_agree_with_brute_force() {
    // One proof of redundancy in 400_965 is too hard to finish. Those of the last three need witnesses in the right order.
    check_each(
        [
            seeds(400_000, 80),
            vec![400_965, 401_311, 401_689, 405_162, 700_576],
        ]
        .concat(),
        |random| {
            let Case {
                problem,
                theory,
                examples,
                text,
                base,
            } = Case::random(random);
            let spec = Spec::parse(&text).map_err(|error| format!("{error}\n{text}"))?;
            let mut synthesizer = synthesizer(&spec, &[], 1);
            synthesizer.add_spec_examples().unwrap();
            let result = formulas(&mut synthesizer).map_err(|error| format!("{error}\n{text}"))?;
            let shown = || {
                result
                    .iter()
                    .map(|formula| formula.render(spec.signature(), Format::Text))
                    .join("\n")
            };
            judge(&problem, &theory, &base, &examples, &result, random)
                .map_err(|fault| format!("{fault}\n{text}\n{}", shown()))
        },
    );
}

#[test]
fn separation_fails_just_where_brute_force_finds_no_separator() {
    // In 831_321, only an excluded atom of a definition would separate. 831_595 needs a guard that ends with a line.
    check_each(
        [seeds(500_000, 60), vec![831_321, 831_595]].concat(),
        |random| {
            let Case {
                problem,
                theory,
                examples,
                mut text,
                base,
            } = Case::random(random);
            let signature = base.signature();
            let mut bad = (0..3)
                .map(|_| problem.mutated(&examples[0], signature, random))
                .collect_vec();
            bad.extend((0..2).map(|_| problem.structure(signature, random)));
            bad.retain(|structure| theory.admits(structure));
            if bad.is_empty() {
                bad.push(examples[0].clone());
            }
            text.extend(bad.iter().map(|structure| {
                format!("counterexample {}", problem.block(structure, signature))
            }));
            let spec = Spec::parse(&text).map_err(|error| format!("{error}\n{text}"))?;
            let mut synthesizer = synthesizer(&spec, &[], 1);
            synthesizer
                .add_spec_examples()
                .and_then(|()| synthesizer.add_spec_counterexamples())
                .unwrap();
            let separation = synthesizer
                .separate()
                .map_err(|error| format!("{error}\n{text}"))?;

            let is_true = |sentence: &Sentence| {
                examples
                    .iter()
                    .all(|example| sentence.holds(example, &theory))
            };
            let mut can_go = vec![false; bad.len()];
            oracle::each_sentence(&problem, signature, |sentence| {
                if can_go.contains(&false) && is_true(sentence) {
                    can_go
                        .iter_mut()
                        .zip(&bad)
                        .for_each(|(goes, structure)| *goes |= !sentence.holds(structure, &theory));
                }
            });
            let found = separation
                .separators()
                .formulas()
                .iter()
                .map(|it| Sentence::of(it, signature))
                .collect_vec();
            let excluders = bad.iter().map(|structure| {
                found
                    .iter()
                    .positions(|it| !it.holds(structure, &theory))
                    .collect_vec()
            });
            let excluders = excluders.collect_vec();
            let checks = [
                ("a separator is false", found.iter().all(is_true)),
                (
                    "a separator is idle",
                    (0..found.len()).all(|place| excluders.contains(&vec![place])),
                ),
                (
                    "brute force differs",
                    excluders
                        .iter()
                        .map(|own| !own.is_empty())
                        .eq(can_go.iter().copied()),
                ),
                (
                    "others are said to be left",
                    separation.unexcluded().len() == can_go.iter().filter(|goes| !**goes).count(),
                ),
            ];
            let failed = checks.iter().find(|(_, is_right)| !is_right);
            failed.map_or(Ok(()), |(fault, _)| {
                Err(format!(
                    "{fault}\n{text}\n{}",
                    separation.separators().render(Format::Text)
                ))
            })
        },
    );
}
