//! Checks the items of the rule language, and makes the rulebook of them.
//!
//! No `given` line remains by itself: each `drop if` line or `asp` block carries the run of them
//! before it.

use super::helpers::Helpers;
use super::locals::Scope;
use super::names::{Names, report};
use super::{parameters, predicates, query, switches};
use crate::compiler::spec::load::Loaded;
use crate::compiler::spec::rule::{Body, Clause, Rule};
use crate::compiler::spec::{Rulebook, raw};
use crate::compiler::syntax::ast::{self, ItemKind, RuleLine};
use crate::diagnostic::{Diagnostic, Span};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub fn check(items: &[Loaded], names: Names, errors: &mut Vec<Diagnostic>) -> Rulebook {
    let (predicates, helpers) = predicates::check(items, names, errors);
    let mut defined = vec![];
    for (loaded, written) in rules_in_force(items, errors) {
        defined.push(Arc::new(rule(loaded, written, &helpers, names, errors)));
    }
    let mut shared_asp = vec![];
    for loaded in items {
        if let ItemKind::Asp(block) = &loaded.item.kind {
            report(raw::check(block), errors);
            shared_asp.push(block.clone());
        }
    }
    let mut book = Rulebook::new(defined, predicates.into(), shared_asp);
    book.active = switches::check(items, &book, names, errors);
    book
}

/// One rule for each name. A rule of the user's takes the place of a standard one.
fn rules_in_force<'a>(
    items: &'a [Loaded],
    errors: &mut Vec<Diagnostic>,
) -> Vec<(&'a Loaded, &'a ast::Rule)> {
    let rules = items.iter().filter_map(|loaded| match &loaded.item.kind {
        ItemKind::Rule(rule) => Some((loaded, rule)),
        _ => None,
    });
    let users = rules.clone().filter(|(loaded, _)| !loaded.standard);
    let users: BTreeSet<&String> = users.map(|(_, rule)| &rule.name.text).collect();
    let mut first_places: BTreeMap<&String, &Span> = BTreeMap::new();
    let mut in_force = vec![];
    for (loaded, rule) in rules {
        let name = &rule.name.text;
        if loaded.standard && users.contains(name) {
            continue;
        }
        if let Some(first) = first_places.get(name) {
            let error = Diagnostic::error(format!("there are two rules `{name}`"));
            errors.push(error.at(&rule.name.span).label(first, "the first"));
            continue;
        }
        first_places.insert(name, &loaded.item.span);
        in_force.push((loaded, rule));
    }
    in_force
}

fn rule(
    loaded: &Loaded,
    written: &ast::Rule,
    helpers: &Helpers,
    names: Names,
    errors: &mut Vec<Diagnostic>,
) -> Rule {
    let parameters = parameters::of_rule(&written.parameters, names, errors);
    let mut clauses = vec![];
    // Each use of a parameter that has an error would be another error.
    if parameters.len() == written.parameters.len() {
        report(check_ending(written), errors);
        let scope = Scope::new(names, loaded.standard, helpers, &parameters);
        clauses = check_lines(&written.lines, scope, errors);
    }
    Rule {
        name: written.name.text.clone(),
        span: loaded.item.span.clone(),
        documentation: loaded.item.documentation.clone(),
        promise: written.promise,
        standard: loaded.standard,
        parameters,
        clauses,
    }
}

fn check_ending(rule: &ast::Rule) -> Result<(), Diagnostic> {
    match rule.lines.last() {
        None => Err(Diagnostic::error("this rule has no `drop if` line").at(&rule.name.span)),
        Some((line, RuleLine::Given { .. })) => {
            Err(Diagnostic::error("a `drop if` line must follow").at(line))
        }
        Some(_) => Ok(()),
    }
}

fn check_lines(
    lines: &[(Span, RuleLine)],
    mut scope: Scope,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Arc<Clause>> {
    let mut clauses = vec![];
    let mut givens = vec![];
    for (index, (span, line)) in lines.iter().enumerate() {
        let body = match line {
            RuleLine::Given {
                everywhere,
                subject,
            } => {
                if !matches!(lines[..index].last(), Some((_, RuleLine::Given { .. }))) {
                    givens.clear();
                    scope.clear();
                }
                let Some(given) = scope.declare_given(*everywhere, subject, errors) else {
                    break;
                };
                givens.push(given);
                continue;
            }
            RuleLine::Drop(conditions) => match query::check(conditions, &scope, errors) {
                (Some(query), _) => Body::Query(query),
                (None, _) => continue,
            },
            RuleLine::Asp(block) => {
                report(raw::check(block), errors);
                Body::Raw(block.clone())
            }
        };
        clauses.push(Arc::new(Clause {
            span: span.clone(),
            givens: givens.clone(),
            body,
        }));
    }
    clauses
}
