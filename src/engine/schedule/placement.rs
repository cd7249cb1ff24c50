//! Picks the job to start next, and its site, from what the agenda has open.
//!
//! A job is quick where its prefix has a searcher already. So work goes to such a site. A thread or
//! worker with nothing to do prepares one more searcher, which takes work only once it is ready.

use super::agenda::Agenda;
use super::job_time::JobTime;
use super::sites::Sites;
use crate::engine::job::{Job, JobKind};
use crate::engine::tuning;
use itertools::Itertools;
use std::cmp::Reverse;
use std::ops::Range;
use std::time::Duration;

pub struct Placement {
    /// By prefix.
    sites: Vec<Sites>,
    job_time: Option<JobTime>,
}

impl Placement {
    pub fn new(agenda: &Agenda, job_time: Option<Duration>) -> Placement {
        Placement {
            sites: agenda.queues.iter().map(|_| Sites::default()).collect(),
            job_time: job_time.map(JobTime),
        }
    }

    /// Notes that a job has ended, once the agenda knows.
    pub fn settle(&mut self, agenda: &Agenda, job: &Job, time: Duration) {
        let prefix = agenda.plan().slices[job.slice].prefix;
        let queue = &agenda.queues[prefix];
        self.sites[prefix].end(job, time, queue.next_slice() != job.slice);
        if queue.is_finished() {
            self.sites[prefix].release();
        }
    }

    /// Forgets the searchers of all other sites.
    pub fn retain(&mut self, kept: &[usize]) {
        for sites in &mut self.sites {
            sites.retain(|site| kept.contains(&site));
        }
    }

    /// The time that it took to make the searchers that are still needed.
    pub fn invested(&self) -> Duration {
        let in_use = self.sites.iter().filter(|sites| !sites.is_empty());
        in_use.map(Sites::searcher_cost).sum()
    }

    fn prefixes(&self) -> Range<usize> {
        0..self.sites.len()
    }

    /// Takes work from the agenda. One share is left for a searcher that is still to come.
    fn take_share(&self, agenda: &mut Agenda, prefix: usize, shortest: Duration) -> JobKind {
        agenda.take(prefix, self.sites[prefix].count() + 1, shortest)
    }

    /// Makes a job of the prefix's next slice, and notes that it begins.
    fn begin(&mut self, agenda: &Agenda, prefix: usize, site: usize, kind: JobKind) -> Job {
        let queue = &agenda.queues[prefix];
        let sites = &mut self.sites[prefix];
        sites.begin(site, &kind, queue.updates.len());
        let time_limit = self.job_time.map(|job_time| match kind {
            JobKind::Solve => job_time.for_whole_slice(sites.searcher_cost()),
            _ => job_time.for_pieces(agenda.openings(prefix) < sites.count()),
        });
        Job {
            slice: queue.next_slice(),
            kind,
            updates: queue.updates.clone(),
            site,
            keep: vec![],
            time_limit,
        }
    }
}

/// Jobs for threads. Site 0 has each prefix's own searcher, and the others help with large slices.
///
/// Only one thread can ground at a time, and that is nearly half the work. So grounding is a job of
/// its own, and one thread grounds for as long as it can while the others solve.
impl Placement {
    pub fn for_thread(&mut self, agenda: &mut Agenda, threads: usize) -> Option<Job> {
        let Some(prefix) = self.prefix_for_thread(agenda, threads) else {
            let prefix = self.next_to_help(agenda)?;
            let new_site = self.sites[prefix].count();
            return Some(self.begin(agenda, prefix, new_site, JobKind::Prepare));
        };
        let site = self.sites[prefix].best_idle().unwrap_or(0);
        let kind = match self.grounding_needed(agenda, prefix) {
            Some(grounding) => grounding,
            None => self.take_share(agenda, prefix, Duration::ZERO),
        };
        Some(self.begin(agenda, prefix, site, kind))
    }

    /// How many prefixes wait for their turn to ground.
    pub fn waiting_to_ground(&self, agenda: &Agenda) -> usize {
        let can_ground = |&prefix: &usize| self.can_ground(agenda, prefix);
        open(agenda).filter(can_ground).count()
    }

    fn prefix_for_thread(&self, agenda: &Agenda, threads: usize) -> Option<usize> {
        let to_solve = || self.next_to_solve(agenda);
        let to_ground = || self.next_to_ground(agenda);
        if threads == 1 {
            open(agenda).min_by_key(|&prefix| agenda.queues[prefix].next_slice())
        } else if self.is_any_grounding() {
            to_solve()
        } else if self.sites.iter().any(Sites::is_any_busy) {
            to_ground().or_else(to_solve)
        } else {
            to_solve().or_else(to_ground)
        }
    }

    fn is_any_grounding(&self) -> bool {
        self.sites.iter().any(|sites| sites.preparing() > 0)
    }

    fn next_to_solve(&self, agenda: &Agenda) -> Option<usize> {
        let is_ready = |&prefix: &usize| {
            self.sites[prefix].best_idle().is_some()
                && self.grounding_needed(agenda, prefix).is_none()
        };
        let ready = open(agenda).filter(is_ready);
        ready.min_by_key(|&prefix| priority(agenda, prefix))
    }

    /// Learning is quick and gives another thread a slice to solve, so it comes before loading.
    fn next_to_ground(&self, agenda: &Agenda) -> Option<usize> {
        let is_new = |prefix: usize| self.sites[prefix].is_empty();
        let is_ahead = |&own: &usize| !is_new(own) && agenda.queues[own].updates.is_empty();
        let has_room = self.prefixes().filter(is_ahead).count() < tuning::MAX_PROGRAMS_AHEAD;
        let is_worthwhile = |&prefix: &usize| {
            if agenda.queues[prefix].is_due() {
                self.can_ground(agenda, prefix)
            } else {
                is_new(prefix) && has_room && agenda.will_search(prefix)
            }
        };
        let worthwhile = self.prefixes().filter(is_worthwhile);
        worthwhile.min_by_key(|&prefix| (is_new(prefix), Reverse(agenda.queues[prefix].urgency)))
    }

    /// A prefix with a large slice that another searcher should be prepared for.
    fn next_to_help(&self, agenda: &Agenda) -> Option<usize> {
        if self.is_any_grounding() {
            return None;
        }
        open(agenda).find(|&prefix| self.sites[prefix].deserves_help())
    }

    /// The grounding that must come before a prefix's next slice.
    fn grounding_needed(&self, agenda: &Agenda, prefix: usize) -> Option<JobKind> {
        let Some(learnt) = self.sites[prefix].most_updates() else {
            return Some(JobKind::Load);
        };
        let unlearnt = &agenda.queues[prefix].updates[learnt..];
        if unlearnt.iter().all(|update| update.is_empty()) {
            return None;
        }
        Some(JobKind::Learn)
    }

    /// Whether the prefix needs grounding, and no job of its own is in the way.
    fn can_ground(&self, agenda: &Agenda, prefix: usize) -> bool {
        let sites = &self.sites[prefix];
        self.grounding_needed(agenda, prefix).is_some()
            && (sites.is_empty() || sites.best_idle().is_some())
    }
}

/// Jobs for workers. They ground side by side, so a job does its own grounding.
impl Placement {
    /// A job for one of the `idle` sites.
    pub fn for_worker(&mut self, agenda: &mut Agenda, idle: &[usize]) -> Option<Job> {
        let freest = idle.iter().copied().min_by_key(|&site| self.load(site))?;
        let mut open = open(agenda).collect_vec();
        open.sort_by_key(|&prefix| priority(agenda, prefix));

        let mut job = if let Some((prefix, site)) = self.next_to_work_on(&open, idle, freest) {
            let shortest = self.job_time.map_or(Duration::ZERO, JobTime::shortest);
            let kind = self.take_share(agenda, prefix, shortest);
            self.begin(agenda, prefix, site, kind)
        } else if let Some(prefix) = self.next_to_load(agenda, freest) {
            self.begin(agenda, prefix, freest, JobKind::Load)
        } else {
            let prefix = self.most_short_of_searchers(agenda, &open)?;
            self.begin(agenda, prefix, freest, JobKind::Prepare)
        };
        self.forget_spare_searchers(job.site);
        let has_searcher = |sites: &Sites| sites.last_used(job.site).is_some();
        job.keep = self.sites.iter().positions(has_searcher).collect();
        Some(job)
    }

    /// The number of prefixes that a site leads.
    fn load(&self, site: usize) -> usize {
        self.sites.iter().filter(|own| own.is_led_by(site)).count()
    }

    /// The first open prefix that has a searcher at an idle site, or none anywhere, and its site.
    fn next_to_work_on(
        &self,
        open: &[usize],
        idle: &[usize],
        freest: usize,
    ) -> Option<(usize, usize)> {
        for &prefix in open {
            if self.sites[prefix].is_empty() {
                return Some((prefix, freest));
            }
            if let Some(site) = self.sites[prefix].best_among(idle) {
                return Some((prefix, site));
            }
        }
        None
    }

    /// A prefix whose program the site should ground ahead of need.
    fn next_to_load(&self, agenda: &Agenda, site: usize) -> Option<usize> {
        if self.load(site) >= tuning::MAX_PROGRAMS_AHEAD {
            return None;
        }
        let is_coming = |&own: &usize| self.sites[own].is_empty() && agenda.will_search(own);
        let coming = self.prefixes().filter(is_coming);
        coming.max_by_key(|&prefix| agenda.queues[prefix].urgency)
    }

    /// Of the prefixes with more openings than searchers on their way, the one that has the fewest.
    fn most_short_of_searchers(&self, agenda: &Agenda, open: &[usize]) -> Option<usize> {
        let is_short = |&prefix: &usize| agenda.openings(prefix) > self.sites[prefix].preparing();
        let short = open.iter().copied().filter(is_short);
        short.min_by_key(|&prefix| self.sites[prefix].count())
    }

    /// Of a site's searchers that lead no prefix, keeps only those that it has used last.
    fn forget_spare_searchers(&mut self, site: usize) {
        let is_spare =
            |sites: &&mut Sites| sites.last_used(site).is_some() && !sites.is_led_by(site);
        let mut spare = self.sites.iter_mut().filter(is_spare).collect_vec();
        spare.sort_by_key(|sites| Reverse(sites.last_used(site)));
        for sites in spare.into_iter().skip(tuning::MAX_SPARE_SEARCHERS) {
            sites.retain(|other| other != site);
        }
    }
}

/// The prefixes that have a job to give.
fn open(agenda: &Agenda) -> impl Iterator<Item = usize> {
    (0..agenda.queues.len()).filter(|&prefix| agenda.openings(prefix) > 0)
}

/// The earliest wave of slices comes first, so that a run that is cut short has the simplest
/// formulas. Within a wave, the most urgent prefix does.
fn priority(agenda: &Agenda, prefix: usize) -> impl Ord + use<> {
    let queue = &agenda.queues[prefix];
    let wave = agenda.plan().slices[queue.next_slice()].wave;
    (wave, Reverse(queue.urgency))
}
