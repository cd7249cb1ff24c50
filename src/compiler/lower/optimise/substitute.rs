//! Substitutes equations. No variable remains that an equation, or an earlier call of the same
//! function, fixes. Nor does a literal that is repeated, or is true whatever the variables are.
//!
//! ```text
//! :- in(L, C), complement(L, N), in(M, D), M = N.
//! part(K, L) :- literal(K), literal(L), K = L.
//! ```
//!
//! becomes
//!
//! ```text
//! :- in(L, C), complement(L, N), in(N, D).
//! part(K, K) :- literal(K).
//! ```

use super::catalogue::{Catalogue, Role};
use super::rule::{self, Rule, Substitution};
use super::rule_set::RuleSet;
use crate::compiler::asp::{Literal, Term};
use crate::compiler::syntax::ast::Comparison;
use itertools::Itertools;

pub fn run(set: &mut RuleSet) {
    set.rewrite(|catalogue, rule| vec![simplified(catalogue, rule)]);
}

pub fn simplified(catalogue: &Catalogue, mut rule: Rule) -> Rule {
    while let Some(substitution) = next_substitution(catalogue, &rule) {
        rule = rule.substituted(&substitution);
    }
    rule.with_body(without_idle(catalogue, &rule.body))
}

fn without_idle(catalogue: &Catalogue, literals: &[Literal]) -> Vec<Literal> {
    let mut kept: Vec<Literal> = vec![];
    for literal in literals {
        let mut literal = literal.clone();
        if let Literal::Count { conditions, .. } = &mut literal {
            *conditions = without_idle(catalogue, conditions);
        }
        if !kept.contains(&literal) && !is_idle(catalogue, &literal, literals) {
            kept.push(literal);
        }
    }
    kept
}

/// Of two variables, the one that comes first stays. An equation in a count can replace only a
/// variable of that count.
fn next_substitution(catalogue: &Catalogue, rule: &Rule) -> Option<Substitution> {
    let outer = rule.outer_variables();
    let mut order = outer.clone();
    order.extend(rule.all_variables());
    let rank = |term: &Term| rule::name_of(term).and_then(|name| order.get_index_of(name));
    let of_counts = rule.body.iter().filter_map(|literal| match literal {
        Literal::Count { conditions, .. } => Some((conditions, true)),
        _ => None,
    });
    for (literals, is_count) in [(&rule.body, false)].into_iter().chain(of_counts) {
        for mut sides in equal_terms(catalogue, literals) {
            sides.sort_by_key(|side| rank(side));
            if let [kept, Term::Variable(replaced)] = sides
                && kept != sides[1]
                && !matches!(kept, Term::Sum(_))
                && !(is_count && outer.contains(replaced.as_str()))
            {
                return Some(Substitution::from([(replaced.clone(), kept.clone())]));
            }
        }
    }
    None
}

fn equal_terms<'a>(catalogue: &Catalogue, body: &'a [Literal]) -> Vec<[&'a Term; 2]> {
    let mut pairs = vec![];
    let mut applications = vec![];
    for literal in body {
        match literal {
            Literal::Compare(left, Comparison::Equal, right) => pairs.push([left, right]),
            Literal::Holds(atom) if catalogue.has_role(atom, Role::Function) => {
                let (result, arguments) = atom.arguments.split_last().expect("it has a result");
                applications.push(((&atom.predicate, arguments), result));
            }
            _ => {}
        }
    }
    for [(one, result), (other, other_result)] in applications.into_iter().array_combinations() {
        if one == other {
            pairs.push([result, other_result]);
        }
    }
    pairs
}

fn is_idle(catalogue: &Catalogue, literal: &Literal, beside: &[Literal]) -> bool {
    match literal {
        Literal::Compare(left, comparison, right) => {
            verdict(left, *comparison, right) == Some(true)
        }
        // The domain of a given formula or cube stays, since it holds that to the present step.
        Literal::Holds(atom) if catalogue.is_domain(literal) && !catalogue.is_dynamic(atom) => {
            let others = beside.iter().filter(|own| !catalogue.is_domain(own));
            let bound = rule::bound_variables(others);
            rule::name_of(&atom.arguments[0]).is_none_or(|name| bound.contains(name))
        }
        _ => false,
    }
}

/// Whether a comparison holds, if that does not depend on its variables.
pub fn verdict(left: &Term, comparison: Comparison, right: &Term) -> Option<bool> {
    let order = match (left, right) {
        _ if left == right => std::cmp::Ordering::Equal,
        (Term::Number(left), Term::Number(right)) => left.cmp(right),
        (Term::Text(left), Term::Text(right)) if !comparison.is_ordering() => left.cmp(right),
        _ => return None,
    };
    Some(comparison.accepts(order))
}
