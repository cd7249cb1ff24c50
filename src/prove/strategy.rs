//! A strategy: all that is chosen about how a proof is sought, as one value.
//!
//! The algorithms take their parts of it as data. To measure what a technique pays, run another
//! strategy that lacks it.

use super::source::Entrant;
use super::sources::{self, diagrams, nothing, templates};
use super::tuning::race::FIRST_BUDGET;
use super::vocabulary::Form;
use crate::compiler::spec::Spec;
use crate::system::meter::Work;

#[derive(Clone)]
pub struct Strategy {
    /// The forms in which the protocol's conditions become views.
    pub views: Vec<Form>,
    /// They run side by side. The first has a head start, and an earlier one wins a tie.
    pub sources: Vec<Entrant>,
    /// Bounded model checking tries to refute each new lemma, with each of these numbers of
    /// elements more than are watched.
    pub challenges: Vec<usize>,
    /// For a source's first attempt. Each later one has twice as much, and another seed.
    pub first_budget: Work,
}

type Ablation = fn(&mut Strategy);

/// What can be left out, beside each source.
const ABLATIONS: [(&str, Ablation); 5] = [
    ("views", |strategy| strategy.views.clear()),
    ("may-yet", |strategy| strategy.views = vec![Form::AsWritten]),
    ("quantified-facts", |strategy| {
        strategy.replace(diagrams::entrant(diagrams::Scope::unquantified()));
    }),
    ("locality", |strategy| {
        strategy.replace(diagrams::entrant(diagrams::Scope::global()));
    }),
    ("challenges", |strategy| strategy.challenges.clear()),
];

impl Strategy {
    /// All sources, with no generated template of more than so many formulas.
    pub fn standard(largest_space: f64) -> Strategy {
        Strategy {
            views: vec![Form::AsWritten, Form::MayYet],
            sources: sources::all(largest_space),
            challenges: vec![0, 1],
            first_budget: FIRST_BUDGET,
        }
    }

    /// Searches this spec's template with its rules, and no other.
    pub fn within(spec: Spec) -> Strategy {
        Strategy::only(templates::given(spec))
    }

    /// Seeks no lemma.
    pub fn goals_alone() -> Strategy {
        Strategy::only(nothing::entrant())
    }

    /// One space gains little from another seed, so its one attempt has no budget.
    pub fn only(source: Entrant) -> Strategy {
        Strategy {
            sources: vec![source],
            first_budget: Work::MAX,
            ..Strategy::standard(0.0)
        }
    }

    /// The names that `without` knows.
    pub fn techniques() -> Vec<&'static str> {
        let sources = sources::all(0.0).into_iter().map(|source| source.name);
        sources.chain(ABLATIONS.map(|(name, _)| name)).collect()
    }

    /// This strategy without the source or the technique of that name, if it has one.
    pub fn without(mut self, technique: &str) -> Strategy {
        self.sources.retain(|source| source.name != technique);
        for (name, leave_out) in ABLATIONS {
            if name == technique {
                leave_out(&mut self);
            }
        }
        self
    }

    /// Puts a source in the place of the one that has its name.
    fn replace(&mut self, entrant: Entrant) {
        for source in &mut self.sources {
            if source.name == entrant.name {
                *source = entrant.clone();
            }
        }
    }
}
