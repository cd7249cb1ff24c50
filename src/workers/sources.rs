//! A spec as the texts that it was read from. A worker, which may have no disk in common with the
//! run, reads them just as the run has.

use crate::compiler;
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Error, Source, digest};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Sources {
    /// The spec's own file, then those that it uses.
    files: Vec<File>,
    /// The values of `--enable` and `--disable`.
    enable: Vec<String>,
    disable: Vec<String>,
    /// The one named template that is searched, if they have names.
    template: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
struct File {
    name: String,
    /// The same for all names of one file.
    identity: String,
    text: String,
}

impl Sources {
    /// Reads and checks a spec, and keeps its texts. The rules are not switched yet.
    pub fn record(
        path: &Path,
        disk: &dyn Resolver,
        enable: &[String],
        disable: &[String],
    ) -> Result<(Spec, Sources), Error> {
        let recorder = Recorder {
            disk,
            files: RefCell::default(),
        };
        let spec = compiler::check(&recorder.read(path)?, &recorder).accepted()?;
        let sources = Sources {
            files: recorder.files.into_inner(),
            enable: enable.into(),
            disable: disable.into(),
            template: None,
        };
        Ok((spec, sources))
    }

    /// The same texts, for the search of one of the spec's templates.
    pub fn for_template(&self, template: &Template) -> Sources {
        Sources {
            template: template.name.as_deref().map(String::from),
            ..self.clone()
        }
    }

    /// Checks the texts again, and switches the rules.
    pub(super) fn spec(&self) -> Result<Spec, Error> {
        let root = self.files.first().map_or("", |file| &file.name);
        let mut spec = compiler::check(&self.read(Path::new(root))?, self).accepted()?;
        if let Some(name) = &self.template {
            spec = spec.with_only_template(name)?;
        }
        spec.switch_rules(&self.enable, &self.disable)
    }

    /// Checkpoints store this, so its form must not change. It leaves out where the files lie.
    pub(super) fn text_digest(&self) -> String {
        digest(self.files.iter().map(|file| digest(&file.text)).join(" "))
    }

    /// The same for the flags.
    pub(super) fn switch_digest(&self) -> String {
        let disable = self.disable.iter().sorted().collect_vec();
        let template = self.template.as_deref().unwrap_or_default();
        digest(format!("{:?} {disable:?}{template}", self.enable))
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

impl Resolver for Sources {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        match self.find(path) {
            Some(file) => Ok(Source::new(&file.name, &file.text)),
            None => Err(Diagnostic::error(format!(
                "`{}` was not sent",
                path.display()
            ))),
        }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        match self.find(path) {
            Some(file) => PathBuf::from(&file.identity),
            None => path.into(),
        }
    }
}

/// The disk, with a note of what is read from it.
struct Recorder<'a> {
    disk: &'a dyn Resolver,
    files: RefCell<Vec<File>>,
}

impl Resolver for Recorder<'_> {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        let source = self.disk.read(path)?;
        self.files.borrow_mut().push(File {
            name: source.name.clone(),
            identity: self.identity(path).display().to_string(),
            text: source.text.clone(),
        });
        Ok(source)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.disk.identity(path)
    }
}
