//! An isolate's proof takes each call from its environment to run by itself. A hidden action that
//! calls the isolate back breaks that:
//!
//! ```text
//! action go = { busy := true; other.relay; busy := false }   # the hidden `relay` calls `back`
//! action back = { assert ~busy }
//! ```
//!
//! Such a callback is accepted only if the same outcome is had by running it just before the
//! interrupted action, or just after it. The proof covers those orders.

use crate::diagnostic::Diagnostic;
use crate::frontend::ivy::isolates::abstraction::{Abstraction, Entry};
use crate::frontend::ivy::isolates::commands::{Command, HiddenBody, Routine};
use crate::frontend::ivy::isolates::view::View;
use crate::frontend::ivy::program::ActionId;
use crate::logic::check::Checked;
use crate::logic::{Expr, SymbolId};
use std::collections::{BTreeMap, BTreeSet};

pub fn check(view: &View, abstraction: &Abstraction) -> Checked<()> {
    let analysis = Analysis {
        view,
        abstraction,
        callbacks: callbacks(view, abstraction),
    };
    if analysis.callbacks.is_empty() {
        return Ok(());
    }
    // No reachable state comes before the initialiser, which is as if it had changed everything.
    analysis.check_routine(&abstraction.initialiser, &view.program.mutable())?;
    for entry in &abstraction.entries {
        analysis.check_routine(&entry.routine, &BTreeSet::new())?;
    }
    Ok(())
}

/// The entries with an effect that each hidden body can call, for those that can call any.
fn callbacks<'a>(view: &View, abstraction: &'a Abstraction) -> BTreeMap<ActionId, Vec<&'a Entry>> {
    let commands = abstraction
        .routines()
        .flat_map(|routine| Command::all(&routine.commands));
    let hidden = commands.filter_map(|command| match command {
        Command::Hidden(body) => Some(body.action),
        _ => None,
    });
    let mut callbacks: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for body in BTreeSet::from_iter(hidden) {
        let callees = view.program.actions[body].calls().map(|call| call.action);
        let reached = view.program.reachable(callees);
        for entry in &abstraction.entries {
            if entry.has_effect && reached.contains(&entry.action) {
                callbacks.entry(body).or_default().push(entry);
            }
        }
    }
    callbacks
}

/// What some commands do to the state.
#[derive(Default)]
struct Footprint {
    reads: BTreeSet<SymbolId>,
    writes: BTreeSet<SymbolId>,
    /// Whether they have a guard, and so may never finish.
    can_block: bool,
}

/// A command, with the branch that it is in of each `if` around it.
struct Located<'a> {
    command: &'a Command,
    branches: Vec<Branch>,
}

#[derive(Clone, Copy)]
struct Branch {
    /// The place of the `if` among the routine's commands.
    test: usize,
    is_first: bool,
}

impl Located<'_> {
    /// Whether one execution can reach both.
    fn meets(&self, other: &Located) -> bool {
        let mut pairs = self.branches.iter().zip(&other.branches);
        !pairs.any(|(own, other)| own.test == other.test && own.is_first != other.is_first)
    }
}

/// Lists the commands in order, with those that are inside them.
fn locate<'a>(commands: &'a [Command], branches: &[Branch], located: &mut Vec<Located<'a>>) {
    for command in commands {
        let test = located.len();
        located.push(Located {
            command,
            branches: branches.into(),
        });
        match command {
            Command::Block(inner) => locate(inner, branches, located),
            Command::If(_, then, otherwise) => {
                for (inner, is_first) in [(then, true), (otherwise, false)] {
                    locate(
                        inner,
                        &[branches, &[Branch { test, is_first }]].concat(),
                        located,
                    );
                }
            }
            _ => {}
        }
    }
}

/// The commands among `others` that can run in one execution with `own`.
fn alongside<'a>(own: &Located, others: &[Located<'a>]) -> Vec<&'a Command> {
    let meeting = others.iter().filter(|other| own.meets(other));
    meeting.map(|other| other.command).collect()
}

struct Analysis<'a> {
    view: &'a View<'a>,
    abstraction: &'a Abstraction,
    callbacks: BTreeMap<ActionId, Vec<&'a Entry>>,
}

impl Analysis<'_> {
    /// The routine counts as starting with assignments to the `unsettled` symbols.
    fn check_routine(&self, routine: &Routine, unsettled: &BTreeSet<SymbolId>) -> Checked<()> {
        let mut located = vec![];
        locate(&routine.commands, &[], &mut located);
        for (place, own) in located.iter().enumerate() {
            let Command::Hidden(body) = own.command else {
                continue;
            };
            let Some(callbacks) = self.callbacks.get(&body.action) else {
                continue;
            };
            let later = alongside(own, &located[place + 1..]);
            if self.can_run_after(own.command, &later) {
                continue;
            }
            let mut earlier = self.footprint(alongside(own, &located[..place]));
            earlier.writes.extend(unsettled);
            for callback in callbacks {
                if !self.can_run_before(callback, &earlier) {
                    return Err(self.error(routine, body, callback));
                }
            }
        }
        Ok(())
    }

    fn can_run_before(&self, callback: &Entry, earlier: &Footprint) -> bool {
        let own = self.footprint(Command::all(&callback.routine.commands));
        own.reads.is_disjoint(&earlier.writes)
            && own.writes.is_disjoint(&earlier.writes)
            && own.writes.is_disjoint(&earlier.reads)
    }

    /// Whether the routine is as good as over at the `hidden` body. Any later callbacks count too,
    /// so that all can be put off together and keep their order.
    fn can_run_after(&self, hidden: &Command, later: &[&Command]) -> bool {
        let rest = self.footprint(later.iter().copied());
        let mut postponed = vec![];
        for command in later.iter().chain([&hidden]) {
            if let Command::Hidden(body) = command {
                postponed.extend(self.callbacks.get(&body.action).into_iter().flatten());
            }
        }
        let commands = |entry: &&'_ Entry| self.footprint(Command::all(&entry.routine.commands));
        let mut footprints = postponed.into_iter().map(commands);
        rest.writes.is_empty()
            && !rest.can_block
            && footprints.all(|callback| callback.writes.is_disjoint(&rest.reads))
    }

    /// That of the commands themselves, without those in their blocks and branches.
    fn footprint<'c>(&self, commands: impl IntoIterator<Item = &'c Command>) -> Footprint {
        let mut footprint = Footprint::default();
        let mut evaluated: Vec<&Expr> = vec![];
        for command in commands {
            match command {
                Command::Assume(formula) => {
                    footprint.can_block = true;
                    evaluated.push(formula);
                }
                Command::Assert(stated) => evaluated.push(&stated.formula),
                Command::Let(_, value) | Command::If(value, ..) => evaluated.push(value),
                Command::Assign(assignment) => {
                    footprint.writes.insert(assignment.target);
                    evaluated.extend(assignment.evaluated());
                }
                // These invariants do hold, so they block nothing.
                Command::Rely(reliance) => {
                    let propositions = &self.view.program.propositions;
                    let formula = |&place: &usize| &propositions[place].stated.formula;
                    evaluated.extend(reliance.invariants.iter().map(formula));
                }
                Command::Block(_) | Command::NewScope | Command::Hidden(_) => {}
            }
        }
        let symbols = evaluated.into_iter().flat_map(Expr::symbols);
        footprint
            .reads
            .extend(self.abstraction.signature.closure(symbols, |_| false));
        footprint
            .writes
            .retain(|target| self.view.program.globals.contains(target));
        footprint
    }

    fn error(&self, routine: &Routine, body: &HiddenBody, callback: &Entry) -> Diagnostic {
        let callback = &self.view.program.actions[callback.action];
        let message = format!(
            "this can call `{}` while `{}` is under way",
            callback.name, routine.name
        );
        let advice = format!(
            "{} does not see that call; make this its last statement, or list the caller's \
             implementation after `with`",
            self.view.title()
        );
        Diagnostic::error(message).at(&body.span).note(advice)
    }
}
