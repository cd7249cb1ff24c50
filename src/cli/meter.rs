//! Shows how a run gets on, as a progress bar.

use crate::engine::Progress;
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
