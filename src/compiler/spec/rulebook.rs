//! The rules and helper predicates of a spec, and which of the rules are on.

use super::rule::{ActiveRule, Body, Predicate, Rule};
use crate::compiler::syntax::ast::Promise;
use crate::diagnostic::Span;
use rustc_hash::FxHashMap;
use std::path::Path;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Rulebook {
    pub defined: Vec<Arc<Rule>>,
    /// The same rules, by name.
    named: Arc<FxHashMap<String, Arc<Rule>>>,
    pub predicates: Arc<[Predicate]>,
    /// The `asp` items outside rules, which define what several rules share.
    pub shared_asp: Vec<Span>,
    /// Those of them that can also take candidates out.
    pub narrowing_asp: Vec<Span>,
    pub active: Vec<ActiveRule>,
}

/// A block of raw ASP, in a rule or outside.
pub struct RawBlock<'a> {
    pub span: &'a Span,
    /// Whether a `given` line precedes it.
    pub is_dynamic: bool,
}

impl Rulebook {
    /// No rule is on yet. No two of them may have one name.
    pub fn new(
        defined: Vec<Arc<Rule>>,
        predicates: Arc<[Predicate]>,
        shared_asp: Vec<Span>,
    ) -> Rulebook {
        let entry = |rule: &Arc<Rule>| (rule.name.clone(), Arc::clone(rule));
        Rulebook {
            named: Arc::new(defined.iter().map(entry).collect()),
            defined,
            predicates,
            shared_asp,
            narrowing_asp: vec![],
            active: vec![],
        }
    }

    pub fn rule(&self, name: &str) -> Option<&Arc<Rule>> {
        self.named.get(name)
    }

    /// Those of the rules that are off too.
    pub fn raw_blocks(&self) -> Vec<RawBlock<'_>> {
        let mut blocks = vec![];
        for span in &self.shared_asp {
            let is_dynamic = false;
            blocks.push(RawBlock { span, is_dynamic });
        }
        for clause in self.defined.iter().flat_map(|rule| &rule.clauses) {
            if let Body::Raw(span) = &clause.body {
                let is_dynamic = clause.is_dynamic();
                blocks.push(RawBlock { span, is_dynamic });
            }
        }
        blocks
    }

    /// What narrows the space: `restrict` rules as they would be enabled, and `asp` items by place.
    pub fn restrictions(&self) -> Vec<String> {
        let mut restrictions = vec![];
        for instance in &self.active {
            if instance.rule.promise == Promise::Restrict {
                restrictions.push(instance.to_string());
            }
        }
        for block in &self.narrowing_asp {
            let file = Path::new(&block.source.name)
                .file_name()
                .unwrap_or_default();
            restrictions.push(format!("asp at {}:{}", file.display(), block.line()));
        }
        restrictions
    }
}
