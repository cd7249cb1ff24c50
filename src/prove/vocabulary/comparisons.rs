//! Views that compare: with the system's numbers, its sums and counts, and the values of functions.
//!
//! A diagram knows integers only by their order. With these, it can also say `X = 0`, `Y = X + 1`,
//! `Y = X mod 8`, `nodes < 2 * votes(C)` and `forall N. term(N) <= T`.

use super::conditions::{self, Condition};
use super::view::{Use, View};
use crate::logic::{Expr, Operator, SortId, SymbolId, Var};
use crate::prove::tuning::views::MOST_STEPS;
use crate::system::System;
use itertools::Itertools;
use num_traits::Signed;
use std::collections::BTreeSet;

pub fn views(
    system: &System,
    conditions: &[Condition],
    relevant: &BTreeSet<SymbolId>,
) -> Vec<(View, Use)> {
    let signature = &system.signature;
    let mut views = vec![];
    for condition in conditions {
        for atom in arithmetic_atoms(system, &condition.formula) {
            let name = format!("{}_test", condition.owner);
            views.push((View::of_condition(name, atom.clone()), Use::Freely));
        }
    }
    let is_stored = |sort: SortId| {
        system
            .state
            .iter()
            .any(|&own| signature[own].cell_sorts().contains(&sort))
    };
    for sort in signature
        .sorts()
        .filter(|&sort| signature.is_int(sort) && is_stored(sort))
    {
        views.extend(
            numerals(system, sort)
                .into_iter()
                .map(|view| (view, Use::AsTerm)),
        );
        let is_index = is_index(system, sort);
        let sums = steps(system, sort)
            .into_iter()
            .chain(sum(system, sort).filter(|_| is_index))
            .chain(remainders(system, sort));
        views.extend(sums.map(|view| (view, Use::AsSum { is_index })));
    }
    for term in computed_terms(system, conditions, relevant) {
        if signature.sort_of(&term).is_some_and(is_stored) {
            views.extend(bounds(system, "size", &term).map(|view| (view, Use::Sparingly)));
        }
    }
    for &symbol in relevant {
        let declared = &signature[symbol];
        let is_ordered = declared
            .result()
            .is_some_and(|sort| system.order_of(sort).is_some());
        if is_ordered
            && !declared.arguments.is_empty()
            && system.is_mutable(symbol)
            && !system.can_leave_window(symbol)
        {
            let term = Expr::apply(symbol, &declared.parameters());
            views
                .extend(bounds(system, &declared.name, &term).map(|view| (view, Use::UnderForall)));
        }
    }
    views
}

/// The comparisons of changing integers that the actions make, of one element that is no integer:
/// `phase(T) < generation`.
pub fn comparisons_of_one_element(system: &System) -> Vec<Expr> {
    let signature = &system.signature;
    let is_wanted = |atom: &&Expr| {
        let is_comparison = match atom {
            Expr::Apply(symbol, _) => signature.compares_integers(*symbol),
            Expr::Equal(sides) => signature
                .sort_of(&sides[0])
                .is_some_and(|own| signature.is_int(own)),
            _ => false,
        };
        is_comparison
            && matches!(atom.free_variables()[..], [only] if !signature.is_int(only.sort))
            && !atom.has_count()
            && atom.symbols().all(|symbol| system.is_declared(symbol))
            && conditions::is_mutable(system, atom)
    };
    let opened = conditions::opened(system);
    let atoms = opened
        .iter()
        .flat_map(|condition| condition.formula.parts());
    atoms
        .filter(is_wanted)
        .map(|atom| atom.over(&[]))
        .unique()
        .collect()
}

/// The outermost atoms that add or count, over declared symbols.
fn arithmetic_atoms<'e>(system: &System, formula: &'e Expr) -> Vec<&'e Expr> {
    if !matches!(formula, Expr::Apply(..) | Expr::Equal(_)) {
        let children = formula.children().iter();
        return children
            .flat_map(|child| arithmetic_atoms(system, child))
            .collect();
    }
    let is_over_state = formula.symbols().all(|symbol| system.is_declared(symbol));
    // Such as `X = next + 1`, which a step says.
    let is_step = matches!(formula, Expr::Equal(sides) if sides.iter().any(|side| matches!(side, Expr::Var(_))));
    let is_comparison = match formula {
        Expr::Apply(symbol, _) => system.signature.compares_integers(*symbol),
        _ => !is_step,
    };
    if formula.has_arithmetic() && is_over_state && is_comparison {
        vec![formula]
    } else {
        vec![]
    }
}

/// A constant for each number that every window has.
fn numerals(system: &System, sort: SortId) -> Vec<View> {
    let numbers = system.numbers(sort).iter();
    numbers
        .map(|&value| View::new("number", Expr::number(sort, value)))
        .collect()
}

/// Whether the sort has the positions of a sequence.
fn is_index(system: &System, sort: SortId) -> bool {
    let mut declared = system.state.iter().map(|&symbol| &system.signature[symbol]);
    declared.any(|own| own.result().is_some() && own.arguments.contains(&sort))
}

/// `Z = X + Y`, where one sequence may be another from some position on.
fn sum(system: &System, sort: SortId) -> Option<View> {
    let is_own = |&&symbol: &&SymbolId| {
        system.signature[symbol].result() == Some(sort) && system.is_counter(symbol)
    };
    let is_open = system.signature[sort].integers.as_ref()?.greatest.is_none();
    let parameters = (0..3).map(|number| Var { number, sort }).collect_vec();
    let [one, other, both] = [0, 1, 2].map(|place| Expr::Var(parameters[place]));
    (is_open && system.state.iter().filter(is_own).count() > 1).then(|| View {
        name: "sum".into(),
        parameters,
        body: Expr::equal(both, Expr::operation(Operator::Add, one, other)),
    })
}

/// `Y = X + 1`, and the like for the other small steps that the system takes. A sum in a bounded
/// sort means something else in each language, so such a sort has none.
fn steps(system: &System, sort: SortId) -> Vec<View> {
    let integers = system.signature[sort].integers.as_ref();
    if integers.is_some_and(|own| own.greatest.is_some()) {
        return vec![];
    }
    let step = |part: &Expr| match part {
        Expr::Operation(operator, sides) if operator.is_additive() => {
            sides.iter().find_map(|side| match side {
                Expr::Number(own, value) if *own == sort => Some(value.abs()),
                _ => None,
            })
        }
        _ => None,
    };
    let steps = system.formulas().flat_map(Expr::parts).filter_map(step);
    let [low, high] = [0, 1].map(|number| Var { number, sort });
    let view = |step| {
        let sum = Expr::operation(Operator::Add, Expr::Var(low), Expr::Number(sort, step));
        View {
            name: "step".into(),
            parameters: vec![low, high],
            body: Expr::equal(Expr::Var(high), sum),
        }
    };
    steps
        .filter(Signed::is_positive)
        .sorted()
        .dedup()
        .take(MOST_STEPS)
        .map(view)
        .collect()
}

/// The first few numbers by which the system takes remainders.
pub fn divisors(system: &System, sort: SortId) -> Vec<Expr> {
    let divisor = |part: &Expr| match part {
        Expr::Operation(Operator::Modulo, sides) => match &sides[1] {
            number @ Expr::Number(own, value) if *own == sort && value.is_positive() => {
                Some(number.clone())
            }
            _ => None,
        },
        _ => None,
    };
    let divisors = system
        .own_formulas()
        .flat_map(Expr::parts)
        .filter_map(divisor);
    divisors.unique().take(MOST_STEPS).collect()
}

/// `Y = X mod 8`, for each of those.
fn remainders(system: &System, sort: SortId) -> Vec<View> {
    let [whole, rest] = [0, 1].map(|number| Var { number, sort });
    let view = |divisor| View {
        name: "remainder".into(),
        parameters: vec![whole, rest],
        body: Expr::equal(
            Expr::Var(rest),
            Expr::operation(Operator::Modulo, Expr::Var(whole), divisor),
        ),
    };
    divisors(system, sort).into_iter().map(view).collect()
}

/// The integers that are not stored, and so have no cells: defined functions and counts.
fn computed_terms(
    system: &System,
    conditions: &[Condition],
    relevant: &BTreeSet<SymbolId>,
) -> Vec<Expr> {
    let signature = &system.signature;
    let defined = relevant.iter().filter(|&&symbol| {
        let is_count = signature[symbol]
            .definition
            .as_ref()
            .is_some_and(Expr::has_count);
        system.can_leave_window(symbol) && !is_count
    });
    let defined = defined.map(|&symbol| Expr::apply(symbol, &signature[symbol].parameters()));
    let parts = conditions
        .iter()
        .flat_map(|condition| condition.formula.parts());
    let counts = parts.filter(|part| {
        matches!(part, Expr::Count(..)) && part.symbols().all(|symbol| system.is_declared(symbol))
    });
    defined
        .chain(counts.map(|count| count.over(&[])))
        .unique()
        .collect()
}

/// That a term of an ordered sort is below a variable, and that it is above.
fn bounds(system: &System, name: &str, term: &Expr) -> impl Iterator<Item = View> + use<> {
    let sort = system.signature.sort_of(term).expect("it is a term");
    let order = system.order_of(sort).expect("its sort is ordered").relation;
    let bound = Var {
        number: term.fresh_number(),
        sort,
    };
    let parameters = [term.free_variables(), vec![bound]].concat();
    let sides = [
        ("below", [term.clone(), Expr::Var(bound)]),
        ("above", [Expr::Var(bound), term.clone()]),
    ];
    let view = |(word, sides): (&str, [Expr; 2])| View {
        name: format!("{name}_{word}"),
        parameters: parameters.clone(),
        body: Expr::Apply(order, sides.to_vec()),
    };
    sides.map(view).into_iter()
}
