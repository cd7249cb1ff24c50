//! The arguments that name a spec and its examples, which most commands share.

use super::console;
use crate::api::disk::Disk;
use crate::api::examples::{self, Groups};
use crate::compiler::spec::Spec;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::wording::one_line;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::engine::{self, Engine};
use crate::logic::print;
use crate::workers::Sources;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct SpecArguments {
    /// The .force file. `run` also takes a model in Ivy, mypyvy, TLA+ or Quint
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub spec: PathBuf,
    /// Switches a rule on, as in --enable 'late_existentials(n = 3)'
    #[arg(long, value_name = "RULE")]
    enable: Vec<String>,
    /// Switches rules off: by name, by file as in std.incremental or rules.force, or all;
    /// `modulo_clauses` counts as a rule
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    disable: Vec<String>,
    /// Takes only the template of this name
    #[arg(long, value_name = "NAME")]
    template: Option<String>,
}

impl SpecArguments {
    pub fn load(&self) -> Result<Spec, Error> {
        self.load_library()?.searchable()
    }

    /// The file, those that it uses, and all examples and counterexamples that it names.
    pub fn files(&self, spec: &Spec) -> Vec<PathBuf> {
        let mut files = spec.files();
        files.push(self.spec.clone());
        for (_, path) in spec
            .examples
            .paths
            .iter()
            .chain(&spec.counterexamples.paths)
        {
            files.push(path.clone());
        }
        files
    }

    pub fn load_library(&self) -> Result<Spec, Error> {
        Ok(self.load_with_sources()?.0)
    }

    pub fn load_with_sources(&self) -> Result<(Spec, Sources), Error> {
        self.load_from(&self.spec, &Disk)
    }

    /// Takes another spec in the place of the one that is named, with the same flags.
    pub fn load_from(&self, path: &Path, files: &dyn Resolver) -> Result<(Spec, Sources), Error> {
        let (spec, sources) = Sources::record(path, files, &self.enable, &self.disable)?;
        console::report(&spec.warnings);
        Ok((self.apply_flags(spec)?, sources))
    }

    pub fn apply_flags(&self, mut spec: Spec) -> Result<Spec, Error> {
        if let Some(name) = &self.template {
            spec = spec.with_only_template(name)?;
        }
        spec.switch_rules(&self.enable, &self.disable)
    }
}

/// Fails if the spec has several templates. `what` is the command or flag that takes one.
pub fn require_one_template(spec: &Spec, what: &str) -> Result<(), Diagnostic> {
    let outcome = spec.require_one_template(what);
    outcome.map_err(|error| error.note("choose one with `--template NAME`"))
}

/// The line above what a command prints for one of the templates of the `whole` spec.
pub fn heading(whole: &Spec, own: &Spec) -> String {
    match &own.template.name {
        Some(name) if whole.has_several_templates() => {
            let is_first = Arc::ptr_eq(&whole.template, &own.template);
            let gap = if is_first { "" } else { "\n" };
            format!("{gap}// template {}\n", one_line(&print::name(name)))
        }
        _ => String::new(),
    }
}

#[derive(Clone, clap::Args)]
pub struct ExampleArguments {
    /// A file of examples, a folder of them, or - for standard input. Replaces the spec's examples
    #[arg(long, value_name = "PATH")]
    examples: Vec<PathBuf>,
    /// The rest of `--examples *.csv`. As values of the flag they would swallow a SPEC that
    /// follows it.
    #[arg(hide = true, value_name = "PATH")]
    more: Vec<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub threads: Option<u16>,
}

impl ExampleArguments {
    /// The files and folders that replace the spec's examples.
    pub fn paths(&self) -> Vec<PathBuf> {
        [self.examples.as_slice(), &self.more].concat()
    }

    pub fn are_the_specs(&self) -> bool {
        self.examples.is_empty()
    }

    /// An engine that has the examples.
    pub fn engine(&self, spec: &Spec) -> Result<Engine, Error> {
        let (engine, _) = self.engine_with(spec, engine::Options::default(), None)?;
        Ok(engine)
    }

    /// Also returns the files that it has read. Sampled `states` take the place of any examples.
    pub fn engine_with(
        &self,
        spec: &Spec,
        mut options: engine::Options,
        states: Option<Arc<Source>>,
    ) -> Result<(Engine, Groups), Error> {
        if self.examples.is_empty()
            && let Some(stray) = self.more.first()
        {
            let error = Diagnostic::error(format!("unexpected argument `{}`", stray.display()));
            return Err(error
                .note("examples are named with `--examples PATH`")
                .into());
        }
        options.threads = self.threads.map(usize::from);
        let mut engine = Engine::new(spec, options);
        let groups = if let Some(states) = states {
            examples::add_text(&mut engine, &states)?
        } else if self.examples.is_empty() {
            examples::add_spec_examples(&mut engine)?
        } else {
            examples::add_paths(&mut engine, &self.paths())?
        };
        console::report(&engine.progress().take_warnings());
        engine.merge_terms()?;
        Ok((engine, groups))
    }
}
