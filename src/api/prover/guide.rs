//! Reads a spec that steers the search for a proof, over the names of a protocol.

use super::protocol::Protocol;
use crate::api::disk::{Disk, read_source};
use crate::compiler::spec::load::{self, Loading};
use crate::compiler::syntax::ast::{Declaration, ItemKind};
use crate::compiler::{self, spec::Spec};
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::frontend::force::declarations;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

/// Definitions, templates, rules and costs that join the automatic search for a proof.
///
/// It is written as a spec, in which the protocol's sorts and symbols need no declaration.
#[derive(Clone, Debug)]
pub struct Guide {
    pub(crate) spec: Spec,
}

impl Guide {
    /// Reads the spec in a file. The protocol must have just one isolate without integers.
    pub fn load(path: impl AsRef<Path>, protocol: &Protocol) -> Result<Guide, Error> {
        Guide::read(&read_source(path.as_ref())?, protocol)
    }

    /// The same for a text. Paths in it are relative to the working directory.
    pub fn parse(text: &str, protocol: &Protocol) -> Result<Guide, Error> {
        Guide::read(&Source::new("<spec>", text), protocol)
    }

    fn read(source: &Arc<Source>, protocol: &Protocol) -> Result<Guide, Error> {
        let (_, system) = protocol.sampled_system()?;
        let loading = load::load(source, &Disk);
        for loaded in &loading.items {
            if loaded.item.kind.states_behaviour() || matches!(loaded.item.kind, ItemKind::Axiom(_))
            {
                let error =
                    Diagnostic::error("a spec that steers a proof cannot add to the protocol");
                let note = "it can have definitions, templates, rules and a `prover` item";
                return Err(error.at(&loaded.item.span).note(note).into());
            }
        }
        let signature = declarations(system, &declared_names(&loading));
        let spec = compiler::check_beside(&signature, loading)?;
        Ok(Guide { spec })
    }
}

fn declared_names(loading: &Loading) -> BTreeSet<String> {
    let name = |declaration: &Declaration| match declaration {
        Declaration::Sort { name, .. }
        | Declaration::Numeral { name, .. }
        | Declaration::Symbol { name, .. } => name.text.clone(),
    };
    let mut names = BTreeSet::new();
    for loaded in &loading.items {
        match &loaded.item.kind {
            ItemKind::Signature(declarations) => names.extend(declarations.iter().map(name)),
            ItemKind::Define(definition) => names.extend([definition.name.text.clone()]),
            _ => {}
        }
    }
    names
}
