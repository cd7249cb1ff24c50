//! The patterns of a template's atoms, which say what columns a table has.
//!
//! A *pattern* is an atom with a hole for each occurrence of a variable. `vote(N1, V1)` and
//! `vote(N2, V1)` share the pattern `vote(_, _)`. A table has a column for each way to fill a
//! pattern's holes, so checking a formula never evaluates a term. In an atom with function terms,
//! a variable that returns keeps its hole, as comparing two fields of one row is common.

use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::logic::{Atom, SortId, SymbolId, Term};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// Its variables are the numbers of the holes.
    pub atom: Atom,
    pub holes: Vec<SortId>,
}

/// An atom of the template, as a pattern with a variable in each hole.
pub struct Filled {
    pub pattern: usize,
    pub variables: Vec<usize>,
}

pub struct Patterns {
    pub template: Arc<Template>,
    pub all: Vec<Pattern>,
    /// For each atom of the template that is wanted.
    atoms: Vec<Option<Filled>>,
    /// The defined symbols among the atoms.
    pub defined: Vec<SymbolId>,
}

impl Patterns {
    /// An atom that is not wanted gets no pattern, and must not be asked about.
    pub fn new(spec: &Spec, is_wanted: impl Fn(usize) -> bool) -> Patterns {
        let template = &spec.template;
        let mut all = vec![];
        let mut numbers = FxHashMap::default();
        let mut atoms = vec![];
        for (place, atom) in template.atoms.iter().enumerate() {
            if !is_wanted(place) {
                atoms.push(None);
                continue;
            }
            let (pattern, variables) = pattern_of(atom, template);
            let pattern = *numbers.entry(pattern).or_insert_with_key(|pattern| {
                all.push(pattern.clone());
                all.len() - 1
            });
            atoms.push(Some(Filled { pattern, variables }));
        }
        let symbols = template.atoms.iter().flat_map(Atom::symbols);
        let defined = symbols.filter(|&symbol| spec.signature[symbol].definition.is_some());
        Patterns {
            template: Arc::clone(template),
            all,
            atoms,
            defined: defined.unique().collect(),
        }
    }

    pub fn of_atom(&self, atom: usize) -> &Filled {
        self.atoms[atom].as_ref().expect("the atom was wanted")
    }

    /// After the atoms' patterns, each sort has one that says of an element that it is padding.
    pub fn padding(&self, sort: usize) -> usize {
        self.all.len() + sort
    }

    /// The first column of each pattern in a table of these sizes, then the number of columns.
    pub fn starts(&self, sizes: &[usize]) -> Vec<usize> {
        let fillings = |pattern: &Pattern| {
            let hole_sizes = pattern.holes.iter().map(|sort| sizes[sort.0]);
            hole_sizes.fold(1, usize::saturating_mul)
        };
        let mut starts = vec![0];
        let mut total: usize = 0;
        for columns in self.all.iter().map(fillings).chain(sizes.iter().copied()) {
            total = total.saturating_add(columns);
            starts.push(total);
        }
        starts
    }

    pub fn column_count(&self, sizes: &[usize]) -> usize {
        self.starts(sizes).pop().unwrap_or(0)
    }
}

/// An atom's pattern, and the variable in each hole.
fn pattern_of(atom: &Atom, template: &Template) -> (Pattern, Vec<usize>) {
    let has_functions = atom.terms().iter().any(|term| term.depth() > 0);
    let mut variables = vec![];
    let mut hole_for = |variable| {
        let earlier = variables.iter().position(|&other| other == variable);
        match earlier {
            Some(hole) if has_functions => Term::Variable(hole),
            _ => {
                variables.push(variable);
                Term::Variable(variables.len() - 1)
            }
        }
    };
    // Term by term, since substituting in the whole atom could swap the sides of an equation.
    let mut with_holes = |term: &Term| term.substitute(&mut hole_for);
    let atom = match atom {
        Atom::Relation(symbol, terms) => {
            Atom::Relation(*symbol, terms.iter().map(with_holes).collect())
        }
        Atom::Equal([left, right]) => Atom::Equal([with_holes(left), with_holes(right)]),
    };
    let sort = |&variable: &usize| template.variables[variable].sort;
    let holes = variables.iter().map(sort).collect();
    (Pattern { atom, holes }, variables)
}
