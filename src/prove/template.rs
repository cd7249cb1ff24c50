//! The bounds of a search space for a protocol.

use super::enumerations::is_spelt_out;
use super::strata::Alternations;
use super::{Protocol, spec};
use crate::compiler;
use crate::compiler::spec::Spec;
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::{Error, Source};

use crate::logic::{SortId, SymbolId};
use itertools::Itertools;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Template {
    /// The number of variables of each type.
    pub variables: Vec<usize>,
    pub literals: usize,
    /// With none, the matrix is a clause: a universal DNF is a conjunction of clauses no longer than itself.
    pub existentials: usize,
    /// How deeply constants and functions may be nested in arguments.
    pub depth: usize,
    /// Whether to observe the immutable symbols that only the axioms and the initialiser mention.
    pub background: bool,
    /// The types in the order of the prefix.
    pub order: Vec<SortId>,
}

impl Template {
    /// Just enough variables to fill the arguments of each mutable symbol.
    pub fn least(protocol: &Protocol) -> Template {
        let signature = protocol.signature();
        let mutable = protocol
            .relevant
            .iter()
            .filter(|&&symbol| protocol.system.is_mutable(symbol));
        let mutable = mutable.filter(|&&symbol| !is_spelt_out(&protocol.system, symbol));
        let most = |sort| {
            mutable
                .clone()
                .map(|&it| signature[it].cell_sorts().filter(|&it| it == sort).count())
                .max()
        };
        let variables = signature
            .sorts()
            .map(|sort| most(sort).unwrap_or(0))
            .collect();
        let order = sort_orders(protocol).swap_remove(0);
        Template {
            variables,
            literals: 2,
            existentials: 0,
            depth: 0,
            background: false,
            order,
        }
    }

    /// Also enough variables to compare two elements of an ordered sort, and for each conjunct of the safety property.
    pub fn first(protocol: &Protocol) -> Template {
        let mut template = Template {
            literals: 3,
            ..Template::least(protocol)
        };
        for conjunct in &protocol.system.goals {
            // A variable that occurs once comes for free, when a lemma is generalised.
            for (sort, count) in conjunct
                .formula
                .variables()
                .duplicates()
                .counts_by(|variable| variable.sort)
            {
                template.variables[sort.0] = template.variables[sort.0].max(count.min(3));
            }
        }
        for sort in protocol.at_most.keys() {
            if template.variables[sort.0] == 1 {
                template.variables[sort.0] = 2;
            }
        }
        template
    }

    /// Whether every formula of `other` is in this space.
    pub fn covers(&self, other: &Template) -> bool {
        self.join(other) == *self && (other.existentials == 0 || self.order == other.order)
    }

    /// The least template with the bounds of both.
    pub fn join(&self, other: &Template) -> Template {
        Template {
            variables: self
                .variables
                .iter()
                .zip(&other.variables)
                .map(|(&a, &b)| a.max(b))
                .collect(),
            literals: self.literals.max(other.literals),
            existentials: self.existentials.max(other.existentials),
            depth: self.depth.max(other.depth),
            background: self.background || other.background,
            order: if self.existentials >= other.existentials {
                self.order.clone()
            } else {
                other.order.clone()
            },
        }
    }

    pub fn observed(&self, protocol: &Protocol) -> Vec<SymbolId> {
        let signature = protocol.signature();
        let is_background = |symbol: SymbolId| {
            protocol.system.is_declared(symbol) && !protocol.system.is_mutable(symbol)
        };
        let is_wanted = |symbol| {
            protocol.relevant.contains(&symbol) || self.background && is_background(symbol)
        };
        let has_terms = |sort: SortId| self.variables[sort.0] > 0;
        let is_observed =
            |&symbol: &SymbolId| is_wanted(symbol) && signature[symbol].cell_sorts().all(has_terms);
        signature
            .symbols()
            .filter(is_observed)
            .filter(|&symbol| !protocol.is_order(symbol))
            .collect()
    }

    /// A line for people.
    pub fn describe(&self, protocol: &Protocol) -> String {
        let variables = self.sorts().map(|sort| {
            format!(
                "{} {}",
                self.variables[sort.0],
                protocol.signature()[sort].name
            )
        });
        let mut parts = variables
            .chain([format!("{} literals", self.literals)])
            .collect_vec();
        parts.extend((self.existentials > 0).then(|| format!("{} existential", self.existentials)));
        parts.extend((self.depth > 0).then(|| "function terms".into()));
        parts.extend(self.background.then(|| "all immutable symbols".into()));
        parts.join(", ")
    }

    pub fn sorts(&self) -> impl Iterator<Item = SortId> + Clone + '_ {
        self.order
            .iter()
            .copied()
            .filter(|sort| self.variables[sort.0] > 0)
    }

    pub fn spec(&self, protocol: &Protocol) -> String {
        spec::write(
            protocol,
            protocol.signature(),
            self,
            &self.observed(protocol),
        )
    }

    pub fn compile(&self, protocol: &Protocol) -> Result<Spec, Error> {
        compiler::check(&Source::new("<template>", self.spec(protocol)), &NoFiles).accepted()
    }
}

/// Orders of the prefix that add no cycle to the protocol's quantifier alternations. The first also suits the views.
pub fn sort_orders(protocol: &Protocol) -> Vec<Vec<SortId>> {
    let signature = protocol.signature();
    let fixed = Alternations::of_system(protocol);
    let mut preferred = fixed.clone();
    for &view in protocol.views.intersection(&protocol.relevant) {
        let edges = Alternations::of_view(protocol, view);
        if !preferred.conflicts_with(&edges) {
            preferred.add(&edges);
        }
    }
    let first = preferred.order(signature.sorts(), |sort| (fixed.touches(sort), sort));
    // A sort that comes last can be the witness for all the others.
    let rank = |sort: SortId| first.iter().position(|&it| it == sort);
    let others = signature
        .sorts()
        .map(|last| fixed.order(signature.sorts(), |sort| (sort == last, rank(sort))));
    std::iter::once(first.clone())
        .chain(others)
        .unique()
        .collect()
}
