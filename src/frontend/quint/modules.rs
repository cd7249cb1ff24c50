//! Follows the imports, instances and exports from the main module. It gives that module's scope,
//! and the constants, variables and assumptions of the spec.
//!
//! What the main module passes to an instance is the configured value of a constant.

use super::expressions::{definition, term};
use super::ir::{Declaration, Import, Module, Type, Typed};
use super::places::Places;
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::frontend::typed::spec::{Constant, Variable};
use crate::frontend::typed::syntax::{Entry, Scope, Term};
use crate::frontend::typed::tree::{Name, Node, Op};
use std::collections::BTreeMap;

type Names = Vec<(Name, Entry)>;

#[derive(Default)]
pub struct Declarations {
    pub constants: Vec<Constant>,
    /// What the main module passes for each constant.
    pub given: Vec<Option<(Term, Scope)>>,
    pub variables: Vec<Variable>,
    pub assumptions: Vec<(Term, Scope)>,
}

/// The main module or one instance, with all the modules that it imports.
#[derive(Default)]
struct Context<'a> {
    /// An instance, and the scope in which it stands.
    instance: Option<(&'a Import, Scope)>,
    /// Whether the instance stands in the main module.
    is_configured: bool,
    /// What the names of its constants and variables start with.
    prefix: String,
    imported: BTreeMap<String, Names>,
}

struct Loader<'a> {
    modules: &'a [Module],
    places: &'a Places,
    depth: usize,
    names: usize,
    declarations: Declarations,
}

pub fn load(
    main: &Module,
    modules: &[Module],
    places: &Places,
) -> Result<(Scope, Declarations), Diagnostic> {
    let mut loader = Loader {
        modules,
        places,
        depth: 0,
        names: 0,
        declarations: Declarations::default(),
    };
    let (scope, _) = loader.read(main, &mut Context::default())?;
    Ok((scope, loader.declarations))
}

impl Loader<'_> {
    /// Quint has put each declaration after those that it uses.
    fn read(
        &mut self,
        module: &Module,
        context: &mut Context,
    ) -> Result<(Scope, Names), Diagnostic> {
        let around = self.places.or_start(module.id);
        let mut scope = Scope::default();
        let mut exports = vec![];
        let mut imports: BTreeMap<&str, Names> = BTreeMap::new();
        for declaration in &module.declarations {
            let names = match declaration {
                Declaration::Const(typed) => vec![self.constant(typed, context)],
                Declaration::Var(typed) => vec![self.variable(typed, context)],
                Declaration::Def(written) => {
                    let read = definition(self.places, written, &around);
                    vec![(read.name.clone(), Entry::Definition(read, scope.clone()))]
                }
                Declaration::Assume { assumption } => {
                    let assumption = (term(self.places, assumption, &around), scope.clone());
                    self.declarations.assumptions.push(assumption);
                    continue;
                }
                Declaration::Typedef { .. } | Declaration::Export(_) => continue,
                Declaration::Import(import) | Declaration::Instance(import) => {
                    let is_instance = matches!(declaration, Declaration::Instance(_));
                    let all = if is_instance {
                        self.instance(import, &scope, context)?
                    } else {
                        self.import(import, context)?
                    };
                    let known_as = import.qualified_name.as_ref().unwrap_or(&import.proto_name);
                    imports.insert(known_as, all.clone());
                    selected(import, is_instance, all)
                }
            };
            for (name, entry) in &names {
                scope = scope.with(name, entry.clone());
            }
            self.count(names.len(), &around)?;
            if !matches!(
                declaration,
                Declaration::Import(_) | Declaration::Instance(_)
            ) {
                exports.extend(names);
            }
        }
        for declaration in &module.declarations {
            if let Declaration::Export(export) = declaration {
                let all = match imports.get(export.proto_name.as_str()) {
                    Some(all) => all.clone(),
                    None => self.import(export, context)?,
                };
                self.count(all.len(), &around)?;
                exports.extend(selected(export, false, all));
            }
        }
        Ok((scope, exports))
    }

    fn count(&mut self, names: usize, span: &Span) -> Result<(), Diagnostic> {
        self.names += 1 + names;
        if self.names <= limits::SCOPED_NAMES {
            return Ok(());
        }
        let message = format!("the modules have more than {} names", limits::SCOPED_NAMES);
        Err(Diagnostic::error(message).at(span))
    }

    fn import(&mut self, import: &Import, context: &mut Context) -> Result<Names, Diagnostic> {
        if !context.imported.contains_key(&import.proto_name) {
            let names = self.exports(import, context)?;
            context.imported.insert(import.proto_name.clone(), names);
        }
        Ok(context.imported[&import.proto_name].clone())
    }

    fn instance(
        &mut self,
        import: &Import,
        scope: &Scope,
        outer: &Context,
    ) -> Result<Names, Diagnostic> {
        let qualifier = import
            .qualified_name
            .as_ref()
            .map(|name| format!("{name}::"));
        let mut context = Context {
            instance: Some((import, scope.clone())),
            is_configured: self.depth == 0,
            prefix: outer.prefix.clone() + &qualifier.unwrap_or_default(),
            imported: BTreeMap::new(),
        };
        self.exports(import, &mut context)
    }

    fn exports(&mut self, import: &Import, context: &mut Context) -> Result<Names, Diagnostic> {
        let module = self
            .modules
            .iter()
            .find(|module| module.name == import.proto_name);
        let Some(module) = module.filter(|_| self.depth < limits::USE_DEPTH) else {
            let message = format!(
                "the module `{}` is missing, or lies too deep",
                import.proto_name
            );
            return Err(Diagnostic::error(message).at(&self.places.or_start(import.id)));
        };
        self.depth += 1;
        let (_, exports) = self.read(module, context)?;
        self.depth -= 1;
        Ok(exports)
    }

    fn variable(&mut self, typed: &Typed, context: &Context) -> (Name, Entry) {
        let variables = &mut self.declarations.variables;
        variables.push(Variable {
            name: format!("{}{}", context.prefix, typed.name).into(),
            span: self.places.or_start(typed.id),
            is_ignored: false,
        });
        (
            typed.name.as_str().into(),
            Entry::Variable(variables.len() - 1),
        )
    }

    fn constant(&mut self, typed: &Typed, context: &Context) -> (Name, Entry) {
        let name: Name = typed.name.as_str().into();
        let span = self.places.or_start(typed.id);
        let mut given = None;
        if let Some((instance, around)) = &context.instance {
            let passed = instance
                .overrides
                .iter()
                .find(|(own, _)| own.name == typed.name);
            match passed {
                Some((_, value)) => given = Some((term(self.places, value, &span), around.clone())),
                // An instance with `*` passes on the names that it does not list.
                None => {
                    if let Some(entry) = around.get(&name) {
                        return (name, entry.clone());
                    }
                }
            }
        }
        if let Some((value, around)) = &given
            && (!context.is_configured || matches!(typed.type_annotation, Type::Oper))
        {
            return (name, Entry::Argument(value.clone(), around.clone()));
        }
        self.declarations.given.push(given);
        self.declarations.constants.push(Constant {
            name: format!("{}{name}", context.prefix).into(),
            declared: Some(self.values_of(&typed.type_annotation, &span, 0)),
            span,
            configured: None,
        });
        (name, Entry::Constant(self.declarations.constants.len() - 1))
    }

    /// A set whose members have the type, as far as their use could fail to show it.
    fn values_of(&self, typ: &Type, span: &Span, depth: usize) -> Node {
        let inner = |typ: &Type| self.values_of(typ, span, depth + 1);
        let (op, operands) = match typ {
            _ if depth > limits::TYPE_DEPTH => (Op::Set, vec![]),
            Type::Bool => (Op::Set, vec![Node::new(Op::And, vec![], span)]),
            Type::Int => (Op::Integers, vec![]),
            Type::Set { elem } => (Op::Powerset, vec![inner(elem)]),
            Type::List { elem } => (Op::SequenceSet, vec![inner(elem)]),
            Type::Fun { arg, res } => (Op::FunctionSet, vec![inner(arg), inner(res)]),
            Type::Const { name } => match self.alias(name) {
                Some(typ) => return inner(typ),
                None => (Op::Set, vec![]),
            },
            Type::Oper | Type::Other => (Op::Set, vec![]),
        };
        Node::new(op, operands, span)
    }

    fn alias(&self, wanted: &str) -> Option<&Type> {
        let mut declarations = self.modules.iter().flat_map(|module| &module.declarations);
        declarations.find_map(|declaration| match declaration {
            Declaration::Typedef { name, r#type } if name == wanted => r#type.as_ref(),
            _ => None,
        })
    }
}

/// The names that an import or an export takes of a module's, as it spells them.
fn selected(import: &Import, is_instance: bool, mut names: Names) -> Names {
    let qualifier = match (&import.def_name, &import.qualified_name) {
        (Some(only), _) if only != "*" => {
            names.retain(|(name, _)| **name == **only);
            return names;
        }
        (None, Some(qualifier)) => qualifier,
        (None, None) if !is_instance => &import.proto_name,
        _ => return names,
    };
    for (name, _) in &mut names {
        *name = format!("{qualifier}::{name}").into();
    }
    names
}
