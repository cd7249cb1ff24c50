//! Where an axiom binds within an action. Before 1.7, an axiom may mention what is assigned.
//!
//! Ivy then assumes it just before a statement that changes one of its symbols which an earlier
//! statement of the block has changed. With `axiom p`, the block `p := false; q := r; p := true`
//! becomes `p := false; q := r; assume p; p := true`.

use super::commands::Command;
use crate::logic::{Signature, Stated, SymbolId};
use itertools::Itertools;
use std::collections::BTreeSet;

pub fn with_axioms(block: Vec<Command>, axioms: &[Stated], signature: &Signature) -> Vec<Command> {
    let assigned = block.iter().map(Command::assigned).collect_vec();
    let mut earlier = BTreeSet::<SymbolId>::new();
    let mut commands = vec![];
    for (place, command) in block.into_iter().enumerate() {
        let opens_scope = matches!(command, Command::NewScope);
        // All that follows is then one statement.
        let end = if opens_scope {
            assigned.len()
        } else {
            place + 1
        };
        let now = &assigned[place..end];
        let changes_again = |symbol: SymbolId| {
            let support = signature.closure([symbol], |_| false);
            support.iter().any(|used| earlier.contains(used))
                && now.iter().flatten().any(|target| support.contains(target))
        };
        for axiom in axioms {
            if axiom.formula.symbols().any(changes_again) {
                commands.push(Command::Assume(axiom.formula.clone()));
            }
        }
        commands.push(command);
        if opens_scope {
            earlier.clear();
        } else {
            earlier.extend(&assigned[place]);
        }
    }
    commands
}
