//! Carries states to a spec's signature as structures, and formulas over that signature back.
//!
//! The spec's sorts and symbols are matched with the protocol's by name. It may leave any out.

use crate::compiler::spec::completion::Valued;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::print::Names;
use crate::logic::{
    Batch, Expr, Format, Formula, Origin, Signature, SortId, Structure, SymbolId, SymbolKind, Var,
    Words, bits, tuples,
};
use crate::system::System;
use crate::system::finite::States;
use itertools::Itertools;
use num_bigint::BigInt;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What the `define` items of a spec are.
#[derive(Clone, Copy, PartialEq)]
pub enum Definitions {
    /// Symbols of the system, which has been given them as views if they were not its own.
    Shared,
    /// The spec's own, whatever their names.
    Own,
}

pub struct Projection<'a> {
    system: &'a System,
    /// The spec's.
    signature: Arc<Signature>,
    /// For the spec's sorts and symbols, those of the protocol.
    sorts: BTreeMap<SortId, SortId>,
    symbols: BTreeMap<SymbolId, SymbolId>,
}

impl<'a> Projection<'a> {
    /// Fails unless the signature is a part of the system's, but for definitions of its own.
    pub fn new(
        system: &'a System,
        signature: &Arc<Signature>,
        definitions: Definitions,
    ) -> Result<Projection<'a>, Error> {
        let mut projection = Projection {
            system,
            signature: Arc::clone(signature),
            sorts: BTreeMap::new(),
            symbols: BTreeMap::new(),
        };
        for sort in signature.sorts() {
            projection.match_sort(sort)?;
        }
        for symbol in signature.symbols() {
            let is_own = definitions == Definitions::Own || signature.is_hidden(symbol);
            let is_made_up =
                signature.numeral(symbol).is_some() || signature.compares_integers(symbol);
            let is_own_definition = is_own && signature.meaning(symbol).is_some();
            if !is_made_up && !is_own_definition {
                let own = projection.symbol_named(&signature[symbol].name)?;
                projection.check_alike(symbol, own)?;
                projection.symbols.insert(symbol, own);
            }
        }
        Ok(projection)
    }

    fn match_sort(&mut self, sort: SortId) -> Result<(), Diagnostic> {
        let whole = &self.system.signature;
        let name = &self.signature[sort].name;
        let Some(own) = whole.sort(name) else {
            let known = whole.sorts.iter().map(|sort| sort.name.as_str());
            return Err(self.missing("sort", name).suggest(name, known));
        };
        self.sorts.insert(sort, own);
        if self.signature.is_int(sort) {
            let (Some(order), Some(own)) = (self.signature[sort].order, whole[own].order) else {
                let protocol = &self.system.name;
                let message = format!("`{name}` has integers in the spec, and not in `{protocol}`");
                return Err(Diagnostic::error(message));
            };
            self.symbols.insert(order, own);
        }
        Ok(())
    }

    fn symbol_named(&self, name: &str) -> Result<SymbolId, Diagnostic> {
        let whole = &self.system.signature;
        let nameable = whole.symbols().filter(|&own| self.system.is_nameable(own));
        let known = nameable.clone().map(|own| whole[own].name.as_str());
        let found = nameable.filter(|&own| whole[own].name == name).last();
        found.ok_or_else(|| self.missing("symbol", name).suggest(name, known.sorted()))
    }

    fn missing(&self, kind: &str, name: &str) -> Diagnostic {
        let protocol = &self.system.name;
        Diagnostic::error(format!(
            "the spec has a {kind} `{name}`, and `{protocol}` does not"
        ))
    }

    /// Fails unless the spec's symbol has the sorts of the protocol's, and is an order only if that
    /// is one.
    fn check_alike(&self, symbol: SymbolId, own: SymbolId) -> Result<(), Diagnostic> {
        let whole = &self.system.signature;
        let protocol = &self.system.name;
        let symbol = &self.signature[symbol];
        let name = &symbol.name;
        let arguments = symbol.arguments.iter().map(|sort| self.sorts[sort]);
        let arguments = arguments.collect_vec();
        let result = symbol.result().map(|sort| self.sorts[&sort]);
        if arguments != whole[own].arguments || result != whole[own].result() {
            let message = format!("`{name}` has other sorts in the spec than in `{protocol}`");
            let names = Names::given(whole, Format::Text, |_, name| name.into());
            return Err(Diagnostic::error(message).note(names.declaration(own)));
        }
        if symbol.kind == SymbolKind::Order && self.system.at_most(arguments[0]) != Some(own) {
            let message = format!(
                "the axioms of `{protocol}` were not found to make `{name}` a reflexive total order"
            );
            return Err(Diagnostic::error(message).note("declare it as a relation in the spec"));
        }
        Ok(())
    }

    /// The states as examples, with the spec's computed symbols.
    pub fn batches(&self, states: &mut States) -> Result<Vec<Batch>, Error> {
        let integers = self.integers(states);
        let size = |(sort, own): (&SortId, &SortId)| match integers[sort.0].len() {
            0 => states.frame.sizes[own.0],
            integers => integers,
        };
        let blank = Structure::new(&self.signature, &self.sorts.iter().map(size).collect_vec())?;
        let mut structures = vec![blank.clone(); states.count];
        for (&symbol, &own) in &self.symbols {
            if self.signature.varies(symbol) && !self.signature.is_computed(symbol)
                || self.signature.is_value(symbol)
            {
                self.copy_table(states, own, &mut structures, symbol, &integers);
            }
        }
        let rows = structures.into_iter().flat_map(|structure| structure.bits);
        let batch = Batch::of_rows(&blank.layout, rows.collect()).with_origin(Origin {
            elements: self.element_names(&integers),
            ..Origin::default()
        });
        if !self.signature.has_integers() && !self.signature.has_computed() {
            return Ok(vec![batch]);
        }
        let complete = |row: usize| {
            let valued = Valued::new(batch.row(row)).expect("its integers have their names");
            Ok(valued.completed()?.into_batch())
        };
        (0..batch.len()).map(complete).collect()
    }

    /// For each sort of the spec, the integers of its window and its numerals, least first.
    fn integers(&self, states: &States) -> Vec<Vec<BigInt>> {
        let of_sort = |(&sort, &own): (&SortId, &SortId)| {
            let window = states
                .frame
                .window(own)
                .values
                .iter()
                .map(|&value| value.into());
            let numerals = self.signature[sort].numerals().iter();
            let all = window.chain(numerals.map(|(value, _)| value.clone()));
            all.sorted().dedup().collect()
        };
        self.sorts.iter().map(of_sort).collect()
    }

    /// Gives a symbol of each structure the cells that the protocol's `own` has in that lane.
    fn copy_table(
        &self,
        states: &mut States,
        own: SymbolId,
        structures: &mut [Structure],
        symbol: SymbolId,
        integers: &[Vec<BigInt>],
    ) {
        let whole = &self.system.signature;
        let images = |sort: SortId| {
            let own = self.sorts[&sort];
            let window = &states.frame.window(own).values;
            let image = |element: usize| match window.get(element) {
                Some(&value) => integers[sort.0].partition_point(|known| *known < value.into()),
                None => element,
            };
            (0..states.frame.sizes[own.0]).map(image).collect_vec()
        };
        let images = self.signature[symbol]
            .cell_sorts()
            .map(images)
            .collect_vec();
        let extents = images.iter().map(Vec::len).collect_vec();
        let table = states.frame.table(&mut Words, whole, own);
        for (mut cell, &lanes) in tuples(&extents).zip(table) {
            for (element, images) in cell.iter_mut().zip(&images) {
                *element = images[*element];
            }
            let (arguments, result) = cell.split_at(whole[own].arguments.len());
            for lane in bits([lanes]).take_while(|&lane| lane < states.count) {
                match *result {
                    [value] => structures[lane].set_value(symbol, arguments, value),
                    _ => structures[lane].set(symbol, arguments, true),
                }
            }
        }
    }

    /// For each sort of the spec, the values or integers that name its elements, if it has any.
    fn element_names(&self, integers: &[Vec<BigInt>]) -> Vec<Vec<String>> {
        let name = |&value: &SymbolId| self.system.signature[value].name.clone();
        let names = |(&sort, integers): (&SortId, &Vec<BigInt>)| {
            let values = self.system.numbered_values(sort).iter().map(name);
            values
                .chain(integers.iter().map(BigInt::to_string))
                .collect()
        };
        self.sorts.values().zip(integers).map(names).collect()
    }

    /// The protocol's sorts that the spec takes for all integers.
    pub fn int_sorts(&self) -> Vec<SortId> {
        let sorts = self
            .sorts
            .iter()
            .filter(|(sort, _)| self.signature.is_int(**sort));
        sorts.map(|(_, &own)| own).collect()
    }

    /// The protocol's symbols that the spec has.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> {
        self.symbols.values().copied()
    }

    /// A formula of the spec, over the system.
    pub fn formula(&self, formula: &Formula) -> Expr {
        self.expr(&formula.expr(&self.signature))
    }

    pub fn variable(&self, variable: Var) -> Var {
        variable.with_sort(self.sorts[&variable.sort])
    }

    /// Any expression of the spec, likewise.
    pub fn expr(&self, expr: &Expr) -> Expr {
        let is_unmatched = |symbol| !self.symbols.contains_key(&symbol);
        let spelt = if expr.symbols().any(is_unmatched) {
            expr.spelt_out(&self.signature.exact(), &is_unmatched)
        } else {
            expr.clone()
        };
        let with_numbers = spelt.with_constants(|constant| {
            let value = self.signature.numeral(constant)?.clone();
            Some(Expr::Number(self.signature[constant].result()?, value))
        });
        with_numbers
            .with_symbols(|symbol| self.symbols[&symbol])
            .with_sorts(|sort| self.sorts[&sort])
    }
}
