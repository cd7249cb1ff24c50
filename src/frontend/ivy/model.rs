//! A checked Ivy file: no modules, every name resolved, every variable typed and bound.

use super::syntax::{Duty, Role, Timing};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::{Expr, Signature, Stated, SymbolId};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A place in [`Program::actions`].
pub type ActionId = usize;

#[derive(Clone, Debug)]
pub enum Statement {
    Block(Vec<Statement>),
    /// To Ivy, all that follows a `var` is one block.
    Var,
    Claim(Duty, Stated),
    /// Each of them reads the state before all.
    Assign(Vec<Assignment>),
    /// Gives its first value to a local symbol, as a definition does.
    Let(SymbolId, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Call(Call),
    /// What cannot be read, which is an error only if it can run.
    Foreign(Diagnostic),
}

/// Sets `target` at each tuple that matches the arguments, in which variables are placeholders.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub target: SymbolId,
    pub arguments: Vec<Expr>,
    /// `None` for `*`.
    pub value: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub action: ActionId,
    pub arguments: Vec<Expr>,
    /// Local symbols that are there only to hold the results.
    pub results: Vec<SymbolId>,
    pub span: Span,
}

impl Statement {
    /// The statements of a block and all within them, in the order of the text.
    pub fn all(block: &[Statement]) -> impl Iterator<Item = &Statement> {
        let mut pending: Vec<_> = block.iter().rev().collect();
        std::iter::from_fn(move || {
            pending.pop().inspect(|statement| match statement {
                Statement::Block(inner) => pending.extend(inner.iter().rev()),
                Statement::If(_, then, otherwise) => {
                    pending.extend(then.iter().chain(otherwise).rev())
                }
                _ => {}
            })
        })
    }

    /// The symbols that a block assigns, in any branch.
    pub fn assigned(block: &[Statement]) -> BTreeSet<SymbolId> {
        let assignments = Statement::all(block).flat_map(|it| {
            if let Statement::Assign(all) = it {
                &all[..]
            } else {
                &[]
            }
        });
        assignments.map(|assignment| assignment.target).collect()
    }

    /// The formulas and terms that a block evaluates.
    pub fn evaluated(block: &[Statement]) -> impl Iterator<Item = &Expr> {
        Statement::all(block).flat_map(|statement| match statement {
            Statement::Claim(_, Stated { formula, .. })
            | Statement::Let(_, formula)
            | Statement::If(formula, ..) => {
                vec![formula]
            }
            Statement::Assign(all) => all
                .iter()
                .flat_map(|it| it.arguments.iter().chain(&it.value))
                .collect(),
            Statement::Call(call) => call.arguments.iter().collect(),
            _ => vec![],
        })
    }
}

#[derive(Clone, Debug)]
pub struct Action {
    pub name: String,
    pub span: Span,
    /// One that is an output too is in both lists.
    pub inputs: Vec<SymbolId>,
    pub outputs: Vec<SymbolId>,
    /// Its other local symbols.
    pub locals: Vec<SymbolId>,
    /// Each local symbol that keeps the value which another had when the action was called.
    pub olds: Vec<(SymbolId, SymbolId)>,
    pub body: Vec<Statement>,
    /// The actions that are mixed into it, in the order of their declarations.
    pub mixins: Vec<(Timing, ActionId)>,
}

impl Action {
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        Statement::all(&self.body).filter_map(|it| {
            if let Statement::Call(call) = it {
                Some(call)
            } else {
                None
            }
        })
    }

    /// Its first claim with one of these keywords.
    pub fn claim(&self, duties: &[Duty]) -> Option<&Span> {
        Statement::all(&self.body).find_map(|statement| match statement {
            Statement::Claim(duty, stated) if duties.contains(duty) => Some(&stated.span),
            _ => None,
        })
    }

    /// A monitor has only the name of its target, in its text.
    pub fn is_monitor(&self) -> bool {
        self.name.contains('\'')
    }

    pub fn title(&self) -> &str {
        if self.is_monitor() {
            self.span.text()
        } else {
            &self.name
        }
    }

    pub fn implementation(&self) -> Option<ActionId> {
        self.mixins
            .iter()
            .find(|(timing, _)| *timing == Timing::Implement)
            .map(|(_, mixer)| *mixer)
    }
}

/// The name by which isolates select a declaration. One with none is in all of them.
pub type Label = Option<String>;

#[derive(Clone, Debug)]
pub struct Fact {
    pub role: Role,
    pub label: Label,
    pub stated: Stated,
}

/// What cannot be read, which is an error only if an isolate can see it.
#[derive(Clone, Debug)]
pub struct Foreign {
    pub label: Label,
    /// The type that it interprets.
    pub sort: Option<String>,
    pub refusal: Diagnostic,
}

#[derive(Clone, Debug)]
pub struct Isolate {
    pub name: String,
    /// Since 1.7 there is an isolate `this` that need not be written.
    pub span: Option<Span>,
    pub verified: Vec<String>,
    pub with: Vec<String>,
    pub is_trusted: bool,
}

#[derive(Default)]
pub struct Program {
    pub source: Arc<Source>,
    /// The 7 of `#lang ivy1.7`.
    pub version: u32,
    pub signature: Signature,
    /// The symbols that are not local. Those that a type has by itself, such as `<` and `0`, have no declaration.
    pub globals: BTreeSet<SymbolId>,
    /// Where each full name is declared.
    pub declared: BTreeMap<String, Span>,
    pub objects: BTreeSet<String>,
    pub labels: BTreeSet<String>,
    pub definitions: BTreeMap<SymbolId, (Label, Span)>,
    pub facts: Vec<Fact>,
    pub foreign: Vec<Foreign>,
    pub actions: Vec<Action>,
    pub initialisers: Vec<ActionId>,
    pub exports: Vec<ActionId>,
    pub isolates: Vec<Isolate>,
    /// The names in `specification` sections.
    pub specified: BTreeSet<String>,
    /// The names in `implementation` and `private` sections.
    pub hidden: BTreeSet<String>,
    /// The names after `private`, before 1.7.
    pub private: BTreeSet<String>,
    /// Each action whose assertions are another's to prove: those of the named object, or else of its callers.
    pub delegates: BTreeMap<ActionId, Option<String>>,
}

impl Program {
    pub fn is_legacy(&self) -> bool {
        self.version < 7
    }

    /// These actions, and all that run when they do.
    pub fn reachable(&self, roots: impl IntoIterator<Item = ActionId>) -> BTreeSet<ActionId> {
        let (mut pending, mut reached) = (Vec::from_iter(roots), BTreeSet::new());
        while let Some(next) = pending.pop() {
            if reached.insert(next) {
                let action = &self.actions[next];
                pending.extend(
                    action
                        .calls()
                        .map(|call| call.action)
                        .chain(action.mixins.iter().map(|it| it.1)),
                );
            }
        }
        reached
    }

    /// Each call, with the action that makes it.
    pub fn calls(&self) -> impl Iterator<Item = (ActionId, &Call)> {
        self.actions
            .iter()
            .enumerate()
            .flat_map(|(caller, action)| action.calls().map(move |call| (caller, call)))
    }
}
