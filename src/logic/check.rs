//! From a written formula to an expression: resolves its names and infers the sorts of its variables.

use super::written::{Kind, Name, Typed, Written};
use super::{Expr, Quantifier, Signature, SortId, SymbolId, Var};
use crate::diagnostic::limits;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Span};

pub type Checked<T> = Result<T, Diagnostic>;

/// What names mean at some place of a text.
pub trait Scope {
    fn signature(&self) -> &Signature;
    /// `None` for the truth values.
    fn sort(&self, name: &Name) -> Checked<Option<SortId>>;
    /// The user may also have meant one of the `variables`.
    fn symbol(&self, name: &Name, variables: &[&str]) -> Checked<SymbolId>;

    /// The symbol that a comparison's sign or a numeral stands for in a sort.
    fn overloaded(&self, name: &Name, _sort: SortId) -> Checked<SymbolId> {
        Err(Diagnostic::error(format!("`{}` is not supported", name.text)).at(&name.span))
    }

    /// The sort that Boolean variables and arguments have, if there can be any. They are checked as formulas.
    fn booleans(&self) -> Option<SortId> {
        None
    }

    /// The sort of a variable of this name that is bound without one, unless that is to be inferred.
    fn usual_sort(&self, _variable: &str) -> Option<SortId> {
        None
    }

    /// Hears which variable a name stands for.
    fn resolved(&self, _occurrence: &Name, _binder: &Name) {}

    /// Hears the sort that a variable has turned out to have.
    fn sorted(&self, _binder: &Name, _sort: SortId) {}
}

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
/// They carry no sort until [`Inference::finish`].
pub struct Inference<'a, S> {
    scope: S,
    pub variables: Vec<(Name, Inferred)>,
    /// Each use of `<=` or of a numeral, whose symbol waits for its sort. They are numbered down from the last id.
    overloads: Vec<(Name, Inferred)>,
    bound: Vec<usize>,
    free: Vec<usize>,
    /// Why no further variable may be free.
    closed: Option<&'a str>,
}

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

    /// The universal closure of a formula.
    pub fn closure(&mut self, formula: &Written) -> Checked<Expr> {
        let body = self.expect(formula, Inferred::Bool)?;
        self.finish(&Expr::quantified(
            Quantifier::Forall,
            self.free.iter().copied().map(unsorted).collect(),
            body,
        ))
    }

    pub fn close(&mut self, reason: &'a str) {
        self.closed = Some(reason);
    }

    /// The expression with the sorts of its variables filled in.
    pub fn finish(&self, expr: &Expr) -> Checked<Expr> {
        let sorts = self.sorts()?;
        self.variables
            .iter()
            .zip(&sorts)
            .for_each(|((binder, _), sort)| self.scope.sorted(binder, *sort));
        let symbol = |(name, inferred): &(Name, Inferred)| match self.resolve(*inferred) {
            Inferred::Sort(sort) => self.scope.overloaded(name, sort),
            _ => Err(Diagnostic::error("only elements can be compared").at(&name.span)),
        };
        let symbols: Vec<_> = self.overloads.iter().map(symbol).collect::<Checked<_>>()?;
        let expr = expr.with_symbols(|symbol| {
            symbols
                .get(usize::MAX - symbol.0)
                .copied()
                .unwrap_or(symbol)
        });
        Ok(expr.with_variables(|Var { number, .. }| Var {
            number,
            sort: sorts[number],
        }))
    }

    /// The sort of each variable.
    pub fn sorts(&self) -> Checked<Vec<SortId>> {
        let sort = |(Name { text, span }, inferred): &(Name, Inferred)| match self
            .resolve(*inferred)
        {
            Inferred::Sort(sort) => Ok(sort),
            Inferred::Bool => self.scope.booleans().ok_or_else(|| {
                Diagnostic::error(format!("`{text}` is an element, not a formula")).at(span)
            }),
            Inferred::Like(_) if text == "_" => {
                Err(Diagnostic::error("the sort of `_` cannot be told here")
                    .at(span)
                    .note("`equality SORT` adds the equations between a sort's variables"))
            }
            Inferred::Like(_)
                if text.ends_with(char::is_numeric) && !text.starts_with(char::is_alphabetic) =>
            {
                Err(Diagnostic::error(format!("the sort of `{text}` cannot be inferred")).at(span))
            }
            Inferred::Like(_) => Err(Diagnostic::error(format!(
                "the sort of `{text}` cannot be inferred"
            ))
            .label(span, format!("write `{text}:SORT`"))),
        };
        self.variables.iter().map(sort).collect()
    }

    fn new_variable(&mut self, name: &Name) -> Checked<usize> {
        if self.bound.len() + self.free.len() >= limits::BOUND && name.text != "_" {
            return Err(Diagnostic::error(format!(
                "more than {} variables are in scope",
                limits::BOUND
            ))
            .at(&name.span));
        }
        self.variables
            .push((name.clone(), Inferred::Like(self.variables.len())));
        Ok(self.variables.len() - 1)
    }

    /// Brings a variable into scope, of the sort `known` if that is given.
    pub fn bind(&mut self, variable: &Typed, known: Option<SortId>) -> Checked<Var> {
        let number = self.new_variable(&variable.name)?;
        self.bound.push(number);
        self.annotate(number, variable)?;
        if let Some(sort) = known.or(self
            .scope
            .usual_sort(&variable.name.text)
            .filter(|_| variable.sort.is_none()))
        {
            self.unify(
                Inferred::Like(number),
                self.inferred(sort),
                &variable.name.span,
            )?;
        }
        Ok(unsorted(number))
    }

    fn inferred(&self, sort: SortId) -> Inferred {
        if self.scope.booleans() == Some(sort) {
            Inferred::Bool
        } else {
            Inferred::Sort(sort)
        }
    }

    fn annotate(&mut self, number: usize, variable: &Typed) -> Checked<()> {
        let Some(sort) = &variable.sort else {
            return Ok(());
        };
        self.unify(
            Inferred::Like(number),
            self.scope.sort(sort)?.into(),
            &variable.name.span,
        )
    }

    fn lookup(&self, name: &Name) -> Option<usize> {
        self.bound
            .iter()
            .rev()
            .chain(&self.free)
            .copied()
            .find(|&number| self.variables[number].0.text == name.text)
    }

    pub fn resolve(&self, mut inferred: Inferred) -> Inferred {
        while let Inferred::Like(number) = inferred
            && self.variables[number].1 != inferred
        {
            inferred = self.variables[number].1;
        }
        inferred
    }

    fn unify(&mut self, found: Inferred, wanted: Inferred, span: &Span) -> Checked<()> {
        match (self.resolve(found), self.resolve(wanted)) {
            (found, wanted) if found == wanted => {}
            (Inferred::Like(number), other) | (other, Inferred::Like(number)) => {
                self.variables[number].1 = other
            }
            (found, wanted) => {
                let describe = |inferred| match inferred {
                    Inferred::Sort(sort) => {
                        format!("an element of `{}`", self.scope.signature()[sort].name)
                    }
                    _ => "a formula".into(),
                };
                let error = Diagnostic::error(format!(
                    "expected {}, found {}",
                    describe(wanted),
                    describe(found)
                ));
                return Err(error.label(
                    span,
                    if wanted == Inferred::Bool {
                        "compare it with `=`"
                    } else {
                        ""
                    },
                ));
            }
        }
        Ok(())
    }

    pub fn expect(&mut self, written: &Written, wanted: Inferred) -> Checked<Expr> {
        let (expr, found) = self.infer(written)?;
        self.unify(found, wanted, &written.span)?;
        Ok(expr)
    }

    fn formulas(&mut self, parts: &[Written]) -> Checked<Vec<Expr>> {
        parts
            .iter()
            .map(|part| self.expect(part, Inferred::Bool))
            .collect()
    }

    pub fn application(
        &mut self,
        name: &Name,
        arguments: &[Written],
    ) -> Checked<(SymbolId, Vec<Expr>)> {
        let variables: Vec<&str> = self
            .bound
            .iter()
            .map(|&number| self.variables[number].0.text.as_str())
            .collect();
        let symbol = self.scope.symbol(name, &variables)?;
        let sorts = self.scope.signature()[symbol].arguments.clone();
        if sorts.len() != arguments.len() {
            return Err(wrong_arity(name, sorts.len(), arguments.len()));
        }
        let terms = arguments
            .iter()
            .zip(sorts)
            .map(|(argument, sort)| self.expect(argument, self.inferred(sort)));
        Ok((symbol, terms.collect::<Checked<_>>()?))
    }

    pub fn infer(&mut self, written: &Written) -> Checked<(Expr, Inferred)> {
        let formula = match &written.kind {
            Kind::Variable(variable) => {
                let number = self.occurrence(&variable.name)?;
                self.annotate(number, variable)?;
                return Ok((Expr::Var(unsorted(number)), Inferred::Like(number)));
            }
            Kind::Apply(name, arguments) => {
                if let Some(number) = self.lookup(name).filter(|_| arguments.is_empty()) {
                    self.scope.resolved(name, &self.variables[number].0);
                    return Ok((Expr::Var(unsorted(number)), Inferred::Like(number)));
                }
                let (symbol, terms) = self.application(name, arguments)?;
                return Ok((
                    Expr::Apply(symbol, terms),
                    self.scope.signature()[symbol].result().into(),
                ));
            }
            Kind::Choice(parts) => {
                let (then, inferred) = self.infer(&parts[1])?;
                let parts = [
                    self.expect(&parts[0], Inferred::Bool)?,
                    then,
                    self.expect(&parts[2], inferred)?,
                ];
                return Ok((Expr::Choice(Box::new(parts)), inferred));
            }
            Kind::Numeral(name) => {
                let inferred = Inferred::Like(self.variables.len());
                self.variables.push((name.clone(), inferred));
                return Ok((self.overload(name.clone(), inferred, vec![]), inferred));
            }
            Kind::Operation(sign, sides) => {
                let (left, inferred) = self.infer(&sides[0])?;
                let terms = vec![left, self.expect(&sides[1], inferred)?];
                return Ok((self.overload(sign.clone(), inferred, terms), inferred));
            }
            Kind::Compared(sign, sides) => {
                let (left, inferred) = self.infer(&sides[0])?;
                let terms = vec![left, self.expect(&sides[1], inferred)?];
                self.overload(
                    Name {
                        text: sign.to_string(),
                        span: written.span.clone(),
                    },
                    inferred,
                    terms,
                )
            }
            Kind::Truth(true) => Expr::TRUE,
            Kind::Truth(false) => Expr::FALSE,
            Kind::Not(inner) => self.expect(inner, Inferred::Bool)?.negated(),
            Kind::And(parts) => Expr::and(self.formulas(parts)?),
            Kind::Or(parts) => Expr::or(self.formulas(parts)?),
            Kind::Implies(sides) => self
                .expect(&sides[0], Inferred::Bool)?
                .implies(self.expect(&sides[1], Inferred::Bool)?),
            Kind::Iff(sides) => Expr::Iff(Box::new([
                self.expect(&sides[0], Inferred::Bool)?,
                self.expect(&sides[1], Inferred::Bool)?,
            ])),
            Kind::Equal(sides) => {
                let (left, inferred) = self.infer(&sides[0])?;
                let sides = Box::new([left, self.expect(&sides[1], inferred)?]);
                if self.resolve(inferred) == Inferred::Bool {
                    Expr::Iff(sides)
                } else {
                    Expr::Equal(sides)
                }
            }
            Kind::Quantified(quantifier, binders, body) => {
                let outer = self.bound.len();
                let variables = binders
                    .iter()
                    .map(|binder| self.bind(binder, None))
                    .collect::<Checked<_>>()?;
                let body = self.expect(body, Inferred::Bool)?;
                self.bound.truncate(outer);
                Expr::quantified(*quantifier, variables, body)
            }
            Kind::Temporal => {
                return Err(Diagnostic::error("this speaks of another state").at(&written.span));
            }
        };
        Ok((formula, Inferred::Bool))
    }

    fn overload(&mut self, name: Name, sort: Inferred, arguments: Vec<Expr>) -> Expr {
        self.overloads.push((name, sort));
        Expr::Apply(SymbolId(usize::MAX - (self.overloads.len() - 1)), arguments)
    }

    fn occurrence(&mut self, name: &Name) -> Checked<usize> {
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
}

fn unsorted(number: usize) -> Var {
    Var {
        number,
        sort: SortId(usize::MAX),
    }
}

pub fn wrong_arity(name: &Name, wanted: usize, given: usize) -> Diagnostic {
    Diagnostic::error(format!(
        "`{}` takes {}, not {given}",
        name.text,
        count(wanted, "argument")
    ))
    .at(&name.span)
}
