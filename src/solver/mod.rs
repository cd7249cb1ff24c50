//! The solvers: clingo, a SAT solver and Z3.

pub mod circuit;
pub mod clingo;
pub mod encoding;
pub mod repair;
pub mod sat;
pub mod z3;
