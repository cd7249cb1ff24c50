//! The checked spec as a whole, and the ways to derive one spec from another.

use super::behaviour::Behaviour;
use super::load::Loaded;
use super::order;
use super::rule::{ActiveRule, Predicate};
use super::rulebook::Rulebook;
use super::template::{Template, Terms};
use super::theory::Theory;
use super::tunables::Tunings;
use crate::compiler::syntax::ast::{ItemKind, Phase, Test};
use crate::data::Conventions;
use crate::diagnostic::{Diagnostic, Error, Span};
use crate::logic::{Batch, Formula, Signature};
use itertools::Itertools;
use std::path::PathBuf;
use std::sync::Arc;

/// A checked `.force` spec.
#[derive(Clone)]
pub struct Spec {
    pub(crate) signature: Arc<Signature>,
    /// The first of the `templates`. What searches or compiles one space reads this, and is given
    /// a spec from [`Spec::per_template`].
    pub(crate) template: Arc<Template>,
    /// The named templates in the order of their first items, or else the one that has no name. The
    /// space is the union of theirs.
    templates: Arc<[Arc<Template>]>,
    /// The slice order.
    pub(crate) phases: Vec<Phase>,
    pub(crate) rules: Rulebook,
    pub(crate) theory: Arc<Theory>,
    /// The transition system that it states, if it does.
    pub(crate) behaviour: Option<Arc<Behaviour>>,
    pub(crate) tunings: Tunings,
    pub(crate) examples: Structures,
    pub(crate) counterexamples: Structures,
    pub(crate) conventions: Conventions,
    /// The `formula` items.
    pub(crate) formulas: Vec<(Span, Formula)>,
    /// The items that it was checked from, those of used files included.
    pub(crate) items: Vec<Loaded>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl std::fmt::Debug for Spec {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = out.debug_struct("Spec");
        fields.field("files", &self.files()).finish_non_exhaustive()
    }
}

/// The examples of a spec, or its counterexamples.
#[derive(Clone, Default)]
pub(crate) struct Structures {
    pub inline: Vec<Batch>,
    /// Each with the place that names it.
    pub paths: Vec<(Span, PathBuf)>,
}

impl Spec {
    /// A spec with no example, no formula and no slice order of its own.
    pub(in crate::compiler) fn bare(
        signature: Arc<Signature>,
        templates: Vec<Arc<Template>>,
        theory: Arc<Theory>,
        rules: Rulebook,
    ) -> Spec {
        Spec {
            signature,
            template: Arc::clone(&templates[0]),
            templates: templates.into(),
            theory,
            rules,
            behaviour: None,
            tunings: Tunings::new(),
            phases: order::single_phase(),
            conventions: Conventions::default(),
            examples: Structures::default(),
            counterexamples: Structures::default(),
            formulas: vec![],
            items: vec![],
            warnings: vec![],
        }
    }

    /// The sorts and symbols that the spec declares.
    pub fn signature(&self) -> &Arc<Signature> {
        &self.signature
    }

    /// Fails for a file that has only rules.
    pub(crate) fn searchable(self) -> Result<Spec, Error> {
        if self.template.span.is_some() {
            return Ok(self);
        }
        let error = Diagnostic::error("the spec has no template, so there is nothing to search")
            .note("add one, such as `template { vars X, Y: node  literals <= 3 }`");
        Err(error.into())
    }

    /// Whether its examples are the states of its own transition system, since it names no others.
    pub(crate) fn is_sampled(&self) -> bool {
        let Structures { inline, paths } = &self.examples;
        let names_none =
            inline.is_empty() && paths.is_empty() && self.conventions.mapping.is_none();
        self.behaviour.is_some() && names_none
    }

    /// Whether it states rules beside those of the standard library.
    pub(crate) fn has_own_rules(&self) -> bool {
        let mut own = self.items.iter().filter(|loaded| !loaded.standard);
        own.any(|loaded| matches!(loaded.item.kind, ItemKind::Rule(_) | ItemKind::Enable(_)))
    }

    /// The files that its items come from.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let own = self.items.iter().filter(|loaded| !loaded.standard);
        let names = own.map(|loaded| &loaded.item.span.source.name);
        names.unique().map(PathBuf::from).collect()
    }

    /// The tests that the spec's own file has.
    pub(crate) fn tests(&self) -> impl Iterator<Item = &Test> {
        let own = self.items.iter().filter(|loaded| loaded.depth == 0);
        own.filter_map(|loaded| match &loaded.item.kind {
            ItemKind::Test(test) => Some(test),
            _ => None,
        })
    }

    /// The same spec with just these rules on.
    pub(crate) fn with_rules(&self, rules: &[ActiveRule]) -> Spec {
        let mut spec = self.clone();
        spec.rules.active = rules.to_vec();
        spec
    }

    /// The same spec with these helper predicates, each in the place of one of its own.
    pub(crate) fn with_predicates(&self, predicates: Arc<[Predicate]>) -> Spec {
        let mut spec = self.clone();
        spec.rules.predicates = predicates;
        spec
    }

    /// The same spec with these `asp` items outside rules in place of its own.
    pub(crate) fn with_shared_asp(&self, blocks: Vec<Span>) -> Spec {
        let mut spec = self.clone();
        let narrowing = &mut spec.rules.narrowing_asp;
        narrowing.retain(|block| blocks.contains(block));
        spec.rules.shared_asp = blocks;
        spec
    }

    /// The same spec with this rulebook in place of its own.
    pub(crate) fn with_rulebook(&self, rules: &Rulebook) -> Spec {
        Spec {
            rules: rules.clone(),
            ..self.clone()
        }
    }

    /// The same spec with this slice order.
    pub(crate) fn with_phases(&self, phases: Vec<Phase>) -> Spec {
        Spec {
            phases,
            ..self.clone()
        }
    }

    /// The same spec with the space of this template, which must be over its signature.
    pub(crate) fn with_space(&self, template: Template) -> Spec {
        self.with_templates(vec![Arc::new(template)])
    }

    /// The same for the union of these, of which there is at least one.
    pub(crate) fn with_templates(&self, templates: Vec<Arc<Template>>) -> Spec {
        Spec {
            template: Arc::clone(&templates[0]),
            templates: templates.into(),
            ..self.clone()
        }
    }

    pub(crate) fn templates(&self) -> &[Arc<Template>] {
        &self.templates
    }

    /// The same spec, whose atoms count as being made of these terms.
    pub(crate) fn with_terms(&self, terms: Terms) -> Spec {
        let changed = |template: &Arc<Template>| {
            Arc::new(Template {
                terms,
                ..Template::clone(template)
            })
        };
        self.with_templates(self.templates.iter().map(changed).collect())
    }
}
