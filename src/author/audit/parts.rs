//! Cuts random parts out of a large template, each small enough to prove, and finds the larger
//! template in which a part's loss has to be confirmed.

use super::atom_form::AtomForm;
use super::outline::Outline;
use super::subject::Surroundings;
use super::{cost, tuning};
use crate::compiler::spec::Spec;
use crate::logic::random::Random;
use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

/// A part with some of the template's `forms`, unless none that was tried makes a small space.
pub fn random_part(
    spec: &Spec,
    forms: &[AtomForm],
    round: usize,
    random: &mut Random,
) -> Option<Outline> {
    let whole = Outline::of(&spec.template);
    let mut tried = forms.iter().collect_vec();
    tried.shuffle(random);
    tried.truncate(tuning::FORMS_TRIED);
    let lengths = whole.lines.iter().map(|line| line.names.len().min(3));
    let counts = lengths.map(|most| random.random_range(1..=most));
    let counts = counts.collect_vec();

    let most_literals = tuning::PART_LITERALS[round % tuning::PART_LITERALS.len()];
    for literals in (1..=most_literals.min(whole.literals)).rev() {
        let mut part = Outline {
            literals,
            ..whole.clone()
        };
        for form in &tried {
            let larger = part.with_forms(form.with_narrower(forms));
            if is_small(spec, &with_few_variables(&larger, &counts)) {
                part = larger;
            }
        }
        if !part.forms.is_empty() {
            return Some(with_few_variables(&part, &counts));
        }
    }
    None
}

fn is_small(spec: &Spec, outline: &Outline) -> bool {
    let part = spec.with_template(&outline.text(&spec.signature));
    part.is_ok_and(|part| cost::is_small(&part, tuning::SMALL_SPACE))
}

/// Cuts each line to its count, or to what the forms need. A sort that they lack gets no variable.
fn with_few_variables(outline: &Outline, counts: &[usize]) -> Outline {
    let mut cut = outline.clone();
    for (place, line) in cut.lines.iter_mut().enumerate() {
        let needs = outline
            .forms
            .iter()
            .map(|form| form.variables_of(line.sort));
        let needed = needs.max().unwrap_or(0);
        let earlier_lines = outline.lines[..place].iter();
        let offered_earlier: usize = earlier_lines
            .filter(|earlier| earlier.sort == line.sort)
            .map(|earlier| earlier.names.len())
            .sum();
        if needed == 0 {
            line.names.clear();
        }
        let count = counts[place].max(needed.saturating_sub(offered_earlier));
        line.names.truncate(count);
    }
    cut
}

/// The spec's own template, if it can be run.
pub fn whole_as_surroundings(own: &Spec) -> Option<Surroundings> {
    if own.template.estimate() > tuning::RUNNABLE_SPACE {
        return None;
    }
    Some(Surroundings {
        spec: own.clone(),
        is_own: true,
    })
}

/// The outline with all these forms, or else with those that axioms and definitions may tie to its
/// own, if that can be run.
pub fn with_more_atoms(own: &Spec, outline: &Outline, forms: &[AtomForm]) -> Option<Surroundings> {
    let signature = &own.signature;
    let defined = signature.symbols();
    let defined = defined.filter(|&symbol| signature[symbol].definition.is_some());
    let tied = signature.closure(defined.chain(own.theory.constraint.symbols()), |_| false);
    let is_tied = |form: &&AtomForm| form.atom.symbols().iter().any(|own| tied.contains(own));
    let tied_forms = forms.iter().filter(is_tied).cloned().collect_vec();

    for more in [forms.to_vec(), tied_forms] {
        let text = outline.with_forms(more).text(signature);
        if let Ok(spec) = own.with_template(&text)
            && spec.template.estimate() <= tuning::RUNNABLE_SPACE
        {
            return Some(Surroundings {
                spec,
                is_own: false,
            });
        }
    }
    None
}
