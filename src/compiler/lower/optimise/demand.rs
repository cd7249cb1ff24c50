//! Works out for which arguments a caller can ask a predicate, from the caller's other conditions.
//!
//! Only conditions that the grounder can settle are of use, and none that depends on the predicate
//! itself. The answer errs on the large side.

use super::catalogue::{Grounding, Role};
use super::rule::{self, Names, Rule};
use super::rule_set::RuleSet;
use crate::compiler::asp::{Atom, Literal};

/// One call of a predicate.
pub struct Site<'a> {
    pub caller: &'a Rule,
    pub call: &'a Atom,
    /// They hold wherever the answer matters.
    conditions: Vec<&'a Literal>,
}

/// The calls of a predicate by one rule.
pub fn sites<'a>(set: &RuleSet, caller: &'a Rule, predicate: &str) -> Vec<Site<'a>> {
    let mut sites = vec![];
    for literal in &caller.body {
        let inner = match literal {
            Literal::Count { conditions, .. } => &conditions[..],
            _ => &[],
        };
        for call in rule::atoms(std::slice::from_ref(literal)) {
            if call.predicate != predicate {
                continue;
            }
            let beside = caller.body.iter().chain(inner);
            let conditions = beside.filter(|own| is_usable(set, own, call)).collect();
            sites.push(Site {
                caller,
                call,
                conditions,
            });
        }
    }
    sites
}

fn is_usable(set: &RuleSet, literal: &Literal, call: &Atom) -> bool {
    let catalogue = &set.catalogue;
    let atom = match literal {
        Literal::Compare(..) => return true,
        Literal::Count { .. } => return false,
        Literal::Fails(atom) if catalogue.has_role(atom, Role::Derived) => return false,
        Literal::Holds(atom) | Literal::Fails(atom) => atom,
    };
    let is_known_in_time = catalogue.grounding == Grounding::Candidate
        || (!catalogue.varies(atom) && (catalogue.is_dynamic(call) || !catalogue.is_dynamic(atom)));
    let needed = set.reached_from([atom.predicate.as_str()].into_iter());
    is_known_in_time && !needed.contains(&call.predicate)
}

impl Site<'_> {
    /// Whether a condition leaves this variable fewer values than its type has.
    pub fn restricts(&self, name: &str, set: &RuleSet) -> bool {
        let conditions = self.conditions.iter().copied();
        let restricting = conditions.filter(|own| !set.catalogue.is_domain(own));
        rule::bound_variables(restricting).contains(name)
    }

    /// The conditions that bear on these variables, directly or through others.
    pub fn conditions_on(&self, wanted: Names) -> Vec<Literal> {
        let is_join = |literal: &&&Literal| matches!(literal, Literal::Holds(_));
        let mut linked = wanted.clone();
        loop {
            let before = linked.len();
            for literal in self.conditions.iter().filter(is_join) {
                let own = rule::variables(literal);
                if !own.is_disjoint(&linked) {
                    linked.extend(own);
                }
            }
            if linked.len() == before {
                break;
            }
        }
        let bears = |literal: &&&Literal| {
            let own = rule::variables(literal);
            own.is_subset(&linked)
        };
        let bearing = self.conditions.iter().filter(bears);
        bearing.map(|&literal| literal.clone()).collect()
    }
}
