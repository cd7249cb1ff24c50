//! `force prove`

use super::{Outcome, console, overwrite};
use crate::api;
use crate::api::disk::read_source;
use crate::compiler::spec::Spec;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::prove::{ProveOptions, Report, Technique, Verdict};
use crate::solver::z3::Z3;
use crate::system::System;
use crate::system::execution::Execution;
use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;
use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const SILENCE: Duration = Duration::from_secs(20);

#[derive(clap::Args)]
pub struct Arguments {
    /// The protocol, in Ivy or mypyvy
    protocol: PathBuf,
    /// Prove only this isolate of an Ivy protocol
    #[arg(long, value_name = "NAME")]
    isolate: Option<String>,
    /// Search this spec's template with its rules, and no other
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    /// Write the spec that was used to FILE, or print it in place of the result, which then goes to standard error
    #[arg(long, value_name = "FILE", conflicts_with = "spec")]
    emit_spec: Option<Option<PathBuf>>,
    /// Write the proof obligations to this file, in SMT-LIB
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Write the proof graph, and any counterexample, to this file as a Graphviz picture
    #[arg(long, value_name = "FILE")]
    graphviz: Option<PathBuf>,
    /// The seed of the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Threads for synthesis, and Z3 processes at a time [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = console::seconds)]
    timeout: Duration,
    /// Give Z3 this many seconds for a query
    #[arg(long, value_name = "SECONDS", default_value = "16", value_parser = console::seconds)]
    query_timeout: Duration,
    /// Try no generated template with more formulas than this. With 0, only check the invariants
    #[arg(long, value_name = "N", default_value = "1e11", value_parser = space)]
    max_space: f64,
    /// For benchmarks: leave out one part of the search
    #[arg(long, value_name = "TECHNIQUE", hide = true, value_parser = technique)]
    without: Option<Technique>,
    /// Print each step of the search
    #[arg(short, long)]
    verbose: bool,
}

fn space(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|size| *size >= 0.0)
        .ok_or_else(|| "expected a number such as `1e9`".into())
}

fn technique(text: &str) -> Result<Technique, String> {
    let known = Technique::NAMES
        .into_iter()
        .find(|(name, _)| *name == text)
        .map(|(_, technique)| technique);
    known.ok_or_else(|| {
        format!(
            "expected one of {}",
            Technique::NAMES.map(|(name, _)| name).join(", ")
        )
    })
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let (stop, started) = (console::stop(Some(arguments.timeout)), Instant::now());
    let is_single = arguments.spec.is_some() || arguments.emit_spec.is_some();
    let Protocol {
        systems,
        files,
        warnings,
    } = read(&arguments.protocol, arguments.isolate.as_deref(), is_single)?;
    let mut spec = arguments.spec.as_deref().map(api::spec::load).transpose()?;
    let outputs = [&arguments.certificate, &arguments.graphviz]
        .into_iter()
        .chain(&arguments.emit_spec)
        .flatten();
    overwrite::refuse(
        outputs,
        inputs(files, arguments.spec.as_ref(), spec.as_ref()),
    )?;
    console::report(&warnings);
    let z3 = Z3::find(&stop)?;
    let spinner = if arguments.verbose {
        ProgressBar::hidden()
    } else {
        spinner()
    };
    let told = Mutex::new(started);
    let progress = |line: &str| {
        let mut told = told.lock().expect("no thread panics with it");
        // A log has no spinner, so it gets a line now and then.
        if arguments.verbose || spinner.is_hidden() && told.elapsed() > SILENCE {
            console::tell(&format!("{:7.2}s  {line}", started.elapsed().as_secs_f64()));
            *told = Instant::now();
        }
        spinner.set_message(line.to_string());
    };
    let assumed = systems
        .iter()
        .flat_map(|system| &system.assumed)
        .unique()
        .join(", ");
    let attempt = in_turn(systems, |system, is_last| {
        let options = ProveOptions {
            seed: arguments.seed,
            threads: arguments.threads.map(NonZeroUsize::get),
            spec: spec.take_if(|_| is_last),
            query_limit: arguments.query_timeout,
            largest_space: arguments.max_space,
            without: arguments.without,
        };
        crate::prove::prove(system, options, &z3, &stop, &progress)
    });
    spinner.finish_and_clear();
    let (attempt, part) = attempt?;
    console::report(&attempt.warnings);
    let (mut result, summary, outcome) = conclude(&attempt, &arguments)?;
    if let Some(part) = part.filter(|_| outcome != Outcome::Success) {
        result.insert_str(
            0,
            &format!(
                "In the isolate `{part}`, whose environment may call its actions in any order:\n\n"
            ),
        );
    }
    match &arguments.emit_spec {
        Some(None) => {
            console::tell(result.trim_end());
            console::print(&attempt.spec)?;
        }
        path => {
            path.iter()
                .flatten()
                .try_for_each(|path| console::deliver(Some(path), &attempt.spec))?;
            console::print(&result)?;
        }
    }
    if let Some(path) = arguments
        .certificate
        .as_ref()
        .filter(|path| outcome != Outcome::Success && path.is_file())
    {
        console::report(&[Diagnostic::warning(format!(
            "`{}` is not from this run, which has no proof",
            path.display()
        ))]);
    }
    console::tell(&summary);
    if outcome == Outcome::Success && !assumed.is_empty() {
        console::tell(&format!(
            "The proof assumes the specification of {assumed}, which was not checked."
        ));
    }
    Ok(outcome)
}

pub struct Protocol {
    pub systems: Vec<System>,
    /// Its own, and those that it includes.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

/// Keeps the paths that it is asked for.
#[derive(Default)]
struct Recorder(RefCell<Vec<PathBuf>>);

impl Resolver for Recorder {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        self.0.borrow_mut().push(path.into());
        read_source(path)
    }

    fn exists(&self, path: &Path) -> bool {
        api::disk::Disk.exists(path)
    }
}

/// A protocol, or one of its isolates. With `is_single`, it is an error if several remain.
pub fn read(path: &Path, isolate: Option<&str>, is_single: bool) -> Result<Protocol, Error> {
    let recorder = Recorder::default();
    let crate::frontend::Reading {
        mut systems,
        warnings,
    } = crate::frontend::read(&recorder.read(path)?, &recorder)?;
    let part = |system: &System| system.part.clone().unwrap_or("this".into());
    let names = systems
        .iter()
        .map(|system| format!("`{}`", part(system)))
        .dedup()
        .collect_vec();
    systems.retain(|system| isolate.is_none_or(|name| name == part(system)));
    let has_integers = |system: &&System| !system.arithmetic.is_empty();
    let searched = systems
        .iter()
        .filter(|system| !has_integers(system))
        .map(part)
        .dedup()
        .count();
    let message = match isolate {
        Some(name) if systems.is_empty() => format!("no isolate `{name}` has anything to prove"),
        None if is_single && searched > 1 => {
            "this needs `--isolate NAME`, since the protocol has several".into()
        }
        _ => {
            return Ok(Protocol {
                systems,
                files: recorder.0.take(),
                warnings,
            });
        }
    };
    Err(Diagnostic::error(message)
        .note(format!(
            "there is something to prove in {}",
            names.join(", ")
        ))
        .into())
}

/// The first attempt that fails, with its system's name, or else all the proofs as one. There is at least one system.
fn in_turn(
    systems: Vec<System>,
    mut prove: impl FnMut(System, bool) -> Result<Report, Error>,
) -> Result<(Report, Option<String>), Error> {
    let (mut rest, mut warnings) = (systems.into_iter(), vec![]);
    let (mut all_lemmas, mut certificates) = (vec![], vec![]);
    loop {
        let system = rest.next().expect("the last system ends the loop");
        let (part, is_last) = (system.part.clone(), rest.len() == 0);
        let mut attempt = prove(system, is_last)?;
        warnings.append(&mut attempt.warnings);
        if let Verdict::Proved { certificate } = &mut attempt.verdict {
            all_lemmas.append(&mut attempt.lemmas);
            certificates.push(std::mem::take(certificate));
            if !is_last {
                continue;
            }
            (attempt.lemmas, *certificate) = (all_lemmas, certificates.join("(reset)\n\n"));
        }
        return Ok((
            Report {
                warnings,
                ..attempt
            },
            part,
        ));
    }
}

/// The protocol, and the spec with the files that it uses.
pub fn inputs(protocol: Vec<PathBuf>, path: Option<&PathBuf>, spec: Option<&Spec>) -> Vec<PathBuf> {
    spec.into_iter()
        .flat_map(Spec::files)
        .chain(path.cloned())
        .chain(protocol)
        .collect()
}

fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
    let spinner = ProgressBar::new_spinner()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    spinner.enable_steady_tick(Duration::from_millis(120));
    spinner
}

/// Writes the files that were asked for, and gives the result and a line that sums it up.
fn conclude(report: &Report, arguments: &Arguments) -> Result<(String, String, Outcome), Error> {
    let picture = arguments.graphviz.as_deref();
    let Report {
        verdict,
        lemmas,
        tried,
        ..
    } = report;
    let declarations: String = lemmas.iter().map(|lemma| format!("{lemma}\n")).collect();
    Ok(match verdict {
        Verdict::Proved { certificate } => {
            draw(&report.picture, picture)?;
            arguments
                .certificate
                .iter()
                .try_for_each(|path| console::deliver(Some(path), certificate))?;
            let summary = match lemmas.len() {
                0 => "Proved: the protocol's invariants are inductive as they stand.".into(),
                1 => "Proved: with this lemma, the protocol's invariants are inductive.".into(),
                count => format!(
                    "Proved: with these {count} lemmas, the protocol's invariants are inductive."
                ),
            };
            (declarations, summary, Outcome::Success)
        }
        Verdict::Unsafe(execution) => {
            draw(&execution.picture(), picture)?;
            (
                execution.text(INITIALLY),
                verdict_on(execution),
                Outcome::Negative,
            )
        }
        Verdict::Open {
            counterexample,
            stopped,
        } => {
            let mut text: String = tried.iter().map(|line| format!("Tried {line}\n")).collect();
            if !lemmas.is_empty() {
                text += &format!("\nThese lemmas are proved inductive:\n{declarations}");
            }
            draw(
                &(report.picture.clone()
                    + &counterexample
                        .as_ref()
                        .map(Execution::picture)
                        .unwrap_or_default()),
                picture,
            )?;
            if let Some(counterexample) = counterexample {
                let heading = "From this state, which may be unreachable:";
                text += &format!(
                    "\nThe last counterexample to induction:\n{}",
                    counterexample.text(heading)
                );
                text.extend(counterexample.breach().map(|(action, goal)| {
                    format!(
                        "\nIt remains open whether `{action}` keeps what is stated at {goal}.\n"
                    )
                }));
            }
            match stopped {
                true => (
                    text,
                    "Cut short: neither a proof nor an unsafe execution was found.".into(),
                    Outcome::CutShort,
                ),
                false => (
                    text,
                    "Not proved, and no unsafe execution was found.".into(),
                    Outcome::Negative,
                ),
            }
        }
    })
}

const INITIALLY: &str = "From this initial state:";

fn verdict_on(execution: &Execution) -> String {
    format!(
        "Unsafe: this execution violates an {}.",
        if execution.is_assertion {
            "assertion"
        } else {
            "invariant"
        }
    )
}

fn draw(statements: &str, picture: Option<&Path>) -> Result<(), Error> {
    let text =
        format!("digraph execution {{\n  node [shape=box, fontname=monospace];\n{statements}}}\n");
    picture.map_or(Ok(()), |path| console::deliver(Some(path), &text))
}

pub fn show_unsafe(execution: &Execution, picture: Option<&Path>) -> Result<Outcome, Error> {
    draw(&execution.picture(), picture)?;
    console::print(&execution.text(INITIALLY))?;
    console::tell(&verdict_on(execution));
    Ok(Outcome::Negative)
}
