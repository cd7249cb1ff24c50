//! Runs several searches side by side, and picks a winner that does not depend on the clock.
//!
//! Each runner counts its work, and so much work is an *epoch*. Of those that reach a decision, the
//! winner is the first by epoch and then by its place in the list. So a decision stands only once
//! every other runner has got past it, and a runner that has is stopped. Threads decide how soon
//! that is known, and nothing else.

use super::tuning::race::EPOCH;
use crate::diagnostic::stop::Stop;
use crate::system::meter::{Meter, Work};
use parking_lot::{Condvar, Mutex};
use std::cell::Cell;
use std::sync::Arc;

/// Formulas are walked recursively, so a runner gets as much stack as the engine's threads.
pub const STACK_BYTES: usize = 16 << 20;

pub struct Results<T> {
    /// What each runner gave, unless it was beaten before it started. Unless there is no winner,
    /// all but the winner's may depend on when they were stopped.
    pub outcomes: Vec<Option<T>>,
    /// The place of the winner.
    pub winner: Option<usize>,
}

/// Calls `work` for the place of each runner, with a meter of its own. At most `threads` of them run
/// at a time. Each but the first starts so many epochs late.
pub fn run<T: Send>(
    delays: &[u64],
    threads: usize,
    stop: &Stop,
    work: impl Fn(usize, Meter) -> T + Sync,
    is_decisive: impl Fn(&T) -> bool + Sync,
) -> std::io::Result<Results<T>> {
    let runners = delays.len();
    let track = Arc::new(Track::new(delays, threads, stop));
    let run_one = |place: usize| {
        let _guard = Guard(&track, place);
        let outcome = work(place, track.enter(place)?);
        track.finish(place, is_decisive(&outcome));
        Some(outcome)
    };
    let outcomes = std::thread::scope(|scope| {
        let spawn = |place: usize| {
            let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
            builder.spawn_scoped(scope, move || run_one(place))
        };
        let others: std::io::Result<Vec<_>> = (1..runners).map(spawn).collect();
        let others = others.inspect_err(|_| track.abandon())?;
        let mut outcomes = vec![run_one(0)];
        for other in others {
            match other.join() {
                Ok(outcome) => outcomes.push(outcome),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        }
        std::io::Result::Ok(outcomes)
    })?;
    let winner = track.standings.lock().best.map(|best| best.place);
    Ok(Results { outcomes, winner })
}

/// How far a runner has come. The least is the furthest behind, and the first to win.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    epoch: u64,
    place: usize,
}

impl Position {
    fn after(work: Work, place: usize, delays: &[u64]) -> Position {
        let handicap = if place == 0 { 0 } else { delays[place] };
        Position {
            epoch: handicap + work / EPOCH,
            place,
        }
    }
}

struct Standings {
    /// Of each runner that has not finished.
    positions: Vec<Option<Position>>,
    /// Of the first decision so far.
    best: Option<Position>,
}

impl Standings {
    /// How many runners are behind this position.
    fn behind(&self, position: Position) -> usize {
        let running = self.positions.iter().flatten();
        running.filter(|&&other| other < position).count()
    }
}

struct Track {
    standings: Mutex<Standings>,
    changed: Condvar,
    stops: Vec<Stop>,
    delays: Vec<u64>,
    threads: usize,
}

impl Track {
    fn new(delays: &[u64], threads: usize, stop: &Stop) -> Track {
        let runners = delays.len();
        let start = |place| Some(Position::after(0, place, delays));
        Track {
            delays: delays.to_vec(),
            standings: Mutex::new(Standings {
                positions: (0..runners).map(start).collect(),
                best: None,
            }),
            changed: Condvar::new(),
            stops: (0..runners).map(|_| stop.branch()).collect(),
            threads,
        }
    }

    /// Waits until the first runner has had its head start, and gives a runner its meter. `None` if
    /// that runner is no longer needed.
    fn enter(self: &Arc<Track>, place: usize) -> Option<Meter> {
        let start = Position::after(0, place, &self.delays);
        let mut standings = self.standings.lock();
        let is_early = |standings: &mut Standings| {
            standings.positions[0].is_some_and(|first| first.epoch < start.epoch)
                && !self.stops[place].is_due()
        };
        self.changed.wait_while(&mut standings, is_early);
        drop(standings);
        self.advance(start);
        if place > 0 && self.stops[place].is_due() {
            return None;
        }
        let track = Arc::clone(self);
        let reported = Cell::new(start);
        Some(Meter::observed(&self.stops[place], move |work| {
            let position = Position::after(work, place, &track.delays);
            if reported.replace(position) != position {
                track.advance(position);
            }
        }))
    }

    /// Notes a runner's progress, and holds it back while all threads go to those behind it.
    fn advance(&self, position: Position) {
        let mut standings = self.standings.lock();
        standings.positions[position.place] = Some(position);
        self.announce(&standings);
        let must_wait = |standings: &mut Standings| {
            standings.behind(position) >= self.threads && !self.stops[position.place].is_due()
        };
        self.changed.wait_while(&mut standings, must_wait);
    }

    fn finish(&self, place: usize, is_decisive: bool) {
        let mut standings = self.standings.lock();
        if let Some(position) = standings.positions[place].take()
            && is_decisive
            && standings.best.is_none_or(|best| position < best)
        {
            standings.best = Some(position);
        }
        self.announce(&standings);
    }

    /// Stops each runner that can no longer win, and wakes those that wait.
    fn announce(&self, standings: &Standings) {
        for &position in standings.positions.iter().flatten() {
            if standings.best.is_some_and(|best| best < position) {
                self.stops[position.place].request();
            }
        }
        self.changed.notify_all();
    }

    fn abandon(&self) {
        let standings = self.standings.lock();
        for stop in &self.stops {
            stop.request();
        }
        self.announce(&standings);
    }
}

/// Takes a runner off the track however it ends, so that no other waits for it in vain.
struct Guard<'a>(&'a Track, usize);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        let Guard(track, place) = *self;
        if std::thread::panicking() {
            track.abandon();
        }
        track.finish(place, false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prove::tuning::race::HEAD_START;

    /// Each runner works for so many epochs, and then has a decision or none. It gives the epochs
    /// that it got through.
    fn race(runners: &[(u64, bool)], threads: usize) -> Results<(u64, bool)> {
        let work = |place: usize, meter: Meter| {
            let (epochs, is_decisive) = runners[place];
            for epoch in 0..epochs {
                if meter.has_run_out() {
                    return (epoch, false);
                }
                meter.charge(1, EPOCH);
            }
            (epochs, is_decisive)
        };
        let stop = Stop::default();
        run(
            &vec![HEAD_START; runners.len()],
            threads,
            &stop,
            work,
            |outcome| outcome.1,
        )
        .unwrap()
    }

    #[test]
    fn the_winner_is_first_by_epoch_and_then_by_place() {
        for threads in 1..=3 {
            let winner = |runners: &[(u64, bool)]| race(runners, threads).winner;
            assert_eq!(winner(&[(HEAD_START + 6, true), (5, true)]), Some(1));
            assert_eq!(winner(&[(HEAD_START + 5, true), (5, true)]), Some(0));
            assert_eq!(winner(&[(1, false), (9, true), (8, true)]), Some(2));
            assert_eq!(winner(&[(HEAD_START + 5, false), (5, false)]), None);
        }
    }

    #[test]
    fn a_decision_within_the_head_start_keeps_the_others_from_starting() {
        let results = race(&[(HEAD_START - 1, true), (1, true)], 2);
        assert_eq!(results.outcomes, [Some((HEAD_START - 1, true)), None]);
    }

    #[test]
    fn a_runner_that_cannot_win_is_stopped() {
        for threads in 1..=2 {
            assert_eq!(
                race(&[(u64::MAX, true), (3, true)], threads).winner,
                Some(1)
            );
        }
    }

    #[test]
    fn one_thread_takes_the_epochs_in_order() {
        let results = race(&[(u64::MAX, true), (3, true)], 1);
        assert_eq!(results.outcomes[0], Some((HEAD_START + 4, false)));
    }
}
