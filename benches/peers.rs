//! Runs `force` and its peers in turn on DuoAI problems, and prints a Markdown table.

mod support;

use clap::Parser;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use support::{Job, Measurement, Result, import, medians};

#[derive(Parser)]
struct Arguments {
    /// Folders that have `config.txt` and `traces/`, named as the peers name the problems
    problems: Vec<PathBuf>,
    /// The paper's program, in the folder from which it finds its inputs
    #[arg(long)]
    paper: Option<PathBuf>,
    /// DuoAI's enumerator, likewise
    #[arg(long)]
    duoai: Option<PathBuf>,
    /// How often to run whatever takes under ten seconds; the median counts
    #[arg(long, default_value_t = 21)]
    runs: usize,
    /// Also draws the times into this SVG file
    #[arg(long)]
    plot: Option<PathBuf>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

const TOOLS: [(&str, &str); 3] = [
    ("force", "#0072b2"),
    ("the paper's program", "#d55e00"),
    ("DuoAI's default", "#999999"),
];

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let scratch = tempfile::tempdir()?;
    println!(
        "| Problem | `force` | Formulas | Candidates | The paper's program | Time ratio | Memory ratio | DuoAI's default | Time ratio |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let mut times = vec![];
    for problem in &arguments.problems {
        let name = problem
            .file_name()
            .ok_or("a problem needs a name")?
            .to_string_lossy()
            .into_owned();
        let peer = |program: &Option<PathBuf>, flags: &[&str]| -> Result<Option<Job>> {
            let Some(program) = program.as_deref().map(Path::canonicalize).transpose()? else {
                return Ok(None);
            };
            let flags = [
                &[name.as_str(), "--parallel_instance=top_down_or_bottom_up"],
                flags,
            ]
            .concat();
            let folder = program.parent().unwrap_or(Path::new(".")).into();
            Ok(Some(Job {
                program,
                arguments: flags.into_iter().map(String::from).collect(),
                folder,
            }))
        };
        let ours = Job::force(&[
            "run",
            &import(problem, scratch.path())?.to_string_lossy(),
            "--stats",
        ]);
        let jobs = [
            Some(ours),
            peer(&arguments.paper, &["--cutoff=0"])?,
            peer(&arguments.duoai, &[])?,
        ];
        let present = jobs.each_ref().map(Option::is_some);
        let mut runs = medians(
            &jobs.into_iter().flatten().collect::<Vec<_>>(),
            arguments.runs,
        )?
        .into_iter();
        let [ours, paper, duoai] = present.map(|present| present.then(|| runs.next()).flatten());
        let ours = ours.ok_or("force was not run")?;
        let cost = |run: &Measurement| {
            let failure = if run.succeeded { "" } else { "failed after " };
            format!("{failure}{:.2} s, {:.0} MB", run.seconds, run.megabytes)
        };
        let slower = |run: &Measurement| {
            run.succeeded
                .then(|| format!("{:.1}", run.seconds / ours.seconds))
        };
        let larger = |run: &Measurement| {
            run.succeeded
                .then(|| format!("{:.1}", run.megabytes / ours.megabytes))
        };
        let cells = [
            paper.as_ref().map(cost),
            paper.as_ref().and_then(slower),
            paper.as_ref().and_then(larger),
            duoai.as_ref().map(cost),
            duoai.as_ref().and_then(slower),
        ];
        let cells = cells.map(|cell| cell.unwrap_or("-".into())).join(" | ");
        println!(
            "| `{name}` | {} | {} | {} | {cells} |",
            cost(&ours),
            ours.formulas(),
            ours.candidates()
        );
        times.push((
            name,
            [Some(ours), paper, duoai]
                .map(|run| run.filter(|run| run.succeeded).map(|run| run.seconds)),
        ));
    }
    arguments
        .plot
        .map_or(Ok(()), |path| Ok(std::fs::write(path, plot(&times)?)?))
}

/// A dot for each time, on a logarithmic axis from 10 ms to 1000 s.
fn plot(times: &[(String, [Option<f64>; 3])]) -> Result<String> {
    let x = |seconds: f64| 200.0 + 96.0 * (seconds.log10() + 2.0);
    let bottom = 44 + 28 * times.len();
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 {}" font-family="sans-serif" font-size="13">"#,
        bottom + 30
    );
    writeln!(svg, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    for seconds in [0.01, 0.1, 1.0, 10.0, 100.0, 1000.0] {
        writeln!(
            svg,
            r##"<path d="M{0:.0} 36V{bottom}" stroke="#ddd"/><text x="{0:.0}" y="{1}" text-anchor="middle">{seconds} s</text>"##,
            x(seconds),
            bottom + 18
        )?;
    }
    for (place, (tool, colour)) in TOOLS.iter().enumerate() {
        let left = 200 + 170 * place;
        writeln!(
            svg,
            r#"<circle cx="{left}" cy="16" r="6" fill="{colour}"/><text x="{}" y="20">{tool}</text>"#,
            left + 12
        )?;
    }
    for (row, (name, seconds)) in times.iter().enumerate() {
        let (y, name) = (
            54 + 28 * row,
            name.replace('&', "&amp;").replace('<', "&lt;"),
        );
        writeln!(
            svg,
            r#"<text x="185" y="{}" text-anchor="end">{name}</text>"#,
            y + 4
        )?;
        for (seconds, (_, colour)) in seconds
            .iter()
            .zip(TOOLS)
            .filter_map(|(seconds, tool)| Some(((*seconds)?, tool)))
        {
            writeln!(
                svg,
                r#"<circle cx="{:.0}" cy="{y}" r="6" fill="{colour}"/>"#,
                x(seconds)
            )?;
        }
    }
    Ok(svg + "</svg>\n")
}
