//! The library's way to run a spec: examples go in, and the strongest formulas come out.

use super::{Separation, Spec, Synthesis, examples};
use crate::diagnostic::Error;
use crate::diagnostic::stop::Stop;
use crate::engine::{self, Engine};
use crate::logic::Structure;
use std::path::Path;

/// Collects examples and finds the strongest formulas that hold in them.
///
/// It starts with no examples, not even the spec's own. After more are added, `synthesize` searches
/// only the slices that they affect, and returns what a run from scratch would.
pub struct Synthesizer {
    engine: Engine,
}

impl Synthesizer {
    /// Prepares to run a spec, on as many threads as there are cores.
    pub fn new(spec: &Spec) -> Synthesizer {
        let options = engine::Options {
            keeps_examples: true,
            is_incremental: true,
            ..Default::default()
        };
        let engine = Engine::new(&spec.checked, options);
        Synthesizer { engine }
    }

    /// Sets the number of threads, which does not change the result.
    pub fn set_threads(&mut self, threads: usize) {
        self.engine.set_threads(threads);
    }

    /// Whether to drop also the formulas that follow from several others together.
    pub fn set_minimize(&mut self, minimize: bool) {
        self.engine.set_minimize(minimize);
    }

    /// Once `stop` is due, `synthesize` returns what it has found as a partial result.
    pub fn set_stop(&mut self, stop: Stop) {
        self.engine.set_stop(stop);
    }

    /// Adds one example. It must have been made for the spec's signature, and meet its axioms.
    pub fn add(&mut self, structure: Structure) -> Result<(), Error> {
        self.engine.add(structure)
    }

    /// Adds the examples in a CSV or JSON Lines file, or in a folder of them.
    ///
    /// If the spec has a `read` item, the files are traces, or the tables of one structure.
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        examples::add_paths(&mut self.engine, &[path.as_ref().into()])?;
        Ok(())
    }

    /// Adds the examples that the spec names or holds. If it has none and states a transition
    /// system, these are sampled states of that, and it is an error if one is unsafe.
    pub fn add_spec_examples(&mut self) -> Result<(), Error> {
        examples::add_spec_examples(&mut self.engine)?;
        Ok(())
    }

    /// Adds a structure that [`Synthesizer::separate`] is to exclude. It too must meet the spec's
    /// axioms.
    pub fn add_counterexample(&mut self, structure: Structure) -> Result<(), Error> {
        self.engine.add_counterexample(structure)
    }

    /// Adds the counterexamples that the spec names or holds.
    pub fn add_spec_counterexamples(&mut self) -> Result<(), Error> {
        examples::add_spec_counterexamples(&mut self.engine)
    }

    /// Finds the strongest formulas that hold in all the examples added so far.
    pub fn synthesize(&mut self) -> Result<Synthesis, Error> {
        Ok(Synthesis::new(self.engine.synthesize()?))
    }

    /// Finds a few simple formulas that hold in all examples, such that each counterexample breaks
    /// one.
    pub fn separate(&mut self) -> Result<Separation, Error> {
        Ok(Separation::new(self.engine.separate()?))
    }
}
