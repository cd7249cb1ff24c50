//! Searches the slices of a plan on several threads.
//!
//! A slice waits for the earlier slices of the prefixes that it draws on, and is told just their
//! harvests. So what it yields never depends on timing, and other slices can run beside it.

use super::Halt;
use super::searcher::{Harvest, Run, Searcher};
use crate::model_check::{Examples, Refuters};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

/// How long to wait for a search after a stop. Only grounding can take that long to notice one.
const GRACE: Duration = Duration::from_millis(700);

/// What one run leaves for the next.
#[derive(Default)]
pub(super) struct Memory {
    /// For each slice, if it was searched to the end.
    pub harvests: Vec<Option<Arc<Harvest>>>,
    /// The harvests of the searches that were stopped.
    pub leftovers: Vec<Harvest>,
    refuters: Vec<Option<Refuters>>,
}

/// The state of one prefix during a run.
struct Lane {
    slices: Vec<usize>,
    /// How many of them are done.
    done: usize,
    /// The prefixes that it draws on, itself included.
    sources: Vec<usize>,
    /// Absent while a thread has it.
    searcher: Option<Searcher>,
    /// The searcher has been told the harvests before this slice.
    told: usize,
    /// Its first slice whose harvest differs from that of the run before.
    first_change: usize,
}

impl Lane {
    fn next(&self) -> usize {
        self.slices.get(self.done).copied().unwrap_or(usize::MAX)
    }
}

type Report = (usize, std::thread::Result<(Searcher, Harvest, Result<(), Halt>)>);

struct Scheduler<'a> {
    run: &'a Arc<Run>,
    lanes: Vec<Lane>,
    memory: &'a mut Memory,
    before: Vec<Option<Arc<Harvest>>>,
    added: &'a Examples,
}

/// `added` are the examples that `memory` has not seen.
pub(super) fn search(
    run: &Arc<Run>,
    added: &Examples,
    memory: &mut Memory,
    pool: &rayon::ThreadPool,
) -> Result<(), Halt> {
    let mut scheduler = Scheduler::new(run, added, memory);
    let outcome = scheduler.drive(pool);
    let refuters = scheduler.lanes.into_iter().map(|lane| lane.searcher.map(|searcher| searcher.refuters));
    memory.refuters = refuters.collect();
    outcome
}

impl<'a> Scheduler<'a> {
    fn new(run: &'a Arc<Run>, added: &'a Examples, memory: &'a mut Memory) -> Self {
        let (plan, template) = (&run.compiled.plan, &run.compiled.spec.template);
        let Memory { harvests: before, refuters, .. } = std::mem::take(memory);
        let mut refuters = refuters.into_iter();
        let lane = |prefix| {
            let refuters = refuters.next().flatten().unwrap_or_else(|| Refuters::new(template, prefix, run.vectors));
            let sources = (0..plan.prefixes.len()).filter(|&other| prefix.draws_on(&plan.prefixes[other])).collect();
            Lane {
                slices: vec![],
                done: 0,
                sources,
                searcher: Some(Searcher::new(refuters)),
                told: 0,
                first_change: usize::MAX,
            }
        };
        let mut lanes: Vec<Lane> = plan.prefixes.iter().map(lane).collect();
        plan.slices.iter().enumerate().for_each(|(number, slice)| lanes[slice.prefix].slices.push(number));
        memory.harvests = vec![None; plan.slices.len()];
        Scheduler { run, lanes, memory, before, added }
    }

    fn drive(&mut self, pool: &rayon::ThreadPool) -> Result<(), Halt> {
        let (sender, reports) = mpsc::channel::<Report>();
        let (mut running, mut halt, mut stopped_at) = (0, None, None);
        loop {
            if stopped_at.is_none() && self.run.stop.is_due() {
                stopped_at = Some(Instant::now());
            }
            while let Some(slice) =
                self.ready().filter(|_| running < pool.current_num_threads() && halt.is_none() && stopped_at.is_none())
            {
                if !self.reuse(slice) {
                    self.start(slice, pool, sender.clone());
                    running += 1;
                }
            }
            if running == 0 || stopped_at.is_some_and(|time: Instant| time.elapsed() > GRACE) {
                let finished = self.memory.harvests.iter().all(Option::is_some);
                return if finished { Ok(()) } else { Err(halt.unwrap_or(Halt::Stopped)) };
            }
            let Ok((slice, report)) = reports.recv_timeout(Duration::from_millis(50)) else { continue };
            running -= 1;
            let (searcher, harvest, outcome) = report.unwrap_or_else(|payload| panic::resume_unwind(payload));
            self.lanes[self.run.compiled.plan.slices[slice].prefix].searcher = Some(searcher);
            match outcome {
                Ok(()) => self.finish(slice, Arc::new(harvest)),
                Err(reason) => {
                    self.memory.leftovers.push(harvest);
                    halt = halt.filter(|earlier| matches!(earlier, Halt::Failed(_))).or(Some(reason));
                }
            }
        }
    }

    /// The slice to start next. The first slice of a prefix is mostly grounding, which only one thread
    /// can do at a time, so one thread takes those while the others solve.
    fn ready(&self) -> Option<usize> {
        let busy = || self.lanes.iter().filter(|lane| lane.searcher.is_none());
        let wants_fresh = busy().next().is_some() && busy().all(|lane| lane.done > 0);
        let idle = self.lanes.iter().filter(|lane| lane.searcher.is_some() && lane.done < lane.slices.len());
        let ready = idle.filter(|lane| lane.sources.iter().all(|&source| self.lanes[source].next() >= lane.next()));
        ready.min_by_key(|lane| ((lane.done == 0) != wants_fresh, lane.next())).map(Lane::next)
    }

    /// A slice yields what it did before if it is told the same and all that it found still holds.
    fn reuse(&mut self, slice: usize) -> bool {
        let lane = &self.lanes[self.run.compiled.plan.slices[slice].prefix];
        let Some(Some(harvest)) = self.before.get(slice).cloned() else { return false };
        let same = lane.sources.iter().all(|&source| self.lanes[source].first_change > slice)
            && harvest.formulas.iter().all(|formula| self.added.holds(formula));
        if same {
            self.finish(slice, harvest);
        }
        same
    }

    fn start(&mut self, number: usize, pool: &rayon::ThreadPool, reports: mpsc::Sender<Report>) {
        let run = Arc::clone(self.run);
        let (plan, slice) = (&self.run.compiled.plan, run.compiled.plan.slices[number].clone());
        let lane = &mut self.lanes[slice.prefix];
        let visible =
            (lane.told..number).filter(|&earlier| lane.sources.binary_search(&plan.slices[earlier].prefix).is_ok());
        let news: Vec<_> = visible.filter_map(|earlier| self.memory.harvests[earlier].clone()).collect();
        let (mut searcher, is_last) =
            (lane.searcher.take().expect("a ready lane is idle"), lane.done + 1 == lane.slices.len());
        lane.told = number;
        run.progress.begin(format!("{}: {}", slice.part.word(), plan.describe(&slice, &run.compiled.spec)));
        pool.spawn(move || {
            let search = || {
                let (began, mut harvest) = (Instant::now(), Harvest::default());
                let outcome = searcher.search(&run, &slice, &news, &mut harvest);
                if is_last {
                    searcher.retire();
                }
                run.progress.phase(slice.phase).microseconds.add(began.elapsed().as_micros() as u64);
                (searcher, harvest, outcome)
            };
            // The scheduler is gone if it has given up waiting after a stop.
            let _ = reports.send((number, panic::catch_unwind(AssertUnwindSafe(search))));
        });
    }

    fn finish(&mut self, number: usize, harvest: Arc<Harvest>) {
        let slice = &self.run.compiled.plan.slices[number];
        let lane = &mut self.lanes[slice.prefix];
        lane.done += 1;
        if self.before.get(number).is_none_or(|before| before.as_ref() != Some(&harvest)) {
            lane.first_change = lane.first_change.min(number);
        }
        let counts = self.run.progress.phase(slice.phase);
        counts.slices.add(1);
        counts.found.add(harvest.formulas.len() as u64);
        self.memory.harvests[number] = Some(harvest);
    }
}
