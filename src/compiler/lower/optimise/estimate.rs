//! Estimates how many ground rules an ASP rule gives, as a database plans a join.
//!
//! Each variable multiplies the instances by the number of its values, and each condition by the
//! share of values that meet it. `:- used(L), complement(L, M), used(M).` so has one instance for
//! each literal. Conditions are taken to be independent, so a figure can be off by a small factor.

use super::catalogue::{Catalogue, Grounding, Role};
use super::rule::{self, Names, Rule};
use super::tuning::STATEMENT_COST;
use crate::compiler::asp::{Atom, Literal, Term};
use crate::compiler::spec::vocabulary::Type;
use crate::compiler::syntax::ast::Comparison;

/// What the passes try to lower: the ground rules, and a little for each statement.
pub fn cost<'a>(catalogue: &Catalogue, rules: impl IntoIterator<Item = &'a Rule>) -> f64 {
    let costs = rules.into_iter().map(|rule| size(catalogue, rule));
    costs.map(|size| size + STATEMENT_COST).sum()
}

/// The instances of the rule, and the elements of its counts.
pub fn size(catalogue: &Catalogue, rule: &Rule) -> f64 {
    let join = Join { catalogue, rule };
    let outer = rule.outer_variables();
    let instances = join.instances(&outer, &rule.body);
    let mut size = instances;
    for literal in &rule.body {
        if let Literal::Count { conditions, .. } = literal {
            let mut own = rule::variables(literal);
            own.retain(|name| !outer.contains(name));
            size += instances * join.instances(&own, conditions);
        }
    }
    size
}

/// How many heads the rule derives, at the most.
pub fn instances(catalogue: &Catalogue, rule: &Rule) -> f64 {
    Join { catalogue, rule }.instances(&rule.outer_variables(), &rule.body)
}

struct Join<'a> {
    catalogue: &'a Catalogue,
    rule: &'a Rule,
}

impl Join<'_> {
    fn instances(&self, variables: &Names, conditions: &[Literal]) -> f64 {
        let tuples: f64 = variables.iter().map(|name| self.values(name)).product();
        let share: f64 = conditions.iter().map(|own| self.share(own)).product();
        tuples * share
    }

    fn values(&self, name: &str) -> f64 {
        let kind = self.catalogue.kind_of(name, self.rule);
        self.catalogue.values(Some(kind))
    }

    /// The share of instances that the grounder cannot rule out by this literal.
    fn share(&self, literal: &Literal) -> f64 {
        match literal {
            Literal::Holds(atom) => self.density(atom),
            Literal::Compare(left, Comparison::Equal, right) => {
                let sides = rule::variables_of_terms([left, right]);
                let values = sides.iter().map(|name| self.values(name));
                1.0 / values.fold(1.0, f64::max)
            }
            Literal::Compare(_, comparison, _) if comparison.is_ordering() => 0.5,
            Literal::Count { .. } if self.is_known_when_grounding(literal) => {
                1.0 / self.catalogue.values(Some(Type::Number))
            }
            Literal::Fails(_) | Literal::Compare(..) | Literal::Count { .. } => 1.0,
        }
    }

    fn density(&self, atom: &Atom) -> f64 {
        let Some(entry) = self.catalogue.get(&atom.predicate) else {
            return 1.0;
        };
        // `size(C, 1)` is possible for each cube.
        let is_one_of_the_choices = entry.role == Role::Function
            && entry.varies
            && self.catalogue.grounding == Grounding::Ahead
            && matches!(atom.arguments.last(), Some(Term::Number(_)));
        if is_one_of_the_choices {
            1.0
        } else {
            entry.density
        }
    }

    /// Whether a count gives its variable one value, and not each that a candidate could lead to.
    fn is_known_when_grounding(&self, count: &Literal) -> bool {
        let atoms = rule::atoms(std::slice::from_ref(count));
        let varies = atoms.iter().any(|atom| self.catalogue.varies(atom));
        let is_known = !varies || self.catalogue.grounding == Grounding::Candidate;
        is_known && rule::assigned_variable(count).is_some()
    }
}
