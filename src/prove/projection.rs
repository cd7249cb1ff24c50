//! Carries states to the engine as structures, and its formulas back. Sorts and symbols are matched by name.

use super::Protocol;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::print::Names;
use crate::logic::{
    Batch, Expr, Format, Formula, Signature, SortId, Structure, SymbolId, SymbolKind, Var, Words,
    tuples,
};
use crate::system::finite::numbered_values;
use crate::system::sampler::States;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Projection<'a> {
    protocol: &'a Protocol,
    signature: Arc<Signature>,
    sorts: BTreeMap<SortId, SortId>,
    symbols: BTreeMap<SymbolId, SymbolId>,
}

impl<'a> Projection<'a> {
    /// Fails unless the signature is a part of the protocol's, but for its definitions. Those of a `generated` spec are views.
    pub fn new(
        protocol: &'a Protocol,
        signature: &Arc<Signature>,
        generated: bool,
    ) -> Result<Projection<'a>, Error> {
        let whole = protocol.signature();
        let missing = |what: &str, name: &str| {
            Diagnostic::error(format!(
                "the spec has a {what} `{name}`, and `{}` does not",
                protocol.system.name
            ))
        };
        let mut sorts = BTreeMap::new();
        for sort in signature.sorts() {
            let (name, known) = (
                &signature[sort].name,
                whole.sorts.iter().map(|sort| sort.name.as_str()),
            );
            let own = whole.sorts().find(|&own| whole[own].name == *name);
            sorts.insert(
                sort,
                own.ok_or_else(|| missing("sort", name).suggest(name, known))?,
            );
        }
        let visible = whole.symbols().filter(|&it| protocol.is_visible(it));
        let visible: BTreeMap<&str, SymbolId> = visible
            .map(|symbol| (whole[symbol].name.as_str(), symbol))
            .collect();
        let mut symbols = BTreeMap::new();
        for symbol in signature
            .symbols()
            .filter(|&it| generated || signature[it].definition.is_none())
        {
            let (name, kind) = (signature[symbol].name.as_str(), signature[symbol].kind);
            let own = *visible
                .get(name)
                .ok_or_else(|| missing("symbol", name).suggest(name, visible.keys().copied()))?;
            let arguments = signature[symbol]
                .arguments
                .iter()
                .map(|sort| sorts[sort])
                .collect_vec();
            let result = if let SymbolKind::Function(sort) = kind {
                Some(sorts[&sort])
            } else {
                None
            };
            if (&arguments, result) != (&whole[own].arguments, whole[own].result()) {
                let message = format!(
                    "`{name}` has other sorts in the spec than in `{}`",
                    protocol.system.name
                );
                return Err(Diagnostic::error(message)
                    .note(Names::given(whole, Format::Text, |_, name| name.into()).declaration(own))
                    .into());
            }
            if kind == SymbolKind::Order && protocol.at_most.get(&arguments[0]) != Some(&own) {
                let message = format!(
                    "the axioms of `{}` were not found to make `{name}` a reflexive total order",
                    protocol.system.name
                );
                return Err(Diagnostic::error(message)
                    .note("declare it as a relation in the spec")
                    .into());
            }
            symbols.insert(symbol, own);
        }
        Ok(Projection {
            protocol,
            signature: Arc::clone(signature),
            sorts,
            symbols,
        })
    }

    pub fn batch(&self, batch: &mut States) -> Result<Batch, Error> {
        let whole = self.protocol.signature();
        let sizes = self
            .sorts
            .values()
            .map(|sort| batch.frame.sizes[sort.0])
            .collect_vec();
        let blank = Structure::new(&self.signature, &sizes)?;
        let mut structures = vec![blank.clone(); batch.count];
        for (&symbol, &own) in self
            .symbols
            .iter()
            .filter(|(it, _)| self.signature[**it].is_stored())
        {
            let cells = tuples(
                &whole[own]
                    .cell_sorts()
                    .map(|sort| batch.frame.sizes[sort.0])
                    .collect_vec(),
            );
            for (cell, &lanes) in cells.zip(batch.frame.table(&mut Words, whole, own)) {
                for (_, structure) in structures
                    .iter_mut()
                    .enumerate()
                    .filter(|(lane, _)| lanes >> lane & 1 == 1)
                {
                    match cell.split_last().filter(|_| whole[own].result().is_some()) {
                        Some((&value, arguments)) => structure.set_value(symbol, arguments, value),
                        None => structure.set(symbol, &cell, true),
                    }
                }
            }
        }
        Ok(Batch {
            rows: structures.into_iter().flat_map(|it| it.bits).collect(),
            ..Batch::of(blank)
        })
    }

    /// For each sort of the signature, the values that number its elements.
    pub fn element_names(&self) -> Vec<Vec<String>> {
        let whole = self.protocol.signature();
        let values =
            |&sort: &SortId| numbered_values(whole, &self.protocol.system.orders, sort).iter();
        self.sorts
            .values()
            .map(|sort| {
                values(sort)
                    .map(|&value| whole[value].name.clone())
                    .collect()
            })
            .collect()
    }

    pub fn formula(&self, formula: &Formula) -> Expr {
        let formula = formula
            .expr(&self.signature)
            .spelt_out(&self.signature, &|it| !self.symbols.contains_key(&it))
            .with_symbols(|symbol| self.symbols[&symbol]);
        formula.with_variables(|variable| Var {
            sort: self.sorts[&variable.sort],
            ..variable
        })
    }
}
