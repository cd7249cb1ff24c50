//! Runs the checks of a whole spec in order, each on what the earlier ones have made.

use super::formula::SpecScope;
use super::mention::Mentions;
use super::names::{Names, Notes};
use super::{
    behaviour, computed, conventions, definitions, order, rules, signature, template, theory,
    tunables,
};
use crate::compiler::spec::load::{self, Loaded, Loading};
use crate::compiler::spec::{Spec, Structures};
use crate::compiler::syntax::ast::{ItemKind, Name, Polarity};
use crate::data::named::Assembler;
use crate::diagnostic::wording::{MESSAGES, first_few};
use crate::diagnostic::{Diagnostic, Error, Source, Span};
use crate::logic::Formula;
use std::sync::Arc;

/// As much of a spec as could be checked, and what is wrong with it.
pub struct Checked {
    pub spec: Spec,
    /// In the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether names may be missing, because an item could not be read. Errors of names are then
    /// left out.
    pub lost_declarations: bool,
    pub mentions: Mentions,
    /// The path or name in each `use` item, and the file that it stands for.
    pub uses: Vec<(Name, Arc<Source>)>,
}

impl Checked {
    /// A spec with nothing to report.
    pub(super) fn of(spec: Spec, mentions: Mentions) -> Checked {
        Checked {
            spec,
            diagnostics: vec![],
            lost_declarations: false,
            mentions,
            uses: vec![],
        }
    }

    pub fn has_error(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub(in crate::compiler) fn add(&mut self, diagnostics: Vec<Diagnostic>) {
        self.diagnostics.extend(diagnostics);
        self.diagnostics.sort_by(|a, b| a.place().cmp(&b.place()));
    }

    /// The spec with its warnings, unless it has an error.
    pub fn accepted(mut self) -> Result<Spec, Error> {
        if self.has_error() {
            return Err(self.diagnostics.into());
        }
        self.spec.warnings = self.diagnostics;
        Ok(self.spec)
    }
}

/// Runs every check, whatever errors the loading has met.
pub fn check_items(loading: Loading) -> Checked {
    let mut notes = Notes::default();
    let mut errors = vec![];
    let mut spec = check_once(&loading.items, &mut notes, &mut errors);
    // The signature has a constant for each numeral, and only the formulas show which there are.
    if !notes.demands.borrow().is_empty() {
        notes = Notes {
            demands: notes.demands,
            ..Notes::default()
        };
        errors.clear();
        spec = check_once(&loading.items, &mut notes, &mut errors);
    }
    spec.items = loading.items;
    let mut checked = Checked {
        lost_declarations: loading.lost_declarations,
        uses: loading.uses,
        ..Checked::of(spec, notes.mentions)
    };
    checked.add(loading.errors);
    // Where declarations are missing, each use of them would be reported too.
    if !checked.lost_declarations {
        checked.add(errors);
    }
    checked
}

fn check_once(items: &[Loaded], notes: &mut Notes, errors: &mut Vec<Diagnostic>) -> Spec {
    let declared = signature::check(items, notes, errors);
    let exact = definitions::check(items, declared, notes, errors);
    let signature = Arc::new(computed::for_the_engine(items, &exact, notes, errors));
    let is_signature_whole = !errors.iter().any(Diagnostic::is_error);
    let names = Names::new(&signature, notes);

    let templates = template::check(items, names, errors);
    let scope = SpecScope::new(names, &templates);
    let phases = order::check(items, &templates, errors);
    let rules = rules::check(items, names, errors);
    let conventions = conventions::check(items, names, errors);
    let theory = Arc::new(theory::check(items, scope, errors));
    let formulas = formula_items(items, scope, errors);
    let behaviour = behaviour::check(items, &exact, scope, errors);

    let mut spec = Spec::bare(Arc::clone(&signature), templates, theory, rules);
    spec.behaviour = behaviour.map(Arc::new);
    spec.tunings = tunables::check(items, names, errors);
    spec.phases = phases;
    spec.conventions = conventions;
    spec.formulas = formulas;
    add_example_paths(&mut spec, items);
    if is_signature_whole {
        add_inline_examples(&mut spec, items, errors);
    }
    spec
}

fn formula_items(
    items: &[Loaded],
    scope: SpecScope,
    errors: &mut Vec<Diagnostic>,
) -> Vec<(Span, Formula)> {
    let mut formulas = vec![];
    for Loaded { item, .. } in items {
        if let ItemKind::Formula(written) = &item.kind
            && let Some(formula) = scope.report(written, scope.formula(written), errors)
        {
            formulas.push((item.span.clone(), formula));
        }
    }
    formulas
}

fn add_example_paths(spec: &mut Spec, items: &[Loaded]) {
    for Loaded { item, .. } in items {
        if let ItemKind::Examples(polarity, path) = &item.kind {
            let entry = (path.span.clone(), load::beside(path));
            structures(spec, *polarity).paths.push(entry);
        }
    }
}

fn add_inline_examples(spec: &mut Spec, items: &[Loaded], errors: &mut Vec<Diagnostic>) {
    let signature = Arc::clone(&spec.signature);
    let assembler = Assembler::new(&signature);
    let mut faults = vec![];
    for Loaded { item, .. } in items {
        // One mistake in a program that writes examples shows in each of them.
        if assembler.is_full() || faults.len() > MESSAGES {
            break;
        }
        let ItemKind::Example(polarity, entries) = &item.kind else {
            continue;
        };
        match assembler.batch(&item.span, entries) {
            Ok(batch) => match spec.theory.admit(batch) {
                Ok(batches) => structures(spec, *polarity).inline.extend(batches),
                Err(error) => faults.extend(error.diagnostics),
            },
            Err(own) => faults.extend(own),
        }
    }
    errors.extend(first_few(faults, "errors"));
}

fn structures(spec: &mut Spec, polarity: Polarity) -> &mut Structures {
    match polarity {
        Polarity::Example => &mut spec.examples,
        Polarity::Counterexample => &mut spec.counterexamples,
    }
}
