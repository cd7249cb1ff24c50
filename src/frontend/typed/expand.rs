//! Writes out definitions, arguments and primes, which turns a [`Term`] into a [`Node`].
//!
//! With `Grow(s) == s' = s + 1`, `Grow(x)` becomes `Next(x) = Variable(x) + 1`. An argument is read
//! anew at each use, so a definition may serve several types, and take an operator or an action.
//! Only what is reached is read.

use super::folds::Fold;
use super::spec::{Constant, Property};
use super::syntax::{At, Entry, Kind, PLACE, Prelude, SO_FAR, Scope, Term};
use super::tree::{Local, Name, Node, Op};
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::frontend::common::FormulaSize;
use std::sync::Arc;

type Expanded = Result<Node, Diagnostic>;

pub struct Expander {
    /// The names of the main module.
    main: Scope,
    prelude: Prelude,
    /// What the parameters of the instances in use stand for, the innermost last.
    parameters: Vec<(usize, Entry)>,
    /// For each constant, the tree that stands in its place, if any does.
    substitutes: Vec<Option<Node>>,
    locals: usize,
    depth: usize,
    size: FormulaSize,
}

impl Expander {
    pub fn new(main: &Scope, prelude: Prelude) -> Expander {
        Expander {
            main: main.clone(),
            prelude,
            parameters: vec![],
            substitutes: vec![],
            locals: 0,
            depth: 0,
            size: FormulaSize::default(),
        }
    }

    /// Expands what each constant is configured as. One that rests on other constants or on the
    /// state is no value but a definition: it has none here, and stands for the constant from now
    /// on.
    pub fn configure(
        &mut self,
        constants: &mut [Constant],
        terms: &[Option<(Term, Scope)>],
    ) -> Result<(), Diagnostic> {
        for (constant, term) in constants.iter_mut().zip(terms) {
            let expanded = term.as_ref().map(|(term, scope)| self.expand(term, scope));
            constant.configured = expanded.transpose()?;
        }
        let is_definition =
            |node: &mut Node| node.constants().chain(node.variables()).next().is_some();
        let values = constants
            .iter_mut()
            .map(|constant| &mut constant.configured);
        self.substitutes = values.map(|value| value.take_if(is_definition)).collect();
        Ok(())
    }

    /// The definitions of these names, each with the place where it is named, if that is in a file.
    pub fn properties<'n>(
        &mut self,
        names: impl Iterator<Item = (&'n str, Option<&'n Span>)>,
        role: &str,
    ) -> Result<Vec<Property>, Diagnostic> {
        let property = |(name, span): (&str, _)| {
            Ok(Property {
                name: name.into(),
                formula: self.named(name, role, span)?,
            })
        };
        names.map(property).collect()
    }

    /// The definition of this name in the main module, which the user has named as a `role`.
    pub fn named(&mut self, name: &str, role: &str, span: Option<&Span>) -> Expanded {
        let main = self.main.clone();
        let place = match main.get(name) {
            Some(Entry::Definition(definition, _)) => Some(&definition.body.span),
            Some(Entry::Override(other)) if **other != *name && self.depth < limits::NESTING => {
                self.depth += 1;
                let node = self.named(other, role, span);
                self.depth -= 1;
                return node;
            }
            Some(_) => span,
            None => None,
        };
        if let Some(place) = place {
            return self.call(&name.into(), &main, vec![], place);
        }
        let mut error = Diagnostic::error(format!("the {role} `{name}` is not defined"));
        if let Some(span) = span {
            error = error.at(span);
        }
        Err(error.suggest(name, main.entries().map(|(name, _)| &**name)))
    }

    pub fn expand(&mut self, term: &Term, scope: &Scope) -> Expanded {
        self.nested(&term.span, |expander| expander.expand_kind(term, scope))
    }

    fn nested(&mut self, span: &Span, work: impl FnOnce(&mut Self) -> Expanded) -> Expanded {
        self.size.add(1, span)?;
        if self.depth >= limits::EXPANDED_NESTING {
            let most = limits::EXPANDED_NESTING;
            let message =
                format!("this is nested more than {most} levels deep once it is written out");
            return Err(Diagnostic::error(message).at(span));
        }
        self.depth += 1;
        let node = work(self);
        self.depth -= 1;
        node
    }

    fn expand_kind(&mut self, term: &Term, scope: &Scope) -> Expanded {
        let span = &term.span;
        match &*term.kind {
            Kind::Use(name, arguments) => {
                let close = |argument: &Term| Entry::Argument(argument.clone(), scope.clone());
                self.call(name, scope, arguments.iter().map(close).collect(), span)
            }
            Kind::Op(op, operands) => {
                let operands = operands.iter().map(|operand| self.expand(operand, scope));
                let operands = operands.collect::<Result<_, _>>()?;
                Ok(Node::new(op.clone(), operands, span))
            }
            Kind::Bind(binder, name, [set, body]) => {
                let (local, inner) = self.local(name, scope);
                let operands = vec![self.expand(set, scope)?, self.expand(body, &inner)?];
                Ok(Node::new(Op::Bind(*binder, local), operands, span))
            }
            Kind::Except {
                old,
                is_strict,
                operands: [table, key, value],
            } => {
                let (old, inner) = self.local(old, scope);
                let table = self.expand(table, scope)?;
                let operands = vec![table, self.expand(key, scope)?, self.expand(value, &inner)?];
                let is_strict = *is_strict;
                Ok(Node::new(Op::Except { old, is_strict }, operands, span))
            }
            Kind::Fold { is_list, operands } => self.fold(*is_list, operands, scope, span),
            Kind::Lambda(..) => Ok(unsupported("an operator cannot stand for a value", span)),
            Kind::Let(definitions, body) => {
                let mut inner = scope.clone();
                for definition in definitions {
                    inner = inner.defining(definition);
                }
                self.expand(body, &inner)
            }
            Kind::Prime(inner) => Ok(self.expand(inner, scope)?.primed()),
            Kind::Unchanged(inner) => Ok(unchanged(&self.expand(inner, scope)?, span)),
        }
    }

    fn fold(
        &mut self,
        is_list: bool,
        [places, start, step]: &[Term; 3],
        scope: &Scope,
        span: &Span,
    ) -> Expanded {
        let (so_far, inner) = self.local(&SO_FAR.into(), scope);
        let (place, inner) = self.local(&PLACE.into(), &inner);
        let fold = Fold {
            span,
            start: self.expand(start, scope)?,
            places: self.expand(places, scope)?,
            is_list,
            step: self.expand(step, &inner)?,
            so_far,
            place,
            rival: self.local(&PLACE.into(), scope).0,
        };
        let meaning = fold.meaning();
        self.size.add(meaning.parts().count(), span)?;
        Ok(meaning)
    }

    fn local(&mut self, name: &Name, scope: &Scope) -> (Local, Scope) {
        self.locals += 1;
        let local = Local {
            number: self.locals,
            name: name.clone(),
        };
        (local, scope.with(name, Entry::Local(self.locals)))
    }

    fn call(&mut self, name: &Name, scope: &Scope, arguments: Vec<Entry>, span: &Span) -> Expanded {
        match scope.get(name) {
            Some(entry) => self.enter(name, entry, arguments, span),
            None => self.builtin(name, scope, arguments, span),
        }
    }

    fn enter(
        &mut self,
        name: &Name,
        entry: &Entry,
        mut arguments: Vec<Entry>,
        span: &Span,
    ) -> Expanded {
        let leaf = match entry {
            Entry::Refused(reason) => return Ok(unsupported(reason, span)),
            Entry::Within(numbers, inner) => {
                if arguments.len() < numbers.len() {
                    let message = format!("`{name}` needs the arguments of its instance");
                    return Err(Diagnostic::error(message).at(span));
                }
                let outer = self.parameters.len();
                let given = arguments.drain(..numbers.len());
                self.parameters.extend(numbers.clone().zip(given));
                let node = self.enter(name, inner, arguments, span);
                self.parameters.truncate(outer);
                return node;
            }
            Entry::Parameter(number) => {
                let Some(place) = self.parameters.iter().rposition(|(own, _)| own == number) else {
                    return Ok(unsupported("this instance has no argument here", span));
                };
                // The argument may be in terms of an outer use of the same instance.
                let (number, given) = self.parameters.remove(place);
                let node = self.enter(name, &given, arguments, span);
                self.parameters.insert(place, (number, given));
                return node;
            }
            Entry::Definition(definition, home) => {
                if let Kind::Op(Op::Unsupported(reason), _) = &*definition.body.kind
                    && definition.parameters.len() != arguments.len()
                {
                    return Ok(unsupported(reason, span));
                }
                let inner = bound(name, &definition.parameters, arguments, home, span)?;
                let body = self.expand(&definition.body, &inner)?;
                return Ok(Node::new(Op::Call(name.clone()), vec![body], span));
            }
            Entry::Argument(term, home) => return self.apply(term, home, arguments, span),
            Entry::Override(other) => {
                let main = self.main.clone();
                return self.nested(span, |expander| {
                    expander.call(other, &main, arguments, span)
                });
            }
            &Entry::Constant(constant) => return self.constant(constant, span),
            &Entry::Variable(variable) => Op::Variable(variable),
            &Entry::Local(number) => Op::Local(number),
        };
        bound(name, &[], arguments, &self.main, span)?;
        Ok(Node::new(leaf, vec![], span))
    }

    fn constant(&mut self, constant: usize, span: &Span) -> Expanded {
        match self.substitutes.get(constant).cloned().flatten() {
            Some(substitute) => self.substituted(substitute),
            None => Ok(Node::new(Op::Constant(constant), vec![], span)),
        }
    }

    /// A substitute was expanded before it was known which of its constants have substitutes.
    fn substituted(&mut self, mut node: Node) -> Expanded {
        self.nested(&node.span.clone(), |expander| {
            if let Op::Constant(constant) = node.op {
                return expander.constant(constant, &node.span);
            }
            let operands = std::mem::take(&mut node.operands).into_iter();
            let operands = operands.map(|operand| expander.substituted(operand));
            node.operands = operands.collect::<Result<_, _>>()?;
            Ok(node)
        })
    }

    /// Uses what was passed for a parameter, which may be an operator.
    fn apply(&mut self, term: &Term, home: &Scope, arguments: Vec<Entry>, span: &Span) -> Expanded {
        match &*term.kind {
            _ if arguments.is_empty() => self.expand(term, home),
            Kind::Lambda(parameters, body) => {
                let inner = bound("this operator", parameters, arguments, home, span)?;
                self.expand(body, &inner)
            }
            Kind::Use(name, none) if none.is_empty() => {
                self.nested(span, |expander| expander.call(name, home, arguments, span))
            }
            _ => {
                let error = Diagnostic::error("this is no operator").at(&term.span);
                Err(error.label(span, "it is given arguments here"))
            }
        }
    }

    fn builtin(
        &mut self,
        name: &str,
        scope: &Scope,
        arguments: Vec<Entry>,
        span: &Span,
    ) -> Expanded {
        if let Some(Entry::Definition(definition, home)) = self.prelude.library.clone().get(name) {
            let inner = bound(name, &definition.parameters, arguments, home, span)?;
            let mut node = self.expand(&definition.body, &inner)?;
            // What goes wrong in the library is shown where the user calls it.
            node.rewrite(&mut |part| {
                if Arc::ptr_eq(&part.span.source, &definition.body.span.source) {
                    part.span = span.clone();
                }
            });
            return Ok(node);
        }
        let mut inner = Scope::default();
        let mut operands = vec![];
        for (place, argument) in arguments.into_iter().enumerate() {
            let parameter: Name = format!("#{place}").into();
            operands.push(At(span).name(&parameter));
            inner = inner.with(&parameter, argument);
        }
        if let Some(meaning) = (self.prelude.builtins)(name, &operands, At(span)) {
            return self.expand(&meaning, &inner);
        }
        let qualifier = name.split('!').next().and_then(|first| scope.get(first));
        let reason = match qualifier {
            Some(Entry::Refused(reason)) => reason.to_string(),
            _ => format!("`{name}` is not defined, or is a library operator that is not supported"),
        };
        Ok(unsupported(&reason, span))
    }
}

fn unsupported(reason: &str, span: &Span) -> Node {
    Node::new(Op::Unsupported(reason.into()), vec![], span)
}

/// `home` with the parameters of the operator `name` bound to these arguments.
fn bound(
    name: &str,
    parameters: &[Name],
    arguments: Vec<Entry>,
    home: &Scope,
    span: &Span,
) -> Result<Scope, Diagnostic> {
    if parameters.len() != arguments.len() {
        let wanted = crate::diagnostic::wording::count(parameters.len(), "argument");
        let message = format!("`{name}` takes {wanted}, and has {}", arguments.len());
        return Err(Diagnostic::error(message).at(span));
    }
    let mut inner = home.clone();
    for (parameter, argument) in parameters.iter().zip(arguments) {
        inner = inner.with(parameter, argument);
    }
    Ok(inner)
}

/// A tuple is taken apart, so that each variable in it is assigned.
fn unchanged(node: &Node, span: &Span) -> Node {
    let bare = node.bare();
    if bare.op != Op::Tuple {
        return Node::new(Op::Equal, vec![bare.clone().primed(), bare.clone()], span);
    }
    let parts = bare.operands.iter().map(|part| unchanged(part, span));
    Node::new(Op::And, parts.collect(), span)
}
