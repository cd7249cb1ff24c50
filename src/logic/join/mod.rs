//! Evaluates formulas in one large structure by joins, where a walk over all values would never
//! end. The answers are exactly those of `evaluate`.
//!
//! A [`Database`] holds the structure as columns and sorted tuples. For a [`Query`], `plan` turns a
//! formula into nested searches for one variable each, and `search` runs those over an `index`.

mod database;
mod index;
mod plan;
mod query;
mod search;
mod sorted;
#[cfg(test)]
mod tests;
mod tuning;

pub use database::Database;
pub use query::Query;
