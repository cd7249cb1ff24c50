//! Finds where a system asks that enough elements have a property: all of a quorum, or so many that
//! their count passes a threshold.
//!
//! `exists Q. of(Q, C) & forall N. member(N, Q) -> fresh(N) & up(N)` is a *collective* with the
//! properties `fresh(N)` and `up(N)`. Any other property of `N` can take their place.

use super::conditions::Condition;
use crate::logic::{Expr, Quantifier, SortId, Var};
use crate::system::System;
use itertools::Itertools;

pub struct Collective {
    /// The name of the action that asks for it.
    pub owner: String,
    pub member: Var,
    pub shell: Shell,
    pub properties: Vec<Expr>,
    /// The numbers from here on are unused.
    pub fresh: usize,
}

/// What stands around the property.
#[derive(PartialEq)]
pub enum Shell {
    Quorum {
        quorum: Var,
        /// What else is asked of the quorum.
        conditions: Vec<Expr>,
        membership: Expr,
    },
    Threshold {
        comparison: Expr,
        /// Its term for how many have the property: a count, or a counter.
        size: Expr,
        /// What a member is, if not any element of its sort.
        among: Expr,
        sort: SortId,
    },
}

impl Collective {
    /// That enough elements have this property.
    pub fn having(&self, property: &Expr) -> Expr {
        match &self.shell {
            Shell::Quorum {
                quorum,
                conditions,
                membership,
            } => {
                let each = membership.clone().implies(property.clone());
                let all = Expr::forall(vec![self.member], each);
                Expr::exists(
                    vec![*quorum],
                    Expr::and(conditions.iter().cloned().chain([all])),
                )
            }
            Shell::Threshold {
                comparison,
                size,
                among,
                sort,
            } => {
                let body = Expr::and([among.clone(), property.clone()]);
                let count = Expr::Count(*sort, vec![self.member], Box::new(body));
                comparison.with_part(size, &count)
            }
        }
    }
}

pub fn find(system: &System, conditions: &[Condition]) -> Vec<Collective> {
    let mut found = vec![];
    for condition in conditions {
        let mut finder = Finder {
            system,
            condition,
            found: &mut found,
        };
        finder.visit(&condition.formula, &[]);
    }
    found
}

struct Finder<'a> {
    system: &'a System,
    condition: &'a Condition,
    found: &'a mut Vec<Collective>,
}

impl Finder<'_> {
    /// The `context` is what else holds wherever the formula matters.
    fn visit(&mut self, formula: &Expr, context: &[Expr]) {
        match formula {
            Expr::And(parts) => {
                let context = [context, parts].concat();
                parts.iter().for_each(|part| self.visit(part, &context));
            }
            Expr::Or(parts) => parts.iter().for_each(|part| self.visit(part, context)),
            Expr::Quantified(quantifier, _, body) => {
                if *quantifier == Quantifier::Forall {
                    for conjunct in formula.conjuncts() {
                        self.add_quorum(&conjunct, context);
                    }
                }
                self.visit(body, context);
            }
            Expr::Not(inner) if matches!(**inner, Expr::Iff(_) | Expr::Choice(_)) => {
                self.visit(inner, context)
            }
            Expr::Iff(_) | Expr::Choice(_) => {
                // Each level would double the work, so only the innermost is read both ways.
                for part in formula.children() {
                    self.visit(part, context);
                    if !part
                        .parts()
                        .any(|own| matches!(own, Expr::Iff(_) | Expr::Choice(_)))
                    {
                        self.visit(&part.clone().negated(), context);
                    }
                }
            }
            literal => self.add_thresholds(literal, context),
        }
    }

    fn add_quorum(&mut self, universal: &Expr, context: &[Expr]) {
        let Expr::Quantified(Quantifier::Forall, variables, body) = universal else {
            return;
        };
        let mut disjuncts = body.disjunction().to_vec();
        let places = disjuncts.iter().enumerate();
        let mut memberships =
            places.filter_map(|(place, own)| Some((place, self.membership(own, variables)?)));
        let Some((place, (member, quorum))) = memberships.next() else {
            return;
        };
        let membership = disjuncts.remove(place).negated();
        let others = variables.iter().copied().filter(|&own| own != member);
        let property = Expr::forall(others.collect(), Expr::or(disjuncts));
        if property.mentions(quorum) || !property.mentions(member) {
            return;
        }
        let relation = membership.symbols().next();
        let describes_quorum = |other: &&Expr| {
            let is_about_all =
                other.has_count() || !other.is_quantified() && other.symbols().next() != relation;
            other.mentions(quorum)
                && is_about_all
                && !matches!(other, Expr::Quantified(..) | Expr::Or(_))
        };
        let conditions = context
            .iter()
            .filter(describes_quorum)
            .unique()
            .cloned()
            .collect();
        let properties = property.conjuncts().iter().flat_map(distributed).collect();
        self.add(
            member,
            Shell::Quorum {
                quorum,
                conditions,
                membership,
            },
            properties,
        );
    }

    /// The member and the quorum, if the disjunct denies that one of these variables is a member.
    fn membership(&self, disjunct: &Expr, variables: &[Var]) -> Option<(Var, Var)> {
        let Expr::Not(atom) = disjunct else {
            return None;
        };
        let Expr::Apply(relation, arguments) = &**atom else {
            return None;
        };
        let &[Expr::Var(one), Expr::Var(other)] = &arguments[..] else {
            return None;
        };
        let (member, quorum) = if variables.contains(&one) {
            (one, other)
        } else {
            (other, one)
        };
        let is_membership = variables.contains(&member)
            && !variables.contains(&quorum)
            && member.sort != quorum.sort
            && self.system.order_of(quorum.sort).is_none()
            && !self.system.is_mutable(*relation);
        is_membership.then_some((member, quorum))
    }

    fn add_thresholds(&mut self, comparison: &Expr, context: &[Expr]) {
        let system = self.system;
        for size in comparison.parts().unique() {
            let threshold = |sort, among| Shell::Threshold {
                comparison: comparison.clone(),
                size: size.clone(),
                among,
                sort,
            };
            match size {
                Expr::Count(sort, variables, body) => {
                    let [member] = variables[..] else {
                        continue;
                    };
                    let conjuncts = body.conjunction().iter().cloned();
                    let (among, own): (Vec<_>, Vec<_>) = conjuncts
                        .partition(|part| part != &**body && counts(comparison, member, part));
                    let own = Expr::and(own);
                    let properties = if own.symbols().any(|symbol| system.is_choice(symbol)) {
                        asked_of(member, body, context)
                    } else if own.symbols().any(|symbol| system.is_mutable(symbol))
                        && !is_whole(comparison, member, body)
                    {
                        own.conjunction()
                            .iter()
                            .chain([&own])
                            .unique()
                            .cloned()
                            .collect()
                    } else {
                        continue;
                    };
                    if !properties.is_empty() {
                        self.add(member, threshold(*sort, Expr::and(among)), properties);
                    }
                }
                Expr::Apply(counter, _)
                    if system.is_counter(*counter) && !is_within_count(comparison, size) =>
                {
                    let sort = system
                        .signature
                        .sort_of(size)
                        .expect("a counter is an integer");
                    for member in self.counted_beside(comparison) {
                        self.add(member, threshold(sort, Expr::TRUE), vec![]);
                    }
                }
                _ => {}
            }
        }
    }

    /// A new variable for each sort whose size a comparison has.
    fn counted_beside(&self, comparison: &Expr) -> Vec<Var> {
        let number = self.condition.formula.fresh_number();
        let sorts = comparison.bound_variables().map(|variable| variable.sort);
        sorts.unique().map(|sort| Var { number, sort }).collect()
    }

    fn add(&mut self, member: Var, shell: Shell, mut properties: Vec<Expr>) {
        let fresh = self.condition.formula.fresh_number() + 1;
        let general = properties
            .iter()
            .filter_map(|own| against_any(self.system, own, member, fresh));
        properties.extend(general.collect_vec());
        self.found.push(Collective {
            owner: self.condition.owner.clone(),
            member,
            shell,
            properties,
            fresh: fresh + 1,
        });
    }
}

/// The bodies of a comparison's counts over one variable of the member's sort, said of the member.
fn counted(comparison: &Expr, member: Var) -> impl Iterator<Item = Expr> {
    comparison.parts().filter_map(move |part| match part {
        Expr::Count(_, variables, body)
            if variables.len() == 1 && variables[0].sort == member.sort =>
        {
            Some(body.with_value(variables[0], &Expr::Var(member)))
        }
        _ => None,
    })
}

fn is_within_count(comparison: &Expr, term: &Expr) -> bool {
    let mut counts = comparison
        .parts()
        .filter(|part| matches!(part, Expr::Count(..)));
    counts.any(|count| count.parts().contains(term))
}

fn counts(comparison: &Expr, member: Var, property: &Expr) -> bool {
    counted(comparison, member).contains(property)
}

/// Whether the comparison also counts some part of this set.
fn is_whole(comparison: &Expr, member: Var, set: &Expr) -> bool {
    counted(comparison, member).any(|other| other != *set && other.conjunction().contains(set))
}

/// What the context asks of each member of a set that the action chooses.
fn asked_of(member: Var, set: &Expr, context: &[Expr]) -> Vec<Expr> {
    let outside = set.clone().negated();
    let mut properties = vec![];
    for universal in context.iter().flat_map(Expr::conjuncts) {
        let Expr::Quantified(Quantifier::Forall, variables, body) = &universal else {
            continue;
        };
        for &variable in variables.iter().filter(|own| own.sort == member.sort) {
            let mut rest = body
                .with_value(variable, &Expr::Var(member))
                .disjunction()
                .to_vec();
            if outside.disjunction().iter().all(|part| rest.contains(part)) {
                rest.retain(|part| !outside.disjunction().contains(part));
                let others = variables.iter().copied().filter(|&own| own != variable);
                properties.extend(Expr::forall(others.collect(), Expr::or(rest)).conjuncts());
            }
        }
    }
    properties
}

/// `term(N) <= T` for `term(N) <= term(C)`, where `T` has the fresh number.
fn against_any(system: &System, property: &Expr, member: Var, fresh: usize) -> Option<Expr> {
    let atom = match property {
        Expr::Not(atom) => atom,
        other => other,
    };
    let Expr::Apply(order, sides) = atom else {
        return None;
    };
    let sort = system.order_by(*order)?.sort;
    let other = sides
        .iter()
        .find(|side| !side.mentions(member) && !matches!(side, Expr::Var(_)))?;
    Some(property.with_part(
        other,
        &Expr::Var(Var {
            number: fresh,
            sort,
        }),
    ))
}

/// The conjuncts of `p | q & r` are `p | q` and `p | r`. Where nothing stands beside the conjunction,
/// they are its own.
fn distributed(formula: &Expr) -> Vec<Expr> {
    let mut conjuncts = vec![formula.clone()];
    if let Expr::Or(parts) = formula
        && let Ok(place) = parts
            .iter()
            .positions(|part| matches!(part, Expr::And(_)))
            .exactly_one()
    {
        let with = |conjunct: &Expr| {
            let mut parts = parts.clone();
            parts[place] = conjunct.clone();
            Expr::or(parts)
        };
        conjuncts.extend(parts[place].children().iter().map(with));
    }
    conjuncts
}
