//! Files on which it is easy to misread Ivy. `generated` has `ivy_check` confirm the verdicts of
//! those in `tests/protocols/meaning`.

use crate::project::{Project, cases};
use crate::support::Reply;

fn check(text: &str) -> Reply {
    Project::new(text).force("prove protocol.ivy --max-space 0")
}

#[test]
fn a_file_means_what_it_means_to_ivy() {
    for case in cases("ivy.txt") {
        let reply = check(&case.text);
        assert_eq!(
            reply.status,
            i32::from(!case.is_inductive),
            "{}{reply:?}",
            case.text
        );
    }
}

#[test]
fn the_assertions_of_every_initialiser_are_checked() {
    let text = "relation p
        object a = { after init { assert p } }
        object b = { after init { p := true } }
        invariant p";
    check(text).ending(1, "violates an assertion");
}

#[test]
fn a_file_with_no_export_is_not_proved_for_want_of_steps() {
    let start = "relation on after init { on := true } invariant on";
    check(&format!("{start} action keep = {{ on := true }}")).ending(0, "every action runs");
    check(&format!("{start} action cut = {{ on := false }}")).ending(1, "Unsafe");
}

#[test]
fn the_templates_of_swiss_are_passed_over() {
    let text = "type t relation p(X:t) after init { p(X) := true } invariant p(X)
        template forall X:t. wild";
    check(text).ending(0, "Proved");
}

#[test]
fn a_monitor_runs_when_the_environment_calls_a_hidden_action() {
    let text = "isolate door = { export action open }
        isolate alarm = {
            relation quiet
            after init { quiet := true }
            before door.open { quiet := false }
            invariant quiet
        }";
    let reply = check(text).ending(1, "Unsafe");
    assert!(reply.output.contains("1. door.open"), "{reply:?}");
}

#[test]
fn the_verdict_names_what_is_trusted() {
    let text = "trusted isolate name = {
            type this
            action fresh returns (y:this)
            specification { property X:this < Y -> X ~= Y }
            implementation { interpret this -> strlit implement fresh { <<< y = next(); >>> } }
        }
        invariant ~(X:name < X)";
    check(text).ending(0, "the trusted isolate `name`");
}

#[test]
fn our_sequence_meets_its_specification_in_each_version() {
    for version in ["1.6", "1.7", "1.8"] {
        let project = Project::new(&format!(
            "#lang ivy{version}
            include order
            instance time : unbounded_sequence
            object clock = {{
                action swing(x:time.t) = {{ assume 0 < x; assert time.next(time.prev(x)) = x }}
            }}
            export clock.swing
            isolate client = clock with time"
        ));
        let command = "prove protocol.ivy --certificate proof.smt2";
        let reply = project.force(command).ending(0, "Proved");
        assert!(!reply.messages.contains("trusted"), "{reply:?}");
        assert!(project.read("proof.smt2").contains("Int"));
    }
}

#[test]
fn a_file_that_cannot_be_read_does_not_give_way_to_the_library() {
    let project = Project::new(
        "include order
        type t
        trusted isolate laws = { instantiate totally_ordered(t) }
        invariant ~(X:t < X)",
    );
    project.force("prove protocol.ivy").ending(0, "Proved");
    std::fs::create_dir(project.path("order.ivy")).unwrap();
    project.force("prove protocol.ivy").ending(2, "order.ivy");
}

#[test]
fn lemmas_spell_out_a_definition_that_ivy_would_not_expand_in_them() {
    let text = "type t
        relation asked(X:t), seen(X:t), done(X:t)
        relation ready(x:t) = asked(x) & seen(x)
        after init { asked(X) := false; seen(X) := false; done(X) := false }
        export action ask(x:t) = { asked(x) := true }
        export action see(x:t) = { require asked(x); seen(x) := true }
        export action finish(x:t) = { require seen(x) | ready(x); done(x) := true }
        invariant done(X) -> asked(X)\n";
    let reply = Project::new(text).force("prove protocol.ivy");
    let lemmas = reply.ending(0, "Proved").output;
    assert!(!lemmas.is_empty() && !lemmas.contains("ready"), "{lemmas}");
    check(&format!("{text}{lemmas}")).ending(0, "as they stand");
}
