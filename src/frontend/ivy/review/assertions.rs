//! Finds the assertions that every isolate assumes or hides, for some call that can reach them.
//!
//! Only what binds the environment may go unproved: a `require`, or an `assert` in a `before`, when
//! the environment itself calls the action.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::frontend::ivy::isolates::treatment::Treatment;
use crate::frontend::ivy::isolates::view::View;
use crate::frontend::ivy::program::{ActionId, Body, Call, Program};
use crate::frontend::ivy::refusals::actions_too_large;
use crate::frontend::ivy::syntax::AssertionKind::{self, Assert, Ensure, Require};
use crate::frontend::ivy::syntax::Timing;
use itertools::Itertools;
use std::collections::BTreeSet;

const PROVABLE: [AssertionKind; 3] = [Assert, Require, Ensure];

pub fn unchecked(program: &Program, views: &[View]) -> Vec<Diagnostic> {
    let mut search = Search {
        program,
        views,
        errors: vec![],
    };
    search.by_the_rules_of_ivy();
    search.along_all_calls();
    let mut errors = search.errors;
    errors.sort_by(|a, b| a.place().cmp(&b.place()));
    errors.dedup_by(|a, b| a.place() == b.place());
    errors
}

struct Search<'a> {
    program: &'a Program,
    views: &'a [View<'a>],
    errors: Vec<Diagnostic>,
}

/// All that decides how the isolates treat a call.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Invocation {
    action: ActionId,
    is_from_environment: bool,
    /// One for each isolate.
    is_external: Vec<bool>,
}

impl Search<'_> {
    /// Reports the body's first assertion of one of these kinds, if it has any.
    fn report(&mut self, body: ActionId, kinds: &[AssertionKind], call: Option<&Call>) {
        let Some(assertion) = self.program.actions[body].assertion(kinds) else {
            return;
        };
        let mut error = Diagnostic::error("no isolate checks this assertion").at(assertion);
        if let Some(call) = call {
            error = error.label(&call.span, "for this call");
        }
        self.errors.push(error.note(self.advice(body, kinds, call)));
    }

    fn advice(&self, body: ActionId, kinds: &[AssertionKind], call: Option<&Call>) -> &'static str {
        let program = self.program;
        let is_this_call = |other: &Call| call.is_some_and(|call| std::ptr::eq(call, other));
        let mut monitors = program.monitors.iter();
        let is_called_by_monitor =
            monitors.any(|&id| program.actions[id].calls().any(is_this_call));
        if program.isolates.is_empty() {
            "with no isolates, Ivy assumes it; to have it proved, add `isolate iso = this`"
        } else if call.is_none() && program.delegates_to_callers(body) {
            "`delegate` leaves it to the environment; to have it assumed, write `require`"
        } else if kinds == [Require] && is_called_by_monitor {
            "Ivy can assume it when a monitor calls; `assert` it there, and `assume` it here"
        } else {
            "the isolate that is to prove it has to list its object, if only after `with`"
        }
    }

    /// Follows every execution, and asks each isolate what it makes of each body on the way.
    fn along_all_calls(&mut self) {
        let program = self.program;
        let roots = program.exports.iter().chain(&program.initialisers);
        let from_environment = |&action| Invocation {
            action,
            is_from_environment: true,
            is_external: vec![true; self.views.len()],
        };
        let mut pending = roots
            .map(|root| (from_environment(root), None))
            .collect_vec();
        let mut seen = BTreeSet::new();
        while let Some((invocation, call)) = pending.pop() {
            if !seen.insert(invocation.clone()) {
                continue;
            }
            if seen.len() * self.views.len() > limits::EXPANDED_SIZE {
                let span = &program.actions[invocation.action].span;
                self.errors.push(actions_too_large(span));
                return;
            }
            for body in program.bodies(invocation.action) {
                let treatments = self.treatments(&invocation, body);
                self.check_body(&invocation, body, &treatments, call);
                for inner in program.actions[body.action].calls() {
                    pending.push((self.callee(inner, &treatments), Some(inner)));
                }
            }
        }
    }

    fn treatments(&self, invocation: &Invocation, body: Body) -> Vec<Option<Treatment>> {
        let views = self.views.iter().zip(&invocation.is_external);
        views
            .map(|(view, &is_external)| Treatment::of(view, invocation.action, body, is_external))
            .collect()
    }

    /// To an isolate that does not see the caller, the call is one from its environment.
    fn callee(&self, call: &Call, callers: &[Option<Treatment>]) -> Invocation {
        let is_external = |(view, caller): (&View, &Option<Treatment>)| match caller {
            Some(caller) => caller.is_external_call(view, call.action),
            None => true,
        };
        Invocation {
            action: call.action,
            is_from_environment: false,
            is_external: self.views.iter().zip(callers).map(is_external).collect(),
        }
    }

    fn check_body(
        &mut self,
        invocation: &Invocation,
        body: Body,
        treatments: &[Option<Treatment>],
        call: Option<&Call>,
    ) {
        for kind in PROVABLE {
            let binds_caller = kind == Require || kind == Assert && body.timing == Timing::Before;
            let is_guard = binds_caller && invocation.is_from_environment;
            let is_proved = treatments.iter().flatten().any(|seen| !seen.assumes(kind));
            if !is_guard && !is_proved {
                self.report(body.action, &[kind], call);
            }
        }
    }

    /// Ivy's own test is coarser, but it also refuses calls that never happen.
    fn by_the_rules_of_ivy(&mut self) {
        for (caller, call) in self.program.calls() {
            self.check_call_as_ivy_does(caller, call);
        }
    }

    fn check_call_as_ivy_does(&mut self, caller: ActionId, call: &Call) {
        let callee = call.action;
        let is_left_to_caller = self.program.delegates_to_callers(callee);
        let is_checked_here = is_left_to_caller && self.meets(callee, caller);
        if !self.verifies_both(callee, callee) && !is_checked_here {
            self.report(callee, &PROVABLE, Some(call));
        }
        if !self.meets(callee, caller) {
            self.report(callee, &[Require], Some(call));
        }
        for &Body { timing, action } in &self.program.actions[callee].mixins {
            if !self.meets(action, caller) {
                self.report(action, &[Require], Some(call));
            }
            let is_checked = match timing {
                Timing::Before => self.meets(action, caller),
                Timing::Implement => true,
                Timing::After => self.meets(action, callee) || self.verifies_both(action, caller),
            };
            if !is_checked {
                self.report(action, &PROVABLE, Some(call));
            }
        }
    }

    /// Whether some isolate sees the one action and verifies the other.
    fn meets(&self, seen: ActionId, verified: ActionId) -> bool {
        let mut views = self.views.iter();
        views.any(|view| view.sees_action(seen) && view.verifies_action(verified))
    }

    fn verifies_both(&self, own: ActionId, other: ActionId) -> bool {
        let mut views = self.views.iter();
        !self.program.delegates_to_callers(own)
            && views.any(|view| view.verifies_action(own) && view.verifies_action(other))
    }
}
