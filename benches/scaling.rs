//! Measures how a run on one DuoAI problem depends on its rules, its threads and its examples.

mod support;

use clap::{Parser, ValueEnum};
use force::{Spec, Synthesizer};
use std::path::{Path, PathBuf};
use std::time::Instant;
use support::{Result, force, import};

#[derive(Parser)]
struct Arguments {
    study: Option<Study>,
    /// A folder that has `config.txt` and `traces/`
    problem: Option<PathBuf>,
    /// How often to run whatever takes under ten seconds; the median counts
    #[arg(long, default_value_t = 5)]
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
    /// Adding the last hundredth of the structures to a finished run
    Increment,
}

fn main() -> Result<()> {
    let Arguments { study: Some(study), problem: Some(problem), runs, .. } = Arguments::parse() else { return Ok(()) };
    let scratch = tempfile::tempdir()?;
    let spec = import(&problem, scratch.path())?.display().to_string();
    let traces = problem.join("traces");
    let flags = |flags: &[&str]| flags.iter().map(|flag| flag.to_string()).collect::<Vec<_>>();
    let variants: Vec<(String, Vec<String>)> = match study {
        Study::Rules => {
            let program = force(&["compile", &spec], 1)?.output;
            let rules = program
                .lines()
                .filter_map(|line| line.strip_prefix("% ---- ")?.split(' ').next())
                .chain(["modulo_clauses"]);
            let without = rules.map(|rule| (format!("without `{rule}`"), flags(&["--disable", rule])));
            std::iter::once(("all rules".into(), vec![])).chain(without).collect()
        }
        Study::Threads => ["--threads 1", "--threads 2", "--minimize"]
            .map(|line| (format!("`{line}`"), line.split(' ').map(String::from).collect()))
            .into(),
        Study::Examples => {
            let tenth = sample(&traces, &scratch.path().join("tenth"), |row, _| row % 10 == 0)?;
            vec![
                ("every tenth structure".into(), flags(&["--examples", &tenth.to_string_lossy()])),
                ("all structures".into(), vec![]),
            ]
        }
        Study::Increment => return increment(&spec, &traces, scratch.path()),
    };
    println!("| Run | Candidates | Formulas | Seconds | MB |\n|---|---|---|---|---|");
    for (name, flags) in variants {
        let arguments: Vec<&str> =
            ["run", &spec, "--stats"].into_iter().chain(flags.iter().map(String::as_str)).collect();
        let run = force(&arguments, runs)?;
        println!("| {name} | {} | {} | {:.2} | {:.0} |", run.candidates(), run.formulas(), run.seconds, run.megabytes);
    }
    Ok(())
}

/// Copies the rows that `keep` accepts, given a row's number among all and the number of rows.
fn sample(traces: &Path, target: &Path, keep: impl Fn(usize, usize) -> bool) -> Result<PathBuf> {
    let mut paths = std::fs::read_dir(traces)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let texts = paths.iter().map(std::fs::read_to_string).collect::<std::io::Result<Vec<_>>>()?;
    let total = texts.iter().map(|text| text.lines().skip(1).count()).sum();
    let mut numbers = 0..;
    std::fs::create_dir(target)?;
    for (path, text) in paths.iter().zip(&texts) {
        let mut lines = text.split_inclusive('\n');
        let header = lines.next().unwrap_or_default();
        let rows: String = lines.zip(&mut numbers).filter(|(_, row)| keep(*row, total)).map(|(line, _)| line).collect();
        std::fs::write(target.join(path.file_name().ok_or("a trace needs a name")?), [header, &rows].concat())?;
    }
    Ok(target.into())
}

fn increment(spec: &str, traces: &Path, scratch: &Path) -> Result<()> {
    let is_late = |row: usize, total: usize| row >= total - total / 100;
    let early = sample(traces, &scratch.join("early"), |row, total| !is_late(row, total))?;
    let late = sample(traces, &scratch.join("late"), is_late)?;
    let spec = Spec::load(spec)?;
    let timed = |synthesizer: &mut Synthesizer, examples: &Path| -> Result<_> {
        let began = Instant::now();
        synthesizer.add_path(examples)?;
        Ok((synthesizer.synthesize()?, began.elapsed().as_secs_f64()))
    };
    let mut growing = Synthesizer::new(&spec);
    let (before, _) = timed(&mut growing, &early)?;
    let (after, added) = timed(&mut growing, &late)?;
    let (fresh, whole) = timed(&mut Synthesizer::new(&spec), traces)?;
    assert_eq!(after.formulas(), fresh.formulas());
    let change = if before.formulas() == after.formulas() { "keeps" } else { "changes" };
    println!(
        "from scratch {whole:.3} s; the last 1% {change} the result and takes {added:.3} s, or {:.1}%",
        100.0 * added / whole
    );
    Ok(())
}
