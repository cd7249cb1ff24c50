//! Expands modules and objects. No `module`, `object` or `instantiate` remains afterwards:
//! `instantiate ring : topology(node)` becomes the module's declarations in a scope with the prefix `ring.`.

use super::syntax::{Declaration, Name};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::logic::check::wrong_arity;
use std::collections::BTreeMap;
use std::rc::Rc;

/// What the names in a declaration refer to.
#[derive(Debug, Default)]
pub struct Scope {
    /// Empty, or ends with a dot.
    prefix: String,
    /// The arguments of the instance, each to be read in the outer scope.
    arguments: Vec<(Name, Name)>,
    outer: Option<Rc<Scope>>,
}

impl Scope {
    /// The full name of something declared here.
    pub fn qualify(&self, name: &str) -> String {
        match (self.substitute(name), &self.outer) {
            (Some(argument), Some(outer)) => outer.qualify(&argument),
            _ => format!("{}{name}", self.prefix),
        }
    }

    /// The innermost entry of `table` that `name` can mean.
    pub fn find<'a, T>(&self, name: &str, table: &'a BTreeMap<String, T>) -> Option<&'a T> {
        match self.substitute(name) {
            Some(argument) => self.outer.as_ref()?.find(&argument, table),
            None => table.get(&format!("{}{name}", self.prefix)).or_else(|| self.outer.as_ref()?.find(name, table)),
        }
    }

    fn substitute(&self, name: &str) -> Option<String> {
        let (head, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
        let (_, argument) = self.arguments.iter().find(|(parameter, _)| parameter.text.as_str() == head)?;
        Some(format!("{}{rest}", argument.text))
    }
}

pub type Scoped<'a> = (&'a Declaration, Rc<Scope>);

pub fn expand(declarations: &[Declaration]) -> Result<Vec<Scoped<'_>>, Diagnostic> {
    let mut expansion = Expansion { modules: BTreeMap::new(), visited: 0, flat: vec![] };
    expansion.visit(declarations, &Rc::default(), 0)?;
    Ok(expansion.flat)
}

struct Expansion<'a> {
    modules: BTreeMap<String, (&'a [Name], &'a [Declaration])>,
    visited: usize,
    flat: Vec<Scoped<'a>>,
}

impl<'a> Expansion<'a> {
    fn visit(&mut self, declarations: &'a [Declaration], scope: &Rc<Scope>, depth: usize) -> Result<(), Diagnostic> {
        let inner = |name: Option<&Name>, arguments| {
            let prefix = name.map_or_else(|| scope.prefix.clone(), |name| format!("{}.", scope.qualify(&name.text)));
            Rc::new(Scope { prefix, arguments, outer: Some(Rc::clone(scope)) })
        };
        self.visited += declarations.len();
        for declaration in declarations {
            match declaration {
                Declaration::Module { name, parameters, body } => {
                    if self.modules.insert(scope.qualify(&name.text), (parameters, body)).is_some() {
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

    fn module(
        &self,
        name: &Name,
        given: usize,
        scope: &Scope,
        depth: usize,
    ) -> Result<(&'a [Name], &'a [Declaration]), Diagnostic> {
        let error = |message: String| Diagnostic::error(message).at(&name.span);
        let text = name.text.as_str();
        let Some(&(parameters, body)) = scope.find(text, &self.modules) else {
            return Err(
                error(format!("unknown module `{text}`")).suggest(text, self.modules.keys().map(String::as_str))
            );
        };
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
