//! What is measured in a state: its integers, how many elements have each property, and which
//! conditions hold.
//!
//! A measure may be about some elements, as `tally(C)` is. Those about the same sorts share a table.

use crate::logic::{Expr, Operator, SortId, SymbolId, Var};
use crate::prove::tuning::numbers::{MOST_CONDITIONS, MOST_MEASURES, MOST_VARIABLES};
use crate::prove::vocabulary::{Vocabulary, comparisons_of_one_element, divisors};
use crate::system::{Role, System};
use itertools::Itertools;

/// The columns of a table: its terms, and then its conditions, which count as 1 or 0.
pub struct Heading {
    /// Of the terms.
    pub sort: SortId,
    /// They are numbered from 0.
    pub variables: Vec<Var>,
    /// Stored integers come first.
    pub terms: Vec<Expr>,
    /// How many those are.
    pub stored: usize,
    pub conditions: Vec<Expr>,
}

impl Heading {
    pub fn columns(&self) -> usize {
        self.terms.len() + self.conditions.len()
    }
}

/// There are none for a sort in which nothing is added or counted: its order says all.
pub fn headings(vocabulary: &Vocabulary) -> Vec<Heading> {
    let system = &vocabulary.system;
    let signature = &system.signature;
    let conditions = conditions(vocabulary);
    let mut headings = vec![];
    for sort in signature.sorts() {
        let is_open = signature[sort]
            .integers
            .as_ref()
            .is_some_and(|own| own.greatest.is_none());
        let is_own = |part: &Expr| signature.sort_of(part) == Some(sort);
        let mut parts = system.own_formulas().flat_map(Expr::parts);
        let is_stored = system
            .state
            .iter()
            .any(|&own| signature[own].result() == Some(sort));
        if !is_open || !is_stored || !parts.any(|part| part.has_arithmetic() && is_own(part)) {
            continue;
        }
        let own = own_terms(system, sort);
        let made_up = made_up_counts(system, sort);
        let unary = conditions
            .iter()
            .filter(|own| own.free_variables().len() == 1);
        let about = own.iter().chain(unary).map(sorts_of).chain([vec![]]);
        for sorts in about
            .filter(|sorts| sorts.len() <= MOST_VARIABLES)
            .sorted()
            .dedup()
        {
            let variables = sorts.into_iter().enumerate();
            let variables = variables
                .map(|(number, sort)| Var { number, sort })
                .collect_vec();
            let all = |formulas: &[Expr]| {
                formulas
                    .iter()
                    .flat_map(|own| instances(own, &variables))
                    .collect_vec()
            };
            let mut terms = all(&own);
            let is_stored = |term: &&Expr| matches!(term, Expr::Apply(symbol, _) if system.role(*symbol) == Role::State);
            let stored = terms
                .iter()
                .take_while(is_stored)
                .count()
                .min(MOST_MEASURES);
            terms.extend(remainders(system, sort, &terms[..stored]));
            terms.extend(all(&made_up));
            headings.push(Heading {
                sort,
                terms: terms.into_iter().unique().take(MOST_MEASURES).collect(),
                stored,
                conditions: all(&conditions).into_iter().take(MOST_CONDITIONS).collect(),
                variables,
            });
        }
    }
    headings
}

/// Of those stored terms that are counters, by each of the system's divisors.
fn remainders(system: &System, sort: SortId, stored: &[Expr]) -> Vec<Expr> {
    let is_counter = |term: &&Expr| term.symbols().any(|own| system.is_counter(own));
    let pairs = stored
        .iter()
        .filter(is_counter)
        .cartesian_product(divisors(system, sort));
    let remainder =
        |(term, divisor): (&Expr, Expr)| Expr::operation(Operator::Modulo, term.clone(), divisor);
    pairs.map(remainder).collect()
}

fn sorts_of(measure: &Expr) -> Vec<SortId> {
    let variables = measure.free_variables().into_iter();
    variables.map(|variable| variable.sort).sorted().collect()
}

/// The measure about different ones of these variables, in each way.
fn instances(measure: &Expr, variables: &[Var]) -> Vec<Expr> {
    let parameters = measure.free_variables();
    let body = measure.over(&parameters);
    let fits = |tuple: &Vec<&Var>| {
        tuple
            .iter()
            .zip(&parameters)
            .all(|(one, other)| one.sort == other.sort)
    };
    let instance = |tuple: Vec<&Var>| {
        let arguments = tuple.into_iter().copied().map(Expr::Var).collect_vec();
        body.at(&arguments, variables.len()).over(variables)
    };
    let tuples = variables.iter().permutations(parameters.len());
    tuples.filter(fits).map(instance).collect()
}

fn applied(system: &System, symbol: SymbolId) -> Expr {
    Expr::apply(symbol, &system.signature[symbol].parameters())
}

/// The stored integers of the sort, those that never change first, and what the system counts.
fn own_terms(system: &System, sort: SortId) -> Vec<Expr> {
    let signature = &system.signature;
    let mut stored = system.state.clone();
    stored.retain(|&symbol| signature[symbol].result() == Some(sort));
    stored.sort_by_key(|&symbol| system.is_mutable(symbol));
    let mut defined = system.declared.clone();
    defined.retain(|&symbol| {
        let is_count = matches!(signature[symbol].definition, Some(Expr::Count(..)));
        signature[symbol].result() == Some(sort) && is_count
    });
    let named = defined
        .iter()
        .flat_map(|&own| &signature[own].definition)
        .map(|body| body.over(&[]));
    let named = named.collect_vec();
    let is_plain_count = |part: &&Expr| {
        matches!(part, Expr::Count(own, ..) if *own == sort)
            && part.symbols().all(|own| system.is_declared(own))
    };
    let counts = system
        .own_formulas()
        .flat_map(Expr::parts)
        .filter(is_plain_count)
        .map(|count| count.over(&[]));
    let counts = counts.unique().filter(|count| !named.contains(count));
    let symbols = stored.into_iter().chain(defined.iter().copied());
    symbols
        .map(|symbol| applied(system, symbol))
        .chain(counts)
        .collect()
}

/// A counter tends to count something. So each changing property is counted, along each place, and
/// so is each comparison that an action makes of one element.
fn made_up_counts(system: &System, sort: SortId) -> Vec<Expr> {
    let signature = &system.signature;
    let counts_in_sort =
        |&symbol: &SymbolId| signature[symbol].result() == Some(sort) && system.is_counter(symbol);
    if !system.notation.can_count() || !system.state.iter().any(counts_in_sort) {
        return vec![];
    }
    // An ordered sort may stand for infinitely many numbers.
    let is_countable = |variable: &Var| {
        system.is_counted(variable.sort)
            || system.order_of(variable.sort).is_none()
                && signature[variable.sort].values.is_empty()
    };
    let is_fixed_set =
        |&&symbol: &&SymbolId| signature[symbol].result().is_none() && !system.is_mutable(symbol);
    let mut counts = vec![];
    let mut narrowed = vec![];
    let mut changing = system.state.clone();
    changing.retain(|&symbol| system.is_mutable(symbol));
    let all = changing
        .into_iter()
        .flat_map(|symbol| properties(system, symbol))
        .collect_vec();
    for property in [all.clone(), comparisons_of_one_element(system)].concat() {
        let variables = property.free_variables();
        let countable = variables.iter().copied().filter(is_countable).collect_vec();
        let count = |counted: Vec<Var>, body: Expr| Expr::Count(sort, counted, Box::new(body));
        for &variable in &countable {
            counts.push(count(vec![variable], property.clone()));
            let others = variables
                .iter()
                .copied()
                .filter(|&own| own != variable)
                .collect_vec();
            if !others.is_empty() && matches!(property, Expr::Apply(..)) {
                narrowed.push(count(
                    vec![variable],
                    Expr::exists(others, property.clone()),
                ));
            }
            // What a function gives may count only where it is in use.
            if matches!(&property, Expr::Equal(sides) if matches!(sides[1], Expr::Var(own) if own != variable))
            {
                for in_use in all.iter().filter(|own| sorts_of(own) == [variable.sort]) {
                    let in_use = in_use.with_variables(|_| variable);
                    counts.push(count(vec![variable], Expr::and([in_use, property.clone()])));
                }
            }
            let sets = system.state.iter().filter(is_fixed_set);
            for &set in sets.filter(|&&set| signature[set].arguments == [variable.sort]) {
                for side in [
                    Expr::apply(set, &[variable]).negated(),
                    Expr::apply(set, &[variable]),
                ] {
                    narrowed.push(count(vec![variable], Expr::and([side, property.clone()])));
                }
            }
        }
        if countable.len() == 2 {
            narrowed.push(count(countable, property));
        }
    }
    let counted = counts
        .iter()
        .flat_map(Expr::bound_variables)
        .map(|own| own.with_number(0));
    let whole = |variable| Expr::Count(sort, vec![variable], Box::new(Expr::TRUE));
    let wholes = counted.unique().map(whole).collect_vec();
    [wholes, counts, narrowed].concat()
}

/// A relation itself, or that a function has a value: each of an enumeration, or a variable.
fn properties(system: &System, symbol: SymbolId) -> Vec<Expr> {
    let signature = &system.signature;
    let atom = applied(system, symbol);
    match signature[symbol].result() {
        None if system.role(symbol) == Role::Flag => vec![],
        None => vec![atom],
        Some(sort) if signature.is_int(sort) => vec![],
        Some(sort) if signature[sort].values.is_empty() => {
            let number = signature[symbol].arguments.len();
            vec![Expr::equal(atom, Expr::Var(Var { number, sort }))]
        }
        Some(sort) => {
            let has = |&value: &SymbolId| Expr::equal(atom.clone(), Expr::apply(value, &[]));
            signature[sort].values.iter().map(has).collect()
        }
    }
}

fn conditions(vocabulary: &Vocabulary) -> Vec<Expr> {
    let system = &vocabulary.system;
    let mut symbols = system.state.clone();
    symbols.retain(|&own| {
        vocabulary.relevant.contains(&own)
            && !vocabulary.is_order(own)
            && !system.signature.is_value(own)
    });
    symbols
        .into_iter()
        .flat_map(|symbol| properties(system, symbol))
        .collect()
}
