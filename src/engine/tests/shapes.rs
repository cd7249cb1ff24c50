//! Templates that are small, but of a shape that could take long. The tests count work.

use crate::api::{Spec, examples};
use crate::diagnostic::stop::Stop;
use crate::engine::Options;
use crate::engine::entail::probes;
use itertools::Itertools;

/// Two people, at home in the first two of so many countries.
fn homes(countries: usize) -> Spec {
    let values = (0..countries).map(|number| format!("c{number}")).join(", ");
    let text = format!(
        "use std.default
         signature {{ sort person  sort country = {{{values}}}  function home(person): country }}
         template {{ vars P: person  literals <= 1 }}
         example {{ person = {{a, b}}  home = {{a -> c0, b -> c1}} }}"
    );
    Spec::parse(&text).unwrap()
}

/// Without probes, the final filter would try a proof for each pair of formulas.
#[test]
fn a_large_enumeration_has_probes() {
    let batches = probes::batches(&homes(140).checked, 4, &Stop::default());
    assert_eq!(batches.len(), 4);
}

#[test]
fn the_solver_is_not_led_to_candidates_that_have_been_refuted_meanwhile() {
    let spec = homes(50);
    let mut engine = examples::engine_with_examples(&spec.checked, Options::default()).unwrap();
    assert_eq!(engine.synthesize().unwrap().formulas().len(), 48);
    // Of 100 literals, 48 are true. A glance at the two people rules out the others.
    let candidates = engine.progress().total(|phase| &phase.candidates);
    assert_eq!(candidates, 48);
}
