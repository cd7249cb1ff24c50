//! Checks that a relation is a reflexive total order.

use crate::diagnostic::wording::quoted;
use itertools::Itertools;

/// The place of each element in the order, or in words why it is no order.
pub(super) fn ranks(
    names: &[&str],
    at_most: impl Fn(usize, usize) -> bool,
) -> Result<Vec<usize>, String> {
    let elements = 0..names.len();
    let name = |element: usize| quoted(names[element]);
    if let Some(element) = elements.clone().find(|&element| !at_most(element, element)) {
        return Err(format!("{} is not at most itself", name(element)));
    }
    let pairs = || {
        elements
            .clone()
            .flat_map(|a| (a + 1..names.len()).map(move |b| (a, b)))
    };
    if let Some((a, b)) = pairs().find(|&(a, b)| at_most(a, b) == at_most(b, a)) {
        let how = if at_most(a, b) { "each" } else { "neither" };
        return Err(format!(
            "{how} of {} and {} is at most the other",
            name(a),
            name(b)
        ));
    }
    let ranks = elements
        .clone()
        .map(|a| elements.clone().filter(|&b| at_most(b, a)).count() - 1)
        .collect_vec();
    // Two elements have equally many below them only if they lie on a cycle of three.
    for (a, b) in pairs().filter(|&(a, b)| ranks[a] == ranks[b]) {
        let (low, high) = if at_most(a, b) { (a, b) } else { (b, a) };
        if let Some(third) = elements
            .clone()
            .find(|&third| at_most(third, low) && !at_most(third, high))
        {
            return Err(format!(
                "{}, {} and {} form a cycle",
                name(low),
                name(high),
                name(third)
            ));
        }
    }
    Ok(ranks)
}
