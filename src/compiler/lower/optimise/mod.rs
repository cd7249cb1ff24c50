//! Rewrites the ASP rules that a spec's rules were translated to, so that they ground to less.
//!
//! It takes a [`RuleSet`], and gives one whose constraints fire on just the same candidates.
//!
//! | Pass | What cannot remain after it |
//! |---|---|
//! | `substitute` | An equation that fixes a variable |
//! | `prune` | A rule that the template's bounds keep from firing |
//! | `split` | A predicate that costs more than its alternatives would at their callers |
//! | `narrow` | A predicate that is grounded for many values that no caller asks about |
//! | `project` | A variable that multiplies the instances of conditions which do not mention it |
//! | `gate` | A predicate that is grounded under a prefix in which its line cannot fire |
//! | `share` | Two predicates with the same definition |
//!
//! `split`, `narrow` and `project` make a change only if `estimate` expects it to pay.

mod catalogue;
mod demand;
mod estimate;
mod gate;
mod narrow;
mod project;
mod prune;
mod rule;
mod rule_set;
mod share;
mod split;
mod substitute;
mod tuning;

pub use catalogue::{Catalogue, Entry, Grounding, Role};
pub use estimate::size;
pub use rule::Rule;
pub use rule_set::RuleSet;

type Pass = fn(&mut RuleSet);

/// In order. Narrowing and projecting make new predicates, which may be cheaper unfolded.
pub const PASSES: [(&str, Pass); 8] = [
    ("substitute", substitute::run),
    ("prune", prune::run),
    ("split", split::run),
    ("narrow", narrow::run),
    ("project", project::run),
    ("split", split::run),
    ("gate", gate::run),
    ("share", share::run),
];

pub fn optimise(mut set: RuleSet) -> RuleSet {
    if set.rules().count() <= tuning::MAX_RULES {
        for (_, pass) in PASSES {
            pass(&mut set);
            set.settle();
        }
    }
    set
}
