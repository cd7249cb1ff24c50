//! Compiles the files that are tested together, and says what each one is.
//!
//! A library may rely on names that only its user declares, and then has errors by itself. It is
//! checked as a part of that user, its *host*. An error that it has there too is the host's, so
//! none is lost.

use crate::compiler;
use crate::compiler::spec::Spec;
use crate::compiler::spec::load;
use crate::compiler::syntax::ast::{ItemKind, Test};
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Error, Hint, Source, Span};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Suite {
    pub files: Vec<File>,
    /// Each file that could not be read, with the cause.
    pub unreadable: Vec<(PathBuf, Diagnostic)>,
    /// The number of tests in each file that is used but is not among the `files`, by its name.
    pub outside_tests: BTreeMap<String, usize>,
}

pub struct File {
    pub path: PathBuf,
    /// As much as could be checked.
    pub spec: Spec,
    /// What is wrong with it as a spec by itself.
    pub diagnostics: Vec<Diagnostic>,
    identity: PathBuf,
    /// The identities of the files that it uses, directly or not.
    used: BTreeSet<PathBuf>,
    /// Those of the files that its tests use.
    used_by_tests: BTreeSet<PathBuf>,
    /// Whether it has errors, and a spec that declared some names could mend them all.
    only_lacks_names: bool,
}

pub enum Role<'a> {
    /// It compiles by itself.
    Whole,
    /// It does not, and is checked in this file, which uses it.
    Part(&'a File),
    /// It needs a spec to declare names for it, and no file of the suite uses it.
    Unused,
    Broken,
}

impl Suite {
    pub fn load(paths: &[PathBuf], resolver: &dyn Resolver) -> Suite {
        let mut files = vec![];
        let mut unreadable = vec![];
        for path in paths {
            match resolver.read(path) {
                Ok(source) => files.push(File::check(path, &source, resolver)),
                Err(error) => unreadable.push((path.clone(), error)),
            }
        }
        let outside_tests = outside_tests(&files, resolver);
        Suite {
            files,
            unreadable,
            outside_tests,
        }
    }

    pub fn role(&self, file: &File) -> Role<'_> {
        if file.compiles() {
            return Role::Whole;
        }
        let hosts = self.hosts(file);
        let sound_host = hosts.iter().find(|host| host.compiles());
        let tester = || {
            let mut files = self.files.iter();
            files.find(|other| other.compiles() && other.used_by_tests.contains(&file.identity))
        };
        match sound_host.or(hosts.first()).copied().or_else(tester) {
            Some(host) => Role::Part(host),
            None if file.only_lacks_names => Role::Unused,
            None => Role::Broken,
        }
    }

    /// The files that use this one. Files that use each other are no hosts of each other, so that
    /// the error of such a circle is told.
    pub fn hosts(&self, file: &File) -> Vec<&File> {
        let is_host = |other: &&File| {
            other.used.contains(&file.identity) && !file.used.contains(&other.identity)
        };
        self.files.iter().filter(is_host).collect()
    }

    /// The spec that a test of this file runs in. It takes its signature and template from the
    /// file if that is enough, and else from the first host with which it compiles.
    pub fn spec_for(
        &self,
        file: &File,
        test: &Test,
        resolver: &dyn Resolver,
    ) -> Result<Spec, Error> {
        let mut first_error = None;
        for context in [file].into_iter().chain(self.hosts(file)) {
            if !context.compiles() {
                continue;
            }
            match context.spec.for_test(test, resolver).accepted() {
                Ok(spec) => return Ok(spec),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        let no_context = || {
            Diagnostic::error("this test cannot run, since no spec with its file in it compiles")
                .at(&test.rule.span)
                .into()
        };
        Err(first_error.unwrap_or_else(no_context))
    }

    /// Every file and folder that testing the suite may read, but for snapshots.
    pub fn inputs(&self) -> BTreeSet<PathBuf> {
        let mut inputs = BTreeSet::new();
        for file in &self.files {
            inputs.insert(file.path.clone());
            inputs.extend(file.used.union(&file.used_by_tests).cloned());
            for structures in [&file.spec.examples, &file.spec.counterexamples] {
                inputs.extend(structures.paths.iter().map(|(_, path)| path.clone()));
            }
        }
        inputs
    }
}

impl File {
    fn check(path: &Path, source: &Arc<Source>, resolver: &dyn Resolver) -> File {
        let checked = compiler::check(source, resolver);
        let mut file = File {
            path: path.into(),
            identity: resolver.identity(path),
            used: BTreeSet::new(),
            used_by_tests: BTreeSet::new(),
            only_lacks_names: false,
            spec: checked.spec,
            diagnostics: checked.diagnostics,
        };
        for (_, used) in &checked.uses {
            file.used.extend(identity_on_disk(used, resolver));
        }
        for test in file.spec.tests() {
            for (_, used) in &load::nested(&test.items, resolver).uses {
                file.used_by_tests.extend(identity_on_disk(used, resolver));
            }
        }
        file.only_lacks_names = !file.compiles()
            && file.is_only_a_library()
            && file.errors().all(is_about_an_unknown_name)
            && load::load(source, resolver).errors.is_empty();
        file
    }

    pub fn compiles(&self) -> bool {
        self.errors().next().is_none()
    }

    pub fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|found| found.is_error())
    }

    pub fn has_template(&self) -> bool {
        self.spec.template.span.is_some()
    }

    pub fn has_examples(&self) -> bool {
        let examples = &self.spec.examples;
        !examples.inline.is_empty() || !examples.paths.is_empty()
    }

    /// The `formula` items inside its tests, which nothing checks.
    pub fn formulas_in_tests(&self) -> Vec<&Span> {
        let items = self.spec.tests().flat_map(|test| &test.items);
        let formulas = items.filter(|item| matches!(item.kind, ItemKind::Formula(_)));
        formulas.map(|item| &item.span).collect()
    }

    /// Whether it has none of the items by which a file is meant to be run or tested by itself.
    fn is_only_a_library(&self) -> bool {
        self.spec.items.iter().all(|loaded| {
            !matches!(
                loaded.item.kind,
                ItemKind::Signature(_) | ItemKind::Template(..) | ItemKind::Test(_)
            )
        })
    }
}

/// `None` for a file of the standard library.
fn identity_on_disk(source: &Source, resolver: &dyn Resolver) -> Option<PathBuf> {
    match load::standard_name(source) {
        Some(_) => None,
        None => Some(resolver.identity(Path::new(&source.name))),
    }
}

/// Such an error comes with the names that the compiler would have taken.
fn is_about_an_unknown_name(error: &Diagnostic) -> bool {
    let mut hints = error.hints.iter();
    hints.any(|hint| matches!(hint, Hint::Choices(_)))
}

fn outside_tests(files: &[File], resolver: &dyn Resolver) -> BTreeMap<String, usize> {
    let own: BTreeSet<&PathBuf> = files.iter().map(|file| &file.identity).collect();
    let mut seen = BTreeSet::new();
    let mut counts = BTreeMap::new();
    for loaded in files.iter().flat_map(|file| &file.spec.items) {
        if loaded.depth == 0 || loaded.standard || !matches!(loaded.item.kind, ItemKind::Test(_)) {
            continue;
        }
        let span = &loaded.item.span;
        let identity = resolver.identity(Path::new(&span.source.name));
        if !own.contains(&identity) && seen.insert((identity, span.range.start)) {
            *counts.entry(span.source.name.clone()).or_default() += 1;
        }
    }
    counts
}
