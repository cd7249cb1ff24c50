//! The prover on small protocols, through its own interfaces. These tests need `z3` on the `PATH`.

use super::costs::Costs;
use super::graph::Graph;
use super::lemmas::LemmaId;
use super::lineup::Lineup;
use super::setback::Setback;
use super::source::{Entrant, LemmaSource};
use super::sources::templates;
use super::vocabulary::{Form, Vocabulary};
use super::workspace::Workspace;
use super::{Findings, Obstacle, Options, Strategy, Verdict, prove};
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::stop::Stop;
use crate::logic::{Expr, SymbolId};
use crate::solver::z3::{RLIMIT_PER_SECOND, Z3};
use crate::system::finite::{Instance, Trace, shortest_unsafe};
use crate::system::meter::{Meter, SECOND};
use crate::system::replay::UnsafeExecution;
use crate::system::{INIT, Role, System};
use itertools::Itertools;

const ELECTION: &str = include_str!("../../examples/election.ivy");

/// Safe, because `a` is never set.
const RELAY: &str = "#lang ivy1.7
    relation a
    relation b
    after init { a := false; b := false }
    export action pass = { b := a }
    invariant ~b";

/// Safe, because `b` is set only after `a`.
const CHAIN: &str = "#lang ivy1.7
    relation a
    relation b
    relation c
    after init { a := false; b := false; c := false }
    export action first = { a := true }
    export action second = { b := a }
    export action third = { c := b }
    invariant c -> a";

/// Unsafe after `arm` and `fire`.
const TRIGGER: &str = "#lang ivy1.7
    type node
    relation armed(N:node)
    relation fired
    after init { armed(N) := false; fired := false }
    export action arm(n:node) = { armed(n) := true }
    export action fire(n:node) = { require armed(n); fired := true }
    invariant ~fired";

fn system(text: &str) -> System {
    let source = crate::diagnostic::Source::new("protocol.ivy", text);
    let reading = crate::frontend::read(&source, &NoFiles).unwrap();
    reading.systems.into_iter().exactly_one().unwrap()
}

fn findings(text: &str, strategy: Strategy, threads: usize) -> Findings {
    let stop = Stop::default();
    let options = Options {
        strategy,
        seed: 0,
        threads,
        z3: &Z3::find(&stop).unwrap(),
        rlimit: 16 * RLIMIT_PER_SECOND,
        stop: &stop,
        listener: &|_| {},
    };
    prove(system(text), options).unwrap()
}

fn formulas(findings: &Findings) -> Vec<&str> {
    let lemmas = findings.lemmas.iter();
    lemmas.map(|lemma| lemma.formula.as_str()).collect()
}

fn unlimited() -> Meter {
    Meter::new(&Stop::default())
}

/// Offers that each relation with no arguments has one value, and charges so much for it.
struct Constant {
    value: bool,
    price: u64,
    offered: Vec<LemmaId>,
}

fn constant(value: bool, price: u64) -> Entrant {
    Entrant::new("constant", move |_| {
        let offered = vec![];
        Box::new(Constant {
            value,
            price,
            offered,
        })
    })
}

impl LemmaSource for Constant {
    fn widen(&mut self, workspace: &mut Workspace) -> Result<Option<String>, Setback> {
        if !self.offered.is_empty() {
            return Ok(None);
        }
        workspace.meter.charge(1, self.price);
        for &relation in &workspace.system.declared {
            let atom = Expr::apply(relation, &[]);
            let lemma = if self.value { atom } else { atom.negated() };
            self.offered.push(workspace.evidence.lemmas.add(lemma));
        }
        Ok(Some(format!("all {}", self.value)))
    }

    fn offered(&self) -> Vec<LemmaId> {
        self.offered.clone()
    }
}

#[test]
fn a_source_needs_only_to_offer_lemmas() {
    let findings = findings(RELAY, Strategy::only(constant(false, 0)), 1);
    assert!(matches!(findings.verdict, Verdict::Proved { .. }));
    assert_eq!(formulas(&findings), ["~a"]);
}

#[test]
fn false_lemmas_give_no_proof() {
    let findings = findings(RELAY, Strategy::only(constant(true, 0)), 1);
    let Verdict::NotProved(open) = &findings.verdict else {
        panic!("{findings:?}");
    };
    assert_eq!(open.tried[0].space, "all true");
    assert_eq!(open.tried[0].obstacle, Obstacle::TooWeak);
    assert_eq!(
        open.counterexample.as_ref().unwrap().calls()[0].action,
        "pass"
    );
    assert!(findings.lemmas.is_empty());
}

#[test]
fn a_later_source_wins_where_the_first_fails() {
    for threads in [1, 2] {
        let strategy = Strategy {
            lineups: vec![
                Lineup::of(vec![constant(true, 5 * SECOND)]),
                Lineup::of(vec![constant(false, 9 * SECOND)]),
            ],
            ..Strategy::standard(0.0)
        };
        assert_eq!(formulas(&findings(RELAY, strategy, threads)), ["~a"]);
    }
}

#[test]
fn an_attempt_that_spends_its_budget_is_repeated_with_more() {
    let strategy = Strategy {
        first_budget: SECOND,
        ..Strategy::only(constant(true, 3 * SECOND))
    };
    let Verdict::NotProved(open) = findings(RELAY, strategy, 1).verdict else {
        panic!("the lemmas are false");
    };
    // Budgets of one and two seconds run out, and one of four suffices.
    let obstacles = open.tried.iter().map(|tried| tried.obstacle).collect_vec();
    assert_eq!(obstacles.last(), Some(&Obstacle::TooWeak));
    assert_eq!(obstacles[..2], [Obstacle::CutShort; 2]);
}

#[test]
fn each_source_gives_the_same_proof_on_any_number_of_threads() {
    for other in ["diagrams", "templates"] {
        let proof = |threads| {
            let findings = findings(ELECTION, Strategy::standard(1e11).without(other), threads);
            let Verdict::Proved { certificate, .. } = findings.verdict else {
                panic!("{findings:?}");
            };
            (findings.lemmas, certificate, findings.spec)
        };
        assert_eq!(proof(1), proof(4));
    }
}

#[test]
fn short_clauses_join_once_an_attempt_has_failed() {
    let verdict = |first_budget| {
        let strategy = Strategy {
            lineups: vec![Lineup::of(vec![
                constant(true, 2 * SECOND),
                templates::short(1e6),
            ])],
            first_budget,
            ..Strategy::standard(0.0)
        };
        findings(CHAIN, strategy, 1).verdict
    };
    assert!(matches!(verdict(60 * SECOND), Verdict::NotProved(_)));
    assert!(matches!(verdict(SECOND), Verdict::Proved { .. }));
}

#[test]
fn each_technique_can_be_left_out() {
    let names = |strategy: &Strategy| {
        strategy
            .lineups
            .iter()
            .map(|own| own.sources[0].name)
            .collect_vec()
    };
    let standard = Strategy::standard(1e11);
    assert_eq!(names(&standard.clone().without("diagrams")), ["templates"]);
    assert_eq!(
        names(&standard.clone().without("locality")),
        names(&standard)
    );
    assert!(standard.clone().without("views").views.is_empty());
    for technique in Strategy::techniques() {
        let findings = findings(RELAY, standard.clone().without(technique), 1);
        assert_eq!(formulas(&findings), ["~a"], "{technique}");
    }
}

#[test]
fn views_are_made_in_the_forms_that_are_asked_for() {
    let views = |forms: &[Form]| {
        let vocabulary = Vocabulary::new(
            system(ELECTION),
            vec![1, 1, 1],
            forms,
            &Costs::standard(),
            &unlimited(),
        );
        let system = &vocabulary.system;
        let views = system.signature.symbols();
        let views = views.filter(|&own| system.role(own) == Role::View);
        views
            .map(|own| system.signature[own].name.clone())
            .collect_vec()
    };
    assert_eq!(views(&[]), ["earlier_or_equal"]);
    assert!(views(&[Form::AsWritten]).contains(&"win_guard".into()));
}

#[test]
fn a_quorum_is_described_by_what_its_members_can_still_do() {
    let system = system(include_str!("../../examples/protocols/paxos_proposer.ivy"));
    let forms = [Form::Collective];
    let written = Vocabulary::new(system, vec![1; 4], &forms, &Costs::standard(), &unlimited());
    let vocabulary = written.with_derived(&forms, &unlimited());
    let shown = |&view: &SymbolId| {
        let parameters = vocabulary.signature()[view].parameters();
        let closed = Expr::forall(parameters.clone(), Expr::apply(view, &parameters));
        vocabulary.system.show(&closed)
    };
    let views = vocabulary.derived.iter().map(shown).collect_vec();
    let wanted = "member(A1, Q1) -> accepted(A1, B1, V1) | le(promised(A1), B1)";
    assert!(
        views.iter().any(|view| view.ends_with(wanted)),
        "{views:#?}"
    );
}

#[test]
fn a_role_does_not_go_by_name() {
    // The parameter has the name and the sort of a declared individual.
    let system = system(
        "#lang ivy1.7
        type node
        individual last:node
        relation seen(N:node)
        export action visit(last:node) = { seen(last) := true }",
    );
    let visit = &system.transitions[1];
    assert_eq!(system.role(visit.parameters[0]), Role::Parameter);
    let (&seen, &next) = visit.updates.iter().exactly_one().unwrap();
    assert_eq!(system.role(seen), Role::State);
    assert_eq!(system.role(next), Role::Version(seen));
}

#[test]
fn the_closed_part_of_a_graph_drops_whatever_rests_on_an_open_claim() {
    let system = system(RELAY);
    let never = |name| Expr::apply(system.signature.symbol(name).unwrap(), &[]).negated();
    let pass = 1;
    let mut graph = Graph {
        lemmas: vec![never("b"), never("a")],
        goals: 1,
        ..Graph::default()
    };
    graph.supports.insert((0, INIT), vec![]);
    graph.supports.insert((0, pass), vec![1]);
    assert!(graph.closed(&system, &[]).lemmas.is_empty());
    graph.supports.insert((1, INIT), vec![]);
    assert_eq!(graph.closed(&system, &[]).lemmas.len(), 2);
    assert_eq!(graph.closed(&system, &[0]).lemmas, [never("a")]);
    assert!(graph.closed(&system, &[1]).lemmas.is_empty());
}

#[test]
fn only_a_true_execution_replays() {
    let system = system(TRIGGER);
    let instance = Instance::new(&system, &[2], &unlimited()).unwrap();
    let trace = shortest_unsafe(instance, 5, 1000).unwrap();
    let execution = UnsafeExecution::replay(&system, &trace).unwrap();
    let execution = execution.unwrap().into_execution();
    let actions = execution.calls().iter().map(|call| &call.action);
    assert_eq!(actions.collect_vec(), ["arm", "fire"]);

    let flaw = |change: fn(&mut Trace)| {
        let mut trace = trace.clone();
        change(&mut trace);
        let error = UnsafeExecution::replay(&system, &trace).unwrap_err();
        error.render(false)
    };
    let skips_arming = flaw(|trace| trace.moves = trace.moves.split_off(1));
    assert!(skips_arming.contains("at step 1, a guard is false"));
    let starts_armed = flaw(|trace| trace.start = trace.moves.remove(0).after);
    assert!(starts_armed.contains("its first state is not initial"));
    let ends_early = flaw(|trace| trace.moves.truncate(1));
    assert!(ends_early.contains("its last state is safe"));
    let jumps = flaw(|trace| trace.moves[0].after = trace.moves[1].after.clone());
    assert!(jumps.contains("leads to another state"));
    let chooses_two = flaw(|trace| trace.moves[0].inputs.0.fill(true));
    assert!(chooses_two.contains("does not have one value"));
}
