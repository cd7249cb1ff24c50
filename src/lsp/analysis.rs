//! All that the compiler can say of one spec and its tests without running clingo: its
//! diagnostics, and where each name is declared and used.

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
    of_spec: Vec<Diagnostic>,
    /// The errors that only `force test` would meet.
    of_tests: Vec<Diagnostic>,
}

impl Analysis {
    pub fn new(root: &Arc<Source>, files: &Files) -> Analysis {
        let checked = compiler::check(root, files);
        let lost_declarations = checked.lost_declarations;
        let mut analysis = Analysis::without_tests(root, checked);
        let spec = Rc::clone(analysis.spec());
        for test in spec.tests() {
            analysis.add_test(test, files);
        }
        // Each use of a name that a broken item declares would be reported.
        if lost_declarations {
            analysis.of_tests.clear();
        }
        analysis
    }

    pub fn without_tests(root: &Arc<Source>, checked: Checked) -> Analysis {
        let of_spec = checked.diagnostics.clone();
        let mut index = Index::default();
        let spec = index.add(checked, None);
        Analysis {
            root: Arc::clone(root),
            specs: vec![spec],
            index,
            of_spec,
            of_tests: vec![],
        }
    }

    pub fn add_test(&mut self, test: &Test, files: &Files) {
        let checked = self.spec().for_test(test, files);
        for found in &checked.diagnostics {
            let is_same = |known: &Diagnostic| {
                known.place() == found.place() && known.message == found.message
            };
            if found.is_error() && !self.diagnostics().any(is_same) {
                self.of_tests.push(found.clone());
            }
        }
        self.specs.push(self.index.add(checked, Some(test)));
    }

    /// The spec of the file itself.
    pub fn spec(&self) -> &Rc<Spec> {
        &self.specs[0]
    }

    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.of_spec.iter().chain(&self.of_tests)
    }

    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.diagnostics().find(|diagnostic| diagnostic.is_error())
    }

    /// Not counting those in its tests.
    pub fn errors_in(&self, file: &Source) -> usize {
        let errors = self.of_spec.iter().filter(|found| found.is_error());
        let places = errors.filter_map(Diagnostic::place);
        places.filter(|(name, _)| *name == file.name).count()
    }

    /// Whether this is the root, or a file that it uses.
    pub fn includes(&self, file: &Source) -> bool {
        let mut used = self.index.uses.iter().map(|(_, used)| used);
        self.root.name == file.name || used.any(|used| used.name == file.name)
    }
}
