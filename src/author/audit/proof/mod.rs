//! A bounded proof that rules lose nothing in one template, or the drops that it fails for.
//!
//! | File | Takes | Gives |
//! |---|---|---|
//! | `offers` | A prefix and rules | All that a run could give the dynamic ones |
//! | `survey` | A template and rules | Its formulas, and what the rules drop under what |
//! | `meanings` | Those formulas | Which say the same by propositional logic alone |
//! | `sample` | The same | Small structures with each formula's truth, and the SAT solver |
//! | `stand_ins` | A sample | Formulas that together seem to say what a dropped one does |
//! | `attempt` | A survey and a sample | The equivalences that a proof needs |
//! | `unproved` | What an attempt leaves open | The drops that a run is likeliest to show wrong |

mod attempt;
mod meanings;
mod offers;
mod sample;
mod stand_ins;
mod survey;
mod unproved;

pub use attempt::Attempt;
pub use sample::{Sample, is_within};
pub use survey::{DynamicDrop, Survey};
pub use unproved::Unproved;
