//! Which atoms a template asks for, as a test of one atom. `atoms` spells them all out.
//!
//! The *default atoms* of a relation are its applications to terms up to the template's depth.
//! Those of a function are the equations that have it on one side.

use crate::logic::{Atom, Signature, SymbolId, SymbolKind, Term};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Forms {
    /// What the template has by default, or by its `atoms`, `equality` and `order` lines.
    pub taken: AtomSet,
    /// What its `exclude` lines take out again.
    pub excluded: AtomSet,
}

#[derive(Default)]
pub struct AtomSet {
    /// Each stands for its default atoms.
    pub symbols: BTreeSet<SymbolId>,
    /// Single atoms, with all their renamings.
    pub listed: BTreeSet<Atom>,
}

impl Forms {
    /// Whether a template of this depth has the atom, unless that is trivial.
    pub fn admits(&self, atom: &Atom, depth: usize, signature: &Signature) -> bool {
        self.taken.contains(atom, depth, signature)
            && !self.excluded.contains(atom, depth, signature)
    }

    /// Whether it has the atom for the sake of a whole symbol, and excludes no single atoms. It
    /// then also has what the atom becomes when variables are identified.
    pub fn admits_with_symbol(&self, atom: &Atom, depth: usize, signature: &Signature) -> bool {
        self.excluded.listed.is_empty()
            && self.taken.has_as_default(atom, depth, signature)
            && !self.excluded.has_as_default(atom, depth, signature)
    }
}

impl AtomSet {
    fn contains(&self, atom: &Atom, most_depth: usize, signature: &Signature) -> bool {
        self.has_as_default(atom, most_depth, signature) || self.listed.contains(atom)
    }

    fn has_as_default(&self, atom: &Atom, most_depth: usize, signature: &Signature) -> bool {
        let fits = |term: &Term| depth(term, signature) <= most_depth;
        // The function's own side may always have depth 1.
        let is_own_side = |term: &Term| {
            matches!(term, Term::Apply(symbol, _) if self.symbols.contains(symbol))
                && depth(term, signature) <= most_depth.max(1)
        };
        match atom {
            Atom::Relation(symbol, terms) => {
                self.symbols.contains(symbol) && terms.iter().all(fits)
            }
            Atom::Equal([left, right]) => {
                (is_own_side(left) && fits(right)) || (is_own_side(right) && fits(left))
            }
        }
    }
}

/// The values of an enumeration and the numerals count as no deeper than variables.
pub fn depth(term: &Term, signature: &Signature) -> usize {
    match term {
        Term::Apply(symbol, arguments) if !signature.is_rigid(*symbol) => {
            let depths = arguments.iter().map(|argument| depth(argument, signature));
            1 + depths.max().unwrap_or(0)
        }
        _ => 0,
    }
}

/// `t = t`, `le(t, t)`, and comparisons of two values or numerals.
pub fn is_trivial(atom: &Atom, signature: &Signature) -> bool {
    let is_comparison = match atom {
        Atom::Equal(_) => true,
        Atom::Relation(symbol, _) => signature[*symbol].kind == SymbolKind::Order,
    };
    let sides = atom.terms();
    is_comparison && (sides[0] == sides[1] || sides.iter().all(|side| is_rigid(side, signature)))
}

/// Whether it is a numeral, or a value of an enumeration.
pub fn is_rigid(term: &Term, signature: &Signature) -> bool {
    matches!(term, Term::Apply(symbol, _) if signature.is_rigid(*symbol))
}
