//! Makes a slice's result out of its true candidates.
//!
//! They are sorted, and each stays unless what is known, the ones that stayed before it included,
//! entails it. So the result does not depend on the order in which the candidates were found.

use crate::compiler::space::{Candidate, Lit};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::entail::Knowledge;
use crate::engine::job::SliceResult;
use crate::engine::tuning;
use crate::logic::{Atom, Term};
use std::cmp::Reverse;

/// `found` may have repeats. `knowledge` learns the formulas that stay. After a stop, the rest of
/// them stay untested.
pub fn conclude(
    found: SliceResult,
    knowledge: &mut Knowledge,
    spec: &Spec,
    stop: &Stop,
) -> SliceResult {
    if stop.is_due() {
        return found;
    }
    let mut candidates = found.formulas;
    candidates.sort_by_cached_key(|candidate| strongest_first(candidate, spec));
    candidates.dedup();

    let mut formulas = vec![];
    let mut corollaries = found.corollaries;
    for candidate in candidates {
        if stop.is_due() {
            formulas.push(candidate);
        } else if !knowledge.entails(&candidate.matrix) {
            knowledge.learn(&candidate.formula(&spec.template));
            formulas.push(candidate);
        } else if is_corollary_size(candidate.literals()) {
            corollaries.push(candidate);
        }
    }
    corollaries.sort();
    corollaries.dedup();
    SliceResult {
        formulas,
        corollaries,
    }
}

/// Whether an entailed candidate with so many literals is kept as a corollary.
pub fn is_corollary_size(literals: usize) -> bool {
    literals <= tuning::MAX_COROLLARY_LITERALS
}

/// A total order in which a candidate tends to come before those that it entails: few cubes first,
/// and of those the ones with the most literals.
fn strongest_first(candidate: &Candidate, spec: &Spec) -> impl Ord + use<> {
    // `pc = done` comes before the denials of the other values, which together would entail it.
    let literals = candidate.matrix.iter().flatten();
    let denials = literals.filter(|&&literal| denies_a_value(literal, spec));
    (
        candidate.matrix.len(),
        Reverse(candidate.literals()),
        denials.count(),
        candidate.simplicity(),
    )
}

/// Whether the literal says that a term is not a certain value of an enumeration.
fn denies_a_value(literal: Lit, spec: &Spec) -> bool {
    match &spec.template.atoms[literal.atom()] {
        Atom::Equal([_, Term::Apply(symbol, _)]) => {
            !literal.is_positive() && spec.signature.is_value(*symbol)
        }
        _ => false,
    }
}
