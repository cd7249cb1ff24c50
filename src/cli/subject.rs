//! What `force run` is about: a spec with its examples, or a system whose states it first samples.
//!
//! | The file is | Its states are sampled | The template is |
//! |---|---|---|
//! | A spec with examples, or with no system | No | Its own |
//! | A spec with a system and a template | Yes | Its own |
//! | A spec with only a system, or a model in another language | Yes | That of `--spec`, or else the one of `sample --emit-spec` |

use super::prove::{Request, give_verdict};
use super::spec::SpecArguments;
use super::{Outcome, console, selection, states};
use crate::api::disk::Disk;
use crate::api::{self, Report, Selection};
use crate::compiler::spec::Spec;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::frontend;
use crate::prove::sample::{self, Sample, Sampled};
use crate::system::System;
use crate::workers::Sources;
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
#[group(id = "subject")]
pub struct Flags {
    /// For a model in another language: search this spec's template, such as an edited one from
    /// `sample --emit-spec`
    #[arg(long = "spec", value_name = "FILE")]
    given_spec: Option<PathBuf>,
    #[command(flatten)]
    sampling: states::Flags,
    #[command(flatten)]
    selection: selection::Flags,
}

pub struct Subject {
    pub spec: Spec,
    pub sources: Sources,
    /// The states that take the place of examples.
    pub sample: Option<Box<Sample>>,
    /// Whether the spec is not the named file, so that the result is put into that file's words.
    pub is_translated: bool,
}

/// A subject, or the outcome of a command that has ended without one.
pub type Loading = Result<ControlFlow<Outcome, Subject>, Error>;

pub struct Loader<'a> {
    pub flags: &'a Flags,
    pub named: &'a SpecArguments,
    /// Whether `--examples` is given.
    pub has_examples: bool,
    /// None of them may replace a file of a protocol.
    pub outputs: Vec<Option<PathBuf>>,
    pub stop: &'a Stop,
}

impl Loader<'_> {
    pub fn load(&self) -> Loading {
        if frontend::is_foreign(&self.named.spec.to_string_lossy()) {
            return self.of_model();
        }
        let (spec, sources) = self.named.load_with_sources()?;
        let is_sampled = spec.is_sampled() && !self.has_examples;
        self.refuse_idle_flags(is_sampled)?;
        if !is_sampled {
            return Ok(Continue(Subject {
                spec: spec.searchable()?,
                sources,
                sample: None,
                is_translated: false,
            }));
        }
        let system = api::states::system_of(&spec)?;
        if spec.template.span.is_none() && !spec.has_own_rules() {
            return self.of_system(system, None, true);
        }
        self.of_system(system, Some((spec.searchable()?, sources)), false)
    }

    fn refuse_idle_flags(&self, is_sampled: bool) -> Result<(), Diagnostic> {
        let flags = self.flags;
        let is_for_model = flags.given_spec.is_some()
            || flags.sampling.isolate.is_some()
            || flags.selection.selection() != Selection::default();
        let message = if is_for_model {
            "a spec takes none of the flags for models in other languages"
        } else if !is_sampled && flags.sampling != states::Flags::default() {
            "this run samples no states, so it takes no `--size`, `--states` or `--seed`"
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(message))
    }

    fn of_model(&self) -> Loading {
        if self.has_examples {
            let error = Diagnostic::error("a model is sampled, so it takes no `--examples`");
            let advice = "to read states from a file, run the spec of `force sample --emit-spec`";
            return Err(error.note(advice).into());
        }
        let request = Request {
            protocol: self.named.spec.clone(),
            isolate: self.flags.sampling.isolate.clone(),
            selection: self.flags.selection.selection(),
            ..Request::default()
        };
        let Some(inputs) = request.load(&self.outputs, self.stop)? else {
            return Ok(cut_short());
        };
        let mut given = None;
        if let Some(path) = &self.flags.given_spec {
            let (spec, sources) = self.named.load_from(path, &Disk)?;
            given = Some((spec.searchable()?, sources));
        }
        let (_, system) = inputs.protocol.sampled_system()?;
        self.of_system(system.clone(), given, true)
    }

    fn of_system(
        &self,
        system: System,
        given: Option<(Spec, Sources)>,
        is_translated: bool,
    ) -> Loading {
        let spec = given.as_ref().map(|(spec, _)| spec);
        let options = self.flags.sampling.options();
        let sample = match sample::sample(system, spec, &options, self.stop)? {
            Sampled::States(sample) if sample.is_cut_short => return Ok(cut_short()),
            Sampled::States(sample) => sample,
            Sampled::Unsafe(execution) => {
                let report = Report::of_unsafe(execution);
                console::print(&report.text())?;
                return Ok(Break(give_verdict(&report)));
            }
        };
        console::report(&sample.warnings);
        let (spec, sources) = match given {
            Some(given) => given,
            None => {
                let starter = Generated(Source::new("<spec>", &sample.spec));
                self.named.load_from(Path::new("<spec>"), &starter)?
            }
        };
        Ok(Continue(Subject {
            spec,
            sources,
            sample: Some(sample),
            is_translated,
        }))
    }
}

fn cut_short() -> ControlFlow<Outcome, Subject> {
    console::tell("Cut short before the states were sampled. Nothing was written.");
    Break(Outcome::CutShort)
}

/// A spec that is in no file, and uses none.
struct Generated(Arc<Source>);

impl Resolver for Generated {
    fn read(&self, _: &Path) -> Result<Arc<Source>, Diagnostic> {
        Ok(Arc::clone(&self.0))
    }
}
