//! The sources of lemmas. Each implements [`LemmaSource`](super::source::LemmaSource), and none
//! knows another.

pub mod diagrams;
pub mod nothing;
pub mod templates;

use super::source::Entrant;

/// Those of the standard strategy, in the order in which they win a tie.
pub fn all(largest_space: f64) -> Vec<Entrant> {
    vec![
        diagrams::entrant(diagrams::Scope::standard()),
        templates::entrant(largest_space),
    ]
}
