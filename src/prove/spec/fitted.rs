//! Writes a spec whose space entails some given lemmas.
//!
//! Each lemma is a clause once its quantified parts have names: `forall N. ~p(N) | exists Q. r(N, Q)`
//! becomes `forall N. ~p(N) | lemma_part(N)`, with a definition of `lemma_part`.

use super::bounds::Bounds;
use super::write;
use crate::logic::{Atom, Expr, Quantifier, Signature, Symbol, SymbolId, SymbolKind, normal};
use crate::prove::vocabulary::Vocabulary;
use itertools::Itertools;
use std::collections::BTreeSet;

pub fn fitted_to<'e>(
    vocabulary: &Vocabulary,
    lemmas: impl IntoIterator<Item = &'e Expr>,
) -> String {
    let mut space = Fitting {
        vocabulary,
        signature: vocabulary.signature().clone(),
        bounds: Bounds::least(vocabulary),
        atoms: BTreeSet::new(),
    };
    for lemma in lemmas {
        space.add_lemma(lemma);
    }
    space.atoms.extend(space.bounds.observed(vocabulary));
    let atoms = Vec::from_iter(space.atoms);
    write::with_atoms(vocabulary, &space.signature, &space.bounds, &atoms)
}

/// A space that grows until it has each lemma.
struct Fitting<'a> {
    vocabulary: &'a Vocabulary,
    /// The vocabulary's, and a definition for each quantified part.
    signature: Signature,
    bounds: Bounds,
    atoms: BTreeSet<SymbolId>,
}

impl Fitting<'_> {
    fn add_lemma(&mut self, lemma: &Expr) {
        let (variables, clause) = match lemma {
            Expr::Quantified(Quantifier::Forall, variables, body) => (&variables[..], &**body),
            other => (&[][..], other),
        };
        for (sort, count) in variables.iter().counts_by(|variable| variable.sort) {
            self.bounds.allow_variables(sort, count);
        }
        let parts = clause.disjunction();
        let literals = parts.iter().filter(|part| !self.is_guard(part)).count();
        self.bounds.literals = self.bounds.literals.max(literals);
        for part in parts {
            match part {
                _ if part.is_quantified() => self.add_quantified(part),
                Expr::Not(atom) => self.add_atom(atom),
                atom => self.add_atom(atom),
            }
        }
    }

    /// Whether the part only compares variables, as a template's guard does for free.
    fn is_guard(&self, part: &Expr) -> bool {
        let mut symbols = part.symbols();
        !part.is_quantified() && symbols.all(|symbol| self.vocabulary.is_order(symbol))
    }

    fn add_quantified(&mut self, part: &Expr) {
        let parameters = part.free_variables();
        let definition = Some(part.over(&parameters));
        let mut atoms = self.atoms.iter();
        if atoms.any(|&atom| self.signature[atom].definition == definition) {
            return;
        }
        let view = self.signature.add(Symbol {
            name: self.signature.fresh_name("lemma_part"),
            arguments: parameters.iter().map(|variable| variable.sort).collect(),
            kind: SymbolKind::Relation,
            definition,
        });
        self.atoms.insert(view);
    }

    fn add_atom(&mut self, atom: &Expr) {
        let Some(atom) = normal::atom(atom) else {
            return;
        };
        for symbol in atom.symbols() {
            if !self.vocabulary.is_order(symbol) {
                self.atoms.insert(symbol);
            }
        }
        let depths = atom.terms().iter().map(|term| term.depth());
        let depths = depths.sorted().collect_vec();
        // Every template has the atoms `f(X) = Y`.
        let is_flat = matches!(atom, Atom::Equal(_)) && depths == [0, 1];
        if !is_flat && let Some(&deepest) = depths.last() {
            self.bounds.depth = self.bounds.depth.max(deepest);
        }
    }
}
