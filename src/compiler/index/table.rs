//! The index as data: the entities that a spec declares, and the links from their uses.

use crate::compiler::spec::Spec;
use crate::compiler::spec::vocabulary::Type;
use crate::compiler::syntax::ast::Name;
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

/// From a use of a name to what it stands for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub from: Span,
    pub to: Target,
    pub spelling: Spelling,
}

#[derive(Default)]
pub struct Index {
    /// By the place of their names.
    pub entities: BTreeMap<Span, Entity>,
    /// A declaration links to itself. One name can have several targets: a predicate has several
    /// definitions, a rule takes the place of a standard one, or a test gives a rule of its file
    /// another signature.
    pub links: BTreeSet<Link>,
    /// The path or name in each `use` item, and the file that it stands for.
    pub uses: Vec<(Name, Arc<Source>)>,
    /// The formulas and patterns in which the signature's symbols can stand.
    pub formulas: BTreeSet<Span>,
    /// The comparisons whose outcome can depend on the alphabetical order of names, each with the
    /// one kind of name that it compares, if that is known.
    pub orderings: BTreeMap<Span, Option<Kind>>,
}

impl Index {
    /// The links of the name that has this place, or else ends at it.
    pub fn links_at(&self, place: &Span) -> Vec<&Link> {
        let links = self.links.iter();
        let mut around: Vec<&Link> = links.filter(|link| link.from.contains(place)).collect();
        if let Some(&last) = around.last() {
            around.retain(|link| link.from == last.from);
        }
        around
    }

    pub fn target(&self, link: &Link) -> Option<&Entity> {
        match &link.to {
            Target::Declared(place) => self.entities.get(place),
            Target::Word(_) => None,
        }
    }
}
