//! An engine's examples, on their way from the batches that were added to the tables in which
//! candidates are checked. A step that is stopped changes nothing, so it can be done again.

use super::halt::Halt;
use super::interrupt::on_pool;
use super::model_check::{Examples, Vectors};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::{Template, Terms};
use crate::diagnostic::stop::Stop;
use crate::logic::Batch;
use itertools::Itertools;
use rayon::ThreadPool;
use std::sync::Arc;

pub struct ExampleStore {
    /// Added, and not packed yet. The thread that packs them, and other templates, share them.
    pending: Arc<Vec<Batch>>,
    packed: Examples,
    /// The packed ones as they were added, if they are needed again.
    originals: Vec<Arc<Vec<Batch>>>,
    keeps_originals: bool,
    /// Whether examples were added since the terms were last merged.
    needs_merging: bool,
}

impl ExampleStore {
    /// With `keeps_originals`, it holds on to the examples as they were added.
    pub fn new(spec: &Spec, vectors: Vectors, keeps_originals: bool) -> ExampleStore {
        // Other examples can give such a template other atoms, and then all are packed again.
        let may_repack = spec.template.terms != Terms::All;
        ExampleStore {
            pending: Arc::default(),
            packed: Examples::new(spec, vectors),
            originals: vec![],
            keeps_originals: keeps_originals || may_repack,
            needs_merging: false,
        }
    }

    /// A store with just the packed examples of this one.
    pub fn share_packed(&self) -> ExampleStore {
        ExampleStore {
            pending: Arc::default(),
            packed: self.packed.clone(),
            originals: vec![],
            keeps_originals: false,
            needs_merging: false,
        }
    }

    pub fn pending(&self) -> &[Batch] {
        &self.pending
    }

    pub fn packed(&self) -> &Examples {
        &self.packed
    }

    pub fn originals(&self) -> &[Arc<Vec<Batch>>] {
        &self.originals
    }

    pub fn add(&mut self, batches: Arc<Vec<Batch>>) {
        self.needs_merging |= !batches.is_empty();
        if self.pending.is_empty() {
            self.pending = batches;
        } else {
            Arc::make_mut(&mut self.pending).extend(Arc::unwrap_or_clone(batches));
        }
    }

    /// Uses the other's large structures in place of equal ones, with the indexes that they have.
    pub fn share_large_with(&mut self, other: &ExampleStore) {
        self.packed.share_large_with(&other.packed);
    }

    /// If the template's atoms depend on the examples, and those so far give it other atoms than it
    /// has, returns the template with these. `repack_for` must follow.
    pub fn merge_terms(
        &mut self,
        spec: &Spec,
        pool: &ThreadPool,
        stop: &Stop,
    ) -> Result<Option<Template>, Halt> {
        if spec.template.terms == Terms::All || !self.needs_merging {
            return Ok(None);
        }
        let template = Arc::clone(&spec.template);
        let signature = Arc::clone(&spec.signature);
        let originals = self.originals.clone();
        let pending = Arc::clone(&self.pending);
        let own_stop = stop.clone();
        let merged = on_pool(pool, stop, move || {
            let earlier = originals.iter().flat_map(|batches| batches.iter());
            let all = earlier.chain(pending.iter()).collect_vec();
            let merged = template.merged_until(&signature, &all, &own_stop)?;
            merged.ok_or(Halt::Stopped)
        })?;
        self.needs_merging = false;
        if spec.template.terms == Terms::Merged && merged.atoms == spec.template.atoms {
            return Ok(None);
        }
        Ok(Some(merged))
    }

    /// Makes all examples pending again, for a spec that has other atoms.
    pub fn repack_for(&mut self, spec: &Spec, vectors: Vectors) {
        let originals = std::mem::take(&mut self.originals);
        let earlier = originals.iter().flat_map(|batches| batches.iter());
        Arc::make_mut(&mut self.pending).splice(0..0, earlier.cloned());
        self.packed = Examples::new(spec, vectors);
    }

    /// Packs the pending examples.
    pub fn pack(&mut self, pool: &ThreadPool, stop: &Stop) -> Result<(), Halt> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let packed = self.packed.clone();
        let pending = Arc::clone(&self.pending);
        let own_stop = stop.clone();
        self.packed = on_pool(pool, stop, move || packed.with_batches(&pending, &own_stop))?;
        let batches = std::mem::take(&mut self.pending);
        if self.keeps_originals {
            self.originals.push(batches);
        }
        Ok(())
    }
}
