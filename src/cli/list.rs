//! `force list`.

use super::spec::{ExampleArguments, SpecArguments};
use super::{Outcome, console, explain, report};
use crate::author::count::{Counter, SliceCount};
use crate::compiler::spec::Spec;
use crate::compiler::spec::order::MODULO_CLAUSES;
use crate::diagnostic::Error;
use crate::diagnostic::stop::Stop;
use crate::engine;
use crate::engine::{Engine, Halt};
use crate::logic::Format;
use itertools::Itertools;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    /// Prints the candidates of each slice in place of the counts
    #[arg(long, conflicts_with = "runs")]
    formulas: bool,
    /// Runs the spec on its examples with each rule off in turn, which also measures the dynamic ones
    #[arg(long)]
    runs: bool,
    /// No count goes beyond this many candidates
    #[arg(long, value_name = "N", default_value_t = 250_000, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
    /// Gives up after this many seconds; with --runs, on each run
    #[arg(long, value_name = "SECONDS", value_parser = console::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    examples: ExampleArguments,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = console::stop(arguments.timeout.filter(|_| !arguments.runs));
    let mut spec = arguments.spec.load()?;
    if spec.template.spelt_out().is_err() {
        spec = arguments.examples.engine(&spec)?.spec().clone();
    }
    console::report(&engine::check_space(&spec, &stop)?);
    let counter = Counter {
        spec: &spec,
        limit: arguments.limit as usize + 1,
        stop: &stop,
    };
    report::conclude(if arguments.runs {
        runs(&spec, &arguments, &stop)
    } else {
        count(&counter, arguments.formulas)
    })
}

fn count(counter: &Counter, with_formulas: bool) -> Result<Outcome, Halt> {
    let mut slices = counter.slices(with_formulas)?;
    let total: usize = slices.iter().map(|slice| slice.count).sum();
    let unfinished = slices.pop_if(|_| total >= counter.limit);
    slices.retain(|slice| slice.count > 0);
    if with_formulas {
        console::print(
            &slices
                .iter()
                .map(|slice| listing(counter.spec, slice))
                .join("\n"),
        )?;
    } else {
        let rows = slices
            .into_iter()
            .map(|slice| [slice.title, slice.count.to_string()]);
        let last = unfinished
            .is_none()
            .then(|| ["total".into(), total.to_string()]);
        console::print(&report::table(
            ["slice", "candidates"],
            rows.chain(last).collect(),
        ))?;
    }
    if let Some(slice) = unfinished {
        console::tell(&format!(
            "The count passed {} in the slice `{}`; before any rule, the space has about {:.1e} formulas.\n\
             Raise --limit, take a smaller template, or measure the rules on the examples with --runs.",
            counter.limit - 1,
            slice.title,
            counter.spec.estimate()
        ));
        return Ok(Outcome::CutShort);
    }
    if !with_formulas {
        console::print(&savings(counter, total)?)?;
    }
    Ok(Outcome::Success)
}

fn listing(spec: &Spec, slice: &SliceCount) -> String {
    let lines = slice
        .formulas
        .iter()
        .map(|formula| formula.render(&spec.signature, Format::Text) + "\n");
    format!("// {}\n{}", slice.title, lines.collect::<String>())
}

fn savings(counter: &Counter, total: usize) -> Result<String, Halt> {
    let unpruned = if counter.spec.estimate() < counter.limit as f64 {
        counter.total(&[])?
    } else {
        None
    };
    let rows = counter
        .savings(unpruned.is_some())?
        .into_iter()
        .map(|saving| {
            let beyond = || format!("> {}", counter.limit - 1 - total);
            let last = saving
                .without
                .map_or_else(beyond, |without| without.saturating_sub(total).to_string());
            let alone = unpruned
                .zip(saving.alone)
                .map_or("-".into(), |(all, left)| {
                    all.saturating_sub(left).to_string()
                });
            [saving.rule.to_string(), alone, last]
        });
    let (rows, mut text) = (rows.collect_vec(), String::new());
    if !rows.is_empty() {
        text += &format!(
            "\n{}\n",
            report::table(["rule", "removes alone", "removes after the others"], rows)
        );
        text += &match unpruned {
            Some(all) => format!("With no rule there are {all} candidates.\n"),
            None => "With no rule the count passes --limit, so the rules were not counted alone.\n"
                .into(),
        };
    }
    let dynamic = counter
        .spec
        .rules
        .active
        .iter()
        .filter(|instance| instance.rule.is_dynamic())
        .join(", ");
    if !dynamic.is_empty() {
        text += &format!(
            "What `given` lines drop depends on the examples; --runs measures it: {dynamic}.\n"
        );
    }
    Ok(text)
}

fn runs(spec: &Spec, arguments: &Arguments, stop: &Stop) -> Result<Outcome, Halt> {
    let modulo_clauses = spec
        .phases
        .iter()
        .any(|phase| phase.modulo_clauses)
        .then_some(MODULO_CLAUSES);
    let names = spec
        .rules
        .active
        .iter()
        .map(|instance| instance.rule.name.as_str())
        .unique()
        .chain(modulo_clauses);
    let examples = arguments.examples.engine(spec)?;
    let (mut rows, mut outcome) = (vec![], Outcome::Success);
    for off in std::iter::once(None).chain(names.map(Some)) {
        let mut spec = spec.clone();
        off.map_or(Ok(()), |name| spec.disable(name))?;
        let options = engine::Options {
            threads: arguments.examples.threads.map(usize::from),
            ..Default::default()
        };
        let mut engine = Engine::new(&spec, options);
        engine.add_batches(examples.pending().to_vec());
        let began = Instant::now();
        let stop_run = arguments
            .timeout
            .map_or(stop.clone(), |limit| stop.within(limit));
        let (more, formulas) = match explain::result(&mut engine, &stop_run) {
            Ok(formulas) => ("", formulas.len().to_string()),
            Err(Halt::Stopped) if !stop.is_due() => {
                outcome = Outcome::CutShort;
                ("> ", "-".into())
            }
            Err(halt) => return Err(halt),
        };
        let candidates = format!(
            "{more}{}",
            engine.progress().total(|phase| &phase.candidates)
        );
        let seconds = format!("{more}{:.3}", began.elapsed().as_secs_f64());
        rows.push([
            off.unwrap_or("nothing").into(),
            candidates,
            seconds,
            formulas,
        ]);
    }
    console::print(&report::table(
        ["switched off", "candidates", "seconds", "formulas"],
        rows,
    ))?;
    Ok(outcome)
}
