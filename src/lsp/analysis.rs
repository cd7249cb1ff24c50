//! All that the compiler can say of one spec without running clingo.

use super::files::Files;
use crate::compiler::index::Index;
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::Test;
use crate::compiler::{self, Checked};
use crate::diagnostic::{Diagnostic, Source};
use std::rc::Rc;
use std::sync::Arc;

pub struct Analysis {
    pub root: Arc<Source>,
    /// That of the file, and then those of its tests.
    pub specs: Vec<Rc<Spec>>,
    pub index: Index,
    pub diagnostics: Vec<Diagnostic>,
    /// The errors that only `force test` would meet.
    pub in_tests: Vec<Diagnostic>,
}

impl Analysis {
    pub fn new(root: &Arc<Source>, files: &Files) -> Analysis {
        let checked = compiler::check(root, files);
        let lost_declarations = checked.lost_declarations;
        let mut analysis = Analysis::without_tests(root, checked);
        let spec = Rc::clone(&analysis.specs[0]);
        spec.tests().for_each(|test| analysis.add_test(test, files));
        if lost_declarations {
            analysis.in_tests.clear();
        }
        analysis
    }

    pub fn without_tests(root: &Arc<Source>, mut checked: Checked) -> Analysis {
        let (diagnostics, mut index) = (std::mem::take(&mut checked.diagnostics), Index::default());
        let specs = vec![index.add(checked, None)];
        Analysis {
            root: Arc::clone(root),
            specs,
            index,
            diagnostics,
            in_tests: vec![],
        }
    }

    pub fn add_test(&mut self, test: &Test, files: &Files) {
        let mut checked = self.specs[0].for_test(test, files);
        for error in checked.diagnostics.drain(..).filter(Diagnostic::is_error) {
            if !self
                .all()
                .any(|known| known.place() == error.place() && known.message == error.message)
            {
                self.in_tests.push(error);
            }
        }
        self.specs.push(self.index.add(checked, Some(test)));
    }

    pub fn all(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().chain(&self.in_tests)
    }

    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.all().find(|diagnostic| diagnostic.is_error())
    }

    /// Not counting those in its tests.
    pub fn errors_in(&self, file: &Source) -> usize {
        let is_there =
            |error: &&Diagnostic| error.place().is_some_and(|(name, _)| name == file.name);
        self.diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .filter(is_there)
            .count()
    }

    pub fn has(&self, file: &Source) -> bool {
        self.root.name == file.name
            || self
                .index
                .uses
                .iter()
                .any(|(_, used)| used.name == file.name)
    }
}
