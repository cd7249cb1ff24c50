//! A system with the views that candidates may use.

use super::dynamics::Dynamics;
use super::{Technique, enumerations, views};
use crate::diagnostic::stop::Stop;
use crate::logic::{Expr, Signature, SortId, SymbolId, Var};
use crate::system::System;
use std::collections::{BTreeMap, BTreeSet};

pub struct Protocol {
    pub system: System,
    pub views: BTreeSet<SymbolId>,
    /// Those that only put values of enumerations into a symbol.
    pub spelt: BTreeSet<SymbolId>,
    /// The functions, and the relations that are graphs of functions.
    pub graphs: BTreeSet<SymbolId>,
    /// The reflexive order of each ordered sort.
    pub at_most: BTreeMap<SortId, SymbolId>,
    /// The symbols that can bear on safety, and the views that templates take.
    pub relevant: BTreeSet<SymbolId>,
    pub without: Option<Technique>,
}

impl Protocol {
    /// `least` are sizes that admit an initial state.
    pub fn new(
        system: System,
        least: &[usize],
        without: Option<Technique>,
        stop: &Stop,
    ) -> Protocol {
        let mut relevant = system.relevant();
        relevant.retain(|&symbol| system.is_declared(symbol));
        // A definition that nothing uses is there to be used in lemmas.
        let is_hint = |&symbol: &SymbolId| {
            let mut support = system.signature.closure([symbol], |_| false).into_iter();
            support
                .all(|used| system.signature[used].definition.is_some() || relevant.contains(&used))
        };
        relevant.extend(
            system
                .declared
                .iter()
                .copied()
                .filter(is_hint)
                .collect::<Vec<_>>(),
        );
        let mut dynamics = Dynamics::new(&system, least, stop);
        let is_graph = |&symbol: &SymbolId| {
            let mut places = 0..system.signature[symbol].arguments.len();
            system.signature[symbol].result().is_some()
                || dynamics
                    .as_mut()
                    .is_some_and(|it| places.any(|place| it.is_function(symbol, place)))
        };
        let graphs = system.declared.iter().copied().filter(is_graph).collect();
        dynamics.take_if(|_| without == Some(Technique::MayYet));
        let (mut found, mut parts) = (vec![], vec![]);
        if without != Some(Technique::Views) {
            found = views::find(&system, &relevant, dynamics.as_mut());
            parts = views::parts(&system, &found, dynamics.as_mut());
        }
        drop(dynamics);
        let mut protocol = Protocol {
            system,
            views: BTreeSet::new(),
            spelt: BTreeSet::new(),
            graphs,
            at_most: BTreeMap::new(),
            relevant,
            without,
        };
        for (name, parameters, body) in found {
            protocol.add_view(&name, &parameters, &body);
        }
        for order in protocol.system.orders.clone() {
            let pair = protocol.signature()[order.relation].parameters();
            let body = Expr::or([
                Expr::apply(order.relation, &pair),
                Expr::equal(Expr::Var(pair[0]), Expr::Var(pair[1])),
            ]);
            let name = format!("{}_or_equal", protocol.signature()[order.relation].name);
            let at_most = if order.strict {
                protocol.add_view(&name, &pair, &body)
            } else {
                order.relation
            };
            protocol.at_most.insert(order.sort, at_most);
        }
        enumerations::specialise(&mut protocol);
        for (name, parameters, body) in parts {
            let view = protocol.system.define(&name, &parameters, &body);
            protocol.views.insert(view);
        }
        protocol
    }

    pub fn signature(&self) -> &Signature {
        &self.system.signature
    }

    pub fn add_view(&mut self, name: &str, parameters: &[Var], body: &Expr) -> SymbolId {
        let view = self.system.define(name, parameters, body);
        self.views.insert(view);
        self.relevant.insert(view);
        view
    }

    /// Whether a spec can name the symbol.
    pub fn is_visible(&self, symbol: SymbolId) -> bool {
        self.system.is_declared(symbol) || self.views.contains(&symbol)
    }

    /// Whether a spec declares the symbol along with its sort.
    pub fn is_order(&self, symbol: SymbolId) -> bool {
        self.at_most.values().any(|&order| order == symbol)
            || self
                .system
                .orders
                .iter()
                .any(|order| order.relation == symbol)
    }
}
