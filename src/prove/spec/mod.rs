//! The bridge between a protocol and the `.force` language.
//!
//! [`Bounds`] describe a space of lemmas, [`write`] states one as a spec, and a [`Projection`]
//! carries states to a spec's signature and formulas back.

mod bounds;
mod fitted;
mod projection;
mod restriction;
pub mod write;

pub use bounds::{Bounds, sort_orders};
pub use fitted::fitted_to;
pub use projection::{Definitions, Projection};
pub use restriction::Restrictions;
