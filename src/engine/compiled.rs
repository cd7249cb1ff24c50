//! A spec made ready to run: its clingo program, and the plan of its prefixes and slices.

use crate::compiler::lower::{self, Program};
use crate::compiler::space::{Plan, Prefix, Slice};
use crate::compiler::spec::Spec;
use crate::diagnostic::Diagnostic;

pub(crate) struct Compiled {
    pub spec: Spec,
    pub program: Program,
    pub plan: Plan,
    /// Whether the program's rules are marked and staged, so that a search can tell their shares.
    pub is_profiled: bool,
}

impl Compiled {
    /// With the whole program, whose answer sets are just the candidates. Fails if the template has
    /// too many prefixes, or still waits for its terms to be merged.
    pub fn new(spec: &Spec) -> Result<Compiled, Diagnostic> {
        Ok(Compiled {
            plan: Plan::new(spec)?,
            program: lower::lower(spec),
            spec: spec.clone(),
            is_profiled: false,
        })
    }

    /// With the program that costs a search the least. Its deferred lines are still to be applied.
    pub fn for_search(spec: &Spec, is_profiled: bool) -> Result<Compiled, Diagnostic> {
        let plan = Plan::new(spec)?;
        let mut rules = spec.rules.active.clone();
        for (place, instance) in rules.iter_mut().enumerate() {
            if instance.rule.is_left_to_entailment() {
                *instance = instance.with(vec![]);
            }
            // clingo's messages about marked raw ASP would not point into the spec.
            if is_profiled && !instance.rule.has_raw() {
                *instance = instance.clone().marked(place);
            }
        }
        Ok(Compiled {
            plan,
            program: lower::lower_for_search(&spec.with_rules(&rules), is_profiled),
            spec: spec.clone(),
            is_profiled,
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
