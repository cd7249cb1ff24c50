//! Fits templates to a rule of the user's, so that each of its lines is seen at work.
//!
//! It draws wide templates at random, with sizes around the rule's own numbers, and asks the solver
//! for candidates that the line drops there. Around the most suspicious of those it cuts templates
//! that are small enough to examine. All of this only chooses where to look: it proves nothing.
//!
//! | File | Takes | Gives |
//! |---|---|---|
//! | `target`, `branches` | The user's rules | Each line, raw constraint and branch of an `or` |
//! | `mentions` | A rule | The numbers and names in it |
//! | `draw`, `signatures`, `forms` | Those | A random `source` template |
//! | `boundaries` | One of those numbers | Plain templates with just so many of something |
//! | `question`, `givens` | A target and a template | Candidates that the target drops |
//! | `suspicion` | Such a candidate | Whether its matrix shows a plain reason to drop it |
//! | `fit` | Such a candidate | A small template in which it is still dropped |
//! | `search` | A target | The best templates that these steps have found |

mod boundaries;
mod branches;
mod draw;
mod fit;
mod forms;
mod givens;
mod mentions;
mod question;
mod search;
mod signatures;
mod source;
mod suspicion;
mod target;

pub use search::{Budget, Fitter, Interest, Sighting};
pub use target::{Target, TargetKind};
