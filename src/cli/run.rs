//! `force run`: prints the strongest formulas that hold in a spec's examples, or in sampled states.

use super::arrange::Arranger;
use super::spec::{ExampleArguments, SpecArguments, require_one_template};
use super::statistics::{self, Statistics};
use super::subject::{self, Loader, Subject};
use super::{Outcome, arrange, console, files, interrupt, meter, overwrite, result};
use crate::api::examples::Groups;
use crate::api::{filter, output, states};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::{self, Engine, Synthesis};
use crate::logic::Format;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    #[command(flatten)]
    examples: ExampleArguments,
    /// The language to print in
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Writes the result to this file, all or nothing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also drops formulas that follow from several others together
    #[arg(long)]
    minimize: bool,
    /// Stops after this many seconds, and prints what was found as a partial result
    #[arg(long, value_name = "SECONDS", value_parser = interrupt::seconds)]
    timeout: Option<Duration>,
    /// Prints what each rule costs and drops, where the time goes, and the work of each phase
    #[arg(long, value_name = "FORM", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "text")]
    stats: Option<statistics::Form>,
    #[command(flatten)]
    arrangement: arrange::JobArguments,
    #[command(flatten)]
    subject: subject::Flags,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let began = Instant::now();
    let stop = interrupt::stop(arguments.timeout);
    let subject = match arguments.loader(&stop).load()? {
        ControlFlow::Continue(subject) => subject,
        ControlFlow::Break(outcome) => return Ok(outcome),
    };
    if arguments.format == Format::Asp {
        require_one_template(&subject.spec, "`--format asp`")?;
    }
    arguments.check_outputs(&subject.spec)?;
    let (mut engine, groups) = arguments.read_examples(&subject, &stop)?;
    let reading = began.elapsed();
    console::report(engine.spec().hopelessness().as_slice());
    if arguments.format == Format::Asp {
        return arguments.export_filter(&mut engine, &stop);
    }
    let has_inline = arguments.examples.are_the_specs() && subject.sample.is_none();
    let sources = subject.sources.clone();
    let jobs = &arguments.arrangement;
    let arranger = groups.map(|groups| jobs.arranger(sources, has_inline, groups, reading));
    let synthesis = search(&mut engine, arranger)?;
    let text = render(&subject, &synthesis, arguments.format)?;
    result::deliver_as(&synthesis, &text, arguments.output.as_deref())?;
    if let Some(form) = arguments.stats {
        let formulas = synthesis.formulas().len();
        let statistics = Statistics::new(&engine, reading, formulas, began.elapsed());
        console::tell(&statistics.render(form));
    }
    if synthesis.is_partial() {
        console::tell("The run was cut short: the formulas are true, but some may be missing.");
        return Ok(Outcome::CutShort);
    }
    if synthesis.formulas().is_empty() {
        result::explain_absence(engine.spec(), &synthesis, engine.statistics().structures);
    }
    Ok(Outcome::Success)
}

/// The plain text for a model is in that model's own language.
fn render(subject: &Subject, synthesis: &Synthesis, format: Format) -> Result<String, Error> {
    match &subject.sample {
        Some(sample) if subject.is_translated && format == Format::Text => {
            let lines = sample.declarations(&subject.spec, synthesis.formulas())?;
            let remark = "These hold in sampled states, and are not proved.".into();
            let sign = sample.comment_sign();
            Ok(output::framed(synthesis, sign, vec![remark], lines))
        }
        _ => Ok(output::render(synthesis, format)),
    }
}

/// There is no arranger if the stop came before the examples were read.
fn search(engine: &mut Engine, mut arranger: Option<Arranger>) -> Result<Synthesis, Error> {
    let progress = engine.progress().clone();
    let at_once = arranger.as_ref().map_or(1, Arranger::templates_at_once);
    let arrange = |engine: &mut Engine, place| match &mut arranger {
        Some(arranger) => arranger.apply(engine, place),
        None => Ok(()),
    };
    let synthesis =
        meter::while_running(&progress, || engine.synthesize_arranged(at_once, arrange));
    console::report(&progress.take_warnings());
    synthesis
}

impl Arguments {
    fn loader<'a>(&'a self, stop: &'a Stop) -> Loader<'a> {
        let outputs = self.output.iter().chain(self.arrangement.outputs());
        Loader {
            flags: &self.subject,
            named: &self.spec,
            has_examples: !self.examples.are_the_specs(),
            outputs: outputs.cloned().map(Some).collect(),
            stop,
        }
    }

    fn check_outputs(&self, spec: &Spec) -> Result<(), Diagnostic> {
        let inputs = [self.spec.files(spec), self.examples.paths()].concat();
        overwrite::refuse(self.output.iter().chain(self.arrangement.outputs()), inputs)
    }

    /// If the stop comes first, the engine has no examples, and there are no files.
    fn read_examples(
        &self,
        subject: &Subject,
        stop: &Stop,
    ) -> Result<(Engine, Option<Groups>), Error> {
        let spec = &subject.spec;
        let options = engine::Options {
            minimize: self.minimize,
            stop: stop.clone(),
            keeps_examples: self.format == Format::Report,
            is_profiled: self.stats.is_some(),
            ..Default::default()
        };
        let read = {
            let examples = self.examples.clone();
            let spec = spec.clone();
            let options = options.clone();
            let states = subject.sample.as_deref().map(states::text);
            move || examples.engine_with(&spec, options, states)
        };
        match interrupt::unless_stopped(stop, read).transpose()? {
            Some((engine, groups)) => Ok((engine, Some(groups))),
            None => Ok((Engine::new(spec, options), None)),
        }
    }

    /// `--format asp`.
    fn export_filter(&self, engine: &mut Engine, stop: &Stop) -> Result<Outcome, Error> {
        let warn_of = |flags: &str| {
            let message = format!("`--format asp` runs no search, so {flags} have no effect");
            console::report(&[Diagnostic::warning(message)]);
        };
        if self.minimize || self.stats.is_some() {
            warn_of("`--minimize` and `--stats`");
        }
        if self.arrangement.is_elaborate() {
            warn_of("`--checkpoint` and `--scheduler`");
        }
        let (program, is_partial) = filter::export(engine, stop)?;
        files::deliver(self.output.as_deref(), &program)?;
        Ok(if is_partial {
            Outcome::CutShort
        } else {
            Outcome::Success
        })
    }
}
