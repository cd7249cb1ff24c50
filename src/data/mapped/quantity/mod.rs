//! Numbers, dates and times, in the spellings of programs and spreadsheets.
//!
//! They are read exactly, and a column at a time, because one cell often leaves open whether its
//! point is a decimal point or which of its numbers is the month.

mod column;
mod date;
mod notation;
mod number;
mod reading;
mod units;

pub(crate) use column::{Misfit, Quantities, read_column};
pub(crate) use notation::Notation;
pub(crate) use number::decimal;
pub(crate) use reading::{Measure, Quantity, is_quantity, measure_of};
pub(crate) use units::{stated_unit, unit_in_title};
