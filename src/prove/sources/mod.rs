//! The sources of lemmas. Each implements [`LemmaSource`](super::source::LemmaSource), and none
//! knows another.

pub mod diagrams;
pub mod hints;
pub mod nothing;
pub mod numbers;
pub mod templates;

use super::lineup::{Doubt, Lineup};
use super::tuning::race::{HEAD_START, LONG_HEAD_START};
use diagrams::Splitting;

/// Those of the standard strategy, in the order in which they win a tie.
pub fn all(largest_space: f64) -> Vec<Lineup> {
    let diagrams = |splitting| diagrams::entrant(diagrams::Scope::standard(), splitting);
    let quick = Lineup::of(vec![
        diagrams(Splitting::Apart),
        numbers::entrant(),
        templates::short(largest_space),
    ]);
    let thorough = Lineup {
        sources: vec![
            diagrams(Splitting::AlsoInOrder),
            numbers::entrant(),
            templates::aimed(largest_space),
        ],
        has_derived_views: true,
        doubt: Doubt::Early,
        delay: HEAD_START,
    };
    let exhaustive = Lineup {
        delay: LONG_HEAD_START,
        ..Lineup::of(vec![templates::entrant(largest_space), numbers::entrant()])
    };
    vec![quick, thorough, exhaustive]
}
