//! `force prove` and `force sample`. These tests need `z3` on the `PATH`.

mod library;
mod open;
mod proofs;
mod respelt;
mod sample;
mod solver;
mod specs;
mod write;
