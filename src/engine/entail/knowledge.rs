//! A quick test of whether the formulas found so far entail a candidate of one prefix.
//!
//! The prefix's variables are read as constants. Universal formulas give a ground theory over them.
//! A formula with existential variables gives *premises*: what it says once its witnesses are taken
//! for the prefix's. A candidate is entailed if its matrix follows from the theory and one premise.
//!
//! The answer depends on nothing but the formulas learnt, which keeps results stable. After a stop
//! it may miss entailments, and must not be used again.

use super::ground::{Ground, Models};
use super::premises::Premises;
use super::propagation::Propagation;
use super::samples::Dnf;
use super::substitutes::{self, Substitute, Substitutes};
use super::terms::TermId;
use crate::compiler::space::{Kind, Lit, Matrix, Prefix, sort_matrix};
use crate::compiler::spec::template::{Template, Terms};
use crate::compiler::spec::{Spec, forms};
use crate::diagnostic::stop::Stop;
use crate::engine::model_check::Vectors;
use crate::engine::profile::Stopwatch;
use crate::engine::tuning;
use crate::logic::{
    Binder, Expr, Formula, Interpretation, Literal, Quantifier, Signature, SortId, Term, tuples,
};
use crate::solver::sat;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::sync::Arc;

/// Formulas, in the order in which they were learnt.
type Learnt = IndexSet<Formula, FxBuildHasher>;

pub struct Knowledge {
    /// Of the questions that it is asked.
    pub stopwatch: Stopwatch,
    signature: Arc<Signature>,
    ground: Ground,
    substitutes: Substitutes,
    /// The solver's literal for each of the template's, if the prefix has it.
    literals: Vec<Option<sat::Lit>>,
    premises: Premises,
    /// It has those instances of the theory that are clauses.
    propagation: Propagation,
    learnt: Learnt,
    /// The last matrix that was asked about. The next one uses its memory.
    asked: Dnf,
    /// While this is there, it gets each matrix that is found to be entailed.
    recorded: Option<FxHashSet<Matrix>>,
    stop: Stop,
}

/// Setting up for a prefix.
impl Knowledge {
    /// It starts with the prefix's guard, and the spec's definitions and axioms.
    pub fn new(spec: &Spec, prefix: &Prefix, vectors: Vectors, stop: &Stop) -> Knowledge {
        let signature = &spec.theory.opaque;
        let template = &spec.template;
        let mut knowledge = Knowledge {
            signature: Arc::clone(signature),
            ground: Ground::new(signature, Models::Any, stop),
            substitutes: Substitutes::new(signature.sorts.len()),
            literals: vec![None; 2 * template.atoms.len()],
            premises: Premises::new(vectors),
            propagation: Propagation::default(),
            learnt: Learnt::default(),
            asked: vec![],
            recorded: None,
            stopwatch: Stopwatch::default(),
            stop: stop.clone(),
        };
        let literals = prefix.literals(template);
        let values = knowledge.add_variables(template, prefix);
        knowledge.add_literals(template, &literals, &values);
        knowledge.add_function_terms(template, &literals, &values);
        knowledge.add_plain_witnesses();
        for (_, formula) in &spec.theory.facts {
            // One of these may have far more variables than any formula of the template.
            let choices = knowledge.substitutes.choices(formula);
            if substitutes::instances(&choices) <= tuning::MAX_INSTANCES {
                knowledge.learn(formula);
            }
        }
        knowledge
    }

    /// Makes a constant for each variable of the prefix, and asserts the guard. Returns the term of
    /// each variable of the template; that of one which the prefix lacks means nothing.
    fn add_variables(&mut self, template: &Template, prefix: &Prefix) -> Vec<TermId> {
        let unused = TermId {
            sort: SortId(0),
            index: 0,
        };
        let mut values = vec![unused; template.variables.len()];
        for (variable, kind) in prefix.variables(template) {
            let term = self.ground.constant(template.variables[variable].sort);
            if kind == Kind::Distinct {
                self.assert_guard(term);
            }
            values[variable] = term;
            self.substitutes.add(Substitute {
                term,
                needs: variable + 1,
                kind: Some(kind),
            });
        }
        values
    }

    /// A guarded variable differs from the earlier ones of its sort, or in an order is above them.
    fn assert_guard(&mut self, variable: TermId) {
        for earlier in self.substitutes.of_sort(variable.sort) {
            let guard = match self.signature[variable.sort].order {
                Some(_) => self.ground.less(earlier.term, variable),
                None => !self.ground.same(earlier.term, variable),
            };
            self.ground.sat.add([guard]);
        }
    }

    fn add_literals(&mut self, template: &Template, literals: &[Lit], values: &[TermId]) {
        let sorts = variable_sorts(template);
        for literal in literals {
            let spelt = Literal {
                atom: template.atoms[literal.atom()].clone(),
                positive: literal.is_positive(),
            };
            self.literals[literal.index()] = Some(self.ground.truth(&spelt.expr(&sorts), values));
        }
    }

    /// Lets the function terms in the prefix's literals stand in for variables too.
    fn add_function_terms(&mut self, template: &Template, literals: &[Lit], values: &[TermId]) {
        let mut parts: Vec<&Term> = vec![];
        for literal in literals {
            for term in template.atoms[literal.atom()].terms() {
                term.visit(&mut |part| parts.push(part));
            }
        }
        parts.retain(|part| part.depth() > 0);
        let function_terms = parts.into_iter().unique().collect_vec();
        let is_prolific =
            |term: &&&Term| template.terms != Terms::All || forms::depth(term, &self.signature) > 1;
        if function_terms.iter().filter(is_prolific).count() > tuning::MAX_NESTED_TERMS {
            return;
        }
        let sorts = variable_sorts(template);
        for term in function_terms {
            let last_variable = term.variables().into_iter().max();
            self.substitutes.add(Substitute {
                term: self.ground.term(&term.expr(&sorts), values),
                needs: last_variable.map_or(0, |last| last + 1),
                kind: None,
            });
        }
    }

    /// An existential variable can always be a term that comes before it.
    fn add_plain_witnesses(&mut self) {
        for sort in self.signature.sorts() {
            let terms = self.substitutes.of_sort(sort);
            for witness in terms.iter().filter(|own| own.kind == Some(Kind::Exists)) {
                for earlier in terms.iter().filter(|own| own.needs < witness.needs) {
                    let equation: Dnf = vec![vec![self.ground.same(witness.term, earlier.term)]];
                    self.premises.add(vec![equation]);
                }
            }
        }
    }
}

/// Learning and asking.
impl Knowledge {
    /// Takes a formula for true.
    pub fn learn(&mut self, formula: &Formula) {
        if !self.learnt.insert(formula.clone()) {
            return;
        }
        let choices = self.substitutes.choices(formula);
        let matrix = formula.after(formula.prefix.len(), &self.signature);
        let is_existential = |binder: &Binder| binder.quantifier == Quantifier::Exists;
        let Some(last_witness) = formula.prefix.iter().rposition(is_existential) else {
            let instances = self.instances(&matrix, &[], &choices);
            self.add_to_theory(&instances);
            return;
        };
        // Each choice of terms up to the last witness makes one premise, of all instances after it.
        let (outer, inner) = choices.split_at(last_witness + 1);
        for terms in combinations(outer) {
            if self.stop.is_due() {
                return;
            }
            if substitutes::can_witness(formula, &terms) {
                let instances = self.instances(&matrix, &terms, inner);
                self.premises.add(instances);
            }
        }
    }

    pub fn learnt(&self) -> &Learnt {
        &self.learnt
    }

    /// Learns the rest of what another has learnt, which began as this one did.
    pub fn catch_up_with(&mut self, all: &Learnt) {
        for formula in &all[self.learnt.len()..] {
            self.learn(formula);
        }
    }

    fn add_to_theory(&mut self, instances: &[Dnf]) {
        if instances.is_empty() {
            return;
        }
        for instance in instances {
            self.ground.add_dnf(instance);
            if instance.iter().all(|cube| cube.len() == 1) {
                self.propagation.add(instance.concat());
            }
        }
        self.premises.forget_samples();
    }

    /// The instances that say something, with the `first` terms and then each of the `choices`.
    fn instances(
        &mut self,
        matrix: &Expr,
        first: &[Substitute],
        choices: &[Vec<Substitute>],
    ) -> Vec<Dnf> {
        let mut instances = vec![];
        for rest in combinations(choices) {
            if self.stop.is_due() {
                return vec![];
            }
            let values = first.iter().chain(&rest).map(|own| own.term).collect_vec();
            if let Some(instance) = self.instance(matrix, &values) {
                instances.push(instance);
            }
        }
        sorted_set(instances)
    }

    /// The matrix at these terms, without what the theory settles. `None` if it is settled as true.
    fn instance(&mut self, matrix: &Expr, values: &[TermId]) -> Option<Dnf> {
        let mut cubes = vec![];
        for cube in matrix.disjunction() {
            let mut literals = vec![];
            for literal in cube.conjunction() {
                literals.push(self.ground.truth(literal, values));
            }
            let sat = &self.ground.sat;
            literals.retain(|&literal| sat.settled(literal) != Some(true));
            if literals.is_empty() {
                return None;
            }
            if literals.iter().all(|&own| sat.settled(own) != Some(false)) {
                cubes.push(sorted_set(literals));
            }
        }
        Some(sorted_set(cubes))
    }

    /// Whether the candidate with this matrix, under the prefix, follows from what has been learnt.
    pub fn entails(&mut self, matrix: &[Vec<Lit>]) -> bool {
        let translated = |&literal: &Lit| translate(&self.literals, literal);
        self.asked.resize_with(matrix.len(), Vec::new);
        for (copy, cube) in self.asked.iter_mut().zip(matrix) {
            copy.clear();
            copy.extend(cube.iter().map(translated));
        }
        let started = self.stopwatch.start();
        let is_entailed = self.premises.derive(&self.asked, &mut self.ground);
        self.stopwatch.stop(started);
        if is_entailed && let Some(recorded) = &mut self.recorded {
            let mut matrix = matrix.to_vec();
            sort_matrix(&mut matrix);
            recorded.insert(matrix);
        }
        is_entailed
    }

    /// Supposes that these literals are false. Returns false if the theory plainly rules that out:
    /// each matrix that has them as cubes is then entailed.
    pub fn deny(&mut self, literals: impl Iterator<Item = Lit>) -> bool {
        let translated = literals.map(|literal| translate(&self.literals, literal));
        // Such a shortcut would leave no record.
        self.recorded.is_some() || self.propagation.deny(translated)
    }

    /// Whether the literal plainly follows from the theory and the last call of `deny`.
    pub fn follows(&self, literal: Lit) -> bool {
        self.recorded.is_none() && self.propagation.is_true(translate(&self.literals, literal))
    }

    /// From now on, notes each matrix that `entails` says yes to.
    pub fn start_recording(&mut self) {
        self.recorded = Some(FxHashSet::default());
    }

    /// Ends that, and returns them.
    pub fn take_recorded(&mut self) -> FxHashSet<Matrix> {
        self.recorded.take().unwrap_or_default()
    }
}

fn translate(literals: &[Option<sat::Lit>], literal: Lit) -> sat::Lit {
    literals[literal.index()].expect("a candidate has its prefix's literals")
}

fn variable_sorts(template: &Template) -> Vec<SortId> {
    template.variables.iter().map(|own| own.sort).collect()
}

/// Each way to take one term from each list.
fn combinations(choices: &[Vec<Substitute>]) -> impl Iterator<Item = Vec<Substitute>> {
    let sizes = choices.iter().map(Vec::len).collect_vec();
    tuples(&sizes).map(move |picks| {
        let lists = choices.iter().zip(picks);
        lists.map(|(list, pick)| list[pick]).collect()
    })
}

fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items.dedup();
    items
}
