//! The quantifier prefixes that the search takes one by one.
//!
//! `vars N1, N2: node  exists <= 1` has three: `forall N1`, `forall N1 ~= N2` and `exists N1`.

use super::joins::Joins;
use super::literal::Lit;
use crate::compiler::spec::template::{Group, Template};
use crate::compiler::syntax::ast::Distinct;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits::PREFIXES;
use crate::logic::SortId;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

/// How a variable is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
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

impl Block {
    /// How many variables it binds in this way.
    fn count_of(self, kind: Kind) -> usize {
        if self.kind == kind { self.count } else { 0 }
    }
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
        let joins = Joins::new(template);
        for group in &template.groups {
            let longer = prefixes
                .iter()
                .flat_map(|prefix| prefix.extensions(template));
            prefixes = longer
                .filter(|prefix| joins.can_mention_ample(prefix.guarded_sorts(template)))
                .collect();
            if prefixes.len() > PREFIXES {
                let message = format!("the template has more than {PREFIXES} prefixes");
                return Err(Diagnostic::error(message)
                    .at(&group.span)
                    .note("take fewer variables, lower `exists`, or pin sorts with `forall`"));
            }
        }
        prefixes.retain(|prefix| prefix.has_whole_guards(template));
        prefixes
            .sort_by_cached_key(|own| (own.existentials(), own.count(Kind::Distinct), own.clone()));
        Ok(prefixes)
    }

    /// The prefix with the most universal variables.
    pub fn universal(template: &Template) -> Prefix {
        let mut prefix = Prefix { blocks: vec![] };
        for _ in &template.groups {
            let choices = prefix.universal_blocks(template).into_iter();
            let largest = choices.max_by_key(|block| block.count);
            prefix.blocks.push(largest.expect("a line can give none"));
        }
        prefix
    }

    /// The prefixes that go on with a block for the next line.
    fn extensions(&self, template: &Template) -> Vec<Prefix> {
        let group = &template.groups[self.blocks.len()];
        let mut blocks = self.universal_blocks(template);
        if group.can_be_existential() {
            let room = template.exists - self.existentials();
            for count in 1..=group.variables.len().min(room) {
                let kind = Kind::Exists;
                blocks.push(Block { kind, count });
            }
        }
        let extended = |block| Prefix {
            blocks: [&self.blocks[..], &[block]].concat(),
        };
        blocks.into_iter().map(extended).collect()
    }

    /// What the next line can give without `exists`: one `Forall` block, then the `Distinct` ones.
    /// A guard takes a sort's leading variables in turn, across lines.
    fn universal_blocks(&self, template: &Template) -> Vec<Block> {
        let line = self.blocks.len();
        let group = &template.groups[line];
        let size = group.variables.len();
        let free = |count| Block {
            kind: Kind::Forall,
            count,
        };
        if !group.can_be_universal() {
            return vec![free(0)];
        }
        if self.existentials() > 0 || group.distinct == Distinct::Off {
            return vec![free(size)];
        }
        let is_peer = |other: &Group| other.sort == group.sort && other.can_be_universal();
        let previous = template.groups[..line].iter().rposition(is_peer);
        // Under `distinct on`, a sort can have just one leading variable without a guard.
        let mut blocks = vec![match (group.distinct, previous) {
            (Distinct::On, None) => free(size.min(1)),
            (Distinct::On, Some(_)) => free(0),
            _ => free(size),
        }];
        let fewest_guarded = match previous {
            None if size == 1 && template.groups[line + 1..].iter().any(is_peer) => 1,
            None => 2,
            Some(earlier) if self.guards_whole_line(earlier, template) => 1,
            Some(_) => return blocks,
        };
        for count in fewest_guarded..=size {
            let kind = Kind::Distinct;
            blocks.push(Block { kind, count });
        }
        blocks
    }

    fn guarded_sorts(&self, template: &Template) -> impl Iterator<Item = SortId> {
        let lines = self.blocks.iter().zip(&template.groups);
        let guarded = lines.filter(|(block, _)| block.kind == Kind::Distinct);
        guarded.map(|(_, group)| group.sort)
    }

    fn guards_whole_line(&self, line: usize, template: &Template) -> bool {
        let Block { kind, count } = self.blocks[line];
        kind == Kind::Distinct && count == template.groups[line].variables.len()
    }

    /// Whether each guarded variable has another to differ from.
    fn has_whole_guards(&self, template: &Template) -> bool {
        let variables = self.variables(template).into_iter();
        let guarded = variables.filter(|(_, kind)| *kind == Kind::Distinct);
        let counts = guarded.counts_by(|(variable, _)| template.sort_of(variable));
        counts.into_values().all(|count| count > 1)
    }

    pub fn existentials(&self) -> usize {
        self.count(Kind::Exists)
    }

    pub fn count(&self, kind: Kind) -> usize {
        self.blocks.iter().map(|block| block.count_of(kind)).sum()
    }

    /// Each variable's position in the template, and how it is bound.
    pub fn variables(&self, template: &Template) -> Vec<(usize, Kind)> {
        let mut variables = vec![];
        for (block, group) in self.blocks.iter().zip(&template.groups) {
            for variable in group.variables.clone().take(block.count) {
                variables.push((variable, block.kind));
            }
        }
        variables
    }

    /// The literals over the prefix's variables, in order.
    pub fn literals(&self, template: &Template) -> Vec<Lit> {
        let mut is_offered = vec![false; template.variables.len()];
        for (variable, _) in self.variables(template) {
            is_offered[variable] = true;
        }
        let mut literals = vec![];
        for (atom, variables) in template.atom_variables.iter().enumerate() {
            if variables.iter().all(|&variable| is_offered[variable]) {
                literals.extend([Lit::new(atom, true), Lit::new(atom, false)]);
            }
        }
        literals
    }

    /// Whether what is found under `other` is of use under this prefix. This is a partial order.
    pub fn can_use(&self, other: &Prefix) -> bool {
        let covers = |kind| {
            let mut lines = self.blocks.iter().zip(&other.blocks);
            lines.all(|(own, theirs)| own.count_of(kind) >= theirs.count_of(kind))
        };
        covers(Kind::Exists)
            && (self.existentials() > other.existentials() || covers(Kind::Distinct))
    }
}
