//! A stop in each stage of a run. None of these tests reads the clock: they would hang.

use crate::api::{self, examples};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::entail::reduce;
use crate::engine::finding::Finding;
use crate::engine::{Engine, Halt, Options, on_own_thread};
use std::sync::mpsc;

fn due() -> Stop {
    let stop = Stop::default();
    stop.request();
    stop
}

fn engine(path: &str) -> (Spec, Engine) {
    let spec = api::spec::load(path.as_ref()).unwrap();
    let engine = examples::engine_with_examples(&spec, Options::default()).unwrap();
    (spec, engine)
}

#[test]
fn work_that_ignores_the_stop_is_abandoned() {
    let stop = Stop::default();
    let own_stop = stop.clone();
    let (_release, released) = mpsc::channel::<()>();
    let outcome = on_own_thread(&stop, move || {
        own_stop.request();
        Ok(released.recv())
    });
    assert!(matches!(outcome, Err(Halt::Stopped)));
}

#[test]
fn a_run_that_is_stopped_before_it_has_packed_loses_no_example() {
    let (_, mut stopped) = engine("examples/lockserv.force");
    stopped.set_stop(due());
    let partial = stopped.synthesize().unwrap();
    assert!(partial.is_partial() && partial.formulas().is_empty());

    stopped.set_stop(Stop::default());
    let (_, mut usual) = engine("examples/lockserv.force");
    assert_eq!(stopped.synthesize().unwrap(), usual.synthesize().unwrap());
}

#[test]
fn a_filter_that_is_stopped_keeps_every_formula_and_says_so() {
    let (spec, mut engine) = engine("examples/lockserv.force");
    let (found, _) = engine.search().unwrap();
    let findings = Finding::all(0, &spec.template, found.clone());
    let kept = reduce::jointly(&spec, findings, &due()).ok().unwrap();
    assert_eq!(kept.len(), found.len());

    // The search has nothing left to do, so the stop meets the filter.
    engine.set_stop(due());
    let partial = engine.synthesize().unwrap();
    assert!(partial.is_partial());
    assert_eq!(partial.formulas().len(), found.len());
}

#[test]
fn a_separation_that_is_stopped_is_partial() {
    let (_, mut engine) = engine("examples/partial_order.force");
    examples::add_spec_counterexamples(&mut engine).unwrap();
    engine.set_stop(due());
    let separation = engine.separate().unwrap();
    assert!(separation.separators().is_partial());
    assert!(!separation.unexcluded_batches().is_empty());
}
