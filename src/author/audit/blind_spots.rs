//! Finds what a rule can see in a real run that a proof does not vary.
//!
//! A proof gives a dynamic rule as many formulas as it has `given` lines, in one order and with
//! their cubes in one order, and searches a prefix whole. It says nothing of a rule that can tell
//! the difference.

use super::report::BlindSpot;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{ActiveRule, Body, Condition, Expression};
use crate::compiler::spec::vocabulary::Type;
use crate::compiler::syntax::ast::Comparison;
use crate::diagnostic::Span;

pub fn of(spec: &Spec, instance: &ActiveRule) -> Option<BlindSpot> {
    let reads_slice = |block: &Span| block.text().contains("slice_");
    for clause in &instance.rule.clauses {
        match &clause.body {
            Body::Raw(_) if clause.is_dynamic() => return Some(BlindSpot::SeveralFoundFormulas),
            Body::Raw(block) => {
                if reads_slice(block) || spec.rules.shared_asp.iter().any(reads_slice) {
                    return Some(BlindSpot::Slice);
                }
            }
            Body::Query(query) => {
                if query.conditions.iter().any(orders_found_cubes) {
                    return Some(BlindSpot::OrderOfFoundCubes);
                }
            }
        }
    }
    None
}

fn orders_found_cubes(condition: &Condition) -> bool {
    match condition {
        Condition::Present(_) => false,
        Condition::Compare(Type::Known | Type::KnownCube, _, comparison, _) => {
            !matches!(comparison, Comparison::Equal | Comparison::Different)
        }
        Condition::Compare(_, left, _, right) => counts_by_order(left) || counts_by_order(right),
        Condition::Builtin(_, arguments) | Condition::Predicate(_, arguments) => {
            arguments.iter().any(counts_by_order)
        }
        Condition::Not(inner) => orders_found_cubes(inner),
        Condition::All(parts) | Condition::Any(parts) => parts.iter().any(orders_found_cubes),
    }
}

/// Whether a `count` in the expression orders found cubes.
fn counts_by_order(expression: &Expression) -> bool {
    match expression {
        Expression::Local(_) | Expression::Parameter(_) | Expression::Constant(_) => false,
        Expression::Builtin(_, arguments) => arguments.iter().any(counts_by_order),
        Expression::Sum(summands) => summands.iter().any(|(_, summand)| counts_by_order(summand)),
        Expression::Count(_, conditions) => conditions.iter().any(orders_found_cubes),
    }
}
