//! A checked Ivy file: no modules, every name resolved, every variable typed and bound.

use crate::base::diagnostic::Span;
use crate::logic::{Expr, Signature, Stated, SymbolId};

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
    /// The statements and all those inside them.
    pub fn all(block: &[Statement]) -> Vec<&Statement> {
        let mut all = vec![];
        for statement in block {
            all.push(statement);
            if let Statement::If(_, then, otherwise) = statement {
                all.extend([then, otherwise].into_iter().flat_map(|branch| Statement::all(branch)));
            }
        }
        all
    }
}

#[derive(Clone, Debug)]
pub struct Action {
    pub name: String,
    /// Its parameters and local variables.
    pub choices: Vec<SymbolId>,
    pub body: Vec<Statement>,
}

impl Action {
    pub fn assignments(&self) -> impl Iterator<Item = &Assignment> {
        Statement::all(&self.body).into_iter().flat_map(|statement| match statement {
            Statement::Assign(assignments) => &assignments[..],
            _ => &[],
        })
    }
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
