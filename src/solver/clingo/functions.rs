//! The `@` functions through which a guarded program computes. They give what clingo's own
//! arithmetic does, but fail where that would wrap, trap or overflow its stack.
//!
//! | Call | Gives |
//! |---|---|
//! | `@calculate(Sign, A, B)` | The result of one operation |
//! | `@solve(Value, AtZero, AtOne)` | Where a linear term with those two values has this one |
//! | `@except(Value, Edge)` | The value, which must not be that edge of the integers |
//! | `@weigh(Sum, Weight, ...)` | The weight of a tuple, which must not make the `#sum` overflow |
//! | `@small(Term)` | The term, which must not have too many parts |

use crate::diagnostic::limits::ASP_TERM;
use clingo::{Symbol, SymbolType};
use rustc_hash::{FxHashMap, FxHashSet};

/// The value of a call, or `None` where clingo's own operation is undefined, or why it fails.
pub type Outcome = Result<Option<Symbol>, String>;

const OUT_OF_RANGE: &str = "a number computed here is out of range for 32-bit integers";

/// What the calls of one control remember.
#[derive(Default)]
pub struct Functions {
    sums: FxHashMap<Symbol, Sum>,
}

/// A ground `#sum`.
#[derive(Default)]
struct Sum {
    tuples: FxHashSet<Vec<Symbol>>,
    /// Of their weights, without signs.
    total: i64,
}

impl Functions {
    pub fn call(&mut self, name: &[u8], arguments: &[Symbol]) -> Outcome {
        match (name, arguments) {
            (b"calculate", &[sign, left, right]) => fit(calculate(sign, left, right)),
            (b"solve", &[value, at_zero, at_one]) => fit(solve(value, at_zero, at_one)),
            (b"except", &[value, edge]) if value == edge => Err(OUT_OF_RANGE.into()),
            (b"weigh", &[sum, weight, ..]) => self.weigh(sum, weight, &arguments[1..]),
            (b"small", &[term]) if !is_small(term) => {
                Err(format!("a term built here has more than {ASP_TERM} parts"))
            }
            _ => Ok(arguments.first().copied()),
        }
    }

    fn weigh(&mut self, sum: Symbol, weight: Symbol, tuple: &[Symbol]) -> Outcome {
        let sum = self.sums.entry(sum).or_default();
        if sum.tuples.insert(tuple.to_vec()) {
            sum.total += number(weight).unwrap_or(0).abs();
        }
        if sum.total > i32::MAX.into() {
            return Err("this sum's weights are too large for 32-bit integers".into());
        }
        Ok(Some(weight))
    }
}

fn calculate(sign: Symbol, left: Symbol, right: Symbol) -> Option<i64> {
    let left = number(left)?;
    let right = number(right)?;
    match sign.string().ok()? {
        "+" => Some(left + right),
        "-" => Some(left - right),
        "*" => Some(left * right),
        "**" if right >= 0 => Some(left.saturating_pow(right as u32)),
        "**" if left == 0 => None,
        "**" => Some(0),
        // A remainder traps where its quotient is out of range, so that is returned in its place.
        "\\" if left.checked_div(right)? <= i32::MAX.into() => Some(left % right),
        _ => left.checked_div(right),
    }
}

fn solve(value: Symbol, at_zero: Symbol, at_one: Symbol) -> Option<i64> {
    let rise = number(value)? - number(at_zero)?;
    let slope = number(at_one)? - number(at_zero)?;
    if rise.checked_rem(slope)? != 0 {
        return None;
    }
    Some(rise / slope)
}

fn fit(value: Option<i64>) -> Outcome {
    let Some(value) = value else {
        return Ok(None);
    };
    match i32::try_from(value) {
        Ok(value) => Ok(Some(Symbol::create_number(value))),
        Err(_) => Err(OUT_OF_RANGE.into()),
    }
}

fn number(symbol: Symbol) -> Option<i64> {
    // Asking another symbol for its number would throw an exception within clingo, which is slow.
    match symbol.symbol_type() {
        Ok(SymbolType::Number) => symbol.number().ok().map(i64::from),
        _ => None,
    }
}

fn is_small(term: Symbol) -> bool {
    let mut parts = vec![term];
    let mut visited = 0;
    while visited < parts.len() && parts.len() <= ASP_TERM {
        let part = parts[visited];
        if let Ok(SymbolType::Function) = part.symbol_type() {
            parts.extend(part.arguments().unwrap_or_default());
        }
        visited += 1;
    }
    parts.len() <= ASP_TERM
}
