//! Lists the declarations of one spec, and links each mention to its own.

use super::{Entity, Index, Kind, Link, Spelling, Target, raw};
use crate::compiler::spec::Spec;
use crate::compiler::spec::load::Loaded;
use crate::compiler::spec::mention::Meaning;
use crate::compiler::syntax::ast::*;
use crate::diagnostic::Span;
use crate::logic::SortId;
use crate::logic::written::Kind as Form;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A name in its name space.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key<'a> {
    Signature(&'a str),
    TemplateVariable(&'a str),
    /// With whether it is the standard library's.
    Rule(&'a str, bool),
    Predicate(&'a str, bool),
    /// With the item of its rule.
    Parameter(&'a str, &'a Span),
    /// With the item of its example.
    Element(&'a str, SortId, &'a Span),
}

pub(super) struct Builder<'a> {
    pub index: &'a mut Index,
    pub spec: &'a Rc<Spec>,
    pub declared: BTreeMap<Key<'a>, Vec<&'a Span>>,
    /// Resolved once all is declared.
    used: Vec<(&'a Span, Key<'a>)>,
}

pub(super) fn build(
    index: &mut Index,
    spec: &Rc<Spec>,
    test: Option<&Test>,
    mentions: Vec<(Name, Meaning)>,
) {
    let mut builder = Builder {
        index,
        spec,
        declared: BTreeMap::new(),
        used: vec![],
    };
    // A test with no items of its own has those of its file, which are listed already. It can name only these.
    let is_bare = test.is_some_and(|test| test.items.is_empty());
    let matters = |loaded: &&Loaded| {
        !is_bare
            || match &loaded.item.kind {
                ItemKind::Rule(rule) => {
                    test.is_some_and(|test| test.rule.name.text == rule.name.text)
                }
                kind => matches!(
                    kind,
                    ItemKind::Signature(_) | ItemKind::Template(_) | ItemKind::Define(_)
                ),
            }
    };
    spec.items
        .iter()
        .filter(matters)
        .for_each(|loaded| builder.item(loaded));
    if let Some(test) = test {
        builder.invocation(&test.rule);
        test.expectations
            .iter()
            .for_each(|(_, written)| builder.formula(written, Template::Always));
    }
    builder.mentions(&mentions);
    for (from, key) in std::mem::take(&mut builder.used) {
        builder.link_key(from, &key, Spelling::Name);
    }
    if !is_bare {
        raw::link(&mut builder);
    }
}

/// When a bound variable is the template's variable of its name.
#[derive(Clone, Copy, PartialEq)]
enum Template {
    Never,
    /// It then takes its sort from there.
    WithoutSort,
    Always,
}

impl<'a> Builder<'a> {
    pub fn link_key(&mut self, from: &Span, key: &Key<'a>, spelling: Spelling) {
        let link = |to| Link {
            from: from.clone(),
            to,
            spelling,
        };
        match (self.declared.get(key), key) {
            (Some(places), _) => self
                .index
                .links
                .extend(places.iter().map(|&it| link(Target::Declared(it.clone())))),
            (None, Key::Signature(name)) if self.spec.signature.symbol(name).is_some() => {
                self.index
                    .links
                    .insert(link(Target::Word(name.to_string())));
            }
            (None, _) => {}
        }
    }

    fn link(&mut self, from: &Name, to: Target) {
        self.index.links.insert(Link {
            from: from.span.clone(),
            to,
            spelling: Spelling::Name,
        });
    }

    fn entity(&mut self, name: &Name, kind: Kind) -> &mut Entity {
        self.index
            .entities
            .entry(name.span.clone())
            .or_insert_with_key(|span| {
                let to = Target::Declared(span.clone());
                self.index.links.insert(Link {
                    from: span.clone(),
                    to,
                    spelling: Spelling::Name,
                });
                Entity {
                    name: name.clone(),
                    kind,
                    sort: None,
                    scope: None,
                    spec: Rc::clone(self.spec),
                }
            })
    }

    fn declare(&mut self, name: &'a Name, kind: Kind, key: Key<'a>) -> &mut Entity {
        self.declared.entry(key).or_default().push(&name.span);
        self.entity(name, kind)
    }

    fn global(&mut self, name: &'a Name, kind: Kind) {
        self.declare(name, kind, Key::Signature(&name.text));
    }

    fn item(&mut self, Loaded { item, standard, .. }: &'a Loaded) {
        match &item.kind {
            ItemKind::Signature(declarations) => {
                declarations.iter().for_each(|it| self.declaration(it))
            }
            ItemKind::Template(lines) => {
                lines.iter().for_each(|(_, line)| self.template_line(line))
            }
            ItemKind::Define(Definition {
                name,
                parameters,
                body,
            }) => {
                self.global(name, Kind::Symbol);
                // Each test has the definitions of its file again.
                if !self.index.formulas.contains(&body.span) {
                    parameters
                        .iter()
                        .for_each(|parameter| self.binder(parameter, body));
                    self.formula(body, Template::Never);
                }
            }
            ItemKind::Axiom(written) | ItemKind::Formula(written) => {
                self.formula(written, Template::WithoutSort)
            }
            ItemKind::Example(_, entries) => entries
                .iter()
                .for_each(|entry| self.entry(entry, &item.span)),
            ItemKind::Rule(Rule {
                name, parameters, ..
            }) => {
                self.declare(name, Kind::Rule, Key::Rule(&name.text, *standard));
                self.used.push((&name.span, Key::Rule(&name.text, true)));
                for Parameter { name, .. } in parameters {
                    self.declare(
                        name,
                        Kind::Parameter,
                        Key::Parameter(&name.text, &item.span),
                    );
                }
            }
            ItemKind::Predicate(Predicate { name, .. }) => {
                self.declare(name, Kind::Predicate, Key::Predicate(&name.text, *standard));
                self.used
                    .push((&name.span, Key::Predicate(&name.text, *standard)));
            }
            ItemKind::Enable(invocation) => self.invocation(invocation),
            ItemKind::Disable(names) => names.iter().for_each(|name| self.rule(name, &[])),
            _ => {}
        }
    }

    fn declaration(&mut self, declaration: &'a Declaration) {
        match declaration {
            Declaration::Sort { name, kind } => {
                self.global(name, Kind::Sort);
                match kind {
                    SortKind::Ordered(order) => self.global(order, Kind::Symbol),
                    SortKind::Enumeration(values) => values
                        .iter()
                        .for_each(|value| self.global(value, Kind::Symbol)),
                    SortKind::Plain | SortKind::Int => {}
                }
            }
            Declaration::Symbol { name, .. } => self.global(name, Kind::Symbol),
            Declaration::Numeral { .. } => {}
        }
    }

    fn template_line(&mut self, line: &'a TemplateLine) {
        match line {
            TemplateLine::Variables { names, sort, .. } => {
                for name in names {
                    let entity = self.declare(
                        name,
                        Kind::TemplateVariable,
                        Key::TemplateVariable(&name.text),
                    );
                    entity.sort = Some(sort.text.clone());
                }
            }
            TemplateLine::Atoms(patterns) | TemplateLine::Exclude(patterns) => {
                self.index
                    .formulas
                    .extend(patterns.iter().map(|pattern| pattern.span.clone()));
            }
            _ => {}
        }
    }

    fn formula(&mut self, written: &'a Written, template: Template) {
        self.index.formulas.insert(written.span.clone());
        let mut open = vec![written];
        while let Some(part) = open.pop() {
            open.extend(part.children());
            let Form::Quantified(_, binders, body) = &part.kind else {
                continue;
            };
            for binder @ Typed { name, sort } in binders {
                self.binder(binder, body);
                if template == Template::Always
                    || template == Template::WithoutSort && sort.is_none()
                {
                    self.used
                        .push((&name.span, Key::TemplateVariable(&name.text)));
                }
            }
        }
    }

    fn binder(&mut self, Typed { name, sort }: &Typed, body: &Written) {
        let entity = self.entity(name, Kind::Variable);
        entity.scope = Some(body.span.clone());
        entity.sort = entity
            .sort
            .take()
            .or(sort.as_ref().map(|sort| sort.text.clone()));
    }

    fn entry(&mut self, Entry { name, value }: &'a Entry, example: &'a Span) {
        let signature = &self.spec.signature;
        self.used.push((&name.span, Key::Signature(&name.text)));
        let listed = signature.sort(&name.text);
        let symbol = signature.symbol(&name.text);
        let sorts = || {
            symbol
                .iter()
                .flat_map(|&symbol| signature[symbol].cell_sorts())
                .chain(listed)
        };
        let cells: Vec<(SortId, &Name)> = match value {
            EntryValue::Word(word) => sorts().zip([word]).collect(),
            EntryValue::Set(members) => members
                .iter()
                .flat_map(|it| sorts().zip(it.tuple.iter().chain(&it.result)))
                .collect(),
            EntryValue::Cells(..) => vec![],
        };
        for (sort, element) in cells
            .into_iter()
            .filter(|(sort, _)| signature[*sort].integers.is_none())
        {
            let key = Key::Element(&element.text, sort, example);
            if !signature[sort].values.is_empty() {
                self.used
                    .push((&element.span, Key::Signature(&element.text)));
            } else if listed.is_some() {
                self.declare(element, Kind::Element, key).sort = Some(name.text.clone());
            } else {
                self.used.push((&element.span, key));
            }
        }
    }

    fn invocation(&mut self, invocation: &'a Invocation) {
        self.rule(&invocation.name, &invocation.settings);
    }

    fn rule(&mut self, name: &'a Name, settings: &'a [(Name, Argument)]) {
        let Some(rule) = self.spec.rules.rule(&name.text) else {
            return;
        };
        self.used
            .push((&name.span, Key::Rule(&name.text, rule.standard)));
        self.used.extend(
            settings
                .iter()
                .map(|(name, _)| (&name.span, Key::Parameter(&name.text, &rule.span))),
        );
    }

    fn mentions(&mut self, mentions: &'a [(Name, Meaning)]) {
        let (spec, mut locals) = (self.spec, BTreeMap::new());
        for (name, meaning) in mentions {
            match meaning {
                Meaning::Signature => self.used.push((&name.span, Key::Signature(&name.text))),
                Meaning::Variable(binder) if self.index.entities.contains_key(binder) => {
                    self.link(name, Target::Declared(binder.clone()))
                }
                // In a pattern of the template, no quantifier binds it.
                Meaning::Variable(_) => self
                    .used
                    .push((&name.span, Key::TemplateVariable(&name.text))),
                Meaning::Binder(sort) => {
                    if let Some(entity) = self.index.entities.get_mut(&name.span) {
                        entity.sort = Some(spec.signature[*sort].name.clone());
                    }
                }
                Meaning::NewLocal(number, kind) => {
                    self.entity(name, Kind::Local(*kind));
                    locals.insert(number, &name.span);
                }
                Meaning::Local(number) => locals
                    .get(number)
                    .into_iter()
                    .for_each(|&place| self.link(name, Target::Declared(place.clone()))),
                Meaning::Parameter => {
                    let rule = spec
                        .rules
                        .defined
                        .iter()
                        .find(|rule| rule.span.contains(&name.span));
                    self.used.extend(
                        rule.map(|rule| (&name.span, Key::Parameter(&name.text, &rule.span))),
                    );
                }
                Meaning::Predicate { standard } => self
                    .used
                    .push((&name.span, Key::Predicate(&name.text, *standard))),
                Meaning::Ordering => drop(
                    self.index
                        .orderings
                        .insert(name.span.clone(), Some(Kind::Symbol)),
                ),
                Meaning::Builtin => self.link(name, Target::Word(name.text.clone())),
            }
        }
    }
}
