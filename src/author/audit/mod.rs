//! Checks the promise of `redundant` rules: that no formula is lost, whatever the examples.
//!
//! It takes a spec, and gives either a [`Witness`] of a loss or a [`Report`] of what was covered.
//! A loss is certain, since a real run has shown it. A proof is for one template and for small
//! structures. A rule of the user's that was never seen at work is reported as not audited.
//!
//! | Step | Files |
//! |---|---|
//! | Choose templates | `stock`, random `parts` of a large one, and `fitting` one to a rule |
//! | `examine` each | A bounded `proof` if it is small, and a `spot_check` of one formula if not |
//! | Present a loss | `witness` blames rules, `shrink` cuts examples, `regression` writes a test |

mod atom_form;
mod blind_spots;
mod cost;
mod driver;
mod examine;
mod fitting;
mod integers;
mod models;
mod outline;
mod parts;
mod proof;
mod regression;
mod report;
mod rule_set;
mod shrink;
mod side_by_side;
mod sizes;
mod spot_check;
mod stock;
mod subject;
mod trial;
pub mod tuning;
mod witness;

pub use driver::{Audit, Settings};
pub use report::{
    BlindSpot, Coverage, Extent, Gap, Loss, Origin, Report, Shortfall, Unaudited, Witness,
};
