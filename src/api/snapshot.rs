//! What `force test` stores of a spec, as texts for a program's own snapshot tests.

use super::{Spec, examples};
use crate::author::snapshot;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::{self, Halt};

/// What a spec compiles to, what its rules keep and what it finds, as three texts for snapshot
/// tests.
pub struct Snapshot {
    parts: snapshot::Snapshot,
}

impl Snapshot {
    /// Lists the spec's candidates, and runs it on its own examples if it has any.
    pub fn new(spec: &Spec) -> Result<Snapshot, Error> {
        let spec = &spec.checked;
        let mut result = None;
        if snapshot::has_stored_examples(spec) {
            let mut engine = examples::engine_with_examples(spec, engine::Options::default())?;
            result = Some(engine.synthesize()?.into_formulas());
        }
        match snapshot::Snapshot::with_result(spec, result.as_deref(), &Stop::default()) {
            Ok(parts) => Ok(Snapshot { parts }),
            Err(Halt::Failed(errors)) => Err(errors.into()),
            Err(Halt::Stopped) => Err(Diagnostic::error("the work was cut short").into()),
        }
    }

    /// The clingo program, as `force compile` prints it.
    pub fn program(&self) -> &str {
        self.parts.program()
    }

    /// For each slice the number of its candidates and their digest, with the formulas if they are
    /// few. Then the same for what each dynamic rule drops. The first line has the version of the
    /// format.
    pub fn candidates(&self) -> String {
        self.parts.candidates()
    }

    /// The formulas of the result, one a line, if the spec has examples.
    pub fn result(&self) -> Option<String> {
        self.parts.result()
    }
}
