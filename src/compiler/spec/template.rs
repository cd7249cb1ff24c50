//! The checked template: the variables, bounds and atoms that describe a space of formulas.
//!
//! Variables go by their position in the prefix, and atoms by their place in a sorted list.

use super::forms::{Forms, is_trivial};
use crate::compiler::syntax::ast::{Bound, Distinct, MatrixForm};
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::logic::{Atom, Quantifier, Signature, SortId, print};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

pub const EMPTY_SPACE: &str = "the search space is empty";

#[derive(Clone)]
pub struct Template {
    pub name: Option<Arc<str>>,
    /// The keyword of the first `template` item, if there is one.
    pub span: Option<Span>,
    /// In the order of the prefix.
    pub variables: Vec<Variable>,
    pub groups: Vec<Group>,
    pub form: MatrixForm,
    pub literals: usize,
    /// For k-pDNF, the k.
    pub cubes: usize,
    pub cube_size: usize,
    pub exists: usize,
    pub depth: usize,
    /// The lines that state bounds.
    pub bounds: BTreeMap<Bound, Span>,
    /// As it was written. A group may allow more.
    pub distinct: Distinct,
    pub forms: Arc<Forms>,
    pub terms: Terms,
    /// Over the positions of `variables`; sorted, and closed under permuting a sort's variables.
    pub atoms: Vec<Atom>,
    pub atom_numbers: FxHashMap<Atom, usize>,
    /// For each atom, its variables from left to right.
    pub atom_variables: Vec<Vec<usize>>,
    /// For each atom, whether identifying its variables always gives an atom or a truth value.
    pub mergeable: Vec<bool>,
    /// Sorts that have an element for each of their variables in every example. A formula that has
    /// one only in its guard says no more than without it, so prefixes of just those are left out.
    pub ample_sorts: BTreeSet<SortId>,
}

/// Of which terms the atoms are made.
#[derive(Clone, Copy, PartialEq)]
pub enum Terms {
    All,
    /// They are too many, so there is no atom until examples have shown which terms are equal.
    Unmerged,
    /// Of those that are equal in all examples, only the simplest.
    Merged,
}

#[derive(Clone)]
pub struct Variable {
    pub name: Arc<str>,
    pub sort: SortId,
}

/// The variables of one line, which share a sort and a quantifier.
#[derive(Clone)]
pub struct Group {
    pub span: Span,
    pub sort: SortId,
    pub variables: Range<usize>,
    pub pinned: Option<Quantifier>,
    pub distinct: Distinct,
}

impl Group {
    pub fn can_be_universal(&self) -> bool {
        self.pinned != Some(Quantifier::Exists)
    }

    pub fn can_be_existential(&self) -> bool {
        self.pinned != Some(Quantifier::Forall)
    }
}

impl Template {
    /// The same template with these bounds on literals and on existential variables.
    pub fn with_bounds(&self, literals: usize, exists: usize) -> Template {
        Template {
            literals,
            exists,
            ..self.clone()
        }
    }

    /// Fails if the atoms are not known yet.
    pub fn spelt_out(&self) -> Result<&Template, Diagnostic> {
        if self.terms == Terms::Unmerged {
            let error = self.too_many_atoms(limits::ATOMS);
            return Err(error.note("with examples, terms that are equal in all count once"));
        }
        Ok(self)
    }

    pub(in crate::compiler) fn too_many_atoms(&self, limit: usize) -> Diagnostic {
        let error = Diagnostic::error(format!("the template has more than {limit} atoms")).note(
            "take fewer variables, lower `depth`, or list the atoms that matter with `atoms`",
        );
        match &self.span {
            Some(span) => error.at(span),
            None => error,
        }
    }

    /// The most cubes that a matrix can have as a DNF.
    pub fn most_cubes(&self) -> usize {
        // The antecedent of a k-pDNF becomes a cube for each of its literals.
        let for_first_cube = match self.form {
            MatrixForm::PseudoDnf => self.cube_size,
            MatrixForm::Clauses | MatrixForm::Dnf => 1,
        };
        let cubes = (self.cubes + for_first_cube).saturating_sub(1);
        cubes.min(self.literals)
    }

    /// The most cubes that can have more than one literal.
    pub fn most_wide_cubes(&self) -> usize {
        match self.form {
            MatrixForm::Clauses => 0,
            MatrixForm::Dnf => self.cubes,
            MatrixForm::PseudoDnf => self.cubes.saturating_sub(1),
        }
    }

    pub fn largest_cube(&self) -> usize {
        if self.most_wide_cubes() == 0 {
            1
        } else {
            self.cube_size.min(self.literals)
        }
    }

    pub fn most_existentials(&self) -> usize {
        if self.groups.iter().any(Group::can_be_existential) {
            self.exists
        } else {
            0
        }
    }

    /// Whether a matrix can have this many cubes and literals.
    pub fn has_shape(&self, cubes: usize, literals: usize) -> bool {
        let wide_cubes = cubes.min(self.most_wide_cubes());
        let room = cubes + wide_cubes * self.largest_cube().saturating_sub(1);
        cubes <= self.most_cubes() && (cubes..=room.min(self.literals)).contains(&literals)
    }

    pub fn variable(&self, name: &str) -> Option<usize> {
        let mut variables = self.variables.iter();
        variables.position(|variable| &*variable.name == name)
    }

    pub fn sort_of(&self, variable: usize) -> SortId {
        self.variables[variable].sort
    }

    pub fn variables_of(&self, sort: SortId) -> Vec<usize> {
        let variables = self.variables.iter();
        variables
            .positions(|variable| variable.sort == sort)
            .collect()
    }

    /// The sort's first line.
    pub fn group_of(&self, sort: SortId) -> Option<&Group> {
        self.groups.iter().find(|group| group.sort == sort)
    }

    /// The place of the variable's line among the groups.
    pub fn line_of(&self, variable: usize) -> usize {
        let is_earlier = |group: &Group| group.variables.end <= variable;
        self.groups.partition_point(is_earlier)
    }

    /// An atom in the syntax of a spec.
    pub fn show(&self, atom: &Atom, signature: &Signature) -> String {
        let variables = self.variables.iter();
        let variables = variables.map(|variable| (&*variable.name, variable.sort));
        print::atom(signature, atom, variables)
    }

    /// The atoms that this one becomes when two of its variables are identified.
    pub(super) fn identifications(&self, atom: &Atom) -> Vec<Atom> {
        let mut merged = vec![];
        for [kept, lost] in atom.variables().into_iter().unique().array_combinations() {
            if self.sort_of(kept) == self.sort_of(lost) {
                merged.push(atom.rename(|own| if own == lost { kept } else { own }));
            }
        }
        merged
    }

    /// Takes these atoms, and works out all that depends on them.
    pub(in crate::compiler) fn set_atoms(&mut self, atoms: Vec<Atom>, signature: &Signature) {
        self.atoms = atoms;
        self.atom_numbers = self.atoms.iter().cloned().zip(0..).collect();
        self.atom_variables = self.atoms.iter().map(Atom::variables).collect();
        self.mergeable = self.find_mergeable(signature);
        let unguarded = self.sorts_that_need_unguarded_formulas();
        for group in &mut self.groups {
            group.distinct = match self.distinct {
                Distinct::On if unguarded.contains(&group.sort) => Distinct::Either,
                written => written,
            };
        }
    }

    fn find_mergeable(&self, signature: &Signature) -> Vec<bool> {
        let mut mergeable = vec![false; self.atoms.len()];
        // An identification has fewer variables, so it is settled by the time that it is needed.
        let width = |&number: &usize| self.atom_variables[number].iter().unique().count();
        for number in (0..self.atoms.len()).sorted_by_cached_key(width) {
            let is_settled = |merged: &Atom| {
                let known = self.atom_numbers.get(merged);
                is_trivial(merged, signature) || known.is_some_and(|&other| mergeable[other])
            };
            mergeable[number] = self
                .identifications(&self.atoms[number])
                .iter()
                .all(is_settled);
        }
        mergeable
    }

    /// A part of a formula can lose its existential variables, and the universal ones after them
    /// then lead without a guard. Where guarded formulas cannot say the same, because an atom is
    /// not mergeable, the space must have that part too.
    fn sorts_that_need_unguarded_formulas(&self) -> BTreeSet<SortId> {
        let first_existential = self.groups.iter().position(Group::can_be_existential);
        let trailing = match first_existential {
            Some(line) if self.exists > 0 => &self.groups[line + 1..],
            _ => &[],
        };
        let mut sorts = BTreeSet::new();
        for (variables, &is_mergeable) in self.atom_variables.iter().zip(&self.mergeable) {
            if !is_mergeable {
                let own = variables.iter().unique().map(|&own| self.sort_of(own));
                sorts.extend(own.duplicates());
            }
        }
        sorts.retain(|&sort| trailing.iter().any(|group| group.sort == sort));
        sorts
    }
}
