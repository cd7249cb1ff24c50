//! Expands modules, objects and sections into one list of declarations, each with its scope.
//!
//! `instance ring : topology(node)` is followed by the module's declarations, in a scope that has
//! the prefix `ring.` and in which the module's parameter stands for `node`.

use super::scope::Scope;
use super::syntax::{Declaration, Instance, Module, Name, Object, Visibility, is_operator};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::logic::check::{Checked, wrong_arity};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

pub struct Scoped<'a> {
    pub declaration: &'a Declaration,
    pub scope: Rc<Scope>,
    /// The sections that it stands in. They do not reach into an object or an instance.
    pub sections: Vec<Visibility>,
}

pub fn expand(declarations: &[Declaration]) -> Checked<Vec<Scoped<'_>>> {
    let mut expansion = Expansion::default();
    expansion.visit(declarations, &Site::default())?;
    Ok(expansion.flat)
}

/// Where a list of declarations stands.
#[derive(Clone, Default)]
struct Site {
    scope: Rc<Scope>,
    sections: Vec<Visibility>,
    depth: usize,
    /// The numbers of the modules that were declared after the text of the module around it.
    later_modules: Range<usize>,
}

impl Site {
    fn within(&self, scope: Rc<Scope>) -> Site {
        Site {
            scope,
            sections: vec![],
            depth: self.depth + 1,
            later_modules: self.later_modules.clone(),
        }
    }
}

#[derive(Clone, Copy)]
struct Declared<'a> {
    module: &'a Module,
    /// How many were declared before it.
    number: usize,
}

#[derive(Default)]
struct Expansion<'a> {
    modules: BTreeMap<String, Declared<'a>>,
    objects: BTreeMap<String, Rc<Scope>>,
    /// The names of all symbols so far, as they were written.
    symbols: BTreeSet<&'a str>,
    visited: usize,
    flat: Vec<Scoped<'a>>,
}

impl<'a> Expansion<'a> {
    fn visit(&mut self, declarations: &'a [Declaration], site: &Site) -> Checked<()> {
        self.visited += declarations.len();
        for declaration in declarations {
            self.declare(declaration, &site.scope);
            self.flat.push(Scoped {
                declaration,
                scope: Rc::clone(&site.scope),
                sections: site.sections.clone(),
            });
            match declaration {
                Declaration::Module(module) => self.module(module, site)?,
                Declaration::Object(object) => self.object(object, site)?,
                Declaration::Instance(instance) => self.instance(instance, site)?,
                Declaration::Section(visibility, body) => {
                    let mut inner = site.clone();
                    inner.sections.push(*visibility);
                    inner.depth += 1;
                    self.visit(body, &inner)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn declare(&mut self, declaration: &'a Declaration, scope: &Scope) {
        if let Some(label) = declaration.label() {
            scope.declare_label(&label.text);
        }
        if let Declaration::Symbol(symbol) = declaration {
            self.symbols.insert(&symbol.name.text);
        }
        // A `definition` declares its symbol only if no other has that name.
        if let Declaration::Definition(definition) = declaration
            && !self.symbols.contains(definition.name.text.as_str())
            && !is_operator(&definition.name.text)
        {
            scope.declare_member(&definition.name.text);
        }
        for name in declaration.names() {
            scope.declare_member(&name.text);
        }
    }

    fn module(&mut self, module: &'a Module, site: &Site) -> Checked<()> {
        let name = &module.name;
        let number = self.modules.len();
        let full = site.scope.qualify(&name.text);
        match self.modules.insert(full, Declared { module, number }) {
            Some(_) => Err(error_at(
                name,
                format!("the module `{}` is declared twice", name.text),
            )),
            None => Ok(()),
        }
    }

    fn object(&mut self, object: &'a Object, site: &Site) -> Checked<()> {
        let name = object.name.text.as_str();
        let mut scope = Scope::inside(&site.scope, Some(name), &object.parameters, site.depth);
        for parameter in &object.parameters {
            scope.substitute(&parameter.name.text, &parameter.name.text);
        }
        let full = site.scope.qualify(name);
        if object.is_continued
            && let Some(earlier) = self.objects.get(&full)
        {
            scope.continue_from(earlier);
        }
        let scope = Rc::new(scope);
        self.objects.insert(full, Rc::clone(&scope));
        self.visit(&object.body, &site.within(scope))
    }

    fn instance(&mut self, instance: &Instance, site: &Site) -> Checked<()> {
        let Declared { module, number } = self.find(&instance.module, site)?;
        if module.parameters.len() != instance.arguments.len() {
            let wanted = module.parameters.len();
            return Err(wrong_arity(
                &instance.module,
                wanted,
                instance.arguments.len(),
            ));
        }
        self.check_limits(&instance.module, site)?;
        let prefix = instance.prefix.as_ref().map(|name| name.text.as_str());
        let mut scope = Scope::inside(&site.scope, prefix, &instance.parameters, site.depth);
        for (formal, argument) in module.parameters.iter().zip(&instance.arguments) {
            let name = &argument.name;
            if name.text.starts_with(char::is_uppercase) && !scope.has_parameter(&name.text) {
                let message = format!("`{}` is not a parameter of the instance", name.text);
                return Err(error_at(name, message));
            }
            scope.substitute(&formal.name.text, &name.text);
        }
        let mut inner = site.within(Rc::new(scope));
        inner.later_modules = number..self.modules.len();
        self.visit(&module.body, &inner)
    }

    /// Ivy expands an instance as it parses it. If it does not know the module by then, it waits,
    /// and later reads the module's names as if the module around the instance were not there.
    fn find(&self, name: &Name, site: &Site) -> Checked<Declared<'a>> {
        let text = name.text.as_str();
        let Some(&declared) = self.modules.get(&site.scope.qualify(text)) else {
            let known = self.modules.keys().map(String::as_str);
            return Err(error_at(name, format!("unknown module `{text}`")).suggest(text, known));
        };
        let own = &declared.module.name;
        let is_below = Arc::ptr_eq(&own.span.source, &name.span.source)
            && own.span.range.start > name.span.range.start;
        let is_argument = text.rsplit('.').next() != own.text.rsplit('.').next();
        let advice = if is_argument {
            "name the module itself: Ivy gives other meanings to the names in one that is passed"
        } else if is_below || site.later_modules.contains(&declared.number) {
            "declare it first: Ivy gives other meanings to the names in a later module"
        } else {
            return Ok(declared);
        };
        let message = format!("no module `{text}` is declared before this line");
        Err(error_at(name, message).note(advice))
    }

    fn check_limits(&self, module: &Name, site: &Site) -> Checked<()> {
        let message = if site.depth >= limits::NESTING {
            let limit = limits::NESTING;
            format!(
                "instances of `{}` are nested more than {limit} deep",
                module.text
            )
        } else if self.visited > limits::DECLARATIONS {
            let limit = limits::DECLARATIONS;
            format!("the modules expand to more than {limit} declarations")
        } else {
            return Ok(());
        };
        Err(error_at(module, message))
    }
}

fn error_at(name: &Name, message: String) -> Diagnostic {
    Diagnostic::error(message).at(&name.span)
}
