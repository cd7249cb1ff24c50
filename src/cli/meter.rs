//! The progress bar of a run, and its table of statistics.

use crate::compiler::spec::Spec;
use crate::engine::{Engine, Progress};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::mpsc;
use std::time::Duration;

const REFRESH: Duration = Duration::from_millis(100);

/// Shows a bar for as long as `work` runs, if standard error is a terminal.
pub fn while_running<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let style = ProgressStyle::with_template("{bar:20} slice {pos}/{len}, {prefix}\n{wide_msg}");
    let bar = ProgressBar::no_length().with_style(style.expect("the template is well formed"));
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(REFRESH) == Err(mpsc::RecvTimeoutError::Timeout) {
                let rate =
                    progress.total(|phase| &phase.candidates) as f64 / bar.elapsed().as_secs_f64();
                let found = progress.total(|phase| &phase.found);
                bar.update(|state| {
                    state.set_len(progress.total_slices.get());
                    state.set_pos(progress.total(|phase| &phase.slices));
                });
                bar.set_prefix(format!(
                    "{} candidates/s, {found} formulas",
                    HumanCount(rate as u64)
                ));
                bar.set_message(progress.activity());
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work()
    })
}

pub fn table(
    spec: &Spec,
    engine: &Engine,
    reading: Duration,
    formulas: usize,
    total: Duration,
) -> String {
    let (progress, statistics) = (engine.progress(), engine.statistics());
    let row = |name: &str, counts: [String; 5], time: Duration| {
        format!(
            "{name:<10}{}{:>10.3}",
            counts.map(|count| format!("{count:>12}")).concat(),
            time.as_secs_f64()
        )
    };
    let only_formulas = |count: String| {
        [
            String::new(),
            String::new(),
            String::new(),
            String::new(),
            count,
        ]
    };
    let headings = ["slices", "candidates", "entailed", "scanned", "formulas"]
        .map(|heading| format!("{heading:>12}"));
    let mut lines = vec![
        format!(
            "{} distinct structures, about {:.1e} formulas in the space",
            statistics.structures,
            spec.estimate()
        ),
        format!("{:<10}{}{:>10}", "phase", headings.concat(), "seconds"),
        row(
            "read",
            only_formulas(String::new()),
            reading + statistics.packing,
        ),
    ];
    // Phases overlap, so each gets its share of the time that the search took.
    let busy = progress.total(|phase| &phase.microseconds).max(1) as f64;
    let mut sums = [0; 5];
    for (phase, counts) in spec.phases.iter().zip(&progress.phases) {
        let figures = [
            &counts.slices,
            &counts.candidates,
            &counts.entailed,
            &counts.scanned,
            &counts.found,
        ]
        .map(|count| count.get());
        sums.iter_mut()
            .zip(figures)
            .for_each(|(sum, figure)| *sum += figure);
        let time = statistics
            .search
            .mul_f64(counts.microseconds.get() as f64 / busy);
        lines.push(row(
            phase.part.word(),
            figures.map(|figure| figure.to_string()),
            time,
        ));
    }
    sums[4] = formulas as u64;
    lines.push(row(
        "filter",
        only_formulas(formulas.to_string()),
        statistics.reduction,
    ));
    lines.push(row("total", sums.map(|sum| sum.to_string()), total));
    lines.join("\n")
}
