//! What an engine keeps from one run to the next.

use crate::api::{self, examples};
use crate::compiler::spec::Spec;
use crate::engine::{Engine, Options};
use crate::logic::Structure;

fn lock_server() -> Spec {
    api::spec::load("examples/lockserv.force".as_ref()).unwrap()
}

/// An engine with the spec's examples, and these.
fn engine_with(spec: &Spec, added: &[Structure], is_incremental: bool) -> Engine {
    let options = Options {
        threads: Some(1),
        is_incremental,
        ..Default::default()
    };
    let mut engine = examples::engine_with_examples(spec, options).unwrap();
    for example in added {
        engine.add(example.clone()).unwrap();
    }
    engine
}

/// Two nodes and a lock, with these relations true of these nodes.
fn state(spec: &Spec, facts: [(&str, usize); 2]) -> Structure {
    let mut state = Structure::new(&spec.signature, &[2, 1]).unwrap();
    for (name, node) in facts {
        state.set(spec.signature.symbol(name).unwrap(), &[node, 0], true);
    }
    state
}

/// Searches, and returns the number of candidates that it took.
fn search(engine: &mut Engine) -> u64 {
    engine.search().unwrap();
    let phases = engine.progress().phases.iter();
    phases.map(|phase| phase.candidates.take()).sum()
}

#[test]
fn a_revision_gives_each_slice_its_result_from_fewer_candidates() {
    let spec = lock_server();
    let added = [
        state(&spec, [("grant_msg", 0), ("holds_lock", 1)]),
        state(&spec, [("unlock_msg", 0), ("holds_lock", 0)]),
    ];
    let mut growing = engine_with(&spec, &[], true);
    search(&mut growing);
    for (place, example) in added.iter().enumerate() {
        let before = growing.found(0);
        growing.add(example.clone()).unwrap();
        let mut fresh = engine_with(&spec, &added[..=place], false);
        assert!(search(&mut growing) < search(&mut fresh));
        assert!(growing.state().results() == fresh.state().results());
        assert!(growing.found(0) != before);
    }
}

#[test]
fn an_example_counts_although_a_separation_has_come_before_the_next_run() {
    let spec = lock_server();
    let example = state(&spec, [("grant_msg", 0), ("holds_lock", 1)]);
    let counterexample = state(&spec, [("holds_lock", 0), ("holds_lock", 1)]);
    let mut growing = engine_with(&spec, &[], true);
    let before = growing.synthesize().unwrap();
    growing.add(example.clone()).unwrap();
    growing.add_counterexample(counterexample).unwrap();
    growing.separate().unwrap();

    let after = growing.synthesize().unwrap();
    assert_ne!(after, before);
    let mut fresh = engine_with(&spec, &[example], false);
    assert_eq!(after, fresh.synthesize().unwrap());
}
