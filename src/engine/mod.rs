//! Runs the FORCE algorithm. It takes a checked spec and examples, and gives the strongest formulas
//! of the spec's space that hold in them. The result is the same for any number of threads and any
//! order of the examples.
//!
//! The space is cut into slices. In each, clingo proposes candidates and the examples judge them.
//! To follow a run, read in this order:
//!
//! | Module | Does |
//! |---|---|
//! | `driver` | Is the [`Engine`]: searches each template, and makes one result of what they find |
//! | `template_engine` | For one template: packs the examples, searches, and filters what was found |
//! | `side_by_side` | Lets the searches of several templates share the threads |
//! | `schedule` | Decides which slice is searched when, and on which thread or worker |
//! | `search` | Does one `job`: finds the true candidates of a slice that nothing known entails |
//! | `generator` | Runs the clingo program whose answer sets are the candidates |
//! | `model_check` | Tells whether a candidate holds in the examples |
//! | `entail` | Tells whether it follows from other formulas |
//!
//! `separation` and `emptiness` answer two other questions with the same parts. The numbers that
//! trade time against memory or effort are in `tuning`.

mod clock;
mod compiled;
mod driver;
mod emptiness;
pub mod entail;
mod example_store;
mod finding;
mod generator;
mod halt;
mod interrupt;
pub mod job;
pub mod model_check;
pub(crate) mod profile;
mod progress;
pub(crate) mod restate;
mod schedule;
mod search;
mod separation;
mod side_by_side;
mod synthesis;
mod template_engine;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use compiled::Compiled;
pub use driver::{Engine, Options};
pub(crate) use emptiness::check_space;
pub(crate) use generator::{Generator, Judge};
pub(crate) use halt::Halt;
pub(crate) use interrupt::on_own_thread;
pub use progress::Progress;
pub(crate) use progress::Tally;
pub(crate) use schedule::{Arrangement, JobRecord, Listener, Workers};
pub(crate) use search::Run;
pub use separation::Separation;
pub(crate) use synthesis::Evidence;
pub use synthesis::Synthesis;
