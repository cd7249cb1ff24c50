//! A strategy: all that is chosen about how a proof is sought, as one value.
//!
//! The algorithms take their parts of it as data. To measure what a technique pays, run another
//! strategy that lacks it.

use super::costs::Costs;
use super::guide::Guide;
use super::lineup::Lineup;
use super::source::Entrant;
use super::sources::{self, diagrams, nothing, templates};
use super::tuning::race::FIRST_BUDGET;
use super::vocabulary::Form;
use crate::compiler::spec::Spec;
use crate::system::meter::Work;
use itertools::Itertools;

#[derive(Clone)]
pub struct Strategy {
    /// The forms in which the protocol's conditions become views.
    pub views: Vec<Form>,
    pub costs: Costs,
    /// What the user adds, in the order in which it was given.
    pub guides: Vec<Guide>,
    /// They run side by side. The first has a head start, and an earlier one wins a tie.
    pub lineups: Vec<Lineup>,
    /// Bounded model checking tries to refute each new lemma, with each of these numbers of
    /// elements more than are watched.
    pub challenges: Vec<usize>,
    /// For a source's first attempt. Each later one has twice as much, and another seed.
    pub first_budget: Work,
}

type Ablation = fn(&mut Strategy);

/// What can be left out, beside each source.
const ABLATIONS: [(&str, Ablation); 7] = [
    ("views", |strategy| strategy.views.clear()),
    ("may-yet", |strategy| {
        strategy.views.retain(|&form| form != Form::MayYet)
    }),
    ("quorums", |strategy| {
        strategy.views.retain(|&form| form != Form::Collective)
    }),
    ("comparisons", |strategy| {
        strategy.views.retain(|&form| form != Form::Comparison)
    }),
    ("quantified-facts", |strategy| {
        strategy.replace(diagrams::entrant(
            diagrams::Scope::unquantified(),
            diagrams::Splitting::Apart,
        ));
    }),
    ("locality", |strategy| {
        strategy.replace(diagrams::entrant(
            diagrams::Scope::global(),
            diagrams::Splitting::Apart,
        ));
    }),
    ("challenges", |strategy| strategy.challenges.clear()),
];

impl Strategy {
    /// All sources, with no generated template of more than so many formulas.
    pub fn standard(largest_space: f64) -> Strategy {
        Strategy {
            views: vec![
                Form::AsWritten,
                Form::MayYet,
                Form::Collective,
                Form::Comparison,
            ],
            costs: Costs::standard(),
            guides: vec![],
            lineups: sources::all(largest_space),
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
        Strategy {
            lineups: vec![Lineup::of(vec![nothing::entrant()])],
            ..Strategy::only(nothing::entrant())
        }
    }

    /// One space gains little from another seed, so its one attempt has no budget.
    pub fn only(source: Entrant) -> Strategy {
        Strategy {
            lineups: vec![Lineup {
                has_derived_views: true,
                ..Lineup::of(vec![source])
            }],
            first_budget: Work::MAX,
            ..Strategy::standard(0.0)
        }
    }

    /// With the definitions, templates, rules and costs of a spec over the system's signature.
    pub fn guided_by(mut self, spec: Spec) -> Strategy {
        let guide = Guide::new(spec);
        self.guides.push(guide.clone());
        self.costs = Costs::with(&self.guides.iter().flat_map(Guide::tunings).collect());
        guide.sources().iter().fold(self, Strategy::joined_by)
    }

    /// With this source in each lineup too.
    pub fn joined_by(mut self, source: &Entrant) -> Strategy {
        for lineup in &mut self.lineups {
            lineup.sources.push(source.clone());
        }
        self
    }

    /// The names that `without` knows.
    pub fn techniques() -> Vec<&'static str> {
        let sources = sources::all(0.0)
            .into_iter()
            .flat_map(|lineup| lineup.sources);
        let sources = sources.map(|source| source.name).unique();
        sources.chain(ABLATIONS.map(|(name, _)| name)).collect()
    }

    /// This strategy without the source or the technique of that name, if it has one.
    pub fn without(mut self, technique: &str) -> Strategy {
        if self.lineups.len() > 1 {
            self.lineups
                .retain(|lineup| lineup.sources[0].name != technique);
        }
        for lineup in &mut self.lineups {
            let others = lineup.sources.split_off(1).into_iter();
            lineup
                .sources
                .extend(others.filter(|source| source.name != technique));
        }
        for (name, leave_out) in ABLATIONS {
            if name == technique {
                leave_out(&mut self);
            }
        }
        self
    }

    /// Puts a source in the place of the one that has its name.
    fn replace(&mut self, entrant: Entrant) {
        for source in self
            .lineups
            .iter_mut()
            .flat_map(|lineup| &mut lineup.sources)
        {
            if source.name == entrant.name {
                *source = entrant.clone();
            }
        }
    }
}
