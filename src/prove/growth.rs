//! The order in which templates are tried: cheap ones first, and late those that grow from one that was of no use.

use super::Protocol;
use super::template::{Template, sort_orders};
use itertools::Itertools;
use std::collections::BTreeMap;

/// A template with fewer formulas costs no less to try.
const SMALL: f64 = 3e5;
const MOST_LITERALS: usize = 7;
const MOST_EXISTENTIALS: usize = 3;
/// Variables beyond those of the first template.
const MOST_EXTRA_VARIABLES: usize = 4;
/// How much later a template comes for each useless one that it grows from.
const HANDICAP: f64 = 5.0;

#[derive(Clone, Copy)]
struct Entry {
    /// The formulas in its space, or 0 if the compiler finds it empty.
    size: f64,
    handicap: f64,
    is_open: bool,
}

pub struct Growth<'a> {
    protocol: &'a Protocol,
    first: Template,
    largest: f64,
    entries: BTreeMap<Template, Entry>,
    tried: Vec<Template>,
}

impl<'a> Growth<'a> {
    /// The templates that have up to `largest` formulas.
    pub fn new(protocol: &'a Protocol, largest: f64) -> Growth<'a> {
        let first = Template::first(protocol);
        let mut growth = Growth {
            protocol,
            first: first.clone(),
            largest,
            entries: BTreeMap::new(),
            tried: vec![],
        };
        growth.offer(first, 1.0);
        growth.offer(Template::least(protocol), 1.0);
        growth
    }

    /// The next template to try. Its outcome is to be told to [`Growth::record`].
    pub fn next(&mut self) -> Option<Template> {
        loop {
            let open = self.entries.iter().filter(|(_, entry)| entry.is_open);
            let priorities = open
                .map(|(template, entry)| (self.priority(template, entry), template, entry.size));
            let (_, template, size) = priorities.min_by(|a, b| a.0.total_cmp(&b.0))?;
            let template = template.clone();
            let is_covered = self.tried.iter().any(|tried| tried.covers(&template));
            if size > 0.0 && !is_covered {
                return Some(template);
            }
            self.close(&template, if size > 0.0 { HANDICAP } else { 1.0 });
        }
    }

    pub fn record(&mut self, template: Template, was_useful: bool) {
        self.close(&template, if was_useful { 1.0 } else { HANDICAP });
        self.tried.push(template);
    }

    fn close(&mut self, template: &Template, factor: f64) {
        let Some(entry) = self.entries.get_mut(template) else {
            return;
        };
        entry.is_open = false;
        let handicap = entry.handicap * factor;
        self.successors(template)
            .into_iter()
            .for_each(|larger| self.offer(larger, handicap));
    }

    fn priority(&self, template: &Template, entry: &Entry) -> f64 {
        // The first template is worth its price unless it is vast.
        let size = if *template == self.first && entry.size < 30.0 * SMALL {
            0.0
        } else {
            entry.size
        };
        (size + SMALL) * entry.handicap
    }

    fn offer(&mut self, template: Template, handicap: f64) {
        let is_bounded = template.literals <= MOST_LITERALS
            && template.existentials <= MOST_EXISTENTIALS.min(template.variables.iter().sum())
            && surplus(&template, &self.first) <= MOST_EXTRA_VARIABLES;
        if is_bounded {
            let entry = self.entries.entry(template).or_insert_with_key(|template| {
                let size = template
                    .compile(self.protocol)
                    .map_or(0.0, |spec| spec.estimate());
                Entry {
                    size,
                    handicap,
                    is_open: size <= self.largest,
                }
            });
            entry.handicap = entry.handicap.min(handicap);
        }
    }

    /// The templates that are one step larger.
    fn successors(&self, template: &Template) -> Vec<Template> {
        let signature = self.protocol.signature();
        let observed = template.observed(self.protocol);
        let mut larger = vec![Template {
            literals: template.literals + 1,
            ..template.clone()
        }];
        for sort in signature.sorts() {
            let mut more = template.clone();
            more.variables[sort.0] += 1;
            if more
                .observed(self.protocol)
                .iter()
                .any(|&symbol| signature[symbol].cell_sorts().any(|it| it == sort))
            {
                larger.push(more);
            }
        }
        if template.depth == 0
            && observed
                .iter()
                .any(|&symbol| signature[symbol].result().is_some())
        {
            larger.push(Template {
                depth: 1,
                ..template.clone()
            });
        }
        let background = Template {
            background: true,
            ..template.clone()
        };
        larger.extend((background.observed(self.protocol) != observed).then_some(background));
        let orders = if template.existentials == 0 {
            sort_orders(self.protocol)
        } else {
            vec![template.order.clone()]
        };
        // A relation with several arguments may need all of its witnesses at once.
        for (order, more) in orders.into_iter().cartesian_product([1, 2]) {
            larger.push(Template {
                existentials: template.existentials + more,
                order,
                ..template.clone()
            });
        }
        larger
    }
}

/// The variables that one template has beyond those of the other.
fn surplus(template: &Template, other: &Template) -> usize {
    template
        .variables
        .iter()
        .zip(&other.variables)
        .map(|(own, other)| own.saturating_sub(*other))
        .sum()
}
