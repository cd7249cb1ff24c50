//! What a run is about: its spec and its examples. Its fingerprint tells whether what another run
//! has found is of use to this one.

use super::sources::Sources;
use crate::data::ExampleFile;
use crate::diagnostic::digest;
use crate::engine::Compiled;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub struct Problem {
    pub sources: Sources,
    /// The files of examples, in the groups that are read together.
    pub files: Vec<Vec<ExampleFile>>,
    /// Whether the examples in the spec count too.
    pub has_inline: bool,
    pub compiled: Arc<Compiled>,
}

/// Digests that are the same for two runs whose results can be mixed, wherever their files lie and
/// in whichever order. Checkpoints store them, so the texts that they are taken of must not change.
#[derive(Serialize, Deserialize)]
pub struct Fingerprint {
    spec: String,
    switches: String,
    examples: String,
    numbering: String,
}

impl Problem {
    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint {
            spec: self.sources.text_digest(),
            switches: self.sources.switch_digest(),
            examples: self.example_digest(),
            numbering: numbering(&self.compiled),
        }
    }

    fn example_digest(&self) -> String {
        // A table is known by the name of its file.
        let names_count = self.compiled.spec.conventions.mapping.is_some();
        let of_file = |file: &ExampleFile| {
            let name = if names_count {
                file.path.file_stem()
            } else {
                None
            };
            format!("{} {name:?}", file.digest)
        };
        let of_group = |group: &Vec<ExampleFile>| group.iter().map(of_file).sorted().join(",");
        let groups = self.files.iter().map(of_group).sorted().join("\n");
        digest(format!("{} {groups}", self.has_inline))
    }
}

impl Fingerprint {
    /// How this run differs from the one that wrote a checkpoint, if it does.
    pub(super) fn difference(&self, stored: &Fingerprint) -> Option<&'static str> {
        if self.spec != stored.spec {
            Some("the spec, or a file that it uses, differs from that of the run that wrote it")
        } else if self.switches != stored.switches {
            Some(
                "the run that wrote it had other rules in `--enable` or `--disable`, or another `--template`",
            )
        } else if self.examples != stored.examples {
            Some("the examples differ from those of the run that wrote it")
        } else {
            None
        }
    }

    /// Whether the slices of a checkpoint for the same problem are those of this run.
    pub(super) fn has_slices_of(&self, stored: &Fingerprint) -> bool {
        self.numbering == stored.numbering
    }
}

/// A digest of what the numbers in jobs and results stand for, and of the standard library, both of
/// which another build might have changed. How the rules are lowered has no bearing on a result.
pub(super) fn numbering(compiled: &Compiled) -> String {
    let standard = compiled.spec.items.iter().filter(|loaded| loaded.standard);
    let library = standard.map(|loaded| loaded.item.span.text()).join("\n");
    let atoms = &compiled.spec.template.atoms;
    let prefixes = &compiled.plan.prefixes;
    let slices = &compiled.plan.slices;
    digest(format!("{atoms:?} {prefixes:?} {slices:?} {library}"))
}
