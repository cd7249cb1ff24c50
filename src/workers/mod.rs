//! Takes the engine's jobs out of the process: to a checkpoint, to worker processes, and to a Dask
//! cluster. The result has the same bytes wherever they are done.
//!
//! A `problem` is what a run is about. It and the jobs go over a `link`, in the lines of
//! `protocol`, to a `worker`. `processes` starts workers here, and `dask` reaches them on a cluster.

pub mod checkpoint;
mod dask;
mod link;
mod problem;
mod processes;
mod protocol;
mod sources;
pub mod worker;

pub use dask::Dask;
pub use problem::Problem;
pub use processes::Processes;
pub use sources::Sources;
