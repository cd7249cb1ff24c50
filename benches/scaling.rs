//! Measures how a run on one DuoAI problem depends on its rules, its threads and its examples.
//! Each study prints a table for `docs/project/performance.md`.

mod support;

use clap::{Parser, ValueEnum};
use force::{Format, Formula, Quantifier, Spec, Synthesis, Synthesizer};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::fs;
use std::path::{Path, PathBuf};
use support::{Job, Result, import, medians};

/// Most flips break no universal formula, or several.
const FLIPS_PER_RUN: usize = 10;

#[derive(Parser)]
struct Arguments {
    study: Option<Study>,
    /// A folder that has `config.txt` and `traces/`
    problem: Option<PathBuf>,
    /// How often to run whatever takes under ten seconds; the median counts
    #[arg(long, default_value_t = 21)]
    runs: usize,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Study {
    /// Each standard rule switched off
    Rules,
    /// One thread and two, with and without `--minimize`
    Threads,
    /// A tenth of the structures and all of them
    Examples,
    /// Adding a hundredth of the structures to a finished run: the last, then one in each hundred,
    /// once a run
    Increment,
    /// Adding to a finished run an example with one cell flipped, if that breaks just one universal
    /// formula
    Breakage,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    // A plain `cargo bench` names neither.
    let Some((study, problem)) = arguments.study.zip(arguments.problem) else {
        return Ok(());
    };
    let runs = arguments.runs;
    let scratch = tempfile::tempdir()?;
    let spec = import(&problem, scratch.path())?.display().to_string();
    let traces = problem.join("traces");
    match study {
        Study::Rules => compare(&spec, &rule_variants(&spec)?, runs),
        Study::Threads => compare(&spec, &thread_variants(), runs),
        Study::Examples => compare(&spec, &example_variants(&traces, scratch.path())?, runs),
        Study::Increment => increments(&Spec::load(&spec)?, &traces, runs),
        Study::Breakage => breakages(&Spec::load(&spec)?, &traces, runs),
    }
}

/// One way to call `force run`.
struct Variant {
    name: String,
    flags: Vec<String>,
}

impl Variant {
    fn new(name: &str, flags: &[&str]) -> Variant {
        Variant {
            name: name.into(),
            flags: flags.iter().map(|flag| flag.to_string()).collect(),
        }
    }

    fn job(&self, spec: &str) -> Job {
        let mut arguments = vec!["run", spec, "--stats"];
        arguments.extend(self.flags.iter().map(String::as_str));
        Job::force(&arguments)
    }
}

fn rule_variants(spec: &str) -> Result<Vec<Variant>> {
    let program = Job::force(&["compile", spec]).run()?.output;
    let headings = program
        .lines()
        .filter_map(|line| line.strip_prefix("% ---- "));
    let rules = headings.filter_map(|heading| heading.split(' ').next());
    let mut variants = vec![Variant::new("all rules", &[])];
    for rule in rules.chain(["modulo_clauses"]) {
        let name = format!("without `{rule}`");
        variants.push(Variant::new(&name, &["--disable", rule]));
    }
    Ok(variants)
}

fn thread_variants() -> [Variant; 3] {
    [
        Variant::new("`--threads 1`", &["--threads", "1"]),
        Variant::new("`--threads 2`", &["--threads", "2"]),
        Variant::new("`--minimize`", &["--minimize"]),
    ]
}

fn example_variants(traces: &Path, scratch: &Path) -> Result<[Variant; 2]> {
    let tenth = scratch.join("tenth");
    copy_rows(traces, &tenth, |row, _| row % 10 == 0)?;
    let tenth = tenth.to_string_lossy();
    Ok([
        Variant::new("every tenth structure", &["--examples", &tenth]),
        Variant::new("all structures", &[]),
    ])
}

fn compare(spec: &str, variants: &[Variant], runs: usize) -> Result<()> {
    print_heading(&["Run", "Candidates", "Formulas", "Seconds", "MB"]);
    let jobs: Vec<Job> = variants.iter().map(|variant| variant.job(spec)).collect();
    for (variant, run) in variants.iter().zip(medians(&jobs, runs)?) {
        println!(
            "| {} | {} | {} | {:.3} | {:.0} |",
            variant.name,
            run.candidates(),
            run.formulas(),
            run.seconds,
            run.megabytes
        );
    }
    Ok(())
}

fn print_heading(columns: &[&str]) {
    println!("| {} |", columns.join(" | "));
    println!("|{}", "---|".repeat(columns.len()));
}

/// Sorted by name.
fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = vec![];
    for entry in fs::read_dir(folder)? {
        paths.push(entry?.path());
    }
    paths.sort();
    Ok(paths)
}

/// Copies to a new folder the rows that `is_kept` accepts, given a row's number among all and the
/// number of rows.
fn copy_rows(traces: &Path, target: &Path, is_kept: impl Fn(usize, usize) -> bool) -> Result<()> {
    let paths = files(traces)?;
    let mut texts = vec![];
    for path in &paths {
        texts.push(fs::read_to_string(path)?);
    }
    let total = texts.iter().map(|text| text.lines().skip(1).count()).sum();

    fs::create_dir(target)?;
    let mut row = 0;
    for (path, text) in paths.iter().zip(&texts) {
        let mut lines = text.split_inclusive('\n');
        let mut copy = lines.next().unwrap_or_default().to_string();
        for line in lines {
            if is_kept(row, total) {
                copy += line;
            }
            row += 1;
        }
        let name = path.file_name().ok_or("a trace needs a name")?;
        fs::write(target.join(name), copy)?;
    }
    Ok(())
}

fn increments(spec: &Spec, traces: &Path, runs: usize) -> Result<()> {
    Increment::print_heading(["Added", "The result"]);
    let is_last = |row, total| row >= total - total / 100;
    increment(spec, traces, "the last 1%", is_last)?;
    for remainder in 0..runs {
        let name = format!("row {remainder} of each 100");
        increment(spec, traces, &name, |row, _| row % 100 == remainder)?;
    }
    Ok(())
}

fn increment(
    spec: &Spec,
    traces: &Path,
    name: &str,
    is_late: impl Fn(usize, usize) -> bool,
) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let early = scratch.path().join("early");
    let late = scratch.path().join("late");
    copy_rows(traces, &early, |row, total| !is_late(row, total))?;
    copy_rows(traces, &late, is_late)?;
    let increment = Increment::measure(spec, &early, &late)?;
    let stays = increment.before.formulas() == increment.after.formulas();
    increment.print_row([name, if stays { "stays" } else { "changes" }]);
    Ok(())
}

fn breakages(spec: &Spec, traces: &Path, runs: usize) -> Result<()> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let largest = files(traces)?.pop().ok_or("there is no trace")?;
    let trace = fs::read_to_string(largest)?;
    let scratch = tempfile::tempdir()?;
    let late = scratch.path().join("flipped.csv");

    Increment::print_heading(["Broken", "Others lost"]);
    let mut shares = vec![];
    let mut seen = vec![];
    for _ in 0..FLIPS_PER_RUN * runs {
        fs::write(&late, flipped_row(&trace, &mut random)?)?;
        // The flip may have left a function without its one value.
        if Synthesizer::new(spec).add_path(&late).is_err() {
            continue;
        }
        let increment = Increment::measure(spec, traces, &late)?;
        let (universal, others): (Vec<_>, Vec<_>) = increment.lost().partition(is_universal);
        let [broken] = universal[..] else { continue };
        if seen.contains(broken) {
            continue;
        }
        seen.push(broken.clone());
        let text = broken.render(spec.signature(), Format::Text);
        let cell = format!("`{}`", text.replace('|', "\\|"));
        increment.print_row([&cell, &others.len().to_string()]);
        shares.push(increment.percentage());
        if shares.len() == runs {
            break;
        }
    }
    shares.sort_by(f64::total_cmp);
    let median = shares.get(shares.len() / 2);
    let median = median.ok_or("no flip broke just one")?;
    println!("\nThe median share is {median:.1}%.");
    Ok(())
}

/// A trace that has one random row of this one, with one random cell flipped.
fn flipped_row(trace: &str, random: &mut ChaCha8Rng) -> Result<String> {
    let (header, rows) = trace.split_once('\n').ok_or("a trace needs a header")?;
    let row = rows.lines().choose(random).ok_or("a trace needs a row")?;
    let mut cells: Vec<&str> = row.split(',').collect();
    let cell = cells.choose_mut(random).ok_or("a row needs a cell")?;
    *cell = if *cell == "0" { "1" } else { "0" };
    Ok(format!("{header}\n{}\n", cells.join(",")))
}

fn is_universal(formula: &&Formula) -> bool {
    let mut binders = formula.prefix().iter();
    binders.all(|binder| binder.quantifier == Quantifier::Forall)
}

/// What comes of adding late examples to a finished run.
struct Increment {
    before: Synthesis,
    after: Synthesis,
    /// The processor time of that, and of one run on all examples.
    seconds: f64,
    seconds_from_scratch: f64,
}

impl Increment {
    fn measure(spec: &Spec, early: &Path, late: &Path) -> Result<Increment> {
        let mut growing = Synthesizer::new(spec);
        let (before, _) = timed_run(&mut growing, &[early])?;
        let (after, seconds) = timed_run(&mut growing, &[late])?;
        let (fresh, seconds_from_scratch) = timed_run(&mut Synthesizer::new(spec), &[early, late])?;
        assert_eq!(after.formulas(), fresh.formulas());
        Ok(Increment {
            before,
            after,
            seconds,
            seconds_from_scratch,
        })
    }

    fn lost(&self) -> impl Iterator<Item = &Formula> {
        let before = self.before.formulas().iter();
        before.filter(|formula| !self.after.formulas().contains(formula))
    }

    fn percentage(&self) -> f64 {
        100.0 * self.seconds / self.seconds_from_scratch
    }

    fn print_heading(first_columns: [&str; 2]) {
        let times = ["From scratch, seconds", "Increment, seconds", "Share"];
        print_heading(&[&first_columns[..], &times].concat());
    }

    fn print_row(&self, first_cells: [&str; 2]) {
        println!(
            "| {} | {:.3} | {:.3} | {:.1}% |",
            first_cells.join(" | "),
            self.seconds_from_scratch,
            self.seconds,
            self.percentage()
        );
    }
}

/// Adds examples and runs. Returns the result, and the processor time of both.
fn timed_run(synthesizer: &mut Synthesizer, paths: &[&Path]) -> Result<(Synthesis, f64)> {
    let began = processor_seconds();
    for path in paths {
        synthesizer.add_path(path)?;
    }
    let synthesis = synthesizer.synthesize()?;
    Ok((synthesis, processor_seconds() - began))
}

/// Of all threads together.
fn processor_seconds() -> f64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
