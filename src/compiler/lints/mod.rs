//! Warns of rules that are well-formed and cannot do what their author meant.
//!
//! Each warning is about a rule that runs just as it is written. No solver is asked, so an editor
//! can look for them at each keystroke.

mod contradiction;
mod costly;
mod idle;
mod positions;
mod raw_names;
mod raw_predicates;
mod readings;

use super::asp::read;
use super::spec::Spec;
use super::spec::rule::Body;
use crate::diagnostic::{Diagnostic, Span};
pub use costly::too_large_to_ground;
pub use idle::never_fires;
use raw_predicates::Block;

/// The warnings about the user's rules and predicates, in a spec that has no error.
pub fn find(spec: &Spec) -> Vec<Diagnostic> {
    let mut warnings = in_raw_asp(spec);
    let positions = positions::Positions::new(spec);
    for predicate in spec.rules.predicates.iter() {
        for (_, query) in &predicate.definitions {
            warnings.extend(positions.check(query));
        }
    }
    for rule in spec.rules.defined.iter().filter(|rule| !rule.standard) {
        for clause in &rule.clauses {
            let Body::Query(query) = &clause.body else {
                continue;
            };
            let wrong_positions = positions.check(query);
            if wrong_positions.is_empty()
                && let Some(warning) = idle::find(spec, rule, clause, query)
            {
                warnings.push(warning);
            }
            warnings.extend(wrong_positions);
        }
    }
    warnings
}

fn in_raw_asp(spec: &Spec) -> Vec<Diagnostic> {
    let mut blocks = vec![];
    for raw in spec.rules.raw_blocks() {
        blocks.push(Block {
            source: &raw.span.source,
            is_dynamic: raw.is_dynamic,
            statements: read::statements(raw.span.text()).collect(),
        });
    }
    if blocks.is_empty() {
        return vec![];
    }
    let mut warnings = raw_predicates::find(&spec.rules, &blocks);
    warnings.extend(raw_names::find(spec, &blocks));
    warnings
}

/// Whether one of the warnings is about this part of the spec.
pub fn concern(warnings: &[Diagnostic], span: &Span) -> bool {
    let mut places = warnings.iter().filter_map(Diagnostic::place);
    places.any(|(file, offset)| file == span.source.name && span.range.contains(&offset))
}
