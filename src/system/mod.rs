//! Transition systems, their finite instances, and their reachable states.
//!
//! A front end delivers [`Parts`], which become a [`System`]. All else here knows only that, and no
//! language by name. Work is counted on a [`meter`], so results do not depend on the clock.

pub mod confinement;
pub mod data_sorts;
pub mod execution;
mod explorer;
pub mod finite;
pub mod meter;
mod model;
mod notation;
mod orders;
mod parts;
pub mod pieces;
mod profile;
pub mod replay;
mod role;
pub mod sampler;
pub mod sizes;
pub mod smt;
mod story;
mod transition;
pub mod tuning;
pub mod unbounded;
mod windows;

pub use model::System;
pub use notation::Notation;
pub use orders::Order;
pub use parts::Parts;
pub use role::Role;
pub use story::{Fault, Replay, Scene, Story};
pub use transition::{INIT, Transition};
