//! Finds what would make the proofs of the isolates say less than they seem to.

use super::includes::LIBRARY;
use super::isolates::View;
use super::model::{ActionId, Call, Program, Statement};
use super::syntax::{Duty, Role, Timing};
use crate::diagnostic::Diagnostic;
use crate::logic::check::Checked;
use crate::logic::{Stated, SymbolId};
use itertools::Itertools;
use std::collections::BTreeSet;

const ASSERTIONS: [Duty; 3] = [Duty::Assert, Duty::Require, Duty::Ensure];

/// The exported actions. A file with neither an `export` nor an isolate has all its actions run.
pub fn exports(program: &Program, warnings: &mut Vec<Diagnostic>) -> Vec<ActionId> {
    let is_named = |it: &ActionId| {
        !program.actions[*it].is_monitor() && program.actions[*it].span.source.name != LIBRARY
    };
    let (named, mut exports) = (
        (0..program.actions.len()).filter(is_named).collect_vec(),
        program.exports.clone(),
    );
    let has_isolates = program
        .isolates
        .iter()
        .any(|it| it.span.as_ref().is_some_and(|it| it.source.name != LIBRARY));
    if let Some(&first) = named
        .first()
        .filter(|_| exports.is_empty() && !has_isolates)
    {
        let warning = Diagnostic::warning("the file has no `export`, so every action runs");
        let note = "Ivy checks no action of such a file, from 1.7 on or if it has an `after init`";
        warnings.push(warning.at(&program.actions[first].span).note(note));
        exports = named.clone();
    }
    let running = program.reachable(exports.iter().chain(&program.initialisers).copied());
    for action in named
        .into_iter()
        .filter(|it| !running.contains(it))
        .map(|it| &program.actions[it])
    {
        let warning = Diagnostic::warning(format!(
            "the action `{}` is not exported, so it never runs",
            action.name
        ));
        warnings.push(warning.at(&action.span));
    }
    exports
}

/// The first of these actions to assign a symbol that is wanted, with that symbol.
fn assigner(
    program: &Program,
    actions: &BTreeSet<ActionId>,
    is_wanted: impl Fn(&SymbolId) -> bool,
) -> Option<(ActionId, SymbolId)> {
    actions.iter().find_map(|&it| {
        Some((
            it,
            Statement::assigned(&program.actions[it].body)
                .into_iter()
                .find(&is_wanted)?,
        ))
    })
}

/// Since Ivy 1.7, an axiom may not constrain what is assigned.
pub fn axioms(program: &Program, exports: &[ActionId]) -> Vec<Diagnostic> {
    let [running, starting] =
        [exports, &program.initialisers].map(|roots| program.reachable(roots.iter().copied()));
    let (all, is_legacy) = ((0..program.actions.len()).collect(), program.is_legacy());
    let review = |axiom: &Stated| {
        let support = program.signature.support(&axiom.formula);
        let assigned = |actions| {
            let (action, symbol) = assigner(program, actions, |it| support.contains(it))?;
            Some((
                &program.signature[symbol].name,
                format!(
                    "the action `{}` assigns it",
                    program.actions[action].title()
                ),
            ))
        };
        let mutable = |symbol| format!("an axiom mentions `{symbol}`, which is not immutable");
        let refused = |it: Diagnostic| {
            if is_legacy {
                it
            } else {
                it.note("Ivy refuses this file")
            }
        };
        if let Some((symbol, why)) = assigned(&running).filter(|_| !is_legacy) {
            Some(Diagnostic::error(mutable(symbol)).label(&axiom.span, why))
        } else if let Some((symbol, _)) = assigned(&starting) {
            let warning = Diagnostic::warning(format!(
                "an axiom mentions `{symbol}`, which `after init` assigns"
            ));
            Some(refused(warning.label(
                &axiom.span,
                "initial states that break it are left out",
            )))
        } else {
            let (symbol, why) = assigned(&all).filter(|_| !is_legacy)?;
            Some(refused(
                Diagnostic::warning(mutable(symbol)).label(&axiom.span, why),
            ))
        }
    };
    program
        .facts
        .iter()
        .filter(|fact| fact.role == Role::Axiom)
        .filter_map(|fact| review(&fact.stated))
        .collect()
}

/// What no isolate proves. Another may assume it, so Ivy refuses that too, but for invariants.
pub fn coverage(program: &Program, views: &[View]) -> Vec<Diagnostic> {
    let is_delegate = |action| program.delegates.get(&action) == Some(&None);
    let meet = |seen, verified| {
        views
            .iter()
            .any(|view| view.sees_action(seen) && view.verifies_action(verified))
    };
    let share = |one, other| {
        !is_delegate(one)
            && views
                .iter()
                .any(|it| it.verifies_action(one) && it.verifies_action(other))
    };
    let mut findings = vec![];
    let calls = program
        .calls()
        .map(|(caller, call)| (Some((caller, call)), call.action));
    for (call, callee) in calls.chain(program.exports.iter().map(|&action| (None, action))) {
        let caller = call.map(|(caller, _)| caller);
        let mut demand = |action: ActionId, duties: &[Duty], is_proved: &dyn Fn() -> bool| {
            if let Some(span) = program.actions[action]
                .claim(duties)
                .filter(|_| !is_proved())
            {
                let error = Diagnostic::error("no isolate checks this assertion").at(span);
                findings.push(call.iter().fold(error, |error, (_, call)| {
                    error.label(&call.span, "for this call")
                }));
            }
        };
        demand(callee, &ASSERTIONS, &|| {
            share(callee, callee) || is_delegate(callee) && caller.is_none_or(|it| meet(callee, it))
        });
        demand(callee, &[Duty::Require], &|| {
            caller.is_none_or(|it| meet(callee, it))
        });
        for &(timing, mixer) in &program.actions[callee].mixins {
            demand(mixer, &[Duty::Require], &|| {
                caller.is_none_or(|it| meet(mixer, it))
            });
            demand(mixer, &ASSERTIONS, &|| match (timing, caller) {
                (Timing::Before, None) | (Timing::Implement, _) => true,
                (Timing::Before, Some(caller)) => meet(mixer, caller),
                _ => meet(mixer, callee) || caller.is_some_and(|it| share(mixer, it)),
            });
        }
    }
    for fact in program
        .facts
        .iter()
        .filter(|fact| !views.iter().any(|view| view.proves(fact)))
    {
        findings.extend(match fact.role {
            Role::Property => {
                Some(Diagnostic::error("no isolate checks this property").at(&fact.stated.span))
            }
            Role::Invariant => {
                Some(Diagnostic::warning("no isolate checks this invariant").at(&fact.stated.span))
            }
            _ => None,
        });
    }
    for &(_, mixer) in program
        .actions
        .iter()
        .flat_map(|it| &it.mixins)
        .filter(|it| it.0 != Timing::Implement)
    {
        if views.iter().any(|view| view.sees_action(mixer))
            && !views.iter().any(|view| view.mixes(mixer))
        {
            let warning = Diagnostic::warning("this monitor is left out, as it is by `ivy_check`");
            findings.push(warning.label(
                &program.actions[mixer].span,
                "move it to a `specification` section",
            ));
        }
    }
    let trusted = program
        .exports
        .iter()
        .filter(|&&action| views.iter().any(|view| view.trusts_implementation(action)));
    for span in trusted.filter_map(|&it| {
        program.actions[program.actions[it].implementation()?].claim(&[Duty::Assert])
    }) {
        let warning = Diagnostic::warning(
            "the assertions of this `implement` are assumed, as they are by `ivy_check`",
        );
        findings.push(
            warning
                .at(span)
                .note("to have them proved, add `isolate iso = this`"),
        );
    }
    findings
}

/// An isolate cannot assume an invariant while an action that is to restore it is still under way.
pub fn reentry(view: &View, views: &[View]) -> Checked<()> {
    let (program, interface) = (view.program, view.interface());
    for invariant in program.facts.iter().filter(|fact| view.assumes(fact)) {
        for &action in view.guarantors(invariant, views).difference(&interface) {
            let (mut pending, mut seen) = (vec![action], BTreeSet::new());
            while let Some(caller) = pending.pop() {
                for call in program.actions[caller]
                    .calls()
                    .filter(|call| seen.insert(call.action))
                {
                    if interface.contains(&call.action) {
                        let error = Diagnostic::error(format!(
                            "{} assumes an invariant that may not hold",
                            title(view)
                        ));
                        let why = format!(
                            "`{}` has not restored it at this call",
                            program.actions[action].name
                        );
                        return Err(error.at(&invariant.stated.span).label(&call.span, why));
                    }
                    pending.push(call.action);
                }
            }
        }
    }
    Ok(())
}

pub fn title(view: &View) -> String {
    view.isolate.map_or("the program".into(), |isolate| {
        format!("the isolate `{}`", isolate.name)
    })
}

/// Those of the actions that these run which the isolate does not see.
pub fn hidden(view: &View, roots: impl IntoIterator<Item = ActionId>) -> BTreeSet<ActionId> {
    view.program
        .reachable(roots)
        .into_iter()
        .filter(|&action| !view.sees_action(action))
        .collect()
}

/// An isolate leaves out the hidden actions, so they must not change what it reads.
pub fn interference(
    view: &View,
    hidden: &BTreeSet<ActionId>,
    read: &BTreeSet<SymbolId>,
) -> Checked<()> {
    let Some((action, symbol)) = assigner(view.program, hidden, |symbol| read.contains(symbol))
    else {
        return Ok(());
    };
    let message = format!(
        "{} reads `{}`, and does not see all that changes it",
        title(view),
        view.program.signature[symbol].name
    );
    let error =
        Diagnostic::error(message).label(&view.program.actions[action].span, "this assigns it");
    Err(error.note("list its object after `with`"))
}

/// Hidden actions that call back are left out like any other.
pub fn callbacks(view: &View, calls: &[&Call], mutators: &BTreeSet<ActionId>) -> Vec<Diagnostic> {
    let callback = |call: &&Call| {
        let own = std::iter::once(call.action).chain(
            view.program.actions[call.action]
                .mixins
                .iter()
                .map(|it| it.1),
        );
        let callees = own
            .filter(|&it| !view.sees_action(it))
            .flat_map(|it| view.program.actions[it].calls())
            .map(|it| it.action);
        let back = &view.program.actions[*view
            .program
            .reachable(callees)
            .intersection(mutators)
            .next()?];
        let warning = Diagnostic::warning(format!(
            "this can call `{}` back before it returns",
            back.name
        ))
        .at(&call.span);
        Some(warning.note(format!(
            "the proof of {} leaves that out, as that of `ivy_check` does",
            title(view)
        )))
    };
    calls
        .iter()
        .unique_by(|call| call.action)
        .filter_map(callback)
        .collect()
}
