//! A clingo control: a program that is grounded in steps, and solved between them.
//!
//! This calls clingo's C interface, because the `clingo` crate's control (in 0.8) cannot serve. It
//! takes a logger only through `control_with_context`, which also installs an observer that makes a
//! slice of clingo's null pointer for each fact. That is undefined behaviour, and aborts any build
//! with debug assertions. Nor can the crate wrap a control that it has not made.

use super::error::{Error, check};
use super::grounder::{self, Grounder};
use super::propagator::{self, Assignment, Decision, Guide, Steering};
use super::symbols::{self, Literal};
use crate::diagnostic::stop::Stop;
use clingo::{SolveMode, SolveResult, Symbol, TruthValue};
use clingo_sys as sys;
use itertools::Itertools;
use std::ffi::CString;
use std::ptr;

/// clingo's own default. It says no more after these.
const MAX_MESSAGES: u32 = 20;

pub struct Control {
    raw: *mut sys::clingo_control_t,
    /// These two are owned. clingo points to them, so they stay where they are.
    grounder: *mut Grounder,
    steering: *mut Steering,
    is_steering_registered: bool,
}

// SAFETY: clingo ties a control to no thread, and all access goes through `&mut self`.
unsafe impl Send for Control {}

/// Grounding.
impl Control {
    /// Grounding fails once it has produced `rule_limit` rules in all, or when `stop` is due.
    pub fn new(arguments: &[String], rule_limit: usize, stop: &Stop) -> Result<Control, Error> {
        let arguments = arguments.iter().map(|own| CString::new(own.as_str()));
        let arguments: Vec<CString> = arguments.try_collect()?;
        let pointers = arguments.iter().map(|own| own.as_ptr()).collect_vec();
        let mut control = Control {
            raw: ptr::null_mut(),
            grounder: Box::into_raw(Box::new(Grounder::new(rule_limit, stop))),
            steering: Box::into_raw(Box::default()),
            is_steering_registered: false,
        };
        let data = control.grounder.cast();
        let _symbols = symbols::lock(stop)?;
        // SAFETY: `data` outlives the control, clingo copies the observer, and all zeros are an
        // observer with no callback.
        unsafe {
            check(sys::clingo_control_new(
                pointers.as_ptr(),
                pointers.len(),
                Some(grounder::on_message),
                data,
                MAX_MESSAGES,
                &mut control.raw,
            ))?;
            let observer = sys::clingo_ground_program_observer_t {
                rule: Some(grounder::on_rule),
                ..std::mem::zeroed()
            };
            let raw = control.raw;
            check(sys::clingo_control_register_observer(
                raw, &observer, false, data,
            ))?;
            check(sys::clingo_control_set_enable_cleanup(raw, false))?;
        }
        Ok(control)
    }

    fn grounder(&mut self) -> &mut Grounder {
        // SAFETY: the callbacks run only inside calls that borrow `self` mutably.
        unsafe { &mut *self.grounder }
    }

    /// Counts the rules anew.
    pub fn set_rule_limit(&mut self, rule_limit: usize) {
        self.grounder().rules_left = rule_limit;
    }

    /// How many more rules it may ground.
    pub fn rules_left(&mut self) -> usize {
        self.grounder().rules_left
    }

    pub fn set_stop(&mut self, stop: &Stop) {
        self.grounder().stop = stop.clone();
    }

    /// The warnings and errors that clingo has reported since the last call.
    pub fn take_messages(&mut self) -> Vec<String> {
        std::mem::take(&mut self.grounder().messages)
    }

    /// Parses the text of a program.
    pub fn add(&mut self, text: &str) -> Result<(), Error> {
        let text = CString::new(text)?;
        let _symbols = symbols::lock(&self.grounder().stop)?;
        // SAFETY: the control is live, and the strings outlive the call.
        check(unsafe {
            sys::clingo_control_add(self.raw, c"base".as_ptr(), ptr::null(), 0, text.as_ptr())
        })
    }

    /// Grounds parts together, each given by its name and its numeric arguments.
    pub fn ground(&mut self, parts: &[(&str, Vec<usize>)]) -> Result<(), Error> {
        let mut owned = vec![];
        for (name, arguments) in parts {
            let arguments = symbols::numbers(arguments).map(sys::clingo_symbol_t::from);
            owned.push((CString::new(*name)?, arguments.collect_vec()));
        }
        let parts = owned.iter().map(|(name, arguments)| sys::clingo_part_t {
            name: name.as_ptr(),
            params: arguments.as_ptr(),
            size: arguments.len(),
        });
        let parts = parts.collect_vec();
        let _symbols = symbols::lock(&self.grounder().stop)?;
        // SAFETY: the control is live, and `owned` outlives the call.
        let succeeded = unsafe {
            sys::clingo_control_ground(
                self.raw,
                parts.as_ptr(),
                parts.len(),
                Some(grounder::on_call),
                self.grounder.cast(),
            )
        };
        self.outcome(succeeded)
    }

    /// Like `check`, for a call that a callback may have ended.
    fn outcome(&mut self, succeeded: bool) -> Result<(), Error> {
        match self.grounder().ended_by.take() {
            Some(cause) => Err(cause),
            None => check(succeeded),
        }
    }

    /// The literals of ground atoms with numeric arguments; `None` for one that grounding ruled out.
    pub fn atoms(&mut self, atoms: &[(&str, Vec<usize>)]) -> Result<Vec<Option<Literal>>, Error> {
        let _symbols = symbols::lock(&self.grounder().stop)?;
        let mut literals = Vec::with_capacity(atoms.len());
        for (name, arguments) in atoms {
            let arguments = symbols::numbers(arguments).collect_vec();
            literals.push(self.find(Symbol::create_function(name, &arguments, true)?)?);
        }
        Ok(literals)
    }

    /// The crate could find an atom only by going through all of its predicate.
    fn find(&mut self, atom: Symbol) -> Result<Option<Literal>, Error> {
        let mut table = ptr::null();
        let mut place = 0;
        let mut exists = false;
        let mut literal = 0;
        // SAFETY: the control is live, and every pointer is to a local that outlives its call.
        unsafe {
            check(sys::clingo_control_symbolic_atoms(self.raw, &mut table))?;
            check(sys::clingo_symbolic_atoms_find(
                table,
                atom.into(),
                &mut place,
            ))?;
            check(sys::clingo_symbolic_atoms_is_valid(
                table,
                place,
                &mut exists,
            ))?;
            if exists {
                check(sys::clingo_symbolic_atoms_literal(
                    table,
                    place,
                    &mut literal,
                ))?;
            }
        }
        Ok(if literal == 0 { None } else { Some(literal) })
    }
}

/// Solving.
impl Control {
    pub fn assign_external(&mut self, atom: Literal, value: bool) -> Result<(), Error> {
        let value = if value {
            TruthValue::True
        } else {
            TruthValue::False
        };
        // SAFETY: the control is live.
        check(unsafe { sys::clingo_control_assign_external(self.raw, atom, value as i32) })
    }

    /// Searches with every decision left to `guide`, which sees the values of the `watched` atoms.
    /// It is for the guide to notice a stop.
    pub fn search(
        &mut self,
        watched: &[Option<Literal>],
        assumptions: &[Literal],
        guide: &mut dyn Guide,
    ) -> Result<(), Error> {
        self.solve_guided(watched, assumptions, guide)?;
        Ok(())
    }

    /// Whether the program has an answer set in which the `assumptions` hold.
    pub fn is_satisfiable(&mut self, assumptions: &[Literal]) -> Result<bool, Error> {
        let stop = self.grounder().stop.clone();
        let result = self.solve_guided(&[], assumptions, &mut UntilStopped(&stop))?;
        if result.contains(SolveResult::SATISFIABLE) {
            return Ok(true);
        }
        // A search that was ended looks like one that found nothing.
        if stop.is_due() {
            return Err(Error::Stopped);
        }
        Ok(false)
    }

    fn solve_guided(
        &mut self,
        watched: &[Option<Literal>],
        assumptions: &[Literal],
        guide: &mut dyn Guide,
    ) -> Result<SolveResult, Error> {
        self.register_steering()?;
        // SAFETY: no callback is running, and the guide is taken out again before its borrow ends.
        unsafe { (*self.steering).begin(watched, guide) };
        let result = self.solve(assumptions);
        // SAFETY: no callback is running.
        unsafe { (*self.steering).end() };
        result
    }

    fn register_steering(&mut self) -> Result<(), Error> {
        if self.is_steering_registered {
            return Ok(());
        }
        self.is_steering_registered = true;
        let data = self.steering.cast();
        // SAFETY: `data` outlives the control, and clingo copies the table of callbacks.
        check(unsafe {
            sys::clingo_control_register_propagator(self.raw, &propagator::CALLBACKS, data, false)
        })
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<SolveResult, Error> {
        let mut handle = ptr::null_mut();
        let mut result = 0;
        // SAFETY: the control is live, and the handle is closed on every path once it is open.
        unsafe {
            let is_open = sys::clingo_control_solve(
                self.raw,
                SolveMode::empty().bits(),
                assumptions.as_ptr(),
                assumptions.len(),
                None,
                ptr::null_mut(),
                &mut handle,
            );
            // The last rules of a step are made only now, so the observer can end this call too.
            self.outcome(is_open)?;
            let solved = check(sys::clingo_solve_handle_get(handle, &mut result));
            let closed = check(sys::clingo_solve_handle_close(handle));
            solved.and(closed)?;
        }
        Ok(SolveResult::from_bits_truncate(result))
    }
}

/// Leaves every choice to the solver, and ends the search once the stop is due.
struct UntilStopped<'a>(&'a Stop);

impl Guide for UntilStopped<'_> {
    fn decide(&mut self, _: &Assignment, _: &mut Vec<usize>) -> Decision {
        if self.0.is_due() {
            Decision::Reject
        } else {
            Decision::Continue
        }
    }
}

impl Drop for Control {
    fn drop(&mut self) {
        // SAFETY: all three are owned. The control goes first, because it points to the others.
        unsafe {
            if !self.raw.is_null() {
                sys::clingo_control_free(self.raw);
            }
            drop(Box::from_raw(self.grounder));
            drop(Box::from_raw(self.steering));
        }
    }
}
