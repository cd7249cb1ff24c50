//! Rewrites a program so that clingo cannot wrap, crash or spin on it. The answer sets stay.
//!
//! Two things cannot remain after this pass.
//!
//! **Arithmetic of clingo's own,** which wraps at 32 bits or raises a signal. The checked `@`
//! functions of `solver::clingo` do it instead. `p(X * Y) :- q(X + 1, Y).` becomes
//!
//! ```text
//! p(@calculate("*", X, Y)) :- _fires(0, step, X, Y).
//! _fires(0, step, X, Y) :- q(_V14, Y);
//!     X = @solve(_V14, @calculate("+", 0, 1), @calculate("+", 1, 1)).
//! ```
//!
//! **A number that clingo can see in a comparison or an interval.** From such numbers it infers
//! bounds for a rule's variables, one step at a time and in 32 bits. On `A < 0, A < B, B < A` that
//! takes a billion steps, whether or not it is written as a chain. Large numbers make it wrap and
//! drop the rule, or divide the least integer by -1. With each number inside a call, it has
//! nothing to start from. A variable that only comparisons bind gets its range from us:
//! `p(X) :- 0 < X < 4.` becomes
//!
//! ```text
//! p(X) :- @small(0) < X < @small(4); X = @small(1)..@except(3, 2147483647).
//! ```

mod bounds;
mod calls;
mod linear;
mod matching;
mod rewrite;

use super::listing::Listing;
use super::read;
use super::tree::{Literal, Statement, Term};
use crate::compiler::syntax::ast::Comparison;

/// The program to give to clingo, from statements and their listing.
pub fn guarded(statements: &[Statement], listing: &Listing) -> Listing {
    // Raw ASP can feed any number to any rule.
    let has_raw = statements.iter().any(Statement::is_raw);
    let mut edits = vec![];
    for (number, statement) in statements.iter().enumerate() {
        if has_raw || can_derail_inference(statement) {
            let text = listing.statement(number);
            for rule in read::parse(text).expect("raw ASP has been checked") {
                edits.extend(rewrite::edits(&listing.text, &rule));
            }
        }
    }
    listing.edited(edits)
}

/// Whether clingo's inference of bounds could go on and on for a generated rule, whose numbers are
/// small. That takes arithmetic, or a circle of variables and a number to start from.
fn can_derail_inference(statement: &Statement) -> bool {
    let Statement::Rule(_, body) = statement else {
        return false;
    };
    let mut between_variables = 0;
    let mut with_number = 0;
    for sides in compared_terms(body) {
        match sides {
            [Term::Sum(_), _] | [_, Term::Sum(_)] => return true,
            [Term::Variable(_), Term::Variable(_)] => between_variables += 1,
            [Term::Number(_), _] | [_, Term::Number(_)] => with_number += 1,
            _ => {}
        }
    }
    between_variables >= 2 && with_number >= 1
}

/// The sides of each comparison from which a bound can follow.
fn compared_terms(literals: &[Literal]) -> Vec<[&Term; 2]> {
    let mut sides = vec![];
    for literal in literals {
        match literal {
            Literal::Compare(left, comparison, right) if *comparison != Comparison::Different => {
                sides.push([left, right]);
            }
            Literal::Count { conditions, .. } => sides.extend(compared_terms(conditions)),
            _ => {}
        }
    }
    sides
}
