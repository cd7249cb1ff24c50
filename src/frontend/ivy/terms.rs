//! Resolves the names in a formula. Afterwards each is a full name with all its arguments, and no call, `old`, method
//! or annotation remains: in `object app(me:node)`, `seen(me.next) >= 0` becomes `0 < app.seen(me, y) | ...`, once
//! `y := node.next(me)` has been called.

use super::declarations::{Checker, unknown};
use super::model::{Call, Statement};
use super::modules::{Parameter, Scope};
use super::refusals::unsupported;
use super::syntax::{Kind, MEMBER, Name, OF_TYPE, OLD, Typed, Written, is_operator};
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::{Checked, wrong_arity};
use crate::logic::written::Infix;
use crate::logic::{SortId, Symbol, SymbolId};
use itertools::Itertools;

/// What a name is applied to, and where.
struct Use<'a> {
    name: &'a Name,
    span: &'a Span,
    /// Those that no part of the name has taken yet.
    arguments: Vec<Written>,
    /// How many of them the text does not show.
    implicit: usize,
    is_old: bool,
}

/// A call may have no result, or several.
pub type Values = Vec<Written>;

pub fn applied(text: &str, arguments: Vec<Written>, span: &Span) -> Written {
    Written {
        kind: Kind::Apply(
            Name {
                text: text.into(),
                span: span.clone(),
            },
            arguments,
        ),
        span: span.clone(),
    }
}

impl Checker {
    pub fn resolve(&mut self, written: &Written, scope: &Scope) -> Checked<Written> {
        let values = self.values(written, scope)?;
        let message = format!("expected one value, and this call has {}", values.len());
        values
            .into_iter()
            .exactly_one()
            .map_err(|_| Diagnostic::error(message).at(&written.span))
    }

    fn resolve_all(&mut self, parts: &[Written], scope: &Scope) -> Checked<Vec<Written>> {
        parts.iter().map(|part| self.resolve(part, scope)).collect()
    }

    pub fn values(&mut self, written: &Written, scope: &Scope) -> Checked<Values> {
        let span = &written.span;
        self.spend(1, span)?;
        let kind = match &written.kind {
            Kind::Variable(variable) => Kind::Variable(self.typed(variable, scope)?),
            Kind::Apply(name, parts) if name.text == OLD => {
                return self.application(&parts[0], scope, true);
            }
            Kind::Apply(name, parts) if name.text == OF_TYPE => {
                self.annotated(&parts[0], &parts[1], scope)?.kind
            }
            Kind::Apply(name, parts) if name.text == MEMBER => {
                let (base, (name, arguments)) =
                    (self.resolve(&parts[0], scope)?, application(&parts[1]));
                let arguments = self.resolve_all(arguments, scope)?;
                return self.members(
                    base,
                    &name.text,
                    Use {
                        name,
                        span,
                        arguments,
                        implicit: 0,
                        is_old: false,
                    },
                );
            }
            Kind::Apply(name, parts) if is_operator(&name.text) => {
                let sides = [
                    self.resolve(&parts[0], scope)?,
                    self.resolve(&parts[1], scope)?,
                ];
                self.operation(name, sides, span)?
            }
            Kind::Apply(..) => return self.application(written, scope, false),
            Kind::Quantified(quantifier, binders, body) => {
                let (binders, outer): (Vec<_>, _) = (
                    binders
                        .iter()
                        .map(|it| self.typed(it, scope))
                        .try_collect()?,
                    self.bound.len(),
                );
                self.bound.extend(binders.iter().cloned());
                let body = self.resolve(body, scope);
                self.bound.truncate(outer);
                Kind::Quantified(*quantifier, binders, Box::new(body?))
            }
            _ => written.with_children(self.resolve_all(written.children(), scope)?),
        };
        Ok(vec![Written {
            kind,
            span: span.clone(),
        }])
    }

    fn spend(&mut self, parts: usize, span: &Span) -> Checked<()> {
        self.size += parts;
        let error = || {
            format!(
                "the formulas have more than {} parts once they are written out",
                limits::EXPANDED_SIZE
            )
        };
        if self.size > limits::EXPANDED_SIZE {
            Err(Diagnostic::error(error()).at(span))
        } else {
            Ok(())
        }
    }

    /// With the full name of its type.
    pub fn typed(&self, Typed { name, sort }: &Typed, scope: &Scope) -> Checked<Typed> {
        let full = |sort: &Name| {
            self.sort(sort, scope).map(|_| Name {
                text: self.full_name(&sort.text, scope),
                span: sort.span.clone(),
            })
        };
        Ok(Typed {
            name: name.clone(),
            sort: sort.as_ref().map(full).transpose()?,
        })
    }

    /// The parameter as a variable.
    pub fn binder(
        &self,
        Parameter {
            written,
            key,
            scope,
        }: &Parameter,
    ) -> Checked<Typed> {
        self.written_sort(written, scope)?;
        Ok(Typed {
            name: Name {
                text: key.clone(),
                span: written.name.span.clone(),
            },
            ..self.typed(written, scope)?
        })
    }

    /// In an action, an object's parameter is one of the action's. Elsewhere it ranges over all elements.
    fn parameter(&self, parameter: &Parameter, span: &Span) -> Checked<Written> {
        match self.locals.iter().any(|(key, _)| *key == parameter.key) {
            true => Ok(applied(&parameter.key, vec![], span)),
            false => Ok(Written {
                kind: Kind::Variable(self.binder(parameter)?),
                span: span.clone(),
            }),
        }
    }

    fn operation(
        &mut self,
        operator: &Name,
        [left, right]: [Written; 2],
        span: &Span,
    ) -> Checked<Kind> {
        let Some(sign) = ["<", "<=", ">", ">="]
            .into_iter()
            .find(|sign| *sign == operator.text)
        else {
            self.refusal
                .get_or_insert(unsupported("arithmetic is", &operator.span));
            // It stands in for the operation only so that the sorts can be checked.
            return Ok(Kind::Choice(Box::new([
                Written {
                    kind: Kind::Truth(true),
                    span: span.clone(),
                },
                left,
                right,
            ])));
        };
        // Before 1.6 the four are unrelated.
        if self.program.version < 6 {
            return Ok(Kind::Compared(sign, Box::new([left, right])));
        }
        let [low, high] = if sign.starts_with('<') {
            [left, right]
        } else {
            [right, left]
        };
        let less = Kind::Compared("<", Box::new([low.clone(), high.clone()]));
        if !sign.ends_with('=') {
            return Ok(less);
        }
        self.spend(low.size() + high.size(), span)?;
        Ok(Kind::Or(vec![
            Written {
                kind: less,
                span: span.clone(),
            },
            low.join(Infix::Equal, high),
        ]))
    }

    fn annotated(&mut self, term: &Written, sort: &Written, scope: &Scope) -> Checked<Written> {
        let (name, term) = (application(sort).0, self.resolve(term, scope)?);
        match (self.sort(name, scope)?, &term.kind) {
            (Some(sort), Kind::Numeral(numeral)) => Ok(applied(
                &self.overloaded_name(&numeral.text, sort),
                vec![],
                &term.span,
            )),
            (sort, _) if self.sort_of(&term).is_none_or(|own| sort == Some(own)) => Ok(term),
            _ => Err(
                Diagnostic::error(format!("this is not an element of `{}`", name.text))
                    .at(&term.span),
            ),
        }
    }

    /// That of a resolved term, if no inference is needed.
    fn sort_of(&self, term: &Written) -> Option<SortId> {
        match &term.kind {
            Kind::Apply(name, _) => self.program.signature[self.find(&name.text)?].result(),
            Kind::Variable(Typed { name, sort }) => {
                let bound = || {
                    self.bound
                        .iter()
                        .rfind(|it| it.name.text == name.text)?
                        .sort
                        .as_ref()
                };
                *self.sorts.get(&sort.as_ref().or_else(bound)?.text)?
            }
            Kind::Choice(parts) => self.sort_of(&parts[1]).or_else(|| self.sort_of(&parts[2])),
            _ => None,
        }
    }

    fn application(&mut self, written: &Written, scope: &Scope, is_old: bool) -> Checked<Values> {
        let ((name, arguments), span) = (application(written), &written.span);
        let mut usage = Use {
            name,
            span,
            arguments: self.resolve_all(arguments, scope)?,
            implicit: 0,
            is_old,
        };
        let (head, rest) = name.text.split_once('.').unwrap_or((&name.text, ""));
        if let Some(variable) = self.bound.iter().rfind(|it| it.name.text == head) {
            let variable = Typed {
                name: Name {
                    text: head.into(),
                    span: name.span.clone(),
                },
                ..variable.clone()
            };
            return self.members(
                Written {
                    kind: Kind::Variable(variable),
                    span: span.clone(),
                },
                rest,
                usage,
            );
        }
        let local = format!("{head}'");
        if self.find(&local).is_some() {
            return self.starting_at(&local, rest, usage);
        }
        let meaning = scope.meaning(&name.text);
        if let Some(parameter) = meaning.base {
            return self.members(self.parameter(parameter, span)?, &meaning.name, usage);
        }
        let full = self.unaliased(&meaning.name);
        if let truth @ ("true" | "false") = full.as_str() {
            return self.members(
                Written {
                    kind: Kind::Truth(truth == "true"),
                    span: span.clone(),
                },
                "",
                usage,
            );
        } else if full.starts_with(|first: char| first.is_ascii_digit()) {
            let numeral = Kind::Numeral(Name {
                text: full,
                span: span.clone(),
            });
            return self.members(
                Written {
                    kind: numeral,
                    span: span.clone(),
                },
                "",
                usage,
            );
        }
        if is_operator(&full) {
            let given = usage.arguments.len();
            let sides = usage
                .arguments
                .try_into()
                .map_err(|_| wrong_arity(name, 2, given))?;
            let kind = self.operation(
                &Name {
                    text: full,
                    span: name.span.clone(),
                },
                sides,
                span,
            )?;
            return Ok(vec![Written {
                kind,
                span: span.clone(),
            }]);
        }
        // The longest start of the name that means something. Each further part is a method.
        let mut ends = full
            .match_indices('.')
            .map(|(end, _)| end)
            .chain([full.len()])
            .rev();
        let is_known = |end: &usize| {
            self.find(&full[..*end]).is_some()
                || *end == full.len() && self.actions.contains_key(&full)
        };
        let end = ends
            .find(is_known)
            .ok_or_else(|| self.unknown_symbol(name))?;
        if !self
            .find(&full[..end])
            .is_some_and(|symbol| self.program.signature.is_value(symbol))
        {
            let implicit: Vec<_> = meaning
                .parameters
                .iter()
                .map(|it| self.parameter(it, span))
                .try_collect()?;
            usage.implicit = implicit.len();
            usage.arguments.splice(0..0, implicit);
        }
        self.starting_at(&full[..end], full[end..].trim_start_matches('.'), usage)
    }

    fn unknown_symbol(&self, name: &Name) -> Diagnostic {
        if name.text.len() == 1 {
            let error = Diagnostic::error(format!("unknown symbol `{}`", name.text)).at(&name.span);
            return error.note("a variable begins with a capital letter");
        }
        let locals = self
            .locals
            .iter()
            .map(|(_, local)| &self.program.signature[*local].name);
        unknown(
            "symbol",
            name,
            self.symbols.keys().chain(self.actions.keys()).chain(locals),
        )
    }

    /// Applies a symbol or calls an action, and then the `methods` in turn.
    fn starting_at(&mut self, key: &str, methods: &str, mut usage: Use) -> Checked<Values> {
        let (symbol, action) = (self.find(key), self.actions.get(key).copied());
        let arity = match symbol {
            Some(symbol) => self.program.signature[symbol].arguments.len(),
            None => action.map_or(0, |action| self.program.actions[action].inputs.len()),
        };
        let given = usage.arguments.len();
        if given < arity || given > arity && methods.is_empty() {
            return Err(wrong_arity(
                usage.name,
                arity.saturating_sub(usage.implicit),
                given.saturating_sub(usage.implicit),
            ));
        }
        let arguments = usage.arguments.drain(..arity).collect();
        let values = match (symbol, action) {
            (Some(symbol), _) if usage.is_old => vec![applied(
                &self.old(symbol, usage.span)?,
                arguments,
                usage.span,
            )],
            (None, Some(action)) => self.call(action, &arguments, usage.span)?,
            _ => vec![Written {
                kind: Kind::Apply(
                    Name {
                        text: key.into(),
                        span: usage.name.span.clone(),
                    },
                    arguments,
                ),
                span: usage.span.clone(),
            }],
        };
        match <[Written; 1]>::try_from(values) {
            Ok([base]) => self.members(
                base,
                methods,
                Use {
                    implicit: 0,
                    is_old: false,
                    ..usage
                },
            ),
            Err(values) if methods.is_empty() => Ok(values),
            Err(_) => {
                Err(Diagnostic::error("only a call with one result has methods").at(usage.span))
            }
        }
    }

    /// `x.f(y)` is `f(x, y)`, for the `f` in the object that is the type of `x`, or that declares that type.
    fn members(&mut self, base: Written, methods: &str, mut usage: Use) -> Checked<Values> {
        if methods.is_empty() {
            let given = usage.arguments.len();
            return if given == 0 {
                Ok(vec![base])
            } else {
                Err(wrong_arity(usage.name, 0, given))
            };
        }
        let (method, rest) = methods.split_once('.').unwrap_or((methods, ""));
        let untyped = || {
            Diagnostic::error(format!(
                "the type of what `.{method}` is applied to is not known here"
            ))
            .at(usage.span)
        };
        let sort = &self.program.signature[self.sort_of(&base).ok_or_else(untyped)?].name;
        let keys = [
            format!("{sort}.{method}"),
            format!(
                "{}{method}",
                &sort[..sort.rfind('.').map_or(0, |dot| dot + 1)]
            ),
        ];
        let Some(key) = keys
            .iter()
            .find(|key| self.symbols.contains_key(*key) || self.actions.contains_key(*key))
        else {
            return Err(
                Diagnostic::error(format!("the type `{sort}` has no member `{method}`"))
                    .at(usage.span),
            );
        };
        usage.arguments.insert(0, base);
        self.starting_at(
            key,
            rest,
            Use {
                implicit: 1,
                ..usage
            },
        )
    }

    /// The key of a local symbol that keeps the value which this one had at the start of the action.
    fn old(&mut self, symbol: SymbolId, span: &Span) -> Checked<String> {
        let copy = Symbol {
            definition: None,
            ..self.program.signature[symbol].clone()
        };
        let error = || {
            Diagnostic::error("only the state and the parameters in an action have `old` values")
                .at(span)
        };
        let body = self
            .body
            .as_mut()
            .filter(|body| symbol.0 < body.first)
            .ok_or_else(error)?;
        let copy = self.program.signature.add(copy);
        body.olds.push((copy, symbol));
        Ok(self.temporary(copy))
    }

    fn temporary(&mut self, symbol: SymbolId) -> String {
        self.locals.push((format!("'{}", symbol.0), symbol));
        format!("'{}", symbol.0)
    }

    /// Has the action called before the statement at hand, and gives its results.
    fn call(&mut self, action: usize, arguments: &Values, span: &Span) -> Checked<Values> {
        let (signature, callee) = (&self.program.signature, &self.program.actions[action]);
        let argument = |(argument, input): (&Written, &SymbolId)| {
            let mut inference = self.inference();
            inference.close("a call is made once, so its arguments have no variables");
            let term = inference.expect(argument, signature[*input].result().into())?;
            self.finish(&inference, &term)
        };
        let arguments = arguments
            .iter()
            .zip(&callee.inputs)
            .map(argument)
            .try_collect()?;
        let outputs = callee
            .outputs
            .iter()
            .map(|&output| signature[output].clone())
            .collect_vec();
        let results = outputs
            .into_iter()
            .map(|output| self.program.signature.add(output))
            .collect_vec();
        let body = self
            .body
            .as_mut()
            .ok_or_else(|| Diagnostic::error("only a statement can call an action").at(span))?;
        body.calls.push(Statement::Call(Call {
            action,
            arguments,
            results: results.clone(),
            span: span.clone(),
        }));
        Ok(results
            .into_iter()
            .map(|result| applied(&self.temporary(result), vec![], span))
            .collect())
    }
}

/// The name and the arguments of what the grammar calls a path.
fn application(path: &Written) -> (&Name, &[Written]) {
    let Kind::Apply(name, arguments) = &path.kind else {
        unreachable!("the grammar requires a path")
    };
    (name, arguments)
}
