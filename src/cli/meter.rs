//! Shows how a run gets on: a progress bar while it lasts, and the table of `--stats` afterwards.

use crate::compiler::spec::Spec;
use crate::engine::{Engine, Progress};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const REFRESH_INTERVAL: Duration = Duration::from_millis(100);

/// Shows a bar for as long as `work` runs, if standard error is a terminal.
pub fn while_running<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let style = ProgressStyle::with_template("{bar:20} slice {pos}/{len}, {prefix}\n{wide_msg}");
    let bar = ProgressBar::no_length().with_style(style.expect("the template is well formed"));
    std::thread::scope(|scope| {
        // The bar ends when the sender is dropped, which a panic does too.
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(REFRESH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                refresh(&bar, progress);
            }
            bar.finish_and_clear();
        });
        work()
    })
}

fn refresh(bar: &ProgressBar, progress: &Progress) {
    bar.update(|state| {
        state.set_len(progress.total_slices.get());
        state.set_pos(progress.total(|phase| &phase.slices));
    });
    let candidates = progress.total(|phase| &phase.candidates);
    let rate = HumanCount((candidates as f64 / bar.elapsed().as_secs_f64()) as u64);
    let found = progress.total(|phase| &phase.found);
    bar.set_prefix(format!("{rate} candidates/s, {found} formulas"));
    bar.set_message(progress.activity());
}

/// `reading` is the time before the search, and `formulas` the size of the result.
pub fn table(
    spec: &Spec,
    engine: &Engine,
    reading: Duration,
    formulas: usize,
    total: Duration,
) -> String {
    let progress = engine.progress();
    let statistics = engine.statistics();
    let formulas = formulas as u64;
    let headings = ["slices", "candidates", "entailed", "scanned", "formulas"];
    let mut lines = vec![
        format!(
            "{} distinct structures, about {:.1e} formulas in the space",
            statistics.structures,
            spec.estimate()
        ),
        line("phase", headings.map(String::from), "seconds"),
        row("read", [None; 5], reading + statistics.packing),
    ];

    // Phases overlap, so each gets its share of the time that the search took.
    let busy = progress.total(|phase| &phase.microseconds).max(1) as f64;
    for (phase, own) in spec.phases.iter().zip(&progress.phases) {
        let counters = [
            &own.slices,
            &own.candidates,
            &own.entailed,
            &own.scanned,
            &own.found,
        ];
        let counts = counters.map(|counter| Some(counter.get()));
        let share = own.microseconds.get() as f64 / busy;
        let time = statistics.search.mul_f64(share);
        lines.push(row(phase.part.word(), counts, time));
    }

    let filtered = [None, None, None, None, Some(formulas)];
    lines.push(row("filter", filtered, statistics.reduction));
    let totals = [
        progress.total(|phase| &phase.slices),
        progress.total(|phase| &phase.candidates),
        progress.total(|phase| &phase.entailed),
        progress.total(|phase| &phase.scanned),
        formulas,
    ];
    lines.push(row("total", totals.map(Some), total));
    lines.join("\n")
}

fn row(name: &str, counts: [Option<u64>; 5], time: Duration) -> String {
    let cells = counts.map(|count| count.map(|count| count.to_string()).unwrap_or_default());
    line(name, cells, &format!("{:.3}", time.as_secs_f64()))
}

fn line(name: &str, cells: [String; 5], seconds: &str) -> String {
    let cells = cells.map(|cell| format!("{cell:>12}")).concat();
    format!("{name:<10}{cells}{seconds:>10}")
}
