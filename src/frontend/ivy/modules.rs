//! Expands modules, objects and sections. Only their names remain afterwards:
//! `instantiate ring : topology(node)` becomes the module's declarations in a scope with the prefix `ring.`.

use super::syntax::{Declaration, Name, Typed, Visibility};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::logic::check::{Checked, wrong_arity};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

/// The name of the whole program, and inside an object that of the object.
pub const THIS: &str = "this";

/// A parameter of an object or an instance, which each of its members takes before its own.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub written: Typed,
    /// A name that no text can have, and no other parameter in scope has.
    pub key: String,
    /// Where its type is named.
    pub scope: Rc<Scope>,
}

/// What the names in a declaration refer to. Ivy rewrites the text of an object or an instance, innermost first.
#[derive(Debug, Default)]
pub struct Scope {
    /// The name of the object.
    prefix: Option<String>,
    parameters: Vec<Parameter>,
    /// What the parameters of the module stand for: other names, or those of `parameters`.
    arguments: Vec<(String, String)>,
    /// The names that are declared here.
    own: RefCell<BTreeSet<String>>,
    labels: RefCell<BTreeSet<String>>,
    outer: Option<Rc<Scope>>,
}

/// What a name means.
#[derive(Default)]
pub struct Meaning<'a> {
    /// The parameter that its first part stands for. `name` is then the rest.
    pub base: Option<&'a Parameter>,
    pub name: String,
    /// Those of the objects that it is a member of.
    pub parameters: Vec<&'a Parameter>,
}

impl Scope {
    /// Innermost first, and without that of the file.
    fn levels(&self) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(self), |scope| scope.outer.as_deref())
            .filter(|scope| scope.outer.is_some())
    }

    pub fn meaning(&self, name: &str) -> Meaning<'_> {
        self.rewrite(name, false)
    }

    pub fn qualify(&self, name: &str) -> String {
        self.meaning(name).name
    }

    /// The full name of what an isolate lists, which may be a label.
    pub fn reference(&self, name: &str) -> String {
        self.rewrite(name, true).name
    }

    /// The full name of a label, which belongs to each object around it.
    pub fn label(&self, text: &str) -> String {
        self.levels()
            .filter_map(|it| it.prefix.as_ref())
            .fold(text.into(), |name, prefix| format!("{prefix}.{name}"))
    }

    /// Those of all the objects around, outermost first.
    pub fn parameters(&self) -> Vec<&Parameter> {
        self.levels().fold(vec![], |inner, level| {
            level.parameters.iter().chain(inner).collect()
        })
    }

    fn rewrite(&self, name: &str, with_labels: bool) -> Meaning<'_> {
        let name = name.strip_prefix("this.").unwrap_or(name);
        let mut meaning = Meaning {
            name: name.into(),
            ..Meaning::default()
        };
        for level in self.levels() {
            level.step(&mut meaning, with_labels);
        }
        meaning
    }

    /// To the name as the next scope sees it. Only its first part decides.
    fn step<'a>(&'a self, meaning: &mut Meaning<'a>, with_labels: bool) {
        let name = meaning.name.clone();
        let (head, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
        let is_own =
            self.own.borrow().contains(head) || with_labels && self.labels.borrow().contains(head);
        let argument = self
            .arguments
            .iter()
            .find(|(parameter, argument)| parameter == head && argument != head);
        match (argument, &self.prefix) {
            _ if meaning.base.is_some() => {}
            (Some((_, argument)), _) => {
                meaning.base = self
                    .parameters
                    .iter()
                    .find(|parameter| parameter.key == *argument);
                meaning.name = match meaning.base.is_some() || argument == THIS && !rest.is_empty()
                {
                    true => rest.trim_start_matches('.').into(),
                    false => format!("{argument}{rest}"),
                };
            }
            (None, Some(prefix)) if is_own || head == THIS => {
                meaning.name = if head == THIS {
                    format!("{prefix}{rest}")
                } else {
                    format!("{prefix}.{name}")
                };
                meaning.parameters.splice(0..0, &self.parameters);
            }
            _ => {}
        }
    }

    fn declare(&self, name: &str, is_label: bool) {
        let mut meaning = Meaning {
            name: name.into(),
            ..Meaning::default()
        };
        for level in self.levels() {
            if is_label { &level.labels } else { &level.own }
                .borrow_mut()
                .insert(meaning.name.clone());
            level.step(&mut meaning, is_label);
        }
    }
}

pub struct Scoped<'a> {
    pub declaration: &'a Declaration,
    pub scope: Rc<Scope>,
    /// The sections that it stands in. They do not reach into an object or an instance.
    pub sections: Vec<Visibility>,
}

/// The declarations, and warnings.
pub fn expand(declarations: &[Declaration]) -> Checked<(Vec<Scoped<'_>>, Vec<Diagnostic>)> {
    let mut expansion = Expansion::default();
    expansion.visit(declarations, &Rc::default(), &[], 0)?;
    Ok((expansion.flat, expansion.warnings))
}

type Module<'a> = (&'a Name, &'a [Typed], &'a [Declaration]);

#[derive(Default)]
struct Expansion<'a> {
    modules: BTreeMap<String, Module<'a>>,
    objects: BTreeMap<String, Rc<Scope>>,
    symbols: BTreeSet<&'a str>,
    visited: usize,
    flat: Vec<Scoped<'a>>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Expansion<'a> {
    fn visit(
        &mut self,
        declarations: &'a [Declaration],
        scope: &Rc<Scope>,
        sections: &[Visibility],
        depth: usize,
    ) -> Checked<()> {
        let inner = |name: Option<&Name>, parameters: &[Typed]| {
            let parameter = |written: &Typed| Parameter {
                key: format!("{}'{depth}", written.name.text),
                written: written.clone(),
                scope: Rc::clone(scope),
            };
            let (prefix, parameters) = (
                name.map(|name| name.text.clone()),
                parameters.iter().map(parameter).collect(),
            );
            Scope {
                prefix,
                parameters,
                outer: Some(Rc::clone(scope)),
                ..Scope::default()
            }
        };
        self.visited += declarations.len();
        for declaration in declarations {
            self.declare(declaration, scope);
            self.flat.push(Scoped {
                declaration,
                scope: Rc::clone(scope),
                sections: sections.into(),
            });
            match declaration {
                Declaration::Module {
                    name,
                    parameters,
                    body,
                } => {
                    let earlier = self
                        .modules
                        .insert(scope.qualify(&name.text), (name, parameters, body));
                    if earlier.is_some() {
                        let message = format!("the module `{}` is declared twice", name.text);
                        return Err(Diagnostic::error(message).at(&name.span));
                    }
                }
                Declaration::Section(visibility, body) => {
                    self.visit(body, scope, &[sections, &[*visibility]].concat(), depth + 1)?;
                }
                Declaration::Object {
                    name,
                    parameters,
                    body,
                    is_continued,
                } => {
                    let (mut inner, full) =
                        (inner(Some(name), parameters), scope.qualify(&name.text));
                    inner.arguments = inner
                        .parameters
                        .iter()
                        .map(|it| (it.written.name.text.clone(), it.key.clone()))
                        .collect();
                    if let Some(earlier) = self.objects.get(&full).filter(|_| *is_continued) {
                        (inner.own, inner.labels) = (earlier.own.clone(), earlier.labels.clone());
                    }
                    let inner = Rc::new(inner);
                    self.objects.insert(full, Rc::clone(&inner));
                    self.visit(body, &inner, &[], depth + 1)?;
                }
                Declaration::Instance {
                    prefix,
                    parameters,
                    module,
                    arguments,
                } => {
                    let (formals, body) = self.module(module, arguments.len(), scope, depth)?;
                    let mut inner = inner(prefix.as_ref(), parameters);
                    for (formal, Typed { name, .. }) in formals.iter().zip(arguments) {
                        let parameter = inner
                            .parameters
                            .iter()
                            .find(|it| it.written.name.text == name.text);
                        if parameter.is_none() && name.text.starts_with(char::is_uppercase) {
                            let message =
                                format!("`{}` is not a parameter of the instance", name.text);
                            return Err(Diagnostic::error(message).at(&name.span));
                        }
                        let argument = parameter.map_or(&name.text, |parameter| &parameter.key);
                        inner
                            .arguments
                            .push((formal.name.text.clone(), argument.clone()));
                    }
                    self.visit(body, &Rc::new(inner), &[], depth + 1)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A `definition` declares its symbol only if no other has that name.
    fn declare(&mut self, declaration: &'a Declaration, scope: &Scope) {
        if let Declaration::Fact {
            label: Some(label), ..
        }
        | Declaration::Definition {
            label: Some(label), ..
        } = declaration
        {
            scope.declare(&label.text, true);
        }
        match declaration {
            Declaration::Symbol { name, .. } => drop(self.symbols.insert(&name.text)),
            Declaration::Definition { name, .. } if !self.symbols.contains(&*name.text) => {
                scope.declare(&name.text, false)
            }
            _ => {}
        }
        declaration
            .names()
            .for_each(|name| scope.declare(&name.text, false));
    }

    fn module(
        &mut self,
        name: &Name,
        given: usize,
        scope: &Scope,
        depth: usize,
    ) -> Checked<(&'a [Typed], &'a [Declaration])> {
        let error = |message: String| Diagnostic::error(message).at(&name.span);
        let text = name.text.as_str();
        let Some(&(declared, parameters, body)) = self.modules.get(&scope.qualify(text)) else {
            return Err(error(format!("unknown module `{text}`"))
                .suggest(text, self.modules.keys().map(String::as_str)));
        };
        let is_later = Arc::ptr_eq(&declared.span.source, &name.span.source)
            && declared.span.range.start > name.span.range.start;
        if is_later || !text.ends_with(&declared.text) {
            let warning =
                Diagnostic::warning(format!("no module `{text}` is declared before this line"));
            let note = "Ivy then reads the module's names as if the module around this line were not there";
            self.warnings.push(warning.at(&name.span).note(note));
        }
        if parameters.len() != given {
            Err(wrong_arity(name, parameters.len(), given))
        } else if depth >= limits::NESTING {
            Err(error(format!(
                "instances of `{text}` are nested more than {} deep",
                limits::NESTING
            )))
        } else if self.visited > limits::DECLARATIONS {
            Err(error(format!(
                "the modules expand to more than {} declarations",
                limits::DECLARATIONS
            )))
        } else {
            Ok((parameters, body))
        }
    }
}
