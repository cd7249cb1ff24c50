//! Decides whether a result entails a formula, and through which of its formulas.

use crate::author::blame::fewest;
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::engine::entail::{ProofOutcome, prove};
use crate::logic::{Formula, Structure};
use itertools::Itertools;

pub enum Entailment {
    /// By these formulas of the result, none of which can go.
    By(Vec<Formula>),
    /// The result holds in this structure and the formula does not.
    Refuted(Structure),
    /// The prover reached its bounds.
    Unknown,
}

pub fn entailment(
    spec: &Spec,
    result: &[Formula],
    formula: &Formula,
    stop: &Stop,
) -> Result<Entailment, Halt> {
    let attempt = |premises: &[&Formula]| match prove(spec, premises, formula, stop) {
        ProofOutcome::Unknown if stop.is_due() => Err(Halt::Stopped),
        answer => Ok(answer),
    };
    let premises = result.iter().collect_vec();
    match attempt(&premises)? {
        ProofOutcome::Proved => {
            let suffice = |some: &[&Formula]| Ok(matches!(attempt(some)?, ProofOutcome::Proved));
            let needed = fewest(&premises, suffice)?;
            Ok(Entailment::By(needed.into_iter().cloned().collect()))
        }
        ProofOutcome::Refuted(structure) => Ok(Entailment::Refuted(structure)),
        ProofOutcome::Unknown => Ok(Entailment::Unknown),
    }
}
