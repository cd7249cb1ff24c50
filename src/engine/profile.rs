//! Where the time of a run goes, and what each rule costs and drops. None of it bears on the result.
//!
//! Times are processor times, and like the counts are summed over all prefixes, threads and workers.

use super::clock::thread_time;
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Profile {
    /// clingo's search, and the walk that steers it.
    pub solving: Duration,
    /// Refuters, the lookahead, and scans of the examples.
    pub checking: Duration,
    pub entailment: Duration,
    /// The choice of a candidate, and the words that the rules use.
    pub encoding: Account,
    /// Restating the found formulas, and stating them as facts.
    pub given: Account,
    /// All static raw ASP together.
    pub raw_asp: Account,
    /// By their places among those that are on. It may lack the last ones.
    rules: Vec<Account>,
}

/// What one part of the program has cost, and what it has dropped.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Account {
    pub ground_rules: u64,
    /// That of grounding it.
    pub time: Duration,
    /// Candidates, whole or begun, that the examples had left open.
    pub dropped: u64,
    /// Whether it has dropped more than was counted.
    pub has_dropped_more: bool,
}

/// Whose a part of the program is.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    Encoding,
    Given,
    RawAsp,
    Rule(usize),
}

impl Profile {
    pub fn rule(&self, place: usize) -> Account {
        self.rules.get(place).copied().unwrap_or_default()
    }

    pub fn account(&mut self, owner: Owner) -> &mut Account {
        match owner {
            Owner::Encoding => &mut self.encoding,
            Owner::Given => &mut self.given,
            Owner::RawAsp => &mut self.raw_asp,
            Owner::Rule(place) => {
                if self.rules.len() <= place {
                    self.rules.resize(place + 1, Account::default());
                }
                &mut self.rules[place]
            }
        }
    }

    pub fn grounding(&self) -> Duration {
        let shared = [&self.encoding, &self.given, &self.raw_asp];
        let accounts = shared.into_iter().chain(&self.rules);
        accounts.map(|account| account.time).sum()
    }

    pub fn add(&mut self, more: &Profile) {
        self.solving += more.solving;
        self.checking += more.checking;
        self.entailment += more.entailment;
        self.encoding.add(&more.encoding);
        self.given.add(&more.given);
        self.raw_asp.add(&more.raw_asp);
        for (place, account) in more.rules.iter().enumerate() {
            self.account(Owner::Rule(place)).add(account);
        }
    }
}

impl Account {
    fn add(&mut self, more: &Account) {
        self.ground_rules += more.ground_rules;
        self.time += more.time;
        self.dropped += more.dropped;
        self.has_dropped_more |= more.has_dropped_more;
    }
}

/// Does some work, and adds the thread's time for it to `total`.
pub fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let began = thread_time();
    let outcome = work();
    *total += thread_time().saturating_sub(began);
    outcome
}

/// Sums many short stretches, for which the thread's clock is too slow to read. It goes by the time
/// on the wall, so its total says only what share of a longer stretch they are.
#[derive(Default)]
pub struct Stopwatch {
    /// `None` while it is switched off.
    total: Option<Duration>,
}

impl Stopwatch {
    pub fn new(is_on: bool) -> Stopwatch {
        Stopwatch {
            total: is_on.then_some(Duration::ZERO),
        }
    }

    pub fn start(&self) -> Option<Instant> {
        self.total.is_some().then(Instant::now)
    }

    pub fn stop(&mut self, started: Option<Instant>) {
        if let (Some(total), Some(started)) = (&mut self.total, started) {
            *total += started.elapsed();
        }
    }

    pub fn total(&self) -> Duration {
        self.total.unwrap_or_default()
    }
}

/// The time of walks through a slice, by both clocks.
#[derive(Default)]
pub struct Walking {
    of_thread: Duration,
    on_the_wall: Duration,
}

impl Walking {
    pub fn time<T>(&mut self, walk: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let outcome = timed(&mut self.of_thread, walk);
        self.on_the_wall += began.elapsed();
        outcome
    }

    /// It takes the totals of two stopwatches. The tests of entailment are part of the judging.
    pub fn divided(&self, judging: Duration, entailment: Duration) -> Profile {
        let whole = self.on_the_wall.max(judging).max(Duration::from_nanos(1));
        let part = |own: Duration| self.of_thread.mul_f64(own.div_duration_f64(whole));
        Profile {
            solving: part(whole - judging),
            checking: part(judging.saturating_sub(entailment)),
            entailment: part(entailment),
            ..Profile::default()
        }
    }
}
