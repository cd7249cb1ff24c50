//! The little of Graphviz's language that pictures of executions and proofs need.

/// A whole picture for `dot`.
pub fn digraph(statements: &[String]) -> String {
    let mut text = String::from("digraph execution {\n  node [shape=box, fontname=monospace];\n");
    for statement in statements {
        text += &format!("  {statement};\n");
    }
    text + "}\n"
}

/// A quoted label that shows these lines as they are, flush left.
pub fn label(lines: &[String]) -> String {
    let mut text = String::new();
    for line in lines {
        text += &line
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace(char::is_control, " ");
        text += "\\l";
    }
    format!("\"{text}\"")
}
