//! Has the lineups of a strategy make attempts at one system, side by side.
//!
//! Derived views take time to find, and most proofs are over before a lineup needs them. So they are
//! added when the first does.

use super::attempt::{self, Ending, Outcome, Setting};
use super::certify::Checker;
use super::lineup::Lineup;
use super::progress::Listener;
use super::race;
use super::source::Context;
use super::spec::Restrictions;
use super::strategy::Strategy;
use super::vocabulary::Vocabulary;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::system::System;
use crate::system::meter::Meter;
use itertools::Itertools;
use std::sync::OnceLock;

pub struct Contest<'a> {
    pub strategy: &'a Strategy,
    pub checker: Checker<'a>,
    pub seed: u64,
    pub listener: Listener<'a>,
    pub stop: &'a Stop,
}

/// The vocabulary as it is written, and once it is needed the one with derived views too.
struct Vocabularies {
    written: Vocabulary,
    derived: OnceLock<Vocabulary>,
}

impl Contest<'_> {
    /// The outcomes of the winner's attempts, or with no winner those of all. They are over the
    /// system that it gives back, which has views.
    pub fn run(&self, system: System, least: Vec<usize>) -> Result<(System, Vec<Outcome>), Error> {
        let Strategy {
            views,
            costs,
            guides,
            lineups,
            ..
        } = self.strategy;
        let mut written = Vocabulary::new(system, least, views, costs, &Meter::new(self.stop));
        for guide in guides {
            guide.apply(&mut written)?;
        }
        let vocabularies = Vocabularies {
            written,
            derived: OnceLock::new(),
        };
        let work = |place: usize, meter| self.attempts(&vocabularies, &lineups[place], &meter);
        let is_decisive = |result: &Result<Vec<Outcome>, Error>| match result {
            Ok(outcomes) => outcomes.iter().any(is_decision),
            Err(_) => true,
        };
        let delays = lineups.iter().map(|lineup| lineup.delay).collect_vec();
        let results = race::run(
            &delays,
            self.checker.processes,
            self.stop,
            work,
            is_decisive,
        );
        let results =
            results.map_err(|error| Diagnostic::error(format!("cannot start threads: {error}")))?;
        let mut outcomes = vec![];
        for (place, result) in results.outcomes.into_iter().enumerate() {
            if results.winner.is_none_or(|winner| winner == place)
                && let Some(result) = result
            {
                outcomes.extend(result?);
            }
        }
        let Vocabularies { written, derived } = vocabularies;
        Ok((derived.into_inner().unwrap_or(written).system, outcomes))
    }

    /// Makes attempts for as long as that is worth it, each with twice the budget.
    fn attempts(
        &self,
        vocabularies: &Vocabularies,
        lineup: &Lineup,
        meter: &Meter,
    ) -> Result<Vec<Outcome>, Error> {
        let vocabulary = self.vocabulary(vocabularies, lineup);
        let setting = Setting {
            context: Context {
                vocabulary,
                restrictions: &Restrictions::new(vocabulary),
                threads: self.checker.processes,
            },
            checker: self.checker,
            challenges: &self.strategy.challenges,
            seed: self.seed,
            listener: self.listener,
        };
        let mut budget = self.strategy.first_budget;
        let mut outcomes = vec![];
        for round in 0.. {
            let outcome = attempt::run(&setting, lineup, round, meter.within(budget))?;
            let is_last = !outcome.is_worth_repeating || meter.has_run_out();
            outcomes.push(outcome);
            if is_last {
                break;
            }
            budget = budget.saturating_mul(2);
        }
        Ok(outcomes)
    }

    /// Little can be said of integers without derived views, so there each lineup has them.
    fn vocabulary<'v>(&self, vocabularies: &'v Vocabularies, lineup: &Lineup) -> &'v Vocabulary {
        let Vocabularies { written, derived } = vocabularies;
        if !lineup.has_derived_views && !written.signature().has_integers() {
            return written;
        }
        derived.get_or_init(|| {
            written
                .clone()
                .with_derived(&self.strategy.views, &Meter::new(self.stop))
        })
    }
}

pub fn is_decision(outcome: &Outcome) -> bool {
    !matches!(outcome.ending, Ending::Open(..))
}
