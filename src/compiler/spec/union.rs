//! A spec with several named templates, taken apart into specs that have one each.
//!
//! Its space is the union of theirs. A program, a plan and a candidate always belong to one.

use super::template::Variable;
use super::whole::Spec;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::{MESSAGES, quoted};
use itertools::Itertools;
use std::sync::Arc;

impl Spec {
    /// For each template, the same spec with that one alone.
    pub(crate) fn per_template(&self) -> impl Iterator<Item = Spec> {
        let templates = self.templates().iter();
        templates.map(|template| self.with_templates(vec![Arc::clone(template)]))
    }

    pub(crate) fn has_several_templates(&self) -> bool {
        self.templates().len() > 1
    }

    /// The same spec with only the template of this name.
    pub(crate) fn with_only_template(&self, name: &str) -> Result<Spec, Diagnostic> {
        let mut templates = self.templates().iter();
        match templates.find(|template| template.name.as_deref() == Some(name)) {
            Some(template) => Ok(self.with_templates(vec![Arc::clone(template)])),
            None => {
                let error = Diagnostic::error(format!("the spec has no template {}", quoted(name)));
                Err(error.suggest(name, self.template_names()))
            }
        }
    }

    /// Fails if there are several. `what` is the thing that needs one, such as "a filter".
    pub(crate) fn require_one_template(&self, what: &str) -> Result<(), Diagnostic> {
        if !self.has_several_templates() {
            return Ok(());
        }
        let count = self.templates().len();
        let mut names = self.template_names().take(MESSAGES).map(quoted).join(", ");
        if count > MESSAGES {
            names += ", ...";
        }
        let message = format!("{what} takes one template, and the spec has {count}: {names}");
        Err(Diagnostic::error(message))
    }

    /// Whether the atoms of all templates are known. Some may depend on the examples.
    pub(crate) fn has_atoms(&self) -> bool {
        let mut templates = self.templates().iter();
        templates.all(|template| template.spelt_out().is_ok())
    }

    /// Those of all templates. A name may recur.
    pub(crate) fn template_variables(&self) -> impl Iterator<Item = &Variable> {
        let templates = self.templates().iter();
        templates.flat_map(|template| &template.variables)
    }

    /// The warnings that `find` gives under every template. A rule that is idle under one of them
    /// may well serve another.
    pub(crate) fn warnings_under_every_template(
        &self,
        find: impl Fn(&Spec) -> Vec<Diagnostic>,
    ) -> Vec<Diagnostic> {
        if !self.has_several_templates() {
            return find(self);
        }
        let mut specs = self.per_template();
        let mut common = specs.next().map(|first| find(&first)).unwrap_or_default();
        while !common.is_empty()
            && let Some(spec) = specs.next()
        {
            let own = find(&spec);
            common.retain(|warning| own.iter().any(|other| other.place() == warning.place()));
        }
        common
    }

    fn template_names(&self) -> impl Iterator<Item = &str> {
        let templates = self.templates().iter();
        templates.filter_map(|template| template.name.as_deref())
    }
}
