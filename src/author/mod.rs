//! Tools for those who write specs and rules: they question the program that a run only searches.

pub mod audit;
mod blame;
pub mod census;
pub mod explain;
pub mod layout;
pub mod rule_tests;
mod sieve;
mod spelling;

pub use blame::source_of;
pub use spelling::Obstacle;
