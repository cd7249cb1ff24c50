//! Collects rules and predicates, and decides which rules are on.

use super::load::Loaded;
use super::order::MODULO_CLAUSES;
use super::query::{Call, Callable, Checker, mismatch};
use super::raw;
use super::rule::{ActiveRule, Argument, Body, Clause, Parameter, Predicate, Rule};
use super::signature::Declared;
use super::vocabulary::Type;
use crate::compiler::syntax::ast::{self, ItemKind, Name, Promise, RuleLine};
use crate::diagnostic::{Diagnostic, Hint, Span};
use itertools::Itertools;
use std::sync::Arc;

#[derive(Clone)]
pub struct Rulebook {
    pub defined: Vec<Arc<Rule>>,
    pub predicates: Arc<[Predicate]>,
    /// The `asp` items outside rules, which define what several rules share.
    pub shared_asp: Vec<Span>,
    pub active: Vec<ActiveRule>,
}

impl Rulebook {
    /// Every block of raw ASP, with whether a `given` line precedes it.
    pub fn raw_blocks(&self) -> impl Iterator<Item = (&Span, bool)> {
        let own = self
            .defined
            .iter()
            .flat_map(|rule| &rule.clauses)
            .filter_map(|clause| match &clause.body {
                Body::Raw(span) => Some((span, clause.given.is_some())),
                Body::Query(_) => None,
            });
        self.shared_asp.iter().map(|span| (span, false)).chain(own)
    }

    pub(super) fn check(
        items: &[Loaded],
        names: Declared,
        errors: &mut Vec<Diagnostic>,
    ) -> Rulebook {
        let (callables, predicates) = check_predicates(items, names, errors);
        let mut book = Rulebook {
            defined: vec![],
            predicates: predicates.into(),
            shared_asp: vec![],
            active: vec![],
        };
        let is_users = |name: &str| {
            items.iter().any(|other| {
                !other.standard
                    && matches!(&other.item.kind, ItemKind::Rule(rule) if rule.name.text == name)
            })
        };
        for loaded in items {
            match &loaded.item.kind {
                ItemKind::Rule(rule) if loaded.standard && is_users(&rule.name.text) => {}
                ItemKind::Rule(rule) => match book.rule(&rule.name.text) {
                    Some(first) => {
                        let twice =
                            Diagnostic::error(format!("there are two rules `{}`", rule.name.text));
                        errors.push(twice.at(&rule.name.span).label(&first.span, "the first"));
                    }
                    None => book.defined.push(Arc::new(check_rule(
                        loaded, rule, &callables, names, errors,
                    ))),
                },
                ItemKind::Asp(block) => {
                    raw::check(block, errors);
                    book.shared_asp.push(block.clone());
                }
                _ => {}
            }
        }
        book.switch(items, names, errors);
        book
    }

    fn switch(&mut self, items: &[Loaded], names: Declared, errors: &mut Vec<Diagnostic>) {
        self.active = self.defined.iter().filter_map(with_defaults).collect();
        for loaded in items {
            if let ItemKind::Enable(invocation) = &loaded.item.kind {
                self.enable(invocation, names, errors);
            }
        }
        for loaded in items {
            if let ItemKind::Disable(rules) = &loaded.item.kind {
                errors.extend(
                    rules
                        .iter()
                        .filter_map(|name| Some(self.disable(&name.text).err()?.at(&name.span))),
                );
            }
        }
    }

    pub fn rule(&self, name: &str) -> Option<&Arc<Rule>> {
        self.defined.iter().find(|rule| rule.name == name)
    }

    /// The rules that narrow the space, as they would be enabled.
    pub fn restrictions(&self) -> Vec<String> {
        self.active
            .iter()
            .filter(|instance| instance.rule.promise == Promise::Restrict)
            .map(ActiveRule::to_string)
            .collect()
    }

    /// The arguments replace the rule's defaults, and add to those of earlier `enable` items.
    pub(super) fn enable(
        &mut self,
        invocation: &ast::Invocation,
        names: Declared,
        errors: &mut Vec<Diagnostic>,
    ) {
        let Some(rule) = self.rule(&invocation.name.text).cloned() else {
            return errors.push(
                self.unknown(&invocation.name.text)
                    .at(&invocation.name.span),
            );
        };
        let mut arguments: Vec<_> = rule
            .parameters
            .iter()
            .map(|parameter| parameter.default.clone())
            .collect();
        let earlier_errors = errors.len();
        for (index, (name, written)) in invocation.settings.iter().enumerate() {
            let Some(place) = rule
                .parameters
                .iter()
                .position(|parameter| parameter.name == name.text)
            else {
                let error =
                    Diagnostic::error(format!("`{}` has no parameter `{}`", rule.name, name.text))
                        .at(&name.span);
                errors.push(
                    error.suggest(
                        &name.text,
                        rule.parameters
                            .iter()
                            .map(|parameter| parameter.name.as_str()),
                    ),
                );
                continue;
            };
            if invocation.settings[..index]
                .iter()
                .any(|(earlier, _)| earlier.text == name.text)
            {
                errors.push(
                    Diagnostic::error(format!("`{}` is given twice", name.text)).at(&name.span),
                );
            }
            arguments[place] = argument(written, Some(rule.parameters[place].kind), names, errors)
                .map(|(value, _)| value);
        }
        if errors.len() > earlier_errors {
            return;
        }
        for (parameter, _) in rule
            .parameters
            .iter()
            .zip(&arguments)
            .filter(|(_, argument)| argument.is_none())
        {
            let error = Diagnostic::error(format!(
                "`{}` needs {} for `{}`",
                rule.name, parameter.kind, parameter.name
            ));
            errors.push(error.label(
                &invocation.span,
                format!("write `{}({} = ...)`", rule.name, parameter.name),
            ));
        }
        let Some(arguments) = arguments.into_iter().collect::<Option<Vec<_>>>() else {
            return;
        };
        let defaults = with_defaults(&rule).map(|instance| instance.arguments);
        let replaced = |old: &ActiveRule| {
            old.arguments == arguments || Some(&old.arguments) == defaults.as_ref()
        };
        self.active
            .retain(|old| old.rule.name != rule.name || !replaced(old));
        self.active.push(ActiveRule {
            rule,
            arguments,
            mark: None,
        });
    }

    pub(super) fn disable(&mut self, name: &str) -> Result<(), Diagnostic> {
        if self.rule(name).is_none() && name != MODULO_CLAUSES {
            return Err(self.unknown(name));
        }
        self.active.retain(|instance| instance.rule.name != name);
        Ok(())
    }

    fn unknown(&self, name: &str) -> Diagnostic {
        let error = Diagnostic::error(format!("there is no rule `{name}`"));
        match super::load::standard_home(&error, "rule", name) {
            Some(advised) => advised,
            None => error.suggest(
                name,
                self.defined
                    .iter()
                    .map(|rule| rule.name.as_str())
                    .chain([MODULO_CLAUSES]),
            ),
        }
    }
}

fn with_defaults(rule: &Arc<Rule>) -> Option<ActiveRule> {
    let arguments = rule
        .parameters
        .iter()
        .map(|parameter| parameter.default.clone())
        .collect::<Option<_>>()?;
    Some(ActiveRule {
        rule: Arc::clone(rule),
        arguments,
        mark: None,
    })
}

fn check_rule(
    loaded: &Loaded,
    rule: &ast::Rule,
    callables: &[Callable],
    names: Declared,
    errors: &mut Vec<Diagnostic>,
) -> Rule {
    let mut checked = Rule {
        name: rule.name.text.clone(),
        span: loaded.item.span.clone(),
        documentation: loaded.item.documentation.clone(),
        promise: rule.promise,
        standard: loaded.standard,
        parameters: rule
            .parameters
            .iter()
            .filter_map(|parameter| rule_parameter(parameter, names, errors))
            .collect(),
        clauses: vec![],
    };
    for twice in rule
        .parameters
        .iter()
        .duplicates_by(|parameter| &parameter.name.text)
    {
        errors.push(
            Diagnostic::error(format!("there are two parameters `{}`", twice.name.text))
                .at(&twice.name.span),
        );
    }
    if checked.parameters.len() < rule.parameters.len() {
        return checked;
    }
    if let None | Some((_, RuleLine::Given { .. })) = rule.lines.last() {
        errors.push(match rule.lines.last() {
            Some((given, _)) => Diagnostic::error("a `drop if` line must follow").at(given),
            None => Diagnostic::error("this rule has no `drop if` line").at(&rule.name.span),
        });
    }
    let mut checker = Checker::new(
        (!loaded.standard).then_some(names),
        callables,
        &checked.parameters,
        errors,
    );
    let mut given = None;
    for (index, (span, line)) in rule.lines.iter().enumerate() {
        let body = match line {
            RuleLine::Given {
                everywhere,
                subject,
            } => {
                if let Some((next, RuleLine::Given { .. })) = rule.lines.get(index + 1) {
                    let error =
                        Diagnostic::error("a `drop if` line can draw on one `given` line only");
                    checker
                        .errors
                        .push(error.at(next).label(span, "this one would be lost"));
                }
                given = checker.given(*everywhere, subject);
                if given.is_none() {
                    break;
                }
                None
            }
            RuleLine::Drop(conditions) => checker.query(conditions).map(Body::Query),
            RuleLine::Asp(block) => {
                raw::check(block, checker.errors);
                Some(Body::Raw(block.clone()))
            }
        };
        checked.clauses.extend(body.map(|body| {
            Arc::new(Clause {
                span: span.clone(),
                given: given.clone(),
                body,
            })
        }));
    }
    checked
}

fn rule_parameter(
    parameter: &ast::Parameter,
    names: Declared,
    errors: &mut Vec<Diagnostic>,
) -> Option<Parameter> {
    let stated = match (&parameter.kind, &parameter.default) {
        (None, Some(_)) => None,
        _ => Some(parameter_type(
            parameter,
            &[Type::Number, Type::Sort, Type::Symbol, Type::Sorts],
            errors,
        )?),
    };
    let default = match &parameter.default {
        Some(written) => Some(argument(written, stated, names, errors)?),
        None => None,
    };
    let kind = stated.or(default.as_ref().map(|(_, kind)| *kind))?;
    Some(Parameter {
        name: parameter.name.text.clone(),
        kind,
        default: default.map(|(value, _)| value),
    })
}

fn parameter_type(
    parameter: &ast::Parameter,
    allowed: &[Type],
    errors: &mut Vec<Diagnostic>,
) -> Option<Type> {
    let kind = parameter
        .kind
        .as_ref()
        .and_then(|word| Type::named(&word.text))
        .filter(|kind| allowed.contains(kind));
    if kind.is_none() {
        let words = Type::WORDS
            .iter()
            .filter(|(_, kind)| allowed.contains(kind))
            .map(|(word, _)| format!("`{word}`"))
            .join(", ");
        let choices = Type::WORDS
            .iter()
            .filter(|(_, kind)| allowed.contains(kind))
            .map(|(word, _)| word.to_string());
        let error = Diagnostic::error(format!(
            "the parameter `{}` needs a type",
            parameter.name.text
        ))
        .hint(Hint::Choices(choices.collect()));
        errors.push(error.label(
            &parameter.kind.as_ref().unwrap_or(&parameter.name).span,
            format!("expected one of {words}"),
        ));
    }
    kind
}

fn argument(
    written: &ast::Argument,
    wanted: Option<Type>,
    names: Declared,
    errors: &mut Vec<Diagnostic>,
) -> Option<(Argument, Type)> {
    let name = |name: &Name, kind| (Argument::Name(name.text.clone()), kind);
    let (value, kind) = match written {
        ast::Argument::Number(number) => (Argument::Number(number.value), Type::Number),
        ast::Argument::Name(sort)
            if wanted == Some(Type::Sort) || names.signature.sort(&sort.text).is_some() =>
        {
            names.sort(sort, errors).map(|_| name(sort, Type::Sort))?
        }
        ast::Argument::Name(symbol) => names
            .symbol(symbol, errors)
            .map(|_| name(symbol, Type::Symbol))?,
        ast::Argument::List(_, sorts) => {
            let known = sorts
                .iter()
                .map(|sort| names.sort(sort, errors).map(|_| sort.text.clone()))
                .collect_vec();
            (
                Argument::Sorts(known.into_iter().collect::<Option<_>>()?),
                Type::Sorts,
            )
        }
    };
    if let Some(wanted) = wanted.filter(|wanted| *wanted != kind) {
        errors.push(mismatch(written.span(), wanted, kind));
        return None;
    }
    Some((value, kind))
}

fn check_predicates(
    items: &[Loaded],
    names: Declared,
    errors: &mut Vec<Diagnostic>,
) -> (Vec<Callable>, Vec<Predicate>) {
    const ALLOWED: [Type; 6] = [
        Type::Cube,
        Type::Literal,
        Type::Var,
        Type::Sort,
        Type::Symbol,
        Type::Number,
    ];
    let (mut callables, mut predicates, mut definitions) =
        (Vec::<Callable>::new(), Vec::<Predicate>::new(), vec![]);
    for loaded in items {
        let ItemKind::Predicate(written) = &loaded.item.kind else {
            continue;
        };
        for default in written
            .parameters
            .iter()
            .filter_map(|parameter| parameter.default.as_ref())
        {
            errors.push(
                Diagnostic::error("only a rule's parameters have defaults").at(default.span()),
            );
        }
        let kinds = written
            .parameters
            .iter()
            .map(|parameter| parameter_type(parameter, &ALLOWED, errors))
            .collect_vec();
        let Some(parameters) = kinds.into_iter().collect::<Option<Vec<_>>>() else {
            continue;
        };
        let Name { text: name, span } = &written.name;
        let known = callables
            .iter()
            .position(|known| known.name == *name && known.standard == loaded.standard);
        let place = known.unwrap_or_else(|| {
            callables.push(Callable {
                name: name.clone(),
                standard: loaded.standard,
                parameters: parameters.clone(),
            });
            predicates.push(Predicate {
                name: name.clone(),
                span: span.clone(),
                parameters: parameters.clone(),
                definitions: vec![],
            });
            predicates.len() - 1
        });
        if predicates[place].parameters == parameters {
            definitions.push((place, loaded, written));
        } else {
            let error = Diagnostic::error(format!(
                "the definitions of `{name}` have different parameters"
            ));
            errors.push(error.at(span).label(&predicates[place].span, "the first"));
        }
    }
    let mut calls = vec![];
    for (place, loaded, written) in definitions {
        let mut checker =
            Checker::new((!loaded.standard).then_some(names), &callables, &[], errors);
        for (parameter, kind) in written.parameters.iter().zip(&callables[place].parameters) {
            checker.declare(&parameter.name, *kind);
        }
        predicates[place].definitions.extend(
            checker
                .query(&written.body)
                .map(|query| (loaded.item.span.clone(), query)),
        );
        calls.extend(checker.calls.into_iter().map(|call| (place, call)));
    }
    errors.extend(negative_cycles(&calls, &callables));
    (callables, predicates)
}

/// A predicate that depends on its own negation has no one meaning.
fn negative_cycles(calls: &[(usize, Call)], callables: &[Callable]) -> Vec<Diagnostic> {
    let callees = calls
        .iter()
        .map(|(caller, call)| (*caller, call.callee))
        .into_group_map();
    let reaches = |from: usize, goal: usize| {
        let (mut seen, mut open) = (vec![false; callables.len()], vec![from]);
        while let Some(next) = open.pop() {
            if !std::mem::replace(&mut seen[next], true) {
                open.extend(callees.get(&next).into_iter().flatten());
            }
        }
        seen[goal]
    };
    let cyclic = calls
        .iter()
        .filter(|(caller, call)| call.negative && reaches(call.callee, *caller));
    let error = |(caller, call): &(usize, Call)| {
        Diagnostic::error(format!(
            "`{}` depends on itself through `not`, `no`, `every` or `count`",
            callables[*caller].name
        ))
        .at(&call.span)
    };
    cyclic.map(error).collect()
}
