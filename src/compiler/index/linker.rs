//! Collects the declarations and the uses of one spec, in any order, and then links them by name.

use super::table::{Entity, Index, Kind, Link, Spelling, Target};
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::Name;
use crate::diagnostic::Span;
use crate::logic::SortId;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A name in its name space.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key<'a> {
    Signature(&'a str),
    TemplateVariable(&'a str),
    /// With whether it is the standard library's.
    Rule(&'a str, bool),
    /// With whether it is the standard library's.
    Predicate(&'a str, bool),
    /// With the item of its rule.
    Parameter(&'a str, &'a Span),
    Element {
        name: &'a str,
        sort: SortId,
        example: &'a Span,
    },
}

struct Reference<'a> {
    from: Span,
    key: Key<'a>,
    spelling: Spelling,
}

pub struct Linker<'a> {
    pub index: &'a mut Index,
    pub spec: &'a Rc<Spec>,
    declared: BTreeMap<Key<'a>, Vec<&'a Span>>,
    references: Vec<Reference<'a>>,
}

impl<'a> Linker<'a> {
    pub fn new(index: &'a mut Index, spec: &'a Rc<Spec>) -> Self {
        Linker {
            index,
            spec,
            declared: BTreeMap::new(),
            references: vec![],
        }
    }

    /// The entity that this name declares. A test has found it already if it is one of its file's.
    pub fn entity(&mut self, name: &Name, kind: Kind) -> &mut Entity {
        self.link(name, Target::Declared(name.span.clone()));
        let entry = self.index.entities.entry(name.span.clone());
        entry.or_insert_with(|| Entity {
            name: name.clone(),
            kind,
            sort: None,
            scope: None,
            spec: Rc::clone(self.spec),
        })
    }

    /// The same, for an entity to which references to this key lead.
    pub fn declare(&mut self, name: &'a Name, kind: Kind, key: Key<'a>) -> &mut Entity {
        self.declared.entry(key).or_default().push(&name.span);
        self.entity(name, kind)
    }

    pub fn link(&mut self, from: &Name, to: Target) {
        self.index.links.insert(Link {
            from: from.span.clone(),
            to,
            spelling: Spelling::Name,
        });
    }

    /// Links the name to whatever is declared under the key, now or later.
    pub fn refer(&mut self, from: &Name, key: Key<'a>) {
        self.refer_as(from.span.clone(), key, Spelling::Name);
    }

    pub fn refer_as(&mut self, from: Span, key: Key<'a>, spelling: Spelling) {
        self.references.push(Reference {
            from,
            key,
            spelling,
        });
    }

    pub fn finish(mut self) {
        for reference in std::mem::take(&mut self.references) {
            for to in self.targets(reference.key) {
                self.index.links.insert(Link {
                    from: reference.from.clone(),
                    to,
                    spelling: reference.spelling,
                });
            }
        }
    }

    fn targets(&self, key: Key<'a>) -> Vec<Target> {
        if let Some(places) = self.declared.get(&key) {
            let places = places.iter().copied().cloned();
            return places.map(Target::Declared).collect();
        }
        match key {
            // The order and the numerals of an `int` sort have no declaration.
            Key::Signature(name) if self.spec.signature.symbol(name).is_some() => {
                vec![Target::Word(name.to_string())]
            }
            _ => vec![],
        }
    }
}
