//! Type checking of the conditions of rules and predicates.

use super::mention::Meaning;
use super::rule::{Argument, Condition, Expression, Given, Local, Parameter, Query};
use super::signature::Declared;
use super::vocabulary::{self, BUILTINS, Builtin, Type};
use crate::compiler::syntax::ast::{self, ConditionKind, Name, Quantity, Subject, ValueKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::wrong_arity;
use crate::logic::written::Kind;
use itertools::Itertools;

/// A helper predicate as its callers see it.
pub struct Callable {
    pub name: String,
    pub standard: bool,
    pub parameters: Vec<Type>,
}

/// A use of a helper predicate.
pub struct Call {
    pub callee: usize,
    pub span: Span,
    /// Whether it stands under `not`, `no`, `every` or `count`.
    pub negative: bool,
}

pub struct Checker<'a> {
    /// `None` in the standard library, which must mean the same whatever the user declares.
    pub names: Option<Declared<'a>>,
    pub predicates: &'a [Callable],
    pub parameters: &'a [Parameter],
    pub errors: &'a mut Vec<Diagnostic>,
    pub calls: Vec<Call>,
    locals: Vec<(String, Type)>,
    visible: Vec<Local>,
    positions: Vec<(Span, usize)>,
    negative: bool,
}

impl<'a> Checker<'a> {
    pub fn new(
        names: Option<Declared<'a>>,
        predicates: &'a [Callable],
        parameters: &'a [Parameter],
        errors: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Checker {
            names,
            predicates,
            parameters,
            errors,
            calls: vec![],
            locals: vec![],
            visible: vec![],
            positions: vec![],
            negative: false,
        }
    }

    pub fn query(&mut self, conditions: &[ast::Condition]) -> Option<Query> {
        let (outer, spans) = (
            self.locals.len(),
            conditions.iter().map(|it| it.span.clone()).collect(),
        );
        let conditions = self.scoped(false, |checker| checker.conditions(conditions));
        let locals = self.locals.clone();
        self.locals.truncate(outer);
        Some(Query {
            locals,
            positions: std::mem::take(&mut self.positions),
            conditions: conditions?,
            spans,
        })
    }

    pub fn declare(&mut self, name: &Name, kind: Type) -> Local {
        if self.local(name).is_some()
            || self
                .parameters
                .iter()
                .any(|parameter| parameter.name == name.text)
        {
            self.errors.push(
                Diagnostic::error(format!("the name `{}` is in use here", name.text))
                    .at(&name.span),
            );
        }
        self.note(name, Meaning::NewLocal(self.locals.len(), kind));
        self.locals.push((name.text.clone(), kind));
        self.visible.push(Local(self.locals.len() - 1));
        Local(self.locals.len() - 1)
    }

    /// Starts afresh with the variables of a `given` line.
    pub fn given(&mut self, everywhere: bool, subject: &Subject) -> Option<Given> {
        self.locals.clear();
        self.visible.clear();
        match subject {
            Subject::Any(name) => Some(Given {
                everywhere,
                formula: self.declare(name, Type::Known),
                pattern: None,
            }),
            Subject::Pattern(pattern) => {
                self.locals.push(("Known".into(), Type::Known));
                let cubes = operands(pattern, false).iter().map(|cube| {
                    operands(cube, true)
                        .iter()
                        .map(|literal| self.pattern_literal(literal, true))
                        .collect()
                });
                Some(Given {
                    everywhere,
                    formula: Local(0),
                    pattern: Some(cubes.collect::<Option<_>>()?),
                })
            }
        }
    }

    fn pattern_literal(&mut self, literal: &ast::Written, positive: bool) -> Option<(Local, bool)> {
        match &literal.kind {
            Kind::Not(inner) => self.pattern_literal(inner, !positive),
            Kind::Apply(name, arguments) if arguments.is_empty() => Some((
                self.local(name)
                    .unwrap_or_else(|| self.declare(name, Type::Literal)),
                positive,
            )),
            _ => {
                let error =
                    Diagnostic::error("a pattern is a DNF of names that stand for literals")
                        .at(&literal.span);
                self.fail(
                    error.note("write one such as `~A | (B & C)`, or `formula F` for any formula"),
                )
            }
        }
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    fn note(&self, name: &Name, meaning: Meaning) {
        if let Some(names) = self.names {
            names.mentions.note(name, meaning);
        }
    }

    fn local(&self, name: &Name) -> Option<Local> {
        let local = self
            .visible
            .iter()
            .copied()
            .rfind(|local| self.locals[local.0].0 == name.text)?;
        self.note(name, Meaning::Local(local.0));
        Some(local)
    }

    fn scoped<T>(&mut self, negative: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.visible.len(), self.negative);
        self.negative |= negative;
        let checked = check(self);
        self.visible.truncate(outer.0);
        self.negative = outer.1;
        checked
    }

    fn conditions(&mut self, conditions: &[ast::Condition]) -> Option<Vec<Condition>> {
        conditions
            .iter()
            .map(|condition| self.condition(condition))
            .collect_vec()
            .into_iter()
            .collect()
    }

    fn condition(&mut self, condition: &ast::Condition) -> Option<Condition> {
        Some(match &condition.kind {
            ConditionKind::Binder(word, name, source) => {
                self.binder(Type::named(&word.text)?, name, source, &condition.span)?
            }
            ConditionKind::Holds(value) => self.holds(value)?,
            ConditionKind::In(member, whole) => {
                let sides = [self.value(member), self.value(whole)];
                self.membership(sides.into_iter().collect::<Option<_>>()?, &condition.span)?
            }
            ConditionKind::Compare(left, comparison, right) => {
                let sides = (self.value(left), self.value(right));
                let ((left_value, kind), (right_value, other)) = sides.0.zip(sides.1)?;
                if kind != other || kind == Type::Sorts {
                    let error = Diagnostic::error("these cannot be compared")
                        .label(&left.span, kind.to_string());
                    return self.fail(error.label(&right.span, other.to_string()));
                }
                if kind == Type::Symbol
                    && !matches!(
                        comparison,
                        ast::Comparison::Equal | ast::Comparison::Different
                    )
                {
                    self.note(&condition.span.clone().into(), Meaning::Ordering);
                }
                Condition::Compare(kind, left_value, *comparison, right_value)
            }
            ConditionKind::Not(inner) => Condition::Not(Box::new(
                self.scoped(true, |checker| checker.condition(inner))?,
            )),
            ConditionKind::All(parts) => {
                Condition::All(self.scoped(false, |checker| checker.conditions(parts))?)
            }
            ConditionKind::Any(options) => {
                let options = options
                    .iter()
                    .map(|option| self.scoped(false, |checker| checker.condition(option)));
                Condition::Any(options.collect_vec().into_iter().collect::<Option<_>>()?)
            }
            ConditionKind::Quantified(quantity, range, body) => {
                let negative = !matches!(quantity, Quantity::Some);
                let (range, body) = self.scoped(negative, |checker| {
                    (checker.conditions(range), checker.condition(body))
                });
                let (mut range, body) = range.zip(body)?;
                // `every R: B` is `no R: not B`.
                range.push(if matches!(quantity, Quantity::Every) {
                    Condition::Not(Box::new(body))
                } else {
                    body
                });
                if negative {
                    Condition::Not(Box::new(Condition::All(range)))
                } else {
                    Condition::All(range)
                }
            }
        })
    }

    fn binder(
        &mut self,
        kind: Type,
        name: &Name,
        source: &Option<ast::Value>,
        span: &Span,
    ) -> Option<Condition> {
        let Some(source) = source else {
            return Some(Condition::Present(self.declare(name, kind)));
        };
        let source = self.value(source);
        if source.as_ref().is_some_and(|(source, _)| source.counts()) {
            self.declare(name, kind);
            return self.fail(
                Diagnostic::error("a variable cannot be taken from something that counts").at(span),
            );
        }
        let kind = if kind == Type::Cube && matches!(source, Some((_, Type::Known))) {
            Type::KnownCube
        } else {
            kind
        };
        let member = Expression::Local(self.declare(name, kind));
        self.membership(vec![(member, kind), source?], span)
    }

    fn membership(&mut self, sides: Vec<(Expression, Type)>, span: &Span) -> Option<Condition> {
        let (values, kinds): (Vec<_>, Vec<_>) = sides.into_iter().unzip();
        if let Some(builtin) =
            vocabulary::builtins(vocabulary::IN).find(|builtin| builtin.arguments == kinds)
        {
            return Some(Condition::Builtin(builtin, values));
        }
        let error = Diagnostic::error(format!("{} cannot be in {}", kinds[0], kinds[1])).at(span);
        let homes =
            vocabulary::builtins(vocabulary::IN).filter(|builtin| builtin.arguments[0] == kinds[0]);
        self.fail(
            match homes.map(|builtin| builtin.arguments[1]).join(" or ") {
                homes if homes.is_empty() => error,
                homes => error.note(format!("it can be in {homes}")),
            },
        )
    }

    fn holds(&mut self, value: &ast::Value) -> Option<Condition> {
        if let ValueKind::Call(name, arguments) = &value.kind {
            if let Some(callee) = self.predicate(&name.text) {
                self.note(
                    name,
                    Meaning::Predicate {
                        standard: self.predicates[callee].standard,
                    },
                );
                self.calls.push(Call {
                    callee,
                    span: name.span.clone(),
                    negative: self.negative,
                });
                let (values, kinds) = self.arguments(arguments)?;
                self.agree(name, &self.predicates[callee].parameters, arguments, &kinds)?;
                return Some(Condition::Predicate(callee, values));
            }
            if vocabulary::builtins(&name.text).any(|builtin| builtin.result.is_none()) {
                let (builtin, values) = self.builtin(name, arguments)?;
                return Some(Condition::Builtin(builtin, values));
            }
        }
        let (_, kind) = self.value(value)?;
        self.fail(Diagnostic::error("expected a condition").label(
            &value.span,
            format!("this is {kind}; compare it with something"),
        ))
    }

    /// The user's predicates hide those of the standard library, but not from the library itself.
    fn predicate(&self, name: &str) -> Option<usize> {
        let named = |standard| {
            self.predicates
                .iter()
                .position(|known| known.name == name && known.standard == standard)
        };
        self.names
            .and_then(|_| named(false))
            .or_else(|| named(true))
    }

    fn value(&mut self, value: &ast::Value) -> Option<(Expression, Type)> {
        Some(match &value.kind {
            ValueKind::Number(number) => (
                Expression::Constant(Argument::Number(*number)),
                Type::Number,
            ),
            ValueKind::Call(name, arguments) => self.call(name, arguments)?,
            ValueKind::Complement(inner) => {
                let complement = vocabulary::builtins(vocabulary::COMPLEMENT).next()?;
                (
                    Expression::Builtin(complement, vec![self.typed(inner, Type::Literal)?]),
                    Type::Literal,
                )
            }
            ValueKind::Sum(summands) => {
                let summands = summands
                    .iter()
                    .map(|(added, summand)| Some((*added, self.typed(summand, Type::Number)?)));
                (
                    Expression::Sum(summands.collect_vec().into_iter().collect::<Option<_>>()?),
                    Type::Number,
                )
            }
            ValueKind::Count(counted, further) => self.scoped(true, |checker| {
                let outer = checker.visible.len();
                let range = checker.conditions(counted);
                let variables = checker.visible[outer..].to_vec();
                let (range, further) = range.zip(checker.conditions(further))?;
                if variables.is_empty() {
                    let error =
                        Diagnostic::error("`count` needs something to count").at(&value.span);
                    return checker.fail(
                        error.note("write `count(literal L in C: positive(L))`, for example"),
                    );
                }
                Some((
                    Expression::Count(variables, range.into_iter().chain(further).collect()),
                    Type::Number,
                ))
            })?,
        })
    }

    fn typed(&mut self, value: &ast::Value, wanted: Type) -> Option<Expression> {
        let (checked, kind) = self.value(value)?;
        if kind == wanted {
            Some(checked)
        } else {
            self.fail(mismatch(&value.span, wanted, kind))
        }
    }

    fn call(&mut self, name: &Name, arguments: &[ast::Value]) -> Option<(Expression, Type)> {
        if arguments.is_empty()
            && let Some(value) = self.named_value(name)
        {
            return Some(value);
        }
        if vocabulary::builtins(&name.text).any(|builtin| builtin.result.is_some()) {
            let (builtin, values) = self.builtin(name, arguments)?;
            return Some((Expression::Builtin(builtin, values), builtin.result?));
        }
        if self.predicate(&name.text).is_some() || vocabulary::builtins(&name.text).next().is_some()
        {
            return self.fail(
                Diagnostic::error(format!("`{}` is a condition, not a value", name.text))
                    .at(&name.span),
            );
        }
        let error = self.unknown(name, !arguments.is_empty());
        self.fail(error)
    }

    fn named_value(&self, name: &Name) -> Option<(Expression, Type)> {
        if let Some(local) = self.local(name) {
            return Some((Expression::Local(local), self.locals[local.0].1));
        }
        if let Some(place) = self
            .parameters
            .iter()
            .position(|parameter| parameter.name == name.text)
        {
            self.note(name, Meaning::Parameter);
            return Some((Expression::Parameter(place), self.parameters[place].kind));
        }
        let signature = self.names?.signature;
        let Name { text, .. } = name;
        let kind = signature
            .sort(text)
            .map(|_| Type::Sort)
            .or(signature.symbol(text).map(|_| Type::Symbol))?;
        self.note(name, Meaning::Signature);
        Some((Expression::Constant(Argument::Name(text.clone())), kind))
    }

    fn unknown(&self, name: &Name, applied: bool) -> Diagnostic {
        let error = Diagnostic::error(format!("`{}` is not known here", name.text)).at(&name.span);
        if applied
            && self
                .names
                .is_some_and(|names| names.signature.symbol(&name.text).is_some())
        {
            return error.note(format!(
                "a rule speaks of a candidate's syntax; try `literal L, symbol(L) = {}`",
                name.text
            ));
        }
        if let Some(advised) = super::load::standard_home(&error, "predicate", &name.text) {
            return advised;
        }
        if !applied && name.text.starts_with(char::is_uppercase) {
            return error.note(format!(
                "introduce it first, as in `cube {0}`, `literal {0}` or `var {0}`",
                name.text
            ));
        }
        let own = self
            .visible
            .iter()
            .map(|local| self.locals[local.0].0.as_str());
        let own = own.chain(
            self.parameters
                .iter()
                .map(|parameter| parameter.name.as_str()),
        );
        let words = BUILTINS
            .iter()
            .map(|builtin| builtin.name)
            .chain(self.predicates.iter().map(|known| known.name.as_str()));
        let declared = self
            .names
            .into_iter()
            .flat_map(|names| names.sort_names().chain(names.symbol_names()));
        error.suggest(&name.text, own.chain(words).chain(declared))
    }

    fn arguments(&mut self, arguments: &[ast::Value]) -> Option<(Vec<Expression>, Vec<Type>)> {
        arguments
            .iter()
            .map(|argument| self.value(argument))
            .collect_vec()
            .into_iter()
            .collect()
    }

    fn builtin(
        &mut self,
        name: &Name,
        arguments: &[ast::Value],
    ) -> Option<(&'static Builtin, Vec<Expression>)> {
        self.note(name, Meaning::Builtin);
        let (values, kinds) = self.arguments(arguments)?;
        let builtin =
            vocabulary::builtins(&name.text).min_by_key(|builtin| builtin.arguments != kinds)?;
        self.agree(name, builtin.arguments, arguments, &kinds)?;
        if let (
            "argument",
            [
                _,
                ast::Value {
                    span,
                    kind: ValueKind::Number(position),
                },
            ],
        ) = (builtin.name, arguments)
        {
            self.positions.push((span.clone(), *position));
        }
        Some((builtin, values))
    }

    fn agree(
        &mut self,
        name: &Name,
        wanted: &[Type],
        arguments: &[ast::Value],
        kinds: &[Type],
    ) -> Option<()> {
        if wanted.len() != kinds.len() {
            return self.fail(wrong_arity(name, wanted.len(), kinds.len()));
        }
        let wrong =
            itertools::izip!(arguments, wanted, kinds).filter(|(_, wanted, kind)| wanted != kind);
        self.errors
            .extend(wrong.map(|(argument, wanted, kind)| mismatch(&argument.span, *wanted, *kind)));
        (wanted == kinds).then_some(())
    }
}

pub fn mismatch(span: &Span, wanted: Type, found: Type) -> Diagnostic {
    Diagnostic::error(format!("expected {wanted}")).label(span, format!("this is {found}"))
}

/// The operands of a conjunction or a disjunction; any other formula is its own only operand.
fn operands(formula: &ast::Written, conjunction: bool) -> &[ast::Written] {
    match (&formula.kind, conjunction) {
        (Kind::And(parts), true) | (Kind::Or(parts), false) => parts,
        _ => std::slice::from_ref(formula),
    }
}
