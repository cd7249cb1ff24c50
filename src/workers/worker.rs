//! `force worker`: reads a problem and then jobs from standard input, and writes a reply to each
//! job to standard output. It ends when its input does, even during a job.

use super::problem::numbering;
use super::protocol::{self, NamedText, Order, Reply};
use crate::data::parse_group;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::engine::job::{Job, Report, SliceResult, Update};
use crate::engine::{self, Engine, Halt, Run, Tally};
use crate::solver::clingo;
use itertools::Itertools;
use rayon::ThreadPool;
use rustc_hash::FxHashMap;
use std::io::{self, BufWriter, Write};
use std::sync::{Arc, mpsc};

/// The results that it has been sent, by slice.
type Results = FxHashMap<usize, Arc<SliceResult>>;

pub fn serve() -> Result<(), Error> {
    let mut output = BufWriter::new(io::stdout().lock());
    writeln!(output, "{}", protocol::greeting())
        .and_then(|()| output.flush())
        .map_err(|error| Diagnostic::error(format!("a worker cannot reply: {error}")))?;

    let orders = Orders::from_standard_input();
    let worker = Worker::prepare(&orders);
    let mut results = Results::default();
    loop {
        let reply = match (orders.next(), &worker) {
            (Ok(Order::Known(slice, result)), _) => {
                results.insert(slice, Arc::new(result.into_owned()));
                continue;
            }
            (Ok(Order::Job(job)), Ok(worker)) => worker.perform(&job, &results)?,
            // Only a reply can tell the run that the problem could not be read.
            (Ok(Order::Job(_)), Err(error)) => {
                Reply::new(Report::default(), Tally::default(), &error.diagnostics)
            }
            // The rest of such a problem.
            (Ok(_), _) => continue,
            (Err(error), _) => return Err(worker.err().unwrap_or(error.into())),
        };
        let sent = protocol::write_line(&mut output, &reply).and_then(|()| output.flush());
        if sent.is_err() {
            // The run has ended.
            clingo::exit(0);
        }
    }
}

fn misuse(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("a worker cannot follow its orders: {cause}"))
        .note("it is for `force run` to start")
}

/// They are read on a thread of their own, which ends the process at the end of the input.
struct Orders(mpsc::Receiver<Result<Order<'static>, Diagnostic>>);

impl Orders {
    fn from_standard_input() -> Orders {
        let (sender, receiver) = mpsc::sync_channel(0);
        std::thread::spawn(move || {
            while let Some(order) = Orders::read() {
                let is_last = order.is_err();
                if sender.send(order).is_err() || is_last {
                    return;
                }
            }
            clingo::exit(0)
        });
        Orders(receiver)
    }

    fn read() -> Option<Result<Order<'static>, Diagnostic>> {
        let line = protocol::read_line(&mut io::stdin().lock()).ok()?;
        Some(serde_json::from_str(&line).map_err(misuse))
    }

    fn next(&self) -> Result<Order<'static>, Diagnostic> {
        self.0.recv().map_err(|_| misuse("they end early"))?
    }
}

/// The run's problem, prepared just as the run has prepared it.
struct Worker {
    run: Arc<Run>,
    /// Of one thread, which has a larger stack than the main one.
    pool: Arc<ThreadPool>,
}

impl Worker {
    fn prepare(orders: &Orders) -> Result<Worker, Error> {
        let Order::Spec(sources) = orders.next()? else {
            return Err(misuse("the spec must come first").into());
        };
        let spec = sources.spec()?;
        let options = engine::Options {
            threads: Some(1),
            ..Default::default()
        };
        let mut engine = Engine::new(&spec, options);
        loop {
            match orders.next()? {
                Order::Examples(files) if !files.is_empty() => add_examples(&mut engine, files)?,
                Order::Begin {
                    has_inline,
                    is_profiled,
                    numbering,
                } => {
                    engine.set_profiled(is_profiled);
                    if has_inline {
                        engine.add_batches(spec.examples.inline.iter().cloned());
                    }
                    return Worker::begin(engine, &numbering);
                }
                _ => return Err(misuse("the problem is not complete").into()),
            }
        }
    }

    fn begin(mut engine: Engine, their_numbering: &str) -> Result<Worker, Error> {
        let run = engine.prepare(0).map_err(errors)?;
        if numbering(run.compiled()) != their_numbering {
            let error = Diagnostic::error(
                "a worker has a different `force`, which compiles this spec to another program",
            );
            return Err(error.note("install the same build on every machine").into());
        }
        let pool = engine.pool()?;
        Ok(Worker { run, pool })
    }

    fn perform(&self, job: &Job<Vec<usize>>, results: &Results) -> Result<Reply, Error> {
        let job = self.resolve(job, results)?;
        self.run.retire(|prefix| !job.keep.contains(&prefix));
        let outcome = self.pool.install(|| self.run.perform(&job));

        let progress = self.run.progress();
        let mut diagnostics = progress.take_warnings();
        let report = outcome.unwrap_or_else(|halt| {
            diagnostics.extend(errors(halt));
            Report::default()
        });
        let phase = self.run.compiled().slice(job.slice).phase;
        let tally = progress.phase(phase).take_tally();
        Ok(Reply::new(report, tally, &diagnostics).with_profile(progress.take_profile()))
    }

    /// The job with the results that it names, and for this worker's own site: a cluster may send
    /// it the job of another.
    fn resolve(&self, job: &Job<Vec<usize>>, results: &Results) -> Result<Job, Diagnostic> {
        let mut named = job.updates.iter().flatten();
        let has_results = named.all(|slice| results.contains_key(slice));
        if !has_results || job.slice >= self.run.compiled().plan.slices.len() {
            return Err(misuse("a job names an unknown slice"));
        }
        let with_result = |slice: &usize| (*slice, Arc::clone(&results[slice]));
        let update = |slices: &Vec<usize>| -> Update { slices.iter().map(with_result).collect() };
        Ok(job.map_updates(update).at_site(0))
    }
}

fn add_examples(engine: &mut Engine, files: Vec<NamedText>) -> Result<(), Error> {
    let sources = files.into_iter().map(|own| Source::new(own.name, own.text));
    let sources = sources.collect_vec();
    let pool = engine.pool()?;
    let spec = engine.spec();
    let input = pool.install(|| parse_group(&sources, &spec.signature, &spec.conventions))?;
    let batches = spec.theory.complete_all(input.batches)?;
    engine.add_batches(batches);
    Ok(())
}

fn errors(halt: Halt) -> Vec<Diagnostic> {
    match halt {
        Halt::Failed(errors) => errors,
        Halt::Stopped => vec![Diagnostic::error("a worker was stopped")],
    }
}
