//! Where each name of a spec is declared, and where it is used. The checks resolve the names; this joins what they
//! [noted](super::spec::mention) to the declarations.

mod builder;
mod raw;

use super::Checked;
use super::spec::Spec;
use super::spec::vocabulary::Type;
use super::syntax::ast::{Name, Test};
use crate::diagnostic::{Source, Span};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Sort,
    Symbol,
    /// Of an example.
    Element,
    TemplateVariable,
    /// Of a formula.
    Variable,
    Rule,
    Parameter,
    Predicate,
    /// A variable of a rule or a predicate.
    Local(Type),
}

/// Something that a name declares.
pub struct Entity {
    pub name: Name,
    pub kind: Kind,
    /// The sort of an element or a variable.
    pub sort: Option<String>,
    /// The formula in which a variable is bound.
    pub scope: Option<Span>,
    /// The spec of its file, or of its test.
    pub spec: Rc<Spec>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    /// The entity whose name stands here.
    Declared(Span),
    /// A built-in word, or a symbol that the compiler makes.
    Word(String),
}

/// How a name is written where it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spelling {
    Name,
    /// `"name"` in raw ASP.
    AspString,
    /// `helper_name` in raw ASP.
    AspPredicate,
    /// An auxiliary predicate in raw ASP, whose name the compiler derives from the entity's.
    AspAuxiliary,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub from: Span,
    pub to: Target,
    pub spelling: Spelling,
}

#[derive(Default)]
pub struct Index {
    pub entities: BTreeMap<Span, Entity>,
    /// A declaration links to itself. One name can have several targets: a predicate has several definitions, a rule
    /// takes the place of a standard one, or a test gives a rule of its file another signature.
    pub links: BTreeSet<Link>,
    pub uses: Vec<(Name, Arc<Source>)>,
    /// The formulas and patterns in which the signature's symbols can stand.
    pub formulas: BTreeSet<Span>,
    /// The comparisons whose outcome can depend on the alphabetical order of names, each with the one kind of name
    /// that it compares, if that is known.
    pub orderings: BTreeMap<Span, Option<Kind>>,
}

impl Index {
    /// Adds the names of a spec, or of the spec of a test, and returns that spec.
    pub fn add(&mut self, checked: Checked, test: Option<&Test>) -> Rc<Spec> {
        let spec = Rc::new(checked.spec);
        self.uses.extend(checked.uses);
        builder::build(self, &spec, test, checked.mentions.take());
        spec
    }

    /// The links of the name that has this place, or else ends at it.
    pub fn links_at(&self, place: &Span) -> Vec<&Link> {
        let around = self
            .links
            .iter()
            .filter(|link| link.from.contains(place))
            .collect::<Vec<_>>();
        let last = around.last().map(|link| &link.from);
        around
            .iter()
            .copied()
            .filter(|link| Some(&link.from) == last)
            .collect()
    }

    pub fn target(&self, link: &Link) -> Option<&Entity> {
        if let Target::Declared(place) = &link.to {
            self.entities.get(place)
        } else {
            None
        }
    }
}
