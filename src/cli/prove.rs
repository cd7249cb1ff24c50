//! `force prove`: hands a protocol to the library's prover, and prints its report.

use super::json::ReportFormat;
use super::outcome::Outcome;
use super::{console, files, interrupt, overwrite, selection, write_back};
use crate::api::{Guide, Protocol, Prover, Report, Selection, Spec};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::prove::{Event, Strategy, Verdict};
use clap::builder::PossibleValuesParser;
use indicatif::{ProgressBar, ProgressStyle};
use parking_lot::Mutex;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A log has no spinner, so it gets a line after this long without one.
const SILENCE: Duration = Duration::from_secs(20);

#[derive(clap::Args)]
pub struct Arguments {
    /// The protocol: a spec, or a model in Ivy, mypyvy, TLA+ or Quint
    protocol: PathBuf,
    /// Prove only this isolate of an Ivy protocol
    #[arg(long, value_name = "NAME")]
    isolate: Option<String>,
    /// Search this spec's template with its rules, and no other
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    /// Add this spec's definitions, templates and rules to the automatic search
    #[arg(long, value_name = "FILE", conflicts_with = "spec")]
    with: Vec<PathBuf>,
    /// Write the spec that was used to FILE, or print it in place of the result, which then goes to
    /// standard error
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
    /// Threads for the search, and Z3 processes at a time [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = interrupt::seconds)]
    timeout: Duration,
    /// Give Z3 the work of about this many seconds for a query, whatever the load
    #[arg(long, value_name = "SECONDS", default_value = "16", value_parser = interrupt::seconds)]
    query_timeout: Duration,
    /// Try no generated template with more formulas than this. With 0, only check the invariants
    #[arg(long, value_name = "N", default_value = "1e11", value_parser = space)]
    max_space: f64,
    /// For benchmarks: leave out one part of the search
    #[arg(long, value_name = "TECHNIQUE", hide = true)]
    #[arg(value_parser = PossibleValuesParser::new(Strategy::techniques()))]
    without: Option<String>,
    /// Print each step of the search
    #[arg(short, long)]
    verbose: bool,
    /// Put the lemmas into the model, in place of those put there before, which serve as hints. For
    /// TLA+ and Quint, write a module beside it
    #[arg(long, conflicts_with = "isolate")]
    write: bool,
    /// The form of the result
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,
    #[command(flatten)]
    selection: selection::Flags,
    /// Write an unsafe execution to this file, in the Informal Trace Format
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

fn space(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(size) if size >= 0.0 => Ok(size),
        _ => Err("expected a number such as `1e9`"),
    }
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = interrupt::stop(Some(arguments.timeout));
    let progress = Progress::new(arguments.verbose);
    let request = Request {
        protocol: arguments.protocol.clone(),
        isolate: arguments.isolate.clone(),
        spec: arguments.spec.clone(),
        selection: arguments.selection.selection(),
        is_reopened: arguments.write,
    };
    let outputs = [
        arguments.certificate.clone(),
        arguments.graphviz.clone(),
        arguments.trace.clone(),
        arguments.emit_spec.clone().flatten(),
    ];
    let Some(inputs) = request.load(&outputs, &stop)? else {
        let report = Report::of_early_stop();
        print(&arguments, &report)?;
        return Ok(give_verdict(&report));
    };
    if arguments.emit_spec.is_some() {
        inputs.protocol.sampled_system()?;
    }
    if arguments.trace.is_some() && inputs.protocol.model().is_none() {
        return Err(Diagnostic::error("`--trace` is only for a spec in TLA+ or Quint").into());
    }
    if arguments.write {
        write_back::check(&arguments.protocol, &inputs.protocol)?;
    }
    let mut prover = prover(&arguments, &inputs, stop);
    for path in &arguments.with {
        let guide = Guide::load(path, &inputs.protocol)?;
        overwrite::refuse(outputs.iter().flatten(), guide.spec.files())?;
        console::report(&guide.spec.warnings);
        prover.add_guide(&guide);
    }
    let report = progress.while_proving(&prover)?;
    console::report(report.diagnostics());
    write_files(&arguments, &report)?;
    print(&arguments, &report)?;
    if arguments.write {
        write_back::write(&arguments.protocol, &inputs.protocol, &report)?;
    } else {
        write_back::point_out_earlier_lemmas(&inputs.protocol, &report);
    }
    Ok(give_verdict(&report))
}

fn print(arguments: &Arguments, report: &Report) -> Result<(), Error> {
    let result = match arguments.format {
        ReportFormat::Text => report.text(),
        ReportFormat::Json => report.json(),
    };
    if arguments.emit_spec != Some(None) {
        return console::print(&result);
    }
    console::tell(result.trim_end());
    console::print(report.spec().unwrap_or_default())
}

fn prover(arguments: &Arguments, inputs: &Inputs, stop: Stop) -> Prover {
    let mut prover = Prover::new(&inputs.protocol);
    prover.set_stop(stop);
    prover.set_seed(arguments.seed);
    prover.set_query_limit(arguments.query_timeout);
    prover.set_max_space(arguments.max_space);
    if let Some(threads) = arguments.threads {
        prover.set_threads(threads.get());
    }
    if let Some(spec) = &inputs.spec {
        prover.set_spec(spec);
    }
    if let Some(technique) = &arguments.without {
        prover.leave_out(technique);
    }
    prover
}

fn write_files(arguments: &Arguments, report: &Report) -> Result<(), Error> {
    if let Some(path) = &arguments.graphviz {
        files::deliver(Some(path), &report.picture())?;
    }
    if let Some(path) = &arguments.trace {
        match report.verdict() {
            Verdict::Unsafe(execution) => {
                files::deliver(Some(path), execution.to_itf().unwrap_or_default())?
            }
            _ => point_out_kept(path, "found no unsafe execution"),
        }
    }
    if let Some(path) = &arguments.certificate {
        match report.verdict() {
            Verdict::Proved { certificate, .. } => files::deliver(Some(path), certificate)?,
            _ => point_out_kept(path, "has no proof"),
        }
    }
    if let Some(Some(path)) = &arguments.emit_spec {
        match report.spec() {
            Some(spec) => files::deliver(Some(path), spec)?,
            None => point_out_kept(path, "ended in a part that has no spec"),
        }
    }
    Ok(())
}

/// Says so if an old file stays where this run has nothing to write.
pub fn point_out_kept(path: &Path, cause: &str) {
    if files::would_replace(path) {
        let message = format!("`{}` is not from this run, which {cause}", path.display());
        console::report(&[Diagnostic::warning(message)]);
    }
}

/// Prints the verdict's line, and gives its exit status.
pub fn give_verdict(report: &Report) -> Outcome {
    console::tell(&report.summary());
    match report.verdict() {
        Verdict::Proved { .. } => Outcome::Success,
        Verdict::Unsafe(_) | Verdict::NotProved(_) => Outcome::Negative,
        Verdict::CutShort(_) => Outcome::CutShort,
    }
}

/// What `prove` or `sample` is to read.
#[derive(Default)]
pub struct Request {
    pub protocol: PathBuf,
    pub isolate: Option<String>,
    pub spec: Option<PathBuf>,
    pub selection: Selection,
    /// Whether the lemmas that `--write` has put into the protocol are hints.
    pub is_reopened: bool,
}

pub struct Inputs {
    pub protocol: Protocol,
    pub spec: Option<Spec>,
}

impl Request {
    /// Reads the inputs, and checks that each output can be written and replaces none of them.
    /// `None` if the stop comes first.
    pub fn load(self, outputs: &[Option<PathBuf>], stop: &Stop) -> Result<Option<Inputs>, Error> {
        let mut paths = Vec::from_iter(self.spec.clone());
        let Some(inputs) = interrupt::unless_stopped(stop, move || self.read()) else {
            return Ok(None);
        };
        let inputs = inputs?;
        paths.extend_from_slice(inputs.protocol.files());
        if let Some(spec) = &inputs.spec {
            paths.extend(spec.checked.files());
        }
        overwrite::refuse(outputs.iter().flatten(), paths)?;
        console::report(inputs.protocol.diagnostics());
        Ok(Some(inputs))
    }

    fn read(&self) -> Result<Inputs, Error> {
        let mut protocol = match self.is_reopened {
            true => Protocol::reopen(&self.protocol, &self.selection)?,
            false => Protocol::select(&self.protocol, &self.selection)?,
        };
        if let Some(name) = &self.isolate {
            protocol = protocol.isolate(name)?;
        }
        let spec = self.spec.as_ref().map(Spec::load).transpose()?;
        Ok(Inputs { protocol, spec })
    }
}

/// Shows the steps of the search: on a terminal the present one, and in a log all or a few.
struct Progress {
    is_verbose: bool,
    started: Instant,
    last_line: Mutex<Instant>,
}

impl Progress {
    fn new(is_verbose: bool) -> Progress {
        Progress {
            is_verbose,
            started: Instant::now(),
            last_line: Mutex::new(Instant::now()),
        }
    }

    fn while_proving(&self, prover: &Prover) -> Result<Report, Error> {
        let spinner = if self.is_verbose {
            ProgressBar::hidden()
        } else {
            spinner()
        };
        let report = prover.prove_with(|event| self.show(&event, &spinner));
        spinner.finish_and_clear();
        report
    }

    fn show(&self, event: &Event, spinner: &ProgressBar) {
        let mut last_line = self.last_line.lock();
        if self.is_verbose || spinner.is_hidden() && last_line.elapsed() > SILENCE {
            let seconds = self.started.elapsed().as_secs_f64();
            console::tell(&format!("{seconds:7.2}s  {event}"));
            *last_line = Instant::now();
        }
        spinner.set_message(event.to_string());
    }
}

fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
    let spinner = ProgressBar::new_spinner().with_style(style.expect("the template is valid"));
    spinner.enable_steady_tick(Duration::from_millis(120));
    spinner
}
