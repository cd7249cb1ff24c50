//! Which actions run in a file with no `export`, and which actions never run.

use crate::diagnostic::Diagnostic;
use crate::frontend::ivy::library;
use crate::frontend::ivy::program::{Action, Program};
use crate::logic::check::Checked;

/// Exports all the actions of a file that has neither an `export` nor an isolate.
///
/// That is Ivy's rule before 1.7. From then on, or with an `after init`, Ivy runs none, which would
/// prove any protocol. What holds when all run also holds then.
pub fn export_implicitly(program: &mut Program) -> Checked<()> {
    let mut spans = program.isolates.iter().flat_map(|isolate| &isolate.span);
    let has_own_isolates = spans.any(|span| !library::contains(span));
    if !program.exports.is_empty() || has_own_isolates {
        return Ok(());
    }
    refuse_lone_monitors(program)?;
    for (id, action) in program.actions.iter().enumerate() {
        if is_users(action) {
            program.exports.push(id);
        }
    }
    if let Some(&first) = program.exports.first() {
        let warning = Diagnostic::warning("the file has no `export`, so every action runs");
        let warning = warning.at(&program.actions[first].span);
        program.warnings.push(warning);
    }
    Ok(())
}

/// Where Ivy runs all actions, it also runs each monitor and implementation by itself.
fn refuse_lone_monitors(program: &Program) -> Checked<()> {
    if !program.isolates.is_empty() || !program.initialisers.is_empty() {
        return Ok(());
    }
    let mut actions = program.actions.iter();
    let Some(action) = actions.find(|action| !action.mixins.is_empty()) else {
        return Ok(());
    };
    let message = "with no `export`, Ivy runs what is mixed into this action as an action too";
    let advice = format!(
        "write `export {}`, and the same for each action that the environment may call",
        action.name
    );
    Err(Diagnostic::error(message).at(&action.span).note(advice))
}

/// A warning for each action that is neither exported nor called.
pub fn idle_actions(program: &Program) -> Vec<Diagnostic> {
    let warning = |action: &Action| {
        let message = format!(
            "the action `{}` is not exported, so it never runs",
            action.name
        );
        Diagnostic::warning(message).at(&action.span)
    };
    never_run(program).map(warning).collect()
}

fn never_run(program: &Program) -> impl Iterator<Item = &Action> {
    let running = program.running();
    let actions = program.actions.iter().enumerate();
    actions
        .filter(move |(id, _)| !running.contains(id))
        .map(|(_, action)| action)
        .filter(|action| is_users(action))
}

/// Whether the user has written and named it.
fn is_users(action: &Action) -> bool {
    !action.is_anonymous() && !library::contains(&action.span)
}
