//! Writes specs for the problems and data of other tools.

pub mod duoai;
