//! Expands modules and objects. No `module`, `object` or `instantiate` remains afterwards:
//! `instantiate ring : topology(node)` becomes the module's declarations in a scope with the prefix `ring.`.

use super::syntax::{Declaration, Name};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::logic::check::wrong_arity;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// What the names in a declaration refer to. Ivy rewrites the text of an object or an instance, innermost first.
#[derive(Debug, Default)]
pub struct Scope {
    /// Empty, or the name of the object and a dot.
    prefix: String,
    /// The parameters of the module, each with its argument.
    arguments: Vec<(Name, Name)>,
    /// The names that are declared here.
    own: RefCell<BTreeSet<String>>,
    outer: Option<Rc<Scope>>,
}

impl Scope {
    /// The full name of what `name` means here.
    pub fn qualify(&self, name: &str) -> String {
        self.outer.as_ref().map_or(name.into(), |outer| outer.qualify(&self.rewrite(name)))
    }

    pub fn find<'a, T>(&self, name: &str, table: &'a BTreeMap<String, T>) -> Option<&'a T> {
        table.get(&self.qualify(name))
    }

    /// The name as the next scope sees it. Only its first part decides.
    fn rewrite(&self, name: &str) -> String {
        let (head, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
        match self.arguments.iter().find(|(parameter, argument)| parameter.text == head && argument.text != head) {
            Some((_, argument)) => format!("{}{rest}", argument.text),
            None if self.own.borrow().contains(head) => format!("{}{name}", self.prefix),
            None => name.into(),
        }
    }

    fn declare(&self, name: &str) {
        self.own.borrow_mut().insert(name.into());
        self.outer.iter().for_each(|outer| outer.declare(&self.rewrite(name)));
    }
}

pub type Scoped<'a> = (&'a Declaration, Rc<Scope>);

/// The declarations, and warnings.
pub fn expand(declarations: &[Declaration]) -> Result<(Vec<Scoped<'_>>, Vec<Diagnostic>), Diagnostic> {
    let mut expansion = Expansion::default();
    expansion.visit(declarations, &Rc::default(), 0)?;
    Ok((expansion.flat, expansion.warnings))
}

#[derive(Default)]
struct Expansion<'a> {
    modules: BTreeMap<String, (&'a Name, &'a [Name], &'a [Declaration])>,
    visited: usize,
    flat: Vec<Scoped<'a>>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Expansion<'a> {
    fn visit(&mut self, declarations: &'a [Declaration], scope: &Rc<Scope>, depth: usize) -> Result<(), Diagnostic> {
        let inner = |name: Option<&Name>, arguments| {
            let prefix = name.map_or_else(String::new, |name| format!("{}.", name.text));
            Rc::new(Scope { prefix, arguments, own: RefCell::default(), outer: Some(Rc::clone(scope)) })
        };
        self.visited += declarations.len();
        for declaration in declarations {
            self.names(declaration).for_each(|name| scope.declare(&name.text));
            match declaration {
                Declaration::Module { name, parameters, body } => {
                    if self.modules.insert(scope.qualify(&name.text), (name, parameters, body)).is_some() {
                        let message = format!("the module `{}` is declared twice", name.text);
                        return Err(Diagnostic::error(message).at(&name.span));
                    }
                }
                Declaration::Object { name, body } => self.visit(body, &inner(Some(name), vec![]), depth + 1)?,
                Declaration::Instance { prefix, module, arguments } => {
                    let (parameters, body) = self.module(module, arguments.len(), scope, depth)?;
                    let arguments = parameters.iter().cloned().zip(arguments.iter().cloned()).collect();
                    self.visit(body, &inner(prefix.as_ref(), arguments), depth + 1)?;
                }
                _ => self.flat.push((declaration, Rc::clone(scope))),
            }
        }
        Ok(())
    }

    /// What a declaration declares. A `definition` does only if no symbol has its name.
    fn names(&self, declaration: &'a Declaration) -> impl Iterator<Item = &'a Name> {
        use Declaration::{Action, Definition, Instance, Module, Object, Sort, Symbol};
        let declares = |(it, _): &Scoped, wanted: &str| matches!(it, Symbol { name, .. } if name.text == wanted);
        let (name, values) = match declaration {
            Sort { name, values } => (Some(name), &values[..]),
            Symbol { name, .. } | Action { name, .. } | Module { name, .. } | Object { name, .. } => {
                (Some(name), &[][..])
            }
            Definition { name, .. } if !self.flat.iter().any(|it| declares(it, &name.text)) => (Some(name), &[][..]),
            Instance { prefix, .. } => (prefix.as_ref(), &[][..]),
            _ => (None, &[][..]),
        };
        name.into_iter().chain(values)
    }

    fn module(
        &mut self,
        name: &Name,
        given: usize,
        scope: &Scope,
        depth: usize,
    ) -> Result<(&'a [Name], &'a [Declaration]), Diagnostic> {
        let error = |message: String| Diagnostic::error(message).at(&name.span);
        let text = name.text.as_str();
        let Some(&(declared, parameters, body)) = scope.find(text, &self.modules) else {
            return Err(
                error(format!("unknown module `{text}`")).suggest(text, self.modules.keys().map(String::as_str))
            );
        };
        if declared.span.range.start > name.span.range.start || !text.ends_with(&declared.text) {
            let warning = Diagnostic::warning(format!("no module `{text}` is declared before this line"));
            let note = "Ivy then reads the module's names as if the module around this line were not there";
            self.warnings.push(warning.at(&name.span).note(note));
        }
        if parameters.len() != given {
            Err(wrong_arity(name, parameters.len(), given))
        } else if depth >= limits::NESTING {
            Err(error(format!("instances of `{text}` are nested more than {} deep", limits::NESTING)))
        } else if self.visited > limits::DECLARATIONS {
            Err(error(format!("the modules expand to more than {} declarations", limits::DECLARATIONS)))
        } else {
            Ok((parameters, body))
        }
    }
}
