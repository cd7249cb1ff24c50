//! How an isolate treats each body that runs when an action is called: whether it sees it at all,
//! and which of its assertions it leaves to others and assumes.
//!
//! A call is *external* if it comes from the environment or from another's code. What the callee
//! requires is then for that caller to prove.

use super::view::View;
use crate::frontend::ivy::program::{ActionId, Body, Delegate};
use crate::frontend::ivy::syntax::{AssertionKind, Timing};

pub struct Treatment {
    assumed: Assumed,
    calls: Calls,
}

/// The kinds of assertion that are another's to prove.
#[derive(Default)]
struct Assumed {
    assert: bool,
    require: bool,
    ensure: bool,
}

/// How the calls in a body count.
#[derive(Clone, Copy)]
enum Calls {
    Internal,
    External,
    ExternalIfCalleeIsVerified,
}

impl Treatment {
    pub fn assumes(&self, kind: AssertionKind) -> bool {
        match kind {
            AssertionKind::Assume => true,
            AssertionKind::Assert => self.assumed.assert,
            AssertionKind::Require => self.assumed.require,
            AssertionKind::Ensure => self.assumed.ensure,
        }
    }

    pub fn is_external_call(&self, view: &View, callee: ActionId) -> bool {
        match self.calls {
            Calls::Internal => false,
            Calls::External => true,
            Calls::ExternalIfCalleeIsVerified => view.verifies_as_member(callee),
        }
    }

    /// That of one of the bodies of `action`, or `None` if it is hidden.
    pub fn of(view: &View, action: ActionId, body: Body, is_external: bool) -> Option<Treatment> {
        let is_seen = match body.timing {
            Timing::Implement => view.sees_action(action),
            Timing::Before | Timing::After => view.runs_monitor(body.action),
        };
        if !is_seen {
            return None;
        }
        Some(match body.timing {
            _ if view.isolate.is_none() => without_isolates(view, action, body, is_external),
            Timing::Implement => of_implementation(view, action, is_external),
            _ if is_external => of_monitor_for_external_call(view, action, body),
            _ => of_monitor_for_internal_call(view, action, body),
        })
    }
}

/// Ivy then assumes the `before` and the `implement` of an exported action, for every caller.
fn without_isolates(view: &View, action: ActionId, body: Body, is_external: bool) -> Treatment {
    let is_mixed_in_early = body.action != action && body.timing != Timing::After;
    Treatment {
        assumed: Assumed {
            assert: is_mixed_in_early && view.program.exports.contains(&action),
            require: is_external,
            ensure: false,
        },
        calls: Calls::Internal,
    }
}

fn of_implementation(view: &View, action: ActionId, is_external: bool) -> Treatment {
    let is_verified = view.verifies_action(action);
    let is_delegated = view.program.delegates_to_callers(action);
    let is_anothers = if is_delegated {
        is_external
    } else {
        !is_verified
    };
    Treatment {
        assumed: Assumed {
            assert: is_anothers,
            require: is_external,
            ensure: is_anothers,
        },
        calls: if is_verified && !is_delegated {
            Calls::Internal
        } else {
            Calls::External
        },
    }
}

fn of_monitor_for_external_call(view: &View, action: ActionId, monitor: Body) -> Treatment {
    let is_own_action = view.sees_action(action) && view.verifies_action(action);
    let is_own_postcondition = is_own_action && monitor.timing == Timing::After;
    Treatment {
        assumed: Assumed {
            assert: !is_own_postcondition && !is_delegated_here(view, monitor),
            require: true,
            ensure: !is_own_action,
        },
        calls: Calls::ExternalIfCalleeIsVerified,
    }
}

fn of_monitor_for_internal_call(view: &View, action: ActionId, monitor: Body) -> Treatment {
    let is_seen = view.sees_action(action);
    if is_seen && view.verifies_action(action) {
        return Treatment {
            assumed: Assumed::default(),
            calls: Calls::Internal,
        };
    }
    let is_after = monitor.timing == Timing::After;
    let is_own_precondition = !is_after && view.verifies_as_member(monitor.action);
    Treatment {
        assumed: Assumed {
            assert: is_after && !(is_seen && is_delegated_here(view, monitor)),
            require: false,
            ensure: !view.verifies_action(monitor.action),
        },
        calls: if is_seen || is_own_precondition {
            Calls::Internal
        } else {
            Calls::ExternalIfCalleeIsVerified
        },
    }
}

/// Whether `delegate` hands the monitor's assertions to an object that the isolate verifies.
fn is_delegated_here(view: &View, monitor: Body) -> bool {
    match view.program.delegates.get(&monitor.action) {
        Some(Delegate::Object(object)) => view.verifies(object),
        Some(Delegate::Callers) | None => false,
    }
}
