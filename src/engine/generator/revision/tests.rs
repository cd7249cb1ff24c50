use crate::{Spec, Structure, Synthesizer};

#[test]
fn a_revision_gives_each_slice_its_result_from_fewer_candidates() {
    let spec = Spec::load("examples/lockserv.force").unwrap();
    let (signature, mut added) = (spec.signature(), vec![]);
    let new = |added: &[Structure], expects_more| {
        let mut synthesizer = Synthesizer::new(&spec);
        synthesizer.expects_more = expects_more;
        synthesizer.set_threads(1);
        synthesizer.add_spec_examples().unwrap();
        added
            .iter()
            .for_each(|example| synthesizer.add(example.clone()).unwrap());
        synthesizer
    };
    let candidates = |synthesizer: &mut Synthesizer| {
        synthesizer.search().unwrap();
        synthesizer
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
