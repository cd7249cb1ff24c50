//! Lowers the typed tree to transition systems over the one first-order logic.
//!
//! It evaluates the tree on *symbolic* values, whose leaves are formulas and terms.
//!
//! | Module | Does |
//! |---|---|
//! | `shape`, `layout`, `arrange`, `store` | Say which relations and functions hold a value |
//! | `values` and its neighbours | Give the symbolic value of an expression |
//! | `reduce`, `facts`, `choices`, `sizes` | Simplify, and take out quantifiers over sets |
//! | `constants`, `ranges` | Declare what the constants stand for |
//! | `paths`, `transitions`, `pointwise` | Take the actions apart |
//! | `totals`, `standing` | Keep a sum or a choice up to date, as a further part of the state |
//! | `draft`, `export` | Put the system together |

mod arrange;
mod choices;
mod choose;
mod compare;
mod constants;
mod context;
mod counting;
mod draft;
mod export;
mod facts;
mod layout;
mod membership;
mod numbers;
mod paths;
mod pointwise;
mod ranges;
mod reduce;
mod sequences;
mod sets;
mod shape;
mod sizes;
mod standing;
mod store;
mod symbolic;
mod tables;
mod totals;
mod transitions;
mod values;
mod vocabulary;

pub use context::Total;
pub use draft::Draft;
pub use export::export;
pub use facts::Facts;
pub use layout::{Cell, Layout, Slot};
pub use ranges::Candidate;
pub use reduce::Reducer;
pub use symbolic::{Family, Symbolic};
pub use vocabulary::Elements;

use super::generalise::General;
use crate::diagnostic::Diagnostic;
use context::{Counting, Lowered, Lowering, Refusal};
use itertools::Itertools;

/// Each range that is a sort doubles the systems, since a sort is never empty.
const MOST_RANGES: usize = 3;

/// The system for some of the constants' values.
#[derive(Debug)]
pub struct Case {
    pub draft: Draft,
    /// The ranges that have members there, and those that have none.
    pub filled: Vec<Candidate>,
    pub empty: Vec<Candidate>,
}

/// Systems that together cover all the values of the constants. In the first, no range is empty.
pub fn lower(general: &General) -> Result<Vec<Case>, Diagnostic> {
    let mut ranges = ranges::candidates(general);
    ranges.truncate(MOST_RANGES);
    let with = |counting| with_some_ranges(general, ranges.clone(), counting);
    let lowered = match with(Counting::Plain) {
        Err(refusal @ Refusal::Count(_)) => with(Counting::ByRanks)
            .or_else(|_| with(Counting::ByTotals))
            .or(Err(refusal)),
        lowered => lowered,
    };
    lowered.map_err(|refusal| match refusal {
        Refusal::Error(error) | Refusal::Count(error) => error,
        Refusal::Range(_) => unreachable!("a range that is refused is dropped"),
    })
}

fn with_some_ranges(
    general: &General,
    mut ranges: Vec<Candidate>,
    counting: Counting,
) -> Lowered<Vec<Case>> {
    loop {
        match cases(general, &ranges, counting) {
            Err(Refusal::Range(constant)) => ranges.retain(|range| range.constant != constant),
            lowered => return lowered,
        }
    }
}

fn cases(general: &General, ranges: &[Candidate], counting: Counting) -> Lowered<Vec<Case>> {
    let mut cases = vec![];
    for empty in ranges.iter().cloned().powerset() {
        let mut filled = ranges.to_vec();
        filled.retain(|range| empty.iter().all(|other| other.constant != range.constant));
        let draft = draft::draft(Lowering::new(general, counting), &filled, &empty)?;
        cases.extend(draft.map(|draft| Case {
            draft,
            filled,
            empty,
        }));
    }
    Ok(cases)
}
