//! Search spaces for a protocol, written as `.force` specs.

use super::Protocol;
use super::enumerations::is_spelt_out;
use super::strata::Alternations;
use crate::base::diagnostic::{Error, Source};
use crate::base::resolver::NoFiles;
use crate::compiler;
use crate::compiler::spec::Spec;
use crate::logic::print::{self, Names};
use crate::logic::{Format, SortId, SymbolId};
use itertools::Itertools;
use std::fmt::Write;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Template {
    /// The number of variables of each type.
    pub variables: Vec<usize>,
    pub literals: usize,
    /// With none, the matrix is a clause: a universal DNF is a conjunction of clauses no longer than itself.
    pub existentials: usize,
    /// Whether constants and functions may be arguments.
    pub terms: bool,
    /// Whether to observe the immutable symbols that only the axioms and the initialiser mention.
    pub background: bool,
    /// The types in the order of the prefix.
    pub order: Vec<SortId>,
}

impl Template {
    /// Just enough variables to fill the arguments of each mutable symbol.
    pub fn least(protocol: &Protocol) -> Template {
        let signature = protocol.signature();
        let mutable = protocol.relevant.iter().filter(|&&symbol| protocol.system.is_mutable(symbol));
        let mutable = mutable.filter(|&&symbol| !is_spelt_out(&protocol.system, symbol));
        let most = |sort| mutable.clone().map(|&it| signature[it].cell_sorts().filter(|&it| it == sort).count()).max();
        let variables = signature.sorts().map(|sort| most(sort).unwrap_or(0)).collect();
        let order = sort_orders(protocol).swap_remove(0);
        Template { variables, literals: 2, existentials: 0, terms: false, background: false, order }
    }

    /// Also enough variables to compare two elements of an ordered sort, and for each conjunct of the safety property.
    pub fn first(protocol: &Protocol) -> Template {
        let mut template = Template { literals: 3, ..Template::least(protocol) };
        for conjunct in &protocol.system.goals {
            // A variable that occurs once comes for free, when a lemma is generalised.
            for (sort, count) in conjunct.formula.variables().duplicates().counts_by(|variable| variable.sort) {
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
            variables: self.variables.iter().zip(&other.variables).map(|(&a, &b)| a.max(b)).collect(),
            literals: self.literals.max(other.literals),
            existentials: self.existentials.max(other.existentials),
            terms: self.terms || other.terms,
            background: self.background || other.background,
            order: if self.existentials >= other.existentials { self.order.clone() } else { other.order.clone() },
        }
    }

    pub fn observed(&self, protocol: &Protocol) -> Vec<SymbolId> {
        let signature = protocol.signature();
        let is_background =
            |symbol: SymbolId| protocol.system.is_declared(symbol) && !protocol.system.is_mutable(symbol);
        let is_wanted = |symbol| protocol.relevant.contains(&symbol) || self.background && is_background(symbol);
        let has_terms = |sort: SortId| self.variables[sort.0] > 0;
        let is_observed = |&symbol: &SymbolId| is_wanted(symbol) && signature[symbol].cell_sorts().all(has_terms);
        signature.symbols().filter(is_observed).filter(|&symbol| !protocol.is_order(symbol)).collect()
    }

    /// A line for people.
    pub fn describe(&self, protocol: &Protocol) -> String {
        let variables =
            self.sorts().map(|sort| format!("{} {}", self.variables[sort.0], protocol.signature()[sort].name));
        let mut parts = variables.chain([format!("{} literals", self.literals)]).collect_vec();
        parts.extend((self.existentials > 0).then(|| format!("{} existential", self.existentials)));
        parts.extend(self.terms.then(|| "function terms".into()));
        parts.extend(self.background.then(|| "all immutable symbols".into()));
        parts.join(", ")
    }

    fn sorts(&self) -> impl Iterator<Item = SortId> + Clone + '_ {
        self.order.iter().copied().filter(|sort| self.variables[sort.0] > 0)
    }

    pub fn spec(&self, protocol: &Protocol) -> String {
        self.spec_over(protocol, &self.observed(protocol))
    }

    pub fn compile(&self, protocol: &Protocol) -> Result<Spec, Error> {
        compiler::check(&Source::new("<template>", self.spec(protocol)), &NoFiles).accepted()
    }

    pub fn spec_over(&self, protocol: &Protocol, symbols: &[SymbolId]) -> String {
        let signature = protocol.signature();
        let names = Names::given(signature, Format::Text, |_, name| print::name(name).into());
        let name = |sort: SortId| names.sort(sort);
        let mut lines = vec![];
        for sort in self.sorts() {
            let stem = print::variable_stem(signature, sort);
            let names = (1..=self.variables[sort.0]).map(|number| format!("{stem}{number}")).join(", ");
            lines.push(format!("vars {names}: {}", name(sort)));
        }
        lines.push(format!("matrix {}", if self.existentials == 0 { "clauses" } else { "dnf" }));
        lines.push(format!("literals <= {}", self.literals));
        lines.extend((self.existentials > 0).then(|| format!("exists <= {}", self.existentials)));
        lines.extend(self.terms.then(|| "depth <= 1".into()));
        // The guard already tells leading variables apart and orders them.
        let has_terms = |sort: &SortId| self.terms && symbols.iter().any(|&it| signature[it].result() == Some(*sort));
        let has_free_pair = |sort: &SortId| self.existentials > 0 && self.variables[sort.0] > 1;
        let is_ordered = |sort: &SortId| protocol.at_most.contains_key(sort);
        let equality = self.sorts().filter(|sort| has_free_pair(sort) && !is_ordered(sort)).map(name).join(", ");
        let order =
            self.sorts().filter(|it| is_ordered(it) && (has_terms(it) || has_free_pair(it))).map(name).join(", ");
        lines.extend((!equality.is_empty()).then(|| format!("equality {equality}")));
        lines.extend((!order.is_empty()).then(|| format!("order {order}")));
        let signature = declarations(protocol, &names, self.sorts(), symbols);
        // Among clauses, these rules cost more to ground than they save.
        let disabled = if self.existentials == 0 { "disable co_implied, absorbed\n" } else { "" };
        format!("use std.default\n{disabled}\n{signature}\ntemplate {{\n  {}\n}}\n", lines.join("\n  "))
    }
}

/// Orders of the prefix that add no cycle to the protocol's quantifier alternations. The first also suits the views.
pub fn sort_orders(protocol: &Protocol) -> Vec<Vec<SortId>> {
    let signature = protocol.signature();
    let fixed = Alternations::of_system(protocol);
    let mut preferred = fixed.clone();
    for &view in &protocol.views {
        let edges = Alternations::of_view(protocol, view);
        if !preferred.conflicts_with(&edges) {
            preferred.add(&edges);
        }
    }
    let first = preferred.order(signature.sorts(), |sort| (fixed.touches(sort), sort));
    // A sort that comes last can be the witness for all the others.
    let rank = |sort: SortId| first.iter().position(|&it| it == sort);
    let others = signature.sorts().map(|last| fixed.order(signature.sorts(), |sort| (sort == last, rank(sort))));
    std::iter::once(first.clone()).chain(others).unique().collect()
}

fn declarations(
    protocol: &Protocol,
    names: &Names,
    sorts: impl Iterator<Item = SortId>,
    symbols: &[SymbolId],
) -> String {
    let mut text = String::from("signature {\n");
    for sort in sorts {
        let order = protocol.at_most.get(&sort).map(|&order| format!(" ordered by {}", names.symbol(order)));
        let _ = writeln!(text, "  sort {}{}", names.sort(sort), order.unwrap_or_default());
    }
    for &symbol in symbols {
        if let Some((parameters, body)) = names.definition(symbol).filter(|_| protocol.views.contains(&symbol)) {
            let _ = writeln!(text, "  // {}({parameters}) = {body}", names.symbol(symbol));
        }
        let _ = writeln!(text, "  {}", names.declaration(symbol));
    }
    text + "}\n"
}
