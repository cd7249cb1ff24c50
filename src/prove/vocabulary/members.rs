//! The atoms that can be said of one element, such as a member of a quorum.
//!
//! Of a node `N`, beside a round `R`: `left(N, R)`, `exists V. vote(N, R, V)`, `promised(N) <= R`.

use crate::logic::{Expr, SortId, SymbolId, Var};
use crate::system::System;
use itertools::Itertools;

/// Those over these other variables. A place that none fills is under `exists`. The numbers from
/// `fresh` on are unused.
pub fn atoms_beside(system: &System, member: Var, others: &[Var], fresh: usize) -> Vec<Expr> {
    let choices = |place: usize, sort: SortId| {
        let given = others.iter().copied().filter(|other| other.sort == sort);
        let number = fresh + place;
        given.chain([Var { number, sort }]).collect_vec()
    };
    let closed = |atom: Expr| {
        let mut witnesses = atom.free_variables();
        witnesses.retain(|variable| variable.number >= fresh);
        // That a function has some value, or one below some other, says nothing.
        let is_comparison = match &atom {
            Expr::Apply(symbol, _) => system.order_by(*symbol).is_some(),
            _ => true,
        };
        (witnesses.is_empty() || !is_comparison).then(|| Expr::exists(witnesses, atom))
    };
    let atoms = atoms(system, member, &choices).into_iter();
    atoms.filter_map(closed).collect()
}

/// Those with a variable of its own in each other place, numbered from `fresh` on.
pub fn open_atoms(system: &System, member: Var, fresh: usize) -> Vec<Expr> {
    let choices = |place: usize, sort: SortId| {
        let number = fresh + place;
        vec![Var { number, sort }]
    };
    atoms(system, member, &choices)
}

/// The unchanging literals of one element under which a goal asks nothing of it, said of the member.
pub fn exemptions(system: &System, member: Var) -> Vec<Expr> {
    let bodies = system.goal_formulas().flat_map(Expr::children);
    let is_exemption = |literal: &&Expr| {
        let only = literal.symbols().exactly_one().ok();
        let is_fixed_set = |own: SymbolId| {
            system.signature[own].arguments == [member.sort]
                && system.signature[own].result().is_none()
                && !system.is_mutable(own)
        };
        only.is_some_and(is_fixed_set) && !literal.is_quantified()
    };
    let literals = bodies.flat_map(Expr::disjunction).filter(is_exemption);
    literals
        .map(|own| own.with_variables(|_| member))
        .unique()
        .collect()
}

/// The unchanging relations of a member to something that the state holds, such as its input. Their other
/// variables are numbered from `fresh` on.
pub fn fixed_atoms(system: &System, member: Var, fresh: usize) -> Vec<Expr> {
    let signature = &system.signature;
    let (changing, fixed): (Vec<_>, Vec<_>) = system
        .state
        .iter()
        .partition(|&&own| system.is_mutable(own));
    let held = changing
        .iter()
        .flat_map(|&own: &SymbolId| signature[own].cell_sorts())
        .collect_vec();
    let mut atoms = vec![];
    for symbol in fixed {
        if let (None, &[one, other]) =
            (signature[symbol].result(), &signature[symbol].arguments[..])
            && (one == member.sort) != (other == member.sort)
            && held.contains(&one)
            && held.contains(&other)
        {
            let variable = |sort| {
                if sort == member.sort {
                    member
                } else {
                    Var {
                        number: fresh,
                        sort,
                    }
                }
            };
            atoms.push(Expr::apply(symbol, &[one, other].map(variable)));
        }
    }
    atoms
}

/// The terms of a sort that apply one of these symbols to some of the variables.
pub fn stored_values(
    system: &System,
    symbols: &[SymbolId],
    sort: SortId,
    variables: &[Var],
) -> Vec<Expr> {
    let mut terms = vec![];
    for &symbol in symbols
        .iter()
        .filter(|&&own| system.signature[own].result() == Some(sort))
    {
        let fitting = |&sort: &SortId| {
            variables
                .iter()
                .copied()
                .filter(move |own| own.sort == sort)
        };
        let tuples = system.signature[symbol]
            .arguments
            .iter()
            .map(fitting)
            .multi_cartesian_product();
        terms.extend(tuples.map(|tuple| Expr::apply(symbol, &tuple)));
    }
    terms
}

/// `choices` gives the variables for a place of a sort.
fn atoms(system: &System, member: Var, choices: &dyn Fn(usize, SortId) -> Vec<Var>) -> Vec<Expr> {
    let mut atoms = vec![];
    for &symbol in &system.declared {
        let declared = &system.signature[symbol];
        if !system.is_mutable(symbol) && declared.arguments.len() > 1 {
            continue;
        }
        for own_place in declared
            .arguments
            .iter()
            .positions(|&sort| sort == member.sort)
        {
            let variables = |(place, &sort): (usize, &SortId)| {
                if place == own_place {
                    vec![member]
                } else {
                    choices(place, sort)
                }
            };
            let tuples = declared.arguments.iter().enumerate().map(variables);
            for tuple in tuples.multi_cartesian_product() {
                atoms.extend(of_application(system, symbol, &tuple, choices));
            }
        }
    }
    atoms
}

fn of_application(
    system: &System,
    symbol: SymbolId,
    arguments: &[Var],
    choices: &dyn Fn(usize, SortId) -> Vec<Var>,
) -> Vec<Expr> {
    let signature = &system.signature;
    let applied = Expr::apply(symbol, arguments);
    let Some(sort) = signature[symbol].result() else {
        return vec![applied];
    };
    let variables = choices(arguments.len(), sort).into_iter().map(Expr::Var);
    let values = signature[sort]
        .values
        .iter()
        .map(|&value| Expr::apply(value, &[]));
    let mut atoms = vec![];
    for other in variables.chain(values) {
        if let Some(order) = system.order_of(sort) {
            atoms.push(Expr::Apply(
                order.relation,
                vec![applied.clone(), other.clone()],
            ));
            atoms.push(Expr::Apply(
                order.relation,
                vec![other.clone(), applied.clone()],
            ));
        }
        atoms.push(Expr::equal(applied.clone(), other));
    }
    atoms
}
