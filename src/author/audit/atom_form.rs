//! An atom up to the names of its variables. A template has all renamings of an atom or none, so
//! forms are what it is put together from: `link(X, Y)` stands for `link(Y, X)` too.

use crate::compiler::spec::template::Template;
use crate::logic::{Atom, SortId};
use itertools::Itertools;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AtomForm {
    /// Its variables are numbered from 0.
    pub atom: Atom,
    /// The sort of each.
    pub sorts: Vec<SortId>,
}

impl AtomForm {
    pub fn new(atom: &Atom, sort_of: impl Fn(usize) -> SortId) -> AtomForm {
        let variables = atom.variables().into_iter().unique().collect_vec();
        let number = |variable| variables.iter().take_while(|&&own| own != variable).count();
        AtomForm {
            atom: atom.rename(number),
            sorts: variables.iter().map(|&own| sort_of(own)).collect(),
        }
    }

    /// The form of the template's atom with this number.
    pub fn in_template(template: &Template, atom: usize) -> AtomForm {
        AtomForm::new(&template.atoms[atom], |own| template.variables[own].sort)
    }

    pub fn all_of(template: &Template) -> Vec<AtomForm> {
        let atoms = 0..template.atoms.len();
        let forms = atoms.map(|atom| AtomForm::in_template(template, atom));
        forms.unique().collect()
    }

    pub fn variables_of(&self, sort: SortId) -> usize {
        self.sorts.iter().filter(|&&own| own == sort).count()
    }

    /// The form, and those `among` the others that have its symbols and fewer variables. Rules may
    /// count on `link(X, X)` where the template has it beside `link(X, Y)`.
    pub fn with_narrower(&self, among: &[AtomForm]) -> Vec<AtomForm> {
        let symbols = self.atom.symbols();
        let mut forms = vec![self.clone()];
        for other in among {
            if other.sorts.len() < self.sorts.len() && other.atom.symbols() == symbols {
                forms.push(other.clone());
            }
        }
        forms
    }

    /// The form, and all that it becomes as variables are identified. `None` if those are over `most`.
    pub fn with_merges(&self, most: usize) -> Option<Vec<AtomForm>> {
        let mut forms = vec![self.clone()];
        let mut next = 0;
        while let Some(form) = forms.get(next).cloned() {
            for [kept, lost] in (0..form.sorts.len()).array_combinations() {
                if form.sorts[kept] != form.sorts[lost] {
                    continue;
                }
                let atom = form.atom.rename(|own| if own == lost { kept } else { own });
                let merged = AtomForm::new(&atom, |own| form.sorts[own]);
                if !forms.contains(&merged) {
                    forms.push(merged);
                }
            }
            if forms.len() > most {
                return None;
            }
            next += 1;
        }
        Some(forms)
    }
}
