//! Follows `EXTENDS` and `INSTANCE` from the main module, and applies the configuration. It gives
//! the main module's scope, and the constants, variables and assumptions of the spec.

use super::builtins;
use super::config::{Config, Given};
use super::parser::{self, Instance, Module, Unit};
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::frontend::typed::spec::{Constant, Variable};
use crate::frontend::typed::syntax::{At, Definition, Entry, Kind, Scope, Term};
use crate::frontend::typed::tree::{Literal, Name, Op};
use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

type Exports = Vec<(Name, Entry)>;

#[derive(Default)]
pub struct Declarations {
    pub constants: Vec<Constant>,
    /// What the configuration says of each constant.
    pub given: Vec<Option<Given>>,
    pub variables: Vec<Variable>,
    pub assumptions: Vec<(Term, Scope)>,
    /// Each model value that a constant or a definition stands for, with that name.
    pub model_values: Vec<(Name, Name)>,
}

/// The main module or one instance, with all the modules that it extends.
#[derive(Default)]
struct Context<'a> {
    /// An instance, and the scope in which it stands.
    instance: Option<(&'a Instance, Scope)>,
    /// Whether it is, or lies in, an instance with a name. Its assumptions are not the spec's.
    is_qualified: bool,
    extended: BTreeMap<Name, Exports>,
}

struct Loader<'a> {
    resolver: &'a dyn Resolver,
    folder: &'a Path,
    config: &'a Config,
    /// Each module, with the scope around it if it is written inside another.
    modules: BTreeMap<Name, (Rc<Module>, Scope)>,
    /// The modules that are being read, outermost first.
    open: Vec<Name>,
    names: usize,
    declarations: Declarations,
}

pub fn load(
    main: &Module,
    folder: &Path,
    config: &Config,
    resolver: &dyn Resolver,
) -> Result<(Scope, Declarations), Diagnostic> {
    let mut loader = Loader {
        resolver,
        folder,
        config,
        modules: BTreeMap::new(),
        open: vec![main.name.clone()],
        names: 0,
        declarations: Declarations::default(),
    };
    let (scope, _) = loader.read(main, Scope::default(), &mut Context::default())?;
    Ok((scope, loader.declarations))
}

impl Loader<'_> {
    fn read(
        &mut self,
        module: &Module,
        mut scope: Scope,
        context: &mut Context,
    ) -> Result<(Scope, Exports), Diagnostic> {
        let mut exports = vec![];
        for (unit, is_local) in &module.units {
            for (name, entry) in self.unit(unit, &module.name, &scope, context)? {
                scope = scope.with(&name, entry.clone());
                self.names += 1;
                if !is_local {
                    exports.push((name, entry));
                }
            }
            if self.names > limits::SCOPED_NAMES {
                let most = limits::SCOPED_NAMES;
                return Err(Diagnostic::error(format!(
                    "the modules have more than {most} names"
                )));
            }
        }
        Ok((scope, exports))
    }

    /// The names that a unit adds.
    fn unit(
        &mut self,
        unit: &Unit,
        module: &str,
        scope: &Scope,
        context: &mut Context,
    ) -> Result<Exports, Diagnostic> {
        let (name, entry) = match unit {
            Unit::Extends(name) => {
                if !context.extended.contains_key(name.text()) {
                    let exports = self.exports(name, context)?;
                    context.extended.insert(name.text().into(), exports);
                }
                return Ok(context.extended[name.text()].clone());
            }
            Unit::Instance(instance) => return self.instance(instance, scope, context),
            Unit::Assumption(formula) => {
                if !context.is_qualified {
                    let assumption = (formula.clone(), scope.clone());
                    self.declarations.assumptions.push(assumption);
                }
                return Ok(vec![]);
            }
            Unit::Module(inner) => {
                let known = (Rc::clone(inner), scope.clone());
                self.modules.insert(inner.name.clone(), known);
                return Ok(vec![]);
            }
            Unit::Definition(definition) => (
                definition.name.clone(),
                self.definition(definition, module, scope),
            ),
            Unit::Variable(span) => {
                let name: Name = span.text().into();
                let entry = context.substitute(&name)?;
                (name, entry.unwrap_or_else(|| self.variable(span)))
            }
            Unit::Constant {
                name,
                span,
                is_operator,
            } => {
                let entry = context.substitute(name)?;
                let declare = || self.constant(name, span, *is_operator, module);
                (name.clone(), entry.unwrap_or_else(declare))
            }
        };
        Ok(vec![(name, entry)])
    }

    fn variable(&mut self, span: &Span) -> Entry {
        let variables = &mut self.declarations.variables;
        variables.push(Variable {
            name: span.text().into(),
            span: span.clone(),
            is_ignored: false,
        });
        Entry::Variable(variables.len() - 1)
    }

    fn constant(&mut self, name: &Name, span: &Span, is_operator: bool, module: &str) -> Entry {
        let given = self
            .config
            .setting(name, module)
            .map(|setting| &setting.given);
        match given {
            Some(Given::Definition(other)) if is_operator => {
                return Entry::Override(other.text().into());
            }
            _ if is_operator => {
                let reason = format!(
                    "the constant operator `{name}` needs `{name} <- ...` in the configuration"
                );
                return Entry::Refused(reason.into());
            }
            Some(Given::Value(value)) if model_value(value) == Some(name) => {
                return self.valued(name, value);
            }
            _ => {}
        }
        self.declarations.given.push(given.cloned());
        self.declarations.constants.push(Constant {
            name: name.clone(),
            span: span.clone(),
            configured: None,
            declared: None,
        });
        Entry::Constant(self.declarations.constants.len() - 1)
    }

    /// To replace an infinite set only bounds a model checker, so that is not done.
    fn definition(&mut self, definition: &Definition, module: &str, scope: &Scope) -> Entry {
        let setting = self.config.setting(&definition.name, module);
        match setting.map(|setting| &setting.given) {
            _ if is_infinite(&definition.body, scope) => {}
            Some(Given::Definition(other)) => return Entry::Override(other.text().into()),
            Some(Given::Value(value)) => return self.valued(&definition.name, value),
            None if model_value(&definition.body).is_some() => {
                return self.valued(&definition.name, &definition.body);
            }
            None => {}
        }
        Entry::Definition(definition.clone(), scope.clone())
    }

    fn valued(&mut self, name: &Name, value: &Term) -> Entry {
        if let Some(model) = model_value(value) {
            self.declarations
                .model_values
                .push((model.clone(), name.clone()));
        }
        Entry::Definition(Definition::plain(name, value.clone()), Scope::default())
    }

    fn instance(
        &mut self,
        instance: &Instance,
        scope: &Scope,
        outer: &Context,
    ) -> Result<Exports, Diagnostic> {
        let numbers = self.names..self.names + instance.parameters.len();
        self.names = numbers.end;
        let mut around = scope.clone();
        for (parameter, number) in instance.parameters.iter().zip(numbers.clone()) {
            around = around.with(parameter, Entry::Parameter(number));
        }
        let mut context = Context {
            instance: Some((instance, around)),
            is_qualified: outer.is_qualified || instance.name.is_some(),
            extended: BTreeMap::new(),
        };
        let mut exports = match (self.exports(&instance.module, &mut context), &instance.name) {
            // Often it only serves a refinement, which no goal reaches.
            (Err(error), Some(name)) => {
                return Ok(vec![(name.clone(), Entry::Refused(error.message.into()))]);
            }
            (exports, _) => exports?,
        };
        exports.retain(|(_, entry)| !matches!(entry, Entry::Argument(..)));
        if let Some(qualifier) = &instance.name {
            for (name, entry) in &mut exports {
                *name = format!("{qualifier}!{name}").into();
                if !numbers.is_empty() {
                    *entry = Entry::Within(numbers.clone(), Rc::new(entry.clone()));
                }
            }
        }
        Ok(exports)
    }

    fn exports(&mut self, name: &Span, context: &mut Context) -> Result<Exports, Diagnostic> {
        let Some((module, around)) = self.find(name)? else {
            return Ok(vec![]);
        };
        if self.open.iter().any(|open| **open == *name.text())
            || self.open.len() > limits::USE_DEPTH
        {
            let message = format!(
                "the module `{}` leads back to itself, or through too many others",
                name.text()
            );
            return Err(Diagnostic::error(message).at(name));
        }
        self.open.push(name.text().into());
        let read = self.read(&module, around, context);
        self.open.pop();
        Ok(read?.1)
    }

    /// None if its operators are built in.
    fn find(&mut self, span: &Span) -> Result<Option<(Rc<Module>, Scope)>, Diagnostic> {
        let name = span.text();
        if !self.modules.contains_key(name) {
            let path = self.folder.join(format!("{name}.tla"));
            let exists = self.resolver.exists(&path);
            if builtins::is_standard(name) || builtins::is_library(name) && !exists {
                return Ok(None);
            }
            let source = self.resolver.read(&path).map_err(|error| error.at(span))?;
            let module = Rc::new(parser::parse(&source)?);
            self.modules.insert(name.into(), (module, Scope::default()));
        }
        Ok(self.modules.get(name).cloned())
    }
}

impl Context<'_> {
    /// What a constant or a variable stands for in an instance. In the main module, it has none.
    fn substitute(&self, name: &Name) -> Result<Option<Entry>, Diagnostic> {
        let Some((instance, around)) = &self.instance else {
            return Ok(None);
        };
        let given = instance.substitutions.iter().find(|(own, _)| own == name);
        let term = match given {
            Some((_, term)) => term.clone(),
            None if around.get(name).is_some() => At(&instance.module).name(name),
            None => {
                let message = format!("this instance has nothing to stand for `{name}`");
                return Err(Diagnostic::error(message).at(&instance.module));
            }
        };
        Ok(Some(Entry::Argument(term, around.clone())))
    }
}

fn model_value(term: &Term) -> Option<&Name> {
    match &*term.kind {
        Kind::Op(Op::Literal(Literal::Model(name)), _) => Some(name),
        _ => None,
    }
}

/// Whether the term is `Nat`, `Int` or `Seq(S)`, or one of those less some members.
fn is_infinite(term: &Term, scope: &Scope) -> bool {
    let Kind::Use(name, arguments) = &*term.kind else {
        return false;
    };
    match (scope.get(name), &**name) {
        (None, "Nat" | "Int" | "Seq") => true,
        (None, "\\setminus") => {
            is_infinite(&arguments[0], scope) && !is_infinite(&arguments[1], scope)
        }
        (Some(Entry::Definition(definition, home)), _) => is_infinite(&definition.body, home),
        _ => false,
    }
}
