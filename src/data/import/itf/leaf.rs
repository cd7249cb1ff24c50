//! A path into a trace's variable that makes one symbol, such as `nodes[_].term`.

use crate::data::mapped::{Path, PathStep};

/// What one of the values that a path gives is to its variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Key,
    Position,
    Member,
    /// A named field of a member.
    Field(String),
    Result,
}

#[derive(Clone, Default)]
pub(super) struct Leaf {
    pub path: Path,
    /// The fields and tags that tell it from the other leaves.
    pub words: Vec<String>,
    /// One for each value that the path gives.
    pub roles: Vec<Role>,
    /// Whether it gives just the keys of a map.
    pub is_domain: bool,
    /// Whether the last of its values is decided by the others.
    pub is_single_valued: bool,
}

impl Leaf {
    pub fn then(&self, step: PathStep) -> Leaf {
        let mut longer = self.clone();
        longer.path = Path([&self.path.0[..], &[step]].concat());
        longer
    }

    pub fn field(&self, field: &str) -> Leaf {
        let mut longer = self.then(PathStep::Field(field.into()));
        longer.words.push(field.into());
        longer
    }
}
