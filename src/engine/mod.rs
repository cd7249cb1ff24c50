//! Runs the FORCE algorithm: slice by slice, clingo proposes candidates and the examples judge them.

mod agenda;
mod driver;
mod emptiness;
pub mod entail;
mod generator;
pub mod job;
mod lookahead;
pub mod model_check;
mod placement;
mod progress;
pub(crate) mod restate;
mod run;
mod scheduler;
mod searcher;
mod separation;
mod synthesis;
mod walk;

pub use driver::{Engine, Options};
pub(crate) use emptiness::check_space;
pub(crate) use generator::Generator;
pub use progress::{Progress, Statistics};
pub(crate) use run::Run;
pub(crate) use scheduler::{Arrangement, Record, Workers};
pub use separation::Separation;
pub(crate) use synthesis::Evidence;
pub use synthesis::Synthesis;
pub(crate) use walk::Judge;

use crate::compiler::lower::{self, Program};
use crate::compiler::space::Plan;
use crate::compiler::spec::Spec;
use crate::diagnostic::{Diagnostic, Error};
use crate::solver::clingo;

/// A spec made ready to run.
pub(crate) struct Compiled {
    pub spec: Spec,
    pub program: Program,
    pub plan: Plan,
}

impl Compiled {
    pub fn new(spec: &Spec) -> Result<Compiled, Diagnostic> {
        Ok(Compiled {
            spec: spec.clone(),
            program: lower::lower(spec),
            plan: Plan::new(spec)?,
        })
    }
}

/// Why a search ended early.
pub(crate) enum Halt {
    Stopped,
    Failed(Vec<Diagnostic>),
}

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

impl Halt {
    fn from_clingo(error: clingo::Error, complaints: Vec<Diagnostic>) -> Halt {
        match error {
            clingo::Error::Stopped => Halt::Stopped,
            clingo::Error::TooLarge => {
                let error = Diagnostic::error(format!(
                    "the program grounds to more than {} rules",
                    crate::diagnostic::limits::GROUND_RULES
                ));
                error
                    .note("take fewer atoms or smaller bounds, or give a rule fewer variables")
                    .into()
            }
            clingo::Error::Refused(_) if complaints.iter().any(Diagnostic::is_error) => {
                Halt::Failed(complaints)
            }
            clingo::Error::Refused(message) => {
                Diagnostic::error(format!("clingo failed: {message}")).into()
            }
        }
    }
}
