//! Collects the sizes and names that a rule mentions, so that random templates can have them.
//!
//! `drop if vars >= 5, argument(L, 3) = V` asks for templates with five or six of something, and
//! three or four of something. Which of them counts what is left to chance and to the solver.

use crate::author::audit::tuning;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{ActiveRule, Body, Query};
use crate::compiler::spec::vocabulary::Type;
use crate::diagnostic::Span;
use crate::logic::random::Random;
use crate::logic::{SortId, SymbolId};
use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

#[derive(Clone)]
pub struct Mentions {
    /// Each number and its successor, if they are of a size that can be tried.
    pub numbers: Vec<usize>,
    /// Those of the spec's signature.
    pub sorts: Vec<SortId>,
    pub symbols: Vec<SymbolId>,
}

impl Mentions {
    /// Of the rule, its arguments, and the predicates that it uses.
    pub fn of(spec: &Spec, instance: &ActiveRule) -> Mentions {
        let mut found = Collected::default();
        found.texts.push(instance.to_string());
        for clause in &instance.rule.clauses {
            match &clause.body {
                Body::Query(query) => found.add_query(&clause.span, query),
                Body::Raw(block) => found.add_raw(block),
            }
        }
        if instance.rule.has_raw() {
            for block in &spec.rules.shared_asp {
                found.add_raw(block);
            }
        }
        found.add_predicates(spec);

        let signature = &spec.signature;
        let sorts = signature.sorts();
        let symbols = signature.symbols();
        Mentions {
            numbers: found.numbers(),
            sorts: sorts
                .filter(|&own| found.has(&signature[own].name))
                .collect(),
            symbols: symbols
                .filter(|&own| found.has(&signature[own].name))
                .collect(),
        }
    }

    /// A size for something: often one that the rule mentions, and else a `usual` one or just
    /// above.
    pub fn size(&self, usual: RangeInclusive<usize>, random: &mut Random) -> usize {
        if random.random_bool(0.4)
            && let Some(&number) = self.numbers.choose(random)
        {
            number
        } else if random.random_bool(0.1) {
            usual.end() + random.random_range(1..=2)
        } else {
            random.random_range(usual)
        }
    }
}

#[derive(Default)]
struct Collected {
    texts: Vec<String>,
    /// How many cubes, literals or variables one condition speaks of.
    counts: Vec<usize>,
}

impl Collected {
    fn add_query(&mut self, span: &Span, query: &Query) {
        self.texts.push(span.text().into());
        for kind in [Type::Cube, Type::Literal, Type::Var, Type::KnownCube] {
            let locals = query.locals.iter();
            self.counts
                .push(locals.filter(|(_, own)| *own == kind).count());
        }
    }

    /// Raw ASP has no types, and variables of one kind tend to be `C1`, `C2` and so on.
    fn add_raw(&mut self, block: &Span) {
        self.texts.push(block.text().into());
        let variables = words(block.text()).filter(|word| word.starts_with(char::is_uppercase));
        let by_initial = variables.unique().counts_by(|word| word.chars().next());
        self.counts.extend(by_initial.into_values());
    }

    fn add_predicates(&mut self, spec: &Spec) {
        let mut unused = spec.rules.predicates.iter().collect_vec();
        while let Some(place) = unused.iter().position(|predicate| {
            self.has(&predicate.name) || self.has(&format!("helper_{}", predicate.name))
        }) {
            for (span, query) in &unused.swap_remove(place).definitions {
                self.add_query(span, query);
            }
        }
    }

    fn has(&self, name: &str) -> bool {
        let is_one_word = words(name).eq([name]);
        if is_one_word {
            self.texts.iter().any(|text| words(text).contains(&name))
        } else {
            self.texts.iter().any(|text| text.contains(name))
        }
    }

    fn numbers(&self) -> Vec<usize> {
        let words = self.texts.iter().flat_map(|text| words(text));
        let written = words.filter_map(|word| word.parse::<usize>().ok());
        let written = written.flat_map(|number| [number, number.saturating_add(1)]);
        let all: BTreeSet<usize> = written.chain(self.counts.iter().copied()).collect();
        // Smaller sizes come up often enough as it is.
        all.range(3..=tuning::LARGEST_SIZE).copied().collect()
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    pieces.filter(|piece| !piece.is_empty())
}
