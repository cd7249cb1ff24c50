//! A system at fixed sort sizes, as Boolean circuits that are both simulated and solved.

mod instance;
mod orders;
mod simulate;
mod trace;
mod unrolling;

pub use instance::{Instance, State, numbered_values};
pub use orders::{Order, find_orders};
pub use simulate::{Run, Simulator};
pub use trace::{Move, Trace};
pub use unrolling::{Unrolling, search_bounded};
