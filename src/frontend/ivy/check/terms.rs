//! Resolves the names in a formula, and then infers its types.
//!
//! In a resolved formula each name is a full one with all its arguments, and no call, `old`, method
//! or annotation remains. In `object app(me:node)`, `seen(me.next) > 0` becomes
//! `0 < app.seen(me, y)`, once `y := node.next(me)` has been called.

use super::applications::Application;
use super::checker::{Checker, Type, inferred_type};
use crate::diagnostic::Diagnostic;
use crate::frontend::ivy::scope::Scope;
use crate::frontend::ivy::syntax::{
    Kind, MEMBER, Name, OF_TYPE, OLD, Typed, Written, applied, is_operator, placed,
};
use crate::logic::check::Checked;
use crate::logic::{Expr, Quantifier, Stated};
use itertools::Itertools;

/// A formula or a term, with its type.
pub struct Term {
    pub expr: Expr,
    pub result: Type,
}

impl Checker {
    /// The universal closure of a formula.
    pub fn stated(&mut self, written: &Written, scope: &Scope) -> Checked<Stated> {
        let resolved = self.resolve(written, scope)?;
        let closure = self.inference().closure(&resolved)?;
        Ok(Stated {
            formula: self.booleans.settle(&self.program.signature, &closure),
            span: written.span.clone(),
        })
    }

    /// A formula or term with no free variables, of the `wanted` type if there is one.
    pub fn closed(
        &mut self,
        written: &Written,
        wanted: Option<Type>,
        scope: &Scope,
    ) -> Checked<Term> {
        let written = self.resolve(written, scope)?;
        let mut inference = self.inference();
        inference.close("bind it with `forall` or `exists`");
        let (value, inferred) = match wanted {
            Some(result) => (inference.expect(&written, result.into())?, result.into()),
            None => inference.infer(&written)?,
        };
        Ok(Term {
            expr: self.finish(&inference, &value)?,
            result: inferred_type(&inference, inferred),
        })
    }

    pub fn closed_formula(&mut self, written: &Written, scope: &Scope) -> Checked<Expr> {
        Ok(self.closed(written, Some(None), scope)?.expr)
    }

    pub fn resolve(&mut self, written: &Written, scope: &Scope) -> Checked<Written> {
        let mut values = self.values(written, scope)?;
        if values.len() != 1 {
            let message = format!("expected one value, and this call has {}", values.len());
            return Err(Diagnostic::error(message).at(&written.span));
        }
        Ok(values.remove(0))
    }

    fn resolve_all(&mut self, parts: &[Written], scope: &Scope) -> Checked<Vec<Written>> {
        parts.iter().map(|part| self.resolve(part, scope)).collect()
    }

    /// A call may have no value, or several. All else has one.
    pub fn values(&mut self, written: &Written, scope: &Scope) -> Checked<Vec<Written>> {
        let span = &written.span;
        self.size.add(1, span)?;
        let kind = match &written.kind {
            Kind::Variable(variable) => Kind::Variable(self.qualified(variable, scope)?),
            Kind::Apply(name, parts) if name.text == OLD => {
                let application = self.application(&parts[0], &parts[0], scope)?;
                return self.apply_name(application.in_old_state(), scope);
            }
            Kind::Apply(name, parts) if name.text == MEMBER => {
                let base = self.resolve(&parts[0], scope)?;
                let application = self.application(&parts[1], written, scope)?;
                let methods = &application.name.text;
                return self.apply_methods(base, methods, application);
            }
            Kind::Apply(name, parts) if name.text == OF_TYPE => {
                self.annotated(&parts[0], path(&parts[1]).0, scope)?.kind
            }
            Kind::Apply(name, parts) if is_operator(&name.text) => {
                let left = self.resolve(&parts[0], scope)?;
                let right = self.resolve(&parts[1], scope)?;
                self.operation(name, [left, right], span)?
            }
            Kind::Apply(..) => {
                let application = self.application(written, written, scope)?;
                return self.apply_name(application, scope);
            }
            Kind::Quantified(quantifier, binders, body) => {
                self.quantified(*quantifier, binders, body, scope)?
            }
            _ => written.with_children(self.resolve_all(written.children(), scope)?),
        };
        Ok(vec![placed(kind, span)])
    }

    /// A path with its arguments resolved, in the place of the `whole` term.
    fn application<'a>(
        &mut self,
        written: &'a Written,
        whole: &'a Written,
        scope: &Scope,
    ) -> Checked<Application<'a>> {
        let (name, arguments) = path(written);
        let arguments = self.resolve_all(arguments, scope)?;
        Ok(Application::new(name, arguments, &whole.span))
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        binders: &[Typed],
        body: &Written,
        scope: &Scope,
    ) -> Checked<Kind> {
        let binders: Vec<_> = binders
            .iter()
            .map(|binder| self.qualified(binder, scope))
            .try_collect()?;
        let outer = self.context.bound.len();
        self.context.bound.extend(binders.iter().cloned());
        let body = self.resolve(body, scope);
        self.context.bound.truncate(outer);
        Ok(Kind::Quantified(quantifier, binders, Box::new(body?)))
    }

    /// `term:sort`
    fn annotated(&mut self, term: &Written, sort: &Name, scope: &Scope) -> Checked<Written> {
        let term = self.resolve(term, scope)?;
        let wanted = self.type_named(sort, scope)?;
        if let Some(wanted) = wanted
            && let Kind::Numeral(numeral) = &term.kind
        {
            let name = self.overloaded_name(&numeral.text, wanted);
            return Ok(applied(&name, vec![], &term.span));
        }
        if self
            .evident_sort(&term)
            .is_some_and(|own| wanted != Some(own))
        {
            let message = format!("this is not an element of `{}`", sort.text);
            return Err(Diagnostic::error(message).at(&term.span));
        }
        Ok(term)
    }
}

/// The name and the arguments of what the grammar calls a path.
fn path(written: &Written) -> (&Name, &[Written]) {
    let Kind::Apply(name, arguments) = &written.kind else {
        unreachable!("the grammar requires a path")
    };
    (name, arguments)
}
