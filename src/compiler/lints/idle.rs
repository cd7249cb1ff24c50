//! Warns of a `drop if` line whose conditions contradict each other, or the template.

use super::contradiction::Assumptions;
use super::readings::{Subject, initial_range};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{Clause, Query, Rule};
use crate::compiler::spec::template::Template;
use crate::diagnostic::limits::BOUND;
use crate::diagnostic::{Diagnostic, Span};

/// The start of a warning that these clauses of a rule drop nothing.
pub fn never_fires(rule: &Rule, clauses: &[&Clause]) -> Diagnostic {
    let part = if clauses.len() < rule.clauses.len() {
        "this line of"
    } else {
        "the rule"
    };
    Diagnostic::warning(format!("{part} `{}` can never fire", rule.name))
}

pub fn find(spec: &Spec, rule: &Rule, clause: &Clause, query: &Query) -> Option<Diagnostic> {
    let warning = never_fires(rule, &[clause]);
    if !has_room_for_pattern(&spec.template, clause) {
        let cause = "no formula of the template has the shape of its `given` line";
        let warning = warning.label(&clause.span, cause);
        return Some(warning.note("raise the template's bounds, or remove the line"));
    }
    let mut assumptions = Assumptions::new(spec);
    for (condition, span) in query.conditions.iter().zip(&query.spans) {
        let Err(subject) = assumptions.assume(condition, true, span) else {
            continue;
        };
        let mut others = assumptions.sources(subject);
        others.retain(|other| *other != span);
        if others.is_empty() || assumptions.last_fails_alone() {
            let warning = warning.label(span, "no candidate meets this");
            return Some(warning.note(advice(spec, subject)));
        }
        return Some(clash(warning, span, &others));
    }
    None
}

fn has_room_for_pattern(template: &Template, clause: &Clause) -> bool {
    let mut patterns = clause.givens.iter().flat_map(|given| &given.pattern);
    template.span.is_none()
        || patterns.all(|cubes| {
            let mut sizes = cubes.iter().map(Vec::len);
            template.has_shape(cubes.len(), sizes.clone().sum())
                && sizes.all(|size| size <= template.largest_cube())
        })
}

fn clash(warning: Diagnostic, last: &Span, others: &[&Span]) -> Diagnostic {
    let mut warning = warning.label(last, "this cannot hold");
    for other in others {
        warning = warning.label(other, "if this does");
    }
    warning.note("a comma means `and`; write `or` between alternatives")
}

/// For a condition that the template alone rules out.
fn advice(spec: &Spec, subject: Subject) -> String {
    let (least, most) = initial_range(spec, subject);
    match subject {
        Subject::Number(_) if least <= most && most <= BOUND => {
            format!("the template keeps this number from {least} to {most}")
        }
        Subject::Literal(_) => {
            "the template has no such literal; add atoms, or remove the line".into()
        }
        Subject::Variable(_) => {
            "the template has no such variable; see `exists` and `distinct`".into()
        }
        _ => "change the condition, or remove the line".into(),
    }
}
