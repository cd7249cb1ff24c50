//! Merges the terms that are equal in all examples, where a template has too many atoms without.
//!
//! Depth by depth, terms are built from the kept ones alone. One that equals an earlier term is not
//! kept, and gives a *law*: with `mul(X, e) = X`, no atom such as `p(mul(X, e))` remains. The atoms
//! are those over kept terms, and the laws. The search finds the laws, or what entails them, and
//! they rewrite every formula of the whole space into one of this smaller space.
//!
//! Terms are compared at a few points. Each law is then confirmed in all examples, and one that
//! fails adds a point. So the result depends only on which equations hold in all examples.

mod classes;
mod points;
mod selection;

use super::atoms::TooMany;
use super::template::{Template, Terms};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, limits};
use crate::logic::{Atom, Batch, Literal, Signature};
use classes::Classes;
use points::Problem;
use rustc_hash::FxHashSet;

impl Template {
    /// The template for these examples. `None` if the stop has come.
    pub fn merged_until(
        &self,
        signature: &Signature,
        examples: &[&Batch],
        stop: &Stop,
    ) -> Result<Option<Template>, Diagnostic> {
        let problem = Problem {
            template: self,
            signature,
            examples,
            stop,
        };
        let atoms = merged_atoms(problem);
        if stop.is_due() {
            return Ok(None);
        }
        let Ok(atoms) = atoms else {
            let error = self.too_many_atoms(limits::MERGED_ATOMS);
            return Err(error.note("terms that are equal in all examples were counted once"));
        };
        let mut template = self.clone();
        template.terms = Terms::Merged;
        template.set_atoms(atoms, signature);
        Ok(Some(template))
    }
}

/// Once the stop has come, each step ends early, and the result means nothing.
fn merged_atoms(problem: Problem) -> Result<Vec<Atom>, TooMany> {
    let mut points = problem.random_points();
    let mut confirmed = FxHashSet::default();
    while !problem.stop.is_due() {
        let classes = Classes::new(problem, &points)?;
        let mut claims: Vec<Literal> = classes.laws_up_to_renaming(problem.template);
        claims.retain(|claim| !confirmed.contains(claim));
        let known_points = points.len();
        for (claim, violation) in claims.iter().zip(problem.violations(&claims, false)) {
            if let Some(point) = violation {
                points.push(point);
            } else {
                confirmed.insert(claim.clone());
            }
        }
        if points.len() == known_points {
            return selection::atoms(problem, &classes, points);
        }
    }
    Ok(vec![])
}
