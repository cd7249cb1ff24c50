//! What a spec says about its files of examples, in its `columns` and `read` items.

use super::mapped::{Form, Mapping};
use crate::logic::SymbolId;

/// What files of examples leave out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conventions {
    /// Unary functions that map the i-th element to the i-th.
    pub identities: Vec<SymbolId>,
    /// Cyclic orders that are listed for increasing triples.
    pub rings: Vec<SymbolId>,
    /// With this, the files are traces or tables.
    pub mapping: Option<Mapping>,
}

impl Conventions {
    pub fn form(&self) -> Option<Form> {
        self.mapping.as_ref().map(|mapping| mapping.form)
    }
}
