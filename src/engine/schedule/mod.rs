//! Decides which slice is searched when, and where. It takes the state that an earlier search has
//! left, and brings it to its end. No decision here changes a result.
//!
//! | File | Answers |
//! |---|---|
//! | `agenda` | Which slices are due, and what is each given? |
//! | `placement` | Which job comes next, and at which site? |
//! | `job_time` | How long may it take before it hands back the rest? |
//! | `scheduler` | Who starts it, waits for it, and takes in its report? |
//! | `arrangement` | What may the caller choose about all this? |

mod agenda;
mod arrangement;
mod job_time;
mod placement;
mod scheduler;
mod sites;

pub(crate) use arrangement::{Arrangement, JobRecord, Listener, Workers};
pub(super) use scheduler::search;
