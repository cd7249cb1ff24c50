//! Which work is due. It takes the reports of jobs, and gives the next job of each prefix.
//!
//! A slice waits for the earlier slices of the prefixes whose formulas it can use, and is given
//! just their results. So what it yields never depends on timing, and other slices can run beside
//! it. For the same reason it keeps its result from the search before, if it is given the same and
//! its formulas hold in the examples that are new.

use crate::compiler::space::Plan;
use crate::compiler::spec::template::Template;
use crate::engine::job::{Job, JobKind, Piece, Report, SearchState, SliceResult, Update};
use crate::engine::model_check::Examples;
use crate::engine::search::Run;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

/// Stands for a slice after all others.
const NO_SLICE: usize = usize::MAX;

/// The slices of one prefix, which are searched one after another.
pub struct Queue {
    slices: Vec<usize>,
    /// How many of them are done.
    done: usize,
    /// The prefixes whose formulas it can use, itself included, in order.
    sources: Vec<usize>,
    /// Grows with the work that waits for it.
    pub urgency: usize,
    /// One for each slice that is done, and one for the next once it is due.
    pub updates: Vec<Update>,
    /// The updates have the results of the slices before this one.
    updated_to: usize,
    /// Its first slice whose result differs from that of the search before.
    first_change: usize,
    head: Head,
}

/// How far the next slice of a queue has got.
#[derive(Default)]
struct Head {
    /// How many of the queue's sources are known to have done all slices before it.
    sources_passed: usize,
    is_due: bool,
    /// Whether a job has the whole of it.
    is_taken: bool,
    /// The pieces of it that jobs have.
    dealt: BTreeSet<Piece>,
    /// How many of its pieces have been searched, and in what time.
    pieces_searched: usize,
    search_time: Duration,
}

impl Queue {
    fn new(plan: &Plan, prefix: usize) -> Queue {
        let can_use = |other| plan.prefixes[prefix].can_use(other);
        Queue {
            slices: vec![],
            done: 0,
            sources: plan.prefixes.iter().positions(can_use).collect(),
            urgency: 0,
            updates: vec![],
            updated_to: 0,
            first_change: NO_SLICE,
            head: Head::default(),
        }
    }

    pub fn next_slice(&self) -> usize {
        self.slices.get(self.done).copied().unwrap_or(NO_SLICE)
    }

    /// Whether its next slice need wait no longer.
    pub fn is_due(&self) -> bool {
        self.head.is_due
    }

    pub fn is_finished(&self) -> bool {
        self.done == self.slices.len()
    }
}

impl Head {
    /// How many pieces fit into this time, at the pace so far. At least one.
    fn pieces_in(&self, time: Duration) -> usize {
        let scaled = time.as_nanos().saturating_mul(self.pieces_searched as u128);
        let pieces = scaled.checked_div(self.search_time.as_nanos()).unwrap_or(0);
        usize::try_from(pieces).unwrap_or(usize::MAX).max(1)
    }
}

fn queues(plan: &Plan, template: &Template) -> Vec<Queue> {
    let prefixes = 0..plan.prefixes.len();
    let mut queues = prefixes.map(|own| Queue::new(plan, own)).collect_vec();
    for (number, slice) in plan.slices.iter().enumerate() {
        queues[slice.prefix].slices.push(number);
    }
    // The urgency is the longest chain of prefixes that each use the one before, weighted by their
    // sizes. A prefix comes after its sources, so one pass from the end finds it.
    for (number, prefix) in plan.prefixes.iter().enumerate().rev() {
        queues[number].urgency += prefix.literals(template).len().pow(2);
        let urgency = queues[number].urgency;
        for source in queues[number].sources.clone() {
            queues[source].urgency = queues[source].urgency.max(urgency);
        }
    }
    queues
}

pub struct Agenda {
    run: Arc<Run>,
    /// By prefix.
    pub queues: Vec<Queue>,
    pub state: SearchState,
    /// The results of the search before.
    previous: Vec<Option<Arc<SliceResult>>>,
    /// The examples that it did not have.
    added: Examples,
}

impl Agenda {
    pub fn new(run: &Arc<Run>, added: Examples, previous: SearchState) -> Agenda {
        let compiled = run.compiled();
        // What pieces have found is not checked again, so it serves only with the same examples.
        let splits = if added.structures() == 0 {
            previous.splits().clone()
        } else {
            BTreeMap::new()
        };
        Agenda {
            run: Arc::clone(run),
            queues: queues(&compiled.plan, &compiled.spec.template),
            state: SearchState::new(vec![None; compiled.plan.slices.len()], splits),
            previous: previous.results().to_vec(),
            added,
        }
    }

    pub fn plan(&self) -> &Plan {
        &self.run.compiled().plan
    }

    /// Makes due all slices that need wait no longer, and finishes those that keep their results.
    pub fn advance(&mut self) {
        let mut has_finished_one = true;
        while has_finished_one {
            has_finished_one = false;
            for prefix in 0..self.queues.len() {
                if !self.becomes_due(prefix) {
                    continue;
                }
                let slice = self.queues[prefix].next_slice();
                if let Some(result) = self.reusable_result(slice) {
                    self.finish(slice, result);
                    has_finished_one = true;
                }
            }
        }
    }

    /// How many jobs of a prefix could start now.
    pub fn openings(&self, prefix: usize) -> usize {
        let queue = &self.queues[prefix];
        if !queue.head.is_due || queue.head.is_taken {
            return 0;
        }
        match self.state.splits().get(&queue.next_slice()) {
            Some(split) if !split.left.is_empty() => split.left.len() - queue.head.dealt.len(),
            _ => 1,
        }
    }

    /// Takes work from a prefix that has openings.
    ///
    /// Of pieces it takes one of so many `shares`, or more if that would last less than `shortest`.
    /// They are spread over the slice, which mixes large ones with small ones.
    pub fn take(&mut self, prefix: usize, shares: usize, shortest: Duration) -> JobKind {
        let openings = self.openings(prefix);
        let split = self.state.splits().get(&self.queues[prefix].next_slice());
        let head = &mut self.queues[prefix].head;
        let Some(split) = split else {
            head.is_taken = true;
            return JobKind::Solve;
        };
        if split.left.is_empty() {
            head.is_taken = true;
            return JobKind::Conclude(split.found.clone());
        }
        let stride = (openings / head.pieces_in(shortest)).clamp(1, shares);
        let undealt = split.left.difference(&head.dealt);
        let pieces = undealt.step_by(stride).cloned().collect_vec();
        head.dealt.extend(pieces.iter().cloned());
        JobKind::Search(pieces)
    }

    /// Takes in the report of a job that was not stopped.
    pub fn settle(&mut self, job: &Job, report: Report) {
        match &job.kind {
            JobKind::Load | JobKind::Learn | JobKind::Prepare => {}
            JobKind::Search(pieces) => self.settle_pieces(job.slice, pieces, report),
            JobKind::Solve if !report.left.is_empty() => self.settle_pieces(job.slice, &[], report),
            JobKind::Solve | JobKind::Conclude(_) => self.finish(job.slice, Arc::new(report.found)),
        }
    }

    /// Whether a prefix is sure to have a slice searched, as far as is known.
    pub fn will_search(&self, prefix: usize) -> bool {
        let queue = &self.queues[prefix];
        match queue.slices.last() {
            Some(&last) => !queue.is_finished() && self.previous_result(last).is_none(),
            None => false,
        }
    }

    /// The last slice of each prefix that this one has waited for.
    pub fn awaited(&self, slice: usize) -> Vec<usize> {
        let last_before = |queue: &Queue| queue.slices.iter().copied().rfind(|&own| own < slice);
        self.sources_of(slice).filter_map(last_before).collect()
    }

    fn sources_of(&self, slice: usize) -> impl Iterator<Item = &Queue> {
        let prefix = self.plan().slices[slice].prefix;
        let sources = self.queues[prefix].sources.iter();
        sources.map(|&source| &self.queues[source])
    }

    /// Makes a queue's next slice due, if it is not yet and its sources have all passed it.
    fn becomes_due(&mut self, prefix: usize) -> bool {
        let queue = &self.queues[prefix];
        if queue.head.is_due || queue.is_finished() {
            return false;
        }
        let has_passed = |source: &&usize| self.queues[**source].next_slice() >= queue.next_slice();
        let awaited = &queue.sources[queue.head.sources_passed..];
        let newly_passed = awaited.iter().take_while(has_passed).count();
        let is_due = newly_passed == awaited.len();

        let head = &mut self.queues[prefix].head;
        head.sources_passed += newly_passed;
        head.is_due = is_due;
        if is_due {
            // Even a slice that keeps its result gets an update, so that the rules are grounded in
            // the same steps as in a search from scratch.
            self.add_update(prefix);
        }
        is_due
    }

    /// Gives a queue the results that its next slice can use and that it has not had.
    fn add_update(&mut self, prefix: usize) {
        let queue = &self.queues[prefix];
        let mut update = vec![];
        for slice in queue.updated_to..queue.next_slice() {
            let source = self.plan().slices[slice].prefix;
            if queue.sources.binary_search(&source).is_ok()
                && let Some(result) = &self.state.results()[slice]
                && !result.is_empty()
            {
                update.push((slice, Arc::clone(result)));
            }
        }
        let queue = &mut self.queues[prefix];
        queue.updates.push(update.into());
        queue.updated_to = queue.next_slice();
    }

    /// What a slice yielded in the search before, unless it is now given something else.
    fn previous_result(&self, slice: usize) -> Option<&Arc<SliceResult>> {
        let result = self.previous.get(slice)?.as_ref()?;
        if self.sources_of(slice).any(|own| own.first_change <= slice) {
            return None;
        }
        Some(result)
    }

    /// That result, if its formulas also hold in the added examples.
    fn reusable_result(&self, slice: usize) -> Option<Arc<SliceResult>> {
        let result = self.previous_result(slice)?;
        if self.added.structures() > 0 {
            for formula in &result.formulas {
                if self.run.stop().is_due() || !self.added.holds(formula) {
                    return None;
                }
            }
        }
        Some(Arc::clone(result))
    }

    /// Notes that a job had these pieces of a slice, or with none the whole, and is done with all
    /// but what it has handed back.
    fn settle_pieces(&mut self, slice: usize, pieces: &[Piece], report: Report) {
        let prefix = self.plan().slices[slice].prefix;
        let head = &mut self.queues[prefix].head;
        let split = self.state.split_mut(slice);
        for piece in pieces {
            head.dealt.remove(piece);
            split.left.remove(piece);
        }
        head.is_taken = false;
        split.left.extend(report.left);
        split.found.extend(report.found);
        if !pieces.is_empty() {
            let searched = pieces.iter().filter(|&piece| !split.left.contains(piece));
            head.pieces_searched += searched.count();
            head.search_time += report.time;
        }
    }

    fn finish(&mut self, number: usize, result: Arc<SliceResult>) {
        let slice = self.run.compiled().slice(number);
        let queue = &mut self.queues[slice.prefix];
        queue.done += 1;
        queue.head = Head::default();
        let previous = self.previous.get(number).and_then(Option::as_ref);
        if previous != Some(&result) {
            queue.first_change = queue.first_change.min(number);
        }
        let counts = self.run.progress().phase(slice.phase);
        counts.slices.add(1);
        counts.found.add(result.formulas.len() as u64);
        self.state.finish(number, result);
    }
}
