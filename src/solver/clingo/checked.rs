//! The `@` functions through which raw ASP computes. They fail where clingo would wrap, or overflow its stack.

use super::{Shared, sys};
use crate::diagnostic::limits::ASP_TERM;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ffi::{CStr, c_char, c_void};
use std::{ptr, slice};

type Symbol = sys::clingo_symbol_t;

/// For each ground `#sum`, its tuples so far and the sum of their weights without signs.
pub(super) type Sums = FxHashMap<Symbol, (FxHashSet<Vec<Symbol>>, i64)>;

pub(super) unsafe extern "C" fn call(
    place: *const sys::clingo_location_t,
    name: *const c_char,
    arguments: *const Symbol,
    count: usize,
    data: *mut c_void,
    give: sys::clingo_symbol_callback_t,
    receiver: *mut c_void,
) -> bool {
    // SAFETY: `data` is the control's `Shared`, and clingo's pointers are live during the call, which has arguments.
    unsafe {
        let (shared, place) = (&mut *data.cast::<Shared>(), &*place);
        let name = CStr::from_ptr(name).to_bytes();
        let mut tell = |severity: &str, text: &str| {
            let (line, column, last) = (place.begin_line, place.begin_column, place.end_line);
            shared.messages.push(format!(
                "<block>:{line}:{column}-{last}:{}: {severity}: {text}",
                place.end_column
            ));
        };
        match evaluate(
            name,
            slice::from_raw_parts(arguments, count),
            &mut shared.sums,
        ) {
            Ok(Some(value)) => return give.is_some_and(|give| give(&value, 1, receiver)),
            Ok(None)
                if name == b"calculate"
                    && shared
                        .undefined
                        .insert((place.begin_line, place.begin_column)) =>
            {
                tell("info", "operation undefined")
            }
            Ok(None) => {}
            Err(cause) => {
                tell("error", &cause);
                return super::end_grounding();
            }
        }
        true
    }
}

fn evaluate(name: &[u8], arguments: &[Symbol], sums: &mut Sums) -> Result<Option<Symbol>, String> {
    let fit = |value: i64| {
        i32::try_from(value)
            .map(super::number)
            .map_err(|_| "a number computed here is out of range for 32-bit integers")
    };
    let value = match (name, arguments) {
        (b"calculate", &[sign, left, right]) => {
            number(left)
                .zip(number(right))
                .and_then(|(left, right)| match text(sign) {
                    b"+" => Some(left + right),
                    b"-" => Some(left - right),
                    b"*" => Some(left * right),
                    b"**" if right < 0 => (left != 0).then_some(0),
                    b"**" => Some(left.saturating_pow(right as u32)),
                    // A remainder needs its quotient.
                    b"\\" if left.checked_div(right)? <= i32::MAX.into() => Some(left % right),
                    _ => left.checked_div(right),
                })
        }
        // Where a linear term has this value, given its values at 0 and 1.
        (b"solve", &[value, zero, one]) => {
            number(value).zip(number(zero)).and_then(|(value, zero)| {
                let slope = number(one)? - zero;
                ((value - zero).checked_rem(slope)? == 0).then(|| (value - zero) / slope)
            })
        }
        (b"except", &[value, edge]) if value == edge => Some(i64::MAX),
        (b"weigh", &[sum, weight, ..]) => {
            let (tuples, total) = sums.entry(sum).or_default();
            *total += if tuples.insert(arguments[1..].to_vec()) {
                number(weight).unwrap_or(0).abs()
            } else {
                0
            };
            return fit(*total)
                .map(|_| Some(weight))
                .map_err(|_| "this sum's weights are too large for 32-bit integers".into());
        }
        (b"small", &[term]) if !is_small(term) => {
            return Err(format!("a term built here has more than {ASP_TERM} parts"));
        }
        _ => return Ok(arguments.first().copied()),
    };
    Ok(value.map(fit).transpose()?)
}

fn number(symbol: Symbol) -> Option<i64> {
    let mut value = 0;
    // SAFETY: the symbol is clingo's, and a number by the time that it is read.
    unsafe {
        let is_number = sys::clingo_symbol_type(symbol)
            == sys::clingo_symbol_type_e_clingo_symbol_type_number as i32;
        (is_number && sys::clingo_symbol_number(symbol, &mut value)).then_some(value.into())
    }
}

fn text(symbol: Symbol) -> &'static [u8] {
    let mut text = c"".as_ptr();
    // SAFETY: clingo never frees a symbol's string.
    unsafe {
        sys::clingo_symbol_string(symbol, &mut text);
        CStr::from_ptr(text).to_bytes()
    }
}

fn is_small(term: Symbol) -> bool {
    let mut parts = vec![term];
    for place in 0..ASP_TERM {
        let Some(&part) = parts.get(place) else { break };
        let (mut arguments, mut count) = (ptr::null(), 0);
        // SAFETY: clingo never frees a function's arguments.
        unsafe {
            if sys::clingo_symbol_type(part)
                == sys::clingo_symbol_type_e_clingo_symbol_type_function as i32
                && sys::clingo_symbol_arguments(part, &mut arguments, &mut count)
                && count > 0
            {
                parts.extend(slice::from_raw_parts(arguments, count));
            }
        }
    }
    parts.len() <= ASP_TERM
}
