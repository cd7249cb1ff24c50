//! Measures how a run on one DuoAI problem depends on its rules, its threads and its examples.

mod support;

use clap::{Parser, ValueEnum};
use force::{Format, Quantifier, Spec, Synthesis, Synthesizer};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use std::path::{Path, PathBuf};
use support::{Job, Result, import, medians};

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
    /// Adding a hundredth of the structures to a finished run: the last, then one in each hundred, once a run
    Increment,
    /// Adding to a finished run an example with one cell flipped, if that breaks just one universal formula
    Breakage,
}

fn main() -> Result<()> {
    let Arguments {
        study: Some(study),
        problem: Some(problem),
        runs,
        ..
    } = Arguments::parse()
    else {
        return Ok(());
    };
    let scratch = tempfile::tempdir()?;
    let spec = import(&problem, scratch.path())?.display().to_string();
    let traces = problem.join("traces");
    let flags = |flags: &[&str]| {
        flags
            .iter()
            .map(|flag| flag.to_string())
            .collect::<Vec<_>>()
    };
    let variants: Vec<(String, Vec<String>)> = match study {
        Study::Rules => {
            let program = Job::force(&["compile", &spec]).run()?.output;
            let rules = program
                .lines()
                .filter_map(|line| line.strip_prefix("% ---- ")?.split(' ').next())
                .chain(["modulo_clauses"]);
            let without =
                rules.map(|rule| (format!("without `{rule}`"), flags(&["--disable", rule])));
            std::iter::once(("all rules".into(), vec![]))
                .chain(without)
                .collect()
        }
        Study::Threads => ["--threads 1", "--threads 2", "--minimize"]
            .map(|line| {
                (
                    format!("`{line}`"),
                    line.split(' ').map(String::from).collect(),
                )
            })
            .into(),
        Study::Examples => {
            let tenth = sample(&traces, &scratch.path().join("tenth"), |row, _| {
                row % 10 == 0
            })?;
            vec![
                (
                    "every tenth structure".into(),
                    flags(&["--examples", &tenth.to_string_lossy()]),
                ),
                ("all structures".into(), vec![]),
            ]
        }
        Study::Increment => return increments(&spec, &traces, runs),
        Study::Breakage => return breakages(&spec, &traces, runs),
    };
    println!("| Run | Candidates | Formulas | Seconds | MB |\n|---|---|---|---|---|");
    let job = |(_, flags): &(String, Vec<String>)| {
        Job::force(
            &["run", &spec, "--stats"]
                .into_iter()
                .chain(flags.iter().map(String::as_str))
                .collect::<Vec<_>>(),
        )
    };
    let jobs: Vec<Job> = variants.iter().map(job).collect();
    for ((name, _), run) in variants.iter().zip(medians(&jobs, runs)?) {
        println!(
            "| {name} | {} | {} | {:.3} | {:.0} |",
            run.candidates(),
            run.formulas(),
            run.seconds,
            run.megabytes
        );
    }
    Ok(())
}

fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = std::fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// Copies the rows that `keep` accepts, given a row's number among all and the number of rows.
fn sample(traces: &Path, target: &Path, keep: impl Fn(usize, usize) -> bool) -> Result<PathBuf> {
    let paths = files(traces)?;
    let texts = paths
        .iter()
        .map(std::fs::read_to_string)
        .collect::<std::io::Result<Vec<_>>>()?;
    let total = texts.iter().map(|text| text.lines().skip(1).count()).sum();
    let mut numbers = 0..;
    std::fs::create_dir(target)?;
    for (path, text) in paths.iter().zip(&texts) {
        let mut lines = text.split_inclusive('\n');
        let header = lines.next().unwrap_or_default();
        let rows: String = lines
            .zip(&mut numbers)
            .filter(|(_, row)| keep(*row, total))
            .map(|(line, _)| line)
            .collect();
        std::fs::write(
            target.join(path.file_name().ok_or("a trace needs a name")?),
            [header, &rows].concat(),
        )?;
    }
    Ok(target.into())
}

fn increments(spec: &str, traces: &Path, runs: usize) -> Result<()> {
    let spec = Spec::load(spec)?;
    println!(
        "| Added | The result | From scratch, seconds | Increment, seconds | Share |\n|---|---|---|---|---|"
    );
    increment(&spec, traces, "the last 1%", |row, total| {
        row >= total - total / 100
    })?;
    (0..runs).try_for_each(|rest| {
        increment(
            &spec,
            traces,
            &format!("row {rest} of each 100"),
            |row, _| row % 100 == rest,
        )
    })
}

fn increment(
    spec: &Spec,
    traces: &Path,
    name: &str,
    is_late: impl Fn(usize, usize) -> bool,
) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let early = sample(traces, &scratch.path().join("early"), |row, total| {
        !is_late(row, total)
    })?;
    let late = sample(traces, &scratch.path().join("late"), is_late)?;
    let Increment {
        before,
        after,
        whole,
        added,
    } = Increment::of(spec, &early, &late)?;
    let change = if before.formulas() == after.formulas() {
        "stays"
    } else {
        "changes"
    };
    println!(
        "| {name} | {change} | {whole:.3} | {added:.3} | {:.1}% |",
        100.0 * added / whole
    );
    Ok(())
}

fn breakages(spec: &str, traces: &Path, runs: usize) -> Result<()> {
    let (spec, scratch, mut random) = (
        Spec::load(spec)?,
        tempfile::tempdir()?,
        ChaCha8Rng::seed_from_u64(0),
    );
    let largest = files(traces)?.pop().ok_or("there is no trace")?;
    let (text, late) = (
        std::fs::read_to_string(&largest)?,
        scratch.path().join("flipped.csv"),
    );
    let (header, rows) = text.split_once('\n').ok_or("a trace needs a header")?;
    println!(
        "| Broken | Others lost | From scratch, seconds | Increment, seconds | Share |\n|---|---|---|---|---|"
    );
    let (mut shares, mut seen) = (vec![], vec![]);
    for _ in 0..10 * runs {
        let mut row: Vec<&str> = rows
            .lines()
            .choose(&mut random)
            .ok_or("a trace needs a row")?
            .split(',')
            .collect();
        let cell = row.choose_mut(&mut random).ok_or("a row needs a cell")?;
        *cell = if *cell == "0" { "1" } else { "0" };
        std::fs::write(&late, format!("{header}\n{}\n", row.join(",")))?;
        // The flip may have left a function without its one value.
        if Synthesizer::new(&spec).add_path(&late).is_err() {
            continue;
        }
        let Increment {
            before,
            after,
            whole,
            added,
        } = Increment::of(&spec, traces, &late)?;
        let lost = before
            .formulas()
            .iter()
            .filter(|formula| !after.formulas().contains(formula));
        let (universal, others): (Vec<_>, Vec<&_>) = lost.partition(|it| {
            it.prefix()
                .iter()
                .all(|binder| binder.quantifier == Quantifier::Forall)
        });
        let [broken] = universal[..] else { continue };
        if seen.contains(broken) {
            continue;
        }
        seen.push(broken.clone());
        let (broken, share) = (
            broken
                .render(spec.signature(), Format::Text)
                .replace('|', "\\|"),
            100.0 * added / whole,
        );
        println!(
            "| `{broken}` | {} | {whole:.3} | {added:.3} | {share:.1}% |",
            others.len()
        );
        shares.push(share);
        if shares.len() == runs {
            break;
        }
    }
    shares.sort_by(f64::total_cmp);
    println!(
        "\nThe median share is {:.1}%.",
        shares
            .get(shares.len() / 2)
            .ok_or("no flip broke just one")?
    );
    Ok(())
}

/// The results without and with the late examples, and the seconds of a run from scratch and of adding them.
struct Increment {
    before: Synthesis,
    after: Synthesis,
    whole: f64,
    added: f64,
}

impl Increment {
    fn of(spec: &Spec, early: &Path, late: &Path) -> Result<Increment> {
        let timed = |synthesizer: &mut Synthesizer, paths: &[&Path]| -> Result<_> {
            let began = processor_seconds();
            paths
                .iter()
                .try_for_each(|path| synthesizer.add_path(path))?;
            Ok((synthesizer.synthesize()?, processor_seconds() - began))
        };
        let mut growing = Synthesizer::new(spec);
        let (before, _) = timed(&mut growing, &[early])?;
        let (after, added) = timed(&mut growing, &[late])?;
        let (fresh, whole) = timed(&mut Synthesizer::new(spec), &[early, late])?;
        assert_eq!(after.formulas(), fresh.formulas());
        Ok(Increment {
            before,
            after,
            whole,
            added,
        })
    }
}

/// Of all threads together.
fn processor_seconds() -> f64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
