//! Rewrites a formula so that each quantifier is a join with what is bound around it.
//!
//! Afterwards a quantifier binds one variable, and just the conditions on it. An equation has
//! replaced the variable that it fixes, and a relation that joins variables has become a variable
//! over its tuples:
//!
//! ```text
//! exists X, Y, Z. r(X, Y) & Z = f(X) & g(Y) < Z
//! exists T: r. g(T.2) < f(T.1)
//! ```

use super::database::{Database, View};
use super::tuning::MOST_CASES;
use crate::logic::expr::Expr;
use crate::logic::ids::{Quantifier, SortId, SymbolId, Var};
use crate::logic::signature::SymbolKind;
use itertools::Itertools;
use std::collections::BTreeMap;

/// One way in which values can meet a formula: `exists variables. conditions`.
#[derive(Clone)]
pub struct Case {
    /// In a finished case there are none, as the conditions bind them.
    variables: Vec<Var>,
    pub conditions: Vec<Expr>,
    /// The variables that were replaced, with their terms. A term may have those that follow it.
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
        let body = self.expanded(body);
        // Universals go first, as one that loses its variables can join the conditions around it.
        let body = self.with_universals_planned(body);
        self.cases(variables.to_vec(), body)
    }

    fn new_variable(&mut self, sort: SortId) -> Var {
        let number = self.fresh;
        self.fresh += 1;
        Var { number, sort }
    }

    /// Without `<->` and small definitions, and with partial functions as columns.
    fn expanded(&mut self, formula: &Expr) -> Expr {
        formula.mapped(|part| match part {
            Expr::Apply(symbol, terms) if self.is_relation(symbol) => {
                self.expanded_atom(symbol, terms)
            }
            Expr::Iff(sides) => {
                let both = Expr::and(*sides.clone());
                let neither = Expr::and(sides.map(Expr::negated));
                Expr::or([both, neither])
            }
            other => other.tidied(),
        })
    }

    fn expanded_atom(&mut self, relation: SymbolId, terms: Vec<Expr>) -> Expr {
        if let Some(body) = self.database.inlined(relation) {
            let first = self.fresh;
            self.fresh += body.fresh_number().max(terms.len());
            return self.expanded(&body.at(&terms, first));
        }
        if let [key, value] = &terms[..]
            && self.database.table(relation).is_keyed
        {
            let has_image = View::Domain.of(relation, key.clone());
            let image = View::Image.of(relation, key.clone());
            return Expr::and([has_image, Expr::equal(image, value.clone())]);
        }
        Expr::Apply(relation, terms)
    }

    fn is_relation(&self, symbol: SymbolId) -> bool {
        self.database.kind(symbol) == Some(SymbolKind::Relation)
    }

    /// Plans each `forall` as the negation of an `exists`.
    fn with_universals_planned(&mut self, formula: Expr) -> Expr {
        let mut plan = |part| self.with_universals_planned(part);
        match formula {
            Expr::And(parts) => Expr::and(parts.into_iter().map(plan)),
            Expr::Or(parts) => Expr::or(parts.into_iter().map(plan)),
            Expr::Quantified(Quantifier::Exists, variables, body) => {
                Expr::quantified(Quantifier::Exists, variables, plan(*body))
            }
            Expr::Quantified(Quantifier::Forall, ..) => {
                let opposite = plan(formula.negated());
                self.with_existentials_planned(opposite).negated()
            }
            literal => literal,
        }
    }

    fn with_existentials_planned(&mut self, formula: Expr) -> Expr {
        let plan = |part| self.with_existentials_planned(part);
        match formula {
            Expr::And(parts) => Expr::and(parts.into_iter().map(plan)),
            Expr::Or(parts) => Expr::or(parts.into_iter().map(plan)),
            Expr::Quantified(Quantifier::Exists, variables, body) => {
                let cases = self.cases(variables, *body).into_iter();
                Expr::or(cases.map(|case| Expr::and(case.conditions)))
            }
            other => other,
        }
    }

    /// Uses equations and opens joins for as long as there are any, and then nests what is left.
    fn cases(&mut self, variables: Vec<Var>, body: Expr) -> Vec<Case> {
        let whole = Case {
            variables,
            conditions: vec![body],
            replaced: vec![],
        };
        // Each with the number of cases into which it may still be split.
        let mut pending = vec![(whole, MOST_CASES)];
        let mut finished = vec![];
        while let Some((mut case, room)) = pending.pop() {
            case.use_equations();
            let is_next =
                |condition: &Expr| self.can_open(condition, room) && case.is_join(condition);
            let Some(place) = case.conditions.iter().position(is_next) else {
                finished.push(self.nested(case));
                continue;
            };
            let join = case.conditions.remove(place);
            let options = self.open(join, &mut case.variables);
            let share = room / options.len();
            for option in options.into_iter().rev() {
                let mut narrower = case.clone();
                narrower.conditions.push(option);
                pending.push((narrower, share));
            }
        }
        finished
    }

    fn can_open(&self, condition: &Expr, room: usize) -> bool {
        match condition {
            Expr::Quantified(quantifier, ..) => *quantifier == Quantifier::Exists,
            Expr::Or(options) => options.len() <= room,
            Expr::Apply(symbol, _) => self.is_relation(*symbol),
            _ => false,
        }
    }

    /// The ways in which a condition can hold. Any variables that they need join `variables`.
    fn open(&mut self, condition: Expr, variables: &mut Vec<Var>) -> Vec<Expr> {
        match condition {
            Expr::Quantified(_, bound, body) => {
                let copies = self.copies(bound);
                variables.extend(copies.values());
                vec![renamed(&body, &copies)]
            }
            Expr::Apply(relation, terms) => {
                let row = self.new_variable(self.database.rows_of(relation));
                variables.push(row);
                let is_in_row = |(place, term)| {
                    Expr::equal(term, View::Column(place).of(relation, Expr::Var(row)))
                };
                vec![Expr::and(terms.into_iter().enumerate().map(is_in_row))]
            }
            disjunction => disjunction.disjunction().to_vec(),
        }
    }

    /// Binds the variables from the inside out, each time the one that is joined with the fewest
    /// others.
    fn nested(&mut self, mut case: Case) -> Case {
        let plan = |condition| self.with_existentials_planned(condition);
        case.conditions = case.conditions.into_iter().map(plan).collect();
        while let Some(place) = self.innermost(&case) {
            let variable = case.variables.remove(place);
            let is_own = |condition: &mut Expr| condition.mentions(variable);
            let own = case.conditions.extract_if(.., is_own).collect_vec();
            case.conditions.extend(self.semi_joins(variable, &own));
            // A sort has an element, but a relation may have no tuple.
            if !own.is_empty() || self.database.size(variable.sort) == 0 {
                case.conditions.push(exists(variable, own));
            }
        }
        case
    }

    /// The place of the variable to bind next.
    fn innermost(&self, case: &Case) -> Option<usize> {
        let conditions = &case.conditions;
        case.variables.iter().position_min_by_key(|&variable| {
            let joined = neighbours(variable, without_guards(conditions)).len();
            let joined_or_guarded = neighbours(variable, conditions).len();
            let size = self.database.size(variable.sort);
            (joined, joined_or_guarded, size)
        })
    }

    /// Consequences of `exists variable. conditions` that speak of one neighbour each, or of none.
    /// With them, a neighbour that has no partner is dropped before it is paired with the others.
    fn semi_joins(&mut self, variable: Var, conditions: &[Expr]) -> Vec<Expr> {
        if neighbours(variable, conditions).len() < 2 {
            return vec![];
        }
        let mut semi_joins = vec![];
        let joined = neighbours(variable, without_guards(conditions));
        for kept in joined.into_iter().chain([variable]) {
            let is_in_pair = |free: &Var| *free == variable || *free == kept;
            let mut between = conditions.to_vec();
            between.retain(|condition| condition.free_variables().iter().all(is_in_pair));
            if without_guards(&between).any(|condition| condition.mentions(kept)) {
                // A search in the copy must leave the values of the original alone.
                let semi_join = exists(variable, between);
                let copies = self.copies(semi_join.bound_variables());
                semi_joins.push(renamed(&semi_join, &copies));
            }
        }
        semi_joins
    }

    /// A new variable for each of these.
    fn copies(&mut self, variables: impl IntoIterator<Item = Var>) -> BTreeMap<Var, Var> {
        let with_copy = |variable: Var| (variable, self.new_variable(variable.sort));
        variables.into_iter().map(with_copy).collect()
    }
}

impl Case {
    /// Whether the condition ties one of the case's variables to another variable.
    fn is_join(&self, condition: &Expr) -> bool {
        let free = condition.free_variables();
        let is_own = |variable| self.variables.contains(variable);
        free.len() > 1 && free.iter().any(is_own)
    }

    /// Flattens the conditions, and replaces each variable that must equal a term by that term.
    fn use_equations(&mut self) {
        let conditions = Expr::and(std::mem::take(&mut self.conditions));
        self.conditions = conditions.conjunction().to_vec();
        while let Some((variable, term)) = self.take_equation() {
            self.variables.retain(|other| *other != variable);
            for condition in &mut self.conditions {
                *condition = condition.rewritten(|part| {
                    if *part == Expr::Var(variable) {
                        *part = term.clone();
                    }
                });
            }
            self.replaced.push((variable, term));
        }
    }

    /// Removes the first condition that fixes a variable, and gives that variable with its term.
    fn take_equation(&mut self) -> Option<(Var, Expr)> {
        for place in 0..self.conditions.len() {
            if let Some(solution) = self.solve(&self.conditions[place]) {
                self.conditions.remove(place);
                return Some(solution);
            }
        }
        None
    }

    fn solve(&self, condition: &Expr) -> Option<(Var, Expr)> {
        let Expr::Equal(sides) = condition else {
            return None;
        };
        let [left, right] = &**sides;
        for (side, term) in [(left, right), (right, left)] {
            if let Expr::Var(variable) = side
                && self.variables.contains(variable)
                && !term.mentions(*variable)
            {
                return Some((*variable, term.clone()));
            }
        }
        None
    }
}

/// Unlike `Expr::quantified`, this does not merge with an `exists` among the conditions.
fn exists(variable: Var, conditions: Vec<Expr>) -> Expr {
    let body = Box::new(Expr::and(conditions));
    Expr::Quantified(Quantifier::Exists, vec![variable], body)
}

fn renamed(formula: &Expr, copies: &BTreeMap<Var, Var>) -> Expr {
    formula.with_variables(|variable| copies.get(&variable).copied().unwrap_or(variable))
}

/// The other free variables of the conditions that mention this one.
fn neighbours<'a>(variable: Var, conditions: impl IntoIterator<Item = &'a Expr>) -> Vec<Var> {
    let is_own = |condition: &&Expr| condition.mentions(variable);
    let own = conditions.into_iter().filter(is_own);
    let free = own.flat_map(Expr::free_variables);
    free.filter(|other| *other != variable).unique().collect()
}

/// A guard is `X ~= Y`. Nearly all pairs meet it, so it does not count as a join.
fn without_guards(conditions: &[Expr]) -> impl Iterator<Item = &Expr> {
    conditions.iter().filter(|condition| !is_guard(condition))
}

fn is_guard(condition: &Expr) -> bool {
    if let Expr::Not(atom) = condition
        && let Expr::Equal(sides) = &**atom
    {
        return matches!(**sides, [Expr::Var(_), Expr::Var(_)]);
    }
    false
}
