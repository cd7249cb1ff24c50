//! Checks that a listed relation is a reflexive total order, and ranks the elements by it.
//!
//! The time is proportional to the number of pairs that are listed.

use crate::diagnostic::wording::quoted;
use itertools::Itertools;

/// The place of each element in the order, or in words why it is no order.
pub(super) fn ranks(
    names: &[&str],
    at_most: impl Fn(usize, usize) -> bool,
) -> Result<Vec<usize>, String> {
    let elements = || 0..names.len();
    let name = |element: usize| quoted(names[element]);

    if let Some(element) = elements().find(|&element| !at_most(element, element)) {
        return Err(format!("{} is not at most itself", name(element)));
    }
    for [first, second] in elements().array_combinations() {
        let ascends = at_most(first, second);
        if ascends == at_most(second, first) {
            let which = if ascends { "each" } else { "neither" };
            let [first, second] = [first, second].map(name);
            return Err(format!(
                "{which} of {first} and {second} is at most the other"
            ));
        }
    }

    let rank = |element| elements().filter(|&other| at_most(other, element)).count() - 1;
    let ranks = elements().map(rank).collect_vec();
    if let Some(cycle) = cycle(&ranks, &at_most) {
        let [first, second, third] = cycle.map(name);
        return Err(format!("{first}, {second} and {third} form a cycle"));
    }
    Ok(ranks)
}

/// Where all pairs are comparable, two elements have equally many below them only if they lie on a
/// cycle of three.
fn cycle(ranks: &[usize], at_most: impl Fn(usize, usize) -> bool) -> Option<[usize; 3]> {
    let mut pairs = (0..ranks.len()).array_combinations();
    let [mut low, mut high] = pairs.find(|&[first, second]| ranks[first] == ranks[second])?;
    if !at_most(low, high) {
        std::mem::swap(&mut low, &mut high);
    }
    let third = (0..ranks.len()).find(|&third| at_most(third, low) && !at_most(third, high))?;
    Some([low, high, third])
}
