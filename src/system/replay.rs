//! Replays an unsafe execution on the system's own formulas, before it is called one.
//!
//! Sampling and bounded model checking work on circuits, and cut and join their traces. The replay
//! shares none of that: it evaluates the axioms, guards, updates and goals in each state. An
//! [`UnsafeExecution`] can be had in no other way. Where a window of integers could mislead, Z3
//! must confirm it as well.

use super::execution::Execution;
use super::finite::{Instance, Move, State, Trace};
use super::meter::Meter;
use super::model::System;
use super::story::Replay;
use super::transition::INIT;
use super::tuning::conflicts;
use super::tuning::sizes::{CONFIRMED_MOVES, CONFIRMING_RLIMIT};
use super::unbounded;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::logic::{Expr, Frame, SymbolId, Words};
use crate::solver::encoding::Answer;
use crate::solver::z3::{Reply, Settings, Z3};
use itertools::Itertools;

/// An execution that starts in an initial state, takes only enabled actions, and breaks a goal.
#[derive(Debug)]
pub struct UnsafeExecution(Execution);

impl UnsafeExecution {
    /// Fails if the trace is no such execution, which is a fault of the search that found it. `None`
    /// if it is one in its windows, and is not shown to be one over all integers, or of the model
    /// that the system was lowered from.
    pub fn replay(system: &System, trace: &Trace) -> Result<Option<UnsafeExecution>, Diagnostic> {
        let whole = check(system, trace).map_err(|flaw| {
            let message = format!("an execution that seemed unsafe does not replay: {flaw}");
            let note = "this is a fault of `force`, and says nothing about the protocol";
            Diagnostic::error(message).note(note)
        })?;
        let scenes = whole.scenes(system);
        match system.notation.replay(&system.signature, &scenes[1..]) {
            Replay::Needless => {}
            Replay::Confirmed(story) => {
                return Ok(Some(UnsafeExecution(Execution::of_story(story))));
            }
            Replay::Failed => return Ok(None),
        }
        if !unbounded::is_needless(system) && !is_confirmed(system, trace)? {
            return Ok(None);
        }
        Ok(Some(UnsafeExecution(Execution::of_trace(system, trace))))
    }

    pub fn into_execution(self) -> Execution {
        self.0
    }
}

/// A bug that was found is worth reporting even as the stop comes, and Z3's work is bounded.
fn is_confirmed(system: &System, trace: &Trace) -> Result<bool, Diagnostic> {
    let Some(goal) = trace.broken_goal(system) else {
        return Ok(false);
    };
    let stop = Stop::default();
    let z3 = Z3::find(&stop)?;
    let script = unbounded::query(system, trace, &goal.formula).script();
    for seed in [3, 1] {
        let settings = Settings {
            seed,
            rlimit: CONFIRMING_RLIMIT * (1 + trace.moves.len() / CONFIRMED_MOVES) as u64,
        };
        match z3.check(&script, settings, &stop)? {
            Reply::Sat => return Ok(true),
            Reply::Unsat => break,
            Reply::Unknown => {}
        }
    }
    Ok(false)
}

/// Gives the trace with the step of the initial condition before it. The error is the first flaw.
fn check(system: &System, trace: &Trace) -> Result<Trace, String> {
    let initialisation = initialisation(system, trace).ok_or("its first state is not initial")?;
    let mut before = &initialisation.start;
    for (number, step) in initialisation.moves.iter().chain(&trace.moves).enumerate() {
        if number > 0 && step.transition == INIT {
            return Err(format!("step {number} is no action"));
        }
        check_step(system, &trace.sizes, before, step)
            .map_err(|flaw| format!("at step {number}, {flaw}"))?;
        before = &step.after;
    }
    match trace.broken_goal(system) {
        Some(_) => Ok(initialisation.followed_by(trace.clone())),
        None => Err("its last state is safe".into()),
    }
}

/// The step of the initial condition that gives the trace's first state. Traces do not keep it, so
/// the solver finds it again, and it is checked like the other steps.
fn initialisation(system: &System, trace: &Trace) -> Option<Trace> {
    // A bug that was found is worth reporting even as the stop comes. With the whole outcome given,
    // the solver has little to choose.
    let instance = Instance::new(system, &trace.sizes, &Meter::new(&Stop::default()))?;
    let outcome = instance.transitions[INIT].next.iter().zip(&trace.start.0);
    let outcome = outcome.map(|(cell, &value)| cell.equals(value));
    let mut solver = instance.solver(INIT, None);
    if solver.solve(
        &instance.circuit,
        &outcome.collect_vec(),
        conflicts::ANOTHER_START,
    ) != Answer::Sat
    {
        return None;
    }
    let mut initialisation = instance.decode(&solver, INIT, || false);
    initialisation.moves[0].after = trace.start.clone();
    Some(initialisation)
}

fn check_step(
    system: &System,
    sizes: &[usize],
    before: &State,
    step: &Move,
) -> Result<(), &'static str> {
    let signature = &system.signature;
    let transition = &system.transitions[step.transition];
    let symbols = [system.state.clone(), system.choices(transition)].concat();
    let cells = [before.lanes(), step.inputs.lanes()].concat();
    let mut frame = Frame::new(signature, sizes, &symbols, &cells);
    if !symbols
        .iter()
        .all(|&symbol| is_well_formed(system, &frame, symbol))
    {
        return Err("a function does not have one value");
    }
    let mut holds = |formula: &Expr| frame.truth(&mut Words, signature, &formula.miniscoped()) != 0;
    if !system.axiom_formulas().all(&mut holds) {
        return Err("an axiom is false");
    }
    if !transition.guards.iter().all(holds) {
        return Err("a guard is false");
    }
    let mut after = vec![];
    for &symbol in &system.state {
        after.extend(frame.table(&mut Words, signature, transition.next(symbol)));
    }
    if State::of_lane(&after, 0) != step.after {
        return Err("the transition leads to another state");
    }
    Ok(())
}

/// Whether the symbol is a relation, or has one value for each tuple of arguments.
fn is_well_formed(system: &System, frame: &Frame<u64>, symbol: SymbolId) -> bool {
    let Some(sort) = system.signature[symbol].result() else {
        return true;
    };
    let mut rows = frame.cells(symbol).chunks(frame.sizes[sort.0]);
    rows.all(|row| row.iter().filter(|&&cell| cell != 0).count() == 1)
}
