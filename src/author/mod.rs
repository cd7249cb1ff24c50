//! Tools for those who write specs and rules: they question the program that a run only searches.

pub mod audit;
mod blame;
pub mod census;
pub mod explain;
pub mod layout;
pub mod rule_tests;
mod sieve;
mod spelling;

use crate::diagnostic::{Diagnostic, Error};
use crate::runtime::Halt;
pub use blame::source_of;
pub use spelling::Obstacle;

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error.diagnostics)
    }
}

impl From<Diagnostic> for Halt {
    fn from(error: Diagnostic) -> Halt {
        Halt::Failed(vec![error])
    }
}
