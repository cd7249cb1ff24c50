//! Differential tests that need the inside of the crate, and so are among its unit tests. They
//! share the brute-force judge of `tests/suite/differential`.
#![allow(dead_code, reason = "the suite uses more of the shared files")]

#[path = "../suite/differential/case.rs"]
mod case;
#[path = "../suite/differential/harness.rs"]
mod harness;
#[path = "../suite/differential/logic.rs"]
mod logic;
#[path = "../suite/differential/oracle.rs"]
mod oracle;
#[path = "../suite/differential/problem.rs"]
mod problem;
#[path = "../suite/differential/seeds.rs"]
mod seeds;

mod merged_terms;
