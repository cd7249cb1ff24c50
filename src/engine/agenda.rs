//! Which work is due.
//!
//! A slice waits for the earlier slices of the prefixes whose formulas it can use, and is given just their
//! results. So what it yields never depends on timing, and other slices can run beside it.

use super::job::{Job, Known, Memory, Piece, Report, SliceResult, Split, Step};
use super::model_check::Examples;
use super::run::Run;
use crate::compiler::space::Prefix;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

/// The state of one prefix during a run.
#[derive(Default)]
pub(super) struct Queue {
    slices: Vec<usize>,
    /// How many of them are done.
    done: usize,
    /// The prefixes whose formulas it can use, itself included.
    sources: Vec<usize>,
    /// How many of those are known to have passed its next slice.
    passed: usize,
    /// Grows with the work that waits for it.
    pub urgency: usize,
    /// For each slice that is done, and for the next once it is due.
    pub known: Vec<Known>,
    pub is_due: bool,
    /// Whether a job has the whole of the next slice.
    is_taken: bool,
    /// The pieces of it that jobs have.
    dealt: BTreeSet<Piece>,
    /// How many of its pieces have been searched, and in what time.
    pace: (usize, Duration),
    /// `known` has the results before this slice.
    given: usize,
    /// Its first slice whose result differs from that of the run before.
    first_change: usize,
}

impl Queue {
    pub fn next(&self) -> usize {
        self.slices.get(self.done).copied().unwrap_or(usize::MAX)
    }

    pub fn is_finished(&self) -> bool {
        self.done == self.slices.len()
    }
}

pub(super) struct Agenda {
    run: Arc<Run>,
    pub queues: Vec<Queue>,
    pub memory: Memory,
    before: Vec<Option<Arc<SliceResult>>>,
    /// The examples that `before` has not seen.
    added: Examples,
}

impl Agenda {
    pub fn new(run: &Arc<Run>, added: Examples, memory: Memory) -> Agenda {
        let (plan, template) = (&run.compiled.plan, &run.compiled.spec.template);
        let queue = |prefix: &Prefix| Queue {
            sources: (0..plan.prefixes.len())
                .filter(|&other| prefix.can_use(&plan.prefixes[other]))
                .collect(),
            first_change: usize::MAX,
            ..Queue::default()
        };
        let mut queues: Vec<Queue> = plan.prefixes.iter().map(queue).collect();
        plan.slices
            .iter()
            .enumerate()
            .for_each(|(number, slice)| queues[slice.prefix].slices.push(number));
        // The longest chain of prefixes that each use the one before, weighted by their sizes.
        for (place, prefix) in plan.prefixes.iter().enumerate().rev() {
            queues[place].urgency += prefix.literals(template).len().pow(2);
            let (urgency, sources) = (queues[place].urgency, queues[place].sources.clone());
            sources
                .into_iter()
                .for_each(|source| queues[source].urgency = queues[source].urgency.max(urgency));
        }
        let splits = if added.structures() == 0 {
            memory.splits
        } else {
            Default::default()
        };
        let fresh = Memory {
            results: vec![None; plan.slices.len()],
            splits,
            leftovers: vec![],
        };
        Agenda {
            run: Arc::clone(run),
            queues,
            memory: fresh,
            before: memory.results,
            added,
        }
    }

    /// Makes due all that need wait no longer.
    pub fn advance(&mut self) {
        while (0..self.queues.len())
            .filter(|&queue| self.admit(queue))
            .count()
            > 0
        {}
    }

    /// How many jobs of a prefix could start now.
    pub fn openings(&self, place: usize) -> usize {
        let queue = &self.queues[place];
        match self.memory.splits.get(&queue.next()) {
            _ if !queue.is_due || queue.is_taken => 0,
            Some(split) if !split.left.is_empty() => split.left.len() - queue.dealt.len(),
            _ => 1,
        }
    }

    /// Takes one of those openings. Of pieces it takes one in so many, which mixes large ones with small ones.
    /// It takes more if that share would last less than `least`, at the pace so far.
    pub fn take(&mut self, place: usize, shares: usize, least: Duration) -> Step {
        let openings = self.openings(place);
        let queue = &mut self.queues[place];
        let split = self.memory.splits.get(&queue.next());
        let Some(Split { left, .. }) = split.filter(|split| !split.left.is_empty()) else {
            queue.is_taken = true;
            return split.map_or(Step::Solve, |split| Step::Conclude(split.found.clone()));
        };
        let (searched, spent) = queue.pace;
        let fewest = (least.as_nanos() * searched as u128)
            .checked_div(spent.as_nanos())
            .unwrap_or(0) as usize;
        let shares = (openings / fewest.max(1)).clamp(1, shares);
        let pieces: Vec<Piece> = left
            .difference(&queue.dealt)
            .step_by(shares)
            .cloned()
            .collect();
        queue.dealt.extend(pieces.iter().cloned());
        Step::Search(pieces)
    }

    /// Takes in the report of a job that has run to its end.
    pub fn settle(&mut self, job: &Job, Report { found, left, time }: Report) {
        let queue = &mut self.queues[self.run.compiled.plan.slices[job.slice].prefix];
        let pieces = match &job.step {
            Step::Load | Step::Learn | Step::Prepare => return,
            Step::Search(pieces) => &pieces[..],
            _ if left.is_empty() => return self.finish(job.slice, Arc::new(found)),
            _ => &[],
        };
        let split = self.memory.splits.entry(job.slice).or_default();
        for piece in pieces {
            queue.dealt.remove(piece);
            split.left.remove(piece);
        }
        queue.is_taken = false;
        split.left.extend(left);
        if !pieces.is_empty() {
            queue.pace.0 += pieces
                .iter()
                .filter(|piece| !split.left.contains(*piece))
                .count();
            queue.pace.1 += time;
        }
        split.found.formulas.extend(found.formulas);
        split.found.lemmas.extend(found.lemmas);
    }

    /// Whether a prefix is sure to have a slice searched, as far as is known.
    pub fn will_search(&self, place: usize) -> bool {
        let queue = &self.queues[place];
        !queue.is_finished()
            && queue
                .slices
                .last()
                .is_some_and(|&last| self.earlier(last).is_none())
    }

    /// The last slice of each prefix that this one has waited for.
    pub fn awaited(&self, slice: usize) -> Vec<usize> {
        let sources = &self.queues[self.run.compiled.plan.slices[slice].prefix].sources;
        let last = |&source: &usize| {
            self.queues[source]
                .slices
                .iter()
                .copied()
                .rfind(|&earlier| earlier < slice)
        };
        sources.iter().filter_map(last).collect()
    }

    /// Makes a queue's next slice due if it need wait no longer. Returns whether it was reused instead.
    fn admit(&mut self, place: usize) -> bool {
        let (queue, number) = (&self.queues[place], self.queues[place].next());
        if queue.is_due || number == usize::MAX {
            return false;
        }
        let passed = queue.sources[queue.passed..]
            .iter()
            .take_while(|&&source| self.queues[source].next() >= number);
        self.queues[place].passed += passed.count();
        let queue = &self.queues[place];
        if queue.passed < queue.sources.len() {
            return false;
        }
        let is_resumed = self.added.structures() == 0;
        let still_true = |result: &&Arc<SliceResult>| {
            is_resumed
                || result
                    .formulas
                    .iter()
                    .all(|formula| self.added.holds(formula))
        };
        let reused = self.earlier(number).filter(still_true).cloned();
        // Even a slice that is reused makes a step, so that the rules are given just what a run from scratch gives them.
        self.give(place);
        self.queues[place].is_due = true;
        reused.map(|result| self.finish(number, result)).is_some()
    }

    /// Adds to what a queue knows the results that its next slice can use.
    fn give(&mut self, place: usize) {
        let (queue, slices) = (&mut self.queues[place], &self.run.compiled.plan.slices);
        let visible = (queue.given..queue.next())
            .filter(|&earlier| queue.sources.binary_search(&slices[earlier].prefix).is_ok());
        let results =
            visible.filter_map(|earlier| Some((earlier, self.memory.results[earlier].clone()?)));
        let known = results.filter(|(_, result)| !result.is_empty()).collect();
        queue.known.push(known);
        queue.given = queue.next();
    }

    /// What a slice yielded in the run before, unless it is now given something else.
    fn earlier(&self, slice: usize) -> Option<&Arc<SliceResult>> {
        let sources = &self.queues[self.run.compiled.plan.slices[slice].prefix].sources;
        let result = self.before.get(slice)?.as_ref()?;
        sources
            .iter()
            .all(|&source| self.queues[source].first_change > slice)
            .then_some(result)
    }

    fn finish(&mut self, number: usize, result: Arc<SliceResult>) {
        let slice = &self.run.compiled.plan.slices[number];
        let queue = &mut self.queues[slice.prefix];
        (queue.done, queue.passed, queue.is_due, queue.is_taken) =
            (queue.done + 1, 0, false, false);
        queue.pace = Default::default();
        if self
            .before
            .get(number)
            .is_none_or(|before| before.as_ref() != Some(&result))
        {
            queue.first_change = queue.first_change.min(number);
        }
        let counts = self.run.progress.phase(slice.phase);
        counts.slices.add(1);
        counts.found.add(result.formulas.len() as u64);
        self.memory.splits.remove(&number);
        self.memory.results[number] = Some(result);
    }
}
