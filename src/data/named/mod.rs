//! Builds structures from entries that name their elements: `example` blocks, JSON Lines, and what
//! a `read` item selects from traces and tables.
//!
//! `node = {a, b}  up = {b}` becomes a structure of two nodes in which `up` holds of node 1.
//!
//! Every entry is either used or refused. The work for one structure depends on that structure
//! alone, and the structures of one file are refused before they take too much memory.

mod entry;
mod index;
mod integers;
mod symbols;
#[cfg(test)]
mod tests;
mod universe;

pub(crate) use integers::with_spares;

pub(crate) use entry::{Cell, Entry, Member, Value};
pub(crate) use index::Declared;

use crate::diagnostic::wording::first_few;
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::logic::{Batch, Layout, Origin, Signature, Structure};
use entry::CellNames;
use index::Vocabulary;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use universe::Universe;

/// Builds the structures of one file. Threads may share it.
pub(crate) struct Assembler<'a> {
    signature: &'a Arc<Signature>,
    vocabulary: Vocabulary<'a>,
    /// By their sizes. Thousands of structures may share one.
    layouts: Mutex<FxHashMap<Vec<usize>, Arc<Layout>>>,
    /// About how much memory the structures so far take.
    bytes: AtomicUsize,
}

impl<'a> Assembler<'a> {
    pub fn new(signature: &'a Arc<Signature>) -> Assembler<'a> {
        Assembler {
            signature,
            vocabulary: Vocabulary::new(signature),
            layouts: Mutex::default(),
            bytes: AtomicUsize::new(0),
        }
    }

    /// What the name of an entry stands for.
    pub fn declared(&self, name: &str) -> Option<Declared> {
        self.vocabulary.get(name)
    }

    /// Whether any further structure would be refused for the memory that it takes.
    pub fn is_full(&self) -> bool {
        self.bytes.load(Ordering::Relaxed) > limits::STRUCTURE_BYTES
    }

    /// A batch of the one structure that is written at `whole`.
    pub fn batch(&self, whole: &Span, entries: &[Entry]) -> Result<Batch, Vec<Diagnostic>> {
        let mut batches = vec![];
        self.append(&mut batches, whole, whole.line() as u32, entries, &[])?;
        Ok(batches.remove(0))
    }

    /// Adds a structure to the last batch if that has the same elements, and else to a new one.
    /// The structure is written at `whole`, which starts on `line`.
    pub fn append(
        &self,
        batches: &mut Vec<Batch>,
        whole: &Span,
        line: u32,
        entries: &[Entry],
        cell_names: CellNames,
    ) -> Result<(), Vec<Diagnostic>> {
        let (structure, universe) = self
            .structure(whole, entries, cell_names)
            .map_err(|errors| first_few(errors, "errors"))?;
        match batches.last_mut() {
            Some(last) if !last.layout.is_listed && self.has_elements(last, &universe) => {
                self.charge(structure.bytes(), whole)?;
                last.push(&structure, line);
            }
            _ => {
                self.charge(structure.bytes() + self.batch_bytes(&universe), whole)?;
                let names = |sort| universe.names(sort).map(String::from).collect();
                let origin = Origin {
                    file: whole.source.name.clone(),
                    lines: vec![line],
                    elements: self.signature.sorts().map(names).collect(),
                };
                batches.push(Batch::of(structure).with_origin(origin));
            }
        }
        Ok(())
    }

    fn structure<'e>(
        &'e self,
        whole: &Span,
        entries: &'e [Entry],
        cell_names: CellNames<'e>,
    ) -> Result<(Structure, Universe<'e>), Vec<Diagnostic>> {
        let mut errors = vec![];
        let entries = self.vocabulary.index(whole, entries, &mut errors);
        let mut universe = Universe::new(self.signature, whole, &entries, cell_names, errors)?;
        let layout = match self.layout(universe.sizes()) {
            Ok(layout) => layout,
            Err(error) => {
                universe.errors.push(error.at(whole));
                return Err(universe.errors);
            }
        };
        let structure = symbols::interpret(&layout, &entries, cell_names, &mut universe);
        if !universe.errors.is_empty() {
            return Err(universe.errors);
        }
        Ok((structure, universe))
    }

    fn layout(&self, sizes: Vec<usize>) -> Result<Arc<Layout>, Diagnostic> {
        let mut layouts = self.layouts.lock();
        if let Some(layout) = layouts.get(&sizes) {
            return Ok(Arc::clone(layout));
        }
        let layout = Layout::of_any_size(self.signature, sizes.clone())?;
        layouts.insert(sizes, Arc::clone(&layout));
        Ok(layout)
    }

    fn has_elements(&self, batch: &Batch, universe: &Universe) -> bool {
        let mut sorts = self.signature.sorts().zip(&batch.origin.elements);
        sorts.all(|(sort, names)| universe.names(sort).eq(names))
    }

    /// About what a batch takes beside its structures: the names of its elements, and its layout.
    fn batch_bytes(&self, universe: &Universe) -> usize {
        let names = self.signature.sorts().flat_map(|sort| universe.names(sort));
        let names: usize = names.map(|name| size_of::<String>() + name.len()).sum();
        size_of::<Batch>() + names + self.signature.symbols.len() * size_of::<usize>()
    }

    /// Counts memory against the limit. A lone structure is bounded by the limits on its size.
    fn charge(&self, bytes: usize, whole: &Span) -> Result<(), Vec<Diagnostic>> {
        let earlier = self.bytes.fetch_add(bytes, Ordering::Relaxed);
        if earlier == 0 || earlier + bytes <= limits::STRUCTURE_BYTES {
            return Ok(());
        }
        let most = limits::STRUCTURE_BYTES >> 30;
        let message = format!("with this one, the file's structures take over {most} GiB");
        let error = Diagnostic::error(message)
            .at(whole)
            .note("use fewer structures, or smaller ones");
        Err(vec![error])
    }
}
