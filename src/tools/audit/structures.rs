//! Small random structures, from which the examples and the counter-structures of an audit come.

use crate::base::diagnostic::Diagnostic;
use crate::base::stop::Stop;
use crate::compiler::spec::Spec;
use crate::logic::random::{self, Random};
use crate::logic::{Layout, Structure};
use crate::solver::repair::repair;
use itertools::Itertools;
use rand::RngExt;

const BATCHES: usize = 32;
const BATCH: usize = 64;

/// Distinct structures, smallest first. What no atom of the template speaks of is left blank.
pub fn generate(spec: &Spec, random: &mut Random) -> Result<Vec<Structure>, Diagnostic> {
    let (signature, template) = (&spec.signature, &spec.template);
    let mentioned = template.atoms.iter().flat_map(|atom| atom.symbols()).chain(spec.theory.constraint.symbols());
    let symbols = signature.closure(mentioned, |_| false);
    let largest = |sort| {
        let variables = template.variables_of(sort).len();
        let matters = variables > 0 || symbols.iter().any(|&symbol| signature[symbol].cell_sorts().contains(&sort));
        if matters { variables.max(3) } else { 1 }
    };
    let mut structures = vec![];
    for batch in 0..BATCHES {
        let size = |sort| match batch {
            0 => 1,
            1..4 => largest(sort).min(2),
            _ => random.random_range(1..=largest(sort)).max(random.random_range(1..=largest(sort))),
        };
        match Layout::new(
            signature,
            signature.sorts().map(size).zip(&signature.sorts).map(|(size, sort)| sort.fit(size)).collect(),
        ) {
            Ok(layout) => {
                let drawn = random::structures(&layout, &symbols, random).take(BATCH).collect();
                structures.extend(repair(drawn, &spec.theory.constraint, &Stop::default()));
            }
            Err(error) if batch == 0 => return Err(error),
            // Symbols of great arity leave room for small sorts only.
            Err(_) => {}
        }
    }
    structures
        .sort_by_cached_key(|structure| (weight(structure), structure.layout.sizes.clone(), structure.bits.clone()));
    structures.dedup();
    if structures.is_empty() {
        return Err(Diagnostic::error("no small structure was found that meets the axioms, so no rule can be tried"));
    }
    Ok(structures)
}

/// Its elements, then its true cells.
fn weight(structure: &Structure) -> (usize, u32) {
    (structure.layout.sizes.iter().sum(), structure.bits.iter().map(|word| word.count_ones()).sum())
}
