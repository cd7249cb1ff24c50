//! Warns of a line that would pass the limit on ground rules. It takes optimising the rules, so it
//! is not among the warnings of every check.

use crate::compiler::lower::LineCost;
use crate::compiler::spec::Spec;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits::GROUND_RULES;

/// `costs` are those of the spec's lines.
pub fn too_large_to_ground(spec: &Spec, costs: &[LineCost]) -> Vec<Diagnostic> {
    let mut warnings = vec![];
    for line in costs {
        let Some(size) = line.size else { continue };
        if size.once + size.for_each_given < GROUND_RULES as f64 {
            continue;
        }
        let rule = &spec.rules.active[line.rule];
        let message =
            format!("`{rule}` is likely to pass the limit of {GROUND_RULES} ground rules");
        let mut warning =
            Diagnostic::warning(message).label(&line.span, format!("this takes {size}"));
        if line.is_deferred {
            warning = warning.note(
                "`force run` applies it only to the candidates that come up, but `list`, \
                 `explain`, `test` and `audit` ground all of it",
            );
        }
        warnings.push(warning.note("give it fewer variables of type literal"));
    }
    warnings
}
