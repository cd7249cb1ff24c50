//! The joins that check large structures, forced on small ones.

use super::case::Case;
use super::{check_each, formulas, seeds, shown, synthesizer};
use force::{Format, Spec, Synthesizer};
use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

/// The same spec with a sort that nothing uses, and that has too many elements for a structure with
/// cells.
pub fn inflated(text: &str) -> String {
    let idle = format!("example {{ idle = {{{}}}", (0..4097).format(","));
    text.replacen("\n}\ntemplate", "\n  sort idle\n}\ntemplate", 1)
        .replace("example {", &idle)
}

fn with_own_examples(text: &str) -> Result<(Spec, Synthesizer), String> {
    let spec = Spec::parse(text).map_err(|error| error.to_string())?;
    let mut synthesizer = synthesizer(&spec, &[], 1);
    synthesizer.add_spec_examples().unwrap();
    synthesizer.add_spec_counterexamples().unwrap();
    Ok((spec, synthesizer))
}

/// A few neighbours of the first example, and that example, which nothing can exclude.
fn counterexamples(case: &Case, random: &mut ChaCha8Rng) -> String {
    let signature = case.base.signature();
    let first = &case.examples[0];
    let neighbours = (0..3).map(|_| case.problem.mutated(first, signature, random));
    let admitted = neighbours.filter(|neighbour| case.theory.admits(neighbour));
    let block = |structure| case.problem.block(&structure, signature);
    let blocks = admitted.chain([first.clone()]).map(block);
    blocks.map(|own| format!("counterexample {own}")).join("")
}

fn report(synthesizer: &mut Synthesizer) -> Option<String> {
    Some(synthesizer.synthesize().ok()?.render(Format::Report))
}

fn unexcluded(synthesizer: &mut Synthesizer) -> usize {
    synthesizer.separate().unwrap().unexcluded().len()
}

#[test]
fn joins_agree_with_brute_force_and_with_the_bit_parallel_checker() {
    check_each(seeds(600_000, 40), |random| {
        let case = Case::random(random);
        let text = case.text.clone() + &counterexamples(&case, random);
        let (_, mut small) = with_own_examples(&text)?;
        let (spec, mut large) = with_own_examples(&inflated(&text))?;
        let result = formulas(&mut large)?;
        case.judge(&result, random)
            .map_err(|fault| format!("{fault}\n{text}\n{}", shown(&result, &spec)))?;

        let reports = [&mut small, &mut large].map(report);
        if reports[0] != reports[1] {
            return Err(format!("{reports:#?}\n{text}"));
        }
        if random.random_bool(0.3) && unexcluded(&mut small) != unexcluded(&mut large) {
            return Err(format!("the separations differ\n{text}"));
        }
        Ok(())
    });
}
