//! The arithmetic of both languages, on exact integers.

use crate::diagnostic::limits;
use crate::frontend::typed::tree::Arithmetic;
use num_bigint::{BigInt, Sign};

/// The result, or none where the operator has none. A power that is too large has none either.
pub fn calculate(operator: Arithmetic, left: &BigInt, right: &BigInt) -> Option<BigInt> {
    let divides = right.sign() != Sign::NoSign;
    match operator {
        Arithmetic::Add => Some(left + right),
        Arithmetic::Subtract => Some(left - right),
        Arithmetic::Multiply => Some(left * right),
        Arithmetic::Quotient => divides.then(|| left / right),
        Arithmetic::Remainder => divides.then(|| left % right),
        Arithmetic::Divide => divides.then(|| (left - floored_remainder(left, right)) / right),
        Arithmetic::Modulo => (right.sign() == Sign::Plus).then(|| floored_remainder(left, right)),
        Arithmetic::Power => {
            let exponent = u32::try_from(right).ok()?;
            let is_small = left.bits() * u64::from(exponent) <= 4 * limits::DIGITS as u64;
            let is_defined = exponent > 0 || left.sign() != Sign::NoSign;
            (is_small && is_defined).then(|| left.pow(exponent))
        }
    }
}

fn floored_remainder(left: &BigInt, right: &BigInt) -> BigInt {
    (left % right + right) % right
}
