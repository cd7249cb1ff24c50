//! Confirms an execution on the spec as it is written, before it is called unsafe.
//!
//! The evaluator must find the assumptions true, the first state initial, each step one of the
//! spec's, and a goal false or an expression without a value. It tries several meanings of
//! `CHOOSE`.

use crate::frontend::typed::evaluate::{Evaluator, Failure, State, Witnesses};
use crate::frontend::typed::generalise::General;
use crate::frontend::typed::spec::Spec;
use crate::frontend::typed::tree::Node;
use crate::frontend::typed::value::Value;
use crate::system::Fault;

/// How many meanings of `CHOOSE` are tried.
const MEANINGS: usize = 200;

/// A step as the lowered system has taken it.
pub struct Step {
    /// None if it is a step that fails.
    pub after: Option<State>,
    pub witnesses: Witnesses,
}

/// The first step is the initial condition. Gives how many states come before the fault.
pub fn replay(
    general: &General,
    constants: &[Option<Value>],
    steps: &[Step],
) -> Option<(usize, Fault)> {
    let mut evaluator = Evaluator::new(&general.spec, &general.types, constants);
    for _ in 0..MEANINGS {
        let mut assumptions = general.spec.assumptions.iter();
        if assumptions.all(|assumption| matches!(evaluator.truth(assumption), Ok(true)))
            && let Some(found) = follow(general, &mut evaluator, steps)
        {
            return Some(found);
        }
        if !evaluator.picks.advance() {
            break;
        }
    }
    None
}

fn follow(general: &General, evaluator: &mut Evaluator, steps: &[Step]) -> Option<(usize, Fault)> {
    let spec = &general.spec;
    let none = Witnesses::new();
    let mut action = &spec.init;
    evaluator.enter(&vec![None; spec.variables.len()]);
    for (number, step) in steps.iter().enumerate() {
        let is_taken = |after: &&State| {
            [&step.witnesses, &none]
                .iter()
                .any(|own| matches!(evaluator.leads_to(action, after, own), Ok(true)))
        };
        let Some(after) = step.after.as_ref().filter(is_taken) else {
            let fault = fault_in(evaluator, action, &step.witnesses);
            return Some((
                number,
                fault.or_else(|| fault_in(evaluator, action, &none))?,
            ));
        };
        evaluator.enter(after);
        action = &spec.step;
        if let Some(fault) = broken_goal(spec, evaluator) {
            return Some((number + 1, fault));
        }
    }
    Some((steps.len(), fault_in(evaluator, action, &none)?))
}

/// The first goal that is false in the evaluator's state, or has no value there.
pub fn broken_goal(spec: &Spec, evaluator: &mut Evaluator) -> Option<Fault> {
    for goal in &spec.goals {
        for conjunct in goal.formula.conjuncts() {
            match evaluator.truth(conjunct) {
                Ok(false) => {
                    let span = conjunct.bare().span.clone();
                    return Some(Fault::Invariant(span, goal.name.to_string()));
                }
                Err(Failure::Undefined(span, reason)) => {
                    return Some(Fault::Undefined(span, reason));
                }
                Ok(true) => {}
                // The later conjuncts may have a value only if this one holds.
                Err(Failure::Beyond) => break,
            }
        }
    }
    None
}

fn fault_in(evaluator: &mut Evaluator, action: &Node, witnesses: &Witnesses) -> Option<Fault> {
    match evaluator.successors(action, witnesses) {
        Err(Failure::Undefined(span, reason)) => Some(Fault::Undefined(span, reason)),
        _ => None,
    }
}
