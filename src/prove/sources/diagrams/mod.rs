//! Lemmas that are read off counterexamples.
//!
//! The *diagram* of a bad state is all that is true of its elements. A lemma denies the cheapest few
//! of those facts that no example has together. The elements become variables, so a lemma can have
//! more of them than any template could list. Each wider space allows dearer lemmas.

mod accidents;
mod censor;
mod covers;
mod cube;
mod diagram;
mod examples;
mod fact;
mod hitting;
mod locality;
mod loosening;
mod scope;
mod splitting;

pub use scope::Scope;
pub use splitting::Splitting;

use crate::prove::evidence::{Evidence, Mark};
use crate::prove::induction::BadState;
use crate::prove::lemmas::LemmaId;
use crate::prove::setback::Setback;
use crate::prove::source::{Entrant, LemmaSource};
use crate::prove::spec::Restrictions;
use crate::prove::tuning::diagrams::{SEEDS, STEPS};
use crate::prove::tuning::price;
use crate::prove::vocabulary::Vocabulary;
use crate::prove::workspace::Workspace;
use crate::system::meter::Meter;
use censor::{Censor, Unwanted};
use cube::Cube;
use diagram::DiagramBuilder;
use examples::Examples;
use fact::Fact;
use hitting::HittingSearch;
use itertools::Itertools;

/// It takes the facts of a lemma from one of these scopes. An earlier one wins a tie.
pub fn entrant(scopes: Vec<Scope>, splitting: Splitting) -> Entrant {
    Entrant::new("diagrams", move |context| {
        Box::new(Diagrams {
            vocabulary: context.vocabulary,
            builder: DiagramBuilder::new(context.vocabulary),
            restrictions: context.restrictions,
            unwanted: Unwanted::default(),
            scopes: scopes.clone(),
            splitting,
            level: None,
        })
    })
}

struct Diagrams<'a> {
    vocabulary: &'a Vocabulary,
    builder: DiagramBuilder<'a>,
    restrictions: &'a Restrictions<'a>,
    unwanted: Unwanted,
    scopes: Vec<Scope>,
    splitting: Splitting,
    /// Its place among the levels, once it has begun.
    level: Option<usize>,
}

impl LemmaSource for Diagrams<'_> {
    fn widen(&mut self, workspace: &mut Workspace) -> Result<Option<String>, Setback> {
        let level = self.level.map_or(0, |level| level + 1);
        let levels = &self.vocabulary.costs.levels;
        let Some(cost) = levels.get(level) else {
            return Ok(None);
        };
        if level > 0 {
            workspace.sample_around(level)?;
        }
        // By now the fault may lie with the sizes, or with the protocol.
        if level == levels.len() / 2 {
            workspace.make_room(&vec![3; workspace.sizes.len()])?;
            workspace.seek_unsafe_execution(1)?;
        }
        self.level = Some(level);
        let description = format!("lemmas of cost {cost}, read off counterexamples");
        Ok(Some(description))
    }

    fn separate(&mut self, state: &mut BadState, evidence: &mut Evidence) -> Option<LemmaId> {
        let level = self.level?;
        let meter = evidence.lemmas.meter().clone();
        self.unwanted = Unwanted::new(self.vocabulary, evidence);
        let mut frames = vec![];
        for states in evidence.examples_since(Mark::default()) {
            if meter.has_run_out() {
                return None;
            }
            self.builder.fill(&mut states.frame, &meter);
            frames.push(&states.frame);
        }
        let mut examples = Examples::new(frames, &meter);

        self.builder.fill(&mut state.frame, &meter);
        let most = self.vocabulary.costs.levels[level];
        let diagram = self.builder.describe(&state.frame, most);
        meter.charge(diagram.len() as u64, price::FACT);
        let symbols = self.builder.symbols();
        let local = locality::local_facts(
            self.vocabulary,
            symbols,
            &diagram,
            &state.frame,
            (state.reasons)(),
        );
        let facts = self.cheapest(level, &diagram, &local, &mut examples, &meter)?;
        let mut censor = Censor::new(self.vocabulary, self.restrictions, &self.unwanted, &meter);
        let orders = match self.splitting {
            Splitting::Apart => &[],
            Splitting::AlsoInOrder => &self.vocabulary.system.orders[..],
        };
        let loose =
            loosening::without_constants(self.vocabulary, facts.clone(), &diagram, &mut examples);
        let general = splitting::most_general(loose, orders, &mut examples);
        let cube = Cube::new(if censor.admits(general.iter()) {
            general
        } else {
            facts
        });

        let lemma = evidence.lemmas.add(cube.lemma(self.vocabulary.signature()));
        evidence.lemmas.set_evaluator(lemma, cube);
        evidence.vouch_for(lemma);
        Some(lemma)
    }

    fn seeds(&self) -> u32 {
        SEEDS
    }

    fn is_patient(&self, round: u32) -> bool {
        round + 1 >= SEEDS
    }
}

impl Diagrams<'_> {
    /// The cheapest facts of one scope that match no example, where a scope's lag adds to the cost.
    fn cheapest(
        &mut self,
        level: usize,
        diagram: &[Fact],
        local: &[Fact],
        examples: &mut Examples,
        meter: &Meter,
    ) -> Option<Vec<Fact>> {
        let select = |scope: &Scope| scope.select(diagram, local);
        let selections = self.scopes.iter().map(select).collect_vec();
        // Each scope has steps of its own, so that a wide one cannot starve a narrow one.
        let costs = &self.vocabulary.costs;
        let search = |facts| HittingSearch::new(facts, costs, STEPS << level, meter);
        let mut searches = selections
            .iter()
            .map(Vec::as_slice)
            .map(search)
            .collect_vec();
        let mut censor = Censor::new(self.vocabulary, self.restrictions, &self.unwanted, meter);
        let last = |scope: &Scope| scope.costs(costs, level).end() + scope.lag;
        for lagged in 1..=self.scopes.iter().map(last).max()? {
            for (scope, search) in self.scopes.iter().zip(&mut searches) {
                let cost = lagged.saturating_sub(scope.lag);
                if scope.costs(costs, level).contains(&cost)
                    && !meter.has_run_out()
                    && let Some(facts) = search.find(cost, examples, &mut censor)
                {
                    return Some(facts);
                }
            }
        }
        None
    }
}
