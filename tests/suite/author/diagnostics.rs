//! What `force check` says of each file in `tests/diagnostics`, and of input beyond the limits.

use super::{ROOT, files_in, folder_with, force, read};
use itertools::Itertools;
use std::path::Path;

#[test]
fn each_file_gets_its_messages() {
    let folder = Path::new(ROOT).join("tests/diagnostics");
    for path in files_in("tests/diagnostics", "force") {
        let reply = force(
            &folder,
            &["check", path.file_name().unwrap().to_str().unwrap()],
        );
        let status = if reply.messages.starts_with("warning") {
            0
        } else {
            2
        };
        let snapshot = format!("{}\n----\n\n{}", read(&path), reply.expect(status));
        insta::with_settings!({ snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), snapshot);
        });
    }
}

#[test]
fn each_limit_is_named() {
    let numbered = |count: usize, line: &dyn Fn(usize) -> String| (0..count).map(line).join("\n");
    let variables = |count| numbered(count, &|number| format!("X{number},")) + " Y: s";
    let relation = |arity: usize| {
        format!(
            "signature {{ sort s relation r({}s) }}",
            "s,\n".repeat(arity - 1)
        )
    };
    let specs = [
        format!("formula {}true", "(\n".repeat(65)),
        format!(
            "signature {{\n{} }}",
            numbered(4097, &|number| format!("sort s{number}"))
        ),
        relation(33),
        format!("{} template {{ vars {} }}", relation(1), variables(64)),
        format!("{}\ntemplate {{\nvars {} }}", relation(5), variables(7)),
        format!(
            "signature {{ {} relation r(s0) }}\ntemplate {{ exists <= 13\n{} }}",
            numbered(13, &|number| format!("sort s{number}")),
            numbered(13, &|number| format!("vars X{number}: s{number}"))
        ),
        format!(
            "signature {{ sort s function f(s, s, s): s }}\nexample {{ f = {{}} s = {{\n{} }} }}",
            numbered(700, &|number| format!("e{number},"))
        ),
        " ".repeat((16 << 20) + 1),
    ];
    let mut messages = specs
        .map(|spec| force(folder_with(&spec), &["check", "spec.force"]).expect(2))
        .to_vec();
    let chain = folder_with("use \"0.force\"");
    for number in 0..40 {
        std::fs::write(
            chain.path().join(format!("{number}.force")),
            format!("use \"{}.force\"", number + 1),
        )
        .unwrap();
    }
    messages.push(force(&chain, &["check", "spec.force"]).expect(2));
    // The sources are long, and the other snapshots show how they are quoted.
    let lines = messages.iter().flat_map(|message| message.lines());
    insta::assert_snapshot!(
        lines
            .filter(|line| !line.contains('│') && !line.contains('·'))
            .join("\n")
    );
}
