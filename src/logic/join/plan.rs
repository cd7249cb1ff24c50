//! Rewrites a formula so that each quantifier is a join with what is bound around it.
//!
//! Afterwards a quantifier binds just the conditions on its variable. An equation has replaced the variable that it
//! fixes, and a relation that joins variables has become a variable over its tuples:
//! `exists X, Y, Z. r(X, Y) & Z = f(X) & g(Y) < Z` is `exists T: r. g(T.2) < f(T.1)`.

use super::{Database, View};
use crate::logic::{Expr, Quantifier, SortId, SymbolKind, Var};
use itertools::Itertools;
use std::collections::BTreeMap;

/// Disjunctions under one quantifier are split into at most this many cases. Others are tested value by value.
const MOST_CASES: usize = 64;

/// One way in which values can meet a formula.
#[derive(Clone)]
pub struct Case {
    variables: Vec<Var>,
    pub conditions: Vec<Expr>,
    /// The variables that were replaced. A term may have those that follow it.
    pub replaced: Vec<(Var, Expr)>,
}

pub struct Planner<'a> {
    pub database: &'a Database,
    /// Above the number of every variable so far.
    pub fresh: usize,
}

impl Planner<'_> {
    /// The cases of `exists variables. body`.
    pub fn plan(&mut self, variables: &[Var], body: &Expr) -> Vec<Case> {
        let expanded = self.expanded(body);
        let body = self.with_universals_planned(expanded);
        self.cases(variables.to_vec(), body)
    }

    fn variable(&mut self, sort: SortId) -> Var {
        self.fresh += 1;
        Var {
            number: self.fresh - 1,
            sort,
        }
    }

    /// Without `<->` and small definitions, and with partial functions as columns.
    fn expanded(&mut self, formula: &Expr) -> Expr {
        let database = self.database;
        formula.rewritten(|part| {
            *part = match std::mem::replace(part, Expr::TRUE) {
                Expr::Apply(symbol, terms)
                    if database.kind(symbol) == Some(SymbolKind::Relation) =>
                {
                    match (&database.signature()[symbol].definition, &terms[..]) {
                        (Some(body), _) if database.is_inlined[symbol.0] => {
                            let first = self.fresh;
                            self.fresh += body.fresh_number().max(terms.len());
                            self.expanded(&body.at(&terms, first))
                        }
                        (_, [key, value]) if database.table(symbol).is_keyed => Expr::and([
                            View::Domain.of(symbol, key.clone()),
                            Expr::equal(View::Image.of(symbol, key.clone()), value.clone()),
                        ]),
                        _ => Expr::Apply(symbol, terms),
                    }
                }
                Expr::Iff(sides) => Expr::or([
                    Expr::and(*sides.clone()),
                    Expr::and(sides.map(Expr::negated)),
                ]),
                other => other.tidied(),
            }
        })
    }

    /// These come first, because one that loses its variables can join the conditions around it.
    fn with_universals_planned(&mut self, formula: Expr) -> Expr {
        match formula {
            Expr::And(parts) => Expr::and(
                parts
                    .into_iter()
                    .map(|part| self.with_universals_planned(part)),
            ),
            Expr::Or(parts) => Expr::or(
                parts
                    .into_iter()
                    .map(|part| self.with_universals_planned(part)),
            ),
            Expr::Quantified(Quantifier::Exists, variables, body) => Expr::quantified(
                Quantifier::Exists,
                variables,
                self.with_universals_planned(*body),
            ),
            Expr::Quantified(Quantifier::Forall, ..) => {
                let opposite = self.with_universals_planned(formula.negated());
                self.with_existentials_planned(opposite).negated()
            }
            literal => literal,
        }
    }

    fn with_existentials_planned(&mut self, formula: Expr) -> Expr {
        match formula {
            Expr::And(parts) => Expr::and(
                parts
                    .into_iter()
                    .map(|part| self.with_existentials_planned(part)),
            ),
            Expr::Or(parts) => Expr::or(
                parts
                    .into_iter()
                    .map(|part| self.with_existentials_planned(part)),
            ),
            Expr::Quantified(Quantifier::Exists, variables, body) => Expr::or(
                self.cases(variables, *body)
                    .into_iter()
                    .map(|case| Expr::and(case.conditions)),
            ),
            other => other,
        }
    }

    fn cases(&mut self, variables: Vec<Var>, body: Expr) -> Vec<Case> {
        let mut pending = vec![(
            Case {
                variables,
                conditions: vec![body],
                replaced: vec![],
            },
            MOST_CASES,
        )];
        let mut cases = vec![];
        while let Some((mut case, room)) = pending.pop() {
            case.conditions = Expr::and(case.conditions).conjunction().to_vec();
            if case.use_equation() {
                pending.push((case, room));
                continue;
            }
            let can_open = |condition: &Expr| match condition {
                Expr::Quantified(quantifier, ..) => *quantifier == Quantifier::Exists,
                Expr::Or(options) => options.len() <= room,
                Expr::Apply(symbol, _) => self.database.kind(*symbol) == Some(SymbolKind::Relation),
                _ => false,
            };
            let Some(place) = case
                .conditions
                .iter()
                .position(|it| can_open(it) && case.is_join(it))
            else {
                cases.push(self.nested(case));
                continue;
            };
            let options = match case.conditions.remove(place) {
                Expr::Quantified(_, bound, body) => {
                    let images: BTreeMap<_, _> = bound
                        .into_iter()
                        .map(|it| (it, self.variable(it.sort)))
                        .collect();
                    case.variables.extend(images.values());
                    vec![
                        body.with_variables(|variable| *images.get(&variable).unwrap_or(&variable)),
                    ]
                }
                Expr::Apply(relation, terms) => {
                    let row = self.variable(self.database.rows_of(relation));
                    case.variables.push(row);
                    let column = |(place, term)| {
                        Expr::equal(term, View::Column(place).of(relation, Expr::Var(row)))
                    };
                    vec![Expr::and(terms.into_iter().enumerate().map(column))]
                }
                disjunction => disjunction.disjunction().to_vec(),
            };
            for option in options.iter().rev() {
                let conditions = [&case.conditions[..], std::slice::from_ref(option)].concat();
                pending.push((
                    Case {
                        conditions,
                        ..case.clone()
                    },
                    room / options.len(),
                ));
            }
        }
        cases
    }

    /// Binds the variables from the inside out, each time the one that is joined with the fewest others.
    fn nested(
        &mut self,
        Case {
            mut variables,
            conditions,
            replaced,
        }: Case,
    ) -> Case {
        let mut conditions = conditions
            .into_iter()
            .map(|it| self.with_existentials_planned(it))
            .collect_vec();
        let neighbours = |variable: Var, conditions: &[Expr], through_guards: bool| {
            let own = conditions
                .iter()
                .filter(|it| it.mentions(variable) && (through_guards || !is_guard(it)));
            own.flat_map(Expr::free_variables)
                .filter(|other| *other != variable)
                .unique()
                .collect_vec()
        };
        while let Some(place) = variables.iter().position_min_by_key(|&it| {
            (
                [false, true].map(|guards| neighbours(it, &conditions, guards).len()),
                self.database.size(it.sort),
            )
        }) {
            let variable = variables.remove(place);
            let own = conditions
                .extract_if(.., |condition| condition.mentions(variable))
                .collect_vec();
            let bind = |parts| {
                Expr::Quantified(
                    Quantifier::Exists,
                    vec![variable],
                    Box::new(Expr::and(parts)),
                )
            };
            // Semi-joins: a neighbour that has no partner of its own is dropped before it is paired with the others.
            if neighbours(variable, &own, true).len() > 1 {
                for kept in neighbours(variable, &own, false)
                    .into_iter()
                    .chain([variable])
                {
                    let is_between = |it: &&Expr| {
                        it.free_variables()
                            .iter()
                            .all(|&it| it == variable || it == kept)
                    };
                    let between = own.iter().filter(is_between).cloned().collect_vec();
                    if between
                        .iter()
                        .any(|condition| condition.mentions(kept) && !is_guard(condition))
                    {
                        conditions.push(self.renamed(&bind(between)));
                    }
                }
            }
            // A sort has an element, but a relation may have no tuple.
            conditions.extend(
                (!own.is_empty() || self.database.size(variable.sort) == 0).then(|| bind(own)),
            );
        }
        Case {
            variables,
            conditions,
            replaced,
        }
    }

    /// With new bound variables, so that a search in the copy leaves the original's values alone.
    fn renamed(&mut self, formula: &Expr) -> Expr {
        let images: BTreeMap<_, _> = formula
            .bound_variables()
            .map(|it| (it, self.variable(it.sort)))
            .collect();
        formula.with_variables(|variable| *images.get(&variable).unwrap_or(&variable))
    }
}

impl Case {
    fn is_join(&self, condition: &Expr) -> bool {
        let free = condition.free_variables();
        free.len() > 1
            && free
                .iter()
                .any(|variable| self.variables.contains(variable))
    }

    /// Replaces one variable by a term that it must equal, if there is one.
    fn use_equation(&mut self) -> bool {
        let solved = |(place, condition): (usize, &Expr)| {
            let Expr::Equal(sides) = condition else {
                return None;
            };
            [[0, 1], [1, 0]].into_iter().find_map(|[left, right]| {
                match (&sides[left], &sides[right]) {
                    (Expr::Var(it), term) if self.variables.contains(it) && !term.mentions(*it) => {
                        Some((place, *it, term.clone()))
                    }
                    _ => None,
                }
            })
        };
        let Some((place, variable, term)) = self.conditions.iter().enumerate().find_map(solved)
        else {
            return false;
        };
        self.conditions.remove(place);
        self.variables.retain(|other| *other != variable);
        for condition in &mut self.conditions {
            *condition = condition.rewritten(|part| {
                if *part == Expr::Var(variable) {
                    *part = term.clone();
                }
            });
        }
        self.replaced.push((variable, term));
        true
    }
}

/// `X ~= Y`, which nearly all pairs meet.
fn is_guard(condition: &Expr) -> bool {
    let Expr::Not(atom) = condition else {
        return false;
    };
    matches!(&**atom, Expr::Equal(sides) if matches!(**sides, [Expr::Var(_), Expr::Var(_)]))
}
