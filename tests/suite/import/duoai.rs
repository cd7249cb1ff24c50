use crate::support::force;
use itertools::Itertools;

const BOUNDS: &str = "max-literal: 3\nmax-or: 2\nmax-and: 2\nmax-exists: 1\n";

/// The config and the traces, then the messages and the spec.
fn import(config: &str, traces: &[(&str, &str)]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().canonicalize().unwrap();
    std::fs::write(root.join("config.txt"), config).unwrap();
    std::fs::create_dir(root.join("traces")).unwrap();
    traces
        .iter()
        .for_each(|(name, text)| std::fs::write(root.join("traces").join(name), text).unwrap());
    let path = |name| root.join(name).display().to_string();
    let reply = force(
        &root,
        &[
            "import",
            "duoai",
            &path("config.txt"),
            "--traces",
            &path("traces"),
        ],
    );
    assert_eq!(reply.status, if reply.output.is_empty() { 2 } else { 0 });
    let outcome = if reply.status == 0 {
        reply.messages + &reply.output
    } else {
        reply.messages.trim_end().into()
    };
    let traces = traces
        .iter()
        .map(|(name, text)| format!("----- {name}\n{text}\n"))
        .join("");
    format!(
        "=====\n{}\n{traces}-----\n{}\n",
        config.trim_end(),
        outcome.replace(root.to_str().unwrap(), "DIR")
    )
}

#[test]
fn default_atoms_and_unobserved_symbols() {
    let config = format!(
        "template: door: D1, D2; key: K1\ntotal-ordered-types: \ntype-abbr: door: D; key: K\n\
         relations: opens: key, door; painted: door\nfunctions: \nindividuals: alarm: bool; master: key\n{BOUNDS}\
         instance-sizes: 2,1;  1,1; 2\nsafety-property: opens(K, D) -> ~alarm\nchecked-inv: opens, 0\nhard: true\n\
         # a comment\nmax-literals: 5\nwhat is this\n"
    );
    insta::assert_snapshot!(import(
        &config,
        &[(
            "2-1.csv",
            "\"opens(K1,D1)\",\"opens(K1,D2)\",alarm,master=K1\n0,1,0,1"
        )]
    ));
}

#[test]
fn a_function_seen_only_through_an_order() {
    let config = format!(
        "template: cell: C1, C2; age: A1\ntotal-ordered-types: age: le\nfunctions: born: cell, age\n{BOUNDS}"
    );
    let header = "le(A1,born(C1)),le(born(C2),born(C1)),le(born(C1),born(C2)),le(A1,born(C2))";
    insta::assert_snapshot!(import(
        &config,
        &[("2-1.csv", &format!("{header}\n1,1,1,1"))]
    ));
}

#[test]
fn a_ring_and_a_one_to_one_function() {
    let config = format!(
        "template: seat: S1, S2, S3; rank: R1\ntotal-ordered-types: rank: le\nrelations: deals: seat; beaten: rank\n\
         one-to-one: rank_of, seat, rank\n{BOUNDS}"
    )
    .replace("R1", "R1, R2, R3");
    insta::assert_snapshot!(import(
        &config,
        &[(
            "3-3.csv",
            "deals(S1),deals(S2),deals(S3),table.btw(S1,S2,S3),beaten(R1),beaten(R2),beaten(R3)\n1,0,0,1,1,1,0"
        )]
    ));
}

#[test]
fn bad_configs_and_traces() {
    let with = |lines: &str| format!("template: door: D1\n{lines}\n{BOUNDS}");
    let configs = [
        "tempalte: door: D1".into(),
        "template: door: D1 key: K1".into(),
        "template: door".into(),
        "template: door: ; big key: K1, K1".into(),
        with("total-ordered-types: door: le, lt; doors: le"),
        with("relations: shut: dor; door: door\nindividuals: first:"),
        with(&format!("relations: wide: {}", ["door"; 33].join(","))),
        with("one-to-one: twin, door\none-to-one: shut, door, door\nrelations: shut: door"),
        with("max-or: 1")
            .replace("max-and: 2\n", "")
            .replace("3", "three"),
    ];
    let good = with("relations: shut: door");
    let traces: [&[(&str, &str)]; 4] = [
        &[("2.csv", "shut(D1),shut(D2)")],
        &[("1.csv", "shut(D1),shut(D2)")],
        &[("1.csv", "ajar(D1)")],
        &[("1.csv", "shut(D1)\n2")],
    ];
    let configs = configs.iter().map(|config| import(config, &[]));
    insta::assert_snapshot!(
        configs
            .chain(traces.iter().map(|traces| import(&good, traces)))
            .join("\n")
    );
}
