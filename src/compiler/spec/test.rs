//! Checks a `test` item, which runs in a spec of its own.

use super::formula::SpecScope;
use super::load::{self, Loaded, Loading};
use super::mention::Mentions;
use super::theory::Theory;
use super::{Spec, template};
use crate::compiler::Checked;
use crate::compiler::syntax::ast::{Expectation, Invocation, ItemKind, Name, Test};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::resolver::Resolver;
use itertools::Itertools;
use std::cell::RefCell;
use std::sync::Arc;

impl Spec {
    /// The tests that the spec's own file has.
    pub(crate) fn tests(&self) -> impl Iterator<Item = &Test> {
        self.items
            .iter()
            .filter(|loaded| loaded.depth == 0)
            .filter_map(|loaded| match &loaded.item.kind {
                ItemKind::Test(test) => Some(test),
                _ => None,
            })
    }

    /// The spec that a test runs in: its own items, what they need of its file, and no other rule.
    pub(crate) fn for_test(&self, test: &Test, resolver: &dyn Resolver) -> Checked {
        let loading = load::nested(&test.items, resolver);
        let own = loading.items.clone();
        let enabled = own.iter().filter_map(|loaded| match &loaded.item.kind {
            ItemKind::Enable(invocation) => Some(invocation),
            _ => None,
        });
        let enabled = std::iter::once(&test.rule).chain(enabled).collect_vec();
        let mut checked = if test.items.is_empty() {
            Checked::of(self.clone(), Mentions::default())
        } else {
            let items = self.inherited(&own, &enabled).chain(&own).cloned();
            let mut items = items
                .filter(|loaded| !matches!(loaded.item.kind, ItemKind::Slices(_)))
                .collect_vec();
            // Only a file that the test uses can bring an item again.
            if !loading.uses.is_empty() {
                items = load::without_repeats(items, resolver);
            }
            let is_plain = test
                .items
                .iter()
                .all(|item| matches!(item.kind, ItemKind::Template(_)));
            let quick = is_plain.then(|| self.with_other_template(&items)).flatten();
            quick.unwrap_or_else(|| Spec::check(Loading { items, ..loading }))
        };
        let Checked {
            spec,
            diagnostics,
            mentions,
            ..
        } = &mut checked;
        let (place, mut errors) = (&test.rule.span, vec![]);
        if test
            .expectations
            .iter()
            .all(|(expectation, _)| *expectation == Expectation::Given)
        {
            let error = Diagnostic::error("this test expects nothing").at(place);
            errors.push(error.note("add a `drops` or `keeps` line"));
        } else if spec.template.span.is_none() {
            let error = Diagnostic::error("this test has no template").at(place);
            errors.push(error.note("give it, or its file, a `signature` and a `template`"));
        }
        let can_run = errors.is_empty();
        (spec.rules.active, spec.phases) = (vec![], super::order::whole());
        enabled
            .into_iter()
            .for_each(|invocation| spec.enable_noting(invocation, mentions, &mut errors));
        for (_, written) in &test.expectations {
            errors.extend(
                spec.formula_noting(written, mentions)
                    .err()
                    .filter(|_| can_run),
            );
        }
        // An error in its items would show again in each of its lines.
        if !diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.extend(errors);
        }
        checked
    }

    /// What `check` makes of some of this spec's items and a template, with only the template checked anew. An editor
    /// does this for each test at each keystroke. `None` if there is anything to report, or if there are integers,
    /// whose numerals depend on the template.
    fn with_other_template(&self, items: &[Loaded]) -> Option<Checked> {
        let (demands, mentions, mut found) = (RefCell::default(), Mentions::default(), vec![]);
        let names = self.names(&demands, &mentions);
        let template = Arc::new(template::check(items, names, &mut found));
        let theory = match self.theory.axioms.is_empty() {
            true => Arc::clone(&self.theory),
            false => Arc::new(Theory::check(
                items,
                SpecScope {
                    names,
                    template: Some(&template),
                },
                &mut found,
            )),
        };
        if !found.is_empty()
            || self
                .signature
                .sorts
                .iter()
                .any(|sort| sort.integers.is_some())
        {
            return None;
        }
        let kept = items
            .iter()
            .filter(|it| matches!(it.item.kind, ItemKind::Rule(_)))
            .collect_vec();
        let mut rules = self.rules.clone();
        rules
            .defined
            .retain(|rule| kept.iter().any(|loaded| loaded.item.span == rule.span));
        let spec = Spec {
            items: items.to_vec(),
            ..Spec::bare(&self.signature, &template, theory, rules)
        };
        Some(Checked::of(spec, mentions))
    }

    fn inherited<'a>(
        &'a self,
        own: &[Loaded],
        enabled: &[&Invocation],
    ) -> impl Iterator<Item = &'a Loaded> + use<'a> {
        let has_signature = own
            .iter()
            .any(|loaded| matches!(loaded.item.kind, ItemKind::Signature(_)));
        let has_template = own
            .iter()
            .any(|loaded| matches!(loaded.item.kind, ItemKind::Template(_)));
        let disabled = own.iter().flat_map(|loaded| match &loaded.item.kind {
            ItemKind::Disable(names) => &names[..],
            _ => &[],
        });
        let named: Vec<Name> = enabled
            .iter()
            .map(|invocation| &invocation.name)
            .chain(disabled)
            .cloned()
            .collect();
        // The file's other rules serve only to suggest a name, and may speak of a signature that the test replaces.
        let takes_all = !has_signature
            && named
                .iter()
                .any(|name| self.rules.rule(&name.text).is_none());
        self.items
            .iter()
            .filter(move |loaded| match &loaded.item.kind {
                ItemKind::Signature(_) | ItemKind::Define(_) | ItemKind::Axiom(_) => !has_signature,
                ItemKind::Template(_) => !has_signature && !has_template,
                ItemKind::Rule(rule) => {
                    takes_all || named.iter().any(|name| name.text == rule.name.text)
                }
                ItemKind::Predicate(_) | ItemKind::Asp(_) => true,
                _ => false,
            })
    }
}
