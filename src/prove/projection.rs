//! Carries states to the engine as structures, and its formulas back. Sorts and symbols are matched by name.

use crate::base::diagnostic::{Diagnostic, Error};
use crate::logic::expr::{Expr, Sym, Type, Var};
use crate::logic::{Atom, Formula, Literal, Signature, SortId, Structure, SymbolId, SymbolKind, Term, tuples};
use crate::system::Protocol;
use crate::system::finite::{Lanes, numbered_values};
use crate::system::ivy::model::Role;
use crate::system::ivy::print;
use crate::system::sample::Batch;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Bridge<'a> {
    protocol: &'a Protocol,
    signature: Arc<Signature>,
    sorts: BTreeMap<SortId, Type>,
    symbols: BTreeMap<SymbolId, Sym>,
}

impl<'a> Bridge<'a> {
    /// Fails unless the signature is a part of the protocol's.
    pub fn new(protocol: &'a Protocol, signature: &Arc<Signature>) -> Result<Bridge<'a>, Error> {
        let vocabulary = protocol.vocabulary();
        let missing = |what: &str, name: &str| {
            Diagnostic::error(format!("the spec has a {what} `{name}`, and `{}` does not", protocol.name))
        };
        let mut sorts = BTreeMap::new();
        for sort in signature.sorts() {
            let (name, known) = (&signature[sort].name, vocabulary.sorts.iter().map(|sort| sort.name.as_str()));
            let own = vocabulary.types().find(|&own| vocabulary[own].name == *name);
            sorts.insert(sort, own.ok_or_else(|| missing("sort", name).suggest(name, known))?);
        }
        let visible = vocabulary.syms().filter(|&it| matches!(vocabulary[it].role, Role::Declared | Role::View));
        let visible: BTreeMap<&str, Sym> = visible.map(|symbol| (vocabulary[symbol].name.as_str(), symbol)).collect();
        let mut symbols = BTreeMap::new();
        for symbol in signature.symbols() {
            let (name, kind) = (signature[symbol].name.as_str(), signature[symbol].kind);
            let own =
                *visible.get(name).ok_or_else(|| missing("symbol", name).suggest(name, visible.keys().copied()))?;
            let arguments = signature[symbol].arguments.iter().map(|sort| sorts[sort]).collect_vec();
            let result = if let SymbolKind::Function(sort) = kind { Some(sorts[&sort]) } else { None };
            if (&arguments, result) != (&vocabulary[own].arguments, vocabulary[own].result) {
                let message = format!("`{name}` has other sorts in the spec than in `{}`", protocol.name);
                return Err(Diagnostic::error(message).note(print::declaration(vocabulary, own)).into());
            }
            if kind == SymbolKind::Order && protocol.at_most.get(&arguments[0]) != Some(&own) {
                let message = format!("the axioms of `{}` do not make `{name}` a reflexive total order", protocol.name);
                return Err(Diagnostic::error(message).note("declare it as a relation in the spec").into());
            }
            symbols.insert(symbol, own);
        }
        Ok(Bridge { protocol, signature: Arc::clone(signature), sorts, symbols })
    }

    pub fn structures(&self, batch: &mut Batch) -> Result<Vec<Structure>, Error> {
        let vocabulary = self.protocol.vocabulary();
        let sizes = self.sorts.values().map(|sort| batch.frame.sizes[sort.0]).collect_vec();
        let mut structures = vec![Structure::new(&self.signature, &sizes)?; batch.count];
        for (&symbol, &own) in self.symbols.iter().filter(|(it, _)| self.signature[**it].kind != SymbolKind::Order) {
            let cells = tuples(&vocabulary[own].sorts().map(|sort| batch.frame.sizes[sort.0]).collect_vec());
            for (cell, &lanes) in cells.zip(batch.frame.table(&mut Lanes, vocabulary, own)) {
                for (_, structure) in structures.iter_mut().enumerate().filter(|(lane, _)| lanes >> lane & 1 == 1) {
                    match cell.split_last().filter(|_| vocabulary[own].result.is_some()) {
                        Some((&value, arguments)) => structure.set_value(symbol, arguments, value),
                        None => structure.set(symbol, &cell, true),
                    }
                }
            }
        }
        Ok(structures)
    }

    /// For each sort of the signature, the values that number its elements.
    pub fn element_names(&self) -> Vec<Vec<String>> {
        let vocabulary = self.protocol.vocabulary();
        let values = |&sort: &Type| numbered_values(vocabulary, &self.protocol.orders, sort).iter();
        self.sorts.values().map(|sort| values(sort).map(|&value| vocabulary[value].name.clone()).collect()).collect()
    }

    pub fn formula(&self, formula: &Formula) -> Expr {
        let prefix = formula.prefix().iter().enumerate();
        let variables = prefix.map(|(number, binder)| Var { number, sort: self.sorts[&binder.sort] }).collect_vec();
        let literal = |literal: &Literal| self.literal(literal, &variables);
        let guard = Expr::and(formula.guard(&self.signature).iter().map(literal));
        let matrix = Expr::or(formula.matrix().iter().map(|cube| Expr::and(cube.iter().map(literal))));
        let binders = formula.prefix().iter().zip(&variables).rev();
        binders.fold(guard.implies(matrix), |body, (binder, &it)| Expr::quantified(binder.quantifier, vec![it], body))
    }

    fn literal(&self, literal: &Literal, variables: &[Var]) -> Expr {
        let atom = match &literal.atom {
            Atom::Relation(symbol, terms) => self.apply(*symbol, terms, variables),
            Atom::Equal([left, right]) => Expr::equal(self.term(left, variables), self.term(right, variables)),
        };
        if literal.positive { atom } else { atom.negated() }
    }

    fn apply(&self, symbol: SymbolId, terms: &[Term], variables: &[Var]) -> Expr {
        Expr::Apply(self.symbols[&symbol], terms.iter().map(|term| self.term(term, variables)).collect())
    }

    fn term(&self, term: &Term, variables: &[Var]) -> Expr {
        match term {
            Term::Variable(place) => Expr::Var(variables[*place]),
            Term::Apply(symbol, terms) => self.apply(*symbol, terms, variables),
        }
    }
}
