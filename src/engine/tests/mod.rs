//! Tests that need the inside of the engine. `tests/suite` has those that a user could make.

mod generator;
mod increments;
mod optimising;
mod random_rules;
mod shapes;
mod stopping;
