//! Keeps the variables of one formula, and infers their sorts by unification.
//!
//! While the formula is walked, its variables carry no sort, and each sign and numeral has a
//! placeholder for its symbol. [`Inference::finish`] fills in both, or says what is unknown.

use super::scope::{Checked, Overload, Scope};
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::logic::expr::Expr;
use crate::logic::ids::{SortId, SymbolId, Var};
use crate::logic::written::{Name, Typed};

pub(super) const REACH_OF_COUNT: &str =
    "a count reaches as far to the right as it can: write `(count X. p(X)) > 1`";

/// The sort of an expression, as far as it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inferred {
    Bool,
    Sort(SortId),
    /// That of the variable with this number.
    Like(usize),
}

impl From<Option<SortId>> for Inferred {
    fn from(result: Option<SortId>) -> Inferred {
        result.map_or(Inferred::Bool, Inferred::Sort)
    }
}

/// The variables of one formula, definition or assignment, numbered from 0 as they are met.
pub struct Inference<'a, S> {
    pub(super) scope: S,
    /// One whose sort is unknown is `Like` itself. Each numeral counts as a variable here.
    pub variables: Vec<(Name, Inferred)>,
    /// Each use of a sign or of a numeral, whose symbol waits for its sort.
    overloads: Vec<(Name, Inferred)>,
    /// The numbers of the variables in scope, innermost last.
    pub(super) bound: Vec<usize>,
    pub(super) free: Vec<usize>,
    /// Why no further variable may be free.
    closed: Option<&'a str>,
}

/// Variables.
impl<'a, S: Scope> Inference<'a, S> {
    pub fn new(scope: S) -> Self {
        Inference {
            scope,
            variables: vec![],
            overloads: vec![],
            bound: vec![],
            free: vec![],
            closed: None,
        }
    }

    /// From now on a free variable is an error, for this reason.
    pub fn close(&mut self, reason: &'a str) {
        self.closed = Some(reason);
    }

    /// Brings a variable into scope, of the sort `known` if that is given.
    pub fn bind(&mut self, variable: &Typed, mut known: Option<SortId>) -> Checked<Var> {
        let name = &variable.name;
        let number = self.new_variable(name)?;
        self.bound.push(number);
        self.annotate(number, variable)?;
        if known.is_none() && variable.sort.is_none() {
            known = self.scope.usual_sort(&name.text);
        }
        if let Some(sort) = known {
            self.unify(Inferred::Like(number), self.inferred(sort), &name.span)?;
        }
        Ok(unsorted(number))
    }

    /// The number of a variable that is used. If it is not in scope, it becomes a free one.
    pub(super) fn occurrence(&mut self, name: &Name) -> Checked<usize> {
        if name.text == "_" {
            return self.new_variable(name);
        }
        if let Some(number) = self.lookup(name) {
            return Ok(number);
        }
        if let Some(reason) = self.closed {
            let error = Diagnostic::error(format!("the variable `{}` is not bound", name.text));
            return Err(error.label(&name.span, reason));
        }
        let number = self.new_variable(name)?;
        self.free.push(number);
        Ok(number)
    }

    pub(super) fn lookup(&self, name: &Name) -> Option<usize> {
        let mut in_scope = self.bound.iter().rev().chain(&self.free).copied();
        in_scope.find(|&number| self.name(number).text == name.text)
    }

    pub(super) fn name(&self, variable: usize) -> &Name {
        &self.variables[variable].0
    }

    fn new_variable(&mut self, name: &Name) -> Checked<usize> {
        let most = limits::BOUND;
        if self.bound.len() + self.free.len() >= most && name.text != "_" {
            let error = Diagnostic::error(format!("more than {most} variables are in scope"));
            return Err(error.at(&name.span));
        }
        Ok(self.new_unknown(name))
    }

    /// Numbers something whose sort has yet to be inferred.
    pub(super) fn new_unknown(&mut self, name: &Name) -> usize {
        let number = self.variables.len();
        self.variables.push((name.clone(), Inferred::Like(number)));
        number
    }

    /// An application whose symbol depends on a sort. Its placeholder counts down from the
    /// highest number, which no signature reaches.
    pub(super) fn overload(&mut self, name: Name, sort: Inferred, arguments: Vec<Expr>) -> Expr {
        let placeholder = SymbolId(usize::MAX - self.overloads.len());
        self.overloads.push((name, sort));
        Expr::Apply(placeholder, arguments)
    }
}

/// Unification.
impl<S: Scope> Inference<'_, S> {
    /// Follows `Like` as far as it leads.
    pub fn resolve(&self, mut inferred: Inferred) -> Inferred {
        while let Inferred::Like(number) = inferred
            && self.variables[number].1 != inferred
        {
            inferred = self.variables[number].1;
        }
        inferred
    }

    pub(super) fn inferred(&self, sort: SortId) -> Inferred {
        if self.scope.booleans() == Some(sort) {
            Inferred::Bool
        } else {
            Inferred::Sort(sort)
        }
    }

    /// Takes note of the sort that is written with a variable, if one is.
    pub(super) fn annotate(&mut self, number: usize, variable: &Typed) -> Checked<()> {
        let Some(sort) = &variable.sort else {
            return Ok(());
        };
        let sort = self.scope.sort(sort)?;
        self.unify(Inferred::Like(number), sort.into(), &variable.name.span)
    }

    /// Makes two sorts one. `span` is that of the expression whose sort was `found`.
    pub fn unify(&mut self, found: Inferred, wanted: Inferred, span: &Span) -> Checked<()> {
        match (self.resolve(found), self.resolve(wanted)) {
            (found, wanted) if found == wanted => Ok(()),
            (Inferred::Like(unknown), other) | (other, Inferred::Like(unknown)) => {
                self.variables[unknown].1 = other;
                Ok(())
            }
            (found, wanted) => Err(self.mismatch(found, wanted, span)),
        }
    }

    fn mismatch(&self, found: Inferred, wanted: Inferred, span: &Span) -> Diagnostic {
        let signature = self.scope.signature();
        let describe = |inferred| match inferred {
            Inferred::Sort(sort) => format!("an element of `{}`", signature[sort].name),
            _ => "a formula".into(),
        };
        let message = format!("expected {}, found {}", describe(wanted), describe(found));
        if wanted == Inferred::Bool {
            Diagnostic::error(message).label(span, "compare it with `=`")
        } else {
            Diagnostic::error(message).at(span)
        }
    }
}

/// Results.
impl<S: Scope> Inference<'_, S> {
    /// The expression with the sorts of its variables, and its overloaded symbols, filled in.
    pub fn finish(&self, expr: &Expr) -> Checked<Expr> {
        let sorts = self.sorts()?;
        for ((binder, _), &sort) in self.variables.iter().zip(&sorts) {
            self.scope.sorted(binder, sort);
        }
        let mut overloaded = vec![];
        for (name, inferred) in &self.overloads {
            let Inferred::Sort(sort) = self.settle(*inferred) else {
                return Err(Diagnostic::error("only elements can be compared").at(&name.span));
            };
            overloaded.push((sort, self.scope.overloaded(name, sort)?));
        }

        let expr = expr.with_variables(|Var { number, .. }| Var {
            number,
            sort: sorts[number],
        });
        let expr = expr.mapped(|part| match part {
            Expr::Apply(symbol, operands) => match overloaded.get(usize::MAX - symbol.0) {
                Some((sort, meaning)) => applied(meaning, *sort, operands),
                None => Expr::Apply(symbol, operands),
            },
            other => other,
        });
        self.refuse_counted_integers(&expr)?;
        Ok(expr)
    }

    fn refuse_counted_integers(&self, expr: &Expr) -> Checked<()> {
        for part in expr.parts() {
            let Expr::Count(_, variables, _) = part else {
                continue;
            };
            let is_integer = |own: &&Var| self.scope.signature().is_int(own.sort);
            if let Some(variable) = variables.iter().find(is_integer) {
                let error = Diagnostic::error("`count` cannot range over integers");
                let label = "there are infinitely many of these";
                return Err(error.label(&self.name(variable.number).span, label));
            }
        }
        Ok(())
    }

    /// Like `resolve`, and what only meets numerals and counts is an integer.
    fn settle(&self, inferred: Inferred) -> Inferred {
        let resolved = self.resolve(inferred);
        let is_numeric = |(name, own): &(Name, Inferred)| {
            let is_numeral = name.text.ends_with(char::is_numeric);
            (is_numeral || name.text == "count") && self.resolve(*own) == resolved
        };
        match (resolved, self.scope.usual_integers()) {
            (Inferred::Like(_), Some(sort)) if self.overloads.iter().any(is_numeric) => {
                Inferred::Sort(sort)
            }
            _ => resolved,
        }
    }

    /// The sort of each variable.
    pub fn sorts(&self) -> Checked<Vec<SortId>> {
        let sort = |(name, inferred): &(Name, Inferred)| match self.settle(*inferred) {
            Inferred::Sort(sort) => Ok(sort),
            Inferred::Bool => self
                .scope
                .booleans()
                .ok_or_else(|| self.used_as_formula(name)),
            Inferred::Like(_) => Err(unknown_sort(name)),
        };
        self.variables.iter().map(sort).collect()
    }

    fn used_as_formula(&self, Name { text, span }: &Name) -> Diagnostic {
        let error = Diagnostic::error(format!("`{text}` is an element, not a formula")).at(span);
        if text == "count" {
            error.note("compare it, or give the definition a sort, as in `define n: number = ...`")
        } else if self.overloads.iter().any(|(own, _)| own.text == "count") {
            error.note(REACH_OF_COUNT)
        } else {
            error
        }
    }
}

/// A count comes with its variables under an `exists`.
fn applied(meaning: &Overload, sort: SortId, mut operands: Vec<Expr>) -> Expr {
    match meaning {
        Overload::Symbol(symbol) => Expr::Apply(*symbol, operands),
        Overload::Number(value) => Expr::Number(sort, value.clone()),
        Overload::Operator(operator) => {
            let sides = operands.try_into().expect("an operator has two sides");
            Expr::Operation(*operator, sides)
        }
        Overload::Count => match operands.remove(0) {
            Expr::Quantified(_, variables, body) => Expr::Count(sort, variables, body),
            _ => unreachable!("a count binds variables"),
        },
    }
}

/// A variable whose sort [`Inference::finish`] will fill in.
pub(super) fn unsorted(number: usize) -> Var {
    Var {
        number,
        sort: SortId(usize::MAX),
    }
}

fn unknown_sort(Name { text, span }: &Name) -> Diagnostic {
    if text == "_" {
        return Diagnostic::error("the sort of `_` cannot be told here")
            .at(span)
            .note("`equality SORT` adds the equations between a sort's variables");
    }
    if text == "count" {
        let error = Diagnostic::error("`count` needs a sort of integers").at(span);
        return error.note("declare one, as `sort number: int`");
    }
    let error = Diagnostic::error(format!("the sort of `{text}` cannot be inferred"));
    let is_numeral = text.ends_with(char::is_numeric) && !text.starts_with(char::is_alphabetic);
    if is_numeral {
        error.at(span)
    } else {
        error.label(span, format!("write `{text}:SORT`"))
    }
}
