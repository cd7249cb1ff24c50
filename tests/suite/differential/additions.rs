//! Definitions, axioms, enumerations, integers, alternation within a sort, and separation.

use super::logic::{Sentence, Theory};
use super::problem::{self, Problem, Sort, pick};
use super::{check_each, formulas, judge, oracle, seeds, synthesizer};
use force::{Atom, Format, Quantifier, Signature, SortId, Spec, Structure, SymbolId};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

pub struct Case {
    pub problem: Problem,
    pub theory: Theory,
    /// The oracle's own structures. The spec has them as text.
    pub examples: Vec<Structure>,
    pub text: String,
    pub base: Spec,
}

impl Case {
    pub fn random(random: &mut ChaCha8Rng) -> Case {
        let mut problem = Problem::random(random, true);
        let base = Spec::parse(&problem.text()).unwrap();
        let signature = base.signature();
        let mut theory = Theory {
            constants: constants(&problem),
            ..Theory::default()
        };
        for number in 0..problem.definitions.len() {
            let symbol = signature.symbol(&format!("d{number}")).unwrap();
            let body = sentence(&problem, signature, Some(symbol), random);
            problem.definitions[number].1 = body.text(signature, signature[symbol].arguments.len());
            theory.definitions.push((symbol, body));
        }
        let examples = problem
            .examples(signature, random)
            .into_iter()
            .take(12)
            .collect_vec();
        let (wanted, mut text) = (pick(random, &[0, 0, 1, 2]), problem.text());
        for _ in 0..40 {
            let axiom = sentence(&problem, signature, None, random);
            if theory.axioms.len() < wanted
                && examples.iter().all(|example| axiom.holds(example, &theory))
            {
                text += &format!("axiom {}\n", axiom.text(signature, 0));
                theory.axioms.push(axiom);
            }
        }
        text.extend(
            examples
                .iter()
                .map(|example| format!("example {}", problem.block(example, signature))),
        );
        text.extend(
            random
                .random_bool(0.3)
                .then(|| problem::rules_and_order(random)),
        );
        Case {
            problem,
            theory,
            examples,
            text,
            base,
        }
    }
}

/// What entailment knows of enumerations and numerals.
fn constants(problem: &Problem) -> String {
    let facts = |(number, sort): (usize, &Sort)| {
        let s = format!("s{number}");
        match *sort {
            Sort::Enumerated(size) => {
                let distinct = (0..size)
                    .array_combinations()
                    .map(|[a, b]| format!("(assert (distinct {s}_{a} {s}_{b}))"))
                    .join("");
                let cases = (0..size)
                    .map(|value| format!("(= x {s}_{value})"))
                    .join(" ");
                format!("{distinct}(assert (forall ((x {s})) (or false {cases})))")
            }
            Sort::Int(numeral) => {
                let chain = [format!("{s}_0")]
                    .into_iter()
                    .chain((0..numeral).map(|it| format!("x{it}")))
                    .chain([format!("{s}_{numeral}")]);
                let rises = chain
                    .tuple_windows()
                    .map(|(low, high)| format!("(not ({s}_le {high} {low}))"))
                    .join(" ");
                let binders = (0..numeral).map(|it| format!("(x{it} {s})")).join(" ");
                format!(
                    "(assert (not ({s}_le {s}_{numeral} {s}_0)))(assert (forall ({binders}) (not (and {rises}))))"
                )
            }
            Sort::Plain | Sort::Ordered => String::new(),
        }
    };
    problem.sorts.iter().enumerate().map(facts).join("")
}

/// The body of a definition, or else an axiom. It binds no integer.
fn sentence(
    problem: &Problem,
    signature: &Signature,
    defined: Option<SymbolId>,
    random: &mut ChaCha8Rng,
) -> Sentence {
    let parameters = defined
        .iter()
        .flat_map(|&symbol| &signature[symbol].arguments);
    let mut prefix: Vec<(Quantifier, SortId)> =
        parameters.map(|&sort| (Quantifier::Forall, sort)).collect();
    for _ in 0..random.random_range(0..=2) {
        let sort = signature
            .sorts()
            .filter(|&sort| !problem.is_int(signature, sort))
            .choose(random);
        prefix.extend(sort.map(|sort| {
            (
                pick(random, &[Quantifier::Forall, Quantifier::Exists]),
                sort,
            )
        }));
    }
    let mut atoms = oracle::atoms(
        problem,
        signature,
        &prefix.iter().map(|(_, sort)| *sort).collect_vec(),
    );
    let is_later = |symbol: SymbolId| {
        signature[symbol].name.starts_with('d') && defined.is_some_and(|it| it <= symbol)
    };
    atoms.retain(|atom| !matches!(atom, Atom::Relation(symbol, _) if is_later(*symbol)));
    if atoms.is_empty() {
        let sort = signature.sorts().next().unwrap();
        let own = signature.symbols().find(|&it| {
            signature[it].kind == force::SymbolKind::Function(sort)
                && problem::is_rigid(signature, it)
        });
        let term = own.map_or(force::Term::Variable(prefix.len()), |constant| {
            force::Term::Apply(constant, vec![])
        });
        prefix.extend(own.is_none().then_some((Quantifier::Forall, sort)));
        atoms.push(Atom::Equal([term.clone(), term]));
    }
    let sizes = pick::<&[usize]>(random, &[&[1], &[1, 1], &[1, 1], &[2], &[1, 2], &[1, 1, 1]]);
    let mut literal = || (random.random(), atoms.choose(random).cloned().unwrap());
    Sentence {
        prefix,
        matrix: sizes
            .iter()
            .map(|&size| (0..size).map(|_| literal()).collect())
            .collect(),
    }
}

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
