//! The source that has no lemmas, with which the search only checks the protocol's own invariants.

use crate::prove::lemmas::{LemmaId, Lemmas};
use crate::prove::setback::Setback;
use crate::prove::source::{Entrant, LemmaSource};
use crate::prove::spec::{self, Bounds};
use crate::prove::vocabulary::Vocabulary;
use crate::prove::workspace::Workspace;

pub fn entrant() -> Entrant {
    Entrant::new("nothing", |_| Box::new(Nothing::default()))
}

#[derive(Default)]
struct Nothing {
    is_tried: bool,
}

impl LemmaSource for Nothing {
    fn widen(&mut self, _: &mut Workspace) -> Result<Option<String>, Setback> {
        if self.is_tried {
            return Ok(None);
        }
        self.is_tried = true;
        Ok(Some("the protocol's invariants alone".into()))
    }

    fn spec(&self, vocabulary: &Vocabulary, _: &Lemmas, _: Option<&[LemmaId]>) -> String {
        spec::write::of_bounds(vocabulary, &Bounds::first(vocabulary))
    }
}
