//! Links each name that the checks have resolved, by what they took it for.

use super::linker::{Key, Linker};
use super::table::{Kind, Target};
use crate::compiler::check::mention::Meaning;
use crate::compiler::syntax::ast::Name;
use crate::diagnostic::Span;
use std::collections::{BTreeMap, BTreeSet};

/// The variables of formulas must have been declared.
pub fn link<'a>(linker: &mut Linker<'a>, mentions: &'a [(Name, Meaning)]) {
    let spec = linker.spec;
    let rules: BTreeSet<&Span> = spec.rules.defined.iter().map(|rule| &rule.span).collect();
    // Where the variables of the present query were introduced, by their numbers.
    let mut locals: BTreeMap<usize, &Span> = BTreeMap::new();
    for (name, meaning) in mentions {
        match meaning {
            Meaning::Signature => linker.refer(name, Key::Signature(&name.text)),
            Meaning::Variable(binder) if linker.index.entities.contains_key(binder) => {
                linker.link(name, Target::Declared(binder.clone()));
            }
            // In a pattern of the template, no quantifier binds it.
            Meaning::Variable(_) => linker.refer(name, Key::TemplateVariable(&name.text)),
            Meaning::Binder(sort) => {
                if let Some(variable) = linker.index.entities.get_mut(&name.span) {
                    variable.sort = Some(spec.signature[*sort].name.clone());
                }
            }
            Meaning::NewLocal(number, kind) => {
                linker.entity(name, Kind::Local(*kind));
                locals.insert(*number, &name.span);
            }
            Meaning::Local(number) => {
                if let Some(&place) = locals.get(number) {
                    linker.link(name, Target::Declared(place.clone()));
                }
            }
            Meaning::Parameter => {
                // Its rule is the last that starts before it.
                if let Some(&rule) = rules.range::<&Span, _>(..&name.span).next_back() {
                    linker.refer(name, Key::Parameter(&name.text, rule));
                }
            }
            Meaning::Predicate { standard } => {
                linker.refer(name, Key::Predicate(&name.text, *standard));
            }
            Meaning::Ordering => {
                let orderings = &mut linker.index.orderings;
                orderings.insert(name.span.clone(), Some(Kind::Symbol));
            }
            Meaning::Builtin => linker.link(name, Target::Word(name.text.clone())),
        }
    }
}
