//! What every other folder stands on: sources, diagnostics, limits and stopping.

pub mod diagnostic;
mod excerpt;
pub mod limits;
pub mod resolver;
pub mod stop;
pub mod wording;
