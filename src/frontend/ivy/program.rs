//! A checked Ivy file: no modules, every name resolved, every variable typed and bound.

use super::syntax::Domain;
use super::syntax::{AssertionKind, Role, Timing};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::{Expr, Signature, SortId, Stated, SymbolId};
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A place in [`Program::actions`].
pub type ActionId = usize;

/// The name by which isolates select a declaration. One with none is in all of them.
pub type Label = Option<String>;

#[derive(Default)]
pub struct Program {
    pub source: Arc<Source>,
    /// The 7 of `#lang ivy1.7`.
    pub version: u32,
    pub signature: Signature,
    /// The symbols that are not local. They include the `overloads`, which have no declaration.
    pub globals: BTreeSet<SymbolId>,
    /// The operators and numerals, of which each type has its own.
    pub overloads: BTreeMap<SymbolId, Overload>,
    /// Where each full name is declared.
    pub declared: BTreeMap<String, Span>,
    pub objects: BTreeSet<String>,
    pub labels: BTreeSet<String>,
    pub definitions: BTreeMap<SymbolId, Definition>,
    pub propositions: Vec<Proposition>,
    pub interpretations: Vec<Interpretation>,
    /// The native code outside actions.
    pub natives: Vec<Native>,
    pub actions: Vec<Action>,
    /// The actions that run before or after another.
    pub monitors: BTreeSet<ActionId>,
    pub initialisers: Vec<ActionId>,
    pub exports: Vec<ActionId>,
    pub isolates: Vec<Isolate>,
    /// The names in `specification` sections.
    pub specified: BTreeSet<String>,
    /// The names in `implementation` and `private` sections.
    pub hidden: BTreeSet<String>,
    /// The names after `private`, before 1.7.
    pub private: BTreeSet<String>,
    /// The actions whose assertions are another's to prove.
    pub delegates: BTreeMap<ActionId, Delegate>,
    /// On what may not mean what it seems to.
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    pub fn is_legacy(&self) -> bool {
        self.version < 7
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Proposition> {
        let propositions = self.propositions.iter();
        propositions.filter(move |proposition| proposition.role == role)
    }

    pub fn delegates_to_callers(&self, action: ActionId) -> bool {
        self.delegates.get(&action) == Some(&Delegate::Callers)
    }

    /// What runs in turn when an action is called.
    pub fn bodies(&self, id: ActionId) -> Vec<Body> {
        let action = &self.actions[id];
        let timed = |timing| {
            action
                .mixins
                .iter()
                .filter(move |body| body.timing == timing)
        };
        let own = Body {
            timing: Timing::Implement,
            action: action.implementation().unwrap_or(id),
        };
        let bodies = timed(Timing::Before)
            .chain([&own])
            .chain(timed(Timing::After));
        bodies.copied().collect()
    }

    /// These actions, and all that run when they do.
    pub fn reachable(&self, roots: impl IntoIterator<Item = ActionId>) -> BTreeSet<ActionId> {
        let mut pending = Vec::from_iter(roots);
        let mut reached = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                let action = &self.actions[id];
                pending.extend(action.calls().map(|call| call.action));
                pending.extend(action.mixins.iter().map(|body| body.action));
            }
        }
        reached
    }

    /// The actions that can run at all.
    pub fn running(&self) -> BTreeSet<ActionId> {
        self.reachable(self.exports.iter().chain(&self.initialisers).copied())
    }

    /// Each call, with the action that makes it.
    pub fn calls(&self) -> impl Iterator<Item = (ActionId, &Call)> {
        let actions = self.actions.iter().enumerate();
        actions.flat_map(|(caller, action)| action.calls().map(move |call| (caller, call)))
    }

    /// The global symbols that the statements of these actions assign.
    pub fn assigned(&self, actions: impl IntoIterator<Item = ActionId>) -> BTreeSet<SymbolId> {
        actions
            .into_iter()
            .flat_map(|id| self.actions[id].assigned())
            .filter(|target| self.globals.contains(target))
            .collect()
    }

    /// The global symbols that any action or initialiser assigns, even one that never runs.
    pub fn mutable(&self) -> BTreeSet<SymbolId> {
        self.assigned(0..self.actions.len())
    }

    /// The symbols, and all that they are defined from.
    pub fn support(&self, symbols: impl IntoIterator<Item = SymbolId>) -> BTreeSet<SymbolId> {
        BTreeSet::from_iter(self.signature.closure(symbols, |_| false))
    }

    pub fn depends_on(&self, symbol: SymbolId, others: &BTreeSet<SymbolId>) -> bool {
        !self.support([symbol]).is_disjoint(others)
    }
}

pub struct Overload {
    pub sort: SortId,
    pub meaning: Builtin,
    pub first_use: Option<Span>,
}

/// What an operator or a numeral means, if its type is interpreted.
pub enum Builtin {
    Comparison(&'static str),
    Operation(&'static str),
    /// `None` for a word such as `1st`, which starts with a digit and is no number.
    Numeral(Option<BigInt>),
}

pub struct Definition {
    pub label: Label,
    pub span: Span,
    /// How many definitions come before it.
    pub position: usize,
    /// A parameter in small letters, if it has one. Ivy then expands it only at ground terms.
    pub small_parameter: Option<Span>,
}

pub struct Proposition {
    pub role: Role,
    pub label: Label,
    pub stated: Stated,
}

pub struct Interpretation {
    pub label: Label,
    /// The full name of the type or symbol.
    pub subject: String,
    /// `None` if it is not supported, which is an error only for an isolate that sees it.
    pub meaning: Option<(SortId, Domain)>,
    pub span: Span,
}

pub struct Native {
    pub label: Label,
    pub span: Span,
}

pub struct Isolate {
    pub name: String,
    /// Since 1.7 there is an isolate `this` that need not be written.
    pub span: Option<Span>,
    pub verified: Vec<String>,
    pub with: Vec<String>,
    pub is_trusted: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Delegate {
    Callers,
    Object(String),
}

/// An action that runs as a part of another: a monitor, or its implementation.
#[derive(Clone, Copy)]
pub struct Body {
    pub timing: Timing,
    pub action: ActionId,
}

#[derive(Clone)]
pub struct Action {
    /// That of a monitor or an initialiser has a `'`, as no written name does.
    pub name: String,
    pub span: Span,
    /// One that is an output too is in both lists.
    pub inputs: Vec<SymbolId>,
    pub outputs: Vec<SymbolId>,
    /// Its other local symbols.
    pub locals: Vec<SymbolId>,
    pub old_values: Vec<OldValue>,
    pub body: Vec<Statement>,
    /// The actions that are mixed into it, in the order of their declarations.
    pub mixins: Vec<Body>,
}

/// A local symbol that keeps the value which another had when the action was called.
#[derive(Clone, Copy)]
pub struct OldValue {
    pub copy: SymbolId,
    pub original: SymbolId,
}

impl Action {
    pub fn is_anonymous(&self) -> bool {
        self.name.contains('\'')
    }

    /// What messages call it. A monitor goes by the name of its target.
    pub fn title(&self) -> &str {
        if self.is_anonymous() {
            self.span.text()
        } else {
            &self.name
        }
    }

    pub fn implementation(&self) -> Option<ActionId> {
        let mut mixins = self.mixins.iter();
        let implementation = mixins.find(|body| body.timing == Timing::Implement)?;
        Some(implementation.action)
    }

    /// Its inputs and then its outputs.
    pub fn formals(&self) -> impl Iterator<Item = SymbolId> {
        self.inputs.iter().chain(&self.outputs).copied()
    }

    /// Its statements and all within them, in the order of the text.
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        let mut pending: Vec<_> = self.body.iter().rev().collect();
        std::iter::from_fn(move || {
            let statement = pending.pop()?;
            match statement {
                Statement::Block(inner) => pending.extend(inner.iter().rev()),
                Statement::If(_, then, otherwise) => {
                    pending.extend(then.iter().chain(otherwise).rev());
                }
                _ => {}
            }
            Some(statement)
        })
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.statements().filter_map(|statement| match statement {
            Statement::Call(call) => Some(call),
            _ => None,
        })
    }

    /// Its first assertion of one of these kinds.
    pub fn assertion(&self, kinds: &[AssertionKind]) -> Option<&Span> {
        self.statements().find_map(|statement| match statement {
            Statement::Assertion(kind, stated) if kinds.contains(kind) => Some(&stated.span),
            _ => None,
        })
    }

    /// The symbols that it assigns, in any branch.
    pub fn assigned(&self) -> impl Iterator<Item = SymbolId> {
        self.statements().filter_map(|statement| match statement {
            Statement::Assign(assignment) => Some(assignment.target),
            _ => None,
        })
    }

    /// The formulas and terms that it evaluates.
    pub fn evaluated(&self) -> impl Iterator<Item = &Expr> {
        self.statements().flat_map(|statement| match statement {
            Statement::Assertion(_, stated) => vec![&stated.formula],
            Statement::If(test, ..) => vec![test],
            Statement::Assign(assignment) => assignment.evaluated().collect(),
            Statement::Call(call) => call.arguments.iter().collect(),
            Statement::Block(_) | Statement::NewScope | Statement::Native(_) => vec![],
        })
    }

    /// The symbols that it reads, also by `old`.
    pub fn read(&self) -> impl Iterator<Item = SymbolId> {
        let originals = self.old_values.iter().map(|old| old.original);
        self.evaluated().flat_map(Expr::symbols).chain(originals)
    }
}

#[derive(Clone)]
pub enum Statement {
    Block(Vec<Statement>),
    /// To Ivy, all that follows a `var` is one block, which matters to axioms before 1.7.
    NewScope,
    Assertion(AssertionKind, Stated),
    Assign(Assignment),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Call(Call),
    Native(Span),
}

/// Sets `target` at each tuple that matches the arguments. Each of these is a ground term, or a
/// variable that no other has.
#[derive(Clone)]
pub struct Assignment {
    pub target: SymbolId,
    pub arguments: Vec<Expr>,
    /// `None` for `*`.
    pub value: Option<Expr>,
}

impl Assignment {
    pub fn evaluated(&self) -> impl Iterator<Item = &Expr> {
        self.arguments.iter().chain(&self.value)
    }

    /// Above the number of each of its variables.
    pub fn fresh_number(&self) -> usize {
        self.evaluated().map(Expr::fresh_number).max().unwrap_or(0)
    }

    /// With each of its terms changed, and the same target.
    pub fn with_terms(&self, mut change: impl FnMut(&Expr) -> Expr) -> Assignment {
        Assignment {
            target: self.target,
            arguments: self.arguments.iter().map(&mut change).collect(),
            value: self.value.as_ref().map(change),
        }
    }
}

#[derive(Clone)]
pub struct Call {
    pub action: ActionId,
    pub arguments: Vec<Expr>,
    /// Local symbols that are there only to hold the results.
    pub results: Vec<SymbolId>,
    pub span: Span,
}
