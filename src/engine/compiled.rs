//! A spec made ready to run: its clingo program, and the plan of its prefixes and slices.

use crate::compiler::lower::{self, Program};
use crate::compiler::space::{Plan, Prefix, Slice};
use crate::compiler::spec::Spec;
use crate::diagnostic::Diagnostic;

pub(crate) struct Compiled {
    pub spec: Spec,
    pub program: Program,
    pub plan: Plan,
}

impl Compiled {
    /// Fails if the template has too many prefixes, or still waits for its terms to be merged.
    pub fn new(spec: &Spec) -> Result<Compiled, Diagnostic> {
        Ok(Compiled {
            spec: spec.clone(),
            program: lower::lower(spec),
            plan: Plan::new(spec)?,
        })
    }

    /// The slice with this number.
    pub fn slice(&self, slice: usize) -> &Slice {
        &self.plan.slices[slice]
    }

    /// The prefix of the slice with this number.
    pub fn prefix_of(&self, slice: usize) -> &Prefix {
        &self.plan.prefixes[self.slice(slice).prefix]
    }

    /// Such as `dnf: forall R1<R2 exists N1, cubes = 2`.
    pub fn slice_name(&self, slice: usize) -> String {
        let slice = self.slice(slice);
        let description = self.plan.describe(slice, &self.spec);
        format!("{}: {description}", slice.part.word())
    }
}
