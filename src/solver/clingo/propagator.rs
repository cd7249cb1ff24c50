//! Lets a [`Guide`] steer clingo's search and reject parts of it.
//!
//! The guide is asked in the propagator's `check`, and what it chooses is made the next decision in
//! `decide`. A panic must not unwind through C++, so one in the guide waits for the search to end.

use super::symbols::{Literal, solver_literal};
use clingo::{
    ClauseType, PropagateControl, PropagateInit, Propagator, PropagatorCheckMode, SolverLiteral,
    TruthValue,
};
use clingo_sys as sys;
use std::any::Any;
use std::ffi::c_void;
use std::panic::{self, AssertUnwindSafe};
use std::ptr::NonNull;

/// Consulted whenever the solver has propagated all that it can, even before it has set the
/// externals.
pub trait Guide {
    /// For `Decision::Reject`, it fills `nogood` with watched atoms that are true now.
    fn decide(&mut self, assignment: &Assignment, nogood: &mut Vec<usize>) -> Decision;
}

pub enum Decision {
    /// Try this watched atom next, as true.
    Choose(usize),
    /// Leave the next choice to the solver.
    Continue,
    /// No answer set of this search may have all the atoms of the nogood. An empty one ends it.
    Reject,
}

/// The truth values of the watched atoms, by their place in that list.
pub struct Assignment<'a> {
    assignment: &'a clingo::Assignment,
    literals: &'a [SolverLiteral],
}

impl Assignment<'_> {
    pub fn value(&self, atom: usize) -> Option<bool> {
        match self.assignment.truth_value(self.literals[atom]) {
            Ok(TruthValue::True) => Some(true),
            Ok(TruthValue::False) => Some(false),
            Ok(TruthValue::Free) => None,
            Err(error) => panic!("a watched literal is not the solver's: {error}"),
        }
    }

    /// Whether every atom has a value, so that this is an answer set.
    pub fn is_total(&self) -> bool {
        self.assignment.is_total()
    }
}

/// The solver's literal that is always false.
const NEVER: Literal = -1;

/// The propagator of a control. Between two searches it has no guide, and does nothing.
#[derive(Default)]
pub struct Steering {
    guide: Option<NonNull<dyn Guide>>,
    watched: Vec<Option<Literal>>,
    /// The solver's literal for each watched atom.
    literals: Vec<SolverLiteral>,
    choice: Option<SolverLiteral>,
    /// These two are kept only for their memory.
    nogood: Vec<usize>,
    clause: Vec<SolverLiteral>,
    panic: Option<Box<dyn Any + Send>>,
}

impl Steering {
    /// # Safety
    /// `end` must be called before the borrow of `guide` ends.
    pub unsafe fn begin(&mut self, watched: &[Option<Literal>], guide: &mut dyn Guide) {
        type Borrowed<'a> = NonNull<dyn Guide + 'a>;
        // SAFETY: only the lifetime changes, and the caller vouches for it.
        let guide = unsafe { std::mem::transmute::<Borrowed, Borrowed<'static>>(guide.into()) };
        self.guide = Some(guide);
        self.watched = watched.to_vec();
    }

    /// Passes on a panic of the guide.
    pub fn end(&mut self) {
        self.guide = None;
        self.choice = None;
        if let Some(payload) = self.panic.take() {
            panic::resume_unwind(payload);
        }
    }

    /// After a panic, this rejects everything.
    fn ask(&mut self, guide: &mut dyn Guide, assignment: &clingo::Assignment) -> Decision {
        self.nogood.clear();
        if self.panic.is_some() {
            return Decision::Reject;
        }
        let assignment = Assignment {
            assignment,
            literals: &self.literals,
        };
        let ask = AssertUnwindSafe(|| guide.decide(&assignment, &mut self.nogood));
        panic::catch_unwind(ask).unwrap_or_else(|payload| {
            self.panic = Some(payload);
            self.nogood.clear();
            Decision::Reject
        })
    }

    /// The clause is volatile, so it binds no later search.
    fn reject(&mut self, control: &mut PropagateControl) -> bool {
        self.clause.clear();
        for &atom in &self.nogood {
            self.clause.push(self.literals[atom].negate());
        }
        control
            .add_clause(&self.clause, ClauseType::Volatile)
            .is_ok()
    }
}

impl Propagator for Steering {
    fn init(&mut self, init: &mut PropagateInit) -> bool {
        init.set_check_mode(PropagatorCheckMode::Both);
        let literals = self.watched.iter().map(|atom| match atom {
            Some(atom) => init.solver_literal(solver_literal(*atom)),
            None => Ok(solver_literal(NEVER)),
        });
        let Ok(literals) = literals.collect() else {
            return false;
        };
        self.literals = literals;
        true
    }

    fn check(&mut self, control: &mut PropagateControl) -> bool {
        let Some(mut guide) = self.guide else {
            return true;
        };
        let Ok(assignment) = control.assignment() else {
            return false;
        };
        self.choice = None;
        // SAFETY: the guide is borrowed from `begin` to `end`, and the solver has one thread.
        let guide = unsafe { guide.as_mut() };
        match self.ask(guide, assignment) {
            Decision::Choose(atom) => self.choice = Some(self.literals[atom]),
            Decision::Continue => {}
            Decision::Reject => return self.reject(control),
        }
        true
    }
}

/// The crate's own callbacks are private to its control, so these stand in for them. They cast
/// clingo's pointers to the crate's types just as those do.
pub const CALLBACKS: sys::clingo_propagator_t = sys::clingo_propagator_t {
    init: Some(on_init),
    propagate: None,
    undo: None,
    check: Some(on_check),
    decide: Some(on_decide),
};

unsafe extern "C" fn on_init(init: *mut sys::clingo_propagate_init_t, data: *mut c_void) -> bool {
    // SAFETY: `data` is the control's `Steering`, and `init` is live during the call.
    unsafe { (*data.cast::<Steering>()).init(&mut *init.cast()) }
}

unsafe extern "C" fn on_check(
    control: *mut sys::clingo_propagate_control_t,
    data: *mut c_void,
) -> bool {
    // SAFETY: as in `on_init`.
    unsafe { (*data.cast::<Steering>()).check(&mut *control.cast()) }
}

unsafe extern "C" fn on_decide(
    _thread: sys::clingo_id_t,
    _assignment: *const sys::clingo_assignment_t,
    _fallback: Literal,
    data: *mut c_void,
    decision: *mut Literal,
) -> bool {
    // SAFETY: as in `on_init`.
    unsafe {
        let choice = (*data.cast::<Steering>()).choice.take();
        // Zero leaves the choice to the solver.
        *decision = choice.map_or(0, SolverLiteral::get_integer);
    }
    true
}
