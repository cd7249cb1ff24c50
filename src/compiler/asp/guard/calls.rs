//! Writes a term that is only evaluated, not matched, with calls of the checked `@` functions.
//!
//! | Call | Gives | Fails if |
//! |---|---|---|
//! | `@calculate("+", A, B)` | `A + B`, and so for `-`, `*`, `/`, `\` and `**` | it would wrap |
//! | `@solve(V, Z, U)` | Where a line through `(0, Z)` and `(1, U)` is at `V` | it would wrap |
//! | `@except(A, E)` | `A` | `A` is `E` |
//! | `@weigh(SUM, W, ...)` | `W` | the weights of `SUM` together would wrap |
//! | `@small(T)` | `T` | `T` has too many parts |

use crate::compiler::asp::read::{Node, Rule};
use crate::diagnostic::wording::range_of;
use itertools::Itertools;

/// The least integer, which has no negation. It cannot be written with a `-`.
const LEAST: &str = "~2147483647";
/// The greatest integer. No interval may end there, since clingo counts one past the end.
const GREATEST: &str = "2147483647";

/// The term with its arithmetic checked.
pub fn checked(term: &Node) -> String {
    checked_with(term, None)
}

/// The same, with `value` in place of its variable.
pub fn checked_at(term: &Node, value: &str) -> String {
    checked_with(term, Some(value))
}

fn checked_with(term: &Node, value: Option<&str>) -> String {
    let of = |part: &Node| checked_with(part, value);
    match (term.kind, &term.parts[..]) {
        (Rule::variable, _) => value.unwrap_or(term.text).into(),
        (Rule::sum | Rule::product, [first, rest @ ..]) => {
            let mut result = of(first);
            for (operator, operand) in rest.iter().tuples() {
                result = calculate(operator.text, &result, &of(operand));
            }
            result
        }
        (Rule::power, [bases @ .., last]) => {
            let mut result = of(last);
            for base in bases.iter().rev() {
                result = calculate("**", &of(base), &result);
            }
            result
        }
        (Rule::signed, [_, last]) if last.kind == Rule::number => term.text.into(),
        (Rule::signed, [signs @ .., last]) => with_signs(signs, of(last)),
        (Rule::absolute, _) => with_parts(term, |part| match part.kind {
            Rule::pool => of(part),
            _ => except(&of(part), LEAST),
        }),
        (Rule::term, [first, ends @ ..]) => {
            let mut interval = of(first);
            if can_be_number(first) {
                interval = small(&interval);
            }
            for end in ends {
                interval = format!("{interval}..{}", except(&of(end), GREATEST));
            }
            interval
        }
        _ => with_parts(term, of),
    }
}

fn with_signs(signs: &[Node], mut operand: String) -> String {
    for sign in signs.iter().rev() {
        operand = match sign.kind {
            Rule::minus => format!("-{}", except(&operand, LEAST)),
            _ => format!("~{operand}"),
        };
    }
    operand
}

/// The interval between two numbers. One beyond 32 bits is cut off at the edge.
pub fn interval(from: i128, to: i128) -> String {
    let written = |number: i128| {
        if number <= i32::MIN.into() {
            LEAST.to_string()
        } else {
            number.min(i32::MAX.into()).to_string()
        }
    };
    let from = small(&written(from));
    let to = except(&written(to), GREATEST);
    format!("{from}..{to}")
}

/// Whether clingo may know the term, or one of its alternatives, for a number before it grounds.
pub fn can_be_number(term: &Node) -> bool {
    match term.kind {
        Rule::variable | Rule::constant => false,
        // A bare name may be that of a `#const`.
        Rule::function => term.parts.len() == 1,
        Rule::brackets => term
            .alternatives()
            .any(|inside| matches!(inside, [only] if can_be_number(only))),
        _ => term.variables().is_empty(),
    }
}

/// The node's text with each part replaced.
pub fn with_parts(node: &Node, mut replacement: impl FnMut(&Node) -> String) -> String {
    let mut text = String::new();
    let mut copied = 0;
    for part in &node.parts {
        let range = range_of(node.text, part.text);
        text += &node.text[copied..range.start];
        text += &replacement(part);
        copied = range.end;
    }
    text + &node.text[copied..]
}

pub fn small(term: &str) -> String {
    format!("@small({term})")
}

fn calculate(operator: &str, left: &str, right: &str) -> String {
    format!("@calculate({operator:?}, {left}, {right})")
}

fn except(term: &str, edge: &str) -> String {
    format!("@except({term}, {edge})")
}
