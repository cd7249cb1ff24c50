//! Warns where raw ASP reads a predicate that has no atoms, or adds to one of the compiler's.

use crate::compiler::asp::read::{Node, Predicate, Role, Use};
use crate::compiler::lower::Reserved;
use crate::compiler::spec::Rulebook;
use crate::compiler::spec::vocabulary::builtins;
use crate::compiler::suggest::Suggester;
use crate::diagnostic::{Diagnostic, Source, Span};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A block of raw ASP, parsed.
pub struct Block<'a> {
    pub source: &'a Arc<Source>,
    /// Whether a `given` line precedes it.
    pub is_dynamic: bool,
    pub statements: Vec<Node<'a>>,
}

impl<'a> Block<'a> {
    fn uses(&self) -> impl Iterator<Item = Use<'_, 'a>> {
        self.statements.iter().flat_map(Node::uses)
    }
}

pub fn find(book: &Rulebook, blocks: &[Block]) -> Vec<Diagnostic> {
    let reserved = Reserved::new(book);
    let definitions = blocks.iter().flat_map(Block::uses).filter(Use::defines);
    let defined: BTreeSet<Predicate> = definitions.map(|used| used.predicate()).collect();
    let mut arities = BTreeMap::new();
    for (name, arity) in reserved.iter().chain(defined.iter().copied()) {
        arities.entry(name).or_insert(arity);
    }
    let known = Known {
        reserved: &reserved,
        defined,
        arities,
        suggester: Suggester::default(),
    };
    let mut warnings = vec![];
    for block in blocks {
        warnings.extend(block.uses().filter_map(|used| known.check(&used, block)));
    }
    warnings
}

struct Known<'a> {
    reserved: &'a Reserved,
    /// By raw ASP.
    defined: BTreeSet<Predicate<'a>>,
    /// One arity for each name of either kind.
    arities: BTreeMap<&'a str, usize>,
    suggester: Suggester,
}

impl Known<'_> {
    fn check(&self, used: &Use, block: &Block) -> Option<Diagnostic> {
        let predicate @ (name, arity) = used.predicate();
        let warning = |text: &str| {
            let span = Span::of(block.source, name);
            Diagnostic::warning(format!("`{name}/{arity}` {text}")).at(&span)
        };
        let is_reserved = self.reserved.contains(predicate);
        if used.role == Role::Derived && is_reserved {
            let advice = format!(
                "this changes what every rule sees; give it a name of its own, such as `my_{name}`"
            );
            return Some(warning("belongs to the compiler, and this adds to it").note(advice));
        }
        if self.defined.contains(&predicate) {
            return None;
        }
        if self.reserved.is_dynamic(predicate) && !block.is_dynamic {
            let advice = "put a line such as `given formula F` before this block";
            return Some(warning("has no atoms here").note(advice));
        }
        // What is lowered from a rule is no part of the vocabulary, but it exists.
        if is_reserved || name.starts_with("rule_") || name.starts_with("given_") {
            return None;
        }
        Some(self.advise(warning("is defined nowhere, so it never holds"), name))
    }

    fn advise(&self, warning: Diagnostic, name: &str) -> Diagnostic {
        if let Some(arity) = self.arities.get(name) {
            return warning.note(format!("there is `{name}/{arity}`"));
        }
        // The name that a word or a helper of the rule language has in ASP.
        let helper = format!("helper_{name}");
        let word = builtins(name).next().map(|word| word.predicate);
        let mut translations = [&*helper].into_iter().chain(word);
        match translations.find(|other| self.arities.contains_key(other)) {
            Some(other) => warning.suggest(other, [other]),
            None => {
                let names = self.arities.keys().copied();
                self.suggester.suggest(warning, name, names)
            }
        }
    }
}
