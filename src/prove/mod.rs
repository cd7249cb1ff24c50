//! From a transition system to an inductive invariant, or to an unsafe execution.
//!
//! From the top down:
//!
//! | Module | Does |
//! |---|---|
//! | `driver` | Takes a system and a `strategy`, and gives a `report` |
//! | `contest`, `race` | Run each `lineup` of the strategy side by side, in epochs of counted work |
//! | `attempt` | With one lineup and one seed, alternates the next two |
//! | `search` | Descends from the goals to a `graph` that is inductive at small sizes |
//! | `certify` | Has Z3 check each `claim` of that graph for all sizes |
//! | `rounds` | Decides a claim outside the decidable fragment, by instantiating it |
//! | `diagnosis` | With no proof, says which claims are open and why |
//! | `pool` | Picks lemmas for the search from a `team`, whose members are among the `sources` |
//! | `workspace` | Holds the `evidence` and the finite instances of `induction` |
//! | `guide`, `costs` | Take what a user's spec adds to the search |
//! | `vocabulary` | Adds views to the system, for lemmas to use |

mod alternations;
mod as_stated;
mod attempt;
mod certify;
mod claim;
mod contest;
mod costs;
mod diagnosis;
mod driver;
mod evidence;
mod graph;
mod guide;
mod induction;
mod lemmas;
mod lineup;
mod pool;
mod progress;
mod race;
mod remedies;
mod report;
mod rounds;
pub mod sample;
mod search;
mod setback;
mod source;
mod sources;
mod spec;
mod strategy;
mod team;
#[cfg(test)]
mod tests;
mod tuning;
mod vocabulary;
mod workspace;

pub use driver::{Options, prove};
pub use progress::{Event, Obstacle, Tried};
pub use report::{Findings, Goal, Lemma, Obligation, Open, Standing, Verdict};
pub use strategy::Strategy;
