//! What lemmas may speak of: a system's own symbols, and *views* that are defined from them.
//!
//! It takes a system, and gives it back with the views added and with what is known of each symbol.
//! A view is only an abbreviation, so a useless one costs time and never soundness.

mod conditions;
mod dynamics;
pub mod enumerations;
mod may_yet;
mod views;

pub use views::Form;

use crate::logic::{Signature, SortId, SymbolId};
use crate::system::meter::Meter;
use crate::system::{Role, System};
use dynamics::Dynamics;
use std::collections::{BTreeMap, BTreeSet};
use views::{Miner, View};

pub struct Vocabulary {
    pub system: System,
    /// The least sizes that admit an initial state.
    pub least: Vec<usize>,
    /// The symbols that can bear on safety, and the views other than parts.
    pub relevant: BTreeSet<SymbolId>,
    /// The functions, and the relations that are graphs of functions.
    pub functional: BTreeSet<SymbolId>,
    /// The reflexive order of each ordered sort.
    pub at_most: BTreeMap<SortId, SymbolId>,
    /// The views that only put values of enumerations into a symbol.
    pub value_views: BTreeSet<SymbolId>,
}

impl Vocabulary {
    /// The system's conditions become views in each of these forms.
    pub fn new(system: System, least: Vec<usize>, forms: &[Form], meter: &Meter) -> Vocabulary {
        let relevant = relevant_symbols(&system);
        let mut dynamics = Dynamics::new(&system, &least, meter);
        let functional = functional_symbols(&system, dynamics.as_mut());
        let mut miner = Miner::new(&system, forms, dynamics);
        let whole_conditions = miner.whole_conditions(&relevant);
        let parts = miner.parts(&whole_conditions);

        let mut vocabulary = Vocabulary {
            system,
            least,
            relevant,
            functional,
            at_most: BTreeMap::new(),
            value_views: BTreeSet::new(),
        };
        for view in whole_conditions {
            vocabulary.add_relevant(view);
        }
        vocabulary.add_reflexive_orders();
        for symbol in vocabulary.relevant.clone() {
            for view in enumerations::views(&vocabulary.system, symbol) {
                let view = vocabulary.add_relevant(view);
                vocabulary.value_views.insert(view);
            }
        }
        for view in parts {
            view.add_to(&mut vocabulary.system);
        }
        vocabulary
    }

    fn add_relevant(&mut self, view: View) -> SymbolId {
        let view = view.add_to(&mut self.system);
        self.relevant.insert(view);
        view
    }

    /// A spec orders a sort by a reflexive relation, so each strict order gets a view that is one.
    fn add_reflexive_orders(&mut self) {
        for order in self.system.orders.clone() {
            let mut at_most = order.relation;
            if order.strict {
                let strict = &self.signature()[order.relation];
                at_most = self.add_relevant(View {
                    name: format!("{}_or_equal", strict.name),
                    body: order.reflexive(self.signature()),
                    parameters: strict.parameters(),
                });
            }
            self.at_most.insert(order.sort, at_most);
        }
    }

    pub fn signature(&self) -> &Signature {
        &self.system.signature
    }

    /// Whether the symbol is an order, strict or not, which a spec declares along with its sort.
    pub fn is_order(&self, symbol: SymbolId) -> bool {
        self.system.order_by(symbol).is_some()
            || self.at_most.values().any(|&order| order == symbol)
    }

    /// Whether the symbol is a view of some part of a condition, and not of a whole one.
    pub fn is_part(&self, symbol: SymbolId) -> bool {
        self.system.role(symbol) == Role::View && !self.relevant.contains(&symbol)
    }
}

/// The declared symbols that can bear on safety, and the definitions over those. A definition that
/// nothing uses is there to be used in lemmas.
fn relevant_symbols(system: &System) -> BTreeSet<SymbolId> {
    let signature = &system.signature;
    let bearing = system.relevant();
    let is_usable = |used: SymbolId| {
        signature[used].definition.is_some()
            || system.role(used) == Role::Order
            || system.is_declared(used) && bearing.contains(&used)
    };
    let is_relevant = |&symbol: &SymbolId| {
        let support = signature.closure([symbol], |_| false);
        bearing.contains(&symbol) || support.into_iter().all(is_usable)
    };
    let orders = signature.sorts.iter().flat_map(|sort| sort.order);
    let declared = system.declared.iter().copied();
    declared.filter(is_relevant).chain(orders).collect()
}

fn functional_symbols(system: &System, mut dynamics: Option<&mut Dynamics>) -> BTreeSet<SymbolId> {
    let mut is_functional = |symbol: SymbolId| {
        let declared = &system.signature[symbol];
        let mut places = 0..declared.arguments.len();
        match &mut dynamics {
            _ if declared.result().is_some() => true,
            Some(dynamics) => places.any(|place| dynamics.is_function(symbol, place)),
            None => false,
        }
    };
    let declared = system.declared.iter().copied();
    declared.filter(|&symbol| is_functional(symbol)).collect()
}
