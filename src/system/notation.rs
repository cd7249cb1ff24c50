//! How a system's lemmas are written in the language that it was read from.
//!
//! Each front end implements this, so nothing in `system` or `prove` knows a language by name.

use super::story::{Replay, Scene, Story};
use crate::diagnostic::Span;
use crate::logic::{Expr, Signature, SymbolId};
use std::fmt::Debug;

pub trait Notation: Debug + Send + Sync {
    /// A closed formula over symbols that the text declares, spelt as the text spells them.
    fn formula(&self, signature: &Signature, formula: &Expr) -> String;

    /// The line that adds an invariant to the text. `formula` comes from [`Notation::formula`].
    fn invariant(&self, label: &str, formula: &str) -> String;

    /// The name that the text gives the invariant which is stated here.
    fn name_of(&self, _goal: &Span) -> Option<String> {
        None
    }

    /// Whether the language can say for how many elements a formula holds.
    fn can_count(&self) -> bool {
        false
    }

    /// What starts a comment that runs to the end of its line.
    fn comment(&self) -> &'static str {
        "#"
    }

    /// Whether the language lets an invariant speak only of symbols that never change.
    fn admits_static_invariants(&self) -> bool {
        true
    }

    /// The scenes in the model's own terms, if the system's symbols are not those.
    fn tell(&self, _signature: &Signature, _scenes: &[Scene]) -> Option<Story> {
        None
    }

    /// The same, where only these symbols of the state matter.
    fn tell_about(
        &self,
        signature: &Signature,
        scenes: &[Scene],
        _shown: &[SymbolId],
    ) -> Option<Story> {
        self.tell(signature, scenes)
    }

    /// Checks an unsafe execution on the model itself. The first scene is the initial condition's.
    fn replay(&self, _signature: &Signature, _scenes: &[Scene]) -> Replay {
        Replay::Needless
    }
}
