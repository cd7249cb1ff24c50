//! Lets safe code steer clingo's search and reject parts of it.

use super::{Literal, sys};
use std::any::Any;
use std::ffi::c_void;
use std::panic::{self, AssertUnwindSafe};
use std::ptr::NonNull;

pub(super) const TRUE: i32 = sys::clingo_truth_value_e_clingo_truth_value_true as i32;
pub(super) const FALSE: i32 = sys::clingo_truth_value_e_clingo_truth_value_false as i32;

/// The solver's literal that is always false.
const NEVER: Literal = -1;

/// Consulted whenever the solver has propagated all that it can, even before it has assigned the externals.
pub trait Guide {
    /// For `Step::Reject`, it fills `nogood` with watched atoms that are true now.
    fn step(&mut self, assignment: &Assignment, nogood: &mut Vec<usize>) -> Step;
}

pub enum Step {
    /// Try this watched atom next, as true.
    Choose(usize),
    /// Leave the next choice to the solver.
    Continue,
    /// No answer set of this search may have all the atoms of the nogood. An empty one ends it.
    Reject,
}

/// The truth values of the watched atoms, by their place in that list.
pub struct Assignment<'a> {
    raw: *const sys::clingo_assignment_t,
    literals: &'a [Literal],
}

impl Assignment<'_> {
    pub fn value(&self, atom: usize) -> Option<bool> {
        let mut value = 0;
        // SAFETY: the assignment is live during the callback, and the literal is the solver's own.
        unsafe { sys::clingo_assignment_truth_value(self.raw, self.literals[atom], &mut value) };
        (value == TRUE || value == FALSE).then_some(value == TRUE)
    }

    /// Whether every atom has a value, so that this is an answer set.
    pub fn is_total(&self) -> bool {
        // SAFETY: the assignment is live during the callback.
        unsafe { sys::clingo_assignment_is_total(self.raw) }
    }
}

#[derive(Default)]
pub(super) struct Search {
    guide: Option<NonNull<dyn Guide>>,
    watched: Vec<Option<Literal>>,
    /// The solver's literal for each watched atom.
    literals: Vec<Literal>,
    nogood: Vec<usize>,
    clause: Vec<Literal>,
    choice: Literal,
    /// A panic must not unwind through C++, so it waits here until the search has ended.
    panic: Option<Box<dyn Any + Send>>,
}

impl Search {
    /// # Safety
    /// `end` must be called before the borrow of `guide` ends.
    pub unsafe fn begin(&mut self, watched: &[Option<Literal>], guide: &mut dyn Guide) {
        // SAFETY: only the lifetime changes, and the caller vouches for it.
        self.guide = Some(unsafe {
            std::mem::transmute::<NonNull<dyn Guide + '_>, NonNull<dyn Guide>>(NonNull::from(guide))
        });
        self.watched = watched.to_vec();
    }

    pub fn end(&mut self) {
        (self.guide, self.choice) = (None, 0);
        if let Some(payload) = self.panic.take() {
            panic::resume_unwind(payload);
        }
    }
}

pub(super) const CALLBACKS: sys::clingo_propagator_t = sys::clingo_propagator_t {
    init: Some(init),
    propagate: None,
    undo: None,
    check: Some(check),
    decide: Some(decide),
};

unsafe extern "C" fn init(init: *mut sys::clingo_propagate_init_t, data: *mut c_void) -> bool {
    // SAFETY: `data` is the control's `Search`, and the solver has one thread.
    unsafe {
        let search = &mut *data.cast::<Search>();
        let mode = sys::clingo_propagator_check_mode_e_clingo_propagator_check_mode_both;
        sys::clingo_propagate_init_set_check_mode(init, mode as i32);
        search.literals = vec![NEVER; search.watched.len()];
        search
            .watched
            .iter()
            .zip(&mut search.literals)
            .all(|(atom, literal)| {
                atom.is_none_or(|atom| {
                    sys::clingo_propagate_init_solver_literal(init, atom, literal)
                })
            })
    }
}

unsafe extern "C" fn check(
    control: *mut sys::clingo_propagate_control_t,
    data: *mut c_void,
) -> bool {
    // SAFETY: as in `init`; the guide is live between `begin` and `end`.
    unsafe {
        let search = &mut *data.cast::<Search>();
        let Some(mut guide) = search.guide else {
            return true;
        };
        let assignment = Assignment {
            raw: sys::clingo_propagate_control_assignment(control),
            literals: &search.literals,
        };
        search.choice = 0;
        search.nogood.clear();
        let step = match search.panic {
            Some(_) => Ok(Step::Reject),
            None => panic::catch_unwind(AssertUnwindSafe(|| {
                guide.as_mut().step(&assignment, &mut search.nogood)
            })),
        };
        match step {
            Ok(Step::Choose(atom)) => search.choice = search.literals[atom],
            Ok(Step::Continue) => {}
            Ok(Step::Reject) | Err(_) => {
                if let Err(payload) = step {
                    search.panic = Some(payload);
                    search.nogood.clear();
                }
                search.clause.clear();
                search
                    .clause
                    .extend(search.nogood.iter().map(|&atom| -search.literals[atom]));
                let (kind, mut consistent) = (
                    sys::clingo_clause_type_e_clingo_clause_type_volatile as i32,
                    false,
                );
                let (clause, length) = (search.clause.as_ptr(), search.clause.len());
                return sys::clingo_propagate_control_add_clause(
                    control,
                    clause,
                    length,
                    kind,
                    &mut consistent,
                );
            }
        }
        true
    }
}

unsafe extern "C" fn decide(
    _thread: sys::clingo_id_t,
    _assignment: *const sys::clingo_assignment_t,
    _fallback: Literal,
    data: *mut c_void,
    decision: *mut Literal,
) -> bool {
    // SAFETY: as in `init`; 0 stands for the solver's own choice.
    unsafe { *decision = std::mem::take(&mut (*data.cast::<Search>()).choice) };
    true
}
