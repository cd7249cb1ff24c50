//! The sources of lemmas. Each implements [`LemmaSource`](super::source::LemmaSource), and none
//! knows another.

pub mod diagrams;
pub mod hints;
pub mod nothing;
pub mod numbers;
pub mod templates;

use super::source::Entrant;

/// The teams of the standard strategy, in the order in which they win a tie.
pub fn all(largest_space: f64) -> Vec<Vec<Entrant>> {
    let diagrams = diagrams::entrant(diagrams::Scope::standard());
    vec![
        vec![diagrams.clone(), numbers::entrant()],
        vec![
            templates::entrant(largest_space),
            diagrams,
            numbers::entrant(),
        ],
    ]
}
