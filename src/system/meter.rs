//! Counts work, so that a budget runs out at the same point on any machine and under any load.
//!
//! Whatever can take long charges its steps to a [`Meter`], at fixed prices, and ends early once the
//! meter has run out. The clock comes in only through the meter's [`Stop`].

use crate::diagnostic::stop::Stop;
use std::cell::Cell;
use std::rc::Rc;

/// An amount of work. Prices are set so that one is about a nanosecond on a present-day core.
pub type Work = u64;

/// The work that takes about a second.
pub const SECOND: Work = 1_000_000_000;

/// One thread's count of its work. Clones share the count.
#[derive(Clone)]
pub struct Meter {
    spent: Rc<Cell<Work>>,
    /// The count at which this meter runs out.
    limit: Rc<Cell<Work>>,
    stop: Stop,
    observer: Rc<dyn Fn(Work)>,
}

impl Meter {
    /// A meter that runs out only when the stop comes.
    pub fn new(stop: &Stop) -> Meter {
        Meter::observed(stop, |_| {})
    }

    /// As `new`, and tells the observer the whole count after each charge. The observer may block.
    pub fn observed(stop: &Stop, observer: impl Fn(Work) + 'static) -> Meter {
        Meter {
            spent: Rc::default(),
            limit: Rc::new(Cell::new(Work::MAX)),
            stop: stop.clone(),
            observer: Rc::new(observer),
        }
    }

    /// A meter that shares this one's count, and also runs out after so much more work.
    pub fn within(&self, budget: Work) -> Meter {
        let limit = self
            .spent
            .get()
            .saturating_add(budget)
            .min(self.limit.get());
        Meter {
            limit: Rc::new(Cell::new(limit)),
            ..self.clone()
        }
    }

    /// Lets this meter and its clones do so much more work.
    pub fn extend(&self, work: Work) {
        self.limit.set(self.limit.get().saturating_add(work));
    }

    /// Counts some steps, each at this price.
    pub fn charge(&self, steps: u64, price: Work) {
        let spent = self.spent.get().saturating_add(steps.saturating_mul(price));
        self.spent.set(spent);
        (self.observer)(spent);
    }

    pub fn spent(&self) -> Work {
        self.spent.get()
    }

    /// The work that can still be done.
    pub fn left(&self) -> Work {
        self.limit.get().saturating_sub(self.spent.get())
    }

    /// Whether the budget is spent, or the stop has come.
    pub fn has_run_out(&self) -> bool {
        self.left() == 0 || self.stop.is_due()
    }

    pub fn stop(&self) -> &Stop {
        &self.stop
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_starts_from_the_shared_count() {
        let whole = Meter::new(&Stop::default());
        whole.charge(7, 10);
        let part = whole.within(100);
        whole.charge(9, 11);
        assert!(!part.has_run_out());
        part.charge(1, 1);
        assert!(part.has_run_out());
        assert!(!whole.has_run_out());
        assert!(part.within(1000).has_run_out());

        part.clone().extend(5);
        assert_eq!(part.left(), 5);
    }
}
