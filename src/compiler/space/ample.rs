//! Leaves out the prefixes that guard more sorts than a matrix can mention.
//!
//! Each sort with a guard doubles the prefixes. But with two literals over one table each,
//! `forall A1 ~= A2, B1 ~= B2, C1 ~= C2` has some sort only in its guard. If that sort is *ample*,
//! with enough elements in every example, the formula holds just if it does without that guard, and
//! follows from that shorter one. So n tables need about n * n / 2 prefixes.

use super::prefix::Prefix;
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::logic::SortId;
use std::collections::BTreeSet;

/// So few prefixes are all searched, which keeps a small plan independent of the examples.
const FEW_PREFIXES: usize = 16;

impl Spec {
    /// The same spec without the prefixes that examples make idle, if that leaves out any. `size`
    /// gives the fewest elements that a sort has in one. The spec must have one template.
    ///
    /// A user's rule may drop the shorter formula for the sake of the guarded one, so with such a
    /// rule all prefixes stay.
    pub(crate) fn without_idle_prefixes(&self, size: impl Fn(SortId) -> usize) -> Option<Spec> {
        let has_only_standard_rules = self.rules.active.iter().all(|own| own.rule.standard)
            && self.rules.shared_asp.is_empty()
            && self.rules.restrictions().is_empty();
        let template = &self.template;
        let sorts = template.groups.iter().map(|group| group.sort);
        let is_ample =
            |&sort: &SortId| (2..=size(sort)).contains(&template.variables_of(sort).len());
        let ample_sorts: BTreeSet<SortId> = sorts.filter(is_ample).collect();
        if !has_only_standard_rules || ample_sorts.len() <= template.literals {
            return None;
        }
        let count = |own: &Template| Prefix::all(own).map_or(usize::MAX, |prefixes| prefixes.len());
        let all = count(template);
        let pruned = Template {
            ample_sorts,
            ..Template::clone(template)
        };
        let gains = all > FEW_PREFIXES && count(&pruned) < all;
        gains.then(|| self.with_space(pruned))
    }
}
