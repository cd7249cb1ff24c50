//! Finds the declarations that no isolate answers for: invariants, properties, monitors and native
//! code. A trusted isolate answers only for what it verifies.

use crate::diagnostic::Diagnostic;
use crate::frontend::ivy::isolates::view::View;
use crate::frontend::ivy::program::{Program, Proposition, Statement};
use crate::frontend::ivy::refusals::native_code;
use crate::frontend::ivy::syntax::Role;

pub fn propositions(program: &Program, views: &[View]) -> Vec<Diagnostic> {
    let mut errors = vec![];
    for proposition in &program.propositions {
        let noun = match proposition.role {
            Role::Property => "property",
            Role::Invariant => "invariant",
            Role::Axiom | Role::Init => continue,
        };
        if !views.iter().any(|view| answers_for(view, proposition)) {
            let error = Diagnostic::error(format!("no isolate checks this {noun}"));
            let advice = "list its object in an isolate, before the `with`";
            errors.push(error.at(&proposition.stated.span).note(advice));
        }
    }
    errors
}

fn answers_for(view: &View, proposition: &Proposition) -> bool {
    view.proves(proposition) && (!view.is_trusted() || view.vouches_for(&proposition.label))
}

/// The monitors that are in an isolate, and yet run in none.
pub fn monitors(program: &Program, views: &[View]) -> Vec<Diagnostic> {
    let mut errors = vec![];
    for &monitor in &program.monitors {
        let is_seen = views.iter().any(|view| view.sees_action(monitor));
        if is_seen && !views.iter().any(|view| view.runs_monitor(monitor)) {
            let advice = "move it to a `specification` section, or into an object";
            let error = Diagnostic::error("Ivy leaves this monitor out of every isolate");
            errors.push(error.label(&program.actions[monitor].span, advice));
        }
    }
    errors
}

/// Native code can do anything, so the file has to say that it is trusted.
pub fn native_code_outside_trust(program: &Program, views: &[View]) -> Vec<Diagnostic> {
    let mut errors = vec![];
    for native in &program.natives {
        if !views.iter().any(|view| view.vouches_for(&native.label)) {
            errors.push(native_code(&native.span));
        }
    }
    for id in program.running() {
        if let [Statement::Native(span)] = &program.actions[id].body[..]
            && !views
                .iter()
                .any(|view| view.is_trusted() && view.verifies_action(id))
        {
            errors.push(native_code(span));
        }
    }
    errors
}
