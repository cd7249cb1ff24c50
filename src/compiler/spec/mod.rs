//! The checked spec: names resolved to ids, sorts and types agreeing, atoms spelt out.

mod atoms;
mod formula;
mod integers;
pub mod load;
mod mapping;
pub mod mention;
pub mod order;
mod query;
pub mod raw;
pub mod rule;
mod rulebook;
mod signature;
pub mod template;
mod terms;
mod test;
pub mod theory;
pub mod vocabulary;

use super::Checked;
use super::syntax::{self, ast};
use crate::data::{Conventions, named};
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::{Diagnostic, Error, Source, Span};
use crate::logic::{Batch, Formula, Signature};
use ast::{ItemKind, Polarity};
use formula::SpecScope;
use integers::Demands;
use itertools::Itertools;
use load::{Loaded, Loading};
use mention::Mentions;
pub(crate) use rulebook::Rulebook;
use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;
use template::{Template, Terms};
use theory::Theory;

/// A checked `.force` spec.
#[derive(Clone)]
pub struct Spec {
    pub(crate) signature: Arc<Signature>,
    pub(crate) template: Arc<Template>,
    pub(crate) phases: Vec<ast::Phase>,
    pub(crate) rules: Rulebook,
    pub(crate) theory: Arc<Theory>,
    pub(crate) examples: Structures,
    pub(crate) counterexamples: Structures,
    pub(crate) conventions: Conventions,
    /// The `formula` items.
    pub(crate) formulas: Vec<(Span, Formula)>,
    /// The items that it was checked from, those of used files included.
    pub(crate) items: Vec<Loaded>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// The examples of a spec, or its counterexamples.
#[derive(Clone, Default)]
pub(crate) struct Structures {
    pub inline: Vec<Batch>,
    pub paths: Vec<(Span, PathBuf)>,
}

impl Spec {
    /// The sorts and symbols that the spec declares.
    pub fn signature(&self) -> &Arc<Signature> {
        &self.signature
    }

    /// For tests: merges terms although the atoms are few enough without that.
    #[doc(hidden)]
    pub fn with_merged_terms(&self) -> Spec {
        self.with_terms(Terms::Unmerged)
    }

    pub(crate) fn with_terms(&self, terms: Terms) -> Spec {
        Spec {
            template: Arc::new(Template {
                terms,
                ..(*self.template).clone()
            }),
            ..self.clone()
        }
    }

    /// Runs every check, whatever errors the loading has met.
    pub(crate) fn check(
        Loading {
            items,
            errors: earlier,
            lost_declarations,
            uses,
        }: Loading,
    ) -> Checked {
        let (demands, mentions, mut found) = (RefCell::default(), Mentions::default(), vec![]);
        let mut spec = Spec::check_with(&items, &demands, &mentions, &mut found);
        if *demands.borrow() != Demands::default() {
            found.clear();
            mentions.take();
            spec = Spec::check_with(&items, &demands, &mentions, &mut found);
        }
        // Where declarations are missing, each use of them would be reported too.
        found = if lost_declarations {
            earlier
        } else {
            [earlier, found].concat()
        };
        found.sort_by(|a, b| a.place().cmp(&b.place()));
        Checked {
            spec: Spec { items, ..spec },
            diagnostics: found,
            lost_declarations,
            mentions,
            uses,
        }
    }

    fn check_with(
        items: &[Loaded],
        demands: &RefCell<Demands>,
        mentions: &Mentions,
        found: &mut Vec<Diagnostic>,
    ) -> Spec {
        let (mut signature, broken) = signature::check(items, &demands.borrow(), mentions, found);
        theory::define(items, &mut signature, &broken, demands, mentions, found);
        let signature = Arc::new(signature);
        let names = signature::Declared {
            signature: &signature,
            broken: &broken,
            demands,
            mentions,
        };
        let can_read_structures = !found.iter().any(Diagnostic::is_error);
        let template = Arc::new(template::check(items, names, found));
        let scope = SpecScope {
            names,
            template: Some(&template),
        };
        let (phases, rules) = (
            order::check(items, &template, found),
            Rulebook::check(items, names, found),
        );
        let conventions = signature::conventions(items, names, found);
        let theory = Arc::new(Theory::check(items, scope, found));
        let mut spec = Spec {
            phases,
            conventions,
            ..Spec::bare(&signature, &template, theory, rules)
        };
        for Loaded { item, .. } in items {
            match &item.kind {
                ItemKind::Examples(polarity, path) => spec
                    .structures(*polarity)
                    .paths
                    .push((path.span.clone(), load::beside(path))),
                ItemKind::Example(polarity, entries) if can_read_structures => {
                    match named::build(&signature, &item.span, entries) {
                        Ok(batch) => {
                            found.extend(spec.theory.admit(&batch).err());
                            spec.structures(*polarity).inline.push(batch);
                        }
                        Err(errors) => found.extend(errors),
                    }
                }
                ItemKind::Formula(written) => {
                    let checked = scope.attempt(written, scope.formula(written), found);
                    spec.formulas
                        .extend(checked.map(|formula| (item.span.clone(), formula)));
                }
                _ => {}
            }
        }
        spec
    }

    fn bare(
        signature: &Arc<Signature>,
        template: &Arc<Template>,
        theory: Arc<Theory>,
        rules: Rulebook,
    ) -> Spec {
        Spec {
            signature: Arc::clone(signature),
            template: Arc::clone(template),
            theory,
            rules,
            phases: vec![],
            conventions: Conventions::default(),
            examples: Structures::default(),
            counterexamples: Structures::default(),
            formulas: vec![],
            items: vec![],
            warnings: vec![],
        }
    }

    fn structures(&mut self, polarity: Polarity) -> &mut Structures {
        if polarity == Polarity::Example {
            &mut self.examples
        } else {
            &mut self.counterexamples
        }
    }

    pub(crate) fn searchable(self) -> Result<Spec, Error> {
        if self.template.span.is_some() {
            return Ok(self);
        }
        let error = Diagnostic::error("the spec has no template, so there is nothing to search");
        Err(error
            .note("add one, such as `template { vars X, Y: node  literals <= 3 }`")
            .into())
    }

    /// The files that its items come from.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let names = self
            .items
            .iter()
            .filter(|loaded| !loaded.standard)
            .map(|loaded| &loaded.item.span.source.name);
        names.unique().map(PathBuf::from).collect()
    }

    /// Checks a formula against the spec's signature.
    pub(crate) fn formula(&self, written: &ast::Written) -> Result<Formula, Error> {
        Ok(self.formula_noting(written, &Mentions::default())?)
    }

    fn formula_noting(
        &self,
        written: &ast::Written,
        mentions: &Mentions,
    ) -> Result<Formula, Diagnostic> {
        let demands = RefCell::default();
        let formula = SpecScope {
            names: self.names(&demands, mentions),
            template: Some(&self.template),
        }
        .formula(written)?;
        if demands.into_inner() != Demands::default() {
            let error = Diagnostic::error(
                "this has a numeral, or more integer variables, than the spec provides for",
            );
            return Err(error
                .at(&written.span)
                .note("state it in the spec as a `formula` item first"));
        }
        Ok(formula)
    }

    pub(crate) fn parse_formula(&self, source: &Arc<Source>) -> Result<Formula, Error> {
        self.formula(&syntax::parse_formula(source)?)
    }

    /// Switches on a rule, as `enable` does.
    pub(crate) fn enable(&mut self, invocation: &ast::Invocation) -> Result<(), Error> {
        let mut errors = vec![];
        self.enable_noting(invocation, &Mentions::default(), &mut errors);
        if errors.is_empty() {
            Ok(())
        } else {
            Err(errors.into())
        }
    }

    fn enable_noting(
        &mut self,
        invocation: &ast::Invocation,
        mentions: &Mentions,
        errors: &mut Vec<Diagnostic>,
    ) {
        let names = signature::Declared {
            signature: &self.signature,
            broken: &[],
            demands: &RefCell::default(),
            mentions,
        };
        self.rules.enable(invocation, names, errors);
    }

    /// Switches off a rule, or with the name `modulo_clauses` that part of the slice order.
    pub(crate) fn disable(&mut self, name: &str) -> Result<(), Diagnostic> {
        if name == order::MODULO_CLAUSES {
            self.phases
                .iter_mut()
                .for_each(|phase| phase.modulo_clauses = false);
        }
        self.rules.disable(name)
    }

    /// The same spec with just these rules on.
    pub(crate) fn with_rules(&self, rules: &[rule::ActiveRule]) -> Spec {
        Spec {
            rules: Rulebook {
                active: rules.to_vec(),
                ..self.rules.clone()
            },
            ..self.clone()
        }
    }

    /// The same spec with this rulebook in place of its own.
    pub(crate) fn with_rulebook(&self, rules: &Rulebook) -> Spec {
        Spec {
            rules: rules.clone(),
            ..self.clone()
        }
    }

    /// The same spec with these `asp` items outside rules in place of its own.
    pub(crate) fn with_shared_asp(&self, blocks: Vec<Span>) -> Spec {
        let mut spec = self.clone();
        spec.rules.shared_asp = blocks;
        spec
    }

    /// The same spec with this slice order.
    pub(crate) fn with_phases(&self, phases: Vec<ast::Phase>) -> Spec {
        Spec {
            phases,
            ..self.clone()
        }
    }

    /// The same spec with the space of this template, which must be over its signature.
    pub(crate) fn with_space(&self, template: Template) -> Spec {
        Spec {
            template: Arc::new(template),
            ..self.clone()
        }
    }

    /// Does what `--enable` and `--disable` say, in place of the spec's own items for those rules.
    pub(crate) fn switch_rules(
        mut self,
        enable: &[String],
        disable: &[String],
    ) -> Result<Spec, Error> {
        let parse = |rule| syntax::parse_invocation(&Source::new("--enable", rule));
        let invocations = enable.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        for invocation in &invocations {
            let name = &invocation.name.text;
            self.rules.active.retain(|old| old.rule.name != *name);
        }
        for invocation in &invocations {
            self.enable(invocation)?;
        }
        for rule in disable {
            self.disable(rule)?;
        }
        Ok(self)
    }

    /// The same spec with the `template` item in this text.
    pub(crate) fn with_template(&self, text: &str) -> Result<Spec, Error> {
        let Loading {
            items, mut errors, ..
        } = load::load(&Source::new("<template>", text), &NoFiles);
        let template = Arc::new(template::check(
            &items,
            self.names(&RefCell::default(), &Mentions::default()),
            &mut errors,
        ));
        if errors.iter().any(Diagnostic::is_error) {
            Err(errors.into())
        } else {
            Ok(Spec {
                template,
                ..self.clone()
            })
        }
    }

    fn names<'a>(
        &'a self,
        demands: &'a RefCell<Demands>,
        mentions: &'a Mentions,
    ) -> signature::Declared<'a> {
        signature::Declared {
            signature: &self.signature,
            broken: &[],
            demands,
            mentions,
        }
    }
}
