//! An isolate assumes the invariants of others at the start and the end of some actions. Those are
//! proved only between the calls of their own isolate, so this makes sure that no execution reaches
//! such a point with the invariant broken and not yet restored.

use crate::diagnostic::Diagnostic;
use crate::frontend::ivy::isolates::abstraction::Abstraction;
use crate::frontend::ivy::isolates::commands::{Command, Point};
use crate::frontend::ivy::isolates::view::View;
use crate::frontend::ivy::program::{ActionId, Call, Program, Proposition, Statement};
use crate::frontend::ivy::refusals::{CALL_DEPTH, calls_too_deep};
use crate::logic::SymbolId;
use crate::logic::check::Checked;
use std::collections::{BTreeMap, BTreeSet};

pub fn check(view: &View, views: &[View], abstraction: &Abstraction) -> Checked<()> {
    for (place, points) in points_of_reliance(abstraction) {
        let invariant = &view.program.propositions[place];
        let provers = views.iter().filter(|other| other.proves(invariant));
        // With no prover, `coverage` refuses the invariant.
        let Some(owner) = provers.min_by_key(|prover| prover.is_trusted()) else {
            continue;
        };
        let unsafe_points = Tracker::new(owner, invariant).unsafe_points()?;
        if let Some(&point) = points.intersection(&unsafe_points).next() {
            let (action, why) = match point {
                Point::StartOf(action) => (action, "it may be broken when this is called"),
                Point::EndOf(action) => (action, "it may be broken when this returns"),
            };
            let error = may_not_hold(view, invariant);
            return Err(error.label(&view.program.actions[action].span, why));
        }
    }
    Ok(())
}

fn may_not_hold(view: &View, invariant: &Proposition) -> Diagnostic {
    let message = format!("{} assumes an invariant that may not hold", view.title());
    Diagnostic::error(message)
        .at(&invariant.stated.span)
        .note("to keep it from other isolates, put it in a `private` section")
}

/// Where each invariant is assumed, by its place among the propositions.
fn points_of_reliance(abstraction: &Abstraction) -> BTreeMap<usize, BTreeSet<Point>> {
    let mut points: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for routine in abstraction.routines() {
        for command in Command::all(&routine.commands) {
            if let Command::Rely(reliance) = command {
                for &invariant in &reliance.invariants {
                    points.entry(invariant).or_default().insert(reliance.point);
                }
            }
        }
    }
    points
}

/// What is known at some moment of an execution, from the most to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Knowledge {
    /// The owner is in a state that its proof covers.
    Settled,
    /// It has changed something since, but nothing that the invariant mentions.
    Intact,
    Unknown,
}

/// One call, as far as it matters here.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Invocation {
    action: ActionId,
    before: Knowledge,
    /// Whether the owner does not see the caller.
    is_external: bool,
}

/// Follows all executions of the whole program, for one invariant.
struct Tracker<'a> {
    /// The isolate that proves the invariant.
    owner: &'a View<'a>,
    entries: BTreeSet<ActionId>,
    mentioned: BTreeSet<SymbolId>,
    outcomes: BTreeMap<Invocation, Knowledge>,
    unsafe_points: BTreeSet<Point>,
}

impl<'a> Tracker<'a> {
    fn new(owner: &'a View<'a>, invariant: &Proposition) -> Tracker<'a> {
        Tracker {
            owner,
            entries: owner.entries().into_iter().collect(),
            mentioned: owner.program.support(invariant.stated.formula.symbols()),
            outcomes: BTreeMap::new(),
            unsafe_points: BTreeSet::new(),
        }
    }

    /// The points at which the invariant is not known to hold.
    fn unsafe_points(mut self) -> Checked<BTreeSet<Point>> {
        let program = self.owner.program;
        let initialisers = &program.initialisers;
        // Nothing is known until the owner's last initialiser has run.
        let last = initialisers
            .iter()
            .rposition(|&id| self.owner.sees_action(id));
        let (early, late) = initialisers.split_at(last.map_or(0, |place| place + 1));
        for &action in early {
            self.invoke(from_environment(action, Knowledge::Unknown), 0)?;
        }
        for &action in late.iter().chain(&program.exports) {
            self.invoke(from_environment(action, Knowledge::Settled), 0)?;
        }
        Ok(self.unsafe_points)
    }

    fn invoke(&mut self, invocation: Invocation, depth: usize) -> Checked<Knowledge> {
        let action = invocation.action;
        let after = match self.outcomes.get(&invocation) {
            Some(&known) => known,
            None => {
                // This is the answer to a call that comes round to itself.
                self.outcomes.insert(invocation, Knowledge::Unknown);
                let after = self.run(invocation, depth)?;
                self.outcomes.insert(invocation, after);
                after
            }
        };
        if invocation.before == Knowledge::Unknown {
            self.unsafe_points.insert(Point::StartOf(action));
        }
        if after == Knowledge::Unknown {
            self.unsafe_points.insert(Point::EndOf(action));
        }
        Ok(after)
    }

    fn run(&mut self, invocation: Invocation, depth: usize) -> Checked<Knowledge> {
        let program = self.owner.program;
        if depth > CALL_DEPTH {
            return Err(calls_too_deep(&program.actions[invocation.action].span));
        }
        let mut knowledge = invocation.before;
        for body in program.bodies(invocation.action) {
            let statements = &program.actions[body.action].body;
            knowledge = self.block(statements, body.action, knowledge, depth + 1)?;
        }
        // The owner proves that each of its entries restores the invariant. In the middle of
        // another, that holds only for a callback, which `callbacks` has found to commute.
        let is_covered = match invocation.before {
            Knowledge::Settled => true,
            Knowledge::Intact => invocation.is_external,
            Knowledge::Unknown => false,
        };
        if is_covered && self.entries.contains(&invocation.action) {
            return Ok(invocation.before);
        }
        Ok(knowledge)
    }

    fn block(
        &mut self,
        statements: &[Statement],
        body: ActionId,
        mut knowledge: Knowledge,
        depth: usize,
    ) -> Checked<Knowledge> {
        for statement in statements {
            knowledge = match statement {
                Statement::Block(inner) => self.block(inner, body, knowledge, depth + 1)?,
                Statement::If(_, then, otherwise) => {
                    let first = self.block(then, body, knowledge, depth + 1)?;
                    first.max(self.block(otherwise, body, knowledge, depth + 1)?)
                }
                Statement::Assign(assignment) => {
                    knowledge.max(self.after_assigning(assignment.target, body))
                }
                Statement::Call(call) => {
                    let invocation = Invocation {
                        action: call.action,
                        before: knowledge,
                        is_external: self.owner.hides(body),
                    };
                    self.invoke(invocation, depth)?
                }
                Statement::NewScope | Statement::Assertion(..) | Statement::Native(_) => knowledge,
            };
        }
        Ok(knowledge)
    }

    /// The most that can be known then.
    fn after_assigning(&self, target: SymbolId, body: ActionId) -> Knowledge {
        if self.mentioned.contains(&target) {
            Knowledge::Unknown
        } else if self.owner.program.globals.contains(&target) && !self.owner.hides(body) {
            Knowledge::Intact
        } else {
            Knowledge::Settled
        }
    }
}

fn from_environment(action: ActionId, before: Knowledge) -> Invocation {
    Invocation {
        action,
        before,
        is_external: true,
    }
}

/// Ivy refuses any call into the isolate from an action that is to restore a borrowed invariant,
/// whatever that action changes. It overlooks the calls that monitors and `implement` make.
pub fn check_as_ivy_does(view: &View, views: &[View]) -> Checked<()> {
    let program = view.program;
    let interface = view.interface();
    for invariant in program
        .propositions
        .iter()
        .filter(|other| view.borrows(other))
    {
        for &action in view.guarantors(invariant, views).difference(&interface) {
            if let Some(call) = call_into(program, action, &interface) {
                let name = &program.actions[action].name;
                let why = format!("`{name}` has not restored it at this call");
                return Err(may_not_hold(view, invariant).label(&call.span, why));
            }
        }
    }
    Ok(())
}

/// A call of one of the `targets` that `start` makes, directly or not.
fn call_into<'a>(
    program: &'a Program,
    start: ActionId,
    targets: &BTreeSet<ActionId>,
) -> Option<&'a Call> {
    let mut pending = vec![start];
    let mut seen = BTreeSet::new();
    while let Some(caller) = pending.pop() {
        for call in program.actions[caller].calls() {
            if targets.contains(&call.action) {
                return Some(call);
            }
            if seen.insert(call.action) {
                pending.push(call.action);
            }
        }
    }
    None
}
