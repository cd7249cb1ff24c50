//! Decides which rules are on, and with which arguments.
//!
//! A rule starts on if all its parameters have defaults. The first `enable` replaces those, and
//! each further one adds a copy. `disable` wins over both.

use super::names::{Names, check_all, report};
use super::parameters;
use crate::compiler::spec::Rulebook;
use crate::compiler::spec::load::{self, Loaded};
use crate::compiler::spec::order::MODULO_CLAUSES;
use crate::compiler::spec::rule::{ActiveRule, Argument, Parameter, Rule};
use crate::compiler::syntax::ast::{Invocation, ItemKind, Name};
use crate::diagnostic::Diagnostic;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The rules that are on after a spec's `enable` and `disable` items.
pub fn check(
    items: &[Loaded],
    book: &Rulebook,
    names: Names,
    errors: &mut Vec<Diagnostic>,
) -> Vec<ActiveRule> {
    let mut switches = Switches::all_off(book, names);
    for rule in &book.defined {
        if let Some(defaults) = rule.defaults() {
            switches.switch_on(rule, defaults);
        }
    }
    for loaded in items {
        if let ItemKind::Enable(invocation) = &loaded.item.kind {
            switches.enable(invocation, errors);
        }
    }
    for loaded in items {
        if let ItemKind::Disable(rules) = &loaded.item.kind {
            for Name { text, span } in rules {
                report(
                    switches.disable(text).map_err(|error| error.at(span)),
                    errors,
                );
            }
        }
    }
    switches.active()
}

pub struct Switches<'a> {
    book: &'a Rulebook,
    names: Names<'a>,
    /// By the rule's name and its arguments, each with the turn in which it was switched on.
    on: BTreeMap<String, BTreeMap<Vec<Argument>, (usize, ActiveRule)>>,
    turns: usize,
}

impl<'a> Switches<'a> {
    pub fn all_off(book: &'a Rulebook, names: Names<'a>) -> Self {
        Switches {
            book,
            names,
            on: BTreeMap::new(),
            turns: 0,
        }
    }

    /// With the rules on that are on in the book.
    pub fn as_in(book: &'a Rulebook, names: Names<'a>) -> Self {
        let mut switches = Switches::all_off(book, names);
        for instance in &book.active {
            switches.add(instance.clone());
        }
        switches
    }

    /// In the order in which they were switched on, which is their order in the program.
    pub fn active(self) -> Vec<ActiveRule> {
        let all = self.on.into_values().flat_map(BTreeMap::into_values);
        let in_order = all.sorted_by_key(|(turn, _)| *turn);
        in_order.map(|(_, instance)| instance).collect()
    }

    fn switch_on(&mut self, rule: &Arc<Rule>, arguments: Vec<Argument>) {
        self.add(ActiveRule {
            rule: Arc::clone(rule),
            arguments,
            mark: None,
        });
    }

    fn add(&mut self, instance: ActiveRule) {
        let copies = self.on.entry(instance.rule.name.clone()).or_default();
        copies.insert(instance.arguments.clone(), (self.turns, instance));
        self.turns += 1;
    }

    pub fn enable(&mut self, invocation: &Invocation, errors: &mut Vec<Diagnostic>) {
        let Name { text, span } = &invocation.name;
        let Some(rule) = self.book.rule(text) else {
            if text == MODULO_CLAUSES {
                let error = Diagnostic::error(format!("`{text}` can only be switched off"));
                return errors.push(
                    error
                        .at(span)
                        .note("it is on in each phase that says `modulo clauses`"),
                );
            }
            return errors.push(self.unknown_rule(text).at(span));
        };
        let Some(arguments) = self.arguments(rule, invocation, errors) else {
            return;
        };
        if let Some(copies) = self.on.get_mut(text)
            && let Some(defaults) = rule.defaults()
        {
            copies.remove(&defaults);
        }
        self.switch_on(rule, arguments);
    }

    pub fn disable(&mut self, name: &str) -> Result<(), Diagnostic> {
        if self.book.rule(name).is_none() && name != MODULO_CLAUSES {
            return Err(self.unknown_rule(name));
        }
        self.on.remove(name);
        Ok(())
    }

    /// For each parameter, its value in the invocation, or else its default.
    fn arguments(
        &self,
        rule: &Rule,
        invocation: &Invocation,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<Vec<Argument>> {
        let earlier_errors = errors.len();
        let mut given = BTreeMap::new();
        for (name, written) in &invocation.settings {
            let Some(parameter) = report(self.parameter(rule, name), errors) else {
                continue;
            };
            if given.contains_key(&name.text) {
                let error = Diagnostic::error(format!("`{}` is given twice", name.text));
                errors.push(error.at(&name.span));
            }
            let checked = parameters::argument(written, Some(parameter.kind), self.names, errors);
            given.insert(&name.text, checked.map(|(argument, _)| argument));
        }
        if errors.len() > earlier_errors {
            return None;
        }
        check_all(rule.parameters.iter().map(|parameter| {
            let value = given.get(&parameter.name).unwrap_or(&parameter.default);
            if value.is_none() {
                errors.push(missing_argument(parameter, invocation));
            }
            value.clone()
        }))
    }

    fn parameter<'r>(&self, rule: &'r Rule, name: &Name) -> Result<&'r Parameter, Diagnostic> {
        let Name { text, span } = name;
        let found = rule.parameters.iter().find(|own| own.name == *text);
        found.ok_or_else(|| {
            let error = Diagnostic::error(format!("`{}` has no parameter `{text}`", rule.name));
            let known = rule.parameters.iter().map(|own| &*own.name);
            self.names.suggest(error.at(span), text, known)
        })
    }

    fn unknown_rule(&self, name: &str) -> Diagnostic {
        let error = Diagnostic::error(format!("there is no rule `{name}`"));
        if let Some(advised) = load::standard_home(&error, "rule", name) {
            return advised;
        }
        let known = self.book.defined.iter().map(|rule| &*rule.name);
        self.names
            .suggest(error, name, known.chain([MODULO_CLAUSES]))
    }
}

fn missing_argument(parameter: &Parameter, invocation: &Invocation) -> Diagnostic {
    let Parameter { name, kind, .. } = parameter;
    let rule = &invocation.name.text;
    Diagnostic::error(format!("`{rule}` needs {kind} for `{name}`"))
        .label(&invocation.span, format!("write `{rule}({name} = ...)`"))
}
