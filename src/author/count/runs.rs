//! Measures a run of a spec on its examples, with one rule switched off.

use crate::compiler::spec::Spec;
use crate::compiler::spec::order::MODULO_CLAUSES;
use crate::engine::{Engine, Halt};
use crate::logic::Formula;
use itertools::Itertools;
use std::time::{Duration, Instant};

pub struct Measurement {
    /// The candidates that were checked.
    pub candidates: u64,
    pub time: Duration,
    /// The size of the result; `None` if the run was cut short.
    pub formulas: Option<usize>,
}

/// What can be switched off in this spec, by the names that `disable` takes.
pub fn switches(spec: &Spec) -> Vec<&str> {
    let rules = spec.rules.active.iter().map(|active| &*active.rule.name);
    let mut names = rules.unique().collect_vec();
    if spec.phases.iter().any(|phase| phase.modulo_clauses) {
        names.push(MODULO_CLAUSES);
    }
    names
}

/// Times `run`, which is to give the result of this engine.
pub fn measure(
    engine: &mut Engine,
    run: impl FnOnce(&mut Engine) -> Result<Vec<Formula>, Halt>,
) -> Result<Measurement, Halt> {
    let began = Instant::now();
    let formulas = match run(engine) {
        Ok(result) => Some(result.len()),
        Err(Halt::Stopped) => None,
        Err(failure) => return Err(failure),
    };
    Ok(Measurement {
        candidates: engine.progress().total(|phase| &phase.candidates),
        time: began.elapsed(),
        formulas,
    })
}
