//! The facts of a diagram that have several literals: sets of two or three, of which one holds for
//! each element of a sort, and none can be spared. `forall N. ~member(N, Q1) | voted(N)` is one.

use super::fact::{Elements, Fact, Literal, bound_variable};
use crate::logic::{Frame, SortId, Var};
use crate::prove::tuning::diagrams::{MOST_LITERALS, MOST_TRIPLES};
use itertools::Itertools;

/// A literal over the bound variable, with the elements for which it holds as bits.
struct Extent {
    literal: Literal,
    elements: u64,
}

/// Those that cost less than `most`, over equations and these atoms, which have the sort's first
/// bound variable.
pub fn facts(
    frame: &Frame<u64>,
    elements: &mut Elements,
    sort: SortId,
    atoms: Vec<Literal>,
    costs: &[usize],
    most: usize,
) -> Vec<Fact> {
    let variable = bound_variable(0, sort);
    let size = frame.sizes[sort.0].min(64);
    let extents = extents(frame, elements, variable, size, atoms);
    let whole = u64::MAX >> (64 - size);
    let is_wanted = |literals: usize| literals <= size && costs[literals - 1] < most;
    let fact = |chosen: &[&Extent]| Fact {
        bound: vec![variable],
        literals: chosen.iter().map(|own| own.literal.clone()).collect(),
        cost: costs[chosen.len() - 1],
        is_link: false,
        owners: 0,
        is_comparison: false,
    };

    let mut facts = vec![];
    if is_wanted(2) {
        let pairs = extents.iter().array_combinations::<2>();
        let pairs = pairs.filter(|pair| is_least_cover(pair, whole));
        facts.extend(pairs.map(|pair| fact(&pair)));
    }
    if is_wanted(3) {
        let triples = extents.iter().take(MOST_LITERALS).array_combinations::<3>();
        let triples = triples.filter(|triple| is_least_cover(triple, whole));
        let mut triples = triples.map(|triple| fact(&triple)).collect_vec();
        triples.sort_by_cached_key(|fact| fact.variables().unique().count());
        triples.truncate(MOST_TRIPLES);
        facts.extend(triples);
    }
    facts
}

/// Of each atom and its negation, and of the equations with each element. Short ones come first.
fn extents(
    frame: &Frame<u64>,
    elements: &mut Elements,
    variable: Var,
    size: usize,
    atoms: Vec<Literal>,
) -> Vec<Extent> {
    let mut literals = vec![];
    for atom in atoms {
        let negated = atom.negated();
        literals.extend([atom, negated]);
    }
    for &element in &elements.of_sort[variable.sort.0] {
        literals.push(Literal::equation(variable, element));
    }
    literals.sort_by_key(|literal| literal.arguments.len());

    let values = &mut elements.values;
    let extent = |literal: Literal| {
        let mut elements = 0;
        for element in 0..size {
            values[variable.number] = element;
            elements |= (literal.truth(frame, values) & 1) << element;
        }
        Extent { literal, elements }
    };
    literals.into_iter().map(extent).collect()
}

/// Whether the literals cover all elements and no fewer do, and that says something of the state.
#[inline]
fn is_least_cover(chosen: &[&Extent], whole: u64) -> bool {
    let covered_without = |spared: Option<usize>| {
        let mut covered = 0;
        for (place, extent) in chosen.iter().enumerate() {
            if spared != Some(place) {
                covered |= extent.elements;
            }
        }
        covered
    };
    if covered_without(None) != whole {
        return false;
    }
    let literals = chosen.iter().map(|extent| &extent.literal);
    let mut atoms = literals.clone().map(|own| (own.symbol, &own.arguments));
    (0..chosen.len()).all(|place| covered_without(Some(place)) != whole)
        && literals.clone().any(|literal| literal.symbol.is_some())
        && atoms.all_unique()
}
