//! Probes: small random structures that meet the spec's axioms. They tell most pairs of formulas
//! apart before any proof is tried. The seed is fixed, so a spec always gets the same ones.

use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::tuning;
use crate::logic::random::{self, Random};
use crate::logic::{Batch, Layout, Origin, SortId, SymbolId};
use crate::solver::repair::repair;
use itertools::Itertools;
use rand::{RngExt, SeedableRng};

/// One word of a table.
const STRUCTURES_PER_BATCH: usize = 64;

/// Up to `count` batches, each with sizes of its own. After a stop there are fewer.
pub fn batches(spec: &Spec, count: usize, stop: &Stop) -> Vec<Batch> {
    let mut random = Random::seed_from_u64(0);
    let mut batches = vec![];
    let mut bytes = 0;
    for _ in 0..count {
        if stop.is_due() || bytes > tuning::MAX_PROBE_BYTES {
            break;
        }
        if let Some(batch) = batch(spec, &mut random, stop) {
            bytes += size_of_val(batch.rows.as_slice());
            batches.push(batch);
        }
    }
    batches
}

/// `None` if the sizes that it draws make structures too large.
fn batch(spec: &Spec, random: &mut Random, stop: &Stop) -> Option<Batch> {
    let signature = &spec.signature;
    let sizes = signature.sorts().map(|sort| size(spec, sort, random));
    let layout = Layout::new(signature, sizes.collect()).ok()?;
    let symbols = signature.symbols().collect_vec();
    let sizes = symbols.iter().map(|&symbol| weight(&layout, symbol));
    if sizes.sum::<usize>() > tuning::MAX_PROBE_CELLS {
        return None;
    }
    let drawn = random::structures(&layout, &symbols, random).take(STRUCTURES_PER_BATCH);
    let models = repair(drawn.collect(), &spec.theory.constraint, stop);
    Some(Batch {
        layout,
        rows: models.into_iter().flat_map(|model| model.bits).collect(),
        lists: vec![],
        origin: Origin::default(),
    })
}

/// The cells of a symbol that count towards the size of a probe. Those of an enumeration do not, as
/// no probe can have fewer, and the more it has, the dearer are the proofs that probes save.
fn weight(layout: &Layout, symbol: SymbolId) -> usize {
    let signature = &layout.signature;
    if !signature.is_observed(symbol) {
        return 0;
    }
    let values = signature[symbol]
        .result()
        .map(|sort| signature[sort].values.len());
    layout.cells_of(symbol).len() / values.unwrap_or(0).max(1)
}

/// Mostly enough for all variables of the sort. With fewer, a guarded formula holds for want of
/// elements.
fn size(spec: &Spec, sort: SortId, random: &mut Random) -> usize {
    let templates = spec.templates().iter();
    let variables = templates.map(|template| template.variables_of(sort).len());
    let enough = variables.max().unwrap_or(0).clamp(2, 4);
    let wanted = if random.random_bool(0.8) {
        enough
    } else {
        random.random_range(1..=enough)
    };
    spec.signature[sort].fit(wanted)
}
