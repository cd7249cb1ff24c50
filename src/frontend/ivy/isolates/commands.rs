//! An action as one isolate sees it. No call, monitor, `old` or native code can be in here, and
//! each assertion is either assumed or to be proved.

use crate::diagnostic::Span;
use crate::frontend::ivy::program::{ActionId, Assignment};
use crate::logic::{Expr, Signature, Stated, SymbolId};
use std::collections::BTreeSet;

/// All that one call from the environment does, or all that the initialisers do.
pub struct Routine {
    pub name: String,
    pub inputs: Vec<SymbolId>,
    /// These include the inputs.
    pub locals: Vec<SymbolId>,
    pub commands: Vec<Command>,
    /// The actions that it calls, directly or not, and its own.
    pub invoked: BTreeSet<ActionId>,
    /// The actions whose statements it has.
    pub inlined: BTreeSet<ActionId>,
}

impl Routine {
    pub fn assertions(&self) -> impl Iterator<Item = &Stated> {
        Command::all(&self.commands).filter_map(|command| match command {
            Command::Assert(stated) => Some(stated),
            _ => None,
        })
    }

    pub fn has_assertions(&self) -> bool {
        self.assertions().next().is_some()
    }
}

pub enum Command {
    Block(Vec<Command>),
    /// See [`Statement::NewScope`](crate::frontend::ivy::program::Statement::NewScope).
    NewScope,
    Assume(Expr),
    Assert(Stated),
    Assign(Assignment),
    /// Gives its first value to a local symbol, as a definition does.
    Let(SymbolId, Expr),
    If(Expr, Vec<Command>, Vec<Command>),
    Rely(Reliance),
    /// Marks where statements run that the isolate does not see. It does nothing.
    Hidden(HiddenBody),
}

/// Assumes invariants of other isolates.
pub struct Reliance {
    pub point: Point,
    /// Their places among the program's propositions.
    pub invariants: Vec<usize>,
    /// These forget what hidden actions may have changed, and then assume the invariants.
    pub commands: Vec<Command>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Point {
    StartOf(ActionId),
    EndOf(ActionId),
}

pub struct HiddenBody {
    pub action: ActionId,
    /// The call that runs it, or else the entry or the initialiser.
    pub span: Span,
}

impl Command {
    /// Gives a symbol any value.
    pub fn havoc(signature: &Signature, target: SymbolId) -> Command {
        let parameters = signature[target].parameters();
        Command::Assign(Assignment {
            target,
            arguments: parameters.into_iter().map(Expr::Var).collect(),
            value: None,
        })
    }

    /// These commands and all in their blocks and branches, in order.
    pub fn all(commands: &[Command]) -> impl Iterator<Item = &Command> {
        let mut pending: Vec<_> = commands.iter().rev().collect();
        std::iter::from_fn(move || {
            let command = pending.pop()?;
            match command {
                Command::Block(inner) => pending.extend(inner.iter().rev()),
                Command::If(_, then, otherwise) => {
                    pending.extend(then.iter().chain(otherwise).rev());
                }
                _ => {}
            }
            Some(command)
        })
    }

    /// The symbols that it assigns, in any branch.
    pub fn assigned(&self) -> BTreeSet<SymbolId> {
        let targets =
            Command::all(std::slice::from_ref(self)).filter_map(|command| match command {
                Command::Assign(assignment) => Some(assignment.target),
                _ => None,
            });
        targets.collect()
    }
}
