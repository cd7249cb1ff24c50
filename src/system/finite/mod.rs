//! A protocol at fixed sort sizes, as Boolean circuits that are both simulated and solved.

pub mod evaluate;
mod instance;
mod orders;
mod simulate;
mod sizes;
mod trace;

pub use crate::solver::circuit::Bit;
pub use crate::solver::sat::{Answer, Sat};
pub use evaluate::{Frame, Lanes, cell_count};
pub use instance::{Instance, State, numbered_values};
pub use orders::{Order, find_orders};
pub use simulate::Simulator;
pub use sizes::{LARGEST_MINIMUM, fit, smallest};
pub use trace::{Move, Trace, search_bounded};

/// The source of every random choice. Its stream is the same on all platforms.
pub type Random = rand_chacha::ChaCha8Rng;
