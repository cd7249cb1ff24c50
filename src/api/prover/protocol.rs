//! Reads a protocol from a file or a string, with the files that it includes.

use super::written;
use crate::api::disk::{Disk, read_source};
use crate::api::quint;
use crate::compiler::spec::Spec;
use crate::diagnostic::resolver::{QuintOutput, Resolver};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::frontend::{self, Model, Reading, Selection};
use crate::prove::Lemma;
use crate::solver::z3::Z3;
use crate::system::{System, sizes};
use itertools::Itertools;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A protocol in any of the languages, read and checked.
#[derive(Clone, Debug)]
pub struct Protocol {
    source: Arc<Source>,
    /// All are to be proved, in this order. There is at least one.
    systems: Vec<System>,
    /// The isolates that have something to prove, and were left out.
    left_out: Vec<String>,
    files: Vec<PathBuf>,
    warnings: Vec<Diagnostic>,
    /// The text itself, if that is a spec.
    spec: Option<Spec>,
    /// The text as a whole, if it is in TLA+ or Quint.
    model: Option<Arc<dyn Model>>,
}

impl Protocol {
    /// Reads the protocol in a file. Its language is told by its extension, or else by how it
    /// starts.
    pub fn load(path: impl AsRef<Path>) -> Result<Protocol, Error> {
        Protocol::select(path, &Selection::default())
    }

    /// As [`Protocol::load`], and takes from a spec in TLA+ or Quint what the selection says.
    ///
    /// For Quint it runs the program that `FORCE_QUINT` names, or else `quint` on the `PATH`.
    pub fn select(path: impl AsRef<Path>, selection: &Selection) -> Result<Protocol, Error> {
        let recorder = Recorder::default();
        let source = recorder.read(path.as_ref())?;
        Protocol::read(&source, selection, recorder)
    }

    /// As [`Protocol::select`], but the lemmas that [`Protocol::text_with`] has put into the file are
    /// hints for the search, and no goals. One that can no longer be read is left out.
    pub fn reopen(path: impl AsRef<Path>, selection: &Selection) -> Result<Protocol, Error> {
        let recorder = Recorder::default();
        let source = recorder.read(path.as_ref())?;
        let own_lines = written::blanked(&source, &written::marked_lines(&source));
        let mut protocol = Protocol::read(&own_lines, selection, recorder)?;
        let read = |text: &Arc<Source>| frontend::select(text, selection, &Disk);
        protocol.systems = written::with_hints(protocol.systems, &source, read);
        protocol.source = source;
        Ok(protocol)
    }

    /// The protocol's text with these lemmas at its end, in place of those that were put there
    /// before. A spec in TLA+ or Quint cannot take them so.
    pub fn text_with(&self, lemmas: &[Lemma]) -> Result<String, Error> {
        let name = &self.source.name;
        let refusal = Diagnostic::error(format!("the lemmas cannot be written into `{name}`"));
        if self.model.is_some() {
            return Err(refusal.note("they go into a module of their own").into());
        }
        let comment_sign = self.systems[0].notation.comment();
        let text = written::with_lemmas(&self.source, lemmas, comment_sign);
        match frontend::read(&Source::new(name, &text), &Disk) {
            Ok(_) => Ok(text),
            Err(error) => {
                let cause = &error.diagnostics[0].message;
                Err(refusal
                    .note(format!("its language cannot state one: {cause}"))
                    .into())
            }
        }
    }

    /// The text of its own file.
    pub(crate) fn text(&self) -> &str {
        &self.source.text
    }

    pub(crate) fn has_written_lemmas(&self) -> bool {
        !written::marked_lines(&self.source).is_empty()
    }

    /// Reads a text as if it were in a file of this name, such as `lock.ivy`.
    pub fn parse(name: &str, text: &str) -> Result<Protocol, Error> {
        Protocol::read(
            &Source::new(name, text),
            &Selection::default(),
            Recorder::default(),
        )
    }

    fn read(
        source: &Arc<Source>,
        selection: &Selection,
        recorder: Recorder,
    ) -> Result<Protocol, Error> {
        let Reading {
            systems,
            warnings,
            spec,
            model,
        } = frontend::select(source, selection, &recorder)?;
        Ok(Protocol {
            source: Arc::clone(source),
            systems,
            left_out: vec![],
            files: recorder.paths.into_inner(),
            warnings,
            spec,
            model,
        })
    }

    /// The parts that are proved one by one. What is in no isolate is called `this`.
    pub fn isolates(&self) -> Vec<&str> {
        self.systems.iter().map(isolate_of).unique().collect()
    }

    /// The protocol with only this isolate to prove. A proof then assumes what the others promise.
    pub fn isolate(mut self, name: &str) -> Result<Protocol, Error> {
        let isolates = self.isolates();
        if !isolates.contains(&name) {
            let error = Diagnostic::error(format!("no isolate `{name}` has anything to prove"));
            return Err(error.note(self.choice_of_isolates()).into());
        }
        let others = isolates.into_iter().filter(|&other| other != name);
        let others = others.map(String::from).collect_vec();
        self.left_out.extend(others);
        self.systems.retain(|system| isolate_of(system) == name);
        Ok(self)
    }

    /// What looks like a mistake in the text, as the command line prints it.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.warnings.iter();
        warnings.map(|warning| warning.render(false)).collect()
    }

    /// The protocol as a spec that gets the same verdict.
    pub fn to_spec(&self) -> String {
        // Systems that stand side by side have an initial state only if each has one.
        let stop = Stop::default();
        let is_void = |system: &System| {
            let has_no_start = |z3: Z3| sizes::has_no_start(system, &z3, &stop);
            system.is_corner_case && Z3::find(&stop).and_then(has_no_start).unwrap_or(false)
        };
        let systems = self.systems.iter().filter(|system| !is_void(system));
        frontend::force::export(&systems.cloned().collect_vec())
    }

    pub(crate) fn spec(&self) -> Option<&Spec> {
        self.spec.as_ref()
    }

    pub(crate) fn model(&self) -> Option<&dyn Model> {
        self.model.as_deref()
    }

    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Its own file, and those that it includes.
    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.files
    }

    pub(super) fn systems(&self) -> &[System] {
        &self.systems
    }

    pub(super) fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// The system that a spec or a sample is about, and its place. There must be one isolate, but
    /// for those with integers, which tend to implement a type.
    pub(crate) fn sampled_system(&self) -> Result<(usize, &System), Diagnostic> {
        let systems = self.systems.iter().enumerate();
        let systems = systems.filter(|(_, system)| !system.is_corner_case);
        let main = systems.min_set_by_key(|(_, system)| system.signature.has_integers());
        if !main
            .iter()
            .map(|(_, system)| isolate_of(system))
            .all_equal()
        {
            let message = "this needs `--isolate NAME`, since the protocol has several";
            return Err(Diagnostic::error(message).note(self.choice_of_isolates()));
        }
        Ok(*main.last().expect("a protocol has a system"))
    }

    fn choice_of_isolates(&self) -> String {
        let mut names = self.isolates().into_iter().map(|name| format!("`{name}`"));
        format!("there is something to prove in {}", names.join(", "))
    }
}

fn isolate_of(system: &System) -> &str {
    system.part.as_deref().unwrap_or("this")
}

/// Reads from the disk, and keeps the paths that it is asked for.
#[derive(Default)]
struct Recorder {
    paths: RefCell<Vec<PathBuf>>,
}

impl Resolver for Recorder {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        self.paths.borrow_mut().push(path.into());
        read_source(path)
    }

    fn exists(&self, path: &Path) -> bool {
        Disk.exists(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        Disk.identity(path)
    }

    fn run_quint(&self, source: &Source) -> Result<QuintOutput, Diagnostic> {
        quint::run(source)
    }
}
