//! Carries states to a spec's signature as structures, and formulas over that signature back.
//!
//! The spec's sorts and symbols are matched with the protocol's by name. It may leave any out.

use crate::diagnostic::{Diagnostic, Error};
use crate::logic::print::Names;
use crate::logic::{
    Batch, Expr, Format, Formula, Signature, SortId, Structure, SymbolId, SymbolKind, Words, bits,
    tuples,
};
use crate::prove::vocabulary::Vocabulary;
use crate::system::finite::States;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What the `define` items of a spec are.
#[derive(Clone, Copy, PartialEq)]
pub enum Definitions {
    /// The vocabulary's views, as in a spec that the prover has written.
    Views,
    /// The spec's own, whatever their names.
    Own,
}

pub struct Projection<'a> {
    vocabulary: &'a Vocabulary,
    /// The spec's.
    signature: Arc<Signature>,
    /// For the spec's sorts and symbols, those of the protocol.
    sorts: BTreeMap<SortId, SortId>,
    symbols: BTreeMap<SymbolId, SymbolId>,
}

impl<'a> Projection<'a> {
    /// Fails unless the signature is a part of the vocabulary's, but for definitions of its own.
    pub fn new(
        vocabulary: &'a Vocabulary,
        signature: &Arc<Signature>,
        definitions: Definitions,
    ) -> Result<Projection<'a>, Error> {
        let mut projection = Projection {
            vocabulary,
            signature: Arc::clone(signature),
            sorts: BTreeMap::new(),
            symbols: BTreeMap::new(),
        };
        for sort in signature.sorts() {
            let own = projection.sort_named(&signature[sort].name)?;
            projection.sorts.insert(sort, own);
        }
        for symbol in signature.symbols() {
            if definitions == Definitions::Views || signature[symbol].definition.is_none() {
                let own = projection.symbol_named(&signature[symbol].name)?;
                projection.check_alike(symbol, own)?;
                projection.symbols.insert(symbol, own);
            }
        }
        Ok(projection)
    }

    fn sort_named(&self, name: &str) -> Result<SortId, Diagnostic> {
        let whole = self.vocabulary.signature();
        let known = whole.sorts.iter().map(|sort| sort.name.as_str());
        let found = whole.sorts().find(|&sort| whole[sort].name == name);
        found.ok_or_else(|| self.missing("sort", name).suggest(name, known))
    }

    fn symbol_named(&self, name: &str) -> Result<SymbolId, Diagnostic> {
        let system = &self.vocabulary.system;
        let whole = &system.signature;
        let nameable = whole.symbols().filter(|&own| system.is_nameable(own));
        let known = nameable.clone().map(|own| whole[own].name.as_str());
        let found = nameable.filter(|&own| whole[own].name == name).last();
        found.ok_or_else(|| self.missing("symbol", name).suggest(name, known.sorted()))
    }

    fn missing(&self, kind: &str, name: &str) -> Diagnostic {
        let protocol = &self.vocabulary.system.name;
        Diagnostic::error(format!(
            "the spec has a {kind} `{name}`, and `{protocol}` does not"
        ))
    }

    /// Fails unless the spec's symbol has the sorts of the protocol's, and is an order only if that
    /// is one.
    fn check_alike(&self, symbol: SymbolId, own: SymbolId) -> Result<(), Diagnostic> {
        let whole = self.vocabulary.signature();
        let protocol = &self.vocabulary.system.name;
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
        if symbol.kind == SymbolKind::Order
            && self.vocabulary.at_most.get(&arguments[0]) != Some(&own)
        {
            let message = format!(
                "the axioms of `{protocol}` were not found to make `{name}` a reflexive total order"
            );
            return Err(Diagnostic::error(message).note("declare it as a relation in the spec"));
        }
        Ok(())
    }

    pub fn batch(&self, states: &mut States) -> Result<Batch, Error> {
        let sizes = self.sorts.values().map(|sort| states.frame.sizes[sort.0]);
        let blank = Structure::new(&self.signature, &sizes.collect_vec())?;
        let mut structures = vec![blank.clone(); states.count];
        for (&symbol, &own) in &self.symbols {
            if self.signature[symbol].is_stored() {
                self.copy_table(states, own, &mut structures, symbol);
            }
        }
        let rows = structures.into_iter().flat_map(|structure| structure.bits);
        Ok(Batch::of_rows(&blank.layout, rows.collect()))
    }

    /// Gives a symbol of each structure the cells that the protocol's `own` has in that lane.
    fn copy_table(
        &self,
        states: &mut States,
        own: SymbolId,
        structures: &mut [Structure],
        symbol: SymbolId,
    ) {
        let whole = self.vocabulary.signature();
        let sorts = whole[own].cell_sorts();
        let extents = sorts.map(|sort| states.frame.sizes[sort.0]).collect_vec();
        let table = states.frame.table(&mut Words, whole, own);
        for (cell, &lanes) in tuples(&extents).zip(table) {
            let (arguments, result) = cell.split_at(whole[own].arguments.len());
            for lane in bits([lanes]).take_while(|&lane| lane < states.count) {
                match *result {
                    [value] => structures[lane].set_value(symbol, arguments, value),
                    _ => structures[lane].set(symbol, arguments, true),
                }
            }
        }
    }

    /// For each sort of the spec, the values that name its elements, if it has any.
    pub fn element_names(&self) -> Vec<Vec<String>> {
        let system = &self.vocabulary.system;
        let name = |&value: &SymbolId| system.signature[value].name.clone();
        let names = |&sort: &SortId| system.numbered_values(sort).iter().map(name).collect();
        self.sorts.values().map(names).collect()
    }

    /// A formula of the spec, over the vocabulary.
    pub fn formula(&self, formula: &Formula) -> Expr {
        let is_unmatched = |symbol| !self.symbols.contains_key(&symbol);
        formula
            .expr(&self.signature)
            .spelt_out(&self.signature, &is_unmatched)
            .with_symbols(|symbol| self.symbols[&symbol])
            .with_variables(|variable| variable.with_sort(self.sorts[&variable.sort]))
    }
}
