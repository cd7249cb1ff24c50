//! Checks the types of the conditions of a rule or a predicate.
//!
//! No name, no `in` and no quantifier remains. Each word is the entry of `BUILTINS` that fits its
//! arguments, and
//!
//! | Written | Checked |
//! |---|---|
//! | `literal L in C` | `in(L, C)` |
//! | `some R: B` | `(R, B)` |
//! | `no R: B` | `not (R, B)` |
//! | `every R: B` | `not (R, not B)` |

use super::locals::{Scope, Value};
use super::mention::Meaning;
use super::names::check_all;
use crate::compiler::spec::rule::{Argument, Condition, Expression, Query};
use crate::compiler::spec::vocabulary::{self, Builtin, Type, builtins};
use crate::compiler::syntax::ast::{self, Comparison, ConditionKind, Name, Quantity, ValueKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::wrong_arity;
use itertools::{Itertools, izip};

/// A use of a helper predicate.
pub struct Call {
    pub callee: usize,
    pub span: Span,
    /// Whether it stands under `not`, `no`, `every` or `count`.
    pub is_negative: bool,
}

/// The query, unless it has an error, and the calls that it makes in either case.
pub fn check(
    conditions: &[ast::Condition],
    scope: &Scope,
    errors: &mut Vec<Diagnostic>,
) -> (Option<Query>, Vec<Call>) {
    let mut checker = Checker {
        scope: scope.clone(),
        errors,
        calls: vec![],
        positions: vec![],
        is_negative: false,
    };
    let query = checker.conditions(conditions).map(|checked| Query {
        locals: checker.scope.locals,
        conditions: checked,
        spans: conditions.iter().map(|own| own.span.clone()).collect(),
        positions: checker.positions,
    });
    (query, checker.calls)
}

pub fn mismatch(span: &Span, wanted: Type, found: Type) -> Diagnostic {
    Diagnostic::error(format!("expected {wanted}")).label(span, format!("this is {found}"))
}

/// Each method gives `None` after it has reported an error.
struct Checker<'a> {
    scope: Scope<'a>,
    errors: &'a mut Vec<Diagnostic>,
    calls: Vec<Call>,
    /// See `Query::positions`.
    positions: Vec<(Span, usize)>,
    is_negative: bool,
}

impl Checker<'_> {
    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    /// The variables that `check` introduces are not seen afterwards.
    fn nested<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let visible = self.scope.visible.len();
        let checked = check(self);
        self.scope.visible.truncate(visible);
        checked
    }

    /// The same, and the calls that it meets are negative.
    fn negated<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let was_negative = std::mem::replace(&mut self.is_negative, true);
        let checked = self.nested(check);
        self.is_negative = was_negative;
        checked
    }

    fn conditions(&mut self, conditions: &[ast::Condition]) -> Option<Vec<Condition>> {
        check_all(conditions.iter().map(|own| self.condition(own)))
    }

    fn condition(&mut self, condition: &ast::Condition) -> Option<Condition> {
        let span = &condition.span;
        match &condition.kind {
            ConditionKind::Binder {
                type_word,
                variable,
                source,
            } => self.binder(
                Type::named(&type_word.text)?,
                variable,
                source.as_ref(),
                span,
            ),
            ConditionKind::Holds(value) => self.holds(value),
            ConditionKind::In(member, whole) => {
                let member = self.value(member);
                let whole = self.value(whole);
                self.membership(member?, whole?, span)
            }
            ConditionKind::Compare(left, comparison, right) => {
                self.compare([left, right], *comparison, span)
            }
            ConditionKind::Not(inner) => self.negated(|this| this.condition(inner)).map(not),
            ConditionKind::All(parts) => self
                .nested(|this| this.conditions(parts))
                .map(Condition::All),
            ConditionKind::Any(options) => {
                let check = |option| self.nested(|this| this.condition(option));
                check_all(options.iter().map(check)).map(Condition::Any)
            }
            ConditionKind::Quantified {
                quantity,
                range,
                body,
            } => self.quantified(*quantity, range, body),
        }
    }

    fn quantified(
        &mut self,
        quantity: Quantity,
        range: &[ast::Condition],
        body: &ast::Condition,
    ) -> Option<Condition> {
        let check = |this: &mut Self| {
            let range = this.conditions(range);
            let mut body = this.condition(body)?;
            if quantity == Quantity::Every {
                body = not(body);
            }
            let mut parts = range?;
            parts.push(body);
            Some(Condition::All(parts))
        };
        match quantity {
            Quantity::Some => self.nested(check),
            Quantity::No | Quantity::Every => self.negated(check).map(not),
        }
    }

    fn compare(
        &mut self,
        [left, right]: [&ast::Value; 2],
        comparison: Comparison,
        span: &Span,
    ) -> Option<Condition> {
        let first = self.value(left);
        let second = self.value(right)?;
        let Value { expression, kind } = first?;
        if kind != second.kind || kind.is_list() {
            let error = Diagnostic::error("these cannot be compared")
                .label(&left.span, kind.to_string())
                .label(&right.span, second.kind.to_string());
            return self.fail(error);
        }
        if kind == Type::Symbol && comparison.is_ordering() {
            self.scope.mention(&span.clone().into(), Meaning::Ordering);
        }
        Some(Condition::Compare(
            kind,
            expression,
            comparison,
            second.expression,
        ))
    }

    /// The variable is declared even if the source has an error, so that its uses get none.
    fn binder(
        &mut self,
        mut kind: Type,
        variable: &Name,
        source: Option<&ast::Value>,
        span: &Span,
    ) -> Option<Condition> {
        let Some(source) = source else {
            let local = self.scope.declare(variable, kind, self.errors);
            return Some(Condition::Present(local));
        };
        let source = self.value(source);
        if kind == Type::Cube && source.as_ref().is_some_and(|own| own.kind == Type::Known) {
            kind = Type::KnownCube;
        }
        let expression = Expression::Local(self.scope.declare(variable, kind, self.errors));
        let source = source?;
        if source.expression.counts() {
            let message = "a variable cannot be taken from something that counts";
            return self.fail(Diagnostic::error(message).at(span));
        }
        self.membership(Value { expression, kind }, source, span)
    }

    fn membership(&mut self, member: Value, whole: Value, span: &Span) -> Option<Condition> {
        let forms = builtins(vocabulary::IN).filter(|word| word.arguments[0] == member.kind);
        if let Some(word) = forms.clone().find(|word| word.arguments[1] == whole.kind) {
            let arguments = vec![member.expression, whole.expression];
            return Some(Condition::Builtin(word, arguments));
        }
        let message = format!("{} cannot be in {}", member.kind, whole.kind);
        let mut error = Diagnostic::error(message).at(span);
        let containers = forms.map(|word| word.arguments[1]).join(" or ");
        if !containers.is_empty() {
            error = error.note(format!("it can be in {containers}"));
        }
        self.fail(error)
    }

    /// A value that stands as a condition must be a call of a predicate or of such a word.
    fn holds(&mut self, value: &ast::Value) -> Option<Condition> {
        if let ValueKind::Call(name, arguments) = &value.kind {
            if let Some(callee) = self.scope.helper(name) {
                return self.call_helper(callee, name, arguments);
            }
            if builtins(&name.text).any(|word| word.result.is_none()) {
                let (word, arguments) = self.call_word(name, arguments)?;
                return Some(Condition::Builtin(word, arguments));
            }
        }
        let kind = self.value(value)?.kind;
        let advice = format!("this is {kind}; compare it with something");
        self.fail(Diagnostic::error("expected a condition").label(&value.span, advice))
    }

    fn call_helper(
        &mut self,
        callee: usize,
        name: &Name,
        arguments: &[ast::Value],
    ) -> Option<Condition> {
        let helper = &self.scope.helpers.all[callee];
        let standard = helper.standard;
        self.scope.mention(name, Meaning::Predicate { standard });
        self.calls.push(Call {
            callee,
            span: name.span.clone(),
            is_negative: self.is_negative,
        });
        let values = self.values(arguments)?;
        let arguments = self.pass(name, &helper.parameters, arguments, values)?;
        Some(Condition::Predicate(callee, arguments))
    }

    /// If no entry for the name fits the arguments, the errors are those for its first.
    fn call_word(
        &mut self,
        name: &Name,
        arguments: &[ast::Value],
    ) -> Option<(&'static Builtin, Vec<Expression>)> {
        self.scope.mention(name, Meaning::Builtin);
        let values = self.values(arguments)?;
        let kinds = values.iter().map(|value| value.kind).collect_vec();
        let fitting = builtins(&name.text).find(|word| word.arguments == kinds);
        let word = fitting.or(builtins(&name.text).next())?;
        let expressions = self.pass(name, word.arguments, arguments, values)?;
        if word.name == "argument"
            && let ValueKind::Number(position) = arguments[1].kind
        {
            self.positions.push((arguments[1].span.clone(), position));
        }
        Some((word, expressions))
    }

    /// The expressions of a call's arguments, if those have the wanted types.
    fn pass(
        &mut self,
        callee: &Name,
        wanted: &[Type],
        written: &[ast::Value],
        values: Vec<Value>,
    ) -> Option<Vec<Expression>> {
        if wanted.len() != values.len() {
            return self.fail(wrong_arity(callee, wanted.len(), values.len()));
        }
        let arguments = izip!(values, wanted, written);
        check_all(arguments.map(|(value, kind, own)| self.expect(value, *kind, &own.span)))
    }

    fn expect(&mut self, value: Value, wanted: Type, span: &Span) -> Option<Expression> {
        if value.kind != wanted {
            return self.fail(mismatch(span, wanted, value.kind));
        }
        Some(value.expression)
    }

    fn typed(&mut self, written: &ast::Value, wanted: Type) -> Option<Expression> {
        let value = self.value(written)?;
        self.expect(value, wanted, &written.span)
    }

    fn values(&mut self, written: &[ast::Value]) -> Option<Vec<Value>> {
        check_all(written.iter().map(|value| self.value(value)))
    }

    fn value(&mut self, written: &ast::Value) -> Option<Value> {
        let number = match &written.kind {
            ValueKind::Call(name, arguments) => return self.call(name, arguments),
            ValueKind::Complement(literal) => return self.complement(literal),
            ValueKind::Number(number) => Expression::Constant(Argument::Number(*number)),
            ValueKind::Sum(summands) => {
                let check = |(sign, own): &(_, _)| Some((*sign, self.typed(own, Type::Number)?));
                Expression::Sum(check_all(summands.iter().map(check))?)
            }
            ValueKind::Count(counted, further) => {
                self.negated(|this| this.count(counted, further, &written.span))?
            }
        };
        Some(Value {
            expression: number,
            kind: Type::Number,
        })
    }

    fn complement(&mut self, literal: &ast::Value) -> Option<Value> {
        let word = builtins(vocabulary::COMPLEMENT).next()?;
        Some(Value {
            expression: Expression::Builtin(word, vec![self.typed(literal, Type::Literal)?]),
            kind: Type::Literal,
        })
    }

    /// It counts the values of the variables that `counted` introduces.
    fn count(
        &mut self,
        counted: &[ast::Condition],
        further: &[ast::Condition],
        span: &Span,
    ) -> Option<Expression> {
        let outer = self.scope.visible.len();
        let counted = self.conditions(counted);
        let variables = self.scope.visible[outer..].to_vec();
        let further = self.conditions(further);
        let mut conditions = counted?;
        conditions.extend(further?);
        if variables.is_empty() {
            let error = Diagnostic::error("`count` needs something to count")
                .at(span)
                .note("write `count(literal L in C: positive(L))`, for example");
            return self.fail(error);
        }
        Some(Expression::Count(variables, conditions))
    }

    /// A name that stands as a value, with arguments or without.
    fn call(&mut self, name: &Name, arguments: &[ast::Value]) -> Option<Value> {
        if arguments.is_empty()
            && let Some(value) = self.scope.value(name)
        {
            return Some(value);
        }
        if builtins(&name.text).any(|word| word.result.is_some()) {
            let (word, arguments) = self.call_word(name, arguments)?;
            return Some(Value {
                expression: Expression::Builtin(word, arguments),
                kind: word.result?,
            });
        }
        if self.scope.helper(name).is_some() || builtins(&name.text).next().is_some() {
            let message = format!("`{}` is a condition, not a value", name.text);
            return self.fail(Diagnostic::error(message).at(&name.span));
        }
        self.fail(self.scope.unknown(name, !arguments.is_empty()))
    }
}

fn not(condition: Condition) -> Condition {
    Condition::Not(Box::new(condition))
}
