//! Tests that need the inside of the engine. `tests/suite` has those that a user could make.

mod generator;
mod increments;
mod optimising;
mod random_rules;
#[allow(clippy::duplicate_mod, reason = "the other user is in a higher layer")]
#[path = "../../../tests/suite/differential/seeds.rs"]
mod seeds;
mod shapes;
mod stopping;
