//! Finds what a dotted name means, and hands its arguments to its parts.
//!
//! The name starts with a variable, a parameter, a symbol or an action, and each further part is a
//! method: `x.f.g(y)` becomes `g(f(x), y)`. A call is noted as an effect of the statement at hand,
//! and leaves only the temporary symbols that hold its results.

use super::checker::{Checker, Local, local_key, starts, unknown};
use crate::diagnostic::{Diagnostic, Span};
use crate::frontend::ivy::program::{ActionId, Call, OldValue, Statement};
use crate::frontend::ivy::scope::{Parameter, Scope};
use crate::frontend::ivy::syntax::{Kind, Name, Typed, Written, applied, is_operator, placed};
use crate::logic::check::{Checked, wrong_arity};
use crate::logic::{Expr, SortId, SymbolId};

/// A name as it was written, with its resolved arguments.
pub struct Application<'a> {
    pub name: &'a Name,
    span: &'a Span,
    /// Those that no part of the name has taken yet.
    arguments: Vec<Written>,
    /// How many of them the text does not show.
    implicit: usize,
    is_old: bool,
}

impl<'a> Application<'a> {
    pub fn new(name: &'a Name, arguments: Vec<Written>, span: &'a Span) -> Application<'a> {
        Application {
            name,
            span,
            arguments,
            implicit: 0,
            is_old: false,
        }
    }

    pub fn in_old_state(mut self) -> Application<'a> {
        self.is_old = true;
        self
    }

    /// Another text in the place of its name.
    fn renamed(&self, text: &str) -> Name {
        self.name.with_text(text)
    }

    fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error(message).at(self.span)
    }
}

/// Whether a resolved term is the result of a call, or an `old` value.
pub fn is_temporary(term: &Written) -> bool {
    matches!(&term.kind, Kind::Apply(name, _) if name.text.starts_with('\''))
}

impl Checker {
    pub fn apply_name(&mut self, application: Application, scope: &Scope) -> Checked<Vec<Written>> {
        let text = application.name.text.as_str();
        let (head, methods) = text.split_once('.').unwrap_or((text, ""));
        if let Some(binder) = self.binder_named(head) {
            let variable = Kind::Variable(Typed {
                name: application.renamed(head),
                sort: binder.sort.clone(),
            });
            return self.apply_methods(placed(variable, application.span), methods, application);
        }
        let local = local_key(head);
        if self.find(&local).is_some() {
            return self.apply(&local, methods, application);
        }
        let meaning = scope.meaning(text);
        if let Some(parameter) = meaning.base {
            let base = self.parameter(parameter, application.span)?;
            return self.apply_methods(base, &meaning.name, application);
        }
        // A module's argument can also be a literal or an operator.
        let full = self.unaliased(&meaning.name);
        if let Some(literal) = literal(&full, application.span) {
            return self.apply_methods(literal, "", application);
        }
        if is_operator(&full) {
            return self.apply_operator(&full, application);
        }
        self.apply_global(&full, &meaning.parameters, application)
    }

    fn binder_named(&self, name: &str) -> Option<&Typed> {
        let mut binders = self.context.bound.iter();
        binders.rfind(|binder| binder.name.text == name)
    }

    /// In an action, an object's parameter is one of the action's. Elsewhere it is a variable.
    fn parameter(&self, parameter: &Parameter, span: &Span) -> Checked<Written> {
        if self.find(&parameter.key).is_some() {
            return Ok(applied(&parameter.key, vec![], span));
        }
        Ok(placed(Kind::Variable(self.binder(parameter)?), span))
    }

    fn apply_operator(&mut self, sign: &str, application: Application) -> Checked<Vec<Written>> {
        let sign = application.renamed(sign);
        let given = application.arguments.len();
        let Ok(sides) = application.arguments.try_into() else {
            return Err(wrong_arity(application.name, 2, given));
        };
        let kind = self.operation(&sign, sides, application.span)?;
        Ok(vec![placed(kind, application.span)])
    }

    /// Applies the longest start of the `full` name that means something. It takes the parameters
    /// of the objects around it first.
    fn apply_global(
        &mut self,
        full: &str,
        outer: &[&Parameter],
        mut application: Application,
    ) -> Checked<Vec<Written>> {
        let key = if self.actions.contains_key(full) {
            Some(full)
        } else {
            starts(full).find(|start| self.find(start).is_some())
        };
        let key = key.ok_or_else(|| self.unknown_symbol(application.name))?;
        let signature = &self.program.signature;
        let is_value = self
            .find(key)
            .is_some_and(|symbol| signature.is_value(symbol));
        if !is_value {
            for (place, parameter) in outer.iter().enumerate() {
                let argument = self.parameter(parameter, application.span)?;
                application.arguments.insert(place, argument);
            }
            application.implicit = outer.len();
        }
        self.apply(key, full[key.len()..].trim_start_matches('.'), application)
    }

    fn unknown_symbol(&self, name: &Name) -> Diagnostic {
        if name.text.len() == 1 {
            let error = Diagnostic::error(format!("unknown symbol `{}`", name.text)).at(&name.span);
            return error.note("a variable begins with a capital letter");
        }
        let locals = self.context.locals.iter();
        let locals = locals.map(|local| &self.program.signature[local.symbol].name);
        let known = self.symbols.keys().chain(self.actions.keys()).chain(locals);
        unknown("symbol", name, known)
    }

    /// Applies the symbol or calls the action with this key, and then the `methods` in turn.
    fn apply(
        &mut self,
        key: &str,
        methods: &str,
        mut application: Application,
    ) -> Checked<Vec<Written>> {
        let span = application.span;
        let mut values = if let Some(symbol) = self.find(key) {
            let arity = self.program.signature[symbol].arguments.len();
            let arguments = take_arguments(&mut application, arity, methods)?;
            if application.is_old {
                vec![applied(&self.old_value(symbol, span)?, arguments, span)]
            } else {
                vec![placed(
                    Kind::Apply(application.renamed(key), arguments),
                    span,
                )]
            }
        } else if application.is_old {
            return Err(application.error("an action has no `old` value".into()));
        } else {
            let action = self.actions[key];
            let arity = self.program.actions[action].inputs.len();
            let arguments = take_arguments(&mut application, arity, methods)?;
            self.call(action, &arguments, span)?
        };
        if values.len() == 1 {
            application.implicit = 0;
            application.is_old = false;
            self.apply_methods(values.remove(0), methods, application)
        } else if methods.is_empty() {
            Ok(values)
        } else {
            Err(application.error("only a call with one result has methods".into()))
        }
    }

    /// `x.f(y)` is `f(x, y)`.
    pub fn apply_methods(
        &mut self,
        base: Written,
        methods: &str,
        mut application: Application,
    ) -> Checked<Vec<Written>> {
        if methods.is_empty() {
            return match application.arguments.len() {
                0 => Ok(vec![base]),
                given => Err(wrong_arity(application.name, 0, given)),
            };
        }
        let (method, rest) = methods.split_once('.').unwrap_or((methods, ""));
        let key = self.method(&base, method, &application)?;
        application.arguments.insert(0, base);
        application.implicit = 1;
        self.apply(&key, rest, application)
    }

    /// A method is in the object that is the type of its `base`, or that declares that type.
    fn method(&self, base: &Written, method: &str, application: &Application) -> Checked<String> {
        let Some(sort) = self.evident_sort(base) else {
            let message = format!("the type of what `.{method}` is applied to is not known here");
            return Err(application.error(message));
        };
        let sort = &self.program.signature[sort].name;
        let beside = match sort.rsplit_once('.') {
            Some((object, _)) => format!("{object}.{method}"),
            None => method.into(),
        };
        [format!("{sort}.{method}"), beside]
            .into_iter()
            .find(|key| self.symbols.contains_key(key) || self.actions.contains_key(key))
            .ok_or_else(|| application.error(format!("the type `{sort}` has no member `{method}`")))
    }

    /// That of a resolved term, if no inference is needed.
    pub fn evident_sort(&self, term: &Written) -> Option<SortId> {
        let first_of = |terms: &[Written]| terms.iter().find_map(|term| self.evident_sort(term));
        match &term.kind {
            Kind::Apply(name, _) => self.program.signature[self.find(&name.text)?].result(),
            Kind::Variable(Typed { name, sort }) => {
                let sort = match sort {
                    Some(sort) => sort,
                    None => self.binder_named(&name.text)?.sort.as_ref()?,
                };
                *self.types.get(&sort.text)?
            }
            Kind::Choice(parts) => first_of(&parts[1..]),
            Kind::Operation(_, sides) => first_of(&sides[..]),
            _ => None,
        }
    }

    /// The key of a local symbol that keeps this one's value from the start of the action.
    fn old_value(&mut self, original: SymbolId, span: &Span) -> Checked<String> {
        let effects = self.context.effects.as_mut();
        let Some(effects) = effects.filter(|effects| original.0 < effects.first_local) else {
            let message = "only the state and the parameters in an action have `old` values";
            return Err(Diagnostic::error(message).at(span));
        };
        let signature = &mut self.program.signature;
        let like = signature[original].clone();
        let copy = signature.add_symbol(&like.name, like.arguments, like.kind);
        effects.old_values.push(OldValue { copy, original });
        Ok(self.temporary(copy))
    }

    /// Brings a symbol into scope under a key that no text can name, and gives that key.
    fn temporary(&mut self, symbol: SymbolId) -> String {
        let key = format!("'{}", symbol.0);
        self.context.locals.push(Local {
            key: key.clone(),
            symbol,
        });
        key
    }

    /// Has the action called before the statement at hand, and gives its results.
    fn call(
        &mut self,
        action: ActionId,
        written: &[Written],
        span: &Span,
    ) -> Checked<Vec<Written>> {
        let callee = &self.program.actions[action];
        let mut arguments = vec![];
        for (argument, &input) in written.iter().zip(&callee.inputs) {
            arguments.push(self.argument(argument, input)?);
        }
        let mut results = vec![];
        for &output in &callee.outputs {
            let like = self.program.signature[output].clone();
            results.push(self.program.signature.add(like));
        }
        let Some(effects) = &mut self.context.effects else {
            return Err(Diagnostic::error("only a statement can call an action").at(span));
        };
        effects.calls.push(Statement::Call(Call {
            action,
            arguments,
            results: results.clone(),
            span: span.clone(),
        }));
        let value = |result| applied(&self.temporary(result), vec![], span);
        Ok(results.into_iter().map(value).collect())
    }

    fn argument(&self, argument: &Written, input: SymbolId) -> Checked<Expr> {
        let mut inference = self.inference();
        inference.close("a call is made once, so its arguments have no variables");
        let wanted = self.program.signature[input].result();
        let term = inference.expect(argument, wanted.into())?;
        self.finish(&inference, &term)
    }
}

fn literal(text: &str, span: &Span) -> Option<Written> {
    let kind = match text {
        "true" => Kind::Truth(true),
        "false" => Kind::Truth(false),
        _ if text.starts_with(|first: char| first.is_ascii_digit()) => Kind::Numeral(Name {
            text: text.into(),
            span: span.clone(),
        }),
        _ => return None,
    };
    Some(placed(kind, span))
}

/// The first `arity` arguments. Further ones are for the `methods`, if there are any.
fn take_arguments(
    application: &mut Application,
    arity: usize,
    methods: &str,
) -> Checked<Vec<Written>> {
    let given = application.arguments.len();
    if given < arity || given > arity && methods.is_empty() {
        let shown = |number: usize| number.saturating_sub(application.implicit);
        return Err(wrong_arity(application.name, shown(arity), shown(given)));
    }
    Ok(application.arguments.drain(..arity).collect())
}
