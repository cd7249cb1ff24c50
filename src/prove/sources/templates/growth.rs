//! The order in which templates are tried: small ones first, and late those that grow from one that
//! was of no use.
//!
//! It starts from the least bounds, and each template that is tried brings in those that are one
//! step larger.

use super::space;
use crate::logic::SymbolId;
use crate::prove::spec::{Bounds, sort_orders};
use crate::prove::tuning::templates::{HANDICAP, SMALL_SPACE, VAST_FIRST_SPACE};
use crate::prove::vocabulary::Vocabulary;
use crate::system::meter::Meter;
use itertools::iproduct;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
struct Entry {
    /// The formulas in its space, or 0 if the compiler finds it empty.
    size: f64,
    /// The factor by which it is put off.
    handicap: f64,
    is_open: bool,
}

pub struct Growth<'a> {
    vocabulary: &'a Vocabulary,
    first: Bounds,
    largest_space: f64,
    entries: BTreeMap<Bounds, Entry>,
    /// What `next` has given.
    tried: Vec<Bounds>,
}

impl<'a> Growth<'a> {
    pub fn new(vocabulary: &'a Vocabulary, largest_space: f64) -> Growth<'a> {
        Growth {
            vocabulary,
            first: Bounds::first(vocabulary),
            largest_space,
            entries: BTreeMap::new(),
            tried: vec![],
        }
    }

    /// Brings in a template that is aimed at an open claim, ahead of others of its size.
    pub fn favour(&mut self, bounds: Bounds, meter: &Meter) {
        self.offer(bounds, 1.0 / HANDICAP, meter);
    }

    /// The next template to try, given whether the last one was of use. `None` if there is no
    /// other, or the meter has run out.
    pub fn next(&mut self, was_useful: bool, meter: &Meter) -> Option<Bounds> {
        match self.tried.last().cloned() {
            Some(last) => self.close(&last, if was_useful { 1.0 } else { HANDICAP }, meter),
            None => {
                self.offer(self.first.clone(), 1.0, meter);
                self.offer(Bounds::least(self.vocabulary), 1.0, meter);
            }
        }
        while !meter.has_run_out() {
            let (bounds, entry) = self.cheapest()?;
            if entry.size == 0.0 {
                self.close(&bounds, 1.0, meter);
            } else if self.tried.iter().any(|tried| tried.covers(&bounds)) {
                self.close(&bounds, HANDICAP, meter);
            } else {
                self.tried.push(bounds.clone());
                return Some(bounds);
            }
        }
        None
    }

    fn cheapest(&self) -> Option<(Bounds, Entry)> {
        let cost = |(bounds, entry): &(&Bounds, &Entry)| {
            let is_favoured = **bounds == self.first && entry.size < VAST_FIRST_SPACE;
            let size = if is_favoured { 0.0 } else { entry.size };
            (size + SMALL_SPACE) * entry.handicap
        };
        let open = self.entries.iter().filter(|(_, entry)| entry.is_open);
        let (bounds, entry) = open.min_by(|one, other| cost(one).total_cmp(&cost(other)))?;
        Some((bounds.clone(), *entry))
    }

    /// Takes a template off the list, and brings in its successors with a further handicap.
    fn close(&mut self, bounds: &Bounds, factor: f64, meter: &Meter) {
        let Some(entry) = self.entries.get_mut(bounds) else {
            return;
        };
        entry.is_open = false;
        let handicap = entry.handicap * factor;
        for larger in self.successors(bounds) {
            self.offer(larger, handicap, meter);
        }
    }

    fn offer(&mut self, bounds: Bounds, handicap: f64, meter: &Meter) {
        if let Some(entry) = self.entries.get_mut(&bounds) {
            entry.handicap = entry.handicap.min(handicap);
        } else if self.is_within_limits(&bounds) && !meter.has_run_out() {
            let size = space::size(self.vocabulary, &bounds, meter);
            let entry = Entry {
                size,
                handicap,
                is_open: size <= self.largest_space,
            };
            self.entries.insert(bounds, entry);
        }
    }

    fn is_within_limits(&self, bounds: &Bounds) -> bool {
        let counts = bounds.variables.iter().zip(&self.first.variables);
        let extra: usize = counts.map(|(own, first)| own.saturating_sub(*first)).sum();
        let costs = &self.vocabulary.costs;
        bounds.literals <= costs.most_literals
            && bounds.existentials <= costs.most_existentials.min(bounds.variables.iter().sum())
            && extra <= costs.more_variables
    }

    /// The bounds that are one step larger.
    fn successors(&self, bounds: &Bounds) -> Vec<Bounds> {
        let vocabulary = self.vocabulary;
        let observed = bounds.observed(vocabulary);
        let mut larger = vec![Bounds {
            literals: bounds.literals + 1,
            ..bounds.clone()
        }];
        larger.extend(self.with_another_variable(bounds));
        let is_function = |&symbol: &SymbolId| vocabulary.signature()[symbol].result().is_some();
        if bounds.depth == 0 && observed.iter().any(is_function) {
            larger.push(Bounds {
                depth: 1,
                ..bounds.clone()
            });
        }
        let with_background = Bounds {
            background: true,
            ..bounds.clone()
        };
        if with_background.observed(vocabulary) != observed {
            larger.push(with_background);
        }
        larger.extend(self.with_more_existentials(bounds));
        larger
    }

    /// For each sort that some atom would have.
    fn with_another_variable(&self, bounds: &Bounds) -> Vec<Bounds> {
        let signature = self.vocabulary.signature();
        let mut larger = vec![];
        for sort in signature.sorts() {
            let mut more = bounds.clone();
            more.variables[sort.0] += 1;
            let observed = more.observed(self.vocabulary).into_iter();
            let mut sorts = observed.flat_map(|symbol| signature[symbol].cell_sorts());
            if sorts.any(|used| used == sort) {
                larger.push(more);
            }
        }
        larger
    }

    /// With one more, or with two: a relation may need witnesses for several arguments at once.
    /// The order of the sorts is chosen with the first of them.
    fn with_more_existentials(&self, bounds: &Bounds) -> Vec<Bounds> {
        let orders = match bounds.existentials {
            0 => sort_orders(self.vocabulary),
            _ => vec![bounds.order.clone()],
        };
        let larger = |(order, more)| Bounds {
            existentials: bounds.existentials + more,
            order,
            ..bounds.clone()
        };
        iproduct!(orders, [1, 2]).map(larger).collect()
    }
}
