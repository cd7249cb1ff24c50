//! What a spec's slice order is when it states none, and the switch that belongs to it.

use crate::compiler::syntax::ast::{Part, Phase};

/// The name by which `disable` knows the words `modulo clauses`.
pub const MODULO_CLAUSES: &str = "modulo_clauses";

/// The order in which each prefix is one slice.
pub fn single_phase() -> Vec<Phase> {
    vec![Phase {
        part: Part::All,
        modulo_clauses: false,
        keys: vec![],
    }]
}

/// Does to a slice order what `disable` does with this name.
pub fn disable(phases: &mut [Phase], name: &str) {
    if name == MODULO_CLAUSES {
        for phase in phases {
            phase.modulo_clauses = false;
        }
    }
}
