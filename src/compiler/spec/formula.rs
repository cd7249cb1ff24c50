//! Name and sort checking of formulas and atom patterns.

use super::normal::{self, Tree};
use super::signature::Names;
use super::template::Template;
use crate::base::diagnostic::Diagnostic;
use crate::compiler::syntax::ast::{self, FormulaKind, Name};
use crate::logic::{Atom, Formula, SortId, SymbolId, Term};

/// The formula in prenex disjunctive normal form, unless it has errors.
pub(super) fn check(
    written: &ast::Formula,
    names: Names,
    template: &Template,
    errors: &mut Vec<Diagnostic>,
) -> Option<Formula> {
    let mut scope = Scope { names, template, visible: vec![], sorts: vec![], wildcards: false };
    let tree = scope.formula(written, errors)?;
    let formula = normal::normalise(&tree, names.signature);
    if formula.is_none() {
        errors.push(Diagnostic::error("this formula is too large in prenex disjunctive normal form").at(&written.span));
    }
    formula
}

pub(super) struct Scope<'a> {
    names: Names<'a>,
    template: &'a Template,
    /// The name and number of each variable in scope, innermost last.
    visible: Vec<(String, usize)>,
    /// The sort of each variable, by its number.
    pub sorts: Vec<SortId>,
    wildcards: bool,
}

impl<'a> Scope<'a> {
    /// The template's variables are in scope, and each `_` is a new variable after them.
    pub fn for_pattern(names: Names<'a>, template: &'a Template) -> Self {
        let visible = template.variables.iter().map(|variable| variable.name.to_string()).zip(0..).collect();
        let sorts = template.variables.iter().map(|variable| variable.sort).collect();
        Scope { names, template, visible, sorts, wildcards: true }
    }

    fn formula(&mut self, formula: &ast::Formula, errors: &mut Vec<Diagnostic>) -> Option<Tree> {
        let mut each = |parts: &[ast::Formula]| -> Option<Vec<Tree>> {
            let checked: Vec<_> = parts.iter().map(|part| self.formula(part, errors)).collect();
            checked.into_iter().collect()
        };
        Some(match &formula.kind {
            FormulaKind::Constant(true) => Tree::And(vec![]),
            FormulaKind::Constant(false) => Tree::Or(vec![]),
            FormulaKind::And(parts) => Tree::And(each(parts)?),
            FormulaKind::Or(parts) => Tree::Or(each(parts)?),
            FormulaKind::Implies(sides) => {
                let [premise, conclusion] = each(&sides[..])?.try_into().ok()?;
                Tree::Or(vec![Tree::Not(Box::new(premise)), conclusion])
            }
            FormulaKind::Iff(sides) => Tree::Iff(Box::new(each(&sides[..])?.try_into().ok()?)),
            FormulaKind::Not(inner) => Tree::Not(Box::new(self.formula(inner, errors)?)),
            FormulaKind::Atom(atom) => Tree::Atom(self.atom(atom, errors)?),
            FormulaKind::Quantified(quantifier, bindings, body) => {
                let sorts: Vec<_> = bindings.iter().map(|(name, sort)| self.binding(name, sort, errors)).collect();
                let outer = self.visible.len();
                let mut variables = vec![];
                for ((name, _), sort) in bindings.iter().zip(sorts.into_iter().collect::<Option<Vec<_>>>()?) {
                    variables.push((self.sorts.len(), name.text.as_str().into(), sort));
                    self.visible.push((name.text.clone(), self.sorts.len()));
                    self.sorts.push(sort);
                }
                let body = self.formula(body, errors);
                self.visible.truncate(outer);
                Tree::Quantified(*quantifier, variables, Box::new(body?))
            }
        })
    }

    fn binding(&self, name: &Name, sort: &Option<Name>, errors: &mut Vec<Diagnostic>) -> Option<SortId> {
        if let Some(sort) = sort {
            return self.names.sort(sort, errors);
        }
        let variable = self.template.variable(&name.text);
        if variable.is_none() {
            let error = Diagnostic::error(format!("the variable `{}` needs a sort", name.text));
            errors.push(
                error.label(&name.span, format!("write `{}:SORT`, or use a variable of the template", name.text)),
            );
        }
        Some(self.template.variables[variable?].sort)
    }

    pub fn atom(&mut self, atom: &ast::Atom, errors: &mut Vec<Diagnostic>) -> Option<Atom> {
        match atom {
            ast::Atom::Equal(left, right) => {
                let (first, second) = if self.is_wildcard(left) { (right, left) } else { (left, right) };
                let first = self.term(first, None, errors);
                if first.is_none() && self.is_wildcard(second) {
                    return None;
                }
                let second = self.term(second, first.as_ref().map(|(_, sort)| *sort), errors);
                Some(Atom::equal(first?.0, second?.0))
            }
            ast::Atom::Relation(term) => {
                let is_variable = self.variable(&term.name).is_some();
                let symbol = if is_variable { None } else { Some(self.symbol(&term.name, errors)?) };
                let Some(symbol) = symbol.filter(|&symbol| self.names.signature[symbol].result().is_none()) else {
                    let error = Diagnostic::error(format!("`{}` is not a relation", term.name.text));
                    errors.push(error.label(&term.span, "this is an element; compare it with `=`"));
                    return None;
                };
                Some(Atom::Relation(symbol, self.arguments(symbol, term, errors)?))
            }
        }
    }

    fn term(
        &mut self,
        term: &ast::Term,
        wanted: Option<SortId>,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<(Term, SortId)> {
        let signature = self.names.signature;
        let (checked, sort) = if self.is_wildcard(term) {
            let Some(sort) = wanted else {
                let error = Diagnostic::error("the sort of `_` cannot be told here").at(&term.span);
                errors.push(error.note("`equality SORT` adds the equations between a sort's variables"));
                return None;
            };
            self.sorts.push(sort);
            (Term::Variable(self.sorts.len() - 1), sort)
        } else if let Some(variable) = self.variable(&term.name).filter(|_| term.arguments.is_empty()) {
            (Term::Variable(variable), self.sorts[variable])
        } else {
            let function = self.symbol(&term.name, errors)?;
            let Some(sort) = signature[function].result() else {
                errors.push(
                    Diagnostic::error(format!("`{}` is a relation, not an element", term.name.text)).at(&term.span),
                );
                return None;
            };
            (Term::Apply(function, self.arguments(function, term, errors)?), sort)
        };
        if let Some(wanted) = wanted.filter(|wanted| *wanted != sort) {
            let error = Diagnostic::error(format!("expected the sort `{}`", signature[wanted].name));
            errors.push(error.label(&term.span, format!("this has the sort `{}`", signature[sort].name)));
            return None;
        }
        Some((checked, sort))
    }

    fn arguments(&mut self, symbol: SymbolId, term: &ast::Term, errors: &mut Vec<Diagnostic>) -> Option<Vec<Term>> {
        let sorts = &self.names.signature[symbol].arguments;
        if sorts.len() != term.arguments.len() {
            errors.push(wrong_arity(&term.name, sorts.len(), term.arguments.len()));
            return None;
        }
        let checked: Vec<_> =
            term.arguments.iter().zip(sorts).map(|(term, sort)| self.term(term, Some(*sort), errors)).collect();
        checked.into_iter().map(|term| Some(term?.0)).collect()
    }

    fn symbol(&self, name: &Name, errors: &mut Vec<Diagnostic>) -> Option<SymbolId> {
        if self.variable(name).is_none() && self.template.variable(&name.text).is_some() {
            let error = Diagnostic::error(format!("the variable `{}` is not bound", name.text));
            errors.push(error.label(&name.span, format!("put `forall {}.` before the formula", name.text)));
            return None;
        }
        let variables: Vec<&str> = self.visible.iter().map(|(name, _)| name.as_str()).collect();
        self.names.symbol(name, &variables, errors)
    }

    fn variable(&self, name: &Name) -> Option<usize> {
        self.visible.iter().rfind(|(visible, _)| *visible == name.text).map(|(_, number)| *number)
    }

    fn is_wildcard(&self, term: &ast::Term) -> bool {
        self.wildcards && term.name.text == "_" && term.arguments.is_empty()
    }
}

pub(super) fn wrong_arity(name: &Name, wanted: usize, given: usize) -> Diagnostic {
    let noun = if wanted == 1 { "argument" } else { "arguments" };
    Diagnostic::error(format!("`{}` takes {wanted} {noun}", name.text))
        .label(&name.span, format!("it is given {given}"))
}
