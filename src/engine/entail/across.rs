//! The final filter between named templates. It takes what each has found and filtered, and leaves
//! no formula that follows from one of another template. After a stop, more of them stay.

use super::probes;
use super::reduce::{is_proved, selected};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::finding::Finding;
use crate::engine::halt::Halt;
use crate::engine::tuning;
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rayon::prelude::*;

/// Of two equivalent formulas the shorter stays, and else that of the earlier template.
pub(crate) fn templates(
    spec: &Spec,
    mut found: Vec<Finding>,
    stop: &Stop,
) -> Result<Vec<Finding>, Halt> {
    found.sort_by_cached_key(Finding::length);
    let refuters = refuting_probes(spec, &found, stop)?;
    let entails = |premise: usize, conclusion: usize| {
        found[premise].template != found[conclusion].template
            && refuters[conclusion].is_subset(&refuters[premise])
            && is_proved(
                spec,
                &[&found[premise].formula],
                &found[conclusion].formula,
                stop,
            )
    };
    let first_premises: Vec<Option<usize>> = (0..found.len())
        .into_par_iter()
        .map(|conclusion| (0..found.len()).find(|&premise| entails(premise, conclusion)))
        .collect();

    let mut needed = FixedBitSet::with_capacity(found.len());
    needed.insert_range(..);
    for (conclusion, premise) in first_premises.into_iter().enumerate().rev() {
        let Some(premise) = premise else { continue };
        // If that premise has gone since, another may serve.
        if needed[premise] || needed.ones().any(|other| entails(other, conclusion)) {
            needed.remove(conclusion);
        }
    }
    Ok(selected(found, &needed))
}

/// For each formula, the probes in which it is false.
fn refuting_probes(spec: &Spec, found: &[Finding], stop: &Stop) -> Result<Vec<FixedBitSet>, Halt> {
    let expression = |finding: &Finding| finding.formula.expr(&spec.signature).miniscoped();
    let expressions = found.iter().map(expression).collect_vec();
    let count = found.len() / tuning::FORMULAS_PER_PROBE_BATCH;
    let count = count.clamp(tuning::MIN_PROBE_BATCHES, tuning::MAX_PROBE_BATCHES);
    let batches = probes::batches(spec, count, stop);
    let total = batches.iter().map(|batch| batch.len()).sum();

    let mut refuters = vec![FixedBitSet::with_capacity(total); found.len()];
    let mut first = 0;
    for batch in &batches {
        Halt::check(stop)?;
        for (own, rows) in refuters.iter_mut().zip(batch.violations(&expressions)) {
            own.extend(rows.into_iter().map(|row| first + row));
        }
        first += batch.len();
    }
    Ok(refuters)
}
