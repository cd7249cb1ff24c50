//! Does the jobs of a search. A job takes a slice and the formulas known before it, and gives the
//! slice's true candidates that those do not entail. This is the paper's FOSyn.
//!
//! | File | Does |
//! |---|---|
//! | `run` | Hands a job to the searcher of its prefix |
//! | `searcher` | Brings the prefix's program and its knowledge up to date for the job |
//! | `slice` | Searches the slice, or pieces of it |
//! | `judge` | Puts each candidate to the refuters, the test of entailment and the examples |
//! | `lookahead` | Strikes out literals that lead to no candidate worth judging |
//! | `screen` | Tells the lookahead whether a matrix is worth that |
//! | `conclusion` | Drops the true candidates that follow from others of the slice |

mod conclusion;
mod context;
mod judge;
mod lookahead;
mod run;
mod screen;
mod searcher;
mod slice;

pub(super) use context::Context;
pub(crate) use run::Run;
