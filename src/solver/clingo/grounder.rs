//! What clingo calls while it parses and grounds: the logger, an observer that counts the ground
//! rules, and the handler of `@` functions. The last two can end the grounding.

use super::error::{Error, fail_callback};
use super::functions::Functions;
use crate::diagnostic::stop::Stop;
use clingo::Symbol;
use clingo_sys as sys;
use rustc_hash::FxHashSet;
use std::ffi::{CStr, c_char, c_void};

/// The rules and calls between two looks at the clock.
const EVENTS_BETWEEN_POLLS: usize = 1024;

/// The state of the callbacks. Each gets a pointer to it as its `data`.
pub struct Grounder {
    pub messages: Vec<String>,
    pub rules_left: usize,
    pub stop: Stop,
    /// Why a callback has ended the grounding, unless a message says it.
    pub ended_by: Option<Error>,
    events: usize,
    functions: Functions,
    /// The lines and columns at which an undefined operation has been reported.
    undefined: FxHashSet<(usize, usize)>,
}

impl Grounder {
    pub fn new(rule_limit: usize, stop: &Stop) -> Grounder {
        Grounder {
            messages: vec![],
            rules_left: rule_limit,
            stop: stop.clone(),
            ended_by: None,
            events: 0,
            functions: Functions::default(),
            undefined: FxHashSet::default(),
        }
    }

    fn count_rule(&mut self) -> bool {
        self.rules_left = self.rules_left.saturating_sub(1);
        if self.rules_left == 0 {
            self.ended_by = Some(Error::TooLarge);
            return fail_callback();
        }
        self.goes_on()
    }

    fn goes_on(&mut self) -> bool {
        self.events += 1;
        if self.events.is_multiple_of(EVENTS_BETWEEN_POLLS) && self.stop.is_due() {
            self.ended_by = Some(Error::Stopped);
            return fail_callback();
        }
        true
    }

    /// Evaluates a call, and hands its value to `give` if it has one. Returns whether to go on.
    fn call(
        &mut self,
        place: &sys::clingo_location_t,
        name: &[u8],
        arguments: &[Symbol],
        give: impl FnOnce(Symbol) -> bool,
    ) -> bool {
        match self.functions.call(name, arguments) {
            Ok(Some(value)) => give(value) && self.goes_on(),
            Ok(None) => {
                // As clingo says it of its own arithmetic. The instance of the rule is discarded.
                let start = (place.begin_line, place.begin_column);
                if name == b"calculate" && self.undefined.insert(start) {
                    self.tell(place, "info: operation undefined");
                }
                self.goes_on()
            }
            Err(cause) => {
                self.tell(place, &format!("error: {cause}"));
                fail_callback()
            }
        }
    }

    /// Adds a message in the form of clingo's own.
    fn tell(&mut self, place: &sys::clingo_location_t, text: &str) {
        let start = format!("{}:{}", place.begin_line, place.begin_column);
        let end = format!("{}:{}", place.end_line, place.end_column);
        self.messages.push(format!("<block>:{start}-{end}: {text}"));
    }
}

pub unsafe extern "C" fn on_message(
    _code: sys::clingo_warning_t,
    message: *const c_char,
    data: *mut c_void,
) {
    // SAFETY: `data` is the control's `Grounder`, which nothing else uses during a call of clingo.
    let grounder = unsafe { &mut *data.cast::<Grounder>() };
    // SAFETY: clingo passes a string.
    let message = unsafe { CStr::from_ptr(message) };
    grounder.messages.push(message.to_string_lossy().into());
}

pub unsafe extern "C" fn on_rule(
    _is_choice: bool,
    _head: *const sys::clingo_atom_t,
    _head_size: usize,
    _body: *const sys::clingo_literal_t,
    _body_size: usize,
    data: *mut c_void,
) -> bool {
    // SAFETY: as in `on_message`.
    let grounder = unsafe { &mut *data.cast::<Grounder>() };
    grounder.count_rule()
}

pub unsafe extern "C" fn on_call(
    place: *const sys::clingo_location_t,
    name: *const c_char,
    arguments: *const sys::clingo_symbol_t,
    count: usize,
    data: *mut c_void,
    give: sys::clingo_symbol_callback_t,
    receiver: *mut c_void,
) -> bool {
    // SAFETY: as in `on_message`, and clingo's pointers are live during the call. A `Symbol` is one
    // of clingo's, and an empty list of them is not made from clingo's pointer, which may be null.
    unsafe {
        let grounder = &mut *data.cast::<Grounder>();
        let name = CStr::from_ptr(name).to_bytes();
        let arguments = match count {
            0 => &[],
            _ => std::slice::from_raw_parts(arguments.cast::<Symbol>(), count),
        };
        let give = |value: Symbol| give.is_some_and(|give| give(&value.into(), 1, receiver));
        grounder.call(&*place, name, arguments, give)
    }
}
