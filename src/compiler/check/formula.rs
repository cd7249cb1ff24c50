//! Checks a spec's formulas and atom patterns, by telling `logic::check` what their names mean.

use super::computed;
use super::mention::Meaning;
use super::names::{self, Names};
use super::signature;
use crate::compiler::spec::template::Template;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::{self, Checked, Inference, Inferred, Overload, Scope};
use crate::logic::written::{Name, Typed, Written};
use crate::logic::{Atom, Expr, Formula, Signature, SortId, SymbolId, normal};
use itertools::Itertools;
use std::sync::Arc;

#[derive(Clone, Copy)]
pub struct SpecScope<'a> {
    pub names: Names<'a>,
    /// The template whose atoms are checked. Its variables are bound.
    template: Option<&'a Template>,
    /// A variable may leave out its sort if all of these that have it agree.
    templates: &'a [Arc<Template>],
}

impl<'a> SpecScope<'a> {
    /// For axioms and formulas.
    pub fn new(names: Names<'a>, templates: &'a [Arc<Template>]) -> Self {
        SpecScope {
            templates,
            ..SpecScope::without_template(names)
        }
    }

    /// For the atoms of one template.
    pub fn within(names: Names<'a>, template: &'a Template) -> Self {
        SpecScope {
            template: Some(template),
            ..SpecScope::without_template(names)
        }
    }

    /// For definitions, which the template's atoms wait for.
    pub fn without_template(names: Names<'a>) -> Self {
        SpecScope {
            names,
            template: None,
            templates: &[],
        }
    }

    /// The same scope over a signature that has more symbols.
    pub fn over(self, signature: &'a Signature) -> Self {
        SpecScope {
            names: Names::new(signature, self.names.notes),
            ..self
        }
    }

    /// The formula as it is written, and the names of its variables.
    pub fn closed(self, written: &Written) -> Checked<(Expr, Vec<String>)> {
        let mut inference = Inference::new(self);
        let formula = inference.closure(written)?;
        let names = inference.variables.into_iter().map(|(name, _)| name.text);
        Ok((formula, names.collect()))
    }

    /// The formula in prenex disjunctive normal form.
    pub fn formula(self, written: &Written) -> Checked<Formula> {
        let (formula, names) = self.closed(written)?;
        let signature = self.names.signature;
        let span = &written.span;
        let mut demands = self.names.notes.demands.borrow_mut();
        let formula = computed::unhidden(signature, &formula);
        let formula = demands.with_functions(signature, &formula, span)?;
        demands.admit_assertion(signature, &formula, span)?;
        let formula = demands.with_constants(signature, &formula);
        let names = names.iter().map(String::as_str).collect_vec();
        normal::normalise(&formula, &names, signature).ok_or_else(|| too_large(span))
    }

    /// The atom, and the sort of each variable: those of the template, and then one for each `_`.
    pub fn pattern(self, written: &Written) -> Checked<(Atom, Vec<SortId>)> {
        let mut inference = Inference::new(self);
        for variable in self.template.iter().flat_map(|own| &own.variables) {
            let name = Name {
                text: variable.name.to_string(),
                span: written.span.clone(),
            };
            inference.bind(&Typed { name, sort: None }, None)?;
        }
        let expr = inference.expect(written, Inferred::Bool)?;
        let sorts = inference.sorts()?;
        let expr = inference.finish(&expr)?;
        let signature = self.names.signature;
        if !computed::is_plain(&expr) || expr.symbols().any(|own| signature.is_hidden(own)) {
            let error = Diagnostic::error("an atom cannot compute").at(&written.span);
            return Err(error.note("name the term with a `define` item that takes no integer"));
        }
        let mut demands = self.names.notes.demands.borrow_mut();
        let Some(atom) = normal::atom(&demands.with_constants(signature, &expr)) else {
            let error = Diagnostic::error("an equation of a template compares elements");
            return Err(error.at(&written.span));
        };
        Ok((atom, sorts))
    }

    /// Collects the error of a formula, unless that uses a symbol whose declaration has one.
    pub fn report<T>(
        self,
        written: &Written,
        outcome: Checked<T>,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<T> {
        if outcome.is_err() && written.applies(&|name| self.names.is_broken(name)) {
            return None;
        }
        names::report(outcome, errors)
    }

    fn order(&self, sign: &Name, sort: SortId) -> Checked<SymbolId> {
        let sort = &self.names.signature[sort];
        sort.order.ok_or_else(|| {
            Diagnostic::error(format!("the sort `{}` is not ordered", sort.name))
                .at(&sign.span)
                .note("declare it with `: int` or `ordered by le`")
        })
    }
}

impl Scope for SpecScope<'_> {
    fn signature(&self) -> &Signature {
        self.names.signature
    }

    fn sort(&self, name: &Name) -> Checked<Option<SortId>> {
        self.names.find_sort(name).map(Some)
    }

    fn symbol(&self, name: &Name, variables: &[&str]) -> Checked<SymbolId> {
        let Name { text, span } = name;
        if self.usual_sort(text).is_some() && !variables.contains(&text.as_str()) {
            let error = Diagnostic::error(format!("the variable `{text}` is not bound"));
            return Err(error.label(span, format!("put `forall {text}.` before the formula")));
        }
        self.names.find_symbol(name, variables.iter().copied())
    }

    fn usual_sort(&self, variable: &str) -> Option<SortId> {
        let templates = self.templates.iter().map(Arc::as_ref).chain(self.template);
        let sort_in = |template: &Template| Some(template.sort_of(template.variable(variable)?));
        templates.filter_map(sort_in).all_equal_value().ok()
    }

    fn resolved(&self, occurrence: &Name, binder: &Name) {
        let meaning = Meaning::Variable(binder.span.clone());
        self.names.mention(occurrence, meaning);
    }

    fn sorted(&self, binder: &Name, sort: SortId) {
        self.names.mention(binder, Meaning::Binder(sort));
    }

    fn overloaded(&self, name: &Name, sort: SortId) -> Checked<Overload> {
        let signature = self.names.signature;
        if name.text == "<=" {
            return self.order(name, sort).map(Overload::Symbol);
        }
        if name.text.ends_with(char::is_numeric) {
            return signature::numeral(signature, name, sort).map(Overload::Number);
        }
        let advice = format!("declare it as `sort {}: int`", signature[sort].name);
        check::arithmetic(signature, name, sort, &advice)
    }
}

pub fn too_large(span: &Span) -> Diagnostic {
    Diagnostic::error("this formula is too large in prenex disjunctive normal form").at(span)
}
