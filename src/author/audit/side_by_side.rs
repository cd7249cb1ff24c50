//! Does tasks on all cores, with the outcome of doing them in order up to the first that ends the
//! work. The tasks after that one are called off.
//!
//! A pool that steals work would not do: a thread that waits for a run of the engine would begin
//! the later tasks, and finish them all before it came back.

use crate::diagnostic::stop::Stop;
use parking_lot::Mutex;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Gives the outcomes before the first break, and that break. A task must heed the stop it gets.
pub fn until_break<T: Sync, B: Send, C: Send>(
    tasks: &[T],
    stop: &Stop,
    perform: impl Fn(&T, &Stop) -> ControlFlow<B, C> + Sync,
) -> (Vec<C>, Option<B>) {
    let stops: Vec<Stop> = tasks.iter().map(|_| stop.branch()).collect();
    let next = AtomicUsize::new(0);
    let finished = Mutex::new(vec![]);
    let work = || {
        loop {
            let place = next.fetch_add(1, Ordering::Relaxed);
            let Some(task) = tasks.get(place) else {
                return;
            };
            let outcome = perform(task, &stops[place]);
            if outcome.is_break() {
                next.fetch_max(tasks.len(), Ordering::Relaxed);
                stops[place + 1..].iter().for_each(Stop::request);
            }
            finished.lock().push((place, outcome));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..rayon::current_num_threads().min(tasks.len()) {
            scope.spawn(work);
        }
        work();
    });

    let mut finished = finished.into_inner();
    finished.sort_by_key(|(place, _)| *place);
    let mut outcomes = vec![];
    for (_, outcome) in finished {
        match outcome {
            ControlFlow::Continue(outcome) => outcomes.push(outcome),
            ControlFlow::Break(end) => return (outcomes, Some(end)),
        }
    }
    (outcomes, None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_break_wins_and_calls_off_later_tasks() {
        let perform = |&task: &usize, stop: &Stop| match task {
            0..=2 => ControlFlow::Continue(task),
            3 => ControlFlow::Break(task),
            _ => {
                while !stop.is_due() {
                    std::thread::yield_now();
                }
                ControlFlow::Break(task)
            }
        };
        let outcome = until_break(&Vec::from_iter(0..8), &Stop::default(), perform);
        assert_eq!(outcome, (vec![0, 1, 2], Some(3)));
    }
}
