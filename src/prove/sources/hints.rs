//! The source that offers a system's hints, such as the lemmas of an earlier proof.
//!
//! They are lemmas like any other: one that is false or of no use is left out of the proof.

use crate::logic::Expr;
use crate::prove::lemmas::LemmaId;
use crate::prove::setback::Setback;
use crate::prove::source::{Entrant, LemmaSource};
use crate::prove::workspace::Workspace;

pub fn entrant() -> Entrant {
    Entrant::new("hints", |_| Box::new(Hints::default()))
}

#[derive(Default)]
struct Hints {
    lemmas: Vec<LemmaId>,
}

impl LemmaSource for Hints {
    fn widen(&mut self, workspace: &mut Workspace) -> Result<Option<String>, Setback> {
        if !self.lemmas.is_empty() {
            return Ok(None);
        }
        for hint in workspace.system.hints.iter().flat_map(Expr::conjuncts) {
            self.lemmas.push(workspace.evidence.lemmas.add(hint));
        }
        Ok((!self.lemmas.is_empty()).then(|| "the hints".into()))
    }

    fn offered(&self) -> Vec<LemmaId> {
        self.lemmas.clone()
    }
}
