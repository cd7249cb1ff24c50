//! Reports the checks of `force test`, and counts them for its last line and its status. As text
//! each is printed at once, and as JSON all together at the end.

use crate::cli::console;
use crate::cli::json::{self, ReportFormat};
use crate::cli::outcome::Outcome;
use crate::diagnostic::wording::one_line;
use crate::diagnostic::{Diagnostic, Error};
use serde_json::{Value, json};

pub struct Tally {
    format: ReportFormat,
    /// What is kept for a JSON report.
    checks: Vec<Value>,
    passed: usize,
    failed: usize,
    /// Checks that could not run, because of bad input.
    errors: usize,
    skipped: usize,
}

impl Tally {
    pub fn new(format: ReportFormat) -> Tally {
        Tally {
            format,
            checks: vec![],
            passed: 0,
            failed: 0,
            errors: 0,
            skipped: 0,
        }
    }

    /// A check that has run. It has passed if there is no failure.
    pub fn record(&mut self, title: &str, failures: &[Diagnostic]) -> Result<(), Error> {
        if failures.is_empty() {
            self.passed += 1;
            return self.report("ok", title, &[]);
        }
        self.failed += 1;
        self.report("FAILED", title, failures)
    }

    pub fn error(&mut self, title: &str, errors: &[Diagnostic]) -> Result<(), Error> {
        self.errors += 1;
        self.report("ERROR", title, errors)
    }

    pub fn skip(&mut self, title: &str) -> Result<(), Error> {
        self.skipped += 1;
        self.report("skip", title, &[])
    }

    /// A file that is checked as a part of another.
    pub fn part(&mut self, title: &str) -> Result<(), Error> {
        self.report("part", title, &[])
    }

    /// How the program of the last check differs from its snapshot.
    pub fn add_difference(&mut self, difference: &str) -> Result<(), Error> {
        if self.format == ReportFormat::Text {
            return console::print(difference);
        }
        if let Some(check) = self.checks.last_mut() {
            check["difference"] = json!(difference);
        }
        Ok(())
    }

    fn report(&mut self, status: &str, title: &str, messages: &[Diagnostic]) -> Result<(), Error> {
        match self.format {
            ReportFormat::Text => {
                console::print(&format!("{status:<6} {}\n", one_line(title)))?;
                console::report(messages);
            }
            ReportFormat::Json => self.checks.push(json!({
                "status": status.to_lowercase(),
                "title": title,
                "messages": Value::from_iter(messages.iter().map(json::message)),
            })),
        }
        Ok(())
    }

    pub fn conclude(self) -> Result<Outcome, Error> {
        if self.passed + self.failed + self.errors == 0 {
            let error = Diagnostic::error("there is nothing to test")
                .note("add `test` or `formula` items, or store a snapshot with --accept");
            return Err(error.into());
        }
        self.print_summary()?;
        if self.errors > 0 {
            let message = format!("{} could not be tested; see above", self.errors);
            Err(Diagnostic::error(message).into())
        } else if self.failed > 0 {
            Ok(Outcome::Negative)
        } else {
            Ok(Outcome::Success)
        }
    }

    fn print_summary(&self) -> Result<(), Error> {
        if self.format == ReportFormat::Json {
            return json::print(&json!({
                "checks": self.checks,
                "passed": self.passed,
                "failed": self.failed,
                "errors": self.errors,
                "skipped": self.skipped,
            }));
        }
        let mut summary = format!("{} passed, {} failed", self.passed, self.failed);
        if self.skipped > 0 {
            summary += &format!(", {} skipped", self.skipped);
        }
        console::print(&format!("{summary}\n"))
    }
}
