//! The search of one slice, by a searcher that is up to date with the formulas known before it.
//!
//! The generator walks through the candidates and the judge keeps the true ones. Once all pieces of
//! the slice have been through that, it is concluded.

use super::conclusion::Conclusion;
use super::context::Context;
use super::judge::{SliceJudge, Timer};
use super::lookahead::Lookahead;
use super::screen::Screen;
use crate::compiler::space::{Candidate, sort_matrix};
use crate::engine::entail::Knowledge;
use crate::engine::generator::Generator;
use crate::engine::halt::Halt;
use crate::engine::job::{Job, Piece, Report, SliceResult, WHOLE};
use crate::engine::model_check::Refuters;
use crate::engine::profile::{Profile, Stopwatch, Walking, timed};
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub struct SliceSearch<'a> {
    pub context: &'a Context,
    pub job: &'a Job,
    pub generator: &'a mut Generator,
    pub knowledge: &'a mut Knowledge,
    pub refuters: &'a mut Refuters,
}

impl SliceSearch<'_> {
    /// Searches the whole slice and concludes it. If the job's time runs out, it reports what it
    /// has found so far, and the pieces that are left.
    pub fn solve(mut self) -> Result<Report, Halt> {
        if self.generator.history().is_some() {
            let found = self.revise()?;
            return Ok(self.conclude(found));
        }
        let timer = Timer::due_at_once(self.job.time_limit);
        let report = self.walk(WHOLE, timer, FxHashSet::default())?;
        if report.left.is_empty() {
            Ok(self.conclude(report.found))
        } else {
            Ok(report)
        }
    }

    /// Searches some pieces of the slice, for as long as the job's time lasts.
    pub fn search_pieces(mut self, pieces: &[Piece]) -> Result<Report, Halt> {
        let timer = Timer::new(self.job.time_limit);
        self.walk(pieces, timer, FxHashSet::default())
    }

    /// Makes the slice's result out of all that was found in it.
    pub fn conclude(mut self, found: SliceResult) -> Report {
        let conclusion =
            Conclusion::new(self.context, self.job.slice, self.knowledge, self.refuters);
        let mut profile = Profile::default();
        let result = timed(&mut profile.entailment, || conclusion.draw(found));
        self.context.progress.add_profile(&profile);
        self.report(result, vec![])
    }

    /// Finds the true candidates with a program that is kept from run to run. The slice is searched
    /// only if the reasons of its last search no longer stand, and then in one job.
    fn revise(&mut self) -> Result<SliceResult, Halt> {
        let Context { examples, stop, .. } = self.context;
        let slice = self.job.slice;
        self.knowledge.start_recording();
        let history = self.generator.history().expect("the program is revisable");
        let revision = history.revise(slice, examples, self.knowledge, stop);
        let found = if revision.stands {
            SliceResult {
                formulas: revision.still_true.into_iter().collect(),
                ..SliceResult::default()
            }
        } else {
            let timer = Timer::due_at_once(None);
            self.walk(WHOLE, timer, revision.still_true)?.found
        };
        let entailed = self.knowledge.take_recorded();
        if let Some(history) = self.generator.history()
            && !stop.is_due()
        {
            history.remember(slice, examples, entailed, found.all());
        }
        Ok(found)
    }

    /// Has each candidate of the pieces judged. Those that are `known_true` need no check.
    fn walk(
        &mut self,
        pieces: &[Piece],
        timer: Timer,
        known_true: FxHashSet<Candidate>,
    ) -> Result<Report, Halt> {
        let compiled = &self.context.compiled;
        self.knowledge.stopwatch = Stopwatch::new(compiled.is_profiled);
        let screen = Screen::new(self.context, self.job.slice, self.refuters, self.knowledge);
        let lookahead = Lookahead::new(screen);
        let mut judge = SliceJudge::new(self.context, self.job.slice, lookahead, timer, known_true);
        // A revision needs to know all true candidates. Pieces on workers are better checked side
        // by side than by the one thread that concludes them.
        let is_concluded_here = pieces == WHOLE || rayon::current_num_threads() > 1;
        if self.generator.history().is_none() && is_concluded_here {
            judge.allow_unchecked();
        }
        let slice = compiled.slice(self.job.slice);

        let mut found = SliceResult::default();
        let mut left = pieces.to_vec();
        let mut walking = Walking::default();
        loop {
            judge.set_deferring(self.generator.defers());
            left.sort();
            left = walking.time(|| self.generator.search_pieces(slice, &left, &mut judge))?;
            // After a stop nothing can be judged, and so nothing more is handed on.
            let kept = Halt::allow_stop(without_dropped(judge.take_found(), self.generator))?;
            found.extend(kept.unwrap_or_default());
            if left.is_empty() || judge.is_out_of_time() || self.context.stop.is_due() {
                break;
            }
        }
        let judging = judge.stopwatch.total();
        let profile = walking.divided(judging, self.knowledge.stopwatch.total());
        self.context.progress.add_profile(&profile);
        Ok(self.report(found, left))
    }

    fn report(&mut self, found: SliceResult, left: Vec<Piece>) -> Report {
        self.context.progress.warn(self.generator.take_warnings());
        Report {
            found,
            left,
            was_stopped: self.context.stop.is_due(),
            ..Report::default()
        }
    }
}

/// Those of the candidates that the deferred lines keep, with their cubes sorted.
fn without_dropped(mut found: SliceResult, generator: &mut Generator) -> Result<SliceResult, Halt> {
    if !generator.defers() {
        return Ok(found);
    }
    let all = found.all().chain(&found.unchecked);
    let matrices = all.map(|candidate| &candidate.matrix).collect_vec();
    let mut verdicts = generator.apply_deferred(&matrices)?.into_iter();
    for candidates in [
        &mut found.formulas,
        &mut found.corollaries,
        &mut found.unchecked,
    ] {
        candidates.retain_mut(|candidate| {
            sort_matrix(&mut candidate.matrix);
            verdicts.next() == Some(true)
        });
    }
    Ok(found)
}
