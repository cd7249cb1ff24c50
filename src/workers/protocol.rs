//! What a run and a worker say to each other: one JSON value a line.
//!
//! The worker begins with its `greeting`. The run sends the problem, as `Spec`, `Examples` and
//! `Begin`, and then jobs, each after the results that it names. Each job gets one reply.

use super::sources::Sources;
use crate::compiler::lower::ENCODING;
use crate::diagnostic::Diagnostic;
use crate::engine::job::{Job, Report, SliceResult};
use crate::engine::profile::Profile;
use crate::engine::{Halt, Run, Tally};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::io::{self, BufRead, Write};

/// Rises when an order or a reply changes, or what a job yields.
const VERSION: u32 = 4;

/// Both sides must have the same.
pub fn greeting() -> String {
    let release = env!("CARGO_PKG_VERSION");
    format!("force {release} ({ENCODING}, protocol {VERSION})")
}

#[derive(Serialize, Deserialize)]
pub enum Order<'a> {
    Spec(Cow<'a, Sources>),
    /// Files that are read together.
    Examples(Vec<NamedText<'a>>),
    /// Ends the problem.
    Begin {
        has_inline: bool,
        is_profiled: bool,
        numbering: String,
    },
    /// The result of the slice with this number.
    Known(usize, Cow<'a, SliceResult>),
    /// Its updates are lists of such numbers.
    Job(Job<Vec<usize>>),
}

#[derive(Serialize, Deserialize)]
pub struct NamedText<'a> {
    pub name: Cow<'a, str>,
    pub text: Cow<'a, str>,
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    report: Report,
    tally: Tally,
    profile: Profile,
    /// Diagnostics as they are printed, without the first word. With an error, the report is void.
    warnings: Vec<String>,
    errors: Vec<String>,
}

impl Reply {
    pub fn new(report: Report, tally: Tally, diagnostics: &[Diagnostic]) -> Reply {
        let mut reply = Reply {
            report,
            tally,
            profile: Profile::default(),
            warnings: vec![],
            errors: vec![],
        };
        for diagnostic in diagnostics {
            let printed = diagnostic.render(false);
            let (_severity, text) = printed.split_once(": ").unwrap_or(("", &printed));
            if diagnostic.is_error() {
                reply.errors.push(text.trim_end().into());
            } else {
                reply.warnings.push(text.trim_end().into());
            }
        }
        reply
    }

    pub fn with_profile(self, profile: Profile) -> Reply {
        Reply { profile, ..self }
    }

    /// Makes it as if the job had been done in this process.
    pub fn accept(self, run: &Run, job: &Job) -> Result<Report, Halt> {
        let phase = run.compiled().slice(job.slice).phase;
        run.progress().phase(phase).add_tally(&self.tally);
        run.progress().add_profile(&self.profile);
        for text in self.warnings {
            run.progress().relay(Diagnostic::warning(text).relayed());
        }
        if self.errors.is_empty() {
            return Ok(self.report);
        }
        let error = |text| Diagnostic::error(text).relayed();
        Err(Halt::Failed(self.errors.into_iter().map(error).collect()))
    }
}

pub fn write_line(to: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *to, value)?;
    to.write_all(b"\n")
}

/// A line that has no end is an error: its writer has died.
pub fn read_line(from: &mut impl BufRead) -> io::Result<String> {
    let mut line = String::new();
    from.read_line(&mut line)?;
    if line.pop() != Some('\n') {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(line)
}
