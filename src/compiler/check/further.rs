//! Reads further text against a spec that has been checked: a formula, a template, or the flags
//! that switch rules. The signature stays as it is, unless a formula becomes an item.

use super::driver::check_items;
use super::formula::SpecScope;
use super::names::{Names, Notes};
use super::switches::Switches;
use super::{groups, template};
use crate::compiler::spec::load::{Loaded, Loading};
use crate::compiler::spec::{Spec, load, order};
use crate::compiler::syntax;
use crate::compiler::syntax::ast::{Invocation, Item, ItemKind, Written};
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::logic::Formula;
use std::sync::Arc;

impl Spec {
    /// Checks a formula against the spec's signature.
    pub(crate) fn formula(&self, written: &Written) -> Result<Formula, Error> {
        Ok(formula(self, written, &Notes::default())?)
    }

    pub(crate) fn parse_formula(&self, source: &Arc<Source>) -> Result<Formula, Error> {
        self.formula(&syntax::parse_formula(source)?)
    }

    /// The spec as if it also had this formula as an item, so with what that needs computed. Its
    /// rules are as the text switches them.
    pub(crate) fn stating(&self, source: &Arc<Source>) -> Result<Spec, Error> {
        let written = syntax::parse_formula(source)?;
        let item = Item {
            span: written.span.clone(),
            documentation: vec![],
            kind: ItemKind::Formula(written),
        };
        let mut items = self.items.clone();
        items.push(Loaded {
            item: Arc::new(item),
            standard: false,
            depth: 0,
        });
        let loading = Loading {
            items,
            ..Default::default()
        };
        let mut spec = check_items(loading).accepted()?;
        spec.rules.narrowing_asp = self.rules.narrowing_asp.clone();
        Ok(spec)
    }

    /// The same spec with the `template` item in this text.
    pub(crate) fn with_template(&self, text: &str) -> Result<Spec, Error> {
        let loading = load::load(&Source::new("<template>", text), &NoFiles);
        let mut errors = loading.errors;
        let notes = Notes::default();
        let names = Names::new(&self.signature, &notes);
        let templates = template::check(&loading.items, names, &mut errors);
        if errors.iter().any(Diagnostic::is_error) {
            return Err(errors.into());
        }
        Ok(self.with_templates(templates))
    }

    /// Switches off a rule, or with the name `modulo_clauses` that part of the slice order.
    pub(crate) fn disable(&mut self, name: &str) -> Result<(), Diagnostic> {
        let notes = Notes::default();
        let mut switches = Switches::as_in(&self.rules, Names::new(&self.signature, &notes));
        switches.disable(name)?;
        self.rules.active = switches.active();
        order::disable(&mut self.phases, name);
        Ok(())
    }

    /// Switches on a rule, as `enable` does.
    pub(crate) fn enable(&mut self, invocation: &Invocation) -> Result<(), Error> {
        let notes = Notes::default();
        let mut switches = Switches::as_in(&self.rules, Names::new(&self.signature, &notes));
        let mut errors = vec![];
        switches.enable(invocation, &mut errors);
        if !errors.is_empty() {
            return Err(errors.into());
        }
        self.rules.active = switches.active();
        Ok(())
    }

    /// Does what `--enable` and `--disable` say, in place of the spec's own items for those rules.
    /// A rule that is enabled stays on if only a group that has it is disabled.
    pub(crate) fn switch_rules(
        mut self,
        enable: &[String],
        disable: &[String],
    ) -> Result<Spec, Error> {
        let parse = |rule| syntax::parse_invocation(&Source::new("--enable", rule));
        let invocations = enable.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        let mut disabled_by_name = vec![];
        for name in disable {
            match groups::members(&self.rules, name)? {
                Some(members) => members.iter().try_for_each(|own| self.disable(own))?,
                None => disabled_by_name.push(name),
            }
        }
        for invocation in &invocations {
            let name = &invocation.name.text;
            self.rules.active.retain(|old| old.rule.name != *name);
        }
        for invocation in &invocations {
            self.enable(invocation)?;
        }
        for name in disabled_by_name {
            self.disable(name)?;
        }
        Ok(self)
    }
}

/// A formula that asks for more of an `int` sort than the signature has is an error.
pub fn formula(spec: &Spec, written: &Written, notes: &Notes) -> Result<Formula, Diagnostic> {
    let names = Names::new(&spec.signature, notes);
    let outcome = SpecScope::new(names, spec.templates()).formula(written);
    let demands = notes.demands.take();
    if outcome.is_ok() && !demands.is_empty() {
        let message = "this has a numeral, or more integer variables, than the spec provides for";
        return Err(Diagnostic::error(message)
            .at(&written.span)
            .note("state it in the spec as a `formula` item first"));
    }
    outcome
}
