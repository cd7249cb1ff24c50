//! What a run is about, as the texts that it was read from. A worker reads them just as the run has.

use crate::compiler::spec::Spec;
use crate::compiler::{self, syntax};
use crate::data::ExampleFile;
use crate::diagnostic::digest;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::engine::Compiled;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A spec: its own file, then those that it uses, and the flags that change it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sources {
    files: Vec<File>,
    enable: Vec<String>,
    disable: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
struct File {
    name: String,
    identity: String,
    text: String,
}

/// The disk, with a note of what is read from it.
struct Recorder<'a>(RefCell<Vec<File>>, &'a dyn Resolver);

impl Resolver for Recorder<'_> {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        let source = self.1.read(path)?;
        let identity = self.1.identity(path).display().to_string();
        self.0.borrow_mut().push(File {
            name: source.name.clone(),
            identity,
            text: source.text.clone(),
        });
        Ok(source)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.1.identity(path)
    }
}

impl Resolver for Sources {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        let file = self
            .find(path)
            .ok_or_else(|| Diagnostic::error(format!("`{}` was not sent", path.display())))?;
        Ok(Source::new(&file.name, &file.text))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.find(path)
            .map_or(path.into(), |file| file.identity.clone().into())
    }
}

impl Sources {
    /// Reads and checks a spec, and keeps its texts. The rules are not switched yet.
    pub fn record(
        path: &Path,
        disk: &dyn Resolver,
        enable: &[String],
        disable: &[String],
    ) -> Result<(Spec, Sources), Error> {
        let recorder = Recorder(RefCell::default(), disk);
        let spec = compiler::check(&recorder.read(path)?, &recorder).accepted()?;
        Ok((
            spec,
            Sources {
                files: recorder.0.into_inner(),
                enable: enable.into(),
                disable: disable.into(),
            },
        ))
    }

    pub(super) fn spec(&self) -> Result<Spec, Error> {
        let root = self
            .files
            .first()
            .map_or(Path::new(""), |file| Path::new(&file.name));
        switch_rules(
            compiler::check(&self.read(root)?, self).accepted()?,
            &self.enable,
            &self.disable,
        )
    }

    fn find(&self, path: &Path) -> Option<&File> {
        let name = if path == Path::new("-") {
            "<stdin>".into()
        } else {
            path.display().to_string()
        };
        self.files.iter().find(|file| file.name == name)
    }
}

/// Does what `--enable` and `--disable` say.
pub fn switch_rules(mut spec: Spec, enable: &[String], disable: &[String]) -> Result<Spec, Error> {
    let parse = |rule| syntax::parse_invocation(&Source::new("--enable", rule));
    let invocations = enable.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
    spec.rules.active.retain(|instance| {
        invocations
            .iter()
            .all(|new| new.name.text != instance.rule.name)
    });
    invocations
        .iter()
        .try_for_each(|invocation| spec.enable(invocation))?;
    disable.iter().try_for_each(|rule| spec.disable(rule))?;
    Ok(spec)
}

pub struct Problem {
    pub sources: Sources,
    /// The files of examples, in the groups that are read together.
    pub files: Vec<Vec<ExampleFile>>,
    /// Whether the examples in the spec count too.
    pub has_inline: bool,
    pub compiled: Arc<Compiled>,
}

/// The same for two runs whose results can be mixed, wherever their files lie and in whichever order.
#[derive(Serialize, Deserialize)]
pub struct Fingerprint {
    pub spec: String,
    pub switches: String,
    pub examples: String,
    pub numbering: String,
}

impl Problem {
    pub fn fingerprint(&self) -> Fingerprint {
        let Sources {
            files,
            enable,
            disable,
        } = &self.sources;
        // A table is known by the name of its file.
        let has_names = self.compiled.spec.conventions.mapping.is_some();
        let file = |file: &ExampleFile| {
            format!(
                "{} {:?}",
                file.digest,
                file.path.file_stem().filter(|_| has_names)
            )
        };
        let groups = self
            .files
            .iter()
            .map(|group| group.iter().map(file).sorted().join(","))
            .sorted()
            .join("\n");
        Fingerprint {
            spec: digest(files.iter().map(|file| digest(&file.text)).join(" ")),
            switches: digest(format!(
                "{enable:?} {:?}",
                disable.iter().sorted().collect_vec()
            )),
            examples: digest(format!("{} {groups}", self.has_inline)),
            numbering: numbering(&self.compiled),
        }
    }

    /// The name and text of each file of a group, as they were when the run read them.
    pub(super) fn texts(group: &[ExampleFile]) -> Result<Vec<(String, String)>, Diagnostic> {
        let text = |file: &ExampleFile| {
            let source = (file.read_again)()?;
            if digest(&source.text) != file.digest {
                return Err(Diagnostic::error(format!(
                    "`{}` has changed since this run read it",
                    source.name
                )));
            }
            Ok(Arc::try_unwrap(source).map_or_else(
                |kept| (kept.name.clone(), kept.text.clone()),
                |own| (own.name, own.text),
            ))
        };
        group.iter().map(text).collect()
    }
}

/// Covers what the numbers in jobs and results stand for, and the rules that another build might have changed.
pub(super) fn numbering(
    Compiled {
        spec,
        program,
        plan,
    }: &Compiled,
) -> String {
    let rules = program
        .listing
        .text
        .lines()
        .filter(|line| !line.trim_start().starts_with('%'))
        .join("\n");
    digest(format!(
        "{:?} {:?} {:?} {rules}",
        spec.template.atoms, plan.prefixes, plan.slices
    ))
}
