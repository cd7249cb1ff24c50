//! What the names in a rule or a predicate stand for, and what to say of one that is not known.
//!
//! A name is a variable, else a parameter of the rule, else a sort or a symbol. The standard
//! library cannot name those, since it must mean the same whatever the user declares.

use super::helpers::Helpers;
use super::mention::Meaning;
use super::names::Names;
use crate::compiler::spec::load;
use crate::compiler::spec::rule::{Argument, Expression, Given, Local, Parameter};
use crate::compiler::spec::vocabulary::{BUILTINS, Type};
use crate::compiler::syntax::ast::{Name, Subject, Written};
use crate::diagnostic::Diagnostic;
use crate::logic::written::Kind;

/// An expression with its type.
pub struct Value {
    pub expression: Expression,
    pub kind: Type,
}

/// The names that a line of a rule, or a definition of a predicate, can use.
#[derive(Clone)]
pub struct Scope<'a> {
    /// `None` in the standard library.
    names: Option<Names<'a>>,
    pub helpers: &'a Helpers,
    parameters: &'a [Parameter],
    /// The name and type of each variable that has been declared.
    pub locals: Vec<(String, Type)>,
    /// Those that can be named here, the innermost last.
    pub visible: Vec<Local>,
}

impl<'a> Scope<'a> {
    pub fn new(
        names: Names<'a>,
        is_standard: bool,
        helpers: &'a Helpers,
        parameters: &'a [Parameter],
    ) -> Self {
        Scope {
            names: if is_standard { None } else { Some(names) },
            helpers,
            parameters,
            locals: vec![],
            visible: vec![],
        }
    }

    pub fn mention(&self, name: &Name, meaning: Meaning) {
        if let Some(names) = self.names {
            names.mention(name, meaning);
        }
    }

    pub fn declare(&mut self, name: &Name, kind: Type, errors: &mut Vec<Diagnostic>) -> Local {
        if self.local(name).is_some() || self.parameter(name).is_some() {
            let error = Diagnostic::error(format!("the name `{}` is in use here", name.text));
            errors.push(error.at(&name.span));
        }
        let local = Local(self.locals.len());
        self.mention(name, Meaning::NewLocal(local.0, kind));
        self.locals.push((name.text.clone(), kind));
        self.visible.push(local);
        local
    }

    /// Forgets all variables.
    pub fn clear(&mut self) {
        self.locals.clear();
        self.visible.clear();
    }

    /// Adds the variables of a `given` line. A name that an earlier pattern has is the same
    /// literal.
    pub fn declare_given(
        &mut self,
        everywhere: bool,
        subject: &Subject,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<Given> {
        let formula = Local(self.locals.len());
        let pattern = match subject {
            Subject::Any(name) => {
                self.declare(name, Type::Known, errors);
                None
            }
            Subject::Pattern(pattern) => {
                // The formula has a variable here too, which the rule cannot name.
                self.locals.push(("Known".into(), Type::Known));
                Some(self.pattern(pattern, errors)?)
            }
        };
        Some(Given {
            everywhere,
            formula,
            pattern,
        })
    }

    fn pattern(
        &mut self,
        pattern: &Written,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<Vec<Vec<(Local, bool)>>> {
        let cubes = match &pattern.kind {
            Kind::Or(cubes) => cubes,
            _ => std::slice::from_ref(pattern),
        };
        let mut matrix = vec![];
        for cube in cubes {
            let literals = match &cube.kind {
                Kind::And(literals) => literals,
                _ => std::slice::from_ref(cube),
            };
            let literals = literals.iter().map(|own| self.pattern_literal(own, errors));
            matrix.push(literals.collect::<Option<_>>()?);
        }
        Some(matrix)
    }

    /// Its variable, and whether it is positive. A name may occur twice.
    fn pattern_literal(
        &mut self,
        literal: &Written,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<(Local, bool)> {
        match &literal.kind {
            Kind::Not(inner) => {
                let (local, is_positive) = self.pattern_literal(inner, errors)?;
                Some((local, !is_positive))
            }
            Kind::Apply(name, arguments) if arguments.is_empty() => match self.local(name) {
                Some(local) if self.locals[local.0].1 == Type::Literal => Some((local, true)),
                _ => Some((self.declare(name, Type::Literal, errors), true)),
            },
            _ => {
                let error =
                    Diagnostic::error("a pattern is a DNF of names that stand for literals")
                        .at(&literal.span)
                        .note("write one such as `~A | (B & C)`, or `formula F` for any formula");
                errors.push(error);
                None
            }
        }
    }

    fn local(&self, name: &Name) -> Option<Local> {
        let mut visible = self.visible.iter().copied();
        let local = visible.rfind(|&local| self.name_of(local) == name.text)?;
        self.mention(name, Meaning::Local(local.0));
        Some(local)
    }

    fn name_of(&self, local: Local) -> &str {
        let (name, _) = &self.locals[local.0];
        name
    }

    fn parameter(&self, name: &Name) -> Option<usize> {
        let mut parameters = self.parameters.iter();
        parameters.position(|parameter| parameter.name == name.text)
    }

    /// The place of the helper predicate of this name.
    pub fn helper(&self, name: &Name) -> Option<usize> {
        self.helpers.resolve(&name.text, self.names.is_none())
    }

    /// What a name without arguments stands for.
    pub fn value(&self, name: &Name) -> Option<Value> {
        if let Some(local) = self.local(name) {
            let (_, kind) = self.locals[local.0];
            let expression = Expression::Local(local);
            return Some(Value { expression, kind });
        }
        if let Some(place) = self.parameter(name) {
            self.mention(name, Meaning::Parameter);
            return Some(Value {
                expression: Expression::Parameter(place),
                kind: self.parameters[place].kind,
            });
        }
        let signature = self.names?.signature;
        let kind = if signature.sort(&name.text).is_some() {
            Type::Sort
        } else if signature.symbol(&name.text).is_some() {
            Type::Symbol
        } else {
            return None;
        };
        self.mention(name, Meaning::Signature);
        let expression = Expression::Constant(Argument::Name(name.text.clone()));
        Some(Value { expression, kind })
    }

    /// The error for a name that stands for nothing here, with the likeliest cause.
    pub fn unknown(&self, name: &Name, has_arguments: bool) -> Diagnostic {
        let Name { text, span } = name;
        let error = Diagnostic::error(format!("`{text}` is not known here")).at(span);
        let Some(names) = self.names else {
            return error;
        };
        if has_arguments && names.signature.symbol(text).is_some() {
            return error.note(format!(
                "a rule speaks of a candidate's syntax; try `literal L, symbol(L) = {text}`"
            ));
        }
        if let Some(advised) = load::standard_home(&error, "predicate", text) {
            return advised;
        }
        if !has_arguments && text.starts_with(char::is_uppercase) {
            return error.note(format!(
                "introduce it first, as in `cube {text}`, `literal {text}` or `var {text}`"
            ));
        }
        let known = (self.visible.iter().map(|&local| self.name_of(local)))
            .chain(self.parameters.iter().map(|parameter| &*parameter.name))
            .chain(BUILTINS.iter().map(|word| word.name))
            .chain(self.helpers.all.iter().map(|helper| &*helper.name))
            .chain(names.sort_names())
            .chain(names.symbol_names());
        names.suggest(error, text, known)
    }
}
