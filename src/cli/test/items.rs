//! Gives the checks of `test` and `formula` items what they need from the disk, and runs a spec at
//! most once for all of them and its snapshot.

use crate::api::disk::Disk;
use crate::api::examples;
use crate::author::testing::suite::{File, Suite};
use crate::author::testing::{formulas, rules};
use crate::cli::console;
use crate::cli::work;
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::Test;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::engine::{self, Engine, Halt};
use crate::logic::Formula;

/// The failures of a `test` item of this file.
pub fn test_rule(
    suite: &Suite,
    file: &File,
    test: &Test,
    stop: &Stop,
) -> Result<Vec<Diagnostic>, Halt> {
    let spec = suite.spec_for(file, test, &Disk)?;
    rules::run(&spec, test, stop)
}

/// A spec, and its result once that has been asked for.
pub struct Runner<'a> {
    pub spec: &'a Spec,
    pub stop: &'a Stop,
    result: Option<Vec<Formula>>,
}

impl<'a> Runner<'a> {
    pub fn new(spec: &'a Spec, stop: &'a Stop) -> Runner<'a> {
        let result = None;
        Runner { spec, stop, result }
    }

    /// The failures of the spec's `formula` items.
    pub fn test_formulas(&mut self) -> Result<Vec<Diagnostic>, Halt> {
        let engine = self.engine()?;
        // Evaluating a formula in one large structure cannot be stopped.
        let stop = self.stop.clone();
        let (mut engine, evaluated) = work::unless_stopped(self.stop, move || {
            let evaluated = formulas::evaluate(engine.spec(), engine.pending(), &stop)?;
            Ok((engine, evaluated))
        })?;
        let result = work::whole_result(&mut engine, self.stop)?;
        evaluated.failures(self.spec, self.result.insert(result), self.stop)
    }

    pub fn result(&mut self) -> Result<Vec<Formula>, Halt> {
        match self.result.take() {
            Some(result) => Ok(result),
            None => work::whole_result(&mut self.engine()?, self.stop),
        }
    }

    /// An engine that has the spec's examples.
    fn engine(&self) -> Result<Engine, Halt> {
        let spec = self.spec.clone();
        let options = engine::Options {
            stop: self.stop.clone(),
            ..Default::default()
        };
        let read = move || Ok(examples::engine_with_examples(&spec, options)?);
        let engine = work::unless_stopped(self.stop, read)?;
        console::report(&engine.progress().take_warnings());
        Ok(engine)
    }
}
