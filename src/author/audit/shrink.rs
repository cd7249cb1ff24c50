//! Makes the witness of a loss small: few examples, few elements, few true cells.
//!
//! Each step is confirmed by a run, so what comes out is a loss too. Unless the runs that it may
//! take are used up, no example, element or true cell can be taken from it.

use super::integers::as_read;
use super::report::Loss;
use super::trial::{Trial, separates};
use super::{cost, tuning};
use crate::compiler::spec::Spec;
use crate::engine::Halt;
use crate::logic::{Formula, Layout, SortId, Structure, SymbolId, SymbolKind};
use itertools::Itertools;
use std::cmp::Reverse;

/// `counters` are further structures that may show the loss, smallest first.
pub fn smallest(trial: &Trial, loss: Loss, counters: &[Structure]) -> Result<Loss, Halt> {
    let counters = counters.iter().chain([&loss.counter]);
    let counters = counters.filter(|counter| !counter.satisfies(&loss.formula));
    let [least_runs, most_runs] = tuning::SHRINKING_RUNS;
    let runs = tuning::SHRINKING_WORK / cost::of_run(&trial.spec, &loss.rules);
    let mut shrinker = Shrinker {
        trial,
        counters: counters.cloned().collect(),
        runs_left: (runs as usize).clamp(least_runs, most_runs),
    };
    let mut loss = shrinker.with_few_examples(loss)?;
    while let Some(smaller) = shrinker.with_smaller_examples(&loss)? {
        loss = smaller;
    }
    while let Some(counter) = smaller_counter(&trial.spec, &loss) {
        loss.counter = counter;
    }
    Ok(loss)
}

struct Shrinker<'a> {
    trial: &'a Trial,
    counters: Vec<Structure>,
    runs_left: usize,
}

impl Shrinker<'_> {
    /// Starts from one example, and adds those that refute what the counter-structure violates.
    fn with_few_examples(&self, loss: Loss) -> Result<Loss, Halt> {
        let mut examples = vec![loss.examples[0].clone()];
        loop {
            let result = self.trial.result(&loss.rules, &examples)?;
            let mut counters = self.counters.iter();
            if let Some(counter) = counters.find(|own| separates(own, &result, &loss.formula)) {
                return Ok(Loss {
                    examples,
                    result,
                    counter: counter.clone(),
                    ..loss
                });
            }
            match most_telling_example(&loss, &result) {
                Some(example) => examples.push(example.clone()),
                None => return Ok(loss),
            }
        }
    }

    /// The loss with one example fewer, or with one of them smaller.
    fn with_smaller_examples(&mut self, loss: &Loss) -> Result<Option<Loss>, Halt> {
        for place in 0..loss.examples.len() {
            let mut fewer = loss.examples.clone();
            fewer.remove(place);
            if let Some(smaller) = self.rerun(loss, &fewer)? {
                return Ok(Some(smaller));
            }
        }
        for (place, example) in loss.examples.iter().enumerate() {
            for reduced in reductions(&self.trial.spec, example) {
                if !reduced.satisfies(&loss.formula) {
                    continue;
                }
                let mut examples = loss.examples.clone();
                examples[place] = reduced;
                if let Some(smaller) = self.rerun(loss, &examples)? {
                    return Ok(Some(smaller));
                }
            }
        }
        Ok(None)
    }

    fn rerun(&mut self, loss: &Loss, examples: &[Structure]) -> Result<Option<Loss>, Halt> {
        if self.runs_left == 0 {
            return Ok(None);
        }
        self.runs_left -= 1;
        self.trial
            .loss_of(&loss.formula, &loss.rules, examples, &self.counters)
    }
}

/// The first example that refutes the most of those formulas that the counter-structure violates.
/// It refutes at least one formula of the result.
fn most_telling_example<'a>(loss: &'a Loss, result: &[Formula]) -> Option<&'a Structure> {
    let mut merits = vec![];
    for example in &loss.examples {
        let refuted = result.iter().filter(|found| !example.satisfies(found));
        let refuted = refuted.collect_vec();
        if !refuted.is_empty() {
            let in_the_way = refuted.iter().filter(|own| !loss.counter.satisfies(own));
            merits.push((in_the_way.count(), example));
        }
    }
    let best = merits.into_iter().min_by_key(|(merit, _)| Reverse(*merit));
    best.map(|(_, example)| example)
}

fn smaller_counter(spec: &Spec, loss: &Loss) -> Option<Structure> {
    let mut smaller = reductions(spec, &loss.counter);
    smaller.find(|counter| separates(counter, &loss.result, &loss.formula))
}

/// The models with one element fewer, one tuple fewer, or one value at the first element.
fn reductions(spec: &Spec, structure: &Structure) -> impl Iterator<Item = Structure> {
    let signature = &structure.layout.signature;
    let mut reductions = vec![];
    for sort in signature.sorts() {
        let elements = 0..structure.size(sort);
        reductions.extend(elements.filter_map(|element| without(structure, sort, element)));
    }
    for symbol in varying_symbols(structure) {
        for tuple in structure.layout.arguments(symbol) {
            let mut smaller = structure.clone();
            match signature[symbol].kind {
                SymbolKind::Relation => smaller.set(symbol, &tuple, false),
                // Integers have no first element.
                SymbolKind::Function(sort) if signature[sort].integers.is_some() => {}
                SymbolKind::Function(_) => smaller.set_value(symbol, &tuple, 0),
                SymbolKind::Order => {}
            }
            if smaller != *structure {
                reductions.push(smaller);
            }
        }
    }
    let is_model = |smaller: &Structure| smaller.satisfies_at(&spec.theory.constraint, &[]);
    let read = reductions.into_iter().filter(is_model).filter_map(as_read);
    read.filter(move |smaller| smaller != structure && is_model(smaller))
}

/// A function that gave the element now gives the one before it. `None` if the sort needs it.
fn without(structure: &Structure, sort: SortId, element: usize) -> Option<Structure> {
    let signature = &structure.layout.signature;
    let mut sizes = structure.layout.sizes.clone();
    sizes[sort.0] -= 1;
    let layout = Layout::new(signature, sizes).ok()?;
    let shift = |own: usize, own_sort: SortId| usize::from(own_sort == sort && own >= element);

    let mut smaller = Structure::blank(&layout);
    for symbol in varying_symbols(structure) {
        for tuple in layout.arguments(symbol) {
            let places = tuple.iter().zip(&signature[symbol].arguments);
            let old_tuple = places.map(|(&own, &own_sort)| own + shift(own, own_sort));
            let old_tuple = old_tuple.collect_vec();
            if let Some(result_sort) = signature[symbol].result() {
                let value = structure.value(symbol, &old_tuple);
                let value = value.saturating_sub(shift(value, result_sort));
                smaller.set_value(symbol, &tuple, value);
            } else {
                smaller.set(symbol, &tuple, structure.holds(symbol, &old_tuple));
            }
        }
    }
    Some(smaller)
}

fn varying_symbols(structure: &Structure) -> impl Iterator<Item = SymbolId> {
    let signature = &structure.layout.signature;
    let symbols = signature.symbols();
    symbols.filter(|&symbol| signature.varies(symbol))
}
