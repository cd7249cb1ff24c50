//! One template that is up for audit, with all that is needed to examine it.

use super::report::Origin;
use super::stock;
use super::trial::Trial;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::logic::Formula;
use itertools::Itertools;

#[derive(Clone)]
pub struct Subject {
    pub title: String,
    pub origin: Origin,
    pub trial: Trial,
    /// The `redundant` rules that are on.
    pub rules: Vec<ActiveRule>,
    /// Whether it is small enough for a proof. If not, only the `known_drop` is checked.
    pub is_provable: bool,
    /// What the template was fitted around.
    pub known_drop: Option<KnownDrop>,
    pub surroundings: Option<Surroundings>,
}

/// A formula that a rule drops once it is given some others.
#[derive(Clone)]
pub struct KnownDrop {
    pub rule: ActiveRule,
    pub formula: Formula,
    pub givens: Vec<Formula>,
}

/// A larger template over the same signature, whose further formulas may make up for a loss.
#[derive(Clone)]
pub struct Surroundings {
    pub spec: Spec,
    /// Whether it is the user's own template.
    pub is_own: bool,
}

/// A trial, and the rules to run it with.
pub struct Setup {
    pub trial: Trial,
    pub rules: Vec<ActiveRule>,
}

impl Subject {
    /// The runs in which to look for a loss by these dynamic rules. Other rules, and the slice
    /// order, can keep a formula from being given in time.
    pub fn setups(&self, suspects: &[ActiveRule]) -> Vec<Setup> {
        let mut setups = vec![Setup {
            trial: self.trial.clone(),
            rules: self.rules.clone(),
        }];
        if suspects.is_empty() {
            return setups;
        }
        if suspects.len() < self.rules.len() {
            setups.push(Setup {
                trial: self.trial.clone(),
                rules: suspects.to_vec(),
            });
        }
        if matches!(self.origin, Origin::Variation | Origin::Generic) {
            let statics = self.rules.iter().filter(|other| !other.rule.is_dynamic());
            let rules = statics.chain(suspects).cloned().collect_vec();
            for order in stock::OTHER_ORDERS {
                setups.push(Setup {
                    trial: self.trial.in_order(order),
                    rules: rules.clone(),
                });
            }
        }
        setups
    }
}
