//! What lemmas may speak of: a system's own symbols, and *views* that are defined from them.
//!
//! It takes a system, and gives it back with the views added and with what is known of each symbol.
//! A view is only an abbreviation, so a useless one costs time and never soundness.

mod collectives;
mod comparisons;
mod conditions;
mod dynamics;
pub mod enumerations;
mod history;
mod may_yet;
mod members;
mod quorums;
mod view;
mod views;

pub use comparisons::{comparisons_of_one_element, divisors};
pub use view::{Form, View};

use super::costs::Costs;
use crate::compiler::spec::load::{Loaded, Loading};
use crate::compiler::{self, spec::Spec};
use crate::diagnostic::Error;
use crate::logic::{Expr, Signature, SortId, SymbolId};
use crate::system::meter::Meter;
use crate::system::{Role, System};
use dynamics::Dynamics;
use history::History;
use quorums::Describer;
use std::collections::{BTreeMap, BTreeSet};
use view::Use;
use views::Miner;

#[derive(Clone)]
pub struct Vocabulary {
    pub system: System,
    pub costs: Costs,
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
    /// The views that only compare the value of a function with a variable.
    pub value_bounds: BTreeSet<SymbolId>,
    /// The views that say that one variable is a sum.
    pub sums: BTreeSet<SymbolId>,
    /// The relevant views that the system's text does not have as they are.
    pub derived: BTreeSet<SymbolId>,
    /// Those of them that follow from another.
    pub weakened: BTreeSet<SymbolId>,
    /// The views that the user has defined.
    given: BTreeSet<SymbolId>,
    /// The user's, with their helpers and the items that turn them on and off.
    rules: Vec<Loaded>,
    /// The symbols whose names those have.
    pub named_by_rules: Vec<SymbolId>,
    /// Whether some of them narrow the space on purpose.
    pub is_restricted: bool,
}

impl Vocabulary {
    /// The system's conditions become views in each of these forms.
    pub fn new(
        system: System,
        least: Vec<usize>,
        forms: &[Form],
        costs: &Costs,
        meter: &Meter,
    ) -> Vocabulary {
        let relevant = relevant_symbols(&system);
        let mut dynamics = Dynamics::new(&system, &least, meter);
        let functional = functional_symbols(&system, dynamics.as_mut());
        let mut miner = Miner::new(&system, forms, costs, dynamics);
        let whole_conditions = miner.whole_conditions(&relevant);
        let parts = miner.parts(&whole_conditions);

        let mut vocabulary = Vocabulary {
            system,
            costs: costs.clone(),
            value_bounds: BTreeSet::new(),
            derived: BTreeSet::new(),
            sums: BTreeSet::new(),
            weakened: BTreeSet::new(),
            given: BTreeSet::new(),
            rules: vec![],
            named_by_rules: vec![],
            is_restricted: false,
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
            vocabulary.add(&view);
        }
        vocabulary
    }

    /// With the views of these forms that the system's text does not have as they are. Each symbol
    /// keeps its id.
    pub fn with_derived(mut self, forms: &[Form], meter: &Meter) -> Vocabulary {
        let derived = derived_views(
            &self.system,
            &self.least,
            &self.relevant,
            forms,
            &self.costs,
            meter,
        );
        for (view, usage) in derived {
            if view.parameters.len() <= self.costs.view_arguments {
                self.add_derived(&view, usage);
            }
        }
        self
    }

    /// Adds a definition of the user's.
    pub fn add_given(&mut self, view: View) {
        let symbol = self.add_relevant(view);
        self.given.insert(symbol);
    }

    /// Has each generated spec take these items too.
    pub fn add_rules(&mut self, rules: Vec<Loaded>, is_restricted: bool) {
        self.rules.extend(rules);
        let own = self.rules.iter().filter(|rule| !rule.standard);
        let texts: Vec<&str> = own.map(|rule| rule.item.span.text()).collect();
        let signature = self.signature();
        let is_named = |&symbol: &SymbolId| {
            self.is_users(symbol)
                && texts
                    .iter()
                    .any(|text| text.contains(&signature[symbol].name))
        };
        self.named_by_rules = signature.symbols().filter(is_named).collect();
        self.is_restricted |= is_restricted;
    }

    /// Whether the user has given some, which may name any sort.
    pub fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    /// Checks a generated spec, together with the user's rules.
    pub fn compile(&self, text: &str) -> Result<Spec, Error> {
        let items = self.rules.clone();
        compiler::check_beside(
            text,
            Loading {
                items,
                ..Loading::default()
            },
        )
    }

    /// Whether the user has given the symbol its name.
    pub fn is_users(&self, symbol: SymbolId) -> bool {
        self.system.is_declared(symbol) || self.given.contains(&symbol)
    }

    fn add(&mut self, view: &View) -> SymbolId {
        self.system
            .add_view(&view.name, &view.parameters, &view.body)
    }

    fn add_derived(&mut self, view: &View, usage: Use) {
        let definition = Some(view.definition());
        let signature = self.signature();
        let is_same = |&own: &SymbolId| {
            self.system.role(own) == Role::View && signature[own].definition == definition
        };
        let symbol = signature
            .symbols()
            .find(is_same)
            .unwrap_or_else(|| self.add(view));
        let sets = match usage {
            Use::Freely => vec![&mut self.relevant, &mut self.derived],
            Use::AsWeakened => vec![&mut self.relevant, &mut self.derived, &mut self.weakened],
            Use::Sparingly => vec![],
            Use::UnderForall => vec![&mut self.value_bounds],
            Use::AsTerm => vec![&mut self.functional],
            Use::AsSum { is_index: true } => vec![&mut self.sums, &mut self.functional],
            Use::AsSum { is_index: false } => vec![&mut self.sums],
        };
        for set in sets {
            set.insert(symbol);
        }
    }

    fn add_relevant(&mut self, view: View) -> SymbolId {
        let view = self.add(&view);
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

    /// Whether the symbol is a view that is one of the system's numbers.
    pub fn is_numeral(&self, symbol: SymbolId) -> bool {
        let is_number = matches!(self.signature()[symbol].definition, Some(Expr::Number(..)));
        is_number && self.system.role(symbol) == Role::View
    }

    /// Whether the symbol is a view of some part of a condition, and not of a whole one.
    pub fn is_part(&self, symbol: SymbolId) -> bool {
        self.system.role(symbol) == Role::View && !self.relevant.contains(&symbol)
    }
}

/// The views that the system's text does not have as they are.
fn derived_views(
    system: &System,
    least: &[usize],
    relevant: &BTreeSet<SymbolId>,
    forms: &[Form],
    costs: &Costs,
    meter: &Meter,
) -> Vec<(View, Use)> {
    let conditions = conditions::opened(system);
    let mut views = vec![];
    if forms.contains(&Form::Comparison) {
        views.extend(comparisons::views(system, &conditions, relevant));
    }
    let collectives = collectives::find(system, &conditions);
    if forms.contains(&Form::Collective)
        && !collectives.is_empty()
        && let Some(history) = History::new(system, least, meter)
    {
        views.extend(
            Describer {
                system,
                costs,
                history,
            }
            .views(&collectives),
        );
    }
    // One with a symbol that is chosen in a step says nothing of a state.
    views.retain(|(view, _)| view.body.symbols().all(|symbol| system.is_declared(symbol)));
    views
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
