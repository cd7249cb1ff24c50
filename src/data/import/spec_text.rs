//! Pieces of a spec's text, laid out as `force fmt` would.

/// A relation, a function or a constant.
pub(super) fn declaration(name: &str, arguments: &[&str], result: Option<&str>) -> String {
    let listed = arguments.join(", ");
    match (arguments.is_empty(), result) {
        (true, None) => format!("relation {name}"),
        (false, None) => format!("relation {name}({listed})"),
        (true, Some(result)) => format!("constant {name}: {result}"),
        (false, Some(result)) => format!("function {name}({listed}): {result}"),
    }
}

/// An item with braces, unless it has no lines.
pub(super) fn block(keyword: &str, lines: &[String]) -> Option<String> {
    if lines.is_empty() {
        return None;
    }
    Some(format!("{keyword} {{\n  {}\n}}\n", lines.join("\n  ")))
}

pub(crate) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// `"a", "b"`.
pub(super) fn strings<'a>(texts: impl IntoIterator<Item = &'a String>) -> String {
    let written: Vec<String> = texts.into_iter().map(|text| string(text)).collect();
    written.join(", ")
}
