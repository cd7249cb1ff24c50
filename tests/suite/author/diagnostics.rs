//! What `force check` says of each file in `tests/diagnostics`, and of input beyond the limits.

use super::{ROOT, files_in, folder_with, force, read};
use itertools::Itertools;
use std::path::Path;

#[test]
fn each_file_gets_its_messages() {
    let folder = Path::new(ROOT).join("tests/diagnostics");
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(&folder);
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    for path in files_in("tests/diagnostics", "force") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let reply = force(&folder, &["check", &format!("{name}.force")]);
        let only_warns = reply.messages.starts_with("warning");
        let messages = reply.expect(if only_warns { 0 } else { 2 });
        let snapshot = format!("{}\n----\n\n{messages}", read(&path));
        settings.bind(|| insta::assert_snapshot!(name, snapshot));
    }
}

/// So many lines, each made of its number.
fn numbered(count: usize, line: fn(usize) -> String) -> String {
    (0..count).map(line).join("\n")
}

/// Each passes one limit.
fn specs_beyond_limits() -> [String; 8] {
    let sorts = |count| numbered(count, |number| format!("sort s{number}"));
    let variables = |count| numbered(count, |number| format!("X{number},")) + " Y: s";
    let relation = |arity: usize| {
        let arguments = "s,\n".repeat(arity - 1);
        format!("signature {{ sort s relation r({arguments}s) }}")
    };
    let lines = numbered(13, |number| format!("vars X{number}: s{number}"));
    let elements = numbered(700, |number| format!("e{number},"));
    [
        format!("formula {}true", "(\n".repeat(65)),
        format!("signature {{\n{} }}", sorts(4097)),
        relation(33),
        format!("{} template {{ vars {} }}", relation(1), variables(64)),
        format!("{}\ntemplate {{\nvars {} }}", relation(5), variables(7)),
        format!(
            "signature {{ {} relation r(s0) }}\ntemplate {{ exists <= 13\n{lines} }}",
            sorts(13)
        ),
        format!(
            "signature {{ sort s function f(s, s, s): s }}\n\
             example {{ f = {{}} s = {{\n{elements} }} }}"
        ),
        " ".repeat((16 << 20) + 1),
    ]
}

#[test]
fn each_limit_is_named() {
    let mut folders = specs_beyond_limits()
        .map(|spec| folder_with(&spec))
        .into_iter()
        .collect_vec();
    let chain = folder_with("use \"0.force\"");
    for number in 0..40 {
        let path = chain.path().join(format!("{number}.force"));
        std::fs::write(path, format!("use \"{}.force\"", number + 1)).unwrap();
    }
    folders.push(chain);
    let check = |folder| force(folder, &["check", "spec.force"]).expect(2);
    let messages: String = folders.iter().map(check).collect();
    // The sources are long, and the other snapshots show how they are quoted.
    let lines = messages.lines().filter(|line| !line.contains(['│', '·']));
    insta::assert_snapshot!(lines.format("\n").to_string());
}

#[test]
fn only_the_first_of_many_mistakes_get_a_suggestion() {
    let rule = |number| format!("restrict rule r{number} {{ drop if cubez > {number} }}");
    let folder = folder_with(&numbered(300, rule));
    let messages = force(folder, &["check", "spec.force"]).expect(2);
    assert_eq!(messages.matches("`cubez` is not known").count(), 300);
    assert_eq!(messages.matches("did you mean `cubes`").count(), 100);
}
