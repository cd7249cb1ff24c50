//! The scheduler's notes on the searchers of one prefix: at which sites they are, what they have
//! learnt, and what they are doing. The searchers themselves may be in other processes.

use crate::engine::job::{Job, JobKind};
use std::cmp::Reverse;
use std::time::{Duration, Instant};

/// A searcher that a job has made or is making.
struct Entry {
    site: usize,
    /// How many of the prefix's updates it has had.
    updates: usize,
    activity: Activity,
    last_used: Instant,
}

#[derive(Clone, Copy, PartialEq)]
enum Activity {
    Idle,
    Preparing,
    Searching,
}

#[derive(Default)]
pub struct Sites {
    /// The first is the leader: the one that ended the last slice.
    entries: Vec<Entry>,
    /// About what it takes to make another searcher.
    cost: Duration,
    /// When the slice that is being searched was cut into pieces.
    split_at: Option<Instant>,
}

impl Sites {
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn searcher_cost(&self) -> Duration {
        self.cost
    }

    pub fn is_led_by(&self, site: usize) -> bool {
        self.entries.first().is_some_and(|entry| entry.site == site)
    }

    pub fn is_any_busy(&self) -> bool {
        let is_busy = |entry: &Entry| entry.activity != Activity::Idle;
        self.entries.iter().any(is_busy)
    }

    /// How many searchers are being made or brought up to date.
    pub fn preparing(&self) -> usize {
        let is_preparing = |entry: &&Entry| entry.activity == Activity::Preparing;
        self.entries.iter().filter(is_preparing).count()
    }

    /// The most updates that a searcher has had, if there is one.
    pub fn most_updates(&self) -> Option<usize> {
        self.entries.iter().map(|entry| entry.updates).max()
    }

    /// When the searcher at this site last got a job, if there is one.
    pub fn last_used(&self, site: usize) -> Option<Instant> {
        Some(self.entries[self.position(site)?].last_used)
    }

    /// The site of the idle searcher that has learnt the most.
    pub fn best_idle(&self) -> Option<usize> {
        self.best(|entry| entry.activity == Activity::Idle)
    }

    /// Of these sites, the one whose searcher has learnt the most.
    pub fn best_among(&self, sites: &[usize]) -> Option<usize> {
        self.best(|entry| sites.contains(&entry.site))
    }

    /// Whether the slice in pieces has taken as long as another searcher would take to get ready.
    pub fn deserves_help(&self) -> bool {
        self.split_at
            .is_some_and(|time| time.elapsed() >= self.cost)
    }

    /// Forgets the searchers at all other sites.
    pub fn retain(&mut self, is_kept: impl Fn(usize) -> bool) {
        self.entries.retain(|entry| is_kept(entry.site));
    }

    /// Forgets all that have no job, once the prefix has no slice left.
    pub fn release(&mut self) {
        self.entries.retain(|own| own.activity != Activity::Idle);
    }

    /// Notes that a job begins, which has so many updates.
    pub fn begin(&mut self, site: usize, kind: &JobKind, updates: usize) {
        let entry = Entry {
            site,
            updates: if *kind == JobKind::Load { 0 } else { updates },
            activity: if kind.only_prepares() {
                Activity::Preparing
            } else {
                Activity::Searching
            },
            last_used: Instant::now(),
        };
        match self.position(site) {
            Some(position) => self.entries[position] = entry,
            None => self.entries.push(entry),
        }
    }

    /// Notes that a job has ended after so much processor time, and whether its slice is done.
    pub fn end(&mut self, job: &Job, time: Duration, is_slice_done: bool) {
        let Some(position) = self.position(job.site) else {
            return;
        };
        self.entries[position].activity = Activity::Idle;
        match job.kind {
            JobKind::Load | JobKind::Learn => self.cost += time,
            JobKind::Prepare => {}
            _ if is_slice_done => {
                self.split_at = None;
                self.entries.swap(0, position);
            }
            _ => {
                self.split_at.get_or_insert_with(Instant::now);
            }
        }
    }

    fn position(&self, site: usize) -> Option<usize> {
        self.entries.iter().position(|entry| entry.site == site)
    }

    fn best(&self, is_eligible: impl Fn(&Entry) -> bool) -> Option<usize> {
        let eligible = self.entries.iter().filter(|entry| is_eligible(entry));
        Some(eligible.min_by_key(|entry| Reverse(entry.updates))?.site)
    }
}
