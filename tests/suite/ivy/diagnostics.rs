use crate::project::{Project, fixture, fixtures};

#[test]
fn each_bad_protocol_is_refused_with_its_message() {
    for (name, text) in fixtures("tests/protocols/errors") {
        let run = Project::new(&text)
            .force("prove protocol.ivy")
            .ending(2, "error");
        assert_eq!(run.output, "");
        insta::assert_snapshot!(name, format!("{text}---\n{}", run.messages));
    }
}

#[test]
fn each_doubtful_protocol_gets_its_warning() {
    for (name, text) in fixtures("tests/protocols/warnings") {
        let run = Project::new(&text)
            .force("prove protocol.ivy --max-space 0")
            .ending(0, "warning");
        insta::assert_snapshot!(
            format!("warning_{name}"),
            format!("{text}---\n{}", run.messages)
        );
    }
}

#[test]
fn input_beyond_the_limits_is_refused() {
    let numbered =
        |count: usize, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    let nested = "nested more than 64 levels deep";
    let cases = [
        (format!("axiom {}true", "(".repeat(100_000)), nested),
        (format!("axiom {}true", "~".repeat(100_000)), nested),
        (format!("axiom {}true", "true -> ".repeat(20_000)), nested),
        (
            format!("axiom {}true", "true & forall X. ".repeat(20_000)),
            nested,
        ),
        (
            format!("axiom {}true", "true if true else ".repeat(20_000)),
            nested,
        ),
        (
            format!("action a = {{ {}{{}} }}", "if true {} else ".repeat(20_000)),
            nested,
        ),
        (
            format!(
                "type t relation p(X:t) axiom true{}",
                numbered(99, &|n| format!(" | p(X{n})"))
            ),
            "more than 64 variables",
        ),
        (
            format!("type t relation p({}X:t)", "X:t, ".repeat(40)),
            "`p` has over 32 arguments",
        ),
        (
            format!("type t = {{a, b, c}} relation p({}X:t)", "X:t, ".repeat(30)),
            "too large with t = 3",
        ),
        (
            format!(
                "relation p0 {}",
                numbered(99, &|n| format!("relation p{} = p{n} ", n + 1))
            ),
            "more than 16 definitions",
        ),
        (
            format!(
                "module m0 = {{}} {}instance m40",
                numbered(40, &|n| format!(
                    "module m{} = {{ instance m{n}, m{n} }} ",
                    n + 1
                ))
            ),
            "expand to more than 10000 declarations",
        ),
        (
            numbered(40, &|n| format!("action a{} = {{ a{n}; a{n} }} ", n + 1))
                + "action a0 export a40",
            "1000000 parts",
        ),
        (
            numbered(300, &|n| format!("action a{} = {{ a{n} }} ", n + 1))
                + "action a0 export a300",
            "more than 256 deep",
        ),
        (
            format!(
                "type t var c:t axiom {}c <= c{}",
                "(c if ".repeat(20),
                " else c) <= c".repeat(20)
            ),
            "1000000 parts",
        ),
        (
            numbered(300, &|n| format!("isolate i{n} = {{}} ")),
            "more than 256 isolates",
        ),
        (
            format!(
                "type t var c:t axiom true{}",
                numbered(99, &|n| format!(" | c = {n}"))
            ),
            "more than 64 numerals",
        ),
        (
            format!("type t var c:t axiom c = c{}", ".f".repeat(20_000)),
            nested,
        ),
    ];
    for (text, message) in cases {
        Project::new(&text)
            .force("sample protocol.ivy")
            .ending(2, message);
    }
}

#[test]
fn a_long_action_is_no_deeper_than_a_short_one() {
    let text = format!(
        "relation p after init {{ p := true }} export action a = {{ {} }} invariant p",
        "p := ~p; ".repeat(2000)
    );
    Project::new(&text)
        .force("prove protocol.ivy")
        .ending(0, "as they stand");
}

#[test]
fn a_spec_must_fit_the_protocol() {
    let project = Project::new(&fixture("examples/cache.ivy"));
    let mut report = String::new();
    for signature in [
        "sort client, values relation release(client)",
        "sort client relation released(client)",
        "sort client relation cached(client)",
    ] {
        project.write(
            "spec.force",
            &format!("signature {{ {signature} }} template {{ vars C1: client }}"),
        );
        report += &format!(
            "{signature}\n{}",
            project
                .force("prove protocol.ivy --spec spec.force")
                .ending(2, "")
                .messages
        );
    }
    let project = Project::new(
        "type t relation r(X:t, Y:t) relation p(X:t) invariant r(X, X)
        after init { r(X, Y) := true; p(X) := false }
        export action spoil(x:t) = { r(x, x) := ~p(x) }",
    );
    project.write(
        "spec.force",
        "signature { sort t ordered by r relation p(t) } template { vars X1: t }",
    );
    report += &project
        .force("prove protocol.ivy --spec spec.force")
        .ending(2, "")
        .messages;
    insta::assert_snapshot!("spec_mismatch", report);
}

#[test]
fn a_missing_z3_is_explained() {
    let project = Project::new(&fixture("examples/cache.ivy"));
    let missing = [("FORCE_Z3", ""), ("PATH", "")];
    project
        .force_with("prove protocol.ivy", &missing)
        .ending(2, "pip install z3-solver");
    project
        .force_with("sample protocol.ivy --states 5", &missing)
        .ending(0, "");
}
