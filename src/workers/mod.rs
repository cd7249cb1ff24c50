//! Takes the engine's jobs out of the process: to a checkpoint, to worker processes, and to a Dask cluster.

pub mod checkpoint;
mod dask;
mod link;
mod problem;
mod processes;
pub mod worker;

pub use dask::Dask;
pub use problem::{Problem, Sources, switch_rules};
pub use processes::Processes;
