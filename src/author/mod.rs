//! Helps the author of a spec or a rule: audits, explanations, lists of candidates, tests and
//! snapshots. It is handed checked specs and examples, and reads no file.

pub mod audit;
mod blame;
pub mod count;
mod enumerator;
pub mod explain;
pub mod idle;
pub mod snapshot;

pub mod testing;

pub use crate::compiler::spelling::Obstacle;
pub use blame::{names as rule_names, source_of};
