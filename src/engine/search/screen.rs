//! Tells, without the solver, whether a matrix is worth leading the solver to.
//!
//! One is not if it is false, follows from what is known, or has been judged already. The screen
//! knows no rule, and may let a false matrix pass, but it never holds back one that matters.

use super::context::Context;
use crate::compiler::space::{Candidate, Kind, Lit, Matrix, sort_matrix};
use crate::compiler::spec::template::Template;
use crate::engine::entail::Knowledge;
use crate::engine::generator::Partial;
use crate::engine::model_check::Refuters;
use crate::engine::tuning;
use crate::logic::{Atom, bits};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Screen<'a> {
    pub refuters: &'a mut Refuters,
    pub knowledge: &'a mut Knowledge,
    context: &'a Context,
    /// Those of the prefix.
    variables: Vec<(usize, Kind)>,
    /// For each two existential variables of one sort, what each atom becomes when they are one.
    mergers: Vec<Vec<Option<usize>>>,
    /// Whether these matrices, each a part of many candidates, are entailed.
    cores: FxHashMap<Matrix, bool>,
    /// For each sorted cube of several literals, the other cubes of each entailed core that has it.
    partners: FxHashMap<Vec<Lit>, Vec<Matrix>>,
    /// The sorted matrices that have passed, each with whether it has been judged since.
    passed: FxHashMap<Matrix, bool>,
    /// Keys for those, which are kept for their memory.
    key: Matrix,
    last_cube: Vec<Lit>,
    /// Since it was last taken.
    pub work: usize,
}

impl<'a> Screen<'a> {
    /// For the prefix of this slice.
    pub fn new(
        context: &'a Context,
        slice: usize,
        refuters: &'a mut Refuters,
        knowledge: &'a mut Knowledge,
    ) -> Screen<'a> {
        let compiled = &context.compiled;
        let variables = compiled.prefix_of(slice).variables(&compiled.spec.template);
        Screen {
            refuters,
            knowledge,
            context,
            mergers: mergers(&compiled.spec.template, &variables),
            variables,
            cores: FxHashMap::default(),
            partners: FxHashMap::default(),
            passed: FxHashMap::default(),
            key: vec![],
            last_cube: vec![],
            work: 0,
        }
    }

    pub fn template(&self) -> &'a Template {
        &self.context.compiled.spec.template
    }

    /// The formula of a matrix under the prefix.
    pub fn close(&self, matrix: &[Vec<Lit>]) -> Candidate {
        Candidate::new(self.template(), &self.variables, matrix.to_vec())
    }

    /// From now on the matrix does not pass, in any order of its cubes.
    pub fn note_judged(&mut self, matrix: &[Vec<Lit>]) {
        self.set_key(matrix, u64::MAX);
        self.passed.insert(self.key.clone(), true);
    }

    /// Whether a whole matrix may matter. With `keeps_entailed`, one that is entailed does.
    pub fn passes(&mut self, matrix: &[Vec<Lit>], keeps_entailed: bool) -> bool {
        if !self.has_all_existentials(matrix) {
            return false;
        }
        if !keeps_entailed && (self.has_known_core(matrix) || self.has_entailed_core(matrix, 0)) {
            return false;
        }
        if self.refuters.refute(matrix) {
            return false;
        }
        self.set_key(matrix, u64::MAX);
        if let Some(&is_judged) = self.passed.get(&self.key) {
            return !is_judged;
        }
        self.work += tuning::ENTAILMENT_WORK;
        let passes = if self.knowledge.entails(matrix) {
            keeps_entailed
        } else {
            self.holds_with_one_witness(matrix) || self.survives_a_glance(matrix)
        };
        if passes {
            self.passed.insert(self.key.clone(), false);
        }
        passes
    }

    /// Whether the cubes that are full entail, by what is known, each completion.
    pub fn is_entailed_already(&mut self, partial: &Partial) -> bool {
        if !self.knowledge.deny(partial.units()) {
            return true;
        }
        let unfinished = (0..partial.sizes.len()).filter(|&cube| !partial.is_full(cube));
        let unfinished = unfinished.fold(0, |set, cube| set | 1 << cube);
        !self.refuters.refute_without(&partial.matrix, unfinished)
            && self.has_entailed_core(&partial.matrix, unfinished)
    }

    /// If all the cube's literals so far follow where the cubes of one literal are false, keeps the
    /// `choices` that do not. With none of those in the cube, the matrix would be entailed.
    pub fn keep_informative(&mut self, partial: &Partial, cube: usize, choices: &mut Vec<Lit>) {
        let knowledge = &mut *self.knowledge;
        if !knowledge.deny(partial.units()) {
            choices.clear();
        } else if partial.matrix[cube]
            .iter()
            .all(|&own| knowledge.follows(own))
        {
            choices.retain(|&literal| !knowledge.follows(literal));
        }
    }

    /// Whether the matrix is entailed once two existential variables are made one. Then it is true,
    /// though the test of entailment does not see that by itself.
    pub fn holds_with_one_witness(&mut self, matrix: &[Vec<Lit>]) -> bool {
        self.mergers.iter().any(|images| {
            let image =
                |literal: &Lit| Some(Lit::new(images[literal.atom()]?, literal.is_positive()));
            let merged = matrix.iter().map(|cube| cube.iter().map(image).collect());
            let Some(merged): Option<Matrix> = merged.collect() else {
                return false;
            };
            !self.refuters.refute(&merged) && self.knowledge.entails(&merged)
        })
    }

    /// A matrix that lacks one belongs to another prefix.
    fn has_all_existentials(&self, matrix: &[Vec<Lit>]) -> bool {
        let atom_variables = &self.template().atom_variables;
        self.variables.iter().all(|(variable, kind)| {
            let has_it = |literal: &Lit| atom_variables[literal.atom()].contains(variable);
            *kind != Kind::Exists || matrix.iter().flatten().any(has_it)
        })
    }

    /// Most false matrices fail in the smallest examples, and leave a refuter there.
    fn survives_a_glance(&mut self, matrix: &[Vec<Lit>]) -> bool {
        self.work += tuning::GLANCE_WORK;
        let candidate = self.close(matrix);
        self.refuters.glance(&self.context.examples, &candidate)
    }

    /// Most matrices that no refuter breaks have a core: a few cubes that are true without the
    /// others. Many share one, so the answer is kept. The `ignored` cubes are in none.
    fn has_entailed_core(&mut self, matrix: &[Vec<Lit>], ignored: u64) -> bool {
        let needed = self.refuters.needed_cubes(matrix, ignored);
        if needed.count_ones() as usize == matrix.len() {
            return false;
        }
        self.set_key(matrix, needed);
        if let Some(&is_entailed) = self.cores.get(&self.key) {
            return is_entailed;
        }
        self.work += tuning::ENTAILMENT_WORK;
        let is_entailed = self.knowledge.entails(&self.key);
        self.cores.insert(self.key.clone(), is_entailed);
        if is_entailed
            && let Some((widest, others)) = self.key.split_last()
            && widest.len() > 1
        {
            let partners = self.partners.entry(widest.clone()).or_default();
            partners.push(others.to_vec());
        }
        is_entailed
    }

    /// Whether the matrix has an entailed core that was met before, with its last cube. The same
    /// wide cube comes up beside many others, and this spares asking the refuters each time.
    fn has_known_core(&mut self, matrix: &[Vec<Lit>]) -> bool {
        if matrix.last().is_none_or(|cube| cube.len() == 1) {
            return false;
        }
        self.last_cube.clone_from(&matrix[matrix.len() - 1]);
        self.last_cube.sort_unstable();
        let Some(partners) = self.partners.get(&self.last_cube) else {
            return false;
        };
        let mut latest = partners.iter().rev().take(tuning::RECENT_CORES);
        latest.any(|cubes| cubes.iter().all(|cube| matrix.contains(cube)))
    }

    /// Makes the key of these cubes of the matrix.
    fn set_key(&mut self, matrix: &[Vec<Lit>], cubes: u64) {
        let chosen = || bits([cubes]).map_while(|cube| matrix.get(cube));
        self.key.resize(chosen().count(), vec![]);
        for (copy, cube) in self.key.iter_mut().zip(chosen()) {
            copy.clone_from(cube);
        }
        sort_matrix(&mut self.key);
    }
}

fn mergers(template: &Template, variables: &[(usize, Kind)]) -> Vec<Vec<Option<usize>>> {
    let existentials = variables.iter().filter(|(_, kind)| *kind == Kind::Exists);
    let mut mergers = vec![];
    for [earlier, later] in existentials.map(|own| own.0).array_combinations() {
        if template.sort_of(earlier) != template.sort_of(later) {
            continue;
        }
        let merge = |variable| if variable == later { earlier } else { variable };
        let image = |atom: &Atom| template.atom_numbers.get(&atom.rename(merge)).copied();
        mergers.push(template.atoms.iter().map(image).collect());
    }
    mergers
}
