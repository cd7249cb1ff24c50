//! The part of a program that one isolate is proved from. Hidden actions do nothing in it, and
//! hidden definitions say nothing. `review` checks that this loses no behaviour.

use super::commands::Routine;
use super::inline::Inliner;
use super::view::View;
use crate::frontend::ivy::program::{ActionId, Proposition};
use crate::frontend::ivy::syntax::Role;
use crate::logic::check::Checked;
use crate::logic::{Signature, Stated, SymbolId};
use std::collections::BTreeSet;

pub struct Abstraction {
    /// The program's, with the local symbols of the routines and without the hidden definitions.
    pub signature: Signature,
    /// The symbols whose definitions are hidden.
    pub undefined: BTreeSet<SymbolId>,
    /// These include the properties, which are proved apart.
    pub axioms: Vec<Stated>,
    /// The `init` formulas.
    pub conditions: Vec<Stated>,
    /// Those that the isolate has to prove.
    pub invariants: Vec<Stated>,
    pub initialiser: Routine,
    pub entries: Vec<Entry>,
}

/// An action that the environment may call at any time.
pub struct Entry {
    pub action: ActionId,
    pub routine: Routine,
    /// Whether it changes the state or can fail.
    pub has_effect: bool,
}

impl Abstraction {
    pub fn new(view: &View, views: &[View]) -> Checked<Abstraction> {
        let program = view.program;
        let undefined = undefined(view);
        let mut signature = program.signature.clone();
        for &symbol in &undefined {
            signature.undefine(symbol);
        }
        let axioms = seen(view, &[Role::Axiom, Role::Property]);
        let conditions = seen(view, &[Role::Init]);
        let invariants = program.with_role(Role::Invariant);
        let invariants = stated(invariants.filter(|invariant| view.proves(invariant)));

        let mut inliner = Inliner::new(view, views, signature, &axioms, volatile(view, &undefined));
        let initialiser = inliner.initialiser(&conditions)?;
        let entries = entries(view, &mut inliner)?;
        Ok(Abstraction {
            signature: inliner.signature,
            undefined,
            axioms,
            conditions,
            invariants,
            initialiser,
            entries,
        })
    }

    /// The initialiser, and then those of the entries.
    pub fn routines(&self) -> impl Iterator<Item = &Routine> + Clone {
        let entries = self.entries.iter().map(|entry| &entry.routine);
        std::iter::once(&self.initialiser).chain(entries)
    }

    /// The actions whose statements any routine has.
    pub fn inlined(&self) -> BTreeSet<ActionId> {
        let inlined = self.routines().flat_map(|routine| &routine.inlined);
        inlined.copied().collect()
    }

    /// Whether it has an invariant or an assertion to prove.
    pub fn has_goals(&self) -> bool {
        !self.invariants.is_empty() || self.routines().any(Routine::has_assertions)
    }
}

/// The propositions in these roles that the isolate sees.
pub fn seen(view: &View, roles: &[Role]) -> Vec<Stated> {
    let propositions = view.program.propositions.iter();
    stated(propositions.filter(|seen| roles.contains(&seen.role) && view.sees(&seen.label)))
}

fn stated<'a>(propositions: impl Iterator<Item = &'a Proposition>) -> Vec<Stated> {
    let formulas = propositions.map(|proposition| proposition.stated.clone());
    formulas.collect()
}

fn undefined(view: &View) -> BTreeSet<SymbolId> {
    let program = view.program;
    let mut undefined = BTreeSet::new();
    for (&symbol, definition) in &program.definitions {
        if !view.sees_definition(&program.signature[symbol].name, &definition.label) {
            undefined.insert(symbol);
        }
    }
    undefined
}

/// The symbols whose values can change without the isolate seeing it.
fn volatile(view: &View, undefined: &BTreeSet<SymbolId>) -> BTreeSet<SymbolId> {
    let program = view.program;
    let mutable = program.assigned(program.reachable(program.exports.iter().copied()));
    let initialisers = program.initialisers.iter().copied();
    let seen_initialisers = initialisers.filter(|&action| view.sees_action(action));
    let hidden = view.hidden_from(program.exports.iter().copied().chain(seen_initialisers));
    let mut volatile = program.assigned(hidden);
    for &symbol in undefined {
        if program.depends_on(symbol, &mutable) {
            volatile.insert(symbol);
        }
    }
    volatile
}

/// An action of another's that changes nothing and asserts nothing here is left out.
fn entries(view: &View, inliner: &mut Inliner) -> Checked<Vec<Entry>> {
    let program = view.program;
    let mut entries = vec![];
    for action in view.entries() {
        let routine = inliner.entry(action)?;
        let changed = program.assigned(routine.inlined.iter().copied());
        let has_effect = !changed.is_empty() || routine.has_assertions();
        if has_effect || program.exports.contains(&action) && view.verifies_action(action) {
            entries.push(Entry {
                action,
                routine,
                has_effect,
            });
        }
    }
    Ok(entries)
}
