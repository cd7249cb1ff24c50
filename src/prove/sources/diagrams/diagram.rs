//! The diagram of a state: all that is true of its elements, as facts with a cost.
//!
//! Beside literals such as `vote(N1, R2)` and `N1 ~= N2`, it has facts that hold for all elements,
//! such as `forall V. ~proposal(R2, V)`. Denying one of those puts an `exists` into a lemma.

use super::covers;
use super::fact::{BOUND_SLOTS, Elements, FREE_SLOTS, Fact, Literal, as_bits, bound_variable};
use crate::logic::{Expr, Frame, Quantifier, Signature, SortId, SymbolId, Var, Words};
use crate::prove::alternations::Alternations;
use crate::prove::tuning::diagrams::MOST_TUPLES;
use crate::prove::vocabulary::Vocabulary;
use crate::system::meter::Meter;
use crate::system::tuning::price;
use crate::system::{data_sorts, finite};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// All that the quantifier alternations of a fact depend on.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    defined: Vec<SymbolId>,
    free: Vec<SortId>,
    bound: Vec<SortId>,
}

pub struct DiagramBuilder<'a> {
    vocabulary: &'a Vocabulary,
    symbols: Vec<SymbolId>,
    data_sorts: Vec<SortId>,
    alternations: Alternations,
    /// Whether a fact of this shape takes the obligations out of the decidable fragment.
    undecidable: FxHashMap<Shape, bool>,
}

impl<'a> DiagramBuilder<'a> {
    pub fn new(vocabulary: &'a Vocabulary) -> DiagramBuilder<'a> {
        let system = &vocabulary.system;
        DiagramBuilder {
            vocabulary,
            symbols: symbols_of_facts(vocabulary),
            data_sorts: data_sorts::find(system),
            alternations: Alternations::of_system(system),
            undecidable: FxHashMap::default(),
        }
    }

    /// The symbols and views that facts mention.
    pub fn symbols(&self) -> &[SymbolId] {
        &self.symbols
    }

    /// Gives the frame the cells of those symbols.
    pub fn fill(&self, frame: &mut Frame<u64>, meter: &Meter) {
        let signature = self.vocabulary.signature();
        for &symbol in &self.symbols {
            if frame.cells(symbol).is_empty() {
                let parts = finite::cost::of_table(signature, &frame.sizes, symbol);
                meter.charge(parts as u64, price::GROUND_PART);
                frame.table(&mut Words, signature, symbol);
            }
        }
    }

    /// The facts of the first state of a filled frame that cost at most so much, cheapest first.
    pub fn describe(&mut self, frame: &Frame<u64>, most: usize) -> Vec<Fact> {
        let signature = self.vocabulary.signature();
        let mut elements = Elements::new(signature, &frame.sizes);
        let costs = &self.vocabulary.costs;
        let mut facts = vec![];
        for sort in signature.sorts() {
            if is_used(signature, &self.symbols, sort) {
                facts.extend(inequalities(&elements.of_sort[sort.0], costs.link));
            }
        }
        // For each sort, the atoms that hold for some of its elements and not for all.
        let mut varying = vec![vec![]; signature.sorts.len()];
        for &symbol in &self.symbols {
            for atom in self.atoms(symbol, &elements) {
                match self.uniform_fact(&atom, frame, &mut elements) {
                    Some(fact) => self.add_if_useful(fact, &mut facts),
                    None => self.add_if_varying(atom, &mut varying),
                }
            }
        }
        for (sort, atoms) in signature.sorts().zip(varying) {
            facts.extend(covers::facts(
                frame,
                &mut elements,
                sort,
                atoms,
                &costs.quantified,
                most,
            ));
        }
        facts.retain(|fact| !self.is_about_window(fact) && !self.is_about_supply(fact));
        let idle = self.idle_integers(&elements, &facts);
        facts.retain(|fact| !fact.variables().any(|variable| idle.contains(&variable)));
        for fact in &mut facts {
            fact.owners = self.owners(fact);
            // A derived view is there for models that are outside the fragment anyway.
            let is_derived = fact.bound.is_empty()
                && fact
                    .symbols()
                    .all(|own| self.vocabulary.derived.contains(&own));
            if !is_derived && self.is_undecidable(fact) {
                fact.cost += costs.cycle;
            }
        }
        facts.retain(|fact| fact.cost <= most);
        // Of two facts that cost the same, the weaker makes the stronger lemma.
        facts.sort_by_key(|fact| (fact.cost, self.strength(&fact.literals[0])));
        facts
    }

    /// The symbol applied to elements, and in each place also to a bound variable.
    fn atoms(&self, symbol: SymbolId, elements: &Elements) -> Vec<Literal> {
        let mut choices = vec![];
        for (place, sort) in self.vocabulary.signature()[symbol].cell_sorts().enumerate() {
            let mut variables = elements.of_sort[sort.0].clone();
            if place < BOUND_SLOTS {
                variables.push(bound_variable(place, sort));
            }
            choices.push(variables);
        }
        if choices.iter().map(Vec::len).fold(1, usize::saturating_mul) > MOST_TUPLES {
            return vec![];
        }
        let is_order = self.vocabulary.is_order(symbol);
        let is_telling = |tuple: &Vec<Var>| !is_order || tuple[0] != tuple[1];
        let atom = |arguments| Literal {
            symbol: Some(symbol),
            arguments,
            is_positive: true,
        };
        let tuples = choices.into_iter().multi_cartesian_product();
        tuples.filter(is_telling).map(atom).collect()
    }

    /// That the atom is true, or false, for all values of its bound variables, if either is so.
    fn uniform_fact(
        &self,
        atom: &Literal,
        frame: &Frame<u64>,
        elements: &mut Elements,
    ) -> Option<Fact> {
        let bound = bound_variables(atom);
        let is_order = atom.symbol.is_some_and(|own| self.vocabulary.is_order(own));
        let mut fact = Fact {
            is_comparison: is_order && bound.is_empty(),
            bound,
            literals: vec![atom.clone()],
            cost: 0,
            is_link: false,
            owners: 0,
        };
        for is_positive in [true, false] {
            fact.literals[0].is_positive = is_positive;
            if fact.truth(frame, &mut elements.values, 1) != 0 {
                return Some(fact);
            }
        }
        None
    }

    /// Gives a fact of one literal its cost and adds it, unless proofs hardly ever need its like.
    fn add_if_useful(&self, mut fact: Fact, facts: &mut Vec<Fact>) {
        let vocabulary = self.vocabulary;
        let is_positive = fact.literals[0].is_positive;
        let Some(symbol) = fact.literals[0].symbol else {
            return;
        };
        let names_a_term = is_positive && vocabulary.functional.contains(&symbol);
        let is_bound = vocabulary.value_bounds.contains(&symbol);
        let costs = &vocabulary.costs;
        fact.is_link = fact.bound.is_empty() && (fact.is_comparison || names_a_term);
        fact.cost = match fact.bound.len() {
            0 if fact.is_link => costs.link,
            0 if is_bound => return,
            _ if !is_positive && vocabulary.sums.contains(&symbol) => return,
            0 if vocabulary.is_part(symbol) => costs.part,
            // A lemma that affirms such a view has a witness, and is seldom what a proof needs.
            0 if !is_positive && vocabulary.weakened.contains(&symbol) => costs.quantified[0],
            0 => costs.literal,
            1 if is_bound && self.is_about_arguments(&fact.literals[0]) => costs.quantified[0],
            _ if vocabulary.is_part(symbol) => return,
            2.. if is_positive => return,
            _ => costs.quantified[0],
        };
        facts.push(fact);
    }

    /// Whether an atom of a view that bounds a function has an element for that bound.
    fn is_about_arguments(&self, atom: &Literal) -> bool {
        atom.arguments
            .last()
            .is_some_and(|own| own.number < FREE_SLOTS)
    }

    /// The integers that are the value of nothing in the state, in the sorts that index nothing. They
    /// have many cheap facts, of which a lemma hardly ever needs one.
    fn idle_integers(&self, elements: &Elements, facts: &[Fact]) -> Vec<Var> {
        let system = &self.vocabulary.system;
        let signature = &system.signature;
        let is_only_stored = |sort: &SortId| {
            signature.is_int(*sort)
                && system
                    .state
                    .iter()
                    .all(|&own| !signature[own].arguments.contains(sort))
        };
        let links = facts
            .iter()
            .filter(|fact| fact.is_link && !fact.is_comparison);
        let values = links
            .filter_map(|fact| fact.literals[0].arguments.last())
            .collect_vec();
        let integers = signature
            .sorts()
            .filter(is_only_stored)
            .flat_map(|sort| &elements.of_sort[sort.0]);
        integers
            .filter(|own| !values.contains(own))
            .copied()
            .collect()
    }

    /// Whether the fact compares all integers and says no more. That tells only where the window
    /// has an end or a gap.
    fn is_about_window(&self, fact: &Fact) -> bool {
        let signature = self.vocabulary.signature();
        fact.bound
            .iter()
            .any(|variable| signature.is_int(variable.sort))
            && fact
                .symbols()
                .all(|symbol| signature.compares_integers(symbol))
    }

    /// Whether the fact is about the fields of all data elements and says no more. That tells only
    /// which of them the instance lacks.
    fn is_about_supply(&self, fact: &Fact) -> bool {
        let mut bound = fact.bound.iter();
        bound.any(|own| self.data_sorts.contains(&own.sort)) && !self.can_change(fact)
    }

    fn owners(&self, fact: &Fact) -> u64 {
        let signature = self.vocabulary.signature();
        let is_constant = |symbol: SymbolId| signature[symbol].arguments.is_empty();
        if self.data_sorts.is_empty() || self.can_change(fact) || fact.symbols().any(is_constant) {
            return 0;
        }
        as_bits(
            fact.variables()
                .filter(|own| self.data_sorts.contains(&own.sort)),
        )
    }

    fn can_change(&self, fact: &Fact) -> bool {
        fact.symbols()
            .any(|symbol| self.vocabulary.system.is_mutable(symbol))
    }

    /// Keeps an atom that has one bound variable, of a declared symbol or of a bound on one. All of a
    /// sort get the same.
    fn add_if_varying(&self, mut atom: Literal, varying: &mut [Vec<Literal>]) {
        let system = &self.vocabulary.system;
        let &[only] = &bound_variables(&atom)[..] else {
            return;
        };
        let is_bound = |symbol| {
            self.vocabulary.value_bounds.contains(&symbol) && self.is_about_arguments(&atom)
        };
        let is_plain =
            |symbol| system.is_declared(symbol) || self.vocabulary.value_views.contains(&symbol);
        if !atom
            .symbol
            .is_some_and(|symbol| is_plain(symbol) || is_bound(symbol))
        {
            return;
        }
        for argument in &mut atom.arguments {
            if *argument == only {
                *argument = bound_variable(0, only.sort);
            }
        }
        varying[only.sort.0].push(atom);
    }

    /// Above 0 for a literal that implies another of its cost, as a strict order does, and below 0 for
    /// one that follows from another.
    fn strength(&self, literal: &Literal) -> i8 {
        let Some(symbol) = literal.symbol else {
            return 0;
        };
        match self.vocabulary.system.order_by(symbol) {
            Some(order) => (order.strict == literal.is_positive).into(),
            None if self.vocabulary.sums.contains(&symbol) => 2,
            None if self.vocabulary.value_views.contains(&symbol) => literal.is_positive.into(),
            None if !self.vocabulary.weakened.contains(&symbol) => 0,
            None if literal.is_positive => -1,
            None => 1,
        }
    }

    fn is_undecidable(&mut self, fact: &Fact) -> bool {
        let system = &self.vocabulary.system;
        let is_defined = |&symbol: &SymbolId| system.signature[symbol].definition.is_some();
        let defined = fact.symbols().filter(is_defined).collect_vec();
        if fact.bound.is_empty() && defined.is_empty() {
            return false;
        }
        let free = fact.variables().unique().collect_vec();
        let shape = Shape {
            defined,
            free: sorts_of(&free),
            bound: sorts_of(&fact.bound),
        };
        *self.undecidable.entry(shape).or_insert_with(|| {
            let denial = fact.formula(&system.signature).negated();
            let lemma = Expr::quantified(Quantifier::Forall, free, denial);
            let added = Alternations::of_lemma(system, &lemma);
            self.alternations.conflicts_with(&added)
        })
    }
}

/// The views `pc_wait(P)` and the like stand for a function into an enumeration, since each says in one
/// fact what would take two. In an argument, a variable is as short and says more.
fn symbols_of_facts(vocabulary: &Vocabulary) -> Vec<SymbolId> {
    let system = &vocabulary.system;
    let signature = &system.signature;
    let mut replaced = BTreeSet::new();
    for &view in &vocabulary.value_views {
        let body = signature[view].definition.iter();
        let symbol = body
            .flat_map(Expr::symbols)
            .next()
            .expect("a view applies its symbol");
        let has_same_arguments = signature[symbol].arguments == signature[view].arguments;
        replaced.insert(if has_same_arguments { symbol } else { view });
    }
    let is_telling = |&own: &SymbolId| {
        let is_view = system.is_nameable(own) && !vocabulary.is_order(own);
        // A computed integer outside its window would have no value.
        let has_cells = !system.can_leave_window(own) || vocabulary.is_numeral(own);
        (system.is_declared(own) || is_view) && !replaced.contains(&own) && has_cells
    };
    let mut symbols = signature.symbols().filter(is_telling).collect_vec();
    let others = symbols
        .iter()
        .copied()
        .filter(|&own| !signature.is_value(own))
        .collect_vec();
    symbols.retain(|&own| {
        signature[own]
            .cell_sorts()
            .all(|sort| is_used(signature, &others, sort))
    });
    symbols
}

fn is_used(signature: &Signature, symbols: &[SymbolId], sort: SortId) -> bool {
    symbols
        .iter()
        .any(|&own| signature[own].cell_sorts().contains(&sort))
}

fn inequalities(elements: &[Var], cost: usize) -> impl Iterator<Item = Fact> {
    let differ = move |[&one, &other]: [&Var; 2]| Fact {
        bound: vec![],
        literals: vec![Literal::equation(one, other).negated()],
        cost,
        is_link: true,
        owners: 0,
        is_comparison: true,
    };
    elements.iter().array_combinations().map(differ)
}

fn bound_variables(atom: &Literal) -> Vec<Var> {
    let arguments = atom.arguments.iter().copied();
    arguments.filter(|own| own.number >= FREE_SLOTS).collect()
}

fn sorts_of(variables: &[Var]) -> Vec<SortId> {
    let sorts = variables.iter().map(|variable| variable.sort);
    sorts.sorted().dedup().collect()
}
