//! `force list`: prints a spec's candidates or their counts, and what each rule saves.

use super::json::{self, ReportFormat};
use super::outcome::Outcome;
use super::spec::{ExampleArguments, SpecArguments, heading, require_one_template};
use super::work;
use super::{console, interrupt, report};
use crate::author::count::{self, Census, Counter, Measurement, Saving, Savings};
use crate::compiler::spec::Spec;
use crate::diagnostic::Error;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::one_line;
use crate::engine::{self, Engine, Halt};
use crate::logic::{Batch, Format};
use itertools::Itertools;
use serde_json::{Value, json};
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    /// Prints the candidates of each slice in place of the counts
    #[arg(long, conflicts_with = "runs")]
    formulas: bool,
    /// Runs the spec on its examples with each rule off in turn, which also measures the dynamic
    /// ones
    #[arg(long)]
    runs: bool,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,
    /// No count goes beyond this many candidates
    #[arg(long, value_name = "N", default_value_t = 250_000)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
    /// Gives up after this many seconds; with --runs, on the loading and on each run
    #[arg(long, value_name = "SECONDS", value_parser = interrupt::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    examples: ExampleArguments,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    work::conclude(list(arguments))
}

fn list(arguments: Arguments) -> Result<Outcome, Halt> {
    let Arguments {
        formulas,
        runs,
        format,
        limit,
        timeout,
        ..
    } = arguments;
    let threads = arguments.examples.threads.map(usize::from);
    let interrupt = interrupt::stop(None);
    let stop = within(&interrupt, timeout);
    let (spec, examples) = work::unless_stopped(&stop, move || Ok(load(&arguments)?))?;
    console::report(&engine::check_space(&spec, &stop)?);
    if stop.is_due() {
        return Err(Halt::Stopped);
    }
    if runs {
        let runs = Runs {
            spec,
            examples,
            threads,
            timeout,
            interrupt,
        };
        return runs.print(format);
    }
    if matches!(format, ReportFormat::Json) {
        require_one_template(&spec, "`--format json`")?;
    }
    let mut outcome = Outcome::Success;
    for own in spec.per_template() {
        console::print(&heading(&spec, &own))?;
        let counter = Counter {
            spec: &own,
            limit: limit as usize,
            stop: &stop,
        };
        let census = counter.census(formulas)?;
        match format {
            ReportFormat::Text => print_census(&counter, &census, formulas)?,
            ReportFormat::Json => json::print(&census_as_json(&counter, &census, formulas)?)?,
        }
        if let Some(slice) = &census.unfinished {
            tell_of_limit(&counter, slice);
            outcome = Outcome::CutShort;
        }
    }
    Ok(outcome)
}

fn within(interrupt: &Stop, timeout: Option<Duration>) -> Stop {
    match timeout {
        Some(limit) => interrupt.within(limit),
        None => interrupt.clone(),
    }
}

/// The spec with its atoms. Its examples are read only if the runs or the atoms need them.
fn load(arguments: &Arguments) -> Result<(Spec, Vec<Batch>), Error> {
    let spec = arguments.spec.load()?;
    if !arguments.runs && spec.has_atoms() {
        return Ok((spec, vec![]));
    }
    let engine = arguments.examples.engine(&spec)?;
    Ok((engine.spec().clone(), engine.pending().to_vec()))
}

fn print_census(counter: &Counter, census: &Census, with_formulas: bool) -> Result<(), Halt> {
    if with_formulas {
        return Ok(console::print(&formulas_by_slice(counter, census)?)?);
    }
    console::print(&counts_by_slice(census))?;
    if census.unfinished.is_none() {
        let savings = counter.savings(census.total)?;
        console::print(&savings_table(&savings, counter.limit - census.total))?;
        console::print(&note_on_dynamic_rules(counter.spec))?;
    }
    Ok(())
}

fn census_as_json(counter: &Counter, census: &Census, with_formulas: bool) -> Result<Value, Halt> {
    let signature = &counter.spec.signature;
    let mut slices = vec![];
    for slice in &census.slices {
        let mut entry = json!({"title": slice.title, "candidates": slice.count});
        if with_formulas {
            let formulas = slice.formulas.iter();
            let texts = formulas.map(|formula| formula.render(signature, Format::Text));
            entry["formulas"] = texts.collect();
        }
        slices.push(entry);
    }
    let mut report = json!({
        "slices": slices,
        "total": census.total,
        "unfinished": census.unfinished,
    });
    if !with_formulas && census.unfinished.is_none() {
        let savings = counter.savings(census.total)?;
        let entry = |saving: &Saving| {
            json!({
                "rule": saving.rule.to_string(),
                "removes_alone": saving.alone,
                "removes_after_the_others": saving.after_the_others,
            })
        };
        report["rules"] = savings.rules.iter().map(entry).collect();
        report["with_no_rule"] = json!(savings.unpruned);
    }
    Ok(report)
}

fn tell_of_limit(counter: &Counter, slice: &str) {
    console::tell(&format!(
        "The count passed {} in the slice `{}`; \
         before any rule, the space has about {:.1e} formulas.",
        counter.limit,
        one_line(slice),
        counter.spec.estimate()
    ));
    console::tell(
        "Raise --limit, take a smaller template, \
         or measure the rules on the examples with --runs.",
    );
}

fn formulas_by_slice(counter: &Counter, census: &Census) -> Result<String, Halt> {
    let mut blocks = vec![];
    for slice in &census.slices {
        let mut block = format!("// {}\n", one_line(&slice.title));
        for formula in &slice.formulas {
            if counter.stop.is_due() {
                return Err(Halt::Stopped);
            }
            block += &one_line(&formula.render(&counter.spec.signature, Format::Text));
            block.push('\n');
        }
        blocks.push(block);
    }
    Ok(blocks.join("\n"))
}

fn counts_by_slice(census: &Census) -> String {
    let mut rows = vec![];
    for slice in &census.slices {
        rows.push([slice.title.clone(), slice.count.to_string()]);
    }
    if census.unfinished.is_none() {
        rows.push(["total".into(), census.total.to_string()]);
    }
    report::table(["slice", "candidates"], rows)
}

/// `room` is how many more candidates than the spec's a count may have.
fn savings_table(savings: &Savings, room: usize) -> String {
    if savings.rules.is_empty() {
        return String::new();
    }
    let row = |saving: &Saving| {
        let alone = match saving.alone {
            Some(removed) => removed.to_string(),
            None => "-".into(),
        };
        let after_the_others = match saving.after_the_others {
            Some(removed) => removed.to_string(),
            None => format!("> {room}"),
        };
        [saving.rule.to_string(), alone, after_the_others]
    };
    let headings = ["rule", "removes alone", "removes after the others"];
    let table = report::table(headings, savings.rules.iter().map(row).collect());
    let unpruned = match savings.unpruned {
        Some(all) => format!("With no rule there are {all} candidates."),
        None => {
            "With no rule the count passes --limit, so the rules were not counted alone.".into()
        }
    };
    format!("\n{table}\n{unpruned}\n")
}

fn note_on_dynamic_rules(spec: &Spec) -> String {
    let rules = spec.rules.active.iter();
    let dynamic = rules.filter(|active| active.rule.is_dynamic()).join(", ");
    if dynamic.is_empty() {
        return String::new();
    }
    let names = one_line(&dynamic);
    format!("What `given` lines drop depends on the examples; --runs measures it: {names}.\n")
}

/// A run of the spec as it is, and one with each rule off.
struct Runs {
    spec: Spec,
    examples: Vec<Batch>,
    threads: Option<usize>,
    /// For each run.
    timeout: Option<Duration>,
    /// Ends them all.
    interrupt: Stop,
}

impl Runs {
    fn print(&self, format: ReportFormat) -> Result<Outcome, Halt> {
        let mut measurements = vec![(None, self.measure(&self.spec)?)];
        for name in count::switches(&self.spec) {
            let mut spec = self.spec.clone();
            spec.disable(name)?;
            measurements.push((Some(name), self.measure(&spec)?));
        }
        if format == ReportFormat::Json {
            let runs = measurements
                .iter()
                .map(|(name, run)| run_as_json(*name, run));
            json::print(&json!({"runs": Value::from_iter(runs)}))?;
        } else {
            let rows = measurements
                .iter()
                .map(|(name, run)| row_of_run(*name, run));
            let headings = ["switched off", "candidates", "seconds", "formulas"];
            console::print(&report::table(headings, rows.collect()))?;
        }
        if measurements.iter().any(|(_, run)| run.formulas.is_none()) {
            return Ok(Outcome::CutShort);
        }
        Ok(Outcome::Success)
    }

    fn measure(&self, spec: &Spec) -> Result<Measurement, Halt> {
        let options = engine::Options {
            threads: self.threads,
            ..Default::default()
        };
        let mut engine = Engine::new(spec, options);
        engine.add_batches(self.examples.clone());
        let stop = within(&self.interrupt, self.timeout);
        let run = count::measure(&mut engine, |engine| work::whole_result(engine, &stop))?;
        if self.interrupt.is_due() {
            return Err(Halt::Stopped);
        }
        Ok(run)
    }
}

/// The figures of a run that was cut short are lower bounds.
fn row_of_run(switched_off: Option<&str>, run: &Measurement) -> [String; 4] {
    let (more, formulas) = match run.formulas {
        Some(formulas) => ("", formulas.to_string()),
        None => ("> ", "-".into()),
    };
    [
        switched_off.unwrap_or("nothing").into(),
        format!("{more}{}", run.candidates),
        format!("{more}{:.3}", run.time.as_secs_f64()),
        formulas,
    ]
}

fn run_as_json(switched_off: Option<&str>, run: &Measurement) -> Value {
    json!({
        "switched_off": switched_off,
        "candidates": run.candidates,
        "seconds": run.time.as_secs_f64(),
        "formulas": run.formulas,
    })
}
