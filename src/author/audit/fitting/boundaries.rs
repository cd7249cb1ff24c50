//! Makes the plain templates that lie just at a size which a rule mentions.
//!
//! A rule that counts to four is likeliest to be wrong at four or five. Random templates seldom
//! have that many of one thing and are still small enough to prove, so these are always asked too.
//! Their variables are existential, since no cube then splits into shorter formulas that stand in
//! for it.

use super::question::Wishes;
use super::signatures::{Declarations, SORT_NAMES};
use super::source::Source;
use crate::author::audit::atom_form::AtomForm;
use crate::author::audit::outline::{Outline, VariableLine};
use crate::author::audit::report::Origin;
use crate::compiler;
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::{Distinct, MatrixForm};
use crate::logic::{Atom, Quantifier, Signature, Term};

/// One with so many literals, and one with a relation of so many arguments. With `is_pinned` off,
/// the variables may be universal too.
pub fn sources(own: &Spec, size: usize, is_pinned: bool) -> Vec<Source> {
    let long = Plain {
        arities: vec![1; size],
        variables: &["X"],
        literals: size,
    };
    let wide = Plain {
        arities: vec![size, 1],
        variables: &["X", "Y"],
        literals: 3,
    };
    let all = [long, wide].into_iter();
    all.filter_map(|plain| plain.source(own, is_pinned))
        .collect()
}

/// What to ask for in one of them: any candidate, the longest cube and the longest clause. Short
/// candidates come first, and would use up the solver's steps before it gets to the last two.
pub fn wishes(spec: &Spec) -> Vec<Wishes> {
    let literals = spec.template.literals;
    let any = Wishes {
        irredundant: true,
        ..Wishes::default()
    };
    let cube = Wishes {
        least_literals: literals,
        most_cubes: Some(1),
        ..any.clone()
    };
    let clause = Wishes {
        least_cubes: literals,
        ..any.clone()
    };
    vec![any, cube, clause]
}

/// A template over one sort.
struct Plain {
    /// Of its relations.
    arities: Vec<usize>,
    variables: &'static [&'static str],
    literals: usize,
}

impl Plain {
    /// With the rules of the user's `own` spec. `None` if the compiler refuses it.
    fn source(&self, own: &Spec, is_pinned: bool) -> Option<Source> {
        let declarations = Declarations::of_relations(SORT_NAMES[0], &self.arities);
        let spec = compiler::check_generated(&declarations.text(|_| true)).ok()?;
        let line = VariableLine {
            sort: spec.signature.sort(SORT_NAMES[0])?,
            pinned: is_pinned.then_some(Quantifier::Exists),
            names: self.variables.iter().map(ToString::to_string).collect(),
        };
        let outline = Outline {
            lines: vec![line],
            matrix: MatrixForm::Dnf,
            distinct: Distinct::On,
            literals: self.literals,
            cubes: self.literals,
            cube_size: self.literals,
            exists: self.variables.len(),
            forms: forms(&spec.signature),
        };
        let mut source = Source {
            spec: spec.with_rulebook(&own.rules),
            origin: Origin::Generic,
            forms: outline.forms.clone(),
            declarations: Some(declarations),
        };
        source.spec = source.with(&outline, true)?.spec;
        Some(source)
    }
}

/// Each relation of one variable, and with another at each of its places in turn.
fn forms(signature: &Signature) -> Vec<AtomForm> {
    let mut forms = vec![];
    for relation in signature.symbols() {
        let sorts = &signature[relation].arguments;
        for odd_place in 0..=sorts.len() {
            let term = |place| Term::Variable(usize::from(place == odd_place));
            let atom = Atom::Relation(relation, (0..sorts.len()).map(term).collect());
            let form = AtomForm::new(&atom, |_| sorts[0]);
            if !forms.contains(&form) {
                forms.push(form);
            }
        }
    }
    forms
}
