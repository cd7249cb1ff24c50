//! The checked spec: names resolved to ids, sorts and types agreeing, atoms spelt out.

mod atoms;
mod formula;
pub mod load;
pub mod order;
mod query;
pub mod raw;
pub mod rule;
mod rulebook;
mod signature;
pub mod template;
pub mod vocabulary;

use super::Checked;
use super::syntax::{self, ast};
use crate::base::diagnostic::{Diagnostic, Error, Source, Span};
use crate::base::resolver::NoFiles;
use crate::data::{Conventions, named};
use crate::logic::{Batch, Formula, Signature};
use ast::ItemKind;
use formula::SpecScope;
use itertools::Itertools;
use load::{Loaded, Loading};
pub(crate) use rulebook::Rulebook;
use std::path::PathBuf;
use std::sync::Arc;
use template::Template;

/// A checked `.force` spec.
#[derive(Clone)]
pub struct Spec {
    pub(crate) signature: Arc<Signature>,
    pub(crate) template: Arc<Template>,
    pub(crate) phases: Vec<ast::Phase>,
    pub(crate) rules: Rulebook,
    pub(crate) inline_examples: Vec<Batch>,
    pub(crate) example_paths: Vec<(Span, PathBuf)>,
    pub(crate) conventions: Conventions,
    /// The `formula` items.
    pub(crate) formulas: Vec<(Span, Formula)>,
    /// The items that it was checked from, those of used files included.
    pub(crate) items: Vec<Loaded>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Spec {
    /// The sorts and symbols that the spec declares.
    pub fn signature(&self) -> &Arc<Signature> {
        &self.signature
    }

    /// Runs every check, whatever errors the loading has met.
    pub(crate) fn check(Loading { items, errors: earlier, lost_declarations }: Loading) -> Checked {
        let mut found = vec![];
        let (signature, broken) = signature::check(&items, &mut found);
        let signature = Arc::new(signature);
        let names = signature::Declared { signature: &signature, broken: &broken };
        let template = template::check(&items, names, &mut found);
        let mut spec = Spec {
            phases: order::check(&items, &template, &mut found),
            rules: Rulebook::check(&items, names, &mut found),
            conventions: signature::conventions(&items, names, &mut found),
            template: Arc::new(template),
            signature: Arc::clone(&signature),
            inline_examples: vec![],
            example_paths: vec![],
            formulas: vec![],
            items: vec![],
            warnings: vec![],
        };
        for Loaded { item, .. } in &items {
            match &item.kind {
                ItemKind::Examples(path) => spec.example_paths.push((path.span.clone(), load::beside(path))),
                ItemKind::Example(entries) if broken.is_empty() => {
                    match named::build(&signature, &item.span, entries) {
                        Ok(batch) => spec.inline_examples.push(batch),
                        Err(errors) => found.extend(errors),
                    }
                }
                ItemKind::Formula(written) => {
                    let scope = SpecScope { names, template: &spec.template };
                    let checked = scope.attempt(written, scope.formula(written), &mut found);
                    spec.formulas.extend(checked.map(|formula| (item.span.clone(), formula)));
                }
                _ => {}
            }
        }
        // Where declarations are missing, each use of them would be reported too.
        found = if lost_declarations { earlier } else { [earlier, found].concat() };
        found.sort_by(|a, b| a.place().cmp(&b.place()));
        Checked { spec: Spec { items, ..spec }, diagnostics: found }
    }

    pub(crate) fn searchable(self) -> Result<Spec, Error> {
        if self.template.span.is_some() {
            return Ok(self);
        }
        let error = Diagnostic::error("the spec has no template, so there is nothing to search");
        Err(error.note("add one, such as `template { vars X, Y: node  literals <= 3 }`").into())
    }

    /// The files that its items come from.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let names = self.items.iter().filter(|loaded| !loaded.standard).map(|loaded| &loaded.item.span.source.name);
        names.unique().map(PathBuf::from).collect()
    }

    /// Checks a formula against the spec's signature.
    pub(crate) fn formula(&self, written: &ast::Written) -> Result<Formula, Error> {
        Ok(SpecScope { names: self.names(), template: &self.template }.formula(written)?)
    }

    pub(crate) fn parse_formula(&self, source: &Arc<Source>) -> Result<Formula, Error> {
        self.formula(&syntax::parse_formula(source)?)
    }

    /// Switches on a rule, as `enable` does.
    pub(crate) fn enable(&mut self, invocation: &ast::Invocation) -> Result<(), Error> {
        let mut errors = vec![];
        self.rules.enable(invocation, signature::Declared { signature: &self.signature, broken: &[] }, &mut errors);
        if errors.is_empty() { Ok(()) } else { Err(errors.into()) }
    }

    /// Switches off a rule, or with the name `modulo_clauses` that part of the slice order.
    pub(crate) fn disable(&mut self, name: &str) -> Result<(), Diagnostic> {
        if name == order::MODULO_CLAUSES {
            self.phases.iter_mut().for_each(|phase| phase.modulo_clauses = false);
        }
        self.rules.disable(name)
    }

    /// The same spec with just these rules on.
    pub(crate) fn with_rules(&self, rules: &[rule::ActiveRule]) -> Spec {
        Spec { rules: Rulebook { active: rules.to_vec(), ..self.rules.clone() }, ..self.clone() }
    }

    /// The same spec with the `template` item in this text.
    pub(crate) fn with_template(&self, text: &str) -> Result<Spec, Error> {
        let Loading { items, mut errors, .. } = load::load(&Source::new("<template>", text), &NoFiles);
        let template = Arc::new(template::check(&items, self.names(), &mut errors));
        if errors.iter().any(Diagnostic::is_error) { Err(errors.into()) } else { Ok(Spec { template, ..self.clone() }) }
    }

    fn names(&self) -> signature::Declared<'_> {
        signature::Declared { signature: &self.signature, broken: &[] }
    }
}
