//! Adds "did you mean" to the first messages about a spec, and not to the thousandth.
//!
//! Each suggestion looks at every known name, so a generated spec with one mistake in each line
//! would take quadratic time and memory.

use crate::diagnostic::Diagnostic;
use std::cell::Cell;

const MAX_SUGGESTIONS: usize = 100;

#[derive(Default)]
pub struct Suggester {
    given: Cell<usize>,
}

impl Suggester {
    pub fn suggest<'a>(
        &self,
        diagnostic: Diagnostic,
        written: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        if self.given.get() == MAX_SUGGESTIONS {
            return diagnostic;
        }
        self.given.set(self.given.get() + 1);
        diagnostic.suggest(written, known)
    }
}
