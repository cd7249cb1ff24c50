//! Stands for all structures up to some sizes, and has the truth of many formulas in them.
//!
//! Where a size has few structures, the sample has them all. For the other sizes it starts with
//! random ones, and the SAT solver adds those that refute an equivalence. A set of the sample's
//! structures is a list of words, with a bit for each.

use super::meanings::Meanings;
use super::survey::{Conjunction, FormulaId};
use crate::author::audit::models::{self, Search, Symbolic};
use crate::author::audit::sizes::{self, Sizes};
use crate::author::audit::tuning;
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::random::Random;
use crate::logic::{Expr, Formula, Gates, Layout, Structure, SymbolId, tuples};
use crate::solver::circuit::{Bit, Schedule, Wires};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The structures that share a word.
const BLOCK: usize = u64::BITS as usize;

/// Where the given formula holds, `formula` says the same as the `parts` together.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Equivalence {
    pub given: Option<FormulaId>,
    pub formula: FormulaId,
    pub parts: Vec<FormulaId>,
}

/// The structures of one size.
struct OfOneSize {
    symbolic: Symbolic,
    /// The truth of each group of formulas.
    truths: Vec<Bit>,
    schedule: Schedule,
    /// Whether the sample has all of them.
    is_listed: bool,
}

pub struct Sample {
    by_size: Vec<OfOneSize>,
    axioms: Expr,
    meanings: Meanings,
    /// The spare bits of a block's word repeat its structures.
    blocks: Vec<Vec<Structure>>,
    /// For each group of formulas, a word for each block.
    truths: Vec<Vec<u64>>,
    /// What the solver is not asked again.
    settled: FxHashSet<Equivalence>,
    /// Whether one of those was settled only by giving up.
    pub solver_gave_up: bool,
    stop: Stop,
}

impl Sample {
    pub fn new(
        spec: &Spec,
        formulas: &[Conjunction],
        sizes: &Sizes,
        random: &mut Random,
        stop: &Stop,
    ) -> Result<Sample, Halt> {
        let meanings = Meanings::of(&spec.template, formulas);
        let firsts = meanings.firsts.iter();
        let formula = |candidate: &Candidate| candidate.formula(&spec.template);
        let distinct = firsts.map(|&first| formulas[first].iter().map(formula).collect_vec());
        let distinct = distinct.collect_vec();
        let mut sample = Sample {
            by_size: vec![],
            axioms: spec.theory.constraint.clone(),
            meanings,
            blocks: vec![],
            truths: vec![vec![]; distinct.len()],
            settled: FxHashSet::default(),
            solver_gave_up: false,
            stop: stop.clone(),
        };
        let symbols = sizes::relevant_symbols(spec);
        for sizes in sizes.all_up_to() {
            let layout = Layout::new(&spec.signature, sizes)?;
            sample.add_size(&layout, &symbols, &distinct, random)?;
        }
        Halt::check(stop)?;
        if sample.blocks.is_empty() {
            let cause = "no small structure was found that meets the axioms";
            return Err(Diagnostic::error(format!("{cause}, so no rule can be tried")).into());
        }
        Ok(sample)
    }

    fn add_size(
        &mut self,
        layout: &Arc<Layout>,
        symbols: &[SymbolId],
        formulas: &[Vec<Formula>],
        random: &mut Random,
    ) -> Result<(), Halt> {
        let mut symbolic = Symbolic::new(layout, symbols, &self.axioms)?;
        let mut truths = vec![];
        for conjuncts in formulas {
            Halt::check(&self.stop)?;
            let bits = conjuncts
                .iter()
                .map(|own| symbolic.truth(own))
                .collect_vec();
            truths.push(symbolic.circuit().all(bits));
        }
        let circuit = symbolic.circuit();
        let schedule = Schedule::new(circuit, &circuit.cone(truths.iter().copied()));

        let listed = all_structures(layout, symbols);
        self.by_size.push(OfOneSize {
            symbolic,
            truths,
            schedule,
            is_listed: listed.is_some(),
        });
        let structures = if let Some(mut listed) = listed {
            listed.retain(|structure| structure.satisfies_at(&self.axioms, &[]));
            listed
        } else {
            let count = tuning::DRAWN_STRUCTURES;
            models::random_models(layout, symbols, &self.axioms, count, random, &self.stop)
        };
        self.add_structures(self.by_size.len() - 1, &structures);
        Ok(())
    }

    fn add_structures(&mut self, size: usize, structures: &[Structure]) {
        let of_size = &mut self.by_size[size];
        let mut wires = Wires::new(of_size.symbolic.circuit());
        for block in structures.chunks(BLOCK) {
            let layout = &block[0].layout;
            let cells = layout.transpose(|lane| &block[lane % block.len()].bits);
            wires.write(of_size.symbolic.cells(), &cells);
            wires.run(&of_size.schedule);
            for (words, &truth) in self.truths.iter_mut().zip(&of_size.truths) {
                words.push(wires.get(truth));
            }
            self.blocks.push(block.to_vec());
        }
    }

    /// The structures in which the formula holds.
    pub fn models(&self, formula: FormulaId) -> &[u64] {
        &self.truths[self.meanings.group_of[formula]]
    }

    /// The structures in which all these formulas hold.
    pub fn common_models(&self, formulas: impl IntoIterator<Item = FormulaId>) -> Vec<u64> {
        let mut common = vec![u64::MAX; self.blocks.len()];
        for formula in formulas {
            intersect(&mut common, self.models(formula));
        }
        common
    }

    /// The structures of a set as a run would read them, smallest first.
    pub fn examples(&self, set: &[u64]) -> Vec<Structure> {
        let mut chosen = vec![];
        for (block, word) in self.blocks.iter().zip(set) {
            for (lane, structure) in block.iter().enumerate() {
                if (word >> lane) & 1 == 1 {
                    chosen.push(structure.clone());
                }
            }
        }
        models::as_examples(chosen, &self.axioms)
    }

    /// Puts equivalences that hold in the sample to the solver, and returns whether they all stand.
    /// If not, the sample has grown.
    pub fn confirm(&mut self, equivalences: &[Equivalence]) -> Result<bool, Halt> {
        let restated = equivalences.iter().map(|own| self.by_first_formulas(own));
        let mut standing = restated.unique().collect_vec();
        standing.retain(|own| !own.is_trivial() && !self.settled.contains(own));

        let blocks_before = self.blocks.len();
        for size in 0..self.by_size.len() {
            if !self.by_size[size].is_listed {
                standing = self.confirm_at(size, &standing)?;
            }
        }
        self.settled.extend(standing);
        Ok(self.blocks.len() == blocks_before)
    }

    /// Returns those that stand at this size. Once it has a block of refuters it looks no further.
    fn confirm_at(&mut self, size: usize, open: &[Equivalence]) -> Result<Vec<Equivalence>, Halt> {
        let of_size = &mut self.by_size[size];
        let mut refuters = vec![];
        let mut standing = vec![];
        for some in open.chunks(tuning::EQUIVALENCES_PER_SOLVER) {
            if refuters.len() + some.len() > BLOCK {
                break;
            }
            Halt::check(&self.stop)?;
            let mut solver = of_size.symbolic.solver(&self.stop);
            for equivalence in some {
                let bits = of_size.violation(equivalence, &self.meanings);
                match of_size.symbolic.find(&mut solver, &bits, &self.stop)? {
                    Search::Found(structure) => refuters.push(structure),
                    Search::Impossible => standing.push(equivalence.clone()),
                    Search::GaveUp => {
                        self.solver_gave_up = true;
                        standing.push(equivalence.clone());
                    }
                }
            }
        }
        self.add_structures(size, &refuters);
        Ok(standing)
    }

    /// The same equivalence, with the first of its group for each formula.
    fn by_first_formulas(&self, equivalence: &Equivalence) -> Equivalence {
        let first = |formula: FormulaId| self.meanings.firsts[self.meanings.group_of[formula]];
        Equivalence {
            given: equivalence.given.map(first),
            formula: first(equivalence.formula),
            parts: equivalence.parts.iter().copied().map(first).collect(),
        }
    }
}

impl Equivalence {
    fn is_trivial(&self) -> bool {
        self.parts == [self.formula] || self.parts.is_empty() && self.given == Some(self.formula)
    }
}

impl OfOneSize {
    /// The bits that are both set where the equivalence fails.
    fn violation(&mut self, equivalence: &Equivalence, meanings: &Meanings) -> [Bit; 2] {
        let truth = |formula: FormulaId| self.truths[meanings.group_of[formula]];
        let circuit = self.symbolic.circuit();
        let parts = circuit.all(equivalence.parts.iter().copied().map(truth));
        let differs = circuit.choose(truth(equivalence.formula), !parts, parts);
        [equivalence.given.map_or(Bit::TRUE, truth), differs]
    }
}

/// Every way to fill in these symbols, unless there are too many.
fn all_structures(layout: &Arc<Layout>, symbols: &[SymbolId]) -> Option<Vec<Structure>> {
    let signature = &layout.signature;
    let mut entries = vec![];
    let mut choices = vec![];
    for &symbol in symbols.iter().filter(|&&symbol| signature.varies(symbol)) {
        let result = signature[symbol].result();
        for tuple in layout.arguments(symbol) {
            entries.push((symbol, tuple));
            choices.push(result.map_or(2, |sort| layout.sizes[sort.0]));
        }
    }
    if choices.iter().copied().fold(1, usize::saturating_mul) > tuning::LISTED_STRUCTURES {
        return None;
    }
    let filled = |values: Vec<usize>| {
        let mut structure = Structure::blank(layout);
        for ((symbol, tuple), value) in entries.iter().zip(values) {
            match signature[*symbol].result() {
                Some(_) => structure.set_value(*symbol, tuple, value),
                None => structure.set(*symbol, tuple, value == 1),
            }
        }
        structure
    };
    Some(tuples(&choices).map(filled).collect())
}

pub fn is_within(part: &[u64], whole: &[u64]) -> bool {
    let mut words = part.iter().zip(whole);
    words.all(|(part, whole)| part & !whole == 0)
}

pub fn intersect(set: &mut [u64], other: &[u64]) {
    for (word, other) in set.iter_mut().zip(other) {
        *word &= other;
    }
}
