//! Sorts the variables of a formula into the lines of a template. Like quantifiers commute, and
//! unlike ones do not.

use super::obstacle::Obstacle;
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Group;
use crate::diagnostic::wording::count;
use crate::logic::{Formula, Literal, Quantifier, SortId};
use itertools::Itertools;

/// A formula's variables of one sort under one quantifier.
pub struct Block<'a> {
    /// The line of the first of the `images`.
    pub group: &'a Group,
    pub quantifier: Quantifier,
    /// Whether it is universal, and no existential variable precedes it.
    pub is_leading: bool,
    /// By their places in the formula's prefix.
    pub members: Vec<usize>,
    /// As many variables of the template.
    pub images: Vec<usize>,
}

/// The blocks of the variables that occur in the `cubes`, in the template's order.
pub fn blocks<'a>(
    spec: &'a Spec,
    formula: &Formula,
    cubes: &[Vec<Literal>],
) -> Result<Vec<Block<'a>>, Obstacle> {
    let template = &spec.template;
    let binders = formula.prefix();
    let literals = cubes.iter().flatten();
    let used = literals.flat_map(|literal| literal.atom.variables());
    let used = used.sorted().dedup().collect_vec();

    let mut blocks: Vec<Block> = vec![];
    for variables in used.chunk_by(|&a, &b| binders[a].quantifier == binders[b].quantifier) {
        let quantifier = binders[variables[0]].quantifier;
        let last_image = blocks.iter().flat_map(|block| &block.images).max();
        let run = Run {
            spec,
            quantifier,
            is_leading: blocks.is_empty() && quantifier == Quantifier::Forall,
            first_line: last_image.map_or(0, |&last| template.line_of(last) + 1),
        };
        let sorts = variables.iter().map(|&own| binders[own].sort).unique();
        for sort in sorts.sorted_by_key(|&sort| template.variables_of(sort)) {
            let mut members = variables.to_vec();
            members.retain(|&own| binders[own].sort == sort);
            members.sort_by_key(|&own| template.variable(&binders[own].name));
            blocks.push(run.block(sort, members, &blocks)?);
        }
    }
    Ok(blocks)
}

/// A stretch of the formula's prefix that has one quantifier.
struct Run<'a> {
    spec: &'a Spec,
    quantifier: Quantifier,
    is_leading: bool,
    /// The first line of the template that earlier runs have left free.
    first_line: usize,
}

impl<'a> Run<'a> {
    fn block(
        &self,
        sort: SortId,
        members: Vec<usize>,
        earlier: &[Block],
    ) -> Result<Block<'a>, Obstacle> {
        let template = &self.spec.template;
        let lines = self.free_lines(sort);
        let fitting = lines.filter(|line| line.pinned.is_none_or(|own| own == self.quantifier));
        let variables = fitting.flat_map(|line| line.variables.clone());
        let images = variables.take(members.len()).collect_vec();
        if images.len() < members.len() {
            return Err(self.obstacle(sort, members.len(), earlier));
        }
        Ok(Block {
            group: &template.groups[template.line_of(images[0])],
            quantifier: self.quantifier,
            is_leading: self.is_leading,
            members,
            images,
        })
    }

    fn free_lines(&self, sort: SortId) -> impl Iterator<Item = &'a Group> {
        let lines = self.spec.template.groups[self.first_line..].iter();
        lines.filter(move |line| line.sort == sort)
    }

    /// Why the template has no room for so many variables of the sort.
    fn obstacle(&self, sort: SortId, wanted: usize, earlier: &[Block]) -> Obstacle {
        let template = &self.spec.template;
        let name = &self.spec.signature[sort].name;
        let Some(group) = template.group_of(sort) else {
            let reason = format!("the template has no variable of the sort `{name}`");
            return Obstacle::new(reason, None);
        };
        let offered: usize = self.free_lines(sort).map(|own| own.variables.len()).sum();
        let reason = if offered == 0 && earlier.iter().any(|block| block.group.sort == sort) {
            format!(
                "it has `{name}` in more blocks of quantifiers than the template has lines for it"
            )
        } else if offered == 0 {
            let later = &self.spec.signature[template.groups[self.first_line - 1].sort].name;
            format!(
                "it quantifies `{later}` before `{name}`, against the template's order of sorts"
            )
        } else if wanted > offered {
            let variables = count(wanted, "variable");
            format!("it has {variables} of the sort `{name}`, and the template has {offered}")
        } else {
            format!("the template pins `{name}` to the other quantifier")
        };
        Obstacle::new(reason, Some(&group.span))
    }
}
