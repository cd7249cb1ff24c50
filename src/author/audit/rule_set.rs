//! Sorts the rules of a spec by the part that they play in an audit.

use crate::compiler::lower;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::syntax::ast::Promise;

#[derive(Default)]
pub struct RuleSet {
    /// The `redundant` rules that are on, which are the ones to audit.
    pub redundant: Vec<ActiveRule>,
    /// Those of them that mean something under any signature, and the others.
    pub general: Vec<ActiveRule>,
    pub specific: Vec<ActiveRule>,
    /// The static `restrict` rules, which are on wherever the signature is the spec's.
    pub restrictions: Vec<ActiveRule>,
    /// The dynamic `restrict` rules, which are off.
    pub ignored: Vec<ActiveRule>,
}

impl RuleSet {
    pub fn of(spec: &Spec) -> RuleSet {
        let mut set = RuleSet::default();
        for instance in &spec.rules.active {
            let is_redundant = instance.rule.promise == Promise::Redundant;
            if is_redundant {
                set.redundant.push(instance.clone());
            }
            let class = if is_redundant && names_signature(spec, instance) {
                &mut set.specific
            } else if is_redundant {
                &mut set.general
            } else if instance.rule.is_dynamic() {
                &mut set.ignored
            } else {
                &mut set.restrictions
            };
            class.push(instance.clone());
        }
        set
    }

    /// The `redundant` rules that are not from the standard library.
    pub fn users(&self) -> impl Iterator<Item = &ActiveRule> {
        let all = self.redundant.iter();
        all.filter(|instance| !instance.rule.standard)
    }

    pub fn is_specific(&self, rule: &ActiveRule) -> bool {
        let name = rule.to_string();
        self.specific.iter().any(|other| other.to_string() == name)
    }
}

/// The names of the user's `redundant` rules that are defined, and not on.
pub fn switched_off(spec: &Spec) -> Vec<String> {
    let mut names = vec![];
    for rule in &spec.rules.defined {
        let mut active = spec.rules.active.iter();
        let is_on = active.any(|instance| instance.rule.name == rule.name);
        if !is_on && !rule.standard && rule.promise == Promise::Redundant {
            names.push(rule.name.clone());
        }
    }
    names
}

/// Whether the rule names a sort, a symbol or a variable of the spec.
fn names_signature(spec: &Spec, instance: &ActiveRule) -> bool {
    if instance.rule.standard {
        return false;
    }
    let alone = spec.with_rules(std::slice::from_ref(instance));
    if instance.rule.has_raw() {
        lower::names_signature(&alone)
    } else {
        // Only raw ASP can use what the `asp` items outside rules define.
        lower::names_signature(&alone.with_shared_asp(vec![]))
    }
}
