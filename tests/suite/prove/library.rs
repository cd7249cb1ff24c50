//! The prover as a user of the library sees it.

use crate::project::{fixture, repository};
use force::{Event, Obstacle, Protocol, Prover, Spec, Stop, Verdict};
use std::sync::Mutex;

fn election() -> Protocol {
    Protocol::load(repository().join("examples/election.ivy")).unwrap()
}

#[test]
fn a_proof_comes_with_events_lemmas_and_a_certificate() {
    let events = Mutex::new(vec![]);
    let listener = |event| events.lock().unwrap().push(event);
    let report = Prover::new(&election()).prove_with(listener).unwrap();
    let Verdict::Proved {
        certificate,
        assumed,
        ..
    } = report.verdict()
    else {
        panic!("{report:?}");
    };
    assert!(certificate.contains("(check-sat)") && assumed.is_empty());
    assert_eq!(report.lemmas()[0].label, "force_1");
    let events = events.into_inner().unwrap();
    assert!(matches!(events[0], Event::Sampled { states: 1.. }));
    let is_last_check = |event: &Event| match event {
        Event::Certifying { lemmas } => *lemmas == report.lemmas().len(),
        _ => false,
    };
    assert!(events.iter().any(is_last_check));

    let completed = fixture("examples/election.ivy") + &report.text();
    let mut prover = Prover::new(&Protocol::parse("completed.ivy", &completed).unwrap());
    prover.set_max_space(0.0);
    let summary = prover.prove().unwrap().summary();
    assert!(summary.ends_with("inductive as they stand."), "{summary}");
}

#[test]
fn an_unsafe_execution_is_data() {
    let text = fixture("examples/cache.ivy").replace("require ~borrower(C);", "");
    let protocol = Protocol::parse("cache.ivy", &text).unwrap();
    let report = Prover::new(&protocol).prove().unwrap();
    let Verdict::Unsafe(execution) = report.verdict() else {
        panic!("{report:?}");
    };
    let actions: Vec<_> = execution.calls().iter().map(|call| &call.action).collect();
    // The write may come before the reply is received, or after.
    assert!(actions == ["lend", "write", "receive"] || actions == ["lend", "receive", "write"]);
    assert_eq!(execution.states().len(), 4);
    let violation = execution.violation().unwrap();
    assert!(violation.place.starts_with("cache.ivy:") && !violation.is_assertion);
}

#[test]
fn a_weak_spec_leaves_the_proof_open() {
    let spec = "use std.default
        signature { sort server sort term relation chair(server, term) }
        template { vars S: server  vars T: term }";
    let mut prover = Prover::new(&election());
    prover.set_spec(&Spec::parse(spec).unwrap());
    let report = prover.prove().unwrap();
    let Verdict::NotProved(open) = report.verdict() else {
        panic!("{report:?}");
    };
    assert_eq!(open.tried[0].obstacle, Obstacle::TooWeak);
    assert!(open.counterexample.is_some());
}

#[test]
fn a_stop_from_the_listener_cuts_the_search_short() {
    let stop = Stop::default();
    let mut prover = Prover::new(&election());
    prover.set_stop(stop.clone());
    let report = prover.prove_with(|_| stop.request()).unwrap();
    assert!(matches!(report.verdict(), Verdict::CutShort(_)));
}
