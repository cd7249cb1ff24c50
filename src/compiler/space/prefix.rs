//! The quantifier prefixes that the search takes one by one.

use super::Lit;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::compiler::spec::template::{Group, Template};
use crate::compiler::syntax::ast::Distinct;
use crate::logic::Quantifier;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Forall,
    /// Universal, and under the guard.
    Distinct,
    Exists,
}

impl Kind {
    pub fn word(self) -> &'static str {
        match self {
            Kind::Forall => "forall",
            Kind::Distinct => "distinct",
            Kind::Exists => "exists",
        }
    }
}

/// The first `count` variables of a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block {
    pub kind: Kind,
    pub count: usize,
}

/// A block for each sort of the template.
///
/// A candidate binds all the `Distinct` and `Exists` variables, and may leave `Forall` ones out.
/// Leaving one out changes no meaning, so one prefix stands for all those that do.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Prefix {
    pub blocks: Vec<Block>,
}

impl Prefix {
    /// Every prefix of the template, each after those whose formulas it can use.
    pub fn all(template: &Template) -> Result<Vec<Prefix>, Diagnostic> {
        let mut prefixes = vec![Prefix { blocks: vec![] }];
        for group in &template.groups {
            let longer = prefixes.iter().flat_map(|prefix| {
                let blocks = choices(group, prefix.existentials(), template.exists).into_iter();
                blocks.map(|block| Prefix { blocks: [&prefix.blocks[..], &[block]].concat() })
            });
            prefixes = longer.collect();
            if prefixes.len() > limits::PREFIXES {
                let error = Diagnostic::error(format!("the template has more than {} prefixes", limits::PREFIXES));
                return Err(error
                    .at(&group.span)
                    .note("take fewer variables, lower `exists`, or pin sorts with `forall`"));
            }
        }
        prefixes.sort_by_cached_key(|prefix| (prefix.existentials(), prefix.count(Kind::Distinct), prefix.clone()));
        Ok(prefixes)
    }

    /// The prefix with the most universal variables.
    pub fn universal(template: &Template) -> Prefix {
        let widest = |group| choices(group, 0, 0).into_iter().max_by_key(|block| block.count);
        Prefix { blocks: template.groups.iter().filter_map(widest).collect() }
    }

    pub fn existentials(&self) -> usize {
        self.count(Kind::Exists)
    }

    pub fn count(&self, kind: Kind) -> usize {
        self.blocks.iter().filter(|block| block.kind == kind).map(|block| block.count).sum()
    }

    /// Each variable's position in the template, and how it is bound.
    pub fn variables(&self, template: &Template) -> Vec<(usize, Kind)> {
        let blocks = self.blocks.iter().zip(&template.groups);
        blocks
            .flat_map(|(block, group)| group.variables.clone().take(block.count).map(|variable| (variable, block.kind)))
            .collect()
    }

    /// The literals over the prefix's variables, in order.
    pub fn literals(&self, template: &Template) -> Vec<Lit> {
        let variables = self.variables(template);
        let offered = |variable: &usize| variables.iter().any(|(own, _)| own == variable);
        let atoms = template.atom_variables.iter().enumerate().filter(|(_, variables)| variables.iter().all(offered));
        atoms.flat_map(|(atom, _)| [Lit::new(atom, true), Lit::new(atom, false)]).collect()
    }

    /// Whether what is found under `other` is of use under this prefix. The relation is a partial order.
    pub fn can_use(&self, other: &Prefix) -> bool {
        let pairs = || self.blocks.iter().zip(&other.blocks);
        let size = |block: &Block, kind| if block.kind == kind { block.count } else { 0 };
        let covers = |kind| pairs().all(|(own, theirs)| size(own, kind) >= size(theirs, kind));
        covers(Kind::Exists) && (self.existentials() > other.existentials() || covers(Kind::Distinct))
    }
}

/// The blocks that a sort can contribute after `earlier` existential variables.
fn choices(group: &Group, earlier: usize, most_existentials: usize) -> Vec<Block> {
    let all = group.variables.len();
    let guarded = earlier == 0 && group.distinct != Distinct::Off;
    let free = match group.pinned {
        Some(Quantifier::Exists) => 0,
        _ if guarded && group.distinct == Distinct::On => all.min(1),
        _ => all,
    };
    let mut blocks = vec![Block { kind: Kind::Forall, count: free }];
    if guarded && group.pinned != Some(Quantifier::Exists) {
        blocks.extend((2..=all).map(|count| Block { kind: Kind::Distinct, count }));
    }
    if group.pinned != Some(Quantifier::Forall) {
        blocks.extend((1..=all.min(most_existentials - earlier)).map(|count| Block { kind: Kind::Exists, count }));
    }
    blocks
}
