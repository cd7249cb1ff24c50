//! Checks a `test` item, which runs in a spec of its own.
//!
//! That spec has the test's items, and of its file the predicates, the raw ASP, the rules that the
//! test names, and the signature and the template unless the test has its own.

use super::driver::{Checked, check_items};
use super::formula::SpecScope;
use super::mention::Mentions;
use super::names::{Names, Notes, report};
use super::switches::Switches;
use super::{further, template, theory};
use crate::compiler::spec::load::{self, Loaded, Loading};
use crate::compiler::spec::{Rulebook, Spec, order};
use crate::compiler::syntax::ast::{Expectation, Invocation, ItemKind, Test};
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Span};
use std::collections::BTreeSet;
use std::sync::Arc;

impl Spec {
    /// The spec that a test runs in, with only the rules on that the test enables.
    pub(crate) fn for_test(&self, test: &Test, resolver: &dyn Resolver) -> Checked {
        let loading = load::nested(&test.items, resolver);
        let own_items = loading.items.clone();
        let enabled = enabled_rules(test, &own_items);
        let mut checked = if test.items.is_empty() {
            Checked::of(self.clone(), Mentions::default())
        } else {
            with_own_items(self, test, loading, &enabled, resolver)
        };
        let errors = check_lines(&mut checked, test, &enabled);
        // An error in its items would show again in each of its lines.
        if !checked.has_error() {
            checked.diagnostics.extend(errors);
        }
        checked
    }
}

fn enabled_rules<'a>(test: &'a Test, own_items: &'a [Loaded]) -> Vec<&'a Invocation> {
    let mut enabled = vec![&test.rule];
    for loaded in own_items {
        if let ItemKind::Enable(invocation) = &loaded.item.kind {
            enabled.push(invocation);
        }
    }
    enabled
}

fn with_own_items(
    file: &Spec,
    test: &Test,
    own: Loading,
    enabled: &[&Invocation],
    resolver: &dyn Resolver,
) -> Checked {
    let mut items = inherited(file, &own.items, enabled);
    items.extend_from_slice(&own.items);
    items.retain(|loaded| !matches!(loaded.item.kind, ItemKind::Slices(_)));
    // Only a file that the test uses can bring an item again.
    if !own.uses.is_empty() {
        items = load::without_repeats(items, resolver);
    }
    let mut kinds = test.items.iter().map(|item| &item.kind);
    if kinds.all(|kind| matches!(kind, ItemKind::Template(..)))
        && let Some(checked) = with_other_template(file, &items)
    {
        return checked;
    }
    check_items(Loading { items, ..own })
}

/// The items of its file that a test has too.
fn inherited(file: &Spec, own_items: &[Loaded], enabled: &[&Invocation]) -> Vec<Loaded> {
    let mut has_signature = false;
    let mut has_template = false;
    let mut named: Vec<&str> = enabled.iter().map(|own| &*own.name.text).collect();
    for loaded in own_items {
        match &loaded.item.kind {
            ItemKind::Signature(_) => has_signature = true,
            ItemKind::Template(..) => has_template = true,
            ItemKind::Disable(rules) => named.extend(rules.iter().map(|rule| &*rule.text)),
            _ => {}
        }
    }
    // The other rules serve only to suggest a name, and may need the signature that is replaced.
    let is_unknown = |name: &&str| file.rules.rule(name).is_none();
    let takes_all_rules = !has_signature && named.iter().any(is_unknown);
    let is_inherited = |loaded: &&Loaded| match &loaded.item.kind {
        ItemKind::Signature(_) | ItemKind::Define(_) | ItemKind::Axiom(_) => !has_signature,
        ItemKind::Template(..) => !has_signature && !has_template,
        ItemKind::Rule(rule) => takes_all_rules || named.contains(&&*rule.name.text),
        ItemKind::Predicate(_) | ItemKind::Asp(_) => true,
        _ => false,
    };
    file.items.iter().filter(is_inherited).cloned().collect()
}

/// What `check_items` makes of some of the file's items and a template, with only the template
/// checked anew. An editor does this for each test at each keystroke.
///
/// `None` if there is anything to report, or an `int` sort, which depends on the template.
fn with_other_template(file: &Spec, items: &[Loaded]) -> Option<Checked> {
    let signature = &file.signature;
    if signature.sorts.iter().any(|sort| sort.integers.is_some()) {
        return None;
    }
    let notes = Notes::default();
    let names = Names::new(signature, &notes);
    let mut errors = vec![];
    let templates = template::check(items, names, &mut errors);
    // An axiom can take the sorts of its variables from the template.
    let theory = if file.theory.axioms.is_empty() {
        Arc::clone(&file.theory)
    } else {
        let scope = SpecScope::new(names, &templates);
        Arc::new(theory::check(items, scope, &mut errors))
    };
    if !errors.is_empty() {
        return None;
    }
    let rules = rules_among(&file.rules, items);
    let mut spec = Spec::bare(Arc::clone(signature), templates, theory, rules);
    spec.items = items.to_vec();
    Some(Checked::of(spec, notes.mentions))
}

/// The rulebook without the rules that none of these items defines.
fn rules_among(book: &Rulebook, items: &[Loaded]) -> Rulebook {
    let places: BTreeSet<&Span> = items.iter().map(|loaded| &loaded.item.span).collect();
    let kept = book
        .defined
        .iter()
        .filter(|rule| places.contains(&rule.span));
    let predicates = Arc::clone(&book.predicates);
    Rulebook::new(kept.cloned().collect(), predicates, book.shared_asp.clone())
}

/// Switches on the test's rules alone, and gives the errors of its first line and its expectations.
fn check_lines(checked: &mut Checked, test: &Test, enabled: &[&Invocation]) -> Vec<Diagnostic> {
    let spec = &mut checked.spec;
    let notes = Notes {
        mentions: std::mem::take(&mut checked.mentions),
        ..Notes::default()
    };
    let mut errors = vec![];
    let can_run = report(check_purpose(test, spec), &mut errors).is_some();
    let mut switches = Switches::all_off(&spec.rules, Names::new(&spec.signature, &notes));
    for invocation in enabled {
        switches.enable(invocation, &mut errors);
    }
    spec.rules.active = switches.active();
    spec.phases = order::single_phase();
    for (_, written) in &test.expectations {
        // An editor needs the names of a formula even where the test cannot run.
        let outcome = further::formula(spec, written, &notes);
        if can_run {
            report(outcome, &mut errors);
        }
    }
    checked.mentions = notes.mentions;
    errors
}

fn check_purpose(test: &Test, spec: &Spec) -> Result<(), Diagnostic> {
    let mut expectations = test.expectations.iter();
    if expectations.all(|(expectation, _)| *expectation == Expectation::Given) {
        return Err(Diagnostic::error("this test expects nothing")
            .at(&test.rule.span)
            .note("add a `drops` or `keeps` line"));
    }
    if spec.template.span.is_none() {
        return Err(Diagnostic::error("this test has no template")
            .at(&test.rule.span)
            .note("give it, or its file, a `signature` and a `template`"));
    }
    let refuse = |error: Diagnostic| {
        error
            .at(&test.rule.span)
            .note("give it a `template` of its own")
    };
    spec.require_one_template("a test").map_err(refuse)
}
