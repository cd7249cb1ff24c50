//! Tells which of a template's sorts one matrix can mention together, given its atoms and its bound
//! on literals.

use crate::compiler::spec::template::Template;
use crate::logic::SortId;
use itertools::Itertools;

/// A set of sorts. The bit of each is the position of its first variable.
type Sorts = u64;

pub(super) struct Joins<'a> {
    template: &'a Template,
    /// The different sets that atoms mention. It is empty if no sort is ample.
    of_atoms: Vec<Sorts>,
}

impl<'a> Joins<'a> {
    pub fn new(template: &'a Template) -> Joins<'a> {
        let mut of_atoms = vec![];
        if !template.ample_sorts.is_empty() {
            let sorts_of = |variables: &Vec<usize>| {
                let sorts = variables.iter().map(|&variable| template.sort_of(variable));
                as_set(sorts, template)
            };
            of_atoms.extend(template.atom_variables.iter().map(sorts_of).unique());
        }
        Joins { template, of_atoms }
    }

    /// Whether a matrix can mention all those of the sorts that are ample.
    pub fn can_mention_ample(&self, sorts: impl Iterator<Item = SortId>) -> bool {
        let ample = sorts.filter(|sort| self.template.ample_sorts.contains(sort));
        self.can_mention(as_set(ample, self.template), self.template.literals)
    }

    /// It may say yes of a sort that is in no atom.
    fn can_mention(&self, sorts: Sorts, literals: usize) -> bool {
        if sorts.count_ones() as usize <= literals {
            return true;
        }
        let first = 1 << sorts.trailing_zeros();
        let with_first = self
            .of_atoms
            .iter()
            .filter(|&mentioned| mentioned & first != 0);
        let mut rests = with_first.map(|mentioned| sorts & !mentioned).unique();
        literals > 0 && rests.any(|rest| self.can_mention(rest, literals - 1))
    }
}

fn as_set(sorts: impl Iterator<Item = SortId>, template: &Template) -> Sorts {
    let lines = sorts.filter_map(|sort| template.group_of(sort));
    lines.fold(0, |set, line| set | 1 << line.variables.start)
}
