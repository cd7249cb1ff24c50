//! A true formula that the search of one template has found, in a form that can stand beside those
//! of the spec's other templates.

use crate::compiler::space::Candidate;
use crate::compiler::spec::template::Template;
use crate::logic::Formula;

#[derive(Clone, PartialEq)]
pub(crate) struct Finding {
    /// The place of its template among the spec's.
    pub template: usize,
    pub candidate: Candidate,
    pub formula: Formula,
}

impl Finding {
    /// These candidates of the template at this place.
    pub fn all(place: usize, template: &Template, candidates: Vec<Candidate>) -> Vec<Finding> {
        let finding = |candidate: Candidate| Finding {
            template: place,
            formula: candidate.formula(template),
            candidate,
        };
        candidates.into_iter().map(finding).collect()
    }

    /// Like [`Candidate::simplicity`]. Of two of one size, that of the earlier template comes first.
    pub fn simplicity(&self) -> impl Ord + use<> {
        let candidate = &self.candidate;
        (
            candidate.existentials(),
            candidate.literals(),
            candidate.variables.len(),
            self.template,
            candidate.simplicity(),
        )
    }

    /// Of two equivalent findings, the one to keep is the lesser by this key.
    pub fn length(&self) -> impl Ord + use<> {
        let candidate = &self.candidate;
        (
            candidate.literals(),
            candidate.variables.len(),
            self.simplicity(),
        )
    }
}
