//! Prints a line for each check of `force test`, and counts them for its last line and its status.

use crate::cli::console;
use crate::cli::outcome::Outcome;
use crate::diagnostic::wording::one_line;
use crate::diagnostic::{Diagnostic, Error};

#[derive(Default)]
pub struct Tally {
    passed: usize,
    failed: usize,
    /// Checks that could not run, because of bad input.
    errors: usize,
    skipped: usize,
}

impl Tally {
    /// A check that has run. It has passed if there is no failure.
    pub fn record(&mut self, title: &str, failures: &[Diagnostic]) -> Result<(), Error> {
        if failures.is_empty() {
            self.passed += 1;
            return print_line("ok", title);
        }
        self.failed += 1;
        print_line("FAILED", title)?;
        console::report(failures);
        Ok(())
    }

    pub fn error(&mut self, title: &str, errors: &[Diagnostic]) -> Result<(), Error> {
        self.errors += 1;
        print_line("ERROR", title)?;
        console::report(errors);
        Ok(())
    }

    pub fn skip(&mut self, title: &str) -> Result<(), Error> {
        self.skipped += 1;
        print_line("skip", title)
    }

    pub fn conclude(self) -> Result<Outcome, Error> {
        if self.passed + self.failed + self.errors == 0 {
            let error = Diagnostic::error("there is nothing to test")
                .note("add `test` or `formula` items, or store a snapshot with --accept");
            return Err(error.into());
        }
        let mut summary = format!("{} passed, {} failed", self.passed, self.failed);
        if self.skipped > 0 {
            summary += &format!(", {} skipped", self.skipped);
        }
        console::print(&format!("{summary}\n"))?;
        if self.errors > 0 {
            let message = format!("{} could not be tested; see above", self.errors);
            Err(Diagnostic::error(message).into())
        } else if self.failed > 0 {
            Ok(Outcome::Negative)
        } else {
            Ok(Outcome::Success)
        }
    }
}

pub fn print_line(status: &str, title: &str) -> Result<(), Error> {
    console::print(&format!("{status:<6} {}\n", one_line(title)))
}
