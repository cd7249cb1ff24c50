//! Checks the `predicate` items. Those of one name become one predicate with several definitions,
//! and none remains that depends on its own negation.

use super::helpers::{Helper, Helpers};
use super::locals::Scope;
use super::names::Names;
use super::parameters;
use super::query::{self, Call};
use crate::compiler::graph;
use crate::compiler::spec::load::Loaded;
use crate::compiler::spec::rule::Predicate;
use crate::compiler::syntax::ast::{self, ItemKind, Name};
use crate::diagnostic::Diagnostic;

/// The predicates, and the same as their callers see them.
pub fn check(
    items: &[Loaded],
    names: Names,
    errors: &mut Vec<Diagnostic>,
) -> (Vec<Predicate>, Helpers) {
    // All are declared first, since a body may call a later one.
    let mut table = Table::default();
    let mut definitions = vec![];
    for loaded in items {
        if let ItemKind::Predicate(written) = &loaded.item.kind
            && let Some(place) = table.declare(written, loaded.standard, errors)
        {
            definitions.push(Definition {
                place,
                loaded,
                written,
            });
        }
    }
    let mut calls = vec![];
    for definition in definitions {
        let own = table.define(&definition, names, errors);
        calls.extend(own.into_iter().map(|call| (definition.place, call)));
    }
    errors.extend(negative_cycles(&calls, &table.predicates));
    (table.predicates, table.helpers)
}

/// A `predicate` item, with the place of the predicate that it defines.
struct Definition<'a> {
    place: usize,
    loaded: &'a Loaded,
    written: &'a ast::Predicate,
}

#[derive(Default)]
struct Table {
    predicates: Vec<Predicate>,
    helpers: Helpers,
}

impl Table {
    /// The place of the predicate, which is new unless an earlier item has its name.
    fn declare(
        &mut self,
        written: &ast::Predicate,
        standard: bool,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<usize> {
        let parameters = parameters::of_predicate(&written.parameters, errors)?;
        let Name { text: name, span } = &written.name;
        let Some(place) = self.helpers.place(name, standard) else {
            self.predicates.push(Predicate {
                name: name.clone(),
                span: span.clone(),
                parameters: parameters.clone(),
                definitions: vec![],
            });
            return Some(self.helpers.add(Helper {
                name: name.clone(),
                standard,
                parameters,
            }));
        };
        let first = &self.predicates[place];
        if first.parameters != parameters {
            let message = format!("the definitions of `{name}` have different parameters");
            errors.push(
                Diagnostic::error(message)
                    .at(span)
                    .label(&first.span, "the first"),
            );
            return None;
        }
        Some(place)
    }

    /// Gives the calls that the definition makes.
    fn define(
        &mut self,
        definition: &Definition,
        names: Names,
        errors: &mut Vec<Diagnostic>,
    ) -> Vec<Call> {
        let Loaded { item, standard, .. } = definition.loaded;
        let predicate = &mut self.predicates[definition.place];
        let mut scope = Scope::new(names, *standard, &self.helpers, &[]);
        let parameters = definition.written.parameters.iter();
        for (parameter, &kind) in parameters.zip(&predicate.parameters) {
            scope.declare(&parameter.name, kind, errors);
        }
        let (query, calls) = query::check(&definition.written.body, &scope, errors);
        if let Some(query) = query {
            predicate.definitions.push((item.span.clone(), query));
        }
        calls
    }
}

/// A predicate that depends on its own negation has no one meaning. A call comes with its caller.
fn negative_cycles(calls: &[(usize, Call)], predicates: &[Predicate]) -> Vec<Diagnostic> {
    let mut callees = vec![vec![]; predicates.len()];
    for (caller, call) in calls {
        callees[*caller].push(call.callee);
    }
    let components = graph::components(&callees);
    let mut errors = vec![];
    for (caller, call) in calls {
        if call.is_negative && components[*caller] == components[call.callee] {
            let name = &predicates[*caller].name;
            let message =
                format!("`{name}` depends on itself through `not`, `no`, `every` or `count`");
            errors.push(Diagnostic::error(message).at(&call.span));
        }
    }
    errors
}
