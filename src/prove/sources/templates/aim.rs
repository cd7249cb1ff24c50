//! The bounds of a template that is aimed at one open claim.
//!
//! What keeps a lemma true through an action mostly relates the lemma's symbols to those that the
//! action tests. A template over just those is small, and so can have longer formulas.

use crate::logic::{Expr, SymbolId};
use crate::prove::spec::Bounds;
use crate::prove::tuning::templates::AIMED_CLAIMS;
use crate::prove::vocabulary::Vocabulary;
use crate::prove::workspace::Workspace;
use crate::system::Transition;
use itertools::Itertools;
use std::collections::BTreeSet;

/// Those for the latest claims that no lemma could support.
pub fn at_open_claims(vocabulary: &Vocabulary, workspace: &Workspace) -> Vec<Bounds> {
    let latest = workspace
        .open_claims
        .iter()
        .rev()
        .unique()
        .take(AIMED_CLAIMS);
    let aimed = latest.map(|claim| {
        let lemma = &workspace.evidence.lemmas[claim.lemma].formula;
        at(
            vocabulary,
            lemma,
            &workspace.system.transitions[claim.transition],
        )
    });
    aimed.unique().collect()
}

fn at(vocabulary: &Vocabulary, lemma: &Expr, action: &Transition) -> Bounds {
    let system = &vocabulary.system;
    let signature = &system.signature;
    let tested = action.guards.iter().flat_map(Expr::symbols);
    let after = action.after(lemma);
    let roots = lemma.symbols().chain(after.symbols()).chain(tested);
    let read = BTreeSet::from_iter(signature.closure(roots, |_| false));
    let is_within = |&symbol: &SymbolId| {
        let support = signature.closure([symbol], |_| false).into_iter();
        let mut stored =
            support.filter(|own| system.state.contains(own) && !vocabulary.is_order(*own));
        stored.all(|own| read.contains(&own) || signature.is_value(own))
    };
    let focus = BTreeSet::from_iter(vocabulary.relevant.iter().copied().filter(is_within));
    let mut bounds = Bounds::first(vocabulary);
    bounds.literals += 1;
    for (sort, count) in lemma.bound_variables().counts_by(|variable| variable.sort) {
        bounds.allow_variables(sort, count.min(vocabulary.costs.first_variables));
    }
    for sort in signature.sorts() {
        if !focus
            .iter()
            .any(|&symbol| signature[symbol].cell_sorts().contains(&sort))
        {
            bounds.variables[sort.0] = 0;
        }
    }
    bounds.focus = Some(focus);
    bounds
}
