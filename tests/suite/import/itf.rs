//! `force import itf`, on traces as Quint and Apalache write them.

use super::Project;
use itertools::Itertools;
use serde_json::{Value, json};

fn trace(states: &[Value]) -> String {
    let variables = states[0].as_object().unwrap().keys().collect_vec();
    format!(
        "{{\"vars\":{},\"states\":[\n{}\n]}}",
        json!(variables),
        states.iter().join(",\n")
    )
}

fn tag(name: &str) -> Value {
    json!({"tag": name, "value": {"#tup": []}})
}

fn map(pairs: impl IntoIterator<Item = (impl Into<Value>, Value)>) -> Value {
    json!({"#map": pairs.into_iter().map(|(key, value)| json!([key.into(), value])).collect_vec()})
}

/// Processes draw tickets, and are served in their order.
fn bakery(processes: usize, start: u128) -> String {
    let (mut phases, mut tickets) = (vec!["Idle"; processes], vec![start; processes]);
    let (mut next, mut serving, mut states) = (start, start, vec![]);
    let big = |number: u128| json!({"#bigint": number.to_string()});
    for step in 0..120_usize {
        let process = (step * step / 7 + step / 3) % processes;
        match phases[process] {
            "Idle" => (phases[process], tickets[process], next) = ("Waiting", next, next + 1),
            "Waiting" if tickets[process] == serving => phases[process] = "Served",
            "Served" => (phases[process], serving) = ("Idle", serving + 1),
            _ => continue,
        }
        let processes = (1..).zip(phases.iter().zip(&tickets));
        let processes = processes
            .map(|(id, (phase, &ticket))| (id, json!({"pc": tag(phase), "ticket": big(ticket)})));
        states.push(json!({"shop::clients": map(processes), "shop::next": big(next), "shop::serving": big(serving)}));
    }
    trace(&states)
}

#[test]
fn traces_of_two_sizes_give_the_invariants_of_their_model() {
    let project = Project::new(&[
        ("1.itf.json", &bakery(2, 0)),
        ("2.itf.json", &bakery(3, 1 << 100)),
    ]);
    insta::assert_snapshot!(project.import("itf"));
    project.finds(&[
        "forall C1, C2. clients_pc(C1) = Served & clients_pc(C2) = Served -> C1 = C2",
        "forall C1. clients_pc(C1) = Served -> clients_ticket(C1) = serving",
        "serving <= next",
    ]);
    let spec = force::Spec::load(project.0.path().join("spec.force")).unwrap();
    let mut synthesizer = force::Synthesizer::new(&spec);
    synthesizer.add_path(project.0.path().join("data")).unwrap();
    assert_eq!(
        synthesizer
            .synthesize()
            .unwrap()
            .render(force::Format::Text),
        project.run("data").ending(0, "").output
    );
}

#[test]
fn every_kind_of_value_is_carried_over_or_named() {
    let state = |late: bool| {
        let wide = json!({"a": "ann", "b": 1, "c": true, "d": "bo", "e": 2});
        json!({
            "up": map([("ann", json!(true)), ("bo", json!(late))]),
            "holder": if late { "ann" } else { "" },
            "mode": if late { "up" } else { "not yet" },
            "msgs": {"#set": if late { json!([{"tag": "Ask", "value": {"src": "ann", "urgent": true}}, tag("Stop")]) } else { json!([]) }},
            "vote": if late { json!({"tag": "Some", "value": "bo"}) } else { json!({"tag": "None", "value": "U_OF_UNIT"}) },
            "log": if late { json!([7]) } else { json!([]) },
            "last": {"#tup": ["bo", late]},
            "debt": map([(json!({"#tup": ["ann", "bo"]}), json!({"#bigint": "-5"}))]),
            "quorums": {"#set": [{"#set": ["ann", "bo"]}, {"#set": ["bo"]}]},
            "wide": {"#set": [wide]},
            "owner": "p1_OF_PERSON",
            "unused": {"#set": []},
            "all": {"#unserializable": "Int"},
            "mixed": if late { json!(1) } else { json!("one") },
            "mbt::actionTaken": "step",
        })
    };
    let project = Project::new(&[("a.json", &trace(&[state(false), state(true)]))]);
    let imported = project.import("itf");
    insta::assert_snapshot!(
        imported
            .lines()
            .filter(|line| !line.contains(['│', '┌']))
            .join("\n")
    );
    let refuted = crate::support::force(&project.0, &["explain", "spec.force", "~last_2"]);
    insta::assert_snapshot!(refuted.output);
}

#[test]
fn parameters_keep_their_first_value() {
    let text = r##"{"params": ["Voters"], "vars": ["voted"], "loop": 1, "states": [
        {"#meta": {"index": 0}, "Voters": {"#set": ["v1", "v2"]}, "voted": {"#set": []}},
        {"#meta": {"index": 1}, "voted": {"#set": ["v2"]}}]}"##;
    let project = Project::new(&[("a.json", text)]);
    project.import("itf");
    project.finds(&["forall V1. Voters(V1)"]);
}

#[test]
fn integers_that_name_are_told_from_those_that_count() {
    let state = |(holder, round): (i32, i32)| json!({"holder": holder, "round": round, "busy": map((1..=3).map(|id| (id, json!(id == holder))))});
    let states = [(0, 1), (3, 1), (0, 2), (1, 2), (0, 3), (2, 3)].map(state);
    let project = Project::new(&[("a.json", &trace(&states))]);
    project.import("itf");
    project.finds(&["forall P. holder(P) <-> busy(P)", "0 < round"]);
}

#[test]
fn a_value_that_a_trace_does_not_show_is_still_an_element() {
    let run = |value: &str| {
        trace(&[
            json!({"chosen": {"#set": []}}),
            json!({"chosen": {"#set": [value]}}),
        ])
    };
    let project = Project::new(&[("a.json", &run("red")), ("b.json", &run("blue"))]);
    assert!(
        project
            .import("itf")
            .contains(r#"chosen_value = "blue", "red""#)
    );
    let expected =
        "formula forall C1:chosen_value, C2:chosen_value. C1 ~= C2 -> ~chosen(C1) | ~chosen(C2)\n";
    assert_eq!(project.run("data").ending(0, "").output, expected);
}

#[test]
fn tests_with_no_state_and_the_variables_of_tools_are_passed_over() {
    let state = |on: bool| json!({"m::A::on": on, "m::A::lit": on, "__InLoop": !on});
    let beside_other = json!({"t::A::on": true, "t::A::lit": true, "t::B::on": false});
    let project = Project::new(&[
        ("1.json", &trace(&[state(false), state(true)])),
        ("2.json", &trace(&[beside_other])),
        (
            "3.json",
            r##"{"vars": [], "states": [{"#meta": {"index": 0}}]}"##,
        ),
    ]);
    assert!(
        project
            .import("itf")
            .contains("`__InLoop` is left out: Apalache")
    );
    project.finds(&["A_on <-> lit"]);
}

#[test]
fn a_program_may_have_many_labels() {
    let labels = (1..=12).map(|label| format!("L{label}")).collect_vec();
    let pairs = labels.iter().cartesian_product(&labels);
    let states = pairs
        .filter(|(one, other)| *one != "L7" || *other != "L7")
        .map(|(one, other)| json!({"pc": map([("ann", json!(one)), ("bo", json!(other))])}));
    let project = Project::new(&[("a.json", &trace(&states.collect_vec()))]);
    project.import("itf");
    project.finds(&["forall P, Q. pc(P) = L7 & pc(Q) = L7 -> P = Q"]);
}

/// Each state keeps some of the names that it does not mention, so none seems to be always pending.
#[test]
fn a_long_trace_with_a_new_name_in_each_state() {
    let state = |step: usize| {
        let pending = [step.saturating_sub(1), step].map(|own| format!("r{own}"));
        json!({"last": format!("r{step}"), "pending": {"#set": pending}})
    };
    let project = Project::new(&[("a.json", &trace(&(0..5000).map(state).collect_vec()))]);
    project.import("itf");
    assert_eq!(
        project.run("data").ending(0, "").output,
        "formula pending(last)\n"
    );
}

#[test]
fn new_traces_that_do_not_fit_say_how_to_correct_the_spec() {
    let state = |phase: &str, peer: &str| json!({"pc": map([("n1", tag(phase))]), "peer": peer});
    let project = Project::new(&[(
        "a.json",
        &trace(&[state("Idle", "n1"), state("Busy", "n1")]),
    )]);
    project.import("itf");
    let run = |state: Value| {
        project.write("new.json", trace(&[state]));
        project.run("new.json").expect(2)
    };
    let states = [
        state("Done", "n1"),
        state("Idle", "n2"),
        json!({"pcs": 1}),
        json!({"pc": 1, "peer": "n1"}),
    ];
    insta::assert_snapshot!(states.into_iter().map(run).join(""));
    project.edit("{Busy, Idle}", "{Busy, Idle, Done}");
    project.write("new.json", trace(&[state("Done", "n1")]));
    let output = project.run("new.json").ending(0, "").output;
    assert!(output.contains("= Done"), "{output}");
}

#[test]
fn broken_traces() {
    let value = |text: &str| format!(r#"{{"vars":["x"],"states":[{{"x":{text}}}]}}"#);
    let texts = [
        r#"{"node":["a"]}"#.into(),
        r#"{"vars":["x"],"states":[]}"#.into(),
        r#"{"vars":["x"],"states":[{"x":1},{}]}"#.into(),
        r#"{"vars":["x"],"states":[{"x":1"#.into(),
        value(r#"1,"y":2"#),
        value(r#"1,"x":2"#),
        value("null"),
        value("1.5"),
        value("1e999999999"),
        value(r##"{"#bigint":"ten"}"##),
        value(r##"{"#map":[[1]]}"##),
        value(r##"{"#bag":[]}"##),
        value(r##"{"#set":[]}"##),
        value(&format!("{}{}", "[".repeat(70), "]".repeat(70))),
    ];
    insta::assert_snapshot!(
        texts
            .iter()
            .map(|text: &String| Project::new(&[("a.json", text)]).import("itf"))
            .join("")
    );
}
