//! Types, as classes of the values that meet in a comparison, a set or a variable.
//!
//! A class has at most one *kind* of value: Booleans, integers, strings, sets, tables or variants.
//! Model values have no kind, and may stand beside any. Functions, records, tuples and sequences
//! are all *tables*, as in TLA+, and their uses decide how a class of them is held.

use super::tree::{Literal, Name, Type};
use crate::diagnostic::{Diagnostic, Span};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Truth,
    Number,
    Text,
    Set,
    Table,
    Variant,
}

impl Kind {
    fn noun(self) -> &'static str {
        match self {
            Kind::Truth => "a Boolean",
            Kind::Number => "an integer",
            Kind::Text => "a string",
            Kind::Set => "a set",
            Kind::Table => "a function, record or sequence",
            Kind::Variant => "a variant",
        }
    }
}

/// Something that is done with the values of a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    /// Integers that are computed, or computed with.
    Computed,
    /// Integers of which the spec names one.
    Named,
    Ordered,
    /// Keys of a function.
    Key,
    /// Tables that are applied to keys that vary, so that all their values have one type.
    Uniform,
    Function,
    Sequence,
}

/// A part of a value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Member,
    Key,
    Value,
    Item(Literal),
    Payload(Name),
}

#[derive(Clone, Debug, Default)]
struct Class {
    /// Each with the first place that shows it.
    kinds: BTreeMap<Kind, Span>,
    uses: BTreeSet<Use>,
    parts: BTreeMap<Part, Type>,
    /// The keys of each record or tuple that is built.
    layouts: BTreeSet<Vec<Literal>>,
}

#[derive(Clone, Debug, Default)]
pub struct Types {
    parents: Vec<Type>,
    classes: Vec<Class>,
    pub constants: Vec<Type>,
}

/// Asking.
impl Types {
    /// The same for all the types of one class.
    pub fn root(&self, mut typ: Type) -> Type {
        while self.parents[typ.0] != typ {
            typ = self.parents[typ.0];
        }
        typ
    }

    fn class(&self, typ: Type) -> &Class {
        &self.classes[self.root(typ).0]
    }

    pub fn kind(&self, typ: Type) -> Option<Kind> {
        self.class(typ).kinds.keys().next().copied()
    }

    pub fn has(&self, typ: Type, usage: Use) -> bool {
        self.class(typ).uses.contains(&usage)
    }

    pub fn get(&self, typ: Type, part: &Part) -> Option<Type> {
        Some(self.root(*self.class(typ).parts.get(part)?))
    }

    /// The keys of each record or tuple of the class that the spec builds.
    pub fn layouts(&self, typ: Type) -> &BTreeSet<Vec<Literal>> {
        &self.class(typ).layouts
    }

    /// Fails if a class has two kinds. A field may differ between records of several layouts.
    pub fn check(&self) -> Result<(), Diagnostic> {
        let mixed = self.classes.iter().filter(|class| class.layouts.len() > 1);
        let mixed = mixed.filter(|class| !class.uses.contains(&Use::Uniform));
        let fields = mixed.flat_map(|class| class.parts.values());
        let excused: BTreeSet<Type> = fields.map(|&field| self.root(field)).collect();
        for (number, class) in self.classes.iter().enumerate() {
            let mut kinds: Vec<_> = class.kinds.iter().collect();
            kinds.sort_by_key(|(_, span)| *span);
            if let [(one, here), (other, there), ..] = kinds[..]
                && !excused.contains(&Type(number))
            {
                let message = format!("{} meets {}", one.noun(), other.noun());
                return Err(Diagnostic::error(format!("the types disagree: {message}"))
                    .label(there, format!("this is {}", other.noun()))
                    .label(here, format!("this is {}", one.noun()))
                    .note("only a model value can stand beside values of another type"));
            }
        }
        Ok(())
    }
}

/// Telling.
impl Types {
    pub fn fresh(&mut self) -> Type {
        self.parents.push(Type(self.classes.len()));
        self.classes.push(Class::default());
        Type(self.classes.len() - 1)
    }

    fn class_mut(&mut self, typ: Type) -> &mut Class {
        let root = self.root(typ);
        &mut self.classes[root.0]
    }

    pub fn add_kind(&mut self, typ: Type, kind: Kind, span: &Span) {
        let kinds = &mut self.class_mut(typ).kinds;
        kinds.entry(kind).or_insert_with(|| span.clone());
    }

    pub fn add_use(&mut self, typ: Type, usage: Use) {
        self.class_mut(typ).uses.insert(usage);
    }

    pub fn add_layout(&mut self, typ: Type, mut keys: Vec<Literal>) {
        keys.sort();
        self.class_mut(typ).layouts.insert(keys);
    }

    pub fn part(&mut self, typ: Type, part: Part) -> Type {
        self.get(typ, &part).unwrap_or_else(|| {
            let fresh = self.fresh();
            self.class_mut(typ).parts.insert(part, fresh);
            fresh
        })
    }

    pub fn unify(&mut self, one: Type, other: Type) {
        let mut pending = vec![(one, other)];
        while let Some((one, other)) = pending.pop() {
            // The older stays the root, which keeps the paths to the types of variables short.
            let kept = self.root(one).min(self.root(other));
            let merged = self.root(one).max(self.root(other));
            if kept == merged {
                continue;
            }
            self.parents[merged.0] = kept;
            let merged = std::mem::take(&mut self.classes[merged.0]);
            let class = &mut self.classes[kept.0];
            for (kind, span) in merged.kinds {
                class.kinds.entry(kind).or_insert(span);
            }
            class.uses.extend(merged.uses);
            class.layouts.extend(merged.layouts);
            for (part, typ) in merged.parts {
                pending.push((*class.parts.entry(part).or_insert(typ), typ));
            }
        }
    }

    /// Gives the items of each uniform table the type of its values.
    pub fn settle(&mut self) {
        loop {
            let mut pairs = vec![];
            for class in &self.classes {
                let Some(&value) = class.parts.get(&Part::Value) else {
                    continue;
                };
                let items = class.parts.iter();
                let items = items.filter(|(part, _)| matches!(part, Part::Item(_)));
                pairs.extend(items.map(|(_, &item)| (item, value)));
            }
            pairs.retain(|&(item, value)| self.root(item) != self.root(value));
            if pairs.is_empty() {
                return;
            }
            for (item, value) in pairs {
                self.unify(item, value);
            }
        }
    }

    /// Puts a literal that is written as a key into the class of its table's keys.
    pub fn add_key(&mut self, table: Type, literal: Type) {
        if let Some(key) = self.get(table, &Part::Key) {
            self.unify(key, literal);
        }
    }
}
