//! Which piece of a run to do next.
//!
//! A slice waits for the earlier slices of the prefixes whose formulas it can use, and is given just their
//! results. So what it yields never depends on timing, and other slices can run beside it.

use super::model_check::Examples;
use super::searcher::{Job, Known, Run, SliceResult, Step};
use crate::compiler::space::Prefix;
use std::cmp::Reverse;
use std::sync::Arc;

/// The most programs that are grounded before their first slice is due.
const MOST_AHEAD: usize = 16;

/// What one run leaves for the next.
#[derive(Default)]
pub(super) struct Memory {
    /// For each slice, if it was searched to the end.
    pub results: Vec<Option<Arc<SliceResult>>>,
    /// The results of the searches that were stopped.
    pub leftovers: Vec<SliceResult>,
}

/// The state of one prefix during a run.
struct Queue {
    slices: Vec<usize>,
    /// How many of them are done.
    done: usize,
    /// The prefixes whose formulas it can use, itself included.
    sources: Vec<usize>,
    /// How many of those are known to have passed its next slice.
    passed: usize,
    /// Grows with the work that waits for it.
    urgency: usize,
    /// Whether a thread has a job of it.
    is_busy: bool,
    step: Step,
    /// For each slice that is done, and for the next once it is due.
    known: Vec<Known>,
    is_due: bool,
    /// The searcher has been given the results before this slice.
    given: usize,
    /// Its first slice whose result differs from that of the run before.
    first_change: usize,
}

impl Queue {
    fn next(&self) -> usize {
        self.slices.get(self.done).copied().unwrap_or(usize::MAX)
    }

    fn step(&self) -> Step {
        let has_nothing_new = self.is_due && self.known.last().is_some_and(|known| known.is_empty());
        if has_nothing_new && self.step == Step::Learn { Step::Solve } else { self.step }
    }
}

pub(super) struct Agenda {
    run: Arc<Run>,
    queues: Vec<Queue>,
    pub memory: Memory,
    before: Vec<Option<Arc<SliceResult>>>,
    /// The examples that `before` has not seen.
    added: Examples,
}

impl Agenda {
    pub fn new(run: &Arc<Run>, added: Examples, memory: Memory) -> Agenda {
        let (plan, template) = (&run.compiled.plan, &run.compiled.spec.template);

        let queue = |prefix: &Prefix| Queue {
            slices: vec![],
            done: 0,
            sources: (0..plan.prefixes.len()).filter(|&other| prefix.can_use(&plan.prefixes[other])).collect(),
            passed: 0,
            urgency: 0,
            is_busy: false,
            step: Step::Load,
            known: vec![],
            is_due: false,
            given: 0,
            first_change: usize::MAX,
        };
        let mut queues: Vec<Queue> = plan.prefixes.iter().map(queue).collect();
        plan.slices.iter().enumerate().for_each(|(number, slice)| queues[slice.prefix].slices.push(number));
        // The longest chain of prefixes that each use the one before, weighted by their sizes.
        for (place, prefix) in plan.prefixes.iter().enumerate().rev() {
            queues[place].urgency += prefix.literals(template).len().pow(2);
            let (urgency, sources) = (queues[place].urgency, queues[place].sources.clone());
            sources.into_iter().for_each(|source| queues[source].urgency = queues[source].urgency.max(urgency));
        }
        let fresh = Memory { results: vec![None; plan.slices.len()], ..Memory::default() };
        Agenda { run: Arc::clone(run), queues, memory: fresh, before: memory.results, added }
    }

    /// A job that can start now.
    ///
    /// Only one thread can ground at a time, and that is nearly half the work. So one of several
    /// grounds for as long as it can, while the others solve.
    pub fn take(&mut self, threads: usize) -> Option<Job> {
        while (0..self.queues.len()).filter(|&queue| self.admit(queue)).count() > 0 {}
        let busy = || self.queues.iter().filter(|queue| queue.is_busy);
        let place = if threads == 1 {
            self.due().min_by_key(|(_, queue)| queue.next()).map(|(place, _)| place)
        } else if busy().any(|queue| queue.step != Step::Solve) {
            self.next_to_solve()
        } else if busy().next().is_some() {
            self.next_to_ground().or_else(|| self.next_to_solve())
        } else {
            self.next_to_solve().or_else(|| self.next_to_ground())
        };
        let queue = &mut self.queues[place?];
        (queue.step, queue.is_busy) = (queue.step(), true);
        Some(Job { slice: queue.next(), step: queue.step, known: queue.known.clone() })
    }

    /// Takes in what a job has found. If it is not complete, no job may follow.
    pub fn settle(&mut self, job: &Job, result: SliceResult, is_complete: bool) {
        let queue = &mut self.queues[self.run.compiled.plan.slices[job.slice].prefix];
        (queue.step, queue.is_busy) = (if job.step == Step::Learn { Step::Solve } else { Step::Learn }, false);
        if !is_complete {
            self.memory.leftovers.push(result);
        } else if job.step == Step::Solve {
            self.finish(job.slice, Arc::new(result));
        }
    }

    /// The earliest wave comes first, so that a run that is cut short has the simplest formulas.
    fn next_to_solve(&self) -> Option<usize> {
        let wave = |queue: &Queue| self.run.compiled.plan.slices[queue.next()].wave;
        let solvable = self.due().filter(|(_, queue)| queue.step() == Step::Solve);
        solvable.min_by_key(|(_, queue)| (wave(queue), Reverse(queue.urgency))).map(|(place, _)| place)
    }

    /// Learning is quick and gives another thread a slice to solve, so it comes before loading.
    fn next_to_ground(&self) -> Option<usize> {
        let ahead = self.queues.iter().filter(|queue| queue.step != Step::Load && queue.given == 0).count();
        let will_search = |queue: &Queue| queue.slices.last().is_some_and(|&last| self.earlier(last).is_none());
        let groundable = self.idle().filter(|(_, queue)| match queue.is_due {
            true => queue.step() != Step::Solve,
            false => queue.step == Step::Load && ahead < MOST_AHEAD && will_search(queue),
        });
        let first = groundable.min_by_key(|(_, queue)| (queue.step == Step::Load, Reverse(queue.urgency)));
        first.map(|(place, _)| place)
    }

    fn idle(&self) -> impl Iterator<Item = (usize, &Queue)> {
        self.queues.iter().enumerate().filter(|(_, queue)| !queue.is_busy && queue.done < queue.slices.len())
    }

    fn due(&self) -> impl Iterator<Item = (usize, &Queue)> {
        self.idle().filter(|(_, queue)| queue.is_due)
    }

    /// Makes a queue's next slice due if it need wait no longer. Returns whether it was reused instead.
    fn admit(&mut self, place: usize) -> bool {
        let (queue, number) = (&self.queues[place], self.queues[place].next());
        if queue.is_due || number == usize::MAX {
            return false;
        }
        let passed = queue.sources[queue.passed..].iter().take_while(|&&source| self.queues[source].next() >= number);
        self.queues[place].passed += passed.count();
        let queue = &self.queues[place];
        if queue.passed < queue.sources.len() {
            return false;
        }
        let still_true = |result: &&Arc<SliceResult>| result.formulas.iter().all(|formula| self.added.holds(formula));
        if let Some(result) = self.earlier(number).filter(still_true) {
            self.finish(number, Arc::clone(result));
            return true;
        }
        let slices = &self.run.compiled.plan.slices;
        let visible =
            (queue.given..number).filter(|&earlier| queue.sources.binary_search(&slices[earlier].prefix).is_ok());
        let results = visible.filter_map(|earlier| self.memory.results[earlier].clone());
        let (known, queue) = (results.filter(|result| !result.is_empty()).collect(), &mut self.queues[place]);
        queue.known.push(known);
        (queue.given, queue.is_due) = (number, true);
        false
    }

    /// What a slice yielded in the run before, unless it is now given something else.
    fn earlier(&self, slice: usize) -> Option<&Arc<SliceResult>> {
        let sources = &self.queues[self.run.compiled.plan.slices[slice].prefix].sources;
        let result = self.before.get(slice)?.as_ref()?;
        sources.iter().all(|&source| self.queues[source].first_change > slice).then_some(result)
    }

    fn finish(&mut self, number: usize, result: Arc<SliceResult>) {
        let slice = &self.run.compiled.plan.slices[number];
        let queue = &mut self.queues[slice.prefix];
        (queue.done, queue.passed, queue.is_due) = (queue.done + 1, 0, false);
        if self.before.get(number).is_none_or(|before| before.as_ref() != Some(&result)) {
            queue.first_change = queue.first_change.min(number);
        }
        let counts = self.run.progress.phase(slice.phase);
        counts.slices.add(1);
        counts.found.add(result.formulas.len() as u64);
        self.memory.results[number] = Some(result);
    }
}
