//! The binding to clingo, and the only `unsafe` code of the crate.
//!
//! It uses the C API directly: the safe wrapper's logger dangles, and its callbacks abort on a panic.
#![allow(unsafe_code)]

mod checked;
mod propagator;

use clingo_sys as sys;
pub use propagator::{Assignment, Guide, Step};
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A signed atom of the ground program.
pub type Literal = i32;

#[derive(Debug)]
pub enum Error {
    /// Grounding produced more rules than its limit.
    TooLarge,
    /// Grounding was asked to stop.
    Stopped,
    /// clingo refused the program; `Control::take_messages` may say more.
    Refused(String),
}

/// clingo's table of symbols is global and not safe to grow from two threads, so whatever can
/// create a symbol holds this lock. Solving creates none.
fn symbols() -> MutexGuard<'static, ()> {
    static SYMBOLS: Mutex<()> = Mutex::new(());
    SYMBOLS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process without running clingo's static destructors, which a thread that was abandoned
/// in the grounder would trip over. The caller has flushed its output.
pub fn exit(status: u8) -> ! {
    unsafe extern "C" {
        safe fn _Exit(status: std::ffi::c_int) -> !;
    }
    _Exit(status.into())
}

fn check(succeeded: bool) -> Result<(), Error> {
    if succeeded {
        return Ok(());
    }
    // SAFETY: the message is null or a string that lives until this thread's next error.
    let message = unsafe {
        sys::clingo_error_message()
            .as_ref()
            .map(|message| CStr::from_ptr(message).to_string_lossy())
    };
    Err(Error::Refused(
        message.unwrap_or("unknown error".into()).into_owned(),
    ))
}

fn c_string(text: &str) -> Result<CString, Error> {
    CString::new(text).map_err(|_| Error::Refused("the text holds a NUL".into()))
}

/// What the callbacks write to. It stays at one address for as long as the control lives.
#[derive(Default)]
struct Shared {
    messages: Vec<String>,
    rules_left: usize,
    stop: crate::diagnostic::stop::Stop,
    aborted: Option<Error>,
    search: propagator::Search,
    sums: checked::Sums,
    /// The places at which an undefined operation has been reported.
    undefined: rustc_hash::FxHashSet<(usize, usize)>,
}

/// A program that is grounded in steps and solved between them.
pub struct Control {
    raw: *mut sys::clingo_control_t,
    shared: *mut Shared,
    guided: bool,
}

// SAFETY: clingo ties a control to no thread, and all access goes through `&mut self`.
unsafe impl Send for Control {}

impl Control {
    /// Grounding fails once it has produced `rule_limit` rules in all, or when `stop` is due.
    pub fn new(
        arguments: &[String],
        rule_limit: usize,
        stop: &crate::diagnostic::stop::Stop,
    ) -> Result<Control, Error> {
        let arguments = arguments
            .iter()
            .map(|argument| c_string(argument))
            .collect::<Result<Vec<_>, _>>()?;
        let pointers: Vec<_> = arguments.iter().map(|argument| argument.as_ptr()).collect();
        let shared = Shared {
            rules_left: rule_limit,
            stop: stop.clone(),
            ..Shared::default()
        };
        let mut control = Control {
            raw: ptr::null_mut(),
            shared: Box::into_raw(Box::new(shared)),
            guided: false,
        };
        let data = control.shared.cast();
        let _symbols = symbols();
        // SAFETY: `data` outlives the control, clingo copies the observer, and all-zero is a valid
        // observer whose callbacks are absent.
        unsafe {
            check(sys::clingo_control_new(
                pointers.as_ptr(),
                pointers.len(),
                Some(log),
                data,
                20,
                &mut control.raw,
            ))?;
            let observer = sys::clingo_ground_program_observer_t {
                rule: Some(count_rule),
                ..std::mem::zeroed()
            };
            check(sys::clingo_control_register_observer(
                control.raw,
                &observer,
                false,
                data,
            ))?;
            check(sys::clingo_control_set_enable_cleanup(control.raw, false))?;
        }
        Ok(control)
    }

    fn shared(&mut self) -> &mut Shared {
        // SAFETY: the callbacks run only inside calls that borrow `self` mutably.
        unsafe { &mut *self.shared }
    }

    /// Counts the rules anew.
    pub fn set_rule_limit(&mut self, rule_limit: usize) {
        self.shared().rules_left = rule_limit;
    }

    pub fn set_stop(&mut self, stop: &crate::diagnostic::stop::Stop) {
        self.shared().stop = stop.clone();
    }

    /// Parses a program text.
    pub fn add(&mut self, text: &str) -> Result<(), Error> {
        let text = c_string(text)?;
        let _symbols = symbols();
        // SAFETY: the control is live and the strings outlive the call.
        check(unsafe {
            sys::clingo_control_add(self.raw, c"base".as_ptr(), ptr::null(), 0, text.as_ptr())
        })
    }

    /// Grounds parts together, each given by its name and its numeric arguments.
    pub fn ground(&mut self, parts: &[(&str, Vec<usize>)]) -> Result<(), Error> {
        let owned = parts
            .iter()
            .map(|(name, arguments)| Ok((c_string(name)?, numbers(arguments))))
            .collect::<Result<Vec<_>, _>>()?;
        let part = |(name, arguments): &(CString, Vec<_>)| sys::clingo_part_t {
            name: name.as_ptr(),
            params: arguments.as_ptr(),
            size: arguments.len(),
        };
        let parts: Vec<_> = owned.iter().map(part).collect();
        let _symbols = symbols();
        let (call, data) = (Some(checked::call as _), self.shared.cast());
        // SAFETY: the control is live and `owned` outlives the call.
        let grounded = check(unsafe {
            sys::clingo_control_ground(self.raw, parts.as_ptr(), parts.len(), call, data)
        });
        self.shared().aborted.take().map_or(grounded, Err)
    }

    /// The warnings and errors that clingo has reported since the last call.
    pub fn take_messages(&mut self) -> Vec<String> {
        std::mem::take(&mut self.shared().messages)
    }

    /// The literals of ground atoms with numeric arguments; `None` for one that grounding ruled out.
    pub fn atoms(&mut self, atoms: &[(&str, Vec<usize>)]) -> Result<Vec<Option<Literal>>, Error> {
        let _symbols = symbols();
        let mut table = ptr::null();
        // SAFETY: the control is live, and every pointer is to a local that outlives its call.
        unsafe {
            check(sys::clingo_control_symbolic_atoms(self.raw, &mut table))?;
            let find = |(name, arguments): &(&str, Vec<usize>)| {
                let (name, arguments) = (c_string(name)?, numbers(arguments));
                let (mut symbol, mut place, mut exists, mut literal) = (0, 0, false, 0);
                check(sys::clingo_symbol_create_function(
                    name.as_ptr(),
                    arguments.as_ptr(),
                    arguments.len(),
                    true,
                    &mut symbol,
                ))?;
                check(sys::clingo_symbolic_atoms_find(table, symbol, &mut place))?;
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
                Ok((literal != 0).then_some(literal))
            };
            atoms.iter().map(find).collect()
        }
    }

    pub fn assign_external(&mut self, atom: Literal, value: bool) -> Result<(), Error> {
        let value = if value {
            propagator::TRUE
        } else {
            propagator::FALSE
        };
        // SAFETY: the control is live.
        check(unsafe { sys::clingo_control_assign_external(self.raw, atom, value) })
    }

    /// Searches with every decision left to `guide`, which sees the truth values of the `watched` atoms.
    pub fn search(
        &mut self,
        watched: &[Option<Literal>],
        assumptions: &[Literal],
        guide: &mut dyn Guide,
    ) -> Result<(), Error> {
        if !std::mem::replace(&mut self.guided, true) {
            // SAFETY: the state outlives the control, and clingo copies the table of callbacks.
            check(unsafe {
                let state = (&raw mut (*self.shared).search).cast();
                sys::clingo_control_register_propagator(
                    self.raw,
                    &propagator::CALLBACKS,
                    state,
                    false,
                )
            })?;
        }
        // SAFETY: the guide is taken out again below, before its borrow ends.
        unsafe { self.shared().search.begin(watched, guide) };
        let solved = self.is_satisfiable(assumptions);
        self.shared().search.end();
        solved.map(drop)
    }

    /// Whether the program has an answer set in which the `assumptions` hold.
    pub fn is_satisfiable(&mut self, assumptions: &[Literal]) -> Result<bool, Error> {
        let (mut handle, mut result) = (ptr::null_mut(), 0);
        // SAFETY: the control is live, and the handle is closed on every path once it is open.
        unsafe {
            let (literals, count) = (assumptions.as_ptr(), assumptions.len());
            check(sys::clingo_control_solve(
                self.raw,
                0,
                literals,
                count,
                None,
                ptr::null_mut(),
                &mut handle,
            ))?;
            let solved = check(sys::clingo_solve_handle_get(handle, &mut result));
            solved.and(check(sys::clingo_solve_handle_close(handle)))?;
        }
        Ok(result & sys::clingo_solve_result_e_clingo_solve_result_satisfiable != 0)
    }
}

impl Drop for Control {
    fn drop(&mut self) {
        // SAFETY: both pointers are owned, and the control goes first because it points to the other.
        unsafe {
            if !self.raw.is_null() {
                sys::clingo_control_free(self.raw);
            }
            drop(Box::from_raw(self.shared));
        }
    }
}

fn number(value: i32) -> sys::clingo_symbol_t {
    let mut symbol = 0;
    // SAFETY: a number is encoded in place and touches no table.
    unsafe { sys::clingo_symbol_create_number(value, &mut symbol) };
    symbol
}

fn numbers(values: &[usize]) -> Vec<sys::clingo_symbol_t> {
    values.iter().map(|&value| number(value as i32)).collect()
}

unsafe extern "C" fn log(_code: sys::clingo_warning_t, message: *const c_char, data: *mut c_void) {
    // SAFETY: `data` is the control's `Shared`, and clingo passes a string.
    unsafe {
        (*data.cast::<Shared>())
            .messages
            .push(CStr::from_ptr(message).to_string_lossy().into_owned())
    }
}

/// Failing here is the only way to end grounding early.
unsafe extern "C" fn count_rule(
    _choice: bool,
    _head: *const sys::clingo_atom_t,
    _head_size: usize,
    _body: *const sys::clingo_literal_t,
    _body_size: usize,
    data: *mut c_void,
) -> bool {
    // SAFETY: `data` is the control's `Shared`, which nothing else uses while clingo grounds.
    let shared = unsafe { &mut *data.cast::<Shared>() };
    shared.rules_left = shared.rules_left.saturating_sub(1);
    if shared.rules_left == 0 {
        shared.aborted = Some(Error::TooLarge);
    } else if shared.rules_left % 1024 == 0 && shared.stop.is_due() {
        shared.aborted = Some(Error::Stopped);
    }
    shared.aborted.is_none() || end_grounding()
}

/// What a callback returns to fail.
fn end_grounding() -> bool {
    // SAFETY: the message is a static string.
    unsafe {
        sys::clingo_set_error(
            sys::clingo_error_e_clingo_error_runtime as i32,
            c"grounding was ended".as_ptr(),
        )
    };
    false
}
