//! Chooses how many elements each sort gets in the structures of a proof or a spot check.

use super::report::Origin;
use super::tuning;
use crate::compiler::spec::Spec;
use crate::logic::{Atom, Formula, Layout, Quantifier, SortId, SymbolId};
use itertools::Itertools;

/// The symbols on which the template's formulas and the axioms depend. The others stay blank.
pub fn relevant_symbols(spec: &Spec) -> Vec<SymbolId> {
    let in_atoms = spec.template.atoms.iter().flat_map(Atom::symbols);
    let mentioned = in_atoms.chain(spec.theory.constraint.symbols());
    spec.signature.closure(mentioned, |_| false)
}

/// A size for each sort of which the formulas can tell something.
#[derive(Clone)]
pub struct Sizes<'a> {
    spec: &'a Spec,
    sorts: Vec<(SortId, usize)>,
}

impl<'a> Sizes<'a> {
    /// As near to the `wanted` sizes as the sorts allow.
    pub fn new(spec: &'a Spec, wanted: impl Fn(SortId) -> usize) -> Sizes<'a> {
        let signature = &spec.signature;
        let symbols = relevant_symbols(spec);
        let mut sorts = vec![];
        for sort in signature.sorts() {
            let has_sort = |&symbol: &SymbolId| signature[symbol].cell_sorts().contains(&sort);
            if variables(spec, sort) > 0 || symbols.iter().any(has_sort) {
                sorts.push((sort, signature[sort].fit(wanted(sort))));
            }
        }
        Sizes { spec, sorts }
    }

    /// The largest sizes of a proof about so many formulas. Outside the spec's own template, which
    /// is one of many, it has fewer spare elements.
    pub fn for_proof(spec: &'a Spec, formulas: usize, origin: Origin) -> Sizes<'a> {
        let formulas = formulas as f64;
        let mut sizes = Sizes::new(spec, |sort| tuning::ELEMENTS.max(terms(spec, sort)));
        while !sizes.allow_proof(formulas) && sizes.lower(|_| 1) {}
        let is_affordable = |sizes: &Sizes| match origin {
            Origin::Own => true,
            Origin::Part => sizes.allow_brief_proof(formulas),
            Origin::Variation | Origin::Generic => {
                sizes.allow_brief_proof(formulas) && sizes.has_at_most(tuning::SPARE_CELLS)
            }
        };
        while !is_affordable(&sizes) && sizes.lower(|sort| needed(spec, sort)) {}
        sizes
    }

    /// One or two choices of sizes at which the guards of these formulas can be met. None if such
    /// structures are too large.
    pub fn for_spot_check(spec: &'a Spec, formulas: &[&Formula]) -> Vec<Sizes<'a>> {
        let guarded = |sort: SortId| {
            let counts = formulas.iter().map(|formula| {
                let binders = formula.prefix().iter();
                binders
                    .filter(|own| own.guarded && own.sort == sort)
                    .count()
            });
            counts.max().unwrap_or(0).max(2)
        };
        let mut sizes = Sizes::new(spec, |sort| needed(spec, sort));
        while !sizes.allow_spot_check(tuning::SPOT_INSTANCES) && sizes.lower(guarded) {}
        if !sizes.allow_spot_check(tuning::MOST_SPOT_INSTANCES) {
            return vec![];
        }
        let for_witnesses = |sort: SortId| {
            let counts = formulas.iter().map(|formula| witnesses(formula, sort));
            counts.fold(needed(spec, sort) + 1, usize::max)
        };
        let roomy = [
            Sizes::new(spec, for_witnesses),
            Sizes::new(spec, |sort| needed(spec, sort) + 1),
        ];
        let is_allowed = |own: &Sizes| own.allow_spot_check(tuning::SPOT_INSTANCES);
        let roomy = roomy.into_iter().find(is_allowed);
        [sizes].into_iter().chain(roomy).collect()
    }

    /// A sort with fewer elements than its variables need. Some formulas then say nothing.
    pub fn cramped_sort(&self) -> Option<SortId> {
        let spec = self.spec;
        let mut sorts = self.sorts.iter();
        let cramped =
            sorts.find(|&&(sort, size)| size < spec.signature[sort].fit(needed(spec, sort)));
        cramped.map(|(sort, _)| *sort)
    }

    /// The size of every sort of the signature.
    pub fn largest(&self) -> Vec<usize> {
        let signature = &self.spec.signature;
        let size = |sort: SortId| {
            let chosen = self.sorts.iter().find(|(own, _)| *own == sort);
            chosen.map_or(signature[sort].fit(1), |(_, size)| *size)
        };
        signature.sorts().map(size).collect()
    }

    /// Every choice of sizes up to these, those with the fewest elements first.
    pub fn all_up_to(&self) -> Vec<Vec<usize>> {
        let signature = &self.spec.signature;
        let sorts = signature.sorts().zip(self.largest());
        let ranges = sorts.map(|(sort, most)| signature[sort].fit(1)..=most);
        let choices = ranges.multi_cartesian_product();
        choices
            .sorted_by_key(|sizes| sizes.iter().sum::<usize>())
            .collect()
    }

    pub fn named(&self) -> Vec<(String, usize)> {
        let name = |sort: SortId| self.spec.signature[sort].name.clone();
        let sorts = self.sorts.iter();
        sorts.map(|&(sort, size)| (name(sort), size)).collect()
    }

    /// Takes an element from a sort that has more than the `least`, if there is one. Elements
    /// beyond a sort's variables are the first to go.
    fn lower(&mut self, least: impl Fn(SortId) -> usize) -> bool {
        let spec = self.spec;
        let sorts = self.sorts.iter_mut();
        let chosen = sorts
            .filter(|(sort, size)| *size > spec.signature[*sort].fit(least(*sort)))
            .max_by_key(|(sort, size)| (*size > 2, *size > variables(spec, *sort), *size));
        let Some((_, size)) = chosen else {
            return false;
        };
        *size -= 1;
        true
    }

    fn allow_proof(&self, formulas: f64) -> bool {
        self.combinations() <= tuning::SIZE_COMBINATIONS
            && self.instances_up_to() * formulas <= tuning::INSTANCES
            && self.has_at_most(tuning::CELLS)
    }

    fn allow_brief_proof(&self, formulas: f64) -> bool {
        self.allow_proof(formulas)
            && self.combinations() * formulas <= tuning::BRIEF_CHECKS
            && self.instances_up_to() * formulas <= tuning::BRIEF_INSTANCES
    }

    fn allow_spot_check(&self, most_instances: f64) -> bool {
        let sorts = self.sorts.iter();
        let instances = sorts.map(|&(sort, size)| self.assignments(sort, size));
        instances.product::<f64>() <= most_instances && self.has_at_most(tuning::CELLS)
    }

    fn has_at_most(&self, cells: usize) -> bool {
        let layout = Layout::new(&self.spec.signature, self.largest());
        layout.is_ok_and(|layout| layout.cells() <= cells)
    }

    fn combinations(&self) -> f64 {
        self.sum_up_to(|_, _| 1.0)
    }

    /// The ground instances of one matrix, over all sizes up to these.
    fn instances_up_to(&self) -> f64 {
        self.sum_up_to(|sort, size| self.assignments(sort, size))
    }

    /// The ways to give values to the sort's variables.
    fn assignments(&self, sort: SortId, size: usize) -> f64 {
        (size as f64).powi(variables(self.spec, sort) as i32)
    }

    /// The sum, over all choices of sizes up to these, of the product of each sort's weight.
    fn sum_up_to(&self, weight: impl Fn(SortId, usize) -> f64) -> f64 {
        let mut total = 1.0;
        for &(sort, most) in &self.sorts {
            let sizes = self.spec.signature[sort].fit(1)..=most;
            total *= sizes.map(|size| weight(sort, size)).sum::<f64>();
        }
        total
    }
}

/// Whether a proof about so many formulas is quick, with an element for every variable.
pub fn allow_brief_proof(spec: &Spec, formulas: f64) -> bool {
    Sizes::new(spec, |sort| needed(spec, sort)).allow_brief_proof(formulas)
}

/// The elements that it can take to tell a formula from the conjunction of shorter ones. Under
/// `exists`, a cube of k literals needs a witness for each of its k longest parts.
pub fn witnesses(formula: &Formula, sort: SortId) -> usize {
    let mut binders = formula.prefix().iter();
    if !binders.any(|own| own.quantifier == Quantifier::Exists && own.sort == sort) {
        return 0;
    }
    formula.matrix().iter().map(Vec::len).max().unwrap_or(0)
}

/// With fewer elements a guard could not be met, or `exists` would be the same as `forall`.
fn needed(spec: &Spec, sort: SortId) -> usize {
    terms(spec, sort).max(2)
}

fn terms(spec: &Spec, sort: SortId) -> usize {
    variables(spec, sort) + spec.signature[sort].numerals().len()
}

fn variables(spec: &Spec, sort: SortId) -> usize {
    spec.template.variables_of(sort).len()
}
