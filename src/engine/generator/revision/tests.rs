use crate::api::{self, examples};
use crate::engine::{Engine, Options};
use crate::logic::Structure;

#[test]
fn a_revision_gives_each_slice_its_result_from_fewer_candidates() {
    let spec = api::spec::load("examples/lockserv.force".as_ref()).unwrap();
    let (signature, mut added) = (spec.signature(), vec![]);
    let new = |added: &[Structure], expects_more| {
        let options = Options {
            threads: Some(1),
            is_incremental: expects_more,
            ..Default::default()
        };
        let mut engine = examples::engine_with_examples(&spec, options).unwrap();
        added
            .iter()
            .for_each(|example| engine.add(example.clone()).unwrap());
        engine
    };
    let candidates = |engine: &mut Engine| {
        engine.search().unwrap();
        engine
            .progress
            .phases
            .iter()
            .map(|phase| phase.candidates.take())
            .sum::<u64>()
    };
    let mut growing = new(&[], true);
    candidates(&mut growing);
    for facts in [
        [("grant_msg", 0), ("holds_lock", 1)],
        [("unlock_msg", 0), ("holds_lock", 0)],
    ] {
        let mut example = Structure::new(signature, &[2, 1]).unwrap();
        facts.iter().for_each(|&(name, node)| {
            example.set(signature.symbol(name).unwrap(), &[node, 0], true)
        });
        growing.add(example.clone()).unwrap();
        added.push(example);
        let (before, mut fresh) = (growing.found(), new(&added, false));
        assert!(candidates(&mut growing) < candidates(&mut fresh));
        assert!(growing.memory.results == fresh.memory.results && growing.found() != before);
    }
}
