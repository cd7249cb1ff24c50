//! From an Ivy protocol to its reachable states and to an inductive invariant. This layer reaches the engine
//! only through the library's public API.
//!
//! | Pass | From | To |
//! |---|---|---|
//! | `ivy` | text | a checked `model` |
//! | `views` | the model's guards | defined relations for candidates to use |
//! | `enumerations` | symbols over enumerated types | a view for each of their values |
//! | `system` | the model | transitions without statements |
//! | `finite` | the system and sort sizes | circuits, to simulate and to solve |
//! | `sample` | circuits | reachable states |
//! | `template`, `bridge` | the vocabulary and states | a spec and structures, and formulas back |
//! | `prove` | all of these | an invariant that `smt` has checked, or a reason |

pub mod execution;
pub mod finite;
pub mod ivy;
pub mod sample;

pub(crate) use execution::Execution;
pub(crate) use sample::{SampleOptions, Sampled, sample};

use crate::base::diagnostic::{Diagnostic, Error, Source};
use crate::logic::expr::{Sym, Type};
use crate::prove::{enumerations, views};
use finite::{Instance, Order};
use ivy::model::{Role, Vocabulary};
use ivy::transitions::System;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Debug)]
pub(crate) struct Protocol {
    pub name: String,
    pub system: System,
    pub orders: Vec<Order>,
    /// The reflexive order of each ordered sort.
    pub at_most: BTreeMap<Type, Sym>,
    /// The symbols and views that can bear on safety.
    pub relevant: BTreeSet<Sym>,
    /// The highest `n` among its labels `force_n`.
    pub last_label: usize,
    pub warnings: Vec<Diagnostic>,
}

impl Protocol {
    pub fn read(source: &Arc<Source>) -> Result<Protocol, Error> {
        let (mut model, warnings) = ivy::read(source)?;
        let plain = System::new(model.clone());
        let orders = finite::find_orders(&plain);
        let mut relevant = plain.relevant();
        relevant.retain(|&symbol| plain.vocabulary[symbol].role == Role::Declared);
        relevant.extend(hints(&plain, &relevant));
        views::add_views(&mut model, &relevant);
        let at_most = orders.iter().map(|order| (order.sort, views::reflexive(&mut model, order))).collect();
        relevant.extend(model.vocabulary.syms().filter(|&symbol| model.vocabulary[symbol].role == Role::View));
        enumerations::specialise(&mut model, &mut relevant, &orders);
        let labels =
            source.text.split("[force_").skip(1).filter_map(|rest| rest.split_once(']')?.0.parse::<u32>().ok());
        let last_label = labels.max().unwrap_or(0) as usize;
        let system = System::new(model);
        Ok(Protocol { name: source.name.clone(), system, orders, at_most, relevant, last_label, warnings })
    }

    pub fn vocabulary(&self) -> &Vocabulary {
        &self.system.vocabulary
    }

    /// The wanted size of each sort, except that an enumerated type has its own.
    pub fn sizes(&self, wanted: impl Fn(Type) -> usize) -> Vec<usize> {
        let size = |sort: Type| match self.vocabulary()[sort].values.len() {
            0 => wanted(sort),
            values => values,
        };
        self.vocabulary().types().map(size).collect()
    }

    pub fn instance(&self, sizes: &[usize]) -> Result<Instance<'_>, Diagnostic> {
        Instance::new(&self.system, &self.orders, sizes)
    }
}

/// The definitions over `relevant` symbols. One that nothing uses is there to be used in lemmas.
fn hints(system: &System, relevant: &BTreeSet<Sym>) -> Vec<Sym> {
    let vocabulary = &system.vocabulary;
    let is_hint = |&symbol: &Sym| {
        let mut stored =
            vocabulary.closure([symbol], |_| false).into_iter().filter(|&used| vocabulary[used].is_stored());
        vocabulary[symbol].role == Role::Declared && stored.all(|used| relevant.contains(&used))
    };
    vocabulary.syms().filter(is_hint).collect()
}
