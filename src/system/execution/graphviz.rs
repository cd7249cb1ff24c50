//! The little of Graphviz's language that pictures of executions and proofs need.

/// A whole picture for `dot`.
pub fn digraph(statements: &[String]) -> String {
    let mut text = String::from("digraph execution {\n  node [shape=box, fontname=monospace];\n");
    for statement in statements {
        text += &format!("  {statement};\n");
    }
    text + "}\n"
}

/// As `label`, with long lines broken at blanks.
pub fn wrapped_label(lines: &[String]) -> String {
    const COLUMNS: usize = 60;
    let mut wrapped = vec![];
    for line in lines {
        let mut row = String::new();
        for word in line.split_inclusive(' ') {
            if !row.trim().is_empty() && row.chars().count() + word.chars().count() > COLUMNS {
                wrapped.push(std::mem::replace(&mut row, "  ".into()));
            }
            row += word;
        }
        wrapped.push(row);
    }
    label(&wrapped)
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
