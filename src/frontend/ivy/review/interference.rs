//! An isolate's proof leaves out the hidden statements and definitions. This makes sure that they
//! change nothing which it reads: no state, and no parameter of a call.

use crate::diagnostic::Diagnostic;
use crate::frontend::ivy::isolates::abstraction::Abstraction;
use crate::frontend::ivy::isolates::treatment::Treatment;
use crate::frontend::ivy::isolates::view::View;
use crate::frontend::ivy::program::{ActionId, Body, Program};
use crate::frontend::ivy::syntax::Timing;
use crate::logic::check::Checked;
use crate::logic::{Stated, SymbolId};
use std::collections::BTreeSet;

const ADVICE: &str = "list its object after `with`";

pub fn check_state(view: &View, abstraction: &Abstraction) -> Checked<()> {
    let program = view.program;
    let read = all_that_is_read(program, abstraction);
    let initialisers = program.initialisers.iter().copied();
    let seen = initialisers.filter(|&id| view.sees_action(id));
    let hidden = view.hidden_from(program.exports.iter().copied().chain(seen));
    refuse_assignments(view, &hidden, &read)?;
    check_hidden_initialisers(view, abstraction, &read)?;
    refuse_stale_symbols(view, abstraction, &read)
}

/// What a hidden initialiser sets is arbitrary to the isolate, which covers every value. That fails
/// if the isolate has run before it, and has learnt or set something of that symbol.
fn check_hidden_initialisers(
    view: &View,
    abstraction: &Abstraction,
    read: &BTreeSet<SymbolId>,
) -> Checked<()> {
    let program = view.program;
    let mut known = program.support(symbols_of(&abstraction.conditions));
    for &initialiser in &program.initialisers {
        let running = program.reachable([initialiser]);
        if view.sees_action(initialiser) {
            let inlined = running.intersection(&abstraction.initialiser.inlined);
            known.extend(touched(program, inlined.clone().copied()));
            known.extend(tied_by_axioms(program, abstraction, inlined.copied()));
            continue;
        }
        let mut entries = abstraction.entries.iter();
        if entries.any(|entry| entry.has_effect && running.contains(&entry.action)) {
            known.extend(read);
        }
        refuse_assignments(view, &view.hidden_from([initialiser]), &(read & &known))?;
    }
    Ok(())
}

/// Before 1.7, an axiom over what these actions assign is assumed while they run. They so learn
/// something of its other symbols.
fn tied_by_axioms(
    program: &Program,
    abstraction: &Abstraction,
    actions: impl Iterator<Item = ActionId>,
) -> BTreeSet<SymbolId> {
    let assigned = program.assigned(actions);
    let mut tied = BTreeSet::new();
    for axiom in &abstraction.axioms {
        let symbols = program.support(axiom.formula.symbols());
        if !symbols.is_disjoint(&assigned) {
            tied.extend(symbols);
        }
    }
    tied
}

fn symbols_of(formulas: &[Stated]) -> impl Iterator<Item = SymbolId> {
    formulas.iter().flat_map(|stated| stated.formula.symbols())
}

/// Also through the definitions that are hidden.
fn all_that_is_read(program: &Program, abstraction: &Abstraction) -> BTreeSet<SymbolId> {
    let mut roots = vec![];
    roots.extend(symbols_of(&abstraction.axioms));
    roots.extend(symbols_of(&abstraction.conditions));
    roots.extend(symbols_of(&abstraction.invariants));
    for id in abstraction.inlined() {
        roots.extend(program.actions[id].read());
    }
    program.support(roots)
}

/// What the statements of these actions read or assign.
fn touched(program: &Program, actions: impl Iterator<Item = ActionId>) -> BTreeSet<SymbolId> {
    let mut roots = vec![];
    for id in actions {
        roots.extend(program.actions[id].read());
        roots.extend(program.actions[id].assigned());
    }
    program.support(roots)
}

fn refuse_assignments(
    view: &View,
    hidden: &BTreeSet<ActionId>,
    read: &BTreeSet<SymbolId>,
) -> Checked<()> {
    for &id in hidden {
        let action = &view.program.actions[id];
        let assigned = view.program.assigned([id]);
        if let Some(&symbol) = assigned.intersection(read).next() {
            let message = format!(
                "{} reads `{}`, and does not see all that changes it",
                view.title(),
                view.program.signature[symbol].name
            );
            let error = Diagnostic::error(message).label(&action.span, "this assigns it");
            return Err(error.note(ADVICE));
        }
    }
    Ok(())
}

/// A symbol whose definition is hidden keeps its value in the abstraction.
fn refuse_stale_symbols(
    view: &View,
    abstraction: &Abstraction,
    read: &BTreeSet<SymbolId>,
) -> Checked<()> {
    let program = view.program;
    let changed = program.assigned(abstraction.inlined());
    for symbol in read.intersection(&abstraction.undefined) {
        if program.depends_on(*symbol, &changed) {
            let message = format!(
                "{} changes what `{}` is defined from, and does not see its definition",
                view.title(),
                program.signature[*symbol].name
            );
            return Err(Diagnostic::error(message).at(&program.definitions[symbol].span));
        }
    }
    Ok(())
}

/// The bodies of an action share its inputs and outputs, so a hidden one can change them for those
/// that are seen, and for the caller.
pub fn check_parameters(view: &View, abstraction: &Abstraction) -> Checked<()> {
    let invoked = abstraction.routines().flat_map(|routine| &routine.invoked);
    for &id in BTreeSet::from_iter(invoked) {
        for formal in view.program.actions[id].formals() {
            if let Some(culprit) = hidden_change(view, id, formal) {
                let message = format!(
                    "{} relies on the value of `{}` in `{}`, and does not see all that changes it",
                    view.title(),
                    view.program.signature[formal].name,
                    view.program.actions[id].name
                );
                let span = &view.program.actions[culprit].span;
                let error = Diagnostic::error(message).label(span, "this assigns it");
                return Err(error.note(format!("assign to a local copy, or {ADVICE}")));
            }
        }
    }
    Ok(())
}

/// A hidden body that assigns the parameter after the isolate knows something of it, and before it
/// is used again.
fn hidden_change(view: &View, id: ActionId, formal: SymbolId) -> Option<ActionId> {
    let program = view.program;
    let is_input = program.actions[id].inputs.contains(&formal);
    let is_output = program.actions[id].outputs.contains(&formal);
    let mut is_known = is_input;
    let mut culprit = None;
    for body in program.bodies(id) {
        let own = own_symbols(program, id, body, formal);
        let action = &program.actions[body.action];
        let assigns = action.assigned().any(|symbol| own.contains(&symbol));
        if Treatment::of(view, id, body, true).is_some() {
            let mut evaluated = action.evaluated().flat_map(|expr| expr.symbols());
            let reads = evaluated.any(|symbol| own.contains(&symbol));
            if reads && culprit.is_some() {
                return culprit;
            }
            is_known |= reads || assigns;
        } else if body.timing == Timing::Implement && is_input && is_output {
            // The abstraction forgets such a value here.
            is_known = false;
            culprit = None;
        } else if assigns && is_known {
            culprit = Some(body.action);
        }
    }
    if is_output { culprit } else { None }
}

/// What one of an action's bodies calls the action's parameter.
fn own_symbols(program: &Program, id: ActionId, body: Body, formal: SymbolId) -> Vec<SymbolId> {
    let own = program.actions[body.action].formals();
    let pairs = own.zip(program.actions[id].formals());
    let matching = pairs.filter(|(_, other)| *other == formal);
    matching.map(|(own, _)| own).collect()
}
