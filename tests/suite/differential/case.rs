//! A random problem with definitions, axioms, enumerations and integers, and examples that fit it.

use super::harness::judge;
use super::logic::{Sentence, Theory};
use super::oracle;
use super::problem::{self, Problem, Sort, pick};
use force::{Atom, Formula, Quantifier, Signature, SortId, Spec, Structure, SymbolId};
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

    /// That the result is true, complete and not redundant.
    pub fn judge(&self, result: &[Formula], random: &mut ChaCha8Rng) -> Result<(), String> {
        judge(
            &self.problem,
            &self.theory,
            &self.base,
            &self.examples,
            result,
            random,
        )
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
