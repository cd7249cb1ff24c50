//! Which piece of a run to do next.
//!
//! A slice waits for the earlier slices of the prefixes that it draws on, and is told just their
//! results. So what it yields never depends on timing, and other slices can run beside it.

use super::model_check::{Examples, Refuters};
use super::searcher::{Known, Run, Searcher, SliceResult, Step};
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
    refuters: Vec<Option<Refuters>>,
}

pub(super) struct Task {
    pub slice: usize,
    pub step: Step,
    pub known: Known,
    pub searcher: Searcher,
    /// No slice of its prefix follows.
    pub is_last: bool,
}

/// The state of one prefix during a run.
struct Lane {
    slices: Vec<usize>,
    /// How many of them are done.
    done: usize,
    /// The prefixes that it draws on, itself included.
    sources: Vec<usize>,
    /// How many of those are known to have passed its next slice.
    passed: usize,
    /// Grows with the work that waits for it.
    urgency: usize,
    /// Absent while a thread has it.
    searcher: Option<Searcher>,
    step: Step,
    /// Present while its next slice is due.
    known: Option<Known>,
    /// The searcher has been told the results before this slice.
    told: usize,
    /// Its first slice whose result differs from that of the run before.
    first_change: usize,
}

impl Lane {
    fn next(&self) -> usize {
        self.slices.get(self.done).copied().unwrap_or(usize::MAX)
    }

    fn step(&self) -> Step {
        match &self.known {
            Some(known) if known.is_empty() && self.step == Step::Learn => Step::Solve,
            _ => self.step,
        }
    }
}

pub(super) struct Agenda {
    run: Arc<Run>,
    lanes: Vec<Lane>,
    memory: Memory,
    before: Vec<Option<Arc<SliceResult>>>,
    /// The examples that `before` has not seen.
    added: Examples,
}

impl Agenda {
    pub fn new(run: &Arc<Run>, added: Examples, memory: Memory) -> Agenda {
        let (plan, template) = (&run.compiled.plan, &run.compiled.spec.template);
        let mut refuters = memory.refuters.into_iter();
        let lane = |prefix| {
            let refuters = refuters.next().flatten().unwrap_or_else(|| Refuters::new(template, prefix, run.vectors));
            Lane {
                slices: vec![],
                done: 0,
                sources: (0..plan.prefixes.len()).filter(|&other| prefix.draws_on(&plan.prefixes[other])).collect(),
                passed: 0,
                urgency: 0,
                searcher: Some(Searcher::new(refuters)),
                step: Step::Load,
                known: None,
                told: 0,
                first_change: usize::MAX,
            }
        };
        let mut lanes: Vec<Lane> = plan.prefixes.iter().map(lane).collect();
        plan.slices.iter().enumerate().for_each(|(number, slice)| lanes[slice.prefix].slices.push(number));
        // The longest chain of prefixes that each draw on the one before, weighted by their sizes.
        for (place, prefix) in plan.prefixes.iter().enumerate().rev() {
            lanes[place].urgency += prefix.literals(template).len().pow(2);
            let (urgency, sources) = (lanes[place].urgency, lanes[place].sources.clone());
            sources.into_iter().for_each(|source| lanes[source].urgency = lanes[source].urgency.max(urgency));
        }
        let fresh = Memory { results: vec![None; plan.slices.len()], ..Memory::default() };
        Agenda { run: Arc::clone(run), lanes, memory: fresh, before: memory.results, added }
    }

    pub fn into_memory(self) -> Memory {
        let refuters = self.lanes.into_iter().map(|lane| lane.searcher.map(|searcher| searcher.refuters));
        Memory { refuters: refuters.collect(), ..self.memory }
    }

    /// A task that can start now.
    ///
    /// Only one thread can ground at a time, and that is nearly half the work. So one of several
    /// grounds for as long as it can, while the others solve.
    pub fn take(&mut self, threads: usize) -> Option<Task> {
        while (0..self.lanes.len()).filter(|&lane| self.admit(lane)).count() > 0 {}
        let busy = || self.lanes.iter().filter(|lane| lane.searcher.is_none());
        let place = if threads == 1 {
            self.due().min_by_key(|(_, lane)| lane.next()).map(|(place, _)| place)
        } else if busy().any(|lane| lane.step != Step::Solve) {
            self.next_to_solve()
        } else if busy().next().is_some() {
            self.next_to_ground().or_else(|| self.next_to_solve())
        } else {
            self.next_to_solve().or_else(|| self.next_to_ground())
        };
        let lane = &mut self.lanes[place?];
        lane.step = lane.step();
        Some(Task {
            slice: lane.next(),
            step: lane.step,
            known: lane.known.clone().unwrap_or_default(),
            searcher: lane.searcher.take()?,
            is_last: lane.done + 1 == lane.slices.len(),
        })
    }

    /// Takes back a task with what it has found. If it is not complete, no task may follow.
    pub fn settle(&mut self, task: Task, result: SliceResult, is_complete: bool) {
        let lane = &mut self.lanes[self.run.compiled.plan.slices[task.slice].prefix];
        lane.searcher = Some(task.searcher);
        lane.step = if task.step == Step::Learn { Step::Solve } else { Step::Learn };
        if !is_complete {
            self.memory.leftovers.push(result);
        } else if task.step == Step::Solve {
            self.finish(task.slice, Arc::new(result));
        }
    }

    /// The earliest wave comes first, so that a run that is cut short has the simplest formulas.
    fn next_to_solve(&self) -> Option<usize> {
        let wave = |lane: &Lane| self.run.compiled.plan.slices[lane.next()].wave;
        let solvable = self.due().filter(|(_, lane)| lane.step() == Step::Solve);
        solvable.min_by_key(|(_, lane)| (wave(lane), Reverse(lane.urgency))).map(|(place, _)| place)
    }

    /// Learning is quick and gives another thread a slice to solve, so it comes before loading.
    fn next_to_ground(&self) -> Option<usize> {
        let ahead = self.lanes.iter().filter(|lane| lane.step != Step::Load && lane.told == 0).count();
        let will_search = |lane: &Lane| lane.slices.last().is_some_and(|&last| self.earlier(last).is_none());
        let groundable = self.idle().filter(|(_, lane)| match lane.known {
            Some(_) => lane.step() != Step::Solve,
            None => lane.step == Step::Load && ahead < MOST_AHEAD && will_search(lane),
        });
        let first = groundable.min_by_key(|(_, lane)| (lane.step == Step::Load, Reverse(lane.urgency)));
        first.map(|(place, _)| place)
    }

    fn idle(&self) -> impl Iterator<Item = (usize, &Lane)> {
        self.lanes.iter().enumerate().filter(|(_, lane)| lane.searcher.is_some() && lane.done < lane.slices.len())
    }

    fn due(&self) -> impl Iterator<Item = (usize, &Lane)> {
        self.idle().filter(|(_, lane)| lane.known.is_some())
    }

    /// Makes a lane's next slice due if it need wait no longer. Returns whether it was reused instead.
    fn admit(&mut self, place: usize) -> bool {
        let (lane, number) = (&self.lanes[place], self.lanes[place].next());
        if lane.known.is_some() || number == usize::MAX {
            return false;
        }
        let passed = lane.sources[lane.passed..].iter().take_while(|&&source| self.lanes[source].next() >= number);
        self.lanes[place].passed += passed.count();
        let lane = &self.lanes[place];
        if lane.passed < lane.sources.len() {
            return false;
        }
        let still_true = |result: &&Arc<SliceResult>| result.formulas.iter().all(|formula| self.added.holds(formula));
        if let Some(result) = self.earlier(number).filter(still_true) {
            self.finish(number, Arc::clone(result));
            return true;
        }
        let slices = &self.run.compiled.plan.slices;
        let visible =
            (lane.told..number).filter(|&earlier| lane.sources.binary_search(&slices[earlier].prefix).is_ok());
        let results = visible.filter_map(|earlier| self.memory.results[earlier].clone());
        self.lanes[place].known = Some(results.filter(|result| !result.is_empty()).collect());
        self.lanes[place].told = number;
        false
    }

    /// What a slice yielded in the run before, unless it is now told something else.
    fn earlier(&self, slice: usize) -> Option<&Arc<SliceResult>> {
        let sources = &self.lanes[self.run.compiled.plan.slices[slice].prefix].sources;
        let result = self.before.get(slice)?.as_ref()?;
        sources.iter().all(|&source| self.lanes[source].first_change > slice).then_some(result)
    }

    fn finish(&mut self, number: usize, result: Arc<SliceResult>) {
        let slice = &self.run.compiled.plan.slices[number];
        let lane = &mut self.lanes[slice.prefix];
        (lane.done, lane.passed, lane.known) = (lane.done + 1, 0, None);
        if self.before.get(number).is_none_or(|before| before.as_ref() != Some(&result)) {
            lane.first_change = lane.first_change.min(number);
        }
        let counts = self.run.progress.phase(slice.phase);
        counts.slices.add(1);
        counts.found.add(result.formulas.len() as u64);
        self.memory.results[number] = Some(result);
    }
}
