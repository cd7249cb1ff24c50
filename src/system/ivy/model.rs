//! A checked Ivy file: no modules, every name resolved, every variable typed and bound.

use crate::base::diagnostic::Span;
use crate::logic::{Expr, Signature, Stated, SymbolId};
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub enum Statement {
    Assume(Expr),
    /// Each of them reads the state before all.
    Assign(Vec<Assignment>),
    If(Expr, Vec<Statement>, Vec<Statement>),
}

/// Sets `target` at each tuple that matches the arguments, in which variables are placeholders.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub target: SymbolId,
    pub arguments: Vec<Expr>,
    /// `None` for `*`.
    pub value: Option<Expr>,
}

impl Statement {
    /// The symbols that a block assigns, in any branch.
    pub fn assigned(block: &[Statement]) -> BTreeSet<SymbolId> {
        let targets = |statement: &Statement| match statement {
            Statement::Assume(_) => BTreeSet::new(),
            Statement::Assign(assignments) => assignments.iter().map(|it| it.target).collect(),
            Statement::If(_, then, otherwise) => &Statement::assigned(then) | &Statement::assigned(otherwise),
        };
        block.iter().flat_map(targets).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Action {
    pub name: String,
    /// Its parameters and local variables.
    pub choices: Vec<SymbolId>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub signature: Signature,
    pub axioms: Vec<Stated>,
    pub invariants: Vec<Stated>,
    /// Runs once, from an arbitrary state.
    pub init: Action,
    /// Where the parts of `init` were written.
    pub starts: Vec<Span>,
    /// The exported actions.
    pub actions: Vec<Action>,
    pub declared: Vec<SymbolId>,
}
