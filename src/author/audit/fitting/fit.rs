//! Cuts a template around a dropped candidate: its variables under its quantifiers, the forms of
//! its atoms, and its size. The solver confirms that the candidate is still dropped there.
//!
//! Around `forall X. exists Y. r(X, Y) & ~p(Y)` that is
//! `template { forall X: a  exists Y: b  literals <= 2  cubes <= 1  atoms r(X, Y), p(Y) }`.

use super::question::{Dropped, Givens, Question, Wishes};
use super::source::{Source, Written};
use super::target::Filter;
use crate::author::audit::atom_form::AtomForm;
use crate::author::audit::outline::Outline;
use crate::author::audit::sizes::Sizes;
use crate::author::audit::{cost, tuning};
use crate::compiler::space::{Candidate, Kind, Lit, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::syntax::ast::MatrixForm;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::random::Random;
use crate::logic::{Formula, Quantifier};
use itertools::Itertools;
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

/// A template in which a target drops a known formula.
pub struct Fit {
    pub written: Written,
    pub outline: Outline,
    pub is_provable: bool,
    pub formula: Formula,
    pub givens: Vec<Formula>,
}

pub struct Cutter<'a> {
    pub source: &'a Source,
    pub filter: &'a Filter,
    pub dropped: &'a Dropped,
    /// The `redundant` rules, and the restrictions, that a run would have.
    pub rules: &'a [ActiveRule],
    pub restrictions: &'a [ActiveRule],
    pub stop: &'a Stop,
}

impl Cutter<'_> {
    /// A template that can be proved, or else one that can be run, if there is any.
    pub fn fit(&self) -> Result<Option<Fit>, Halt> {
        let mut runnable = None;
        for (outline, keeps_signature) in self.outlines() {
            let Some(written) = self.source.with(&outline, keeps_signature) else {
                continue;
            };
            let is_provable = cost::is_small(&written.spec, tuning::SMALL_SPACE);
            if !is_provable && (runnable.is_some() || !cost::is_runnable(&written.spec, self.rules))
            {
                continue;
            }
            let fit = self.confirmed(outline, written, is_provable)?;
            if is_provable && fit.is_some() {
                return Ok(fit);
            }
            runnable = runnable.or(fit);
        }
        Ok(runnable)
    }

    /// The same with further atoms and a further literal, as far as it stays small.
    pub fn grown(&self, fit: Fit, random: &mut Random) -> Result<Fit, Halt> {
        let mut forms = self.source.forms.iter().unique().collect_vec();
        forms.retain(|form| fit.outline.renamings(form) > 0 && !fit.outline.forms.contains(form));
        forms.shuffle(random);
        forms.truncate(tuning::FORMS_GROWN);
        let mut outline = fit.outline.clone();
        let mut largest = None;
        for turn in 0..=forms.len() {
            let larger = match forms.get(turn) {
                Some(form) => outline.with_forms(form.with_narrower(&self.source.forms)),
                None => self.with_further_literal(&outline),
            };
            if let Some(written) = self.source.with(&larger, false)
                && cost::is_small(&written.spec, tuning::GROWN_SPACE)
            {
                outline = larger;
                largest = Some(written);
            }
        }
        match largest {
            Some(written) => Ok(self.confirmed(outline, written, true)?.unwrap_or(fit)),
            None => Ok(fit),
        }
    }

    fn with_further_literal(&self, outline: &Outline) -> Outline {
        let bounds = &self.source.spec.template;
        Outline {
            literals: bounds.literals.min(outline.literals + 1),
            cubes: bounds.cubes.min(outline.cubes + 1),
            cube_size: bounds.cube_size.min(outline.cube_size + 1),
            ..outline.clone()
        }
    }

    /// What to try, best first, each with whether it needs the whole signature. A rule can see
    /// variables and atoms that the candidate lacks, so the last have all of the source's.
    fn outlines(&self) -> Vec<(Outline, bool)> {
        let template = &self.source.spec.template;
        let tight = self.tight_outline();
        let forms = tight.forms.iter();
        let narrower = forms.flat_map(|form| form.with_narrower(&self.source.forms));
        let with_narrower = tight.with_forms(narrower);
        let mut with_all_variables = tight.clone();
        let lines = with_all_variables.lines.iter_mut();
        for (line, whole) in lines.zip(Outline::of(template).lines) {
            line.names = whole.names;
        }
        let with_all_atoms = with_all_variables.with_forms(AtomForm::all_of(template));

        let mut outlines = vec![];
        if with_narrower.forms.len() > tight.forms.len() {
            outlines.push((with_narrower, false));
        }
        outlines.push((tight, false));
        outlines.push((with_all_variables, true));
        outlines.push((with_all_atoms, true));
        outlines
    }

    /// The least outline that has the dropped candidate and the given ones.
    fn tight_outline(&self) -> Outline {
        let template = &self.source.spec.template;
        let givens = self.dropped.givens.iter();
        let candidates = givens.chain([&self.dropped.candidate]).collect_vec();
        let most = |measure: fn(&Candidate) -> usize| {
            let values = candidates.iter().map(|candidate| measure(candidate));
            values.max().unwrap_or(0)
        };

        let mut outline = Outline::of(template);
        outline.exists = most(Candidate::existentials);
        outline.literals = most(Candidate::literals).max(1);
        if template.form != MatrixForm::PseudoDnf {
            outline.cubes = most(|own| own.matrix.len()).max(1);
            outline.cube_size = most(|own| own.matrix.iter().map(Vec::len).max().unwrap_or(1));
        }
        for (line, group) in outline.lines.iter_mut().zip(&template.groups) {
            let bound = candidates.iter().flat_map(|own| &own.variables);
            let bound = bound.filter(|(variable, _)| group.variables.contains(variable));
            let last = bound.clone().map(|(variable, _)| *variable).max();
            line.names
                .truncate(last.map_or(0, |last| last + 1 - group.variables.start));
            if let Ok(quantifier) = bound.map(|(_, kind)| quantifier(*kind)).all_equal_value() {
                line.pinned = Some(quantifier);
            }
        }
        let literals = candidates
            .iter()
            .flat_map(|own| own.matrix.iter().flatten());
        outline.with_forms(literals.map(|own| AtomForm::in_template(template, own.atom())))
    }

    /// The fit, if the target drops the candidate in this template too.
    fn confirmed(
        &self,
        outline: Outline,
        written: Written,
        is_provable: bool,
    ) -> Result<Option<Fit>, Halt> {
        let spec = &written.spec;
        let Some(dropped) = translated(self.dropped, &self.source.spec, spec) else {
            return Ok(None);
        };
        let formula = dropped.candidate.formula(&spec.template);
        let givens = dropped.givens.iter().map(|own| own.formula(&spec.template));
        let givens = givens.collect_vec();
        let formulas = givens.iter().chain([&formula]).collect_vec();
        if !is_provable && Sizes::for_spot_check(spec, &formulas).is_empty() {
            return Ok(None);
        }
        if !self.is_dropped_in(spec, &dropped)? {
            return Ok(None);
        }
        Ok(Some(Fit {
            written,
            outline,
            is_provable,
            formula,
            givens,
        }))
    }

    fn is_dropped_in(&self, spec: &Spec, dropped: &Dropped) -> Result<bool, Halt> {
        for prefix in Prefix::all(&spec.template)? {
            if !has_candidate(&prefix.variables(&spec.template), &dropped.candidate) {
                continue;
            }
            let question = Question {
                spec,
                prefix: &prefix,
                filter: self.filter,
                restrictions: self.restrictions,
                givens: Givens::Joint(dropped.givens.clone()),
                wishes: Wishes {
                    matrix: Some(dropped.candidate.matrix.clone()),
                    ..Wishes::default()
                },
                steps: tuning::STEPS_PER_QUESTION,
            };
            if !question.ask(self.stop)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn quantifier(kind: Kind) -> Quantifier {
    match kind {
        Kind::Exists => Quantifier::Exists,
        Kind::Forall | Kind::Distinct => Quantifier::Forall,
    }
}

/// Whether a prefix that offers these variables has the candidate.
fn has_candidate(offered: &[(usize, Kind)], candidate: &Candidate) -> bool {
    let is_bound = |variable: &(usize, Kind)| candidate.variables.contains(variable);
    candidate.variables.iter().all(|own| offered.contains(own))
        && offered
            .iter()
            .all(|own| own.1 == Kind::Forall || is_bound(own))
}

/// The same formulas by the numbers of another template, which has the same names.
fn translated(dropped: &Dropped, from: &Spec, to: &Spec) -> Option<Dropped> {
    let texts = to.template.atoms.iter();
    let texts = texts.map(|atom| to.template.show(atom, &to.signature));
    let atoms: FxHashMap<String, usize> = texts.zip(0..).collect();
    let literal = |literal: &Lit| {
        let atom = &from.template.atoms[literal.atom()];
        let number = atoms.get(&from.template.show(atom, &from.signature))?;
        Some(Lit::new(*number, literal.is_positive()))
    };
    let variable = |&(variable, kind): &(usize, Kind)| {
        let name = &from.template.variables[variable].name;
        Some((to.template.variable(name)?, kind))
    };
    let candidate = |candidate: &Candidate| {
        let cube = |cube: &Vec<Lit>| cube.iter().map(literal).collect();
        Some(Candidate {
            variables: candidate
                .variables
                .iter()
                .map(variable)
                .collect::<Option<_>>()?,
            matrix: candidate.matrix.iter().map(cube).collect::<Option<_>>()?,
        })
    };
    Some(Dropped {
        candidate: candidate(&dropped.candidate)?,
        givens: dropped
            .givens
            .iter()
            .map(candidate)
            .collect::<Option<_>>()?,
        restated: vec![],
    })
}
