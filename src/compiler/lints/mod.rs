//! Warns of rules that are well-formed and do not do what their author meant. No solver is asked, so an editor can
//! do this at each keystroke.

mod idle;
mod raw;

use super::spec::Spec;
use super::spec::rule::{Body, Clause, Query, Rule};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Span};

/// The warnings about the user's rules and predicates, in a spec that has no error.
pub fn find(spec: &Spec) -> Vec<Diagnostic> {
    let mut warnings = raw::find(spec);
    let definitions = spec
        .rules
        .predicates
        .iter()
        .flat_map(|predicate| &predicate.definitions);
    warnings.extend(definitions.flat_map(|(_, query)| positions(spec, query)));
    for rule in spec.rules.defined.iter().filter(|rule| !rule.standard) {
        for clause in &rule.clauses {
            let Body::Query(query) = &clause.body else {
                continue;
            };
            match positions(spec, query) {
                wrong if wrong.is_empty() => warnings.extend(idle::find(spec, rule, clause, query)),
                wrong => warnings.extend(wrong),
            }
        }
    }
    warnings
}

/// Whether one of the warnings is about this part of the spec.
pub fn concern(warnings: &[Diagnostic], span: &Span) -> bool {
    let is_inside =
        |(file, offset): (&str, usize)| file == span.source.name && span.range.contains(&offset);
    warnings.iter().filter_map(Diagnostic::place).any(is_inside)
}

/// The start of a warning that these clauses of a rule drop nothing.
pub fn never_fires(rule: &Rule, clauses: &[&Clause]) -> Diagnostic {
    let part = if clauses.len() < rule.clauses.len() {
        "this line of "
    } else {
        "the rule "
    };
    Diagnostic::warning(format!("{part}`{}` can never fire", rule.name))
}

/// The numbers in `argument(L, N)` that no literal has an argument for.
fn positions(spec: &Spec, query: &Query) -> Vec<Diagnostic> {
    query
        .positions
        .iter()
        .filter_map(|(span, position)| missing_position(spec, span, *position))
        .collect()
}

fn missing_position(spec: &Spec, span: &Span, position: usize) -> Option<Diagnostic> {
    let warning =
        Diagnostic::warning(format!("no literal has an argument at position {position}")).at(span);
    if position == 0 {
        return Some(warning.note("arguments are counted from 1"));
    }
    let (most, whose) = match spec
        .template
        .atoms
        .iter()
        .map(|atom| atom.terms().len())
        .max()
    {
        Some(most) => (most, "template"),
        // An equation has two sides.
        None => (
            spec.signature
                .symbols
                .iter()
                .map(|symbol| symbol.arguments.len())
                .max()?
                .max(2),
            "signature",
        ),
    };
    (position > most).then(|| {
        warning.note(format!(
            "the atoms of the {whose} have at most {}",
            count(most, "argument")
        ))
    })
}
