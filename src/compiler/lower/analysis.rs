//! The rules of a spec, translated, optimised and estimated. Each form of its program is put
//! together from this.

use super::optimise::{RuleSet, optimise};
use super::program::LineCost;
use super::reserved::Reserved;
use super::translation::{Line, Section, Translation};
use super::{costs, rules};
use crate::compiler::asp::Statement;
use crate::compiler::asp::read::{self, Role};
use crate::compiler::spec::Spec;
use std::collections::BTreeSet;

pub struct Analysis {
    pub translation: Translation,
    /// Its rules as they were translated.
    pub plain: RuleSet,
    /// The same, to be grounded ahead.
    pub optimised: RuleSet,
    /// Of each line.
    pub costs: Vec<LineCost>,
    /// Whether raw ASP adds to a predicate of the compiler's. Then nothing is known of that
    /// predicate, and all rules stay as they were translated.
    pub is_opaque: bool,
}

impl Analysis {
    pub fn new(spec: &Spec) -> Analysis {
        let translation = rules::translate(&spec.rules, &spec.template, &spec.signature);
        let plain = translation.rule_set(spec);
        let is_opaque = raw_asp_extends(&translation, &plain, spec);
        let optimised = if is_opaque {
            plain.clone()
        } else {
            optimise(plain.clone())
        };
        Analysis {
            costs: costs::of_lines(&translation, &optimised, spec, !is_opaque),
            translation,
            plain,
            optimised,
            is_opaque,
        }
    }

    /// Each with its number as an origin.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &Line, &LineCost)> {
        let lines = self.translation.lines().zip(&self.costs);
        lines.map(|((origin, line), cost)| (origin, line, cost))
    }

    pub fn deferred_origins(&self) -> BTreeSet<usize> {
        let deferred = self.lines().filter(|(_, _, cost)| cost.is_deferred);
        deferred.map(|(origin, ..)| origin).collect()
    }

    /// All rules in their sections, with a remark where a line has not become what it says.
    pub fn statements(&self) -> Vec<Statement> {
        let deferred = self.deferred_origins();
        let lines: BTreeSet<usize> = self.lines().map(|(origin, ..)| origin).collect();
        let remark = |origin: usize, has_rules: bool| match (lines.contains(&origin), has_rules) {
            (true, _) if deferred.contains(&origin) => {
                Some("This is large, so a run applies it only to the candidates that come up.")
            }
            (true, false) => Some("In this template it cannot fire."),
            (false, false) => Some("No rule needs this as a predicate of its own."),
            (_, true) => None,
        };
        self.translation.statements(self.optimised.rules(), remark)
    }
}

fn raw_asp_extends(translation: &Translation, plain: &RuleSet, spec: &Spec) -> bool {
    let blocks = [Section::Static, Section::Dynamic].map(|own| translation.raw_blocks(own));
    let mut reserved = None;
    for block in blocks.iter().flatten() {
        let Statement::Raw(span) = block else {
            continue;
        };
        let reserved = reserved.get_or_insert_with(|| Reserved::new(&spec.rules));
        for statement in read::statements(span.text()) {
            for used in statement.uses() {
                let is_ours =
                    reserved.contains(used.predicate()) || plain.catalogue.get(used.name).is_some();
                if used.role == Role::Derived && is_ours {
                    return true;
                }
            }
        }
    }
    false
}
