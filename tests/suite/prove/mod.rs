//! `force prove` and `force sample`. These tests need `z3` on the `PATH`.

mod data;
mod library;
mod natural;
mod open;
mod pieces;
mod proofs;
mod respelt;
mod sample;
mod solver;
mod specs;
mod steering;
mod write;
