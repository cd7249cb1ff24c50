//! Runs `test` items: does the rule drop these formulas, and keep those?

use super::enumerator::Enumerator;
use super::spelling;
use crate::base::diagnostic::Diagnostic;
use crate::base::stop::Stop;
use crate::compiler::spec::Spec;
use crate::compiler::spec::load::{self, Loaded, Loading};
use crate::compiler::syntax::ast::{Expectation, ItemKind, Test};
use crate::disk::Disk;
use crate::engine::Halt;
use itertools::Itertools;

/// The tests that a spec's own file has.
pub fn of(spec: &Spec) -> impl Iterator<Item = &Test> {
    spec.items.iter().filter(|loaded| loaded.depth == 0).filter_map(|loaded| match &loaded.item.kind {
        ItemKind::Test(test) => Some(test),
        _ => None,
    })
}

/// A diagnostic for each expectation that is not met.
pub fn run(file: &Spec, test: &Test, stop: &Stop) -> Result<Vec<Diagnostic>, Halt> {
    let spec = setting(file, test)?;
    let enumerator = Enumerator::new(&spec, &spec.rules.active, stop)?;
    let name = &test.rule.name.text;
    let (mut given, mut failures) = (vec![], vec![]);
    for (expectation, written) in &test.expectations {
        let namings =
            spelling::namings(&spec, &enumerator.plan().prefixes, &spec.formula(written)?).map_err(|obstacle| {
                let error = Diagnostic::error("no rule sees this formula, for it is outside the template");
                let error = error.label(&written.span, obstacle.reason);
                obstacle.line.iter().fold(error, |error, line| error.label(line, "the template's line"))
            })?;
        let [expected, found] = match expectation {
            Expectation::Given => {
                given.push(namings[0].candidate(&spec.template));
                continue;
            }
            Expectation::Drops => ["drop", "keeps"],
            Expectation::Keeps => ["keep", "drops"],
        };
        if enumerator.keeps_any(&namings[..1], &given)? != (*expectation == Expectation::Keeps) {
            let failure = Diagnostic::error(format!("`{name}` should {expected} this formula"));
            failures.push(failure.label(&written.span, format!("it {found} it")));
        }
    }
    Ok(failures)
}

/// The spec that a test runs in: its own items, what they need of its file, and no other rule.
fn setting(file: &Spec, test: &Test) -> Result<Spec, Halt> {
    let place = &test.rule.span;
    if test.expectations.iter().all(|(expectation, _)| *expectation == Expectation::Given) {
        return Err(Diagnostic::error("this test expects nothing")
            .at(place)
            .note("add a `drops` or `keeps` line")
            .into());
    }
    let loading = load::nested(&test.items, &Disk);
    let own = loading.items.clone();
    let enabled = own.iter().filter_map(|loaded| match &loaded.item.kind {
        ItemKind::Enable(invocation) => Some(invocation),
        _ => None,
    });
    let enabled = std::iter::once(&test.rule).chain(enabled).collect_vec();
    let has_signature = own.iter().any(|loaded| matches!(loaded.item.kind, ItemKind::Signature(_)));
    let has_template = own.iter().any(|loaded| matches!(loaded.item.kind, ItemKind::Template(_)));
    let inherited = |loaded: &&Loaded| match &loaded.item.kind {
        ItemKind::Signature(_) | ItemKind::Define(_) | ItemKind::Axiom(_) => !has_signature,
        ItemKind::Template(_) => !has_signature && !has_template,
        // The file's other rules may speak of a signature that the test replaces.
        ItemKind::Rule(rule) => !has_signature || enabled.iter().any(|wanted| wanted.name.text == rule.name.text),
        ItemKind::Predicate(_) | ItemKind::Asp(_) => true,
        _ => false,
    };
    let items = file.items.iter().filter(inherited).chain(&own).cloned();
    let items = items.filter(|loaded| !matches!(loaded.item.kind, ItemKind::Slices(_)));
    let mut spec =
        Spec::check(Loading { items: items.unique_by(|item| load::identity(item, &Disk)).collect(), ..loading })
            .accepted()?;
    if spec.template.span.is_none() {
        let error = Diagnostic::error("this test has no template").at(place);
        return Err(error.note("give it, or its file, a `signature` and a `template`").into());
    }
    spec.rules.active.clear();
    enabled.into_iter().try_for_each(|invocation| spec.enable(invocation))?;
    Ok(spec)
}
