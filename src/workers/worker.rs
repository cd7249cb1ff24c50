//! `force worker`: does the jobs that come on standard input, one at a time.

use super::link::{self, Order, Reply};
use super::problem::numbering;
use crate::data::parse_group;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::engine::job::{Job, Report, SliceResult};
use crate::engine::{self, Engine, Halt, Run};
use crate::solver::clingo;
use rustc_hash::FxHashMap;
use std::io::{self, Write};
use std::sync::{Arc, mpsc};

pub fn serve() -> Result<(), Error> {
    let mut output = io::BufWriter::new(io::stdout().lock());
    let unheard = |error| Diagnostic::error(format!("a worker cannot reply: {error}"));
    writeln!(output, "{}", link::greeting())
        .and_then(|()| output.flush())
        .map_err(unheard)?;
    let mut orders = orders().into_iter();
    let prepared = prepare(&mut orders);
    let mut results = FxHashMap::default();
    for order in orders {
        match order? {
            Order::Known(slice, result) => {
                drop(results.insert(slice, Arc::new(result.into_owned())))
            }
            Order::Job(job) => {
                let reply = match &prepared {
                    Ok((run, pool)) => pool.install(|| perform(run, &job, &results))?,
                    Err(error) => reply(Report::default(), [0; 3], &error.diagnostics),
                };
                // The run has ended if it no longer listens.
                if link::write_line(&mut output, &reply)
                    .and_then(|()| output.flush())
                    .is_err()
                {
                    clingo::exit(0);
                }
            }
            // The rest of a problem that could not be read.
            _ => {}
        }
    }
    prepared.map(drop)
}

fn misuse(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("a worker cannot follow its orders: {cause}"))
        .note("it is for `force run` to start")
}

/// Reads on a thread of its own, so that the end of the input ends the process even during a job.
fn orders() -> mpsc::Receiver<Result<Order<'static>, Diagnostic>> {
    let (sender, orders) = mpsc::sync_channel(0);
    std::thread::spawn(move || {
        while let Ok(line) = link::read_line(&mut io::stdin().lock()) {
            let order = serde_json::from_str(&line).map_err(misuse);
            let is_last = order.is_err();
            drop(line);
            if sender.send(order).is_err() || is_last {
                return;
            }
        }
        clingo::exit(0)
    });
    orders
}

fn prepare(
    orders: &mut impl Iterator<Item = Result<Order<'static>, Diagnostic>>,
) -> Result<(Arc<Run>, Arc<rayon::ThreadPool>), Error> {
    let mut next = || {
        orders
            .next()
            .unwrap_or_else(|| Err(misuse("they end early")))
    };
    let Order::Spec(sources) = next()? else {
        return Err(misuse("the spec must come first").into());
    };
    let spec = sources.spec()?;
    let options = engine::Options {
        threads: Some(1),
        ..Default::default()
    };
    let mut engine = Engine::new(&spec, options);
    let pool = engine.pool()?;
    let (has_inline, theirs) = loop {
        match next()? {
            Order::Examples(files) if !files.is_empty() => {
                let files: Vec<_> = files
                    .into_iter()
                    .map(|(name, text)| Source::new(name, text))
                    .collect();
                let input =
                    pool.install(|| parse_group(&files, &spec.signature, &spec.conventions))?;
                engine.add_batches(input.batches);
            }
            Order::Begin {
                has_inline,
                numbering,
            } => break (has_inline, numbering),
            _ => return Err(misuse("the problem is not complete").into()),
        }
    };
    engine.add_batches(spec.examples.inline.iter().filter(|_| has_inline).cloned());
    let (run, _) = engine.prepare()?;
    if numbering(&run.compiled) != theirs {
        let error = Diagnostic::error(
            "a worker has a different `force`, which compiles this spec to another program",
        );
        return Err(error.note("install the same build on every machine").into());
    }
    Ok((run, pool))
}

fn perform(
    run: &Run,
    job: &Job<Vec<usize>>,
    results: &FxHashMap<usize, Arc<SliceResult>>,
) -> Result<Reply, Error> {
    let has_all = job
        .known
        .iter()
        .flatten()
        .all(|slice| results.contains_key(slice));
    let slice = run.compiled.plan.slices.get(job.slice).filter(|_| has_all);
    let counters = run
        .progress
        .phase(
            slice
                .ok_or_else(|| misuse("a job names an unknown slice"))?
                .phase,
        )
        .tallies();
    let job = job.with_known(|known| {
        known
            .iter()
            .map(|slice| (*slice, Arc::clone(&results[slice])))
            .collect()
    });
    run.retire(|prefix| !job.keep.contains(&prefix));
    let mut report = Report::default();
    // A cluster may send it the job of another site.
    let outcome = run.perform(&Job { site: 0, ..job }, &mut report);
    let mut diagnostics = run.progress.take_warnings();
    diagnostics.extend(match outcome {
        Ok(()) => vec![],
        Err(Halt::Failed(errors)) => errors,
        Err(Halt::Stopped) => vec![Diagnostic::error("a worker was stopped")],
    });
    Ok(reply(
        report,
        counters.map(|counter| counter.take()),
        &diagnostics,
    ))
}

fn reply(report: Report, tallies: [u64; 3], diagnostics: &[Diagnostic]) -> Reply {
    let texts = |errors: bool| {
        diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error() == errors)
            .map(|it| it.render(false))
            .collect()
    };
    Reply {
        report,
        tallies,
        warnings: texts(false),
        errors: texts(true),
    }
}
