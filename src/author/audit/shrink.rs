//! Makes the witness of a loss small: few examples, few elements, few true cells.

use super::Loss;
use super::integers::as_read;
use super::trial::{Trial, shows};
use crate::compiler::spec::Spec;
use crate::engine::Halt;
use crate::logic::{Layout, SortId, Structure, SymbolKind};
use itertools::Itertools;
use std::cmp::Reverse;

/// The same loss, from which no example, element or true cell can be taken. `others` may show it, smallest first.
pub fn smallest(trial: &Trial, loss: Loss, others: &[Structure]) -> Result<Loss, Halt> {
    let others = others
        .iter()
        .chain([&loss.counter])
        .filter(|it| !it.satisfies(&loss.formula))
        .cloned()
        .collect_vec();
    let mut loss = with_few_examples(trial, loss, &others)?;
    while let Some(smaller) = step(trial, &loss, &others)? {
        loss = smaller;
    }
    let shows = |structure: &Structure| shows(structure, &loss.result, &loss.formula);
    let first = loss.counter.clone();
    let descent = std::iter::successors(Some(first), |counter| {
        reductions(&trial.spec, counter).into_iter().find(shows)
    });
    Ok(Loss {
        counter: descent.last().unwrap_or(loss.counter.clone()),
        ..loss
    })
}

/// Starts from one example, and adds those that refute what the counter-structure violates.
fn with_few_examples(trial: &Trial, loss: Loss, others: &[Structure]) -> Result<Loss, Halt> {
    let mut chosen = vec![loss.examples[0].clone()];
    loop {
        let result = trial.result(&loss.rules, &chosen)?;
        if let Some(counter) = others
            .iter()
            .find(|other| shows(other, &result, &loss.formula))
            .cloned()
        {
            return Ok(Loss {
                examples: chosen,
                result,
                counter,
                ..loss
            });
        }
        let merit = |example: &Structure| {
            let refuted = result
                .iter()
                .filter(|formula| !example.satisfies(formula))
                .collect_vec();
            (
                refuted
                    .iter()
                    .filter(|formula| !loss.counter.satisfies(formula))
                    .count(),
                !refuted.is_empty(),
            )
        };
        match loss
            .examples
            .iter()
            .map(|example| (merit(example), example))
            .min_by_key(|(merit, _)| Reverse(*merit))
        {
            Some(((_, true), example)) => chosen.push(example.clone()),
            _ => return Ok(loss),
        }
    }
}

/// The loss with one example fewer, or with one of them smaller.
fn step(trial: &Trial, loss: &Loss, others: &[Structure]) -> Result<Option<Loss>, Halt> {
    let examples = &loss.examples;
    let replaced =
        |place: usize, by: &[Structure]| [&examples[..place], by, &examples[place + 1..]].concat();
    let fewer = (0..examples.len()).map(|place| replaced(place, &[]));
    let smaller = (0..examples.len()).flat_map(|place| {
        reductions(&trial.spec, &examples[place])
            .into_iter()
            .map(move |smaller| replaced(place, &[smaller]))
    });
    fewer
        .chain(smaller)
        .find_map(|examples| {
            trial
                .repeat(&loss.formula, &loss.rules, &examples, others)
                .transpose()
        })
        .transpose()
}

/// The structure with one element fewer, one tuple fewer, or one value at the first element.
fn reductions(spec: &Spec, structure: &Structure) -> Vec<Structure> {
    let signature = &structure.layout.signature;
    let elements = signature
        .sorts()
        .flat_map(|sort| (0..structure.size(sort)).map(move |element| (sort, element)));
    let mut reductions = elements
        .filter_map(|(sort, element)| without(structure, sort, element))
        .collect_vec();
    for symbol in signature
        .symbols()
        .filter(|&symbol| signature.varies(symbol))
    {
        for tuple in structure.layout.arguments(symbol) {
            let mut smaller = structure.clone();
            match signature[symbol].kind {
                SymbolKind::Relation => smaller.set(symbol, &tuple, false),
                // Integers have no first element.
                SymbolKind::Function(sort) if signature[sort].integers.is_some() => {}
                SymbolKind::Function(_) => smaller.set_value(symbol, &tuple, 0),
                SymbolKind::Order => {}
            }
            reductions.push(smaller);
        }
    }
    let is_model = |it: &Structure| it.satisfies_at(&spec.theory.constraint, &[]);
    reductions
        .into_iter()
        .filter(is_model)
        .filter_map(as_read)
        .filter(|it| it != structure && is_model(it))
        .collect()
}

/// A function that gave the element now gives the one before it. `None` if the sort has no other.
fn without(structure: &Structure, sort: SortId, element: usize) -> Option<Structure> {
    let (signature, mut sizes) = (&structure.layout.signature, structure.layout.sizes.clone());
    sizes[sort.0] -= 1;
    let layout = Layout::new(signature, sizes).ok()?;
    let mut smaller = Structure::blank(&layout);
    for symbol in signature
        .symbols()
        .filter(|&symbol| signature.varies(symbol))
    {
        for tuple in layout.arguments(symbol) {
            let places = tuple.iter().zip(&signature[symbol].arguments);
            let old = places
                .map(|(&own, &of)| own + usize::from(of == sort && own >= element))
                .collect_vec();
            match signature[symbol].kind {
                SymbolKind::Relation => smaller.set(symbol, &tuple, structure.holds(symbol, &old)),
                SymbolKind::Function(of) => {
                    let value = structure.value(symbol, &old);
                    smaller.set_value(
                        symbol,
                        &tuple,
                        value.saturating_sub(usize::from(of == sort && value >= element)),
                    );
                }
                SymbolKind::Order => {}
            }
        }
    }
    Some(smaller)
}
