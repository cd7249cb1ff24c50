//! The quantifier prefixes that the search takes one by one.

use super::Lit;
use crate::compiler::spec::template::{Group, Template};
use crate::compiler::syntax::ast::Distinct;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::logic::Quantifier;
use itertools::Itertools;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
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

/// The first `count` variables of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block {
    pub kind: Kind,
    pub count: usize,
}

/// A block for each line of the template's variables.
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
                let blocks = prefix.choices(template).into_iter();
                blocks.map(|block| Prefix {
                    blocks: [&prefix.blocks[..], &[block]].concat(),
                })
            });
            prefixes = longer.collect();
            if prefixes.len() > limits::PREFIXES {
                let error = Diagnostic::error(format!(
                    "the template has more than {} prefixes",
                    limits::PREFIXES
                ));
                return Err(error
                    .at(&group.span)
                    .note("take fewer variables, lower `exists`, or pin sorts with `forall`"));
            }
        }
        prefixes.retain(|prefix| prefix.has_whole_guards(template));
        prefixes.sort_by_cached_key(|prefix| {
            (
                prefix.existentials(),
                prefix.count(Kind::Distinct),
                prefix.clone(),
            )
        });
        Ok(prefixes)
    }

    /// The prefix with the most universal variables.
    pub fn universal(template: &Template) -> Prefix {
        let mut prefix = Prefix { blocks: vec![] };
        for _ in &template.groups {
            let universal = prefix
                .choices(template)
                .into_iter()
                .filter(|block| block.kind != Kind::Exists);
            prefix
                .blocks
                .extend(universal.max_by_key(|block| block.count));
        }
        prefix
    }

    /// The blocks that the next line can contribute. A guard takes a sort's leading variables in turn, across lines.
    fn choices(&self, template: &Template) -> Vec<Block> {
        let (group, later) = template.groups[self.blocks.len()..]
            .split_first()
            .expect("a line is left");
        let can_lead =
            |other: &Group| other.sort == group.sort && other.pinned != Some(Quantifier::Exists);
        let previous = self
            .blocks
            .iter()
            .zip(&template.groups)
            .rfind(|(_, other)| can_lead(other));
        let (all, guardable) = (
            group.variables.len(),
            self.existentials() == 0 && group.distinct != Distinct::Off,
        );
        let free = match previous {
            _ if !can_lead(group) => 0,
            None if guardable && group.distinct == Distinct::On => all.min(1),
            Some(_) if guardable && group.distinct == Distinct::On => 0,
            _ => all,
        };
        let mut blocks = vec![Block {
            kind: Kind::Forall,
            count: free,
        }];
        let least = match previous {
            _ if !guardable || !can_lead(group) => usize::MAX,
            None if all == 1 && later.iter().any(can_lead) => 1,
            None => 2,
            Some((block, other))
                if *block
                    == (Block {
                        kind: Kind::Distinct,
                        count: other.variables.len(),
                    }) =>
            {
                1
            }
            Some(_) => usize::MAX,
        };
        blocks.extend((least..=all).map(|count| Block {
            kind: Kind::Distinct,
            count,
        }));
        if group.pinned != Some(Quantifier::Forall) {
            blocks.extend(
                (1..=all.min(template.exists - self.existentials())).map(|count| Block {
                    kind: Kind::Exists,
                    count,
                }),
            );
        }
        blocks
    }

    /// Whether each guarded variable has another to differ from.
    fn has_whole_guards(&self, template: &Template) -> bool {
        let guarded = self
            .variables(template)
            .into_iter()
            .filter(|(_, kind)| *kind == Kind::Distinct);
        guarded
            .counts_by(|(variable, _)| template.variables[variable].sort)
            .values()
            .all(|count| *count > 1)
    }

    pub fn existentials(&self) -> usize {
        self.count(Kind::Exists)
    }

    pub fn count(&self, kind: Kind) -> usize {
        self.blocks
            .iter()
            .filter(|block| block.kind == kind)
            .map(|block| block.count)
            .sum()
    }

    /// Each variable's position in the template, and how it is bound.
    pub fn variables(&self, template: &Template) -> Vec<(usize, Kind)> {
        let blocks = self.blocks.iter().zip(&template.groups);
        blocks
            .flat_map(|(block, group)| {
                group
                    .variables
                    .clone()
                    .take(block.count)
                    .map(|variable| (variable, block.kind))
            })
            .collect()
    }

    /// The literals over the prefix's variables, in order.
    pub fn literals(&self, template: &Template) -> Vec<Lit> {
        let variables = self.variables(template);
        let offered = |variable: &usize| variables.iter().any(|(own, _)| own == variable);
        let atoms = template
            .atom_variables
            .iter()
            .enumerate()
            .filter(|(_, variables)| variables.iter().all(offered));
        atoms
            .flat_map(|(atom, _)| [Lit::new(atom, true), Lit::new(atom, false)])
            .collect()
    }

    /// Whether what is found under `other` is of use under this prefix. The relation is a partial order.
    pub fn can_use(&self, other: &Prefix) -> bool {
        let pairs = || self.blocks.iter().zip(&other.blocks);
        let size = |block: &Block, kind| if block.kind == kind { block.count } else { 0 };
        let covers = |kind| pairs().all(|(own, theirs)| size(own, kind) >= size(theirs, kind));
        covers(Kind::Exists)
            && (self.existentials() > other.existentials() || covers(Kind::Distinct))
    }
}
