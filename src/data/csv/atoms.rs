//! Reads the titles of a header as atoms of a signature.
//!
//! A name that is no symbol is an element, of the sort that its position asks for. The variables
//! of the atoms stand for these elements: `vote(N1,V1)` and `vote(N2,V1)` become `vote(0, 1)` and
//! `vote(2, 1)`.

use super::title::{Application, Flaw, Title};
use crate::data::words::loosely;
use crate::diagnostic::wording::{count, quoted};
use crate::logic::{Atom, Signature, SortId, SymbolId, Term};
use itertools::Itertools;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Element<'a> {
    pub sort: SortId,
    pub name: &'a str,
}

pub(crate) struct AtomReader<'a> {
    signature: &'a Signature,
    symbols: FxHashMap<&'a str, SymbolId>,
    /// Whether the title being read is in another letter case than the signature.
    is_in_other_case: bool,
    variables: FxHashMap<Element<'a>, usize>,
    /// What each variable stands for, at its first mention.
    pub elements: Vec<Element<'a>>,
}

impl<'a> AtomReader<'a> {
    pub fn new(signature: &'a Signature) -> AtomReader<'a> {
        let symbols = signature
            .symbols()
            .map(|symbol| (signature[symbol].name.as_str(), symbol))
            .collect();
        AtomReader {
            signature,
            symbols,
            is_in_other_case: false,
            variables: FxHashMap::default(),
            elements: vec![],
        }
    }

    pub fn atom(&mut self, title: &'a str) -> Result<Atom, Flaw<'a>> {
        let Title { left, right } = Title::parse(title)?;
        let is_exact = |side: &Application| self.symbols.contains_key(side.name);
        self.is_in_other_case = !is_exact(&left) && !right.as_ref().is_some_and(is_exact);
        match right {
            None => self.relation(&left, title),
            Some(right) if self.is_element(&left) && !self.is_element(&right) => {
                self.equation(&right, &left)
            }
            Some(right) => self.equation(&left, &right),
        }
    }

    /// The name that a title starts with, unless it or the other side of an equation is a symbol.
    pub fn unknown_name<'t>(&self, title: &'t str) -> Option<&'t str> {
        let head = |side: &'t str| side.split('(').next().unwrap_or(side).trim();
        let mut heads = title.split('=').map(head);
        if heads
            .clone()
            .any(|head| self.in_any_case(head).next().is_some())
        {
            return None;
        }
        heads.next()
    }

    fn relation(&mut self, applied: &Application<'a>, title: &str) -> Result<Atom, Flaw<'a>> {
        let name = applied.name;
        let symbol = self.symbol(name)?;
        if self.signature[symbol].result().is_some() {
            let remedy = format!("it needs a column `{title}=...` for each value");
            return Err(Flaw::new(
                name,
                format!("`{name}` is not a relation: {remedy}"),
            ));
        }
        Ok(Atom::Relation(symbol, self.arguments(symbol, applied)?))
    }

    fn equation(
        &mut self,
        applied: &Application<'a>,
        value: &Application<'a>,
    ) -> Result<Atom, Flaw<'a>> {
        let (_, sort) = self.function(applied.name)?;
        Ok(Atom::Equal([
            self.term(applied, sort)?,
            self.term(value, sort)?,
        ]))
    }

    fn symbol(&self, name: &'a str) -> Result<SymbolId, Flaw<'a>> {
        let unknown = || Flaw::new(name, format!("{} is not in the signature", quoted(name)));
        self.find(name).ok_or_else(unknown)
    }

    fn find(&self, name: &str) -> Option<SymbolId> {
        match self.symbols.get(name) {
            None if self.is_in_other_case => self.in_any_case(name).exactly_one().ok(),
            exact => exact.copied(),
        }
    }

    fn in_any_case(&self, name: &str) -> impl Iterator<Item = SymbolId> {
        let name = loosely(name);
        self.signature
            .symbols()
            .filter(move |&symbol| loosely(&self.signature[symbol].name) == name)
    }

    fn is_element(&self, term: &Application) -> bool {
        let is_constant = |symbol: SymbolId| {
            self.signature[symbol].arguments.is_empty()
                && self.signature[symbol].result().is_some()
                && !self.signature.is_value(symbol)
        };
        term.arguments.is_empty() && !self.find(term.name).is_some_and(is_constant)
    }

    /// The function or constant of this name, and the sort of its result.
    fn function(&self, name: &'a str) -> Result<(SymbolId, SortId), Flaw<'a>> {
        let symbol = self.symbol(name)?;
        match self.signature[symbol].result() {
            Some(sort) => Ok((symbol, sort)),
            None => Err(Flaw::new(
                name,
                format!("`{name}` is a relation and has no value"),
            )),
        }
    }

    fn term(&mut self, term: &Application<'a>, sort: SortId) -> Result<Term, Flaw<'a>> {
        let name = term.name;
        if self.is_element(term) {
            return Ok(Term::Variable(self.variable(Element { sort, name })));
        }
        let (function, result) = self.function(name)?;
        if result != sort {
            let found = &self.signature[result].name;
            let expected = &self.signature[sort].name;
            let message = format!("`{name}` has the sort `{found}`, where `{expected}` is needed");
            return Err(Flaw::new(name, message));
        }
        Ok(Term::Apply(function, self.arguments(function, term)?))
    }

    fn variable(&mut self, element: Element<'a>) -> usize {
        *self.variables.entry(element).or_insert_with(|| {
            self.elements.push(element);
            self.elements.len() - 1
        })
    }

    fn arguments(
        &mut self,
        symbol: SymbolId,
        term: &Application<'a>,
    ) -> Result<Vec<Term>, Flaw<'a>> {
        let sorts = &self.signature[symbol].arguments;
        let given = term.arguments.len();
        if sorts.len() != given {
            let needed = count(sorts.len(), "argument");
            let message = format!("`{}` takes {needed}, not {given}", term.name);
            return Err(Flaw::new(term.name, message));
        }
        term.arguments
            .iter()
            .zip(sorts)
            .map(|(argument, &sort)| self.term(argument, sort))
            .collect()
    }
}
