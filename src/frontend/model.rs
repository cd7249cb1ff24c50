//! What the library can ask of a spec in TLA+ or Quint as a whole, beyond its systems.

use crate::system::Story;
use std::fmt::Debug;
use std::path::PathBuf;

pub trait Model: Debug + Send + Sync {
    /// For which constants a proof holds, as words that start with "for".
    fn scope(&self) -> Option<String>;

    /// An unsafe execution of the configured instance, if a short search finds one. It is replayed.
    fn unsafe_execution(&self) -> Option<Story>;

    /// The files beside the spec that state a proof with these lemmas.
    fn files(&self, lemmas: &[&str]) -> Vec<(PathBuf, String)>;
}
