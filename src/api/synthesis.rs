//! What a run gives a user of the library.

use super::output;
use crate::engine;
use crate::logic::{Batch, Format, Formula, Structure};

/// The strongest formulas that hold in the examples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Synthesis {
    result: engine::Synthesis,
}

impl Synthesis {
    pub(super) fn new(result: engine::Synthesis) -> Synthesis {
        Synthesis { result }
    }

    /// The formulas, simplest first.
    pub fn formulas(&self) -> &[Formula] {
        self.result.formulas()
    }

    /// Whether the run was cut short. The formulas are still true, but some may be missing or
    /// redundant.
    pub fn is_partial(&self) -> bool {
        self.result.is_partial()
    }

    /// The result as `force run --format` prints it. For `Asp` this first checks the template's
    /// clauses on the examples; of several named templates, those of the first.
    pub fn render(&self, format: Format) -> String {
        output::render(&self.result, format)
    }
}

/// What came of [`Synthesizer::separate`](super::Synthesizer::separate).
#[derive(Clone, Debug)]
pub struct Separation {
    separators: Synthesis,
    unexcluded: Vec<Batch>,
}

impl Separation {
    pub(super) fn new(separation: engine::Separation) -> Separation {
        Separation {
            unexcluded: separation.unexcluded_batches().to_vec(),
            separators: Synthesis::new(separation.into_separators()),
        }
    }

    /// Formulas that hold in every example. Each is the only one to exclude some counterexample.
    pub fn separators(&self) -> &Synthesis {
        &self.separators
    }

    /// The counterexamples that satisfy them all. Unless the search was cut short, no formula of
    /// the space excludes these.
    pub fn unexcluded(&self) -> Vec<Structure> {
        self.unexcluded.iter().flat_map(Batch::structures).collect()
    }
}
