//! A system at fixed sort sizes, as Boolean circuits that are both simulated and solved.
//!
//! What is found here holds for those sizes alone. It guides a proof, and never is one.

mod chooser;
pub mod cost;
mod grounding;
mod instance;
mod mover;
mod rows;
mod simulator;
mod solver;
mod state;
mod supply;
mod trace;
mod unrolling;

pub use instance::Instance;
pub use simulator::{Breach, Run, Simulator, Visit};
pub use solver::Solver;
pub use state::{State, States};
pub use trace::{Move, Trace};
pub use unrolling::{Unrolling, shortest_unsafe};
