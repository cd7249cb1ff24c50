//! Reads the titles of a header as atoms about named elements.

use super::title::{Application, Flaw, Title};
use crate::data::loosely;
use crate::diagnostic::wording::{count, quoted};
use crate::logic::{Atom, Signature, SortId, SymbolId, Term};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The variables of the atoms stand for the header's elements.
pub(crate) struct Header<'a> {
    signature: &'a Signature,
    symbols: FxHashMap<&'a str, SymbolId>,
    /// Whether the title being read is in another letter case than the signature.
    other_case: bool,
    variables: FxHashMap<(SortId, &'a str), usize>,
    /// The sort and name of each variable, at its first mention.
    pub elements: Vec<(SortId, &'a str)>,
}

impl<'a> Header<'a> {
    pub fn new(signature: &'a Signature) -> Header<'a> {
        let symbols = signature
            .symbols()
            .map(|symbol| (signature[symbol].name.as_str(), symbol))
            .collect();
        Header {
            signature,
            symbols,
            other_case: false,
            variables: FxHashMap::default(),
            elements: vec![],
        }
    }

    pub fn atom(&mut self, title: &'a str) -> Result<Atom, Flaw<'a>> {
        let Title { left, right } = Title::parse(title)?;
        let exact = |side: &Application| self.symbols.contains_key(side.name);
        self.other_case = !exact(&left) && !right.as_ref().is_some_and(exact);
        let Some(right) = right else {
            let symbol = self.symbol(left.name)?;
            if self.signature[symbol].result().is_some() {
                let message = format!(
                    "`{}` is not a relation: it needs a column `{title}=...` for each value",
                    left.name
                );
                return Err((left.name, message));
            }
            return Ok(Atom::Relation(symbol, self.arguments(symbol, &left)?));
        };
        let (left, right) = if self.is_element(&left) && !self.is_element(&right) {
            (right, left)
        } else {
            (left, right)
        };
        let sort = self.result(&left)?.1;
        Ok(Atom::Equal([
            self.term(&left, sort)?,
            self.term(&right, sort)?,
        ]))
    }

    fn symbol(&self, name: &'a str) -> Result<SymbolId, Flaw<'a>> {
        self.find(name)
            .ok_or_else(|| (name, format!("{} is not in the signature", quoted(name))))
    }

    fn find(&self, name: &str) -> Option<SymbolId> {
        let alike = || {
            self.other_case
                .then(|| self.in_any_case(name).exactly_one().ok())?
        };
        self.symbols.get(name).copied().or_else(alike)
    }

    fn in_any_case(&self, name: &str) -> impl Iterator<Item = SymbolId> {
        let name = loosely(name);
        self.signature
            .symbols()
            .filter(move |&symbol| loosely(&self.signature[symbol].name) == name)
    }

    /// The name that a title starts with, unless it or the other side of an equation is a symbol.
    pub fn unknown_name(&self, title: &'a str) -> Option<&'a str> {
        let mut heads = title
            .split('=')
            .map(|side| side.split('(').next().unwrap_or(side).trim());
        heads
            .clone()
            .all(|head| self.in_any_case(head).next().is_none())
            .then(|| heads.next())?
    }

    fn is_element(&self, term: &Application) -> bool {
        let is_constant = |symbol: SymbolId| {
            self.signature[symbol].arguments.is_empty()
                && self.signature[symbol].result().is_some()
                && !self.signature.is_value(symbol)
        };
        term.arguments.is_empty() && !self.find(term.name).is_some_and(is_constant)
    }

    fn result(&self, term: &Application<'a>) -> Result<(SymbolId, SortId), Flaw<'a>> {
        let symbol = self.symbol(term.name)?;
        let sort = self.signature[symbol].result();
        sort.map(|sort| (symbol, sort)).ok_or_else(|| {
            (
                term.name,
                format!("`{}` is a relation and has no value", term.name),
            )
        })
    }

    fn term(&mut self, term: &Application<'a>, sort: SortId) -> Result<Term, Flaw<'a>> {
        if self.is_element(term) {
            let variable = *self
                .variables
                .entry((sort, term.name))
                .or_insert(self.elements.len());
            if variable == self.elements.len() {
                self.elements.push((sort, term.name));
            }
            return Ok(Term::Variable(variable));
        }
        let (function, result) = self.result(term)?;
        if result != sort {
            let (found, expected) = (&self.signature[result].name, &self.signature[sort].name);
            return Err((
                term.name,
                format!(
                    "`{}` has the sort `{found}`, where `{expected}` is needed",
                    term.name
                ),
            ));
        }
        Ok(Term::Apply(function, self.arguments(function, term)?))
    }

    fn arguments(
        &mut self,
        symbol: SymbolId,
        term: &Application<'a>,
    ) -> Result<Vec<Term>, Flaw<'a>> {
        let sorts = &self.signature[symbol].arguments;
        if sorts.len() != term.arguments.len() {
            let message = format!(
                "`{}` takes {}, not {}",
                term.name,
                count(sorts.len(), "argument"),
                term.arguments.len()
            );
            return Err((term.name, message));
        }
        term.arguments
            .iter()
            .zip(sorts)
            .map(|(argument, &sort)| self.term(argument, sort))
            .collect()
    }
}
