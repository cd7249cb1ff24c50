//! The solvers that other folders ask: clingo for answer sets, a SAT solver with circuits over it,
//! and Z3. Nothing here knows of specs or protocols.

pub mod circuit;
pub mod clingo;
pub mod encoding;
pub mod repair;
pub mod sat;
pub mod z3;
