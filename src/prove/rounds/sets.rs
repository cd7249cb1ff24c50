//! The sets that a query counts, in a form that lets Z3 see when two are the same.
//!
//! The size of `N. voted(N, f(c))` is a function of `f(c)`, so equal terms give equal sizes with no
//! theorem. A choice that is the same for all members is made outside the count.

use crate::logic::{Expr, Signature, Var};
use crate::prove::tuning::rounds::MOST_LIFTED;
use itertools::Itertools;

/// The values of some variables for which a formula holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Set {
    /// They are numbered from 0.
    pub variables: Vec<Var>,
    pub body: Expr,
}

impl Set {
    pub fn new(variables: &[Var], body: &Expr) -> Set {
        let numbered = variables.iter().enumerate();
        Set {
            variables: numbered
                .map(|(number, own)| own.with_number(number))
                .collect(),
            body: body.over(variables),
        }
    }

    /// All values of the same variables.
    pub fn whole(&self) -> Set {
        Set {
            variables: self.variables.clone(),
            body: Expr::TRUE,
        }
    }

    /// The set with a further variable for each occurrence of a closed term, and those terms.
    pub fn pattern(&self, signature: &Signature) -> (Set, Vec<Expr>) {
        let first = self.body.fresh_number().max(self.variables.len());
        let mut terms = vec![];
        let body = with_parameters(&self.body, signature, first, &mut terms);
        let variables = self.variables.clone();
        (Set { variables, body }, terms)
    }
}

fn with_parameters(
    expr: &Expr,
    signature: &Signature,
    first: usize,
    terms: &mut Vec<Expr>,
) -> Expr {
    match signature.sort_of(expr) {
        Some(sort) if expr.is_ground() => {
            terms.push(expr.clone());
            let number = first + terms.len() - 1;
            Expr::Var(Var { number, sort })
        }
        _ => expr.with_children(|child| with_parameters(child, signature, first, terms)),
    }
}

/// A closed literal by the two cases of a choice within its counts that depends on no member, if it has
/// one and not many.
pub fn by_closed_choice(literal: &Expr) -> Option<Expr> {
    let counts = literal.parts().filter(|own| matches!(own, Expr::Count(..)));
    let choices = counts
        .flat_map(Expr::parts)
        .filter(|own| matches!(own, Expr::Choice(_)));
    let tests = choices.map(|choice| &choice.children()[0]);
    let closed = tests
        .filter(|test| test.variables().next().is_none())
        .unique()
        .collect_vec();
    let &test = closed.first().filter(|_| closed.len() <= MOST_LIFTED)?;
    let case = |branch: usize| {
        literal.mapped(|part| match &part {
            Expr::Choice(parts) if parts[0] == *test => parts[branch].clone(),
            _ => part.tidied(),
        })
    };
    Some(Expr::cases(test, case(1), case(2)))
}

/// A universal formula that binds only the variables of its counts outside them. The others can then take
/// many values, and no new set comes of that.
pub fn with_others_inward(variables: Vec<Var>, body: Expr) -> (Vec<Var>, Expr) {
    let disjuncts = body.disjunction().iter().cloned();
    let (counting, others): (Vec<_>, Vec<_>) = disjuncts.partition(Expr::has_count);
    let is_counted = |&own: &Var| counting.iter().any(|part| part.mentions(own));
    let (outer, inner): (Vec<_>, Vec<_>) = variables.iter().copied().partition(is_counted);
    if outer.is_empty() || inner.is_empty() {
        return (variables, body);
    }
    let rest = Expr::forall(inner, Expr::or(others));
    (outer, Expr::or(counting.into_iter().chain([rest])))
}
