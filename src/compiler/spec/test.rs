//! Checks a `test` item, which runs in a spec of its own.

use super::Spec;
use super::load::{self, Loaded, Loading};
use crate::base::diagnostic::Diagnostic;
use crate::base::resolver::Resolver;
use crate::compiler::Checked;
use crate::compiler::syntax::ast::{Expectation, Invocation, ItemKind, Name, Test};
use itertools::Itertools;

impl Spec {
    /// The tests that the spec's own file has.
    pub(crate) fn tests(&self) -> impl Iterator<Item = &Test> {
        self.items.iter().filter(|loaded| loaded.depth == 0).filter_map(|loaded| match &loaded.item.kind {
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
            Checked {
                spec: self.clone(),
                diagnostics: vec![],
                lost_declarations: false,
                mentions: Default::default(),
                uses: vec![],
            }
        } else {
            let items = self.inherited(&own, &enabled).chain(&own).cloned();
            let items = items.filter(|loaded| !matches!(loaded.item.kind, ItemKind::Slices(_)));
            Spec::check(Loading { items: items.unique_by(|item| load::identity(item, resolver)).collect(), ..loading })
        };
        let Checked { spec, diagnostics, mentions, .. } = &mut checked;
        let (place, mut errors) = (&test.rule.span, vec![]);
        if test.expectations.iter().all(|(expectation, _)| *expectation == Expectation::Given) {
            let error = Diagnostic::error("this test expects nothing").at(place);
            errors.push(error.note("add a `drops` or `keeps` line"));
        } else if spec.template.span.is_none() {
            let error = Diagnostic::error("this test has no template").at(place);
            errors.push(error.note("give it, or its file, a `signature` and a `template`"));
        }
        let can_run = errors.is_empty();
        (spec.rules.active, spec.phases) = (vec![], super::order::whole());
        enabled.into_iter().for_each(|invocation| spec.enable_noting(invocation, mentions, &mut errors));
        for (_, written) in &test.expectations {
            errors.extend(spec.formula_noting(written, mentions).err().filter(|_| can_run));
        }
        // An error in its items would show again in each of its lines.
        if !diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.extend(errors);
        }
        checked
    }

    fn inherited<'a>(&'a self, own: &[Loaded], enabled: &[&Invocation]) -> impl Iterator<Item = &'a Loaded> + use<'a> {
        let has_signature = own.iter().any(|loaded| matches!(loaded.item.kind, ItemKind::Signature(_)));
        let has_template = own.iter().any(|loaded| matches!(loaded.item.kind, ItemKind::Template(_)));
        let disabled = own.iter().flat_map(|loaded| match &loaded.item.kind {
            ItemKind::Disable(names) => &names[..],
            _ => &[],
        });
        let named: Vec<Name> = enabled.iter().map(|invocation| &invocation.name).chain(disabled).cloned().collect();
        // The file's other rules serve only to suggest a name, and may speak of a signature that the test replaces.
        let takes_all = !has_signature && named.iter().any(|name| self.rules.rule(&name.text).is_none());
        self.items.iter().filter(move |loaded| match &loaded.item.kind {
            ItemKind::Signature(_) | ItemKind::Define(_) | ItemKind::Axiom(_) => !has_signature,
            ItemKind::Template(_) => !has_signature && !has_template,
            ItemKind::Rule(rule) => takes_all || named.iter().any(|name| name.text == rule.name.text),
            ItemKind::Predicate(_) | ItemKind::Asp(_) => true,
            _ => false,
        })
    }
}
