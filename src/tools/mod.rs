//! What the commands other than `run` and `prove` do.

pub mod audit;
mod blame;
pub mod count;
mod enumerator;
pub mod explain;
pub mod filter;
pub mod idle;
pub mod import;
pub mod layout;
mod output;
pub mod rule_tests;
pub mod sample;
pub mod snapshot;
mod spelling;

pub use blame::{names as rule_names, source_of};
pub use spelling::Obstacle;
