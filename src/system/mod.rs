//! Transition systems: the readers that make them, their finite instances, and their reachable states.
//!
//! A reader knows its language's rules and nothing of proving. All else here knows only a [`System`].

pub mod arithmetic;
pub mod execution;
mod explorer;
pub mod finite;
mod notation;
mod parts;
pub mod sampler;
pub mod sizes;
pub mod smt;

use crate::diagnostic::{Source, Span};
use crate::logic::{Expr, Signature, SortId, Stated, Symbol, SymbolId, SymbolKind, Var};
use arithmetic::Arithmetic;
use finite::Order;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

pub use notation::Notation;
pub use parts::Parts;

/// A relation between two states. Declared symbols speak of the first, and their next versions of the second.
#[derive(Debug)]
pub struct Transition {
    pub name: String,
    /// The parameters and local variables.
    pub parameters: Vec<SymbolId>,
    /// Their conjunction is the relation. Any symbol in them that is neither declared nor defined is chosen freely.
    pub guards: Vec<Expr>,
    /// The next version of each symbol that may change. One that has a definition is quicker to sample.
    pub updates: BTreeMap<SymbolId, SymbolId>,
}

impl Transition {
    pub fn next(&self, symbol: SymbolId) -> SymbolId {
        self.updates.get(&symbol).copied().unwrap_or(symbol)
    }

    /// What holds before the transition exactly if `formula` holds after it.
    pub fn after(&self, formula: &Expr) -> Expr {
        formula.with_symbols(|symbol| self.next(symbol))
    }

    pub fn affects(&self, formula: &Expr) -> bool {
        formula
            .symbols()
            .any(|symbol| self.updates.contains_key(&symbol))
    }

    /// Gives a defined symbol its next version, if what it is defined from can change.
    pub fn derive(&mut self, signature: &mut Signature, symbol: SymbolId) {
        let Some(body) = signature[symbol]
            .definition
            .as_ref()
            .filter(|body| self.affects(body))
        else {
            return;
        };
        let version = Symbol {
            definition: Some(self.after(body)),
            ..signature[symbol].clone()
        };
        self.updates
            .entry(symbol)
            .or_insert_with(|| signature.add(version));
    }
}

#[derive(Debug)]
pub struct System {
    /// That of its file.
    pub name: String,
    /// Its name within the file, if that has parts which are proved one by one.
    pub part: Option<String>,
    pub notation: Box<dyn Notation>,
    /// If it has integers, it has no finite instance: Z3 can check it, and nothing can sample it.
    pub arithmetic: Arithmetic,
    /// The highest `n` among its labels `force_n`.
    pub last_label: usize,
    pub signature: Signature,
    /// The symbols that the text names. The signature also has parameters and versions.
    pub declared: Vec<SymbolId>,
    /// What makes up a state: the declared symbols that have no definition, and the flags.
    pub state: Vec<SymbolId>,
    /// For each assertion in a transition, a relation with no arguments that is set when it fails. That it is not
    /// set is a goal, and no lemma has reason to speak of it.
    pub flags: Vec<SymbolId>,
    pub axioms: Vec<Stated>,
    /// What is to hold in every reachable state, in conjuncts.
    pub goals: Vec<Stated>,
    /// The initial condition, as a step from an arbitrary state, and then the actions.
    pub transitions: Vec<Transition>,
    /// Where the parts of the initial condition were written.
    pub starts: Vec<Span>,
    pub orders: Vec<Order>,
    /// The parts of its file that the reader cannot check, and on which it may rest.
    pub assumed: Vec<String>,
}

/// The position of the initial condition among the transitions.
pub const INIT: usize = 0;

impl System {
    pub fn new(source: &Source, parts: Parts) -> System {
        let Parts {
            part,
            notation,
            arithmetic,
            mut signature,
            declared,
            axioms,
            invariants,
            assertions,
            mut transitions,
            starts,
            ..
        } = parts;
        for symbol in signature.closure(declared.iter().copied(), |_| false) {
            transitions
                .iter_mut()
                .for_each(|transition| transition.derive(&mut signature, symbol));
        }
        let split = |Stated { formula, span }| {
            let conjuncts = formula.conjuncts().into_iter().pad_using(1, |_| Expr::TRUE);
            conjuncts.map(move |formula| Stated {
                formula,
                span: span.clone(),
            })
        };
        let flags = assertions.iter().map(|(flag, _)| *flag).collect_vec();
        let unset = assertions.into_iter().map(|(flag, span)| Stated {
            formula: Expr::apply(flag, &[]).negated(),
            span,
        });
        let labels = source
            .text
            .split("[force_")
            .skip(1)
            .filter_map(|rest| rest.split_once(']')?.0.parse::<u32>().ok());
        let mut system = System {
            name: source.name.clone(),
            last_label: labels.max().unwrap_or(0) as usize,
            state: declared
                .iter()
                .copied()
                .filter(|&symbol| signature[symbol].definition.is_none())
                .chain(flags.clone())
                .collect(),
            goals: unset
                .chain(invariants.into_iter().flat_map(split))
                .collect(),
            flags,
            part,
            orders: vec![],
            assumed: vec![],
            notation,
            arithmetic,
            signature,
            declared,
            axioms,
            transitions,
            starts,
        };
        if system.arithmetic.is_empty() {
            system.orders = finite::find_orders(&system);
        }
        system
    }

    /// With these phrases for what a proof may rest on.
    pub fn assuming(self, assumed: Vec<String>) -> System {
        System { assumed, ..self }
    }

    /// Adds a relation that abbreviates a formula over the state, with these variables as its arguments.
    pub fn define(&mut self, name: &str, parameters: &[Var], body: &Expr) -> SymbolId {
        let (name, arguments) = (
            self.signature.fresh_name(name),
            parameters.iter().map(|it| it.sort).collect(),
        );
        let definition = Some(body.over(parameters));
        let symbol = self.signature.add(Symbol {
            name,
            arguments,
            kind: SymbolKind::Relation,
            definition,
        });
        self.transitions
            .iter_mut()
            .for_each(|transition| transition.derive(&mut self.signature, symbol));
        symbol
    }

    pub fn is_declared(&self, symbol: SymbolId) -> bool {
        self.declared.contains(&symbol)
    }

    /// Whether a transition chooses the symbol's value.
    pub fn is_choice(&self, symbol: SymbolId) -> bool {
        self.signature[symbol].definition.is_none() && !self.state.contains(&symbol)
    }

    /// A formula in the system's own language and over its own symbols.
    pub fn show(&self, formula: &Expr) -> String {
        let declared = formula.spelt_out(&self.signature, &|symbol| !self.is_declared(symbol));
        self.notation.formula(&self.signature, &declared)
    }

    /// The declaration that adds a lemma to the system's text.
    pub fn declaration(&self, label: &str, lemma: &Expr) -> String {
        // Where an invariant needs a mutable symbol, a lemma with none repeats a goal that has one.
        let is_refused = |it: &Expr| {
            !self.notation.admits_static_invariants() && !self.transitions[INIT].affects(it)
        };
        let goal = self
            .goals
            .iter()
            .map(|goal| &goal.formula)
            .find(|goal| is_refused(lemma) && !is_refused(goal));
        let formula = goal.map_or(lemma.clone(), |goal| {
            Expr::and([lemma.clone(), goal.clone()])
        });
        self.notation.invariant(label, &self.show(&formula))
    }

    /// The wanted size of each sort, except that an enumeration has its own.
    pub fn sizes(&self, wanted: impl Fn(SortId) -> usize) -> Vec<usize> {
        let size = |sort: SortId| match self.signature[sort].values.len() {
            0 => wanted(sort),
            values => values,
        };
        self.signature.sorts().map(size).collect()
    }

    pub fn actions(&self) -> std::ops::Range<usize> {
        INIT + 1..self.transitions.len()
    }

    pub fn is_mutable(&self, symbol: SymbolId) -> bool {
        self.actions()
            .any(|action| self.transitions[action].next(symbol) != symbol)
    }

    /// The symbols whose values in a state can bear on safety.
    pub fn relevant(&self) -> BTreeSet<SymbolId> {
        let actions = &self.transitions[self.actions()];
        let roots = self
            .goals
            .iter()
            .map(|it| &it.formula)
            .chain(actions.iter().flat_map(|action| &action.guards));
        let mut pending = roots.flat_map(Expr::symbols).collect_vec();
        let mut relevant = BTreeSet::new();
        while !pending.is_empty() {
            let found = self
                .signature
                .closure(pending, |symbol| relevant.contains(&symbol));
            pending = found
                .iter()
                .cartesian_product(actions)
                .map(|(&symbol, action)| action.next(symbol))
                .collect();
            relevant.extend(found);
        }
        relevant
    }
}
