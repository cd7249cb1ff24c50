//! What one isolate sees of a program, and which assertions it may assume. These are the rules of `ivy_check`.
//!
//! An isolate *verifies* some objects, and has others *present*, apart from their implementations. The rest is hidden.

use super::model::{ActionId, Fact, Isolate, Label, Program};
use super::modules::THIS;
use super::syntax::{Duty, Role, Timing};
use itertools::Itertools;
use std::collections::BTreeSet;

pub struct View<'a> {
    pub program: &'a Program,
    /// With none, which only a program before 1.7 can have, all is verified.
    pub isolate: Option<&'a Isolate>,
    verified: BTreeSet<String>,
    present: BTreeSet<String>,
    /// What any isolate verifies.
    roots: BTreeSet<&'a str>,
}

/// One of the bodies that run in turn when an action is called.
pub struct Part {
    pub action: ActionId,
    /// The kinds of assertion that are another's to prove.
    pub assumed: Vec<Duty>,
    pub calls: Caller,
}

/// Whether a call counts as one from the environment, for which nothing that the callee requires has to be proved.
#[derive(Clone, Copy)]
pub enum Caller {
    Inside,
    Outside,
    OutsideIfVerified,
}

/// `a.b.c`, `a.b`, `a`, and then `this`.
pub fn ancestors(name: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(name), |name| {
        (*name != THIS).then(|| name.rsplit_once('.').map_or(THIS, |it| it.0))
    })
}

fn is_named(name: &str, last: &str) -> bool {
    name.rsplit('.').next() == Some(last)
}

/// Whether the name lies in one of the objects, with nothing between that is `closed`.
fn lies_in(name: &str, objects: &BTreeSet<String>, closed: impl Fn(&str) -> bool) -> bool {
    ancestors(name)
        .find(|it| objects.contains(*it) || closed(it))
        .is_some_and(|it| objects.contains(it))
}

fn with_members<'a>(objects: &'a [String], member: &'a str) -> impl Iterator<Item = String> {
    let inner = move |object: &String| {
        if object == THIS {
            member.into()
        } else {
            format!("{object}.{member}")
        }
    };
    objects.iter().cloned().chain(objects.iter().map(inner))
}

impl<'a> View<'a> {
    pub fn all(program: &'a Program) -> Vec<View<'a>> {
        let roots: BTreeSet<_> = program
            .isolates
            .iter()
            .flat_map(|it| &it.verified)
            .map(String::as_str)
            .collect();
        let view = |isolate: Option<&'a Isolate>| {
            let own = isolate.map_or(&[][..], |it| &it.verified);
            let mut verified: BTreeSet<_> = with_members(own, "impl").collect();
            let is_inside = |name: &&String| {
                let parent = ancestors(name).nth(1).unwrap_or(THIS);
                lies_in(parent, &verified, |it| roots.contains(it))
            };
            let inside = program
                .hidden
                .iter()
                .filter(is_inside)
                .cloned()
                .collect_vec();
            let present = verified
                .iter()
                .chain(&inside)
                .chain(isolate.iter().flat_map(|it| &it.with))
                .cloned()
                .collect();
            verified.extend(
                inside
                    .into_iter()
                    .filter(|name| !roots.contains(name.as_str())),
            );
            View {
                program,
                isolate,
                verified,
                present,
                roots: roots.clone(),
            }
        };
        if program.isolates.is_empty() {
            vec![view(None)]
        } else {
            program.isolates.iter().map(Some).map(view).collect()
        }
    }

    fn is_private(&self, name: &str) -> bool {
        is_named(name, "impl")
            || self.program.hidden.contains(name)
            || self.program.private.contains(name)
    }

    fn has(&self, name: &str, objects: &BTreeSet<String>) -> bool {
        self.isolate.is_none() || lies_in(name, objects, |it| self.is_private(it))
    }

    /// As a member of one of the objects, and not by being one of them.
    fn has_member(&self, name: &str, objects: &BTreeSet<String>) -> bool {
        self.isolate.is_none()
            || !self.is_private(name) && self.has(ancestors(name).nth(1).unwrap_or(THIS), objects)
    }

    pub fn sees(&self, label: &Label) -> bool {
        label
            .as_ref()
            .is_none_or(|label| self.has(label, &self.present))
    }

    pub fn lists(&self, name: &str) -> bool {
        self.isolate.is_some_and(|isolate| {
            isolate
                .with
                .iter()
                .chain(&isolate.verified)
                .any(|it| it == name)
        })
    }

    /// Since 1.7, an isolate inside another is not verified with it.
    pub fn verifies(&self, name: &str) -> bool {
        let is_closed =
            |it: &str| self.is_private(it) || !self.program.is_legacy() && self.roots.contains(it);
        self.isolate.is_none() || lies_in(name, &self.verified, is_closed)
    }

    pub fn proves(&self, fact: &Fact) -> bool {
        match (fact.role, &fact.label, self.isolate) {
            (Role::Axiom | Role::Init, ..) => false,
            (Role::Property, Some(label), Some(isolate)) if self.program.is_legacy() => {
                let verified = with_members(&isolate.verified, "spec").collect();
                self.sees(&fact.label) && lies_in(label, &verified, |it| is_named(it, "spec"))
            }
            (_, Some(label), _) if !self.program.is_legacy() => self.verifies(label),
            _ => self.sees(&fact.label),
        }
    }

    /// An action belongs where it is implemented.
    fn home(&self, action: ActionId) -> &'a str {
        &self.program.actions[self.program.actions[action]
            .implementation()
            .unwrap_or(action)]
        .name
    }

    pub fn sees_action(&self, action: ActionId) -> bool {
        self.has(self.home(action), &self.present)
    }

    pub fn verifies_action(&self, action: ActionId) -> bool {
        self.verifies(self.home(action))
    }

    /// Whether a monitor runs. One that stands right in an `implementation` section never does.
    pub fn mixes(&self, mixer: ActionId) -> bool {
        self.has_member(self.home(mixer), &self.present)
    }

    pub fn is_outside(&self, caller: Caller, callee: ActionId) -> bool {
        match caller {
            Caller::Inside => false,
            Caller::Outside => true,
            Caller::OutsideIfVerified => self.has_member(self.home(callee), &self.verified),
        }
    }

    /// With no isolates, Ivy takes the `implement` of an exported action for a `before`, and assumes its assertions.
    pub fn trusts_implementation(&self, id: ActionId) -> bool {
        self.isolate.is_none()
            && self.program.exports.contains(&id)
            && self.program.actions[id].implementation().is_some()
    }

    /// What runs when an action is called. A hidden action has no part for its body.
    pub fn parts(&self, id: ActionId, is_outside: bool) -> Vec<Part> {
        use Duty::{Assert, Ensure, Require};
        let (action, is_seen, is_verified) = (
            &self.program.actions[id],
            self.sees_action(id),
            self.verifies_action(id),
        );
        let only = |duty, holds: bool| holds.then_some(duty);
        let part = |action, assumed: [Option<Duty>; 3], calls| Part {
            action,
            assumed: assumed.into_iter().flatten().collect(),
            calls,
        };
        let monitor = |timing: Timing, mixer: ActionId| {
            let (is_after, is_foreign) = (timing == Timing::After, !self.verifies_action(mixer));
            let is_delegated =
                matches!(self.program.delegates.get(&mixer), Some(Some(to)) if self.verifies(to));
            let is_member = self.has_member(self.home(mixer), &self.verified);
            let (assumed, calls) = match (is_outside, is_seen, is_verified) {
                _ if self.isolate.is_none() => {
                    let is_precondition = !is_after && self.program.exports.contains(&id);
                    (
                        [
                            only(Assert, is_precondition),
                            only(Require, is_outside),
                            None,
                        ],
                        Caller::Inside,
                    )
                }
                (true, true, true) => (
                    [
                        only(Assert, !is_after && !is_delegated),
                        Some(Require),
                        None,
                    ],
                    Caller::OutsideIfVerified,
                ),
                (true, ..) => (
                    [only(Assert, !is_delegated), Some(Require), Some(Ensure)],
                    Caller::OutsideIfVerified,
                ),
                (false, true, true) => ([None; 3], Caller::Inside),
                (false, true, false) => (
                    [
                        only(Assert, is_after && !is_delegated),
                        None,
                        only(Ensure, is_foreign),
                    ],
                    Caller::Inside,
                ),
                (false, false, _) => {
                    let calls = if is_member && !is_after {
                        Caller::Inside
                    } else {
                        Caller::OutsideIfVerified
                    };
                    (
                        [only(Assert, is_after), None, only(Ensure, is_foreign)],
                        calls,
                    )
                }
            };
            part(mixer, assumed, calls)
        };
        let is_delegate = self.isolate.is_some() && self.program.delegates.get(&id) == Some(&None);
        let (is_own, is_assumed) = (
            is_verified && !is_delegate,
            if is_delegate {
                is_outside
            } else {
                !is_verified
            },
        );
        let assumed = [
            only(Assert, is_assumed || self.trusts_implementation(id)),
            only(Require, is_outside),
            only(Ensure, is_assumed),
        ];
        let body = part(
            action.implementation().unwrap_or(id),
            assumed,
            if is_own {
                Caller::Inside
            } else {
                Caller::Outside
            },
        );
        let monitors = |wanted: Timing| {
            let mixins = action
                .mixins
                .iter()
                .filter(move |(timing, mixer)| *timing == wanted && self.mixes(*mixer));
            mixins.map(|&(timing, mixer)| monitor(timing, mixer))
        };
        monitors(Timing::Before)
            .chain(is_seen.then_some(body))
            .chain(monitors(Timing::After))
            .collect()
    }

    /// The actions that its environment can call: those that are exported, and then those that hidden ones call.
    pub fn entries(&self, exports: &[ActionId]) -> Vec<ActionId> {
        let is_watched = |&action: &ActionId| {
            self.sees_action(action)
                || self.program.actions[action]
                    .mixins
                    .iter()
                    .any(|it| it.0 != Timing::Implement && self.mixes(it.1))
        };
        let called = self
            .program
            .calls()
            .filter(|(caller, _)| !self.sees_action(*caller))
            .map(|(_, call)| call.action);
        exports
            .iter()
            .copied()
            .filter(|&it| self.sees_action(it))
            .sorted()
            .chain(called.filter(is_watched))
            .unique()
            .collect()
    }

    /// For each listed object that has the name, whether another isolate answers for it there.
    fn routes(&self, name: &str) -> impl Iterator<Item = bool> {
        let listed = self
            .isolate
            .iter()
            .flat_map(|it| [(&it.verified, false), (&it.with, true)]);
        let route = move |root: &String, is_foreign| {
            let steps = ancestors(name)
                .take(ancestors(name).position(|it| it == root)?)
                .collect_vec();
            steps.into_iter().try_rfold(is_foreign, |is_foreign, step| {
                let is_hidden =
                    is_foreign && (is_named(step, "impl") || self.program.hidden.contains(step));
                (!is_hidden).then_some(is_foreign || self.roots.contains(step))
            })
        };
        listed.flat_map(move |(roots, is_foreign)| {
            roots.iter().filter_map(move |root| route(root, is_foreign))
        })
    }

    /// Whether it takes an invariant from another isolate.
    pub fn assumes(&self, fact: &Fact) -> bool {
        let is_taken = fact
            .label
            .as_ref()
            .is_some_and(|label| self.routes(label).any(|is_foreign| is_foreign));
        fact.role == Role::Invariant && !self.program.is_legacy() && is_taken && !self.proves(fact)
    }

    /// The actions at whose start and end the invariants hold.
    pub fn interface(&self) -> BTreeSet<ActionId> {
        let has = |action: ActionId| {
            self.routes(&self.program.actions[action].name)
                .next()
                .is_some()
        };
        let called = self
            .program
            .calls()
            .filter(|(caller, _)| !has(*caller))
            .map(|(_, call)| call.action);
        self.program
            .exports
            .iter()
            .copied()
            .chain(called)
            .filter(|&action| has(action))
            .collect()
    }

    /// The actions after which the isolates that prove this invariant have shown it.
    pub fn guarantors(&self, invariant: &Fact, views: &[View]) -> BTreeSet<ActionId> {
        match invariant
            .label
            .iter()
            .flat_map(|label| ancestors(label))
            .find(|it| self.roots.contains(it))
        {
            None | Some(THIS) => self.program.exports.iter().copied().collect(),
            Some(root) => {
                let is_owner = |view: &&View| {
                    view.isolate
                        .is_some_and(|it| it.verified.iter().any(|own| own == root))
                };
                views
                    .iter()
                    .filter(is_owner)
                    .flat_map(View::interface)
                    .collect()
            }
        }
    }
}
