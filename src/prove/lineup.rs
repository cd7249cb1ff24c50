//! One runner of a strategy: which sources work together, with which views, and how warily.

use super::source::Entrant;

#[derive(Clone)]
pub struct Lineup {
    /// The first leads the team.
    pub sources: Vec<Entrant>,
    /// Whether it has the views that the system's text does not have as they are.
    pub has_derived_views: bool,
    pub doubt: Doubt,
    /// The epochs for which the first lineup runs before this one starts.
    pub delay: u64,
}

/// When a lemma that holds in the samples is put to further tests.
#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    /// Once some lemma has failed. Where samples are good, that is much quicker.
    Late,
    /// From the start, and also beside each of its first bad states.
    Early,
}

impl Lineup {
    pub fn of(sources: Vec<Entrant>) -> Lineup {
        Lineup {
            sources,
            has_derived_views: false,
            doubt: Doubt::Late,
            delay: 0,
        }
    }
}
