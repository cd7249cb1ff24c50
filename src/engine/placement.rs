//! Which job to start next, and at which site. None of this changes a result.
//!
//! A job is quick where its prefix has a searcher already. So work goes to such a site, and a thread or worker
//! with nothing to do prepares one more, which takes work only once it is ready.

use super::agenda::Agenda;
use super::job::{Job, Step};
use crate::compiler::space::Plan;
use itertools::Itertools;
use std::cmp::Reverse;
use std::time::{Duration, Instant};

/// The most programs that are grounded before their first slice is due.
const MOST_AHEAD: usize = 16;
/// The most searchers that a worker keeps of prefixes in which another has got further. That bounds its memory.
const MOST_SPARE: usize = 4;

/// A job that others may be waiting for hands back its rest after this part of the patience.
const HURRY: u32 = 4;

/// A searcher that a job has made or is making.
struct Holder {
    site: usize,
    /// How many entries of `known` it has.
    learnt: usize,
    is_busy: bool,
    is_grounding: bool,
    used: Instant,
}

#[derive(Default)]
struct Holders {
    /// The first is the one that ended the last slice.
    all: Vec<Holder>,
    /// About what it takes to make another.
    cost: Duration,
    /// When the slice that is being searched was found to be large.
    split_at: Option<Instant>,
}

pub(super) struct Placement {
    /// By prefix.
    holders: Vec<Holders>,
    patience: Option<Duration>,
}

impl Placement {
    pub fn new(plan: &Plan, patience: Option<Duration>) -> Placement {
        Placement {
            holders: plan.prefixes.iter().map(|_| Holders::default()).collect(),
            patience,
        }
    }

    /// A job for an idle thread. Site 0 has each prefix's own searcher, and the others help with large slices.
    ///
    /// Only one thread can ground at a time, and that is nearly half the work. So one of several
    /// grounds for as long as it can, while the others solve.
    pub fn for_thread(&mut self, agenda: &mut Agenda, plan: &Plan, threads: usize) -> Option<Job> {
        let all = || self.holders.iter().flat_map(|holders| &holders.all);
        let to_solve = || {
            let is_ready = |&place: &usize| {
                self.idle_site(place).is_some() && self.lack(agenda, place).is_none()
            };
            open(agenda)
                .filter(is_ready)
                .min_by_key(|&place| priority(agenda, plan, place))
        };
        let place = if threads == 1 {
            open(agenda).min_by_key(|&place| agenda.queues[place].next())
        } else if all().any(|holder| holder.is_grounding) {
            to_solve()
        } else if all().any(|holder| holder.is_busy) {
            self.next_to_ground(agenda).or_else(to_solve)
        } else {
            to_solve().or_else(|| self.next_to_ground(agenda))
        };
        let Some(place) = place else {
            // A slice gets help once it has taken as long as the help will take to get ready.
            let is_worthwhile = |holders: &Holders| {
                holders
                    .split_at
                    .is_some_and(|time| time.elapsed() >= holders.cost)
            };
            let is_free = all().all(|holder| !holder.is_grounding);
            let place =
                open(agenda).find(|&place| is_free && is_worthwhile(&self.holders[place]))?;
            return Some(self.job(agenda, place, self.holders[place].all.len(), Step::Prepare));
        };
        let site = self.idle_site(place).unwrap_or(0);
        let step = self
            .lack(agenda, place)
            .unwrap_or_else(|| self.share(agenda, place, Duration::ZERO));
        Some(self.job(agenda, place, site, step))
    }

    /// The grounding that must come before a prefix's next slice.
    fn lack(&self, agenda: &Agenda, place: usize) -> Option<Step> {
        let Some(learnt) = self.holders[place]
            .all
            .iter()
            .map(|holder| holder.learnt)
            .max()
        else {
            return Some(Step::Load);
        };
        agenda.queues[place].known[learnt..]
            .iter()
            .any(|known| !known.is_empty())
            .then_some(Step::Learn)
    }

    fn idle_site(&self, place: usize) -> Option<usize> {
        let idle = self.holders[place]
            .all
            .iter()
            .filter(|holder| !holder.is_busy);
        idle.min_by_key(|holder| Reverse(holder.learnt))
            .map(|holder| holder.site)
    }

    /// Learning is quick and gives another thread a slice to solve, so it comes before loading.
    fn next_to_ground(&self, agenda: &Agenda) -> Option<usize> {
        let is_new = |place: usize| self.holders[place].all.is_empty();
        let is_ahead = |&place: &usize| !is_new(place) && agenda.queues[place].known.is_empty();
        let has_room = (0..self.holders.len()).filter(is_ahead).count() < MOST_AHEAD;
        let groundable =
            (0..self.holders.len()).filter(|&place| match agenda.queues[place].is_due {
                true => self.needs_grounding(agenda, place),
                false => is_new(place) && has_room && agenda.will_search(place),
            });
        groundable.min_by_key(|&place| (is_new(place), Reverse(agenda.queues[place].urgency)))
    }

    fn needs_grounding(&self, agenda: &Agenda, place: usize) -> bool {
        self.lack(agenda, place).is_some()
            && (self.holders[place].all.is_empty() || self.idle_site(place).is_some())
    }

    /// How many prefixes wait for their turn to ground.
    pub fn held_up(&self, agenda: &Agenda) -> usize {
        open(agenda)
            .filter(|&place| self.needs_grounding(agenda, place))
            .count()
    }

    /// The time that it took to make the searchers that are still needed.
    pub fn invested(&self) -> Duration {
        self.holders
            .iter()
            .filter(|holders| !holders.all.is_empty())
            .map(|holders| holders.cost)
            .sum()
    }

    /// A job for one of the `idle` workers, which ground side by side.
    pub fn for_worker(&mut self, agenda: &mut Agenda, plan: &Plan, idle: &[usize]) -> Option<Job> {
        let load = |site: &usize| {
            self.holders
                .iter()
                .filter(|holders| holders.is_led_by(*site))
                .count()
        };
        let freest = idle.iter().copied().min_by_key(load)?;
        let open = open(agenda)
            .sorted_by_key(|&place| priority(agenda, plan, place))
            .collect_vec();
        let held = |&place: &usize| {
            let all = &self.holders[place].all;
            let ready = all.iter().filter(|holder| idle.contains(&holder.site));
            let site = ready
                .min_by_key(|holder| Reverse(holder.learnt))
                .map(|holder| holder.site);
            Some((place, site.or(all.is_empty().then_some(freest))?, None))
        };
        let ahead = || {
            let new = (0..self.holders.len()).filter(|&place| self.holders[place].all.is_empty());
            let place = new
                .filter(|&place| agenda.will_search(place))
                .max_by_key(|&place| agenda.queues[place].urgency);
            place
                .filter(|_| load(&freest) < MOST_AHEAD)
                .map(|place| (place, freest, Some(Step::Load)))
        };
        let help = || {
            let coming = |place: usize| {
                self.holders[place]
                    .all
                    .iter()
                    .filter(|holder| holder.is_grounding)
                    .count()
            };
            let short = open
                .iter()
                .copied()
                .filter(|&place| agenda.openings(place) > coming(place));
            short
                .min_by_key(|&place| self.holders[place].all.len())
                .map(|place| (place, freest, Some(Step::Prepare)))
        };
        let (place, site, step) = open.iter().find_map(held).or_else(ahead).or_else(help)?;
        // A shorter job would be mostly the way to the worker and back.
        let step = step.unwrap_or_else(|| {
            self.share(agenda, place, self.patience.unwrap_or_default() / HURRY)
        });
        let job = self.job(agenda, place, site, step);
        Some(Job {
            keep: self.trim(site),
            ..job
        })
    }

    /// Forgets the spare searchers that a worker has used least lately, and returns the prefixes of the rest.
    fn trim(&mut self, site: usize) -> Vec<usize> {
        let own = |holders: &Holders| {
            holders
                .all
                .iter()
                .find(|holder| holder.site == site)
                .map(|holder| holder.used)
        };
        let spare = self
            .holders
            .iter_mut()
            .filter(|holders| own(holders).is_some() && !holders.is_led_by(site));
        for holders in spare
            .sorted_by_key(|holders| Reverse(own(holders)))
            .skip(MOST_SPARE)
        {
            holders.all.retain(|holder| holder.site != site);
        }
        self.holders
            .iter()
            .positions(|holders| own(holders).is_some())
            .collect()
    }

    /// Forgets the searchers of all other sites.
    pub fn retain(&mut self, sites: &[usize]) {
        self.holders
            .iter_mut()
            .for_each(|holders| holders.all.retain(|holder| sites.contains(&holder.site)));
    }

    /// Takes work from the agenda. One share is left for a searcher that is still to come.
    fn share(&self, agenda: &mut Agenda, place: usize, least: Duration) -> Step {
        agenda.take(place, self.holders[place].all.len() + 1, least)
    }

    fn job(&mut self, agenda: &Agenda, place: usize, site: usize, step: Step) -> Job {
        let Holders { all, cost, .. } = &mut self.holders[place];
        let position = all
            .iter()
            .position(|holder| holder.site == site)
            .unwrap_or(all.len());
        let queue = &agenda.queues[place];
        let learnt = if step == Step::Load {
            0
        } else {
            queue.known.len()
        };
        let holder = Holder {
            site,
            learnt,
            is_busy: true,
            is_grounding: step.only_prepares(),
            used: Instant::now(),
        };
        all.splice(position..all.len().min(position + 1), [holder]);
        let patience = self.patience.map(|patience| match step {
            // Another searcher takes half of the rest, so it pays only for a rest of twice its cost.
            Step::Solve => (*cost * 2).clamp(patience / HURRY, patience),
            _ if agenda.openings(place) < all.len() => patience / HURRY,
            _ => patience,
        });
        Job {
            slice: queue.next(),
            step,
            known: queue.known.clone(),
            site,
            keep: vec![],
            patience,
        }
    }

    /// Notes that a job of this prefix has ended, once the agenda knows.
    pub fn settle(&mut self, agenda: &Agenda, place: usize, job: &Job, time: Duration) {
        let (holders, queue) = (&mut self.holders[place], &agenda.queues[place]);
        let Some(position) = holders
            .all
            .iter()
            .position(|holder| holder.site == job.site)
        else {
            return;
        };
        (
            holders.all[position].is_busy,
            holders.all[position].is_grounding,
        ) = (false, false);
        match job.step {
            Step::Load | Step::Learn => holders.cost += time,
            Step::Prepare => {}
            _ if queue.next() == job.slice => {
                holders.split_at.get_or_insert_with(Instant::now);
            }
            _ => {
                holders.split_at = None;
                holders.all.swap(0, position);
            }
        }
        if queue.is_finished() {
            holders.all.retain(|holder| holder.is_busy);
        }
    }
}

impl Holders {
    fn is_led_by(&self, site: usize) -> bool {
        self.all.first().is_some_and(|holder| holder.site == site)
    }
}

/// The prefixes that have a job to give.
fn open(agenda: &Agenda) -> impl Iterator<Item = usize> {
    (0..agenda.queues.len()).filter(|&place| agenda.openings(place) > 0)
}

/// The earliest wave comes first, so that a run that is cut short has the simplest formulas.
fn priority(agenda: &Agenda, plan: &Plan, place: usize) -> impl Ord + use<> {
    (
        plan.slices[agenda.queues[place].next()].wave,
        Reverse(agenda.queues[place].urgency),
    )
}
