//! Delivers the formulas of `run` and `separate`, and says why there are none if so.

use super::{console, files};
use crate::api::output;
use crate::compiler::spec::Spec;
use crate::diagnostic::Error;
use crate::diagnostic::wording::count;
use crate::engine::Synthesis;
use crate::logic::Format;
use std::path::Path;

/// A run that was cut short before it found anything does not replace an earlier result.
pub fn deliver(synthesis: &Synthesis, format: Format, path: Option<&Path>) -> Result<(), Error> {
    deliver_as(synthesis, &output::render(synthesis, format), path)
}

/// The same for a result that has this text.
pub fn deliver_as(synthesis: &Synthesis, text: &str, path: Option<&Path>) -> Result<(), Error> {
    let has_nothing = synthesis.is_partial() && synthesis.formulas().is_empty();
    match path {
        Some(path) if has_nothing && files::would_replace(path) => {
            let path = path.display();
            console::tell(&format!(
                "Nothing was found, so `{path}` is left as it was."
            ));
            Ok(())
        }
        _ => files::deliver(path, text),
    }
}

/// For a complete run with an empty result.
pub fn explain_absence(spec: &Spec, synthesis: &Synthesis, examples: usize) {
    let examples = count(examples, "example");
    let mut lines = vec![format!(
        "No formula was found: whatever the template can say is false in the {examples}, \
         or true in any."
    )];
    lines.push("The template may need more literals, variables or atoms.".into());
    if spec.templates().iter().all(|template| template.exists == 0) {
        lines.push("It has no existential variable; `exists <= 1` allows one.".into());
    }
    if !synthesis.restrictions().is_empty() {
        let rules = synthesis.restrictions().join(", ");
        lines.push(format!("It is narrowed by {rules}."));
    }
    if !spec.theory.axioms.is_empty() {
        lines.push("What follows from the spec's axioms is not printed.".into());
    }
    lines.push("`force explain SPEC FORMULA` tells what became of one that you expected.".into());
    console::tell(&lines.join("\n"));
}
