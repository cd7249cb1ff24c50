//! Moves quantifiers inward, which gives an equivalent formula with smaller scopes.
//!
//! `exists X, Y. p(X) & q(X, Y)` becomes `exists X. p(X) & exists Y. q(X, Y)`.

use super::expr::Expr;
use super::ids::{Quantifier, Var};

impl Expr {
    /// Formulas whose conjunction is this one, split through `forall` too.
    pub fn conjuncts(&self) -> Vec<Expr> {
        match self {
            Expr::And(parts) => parts.iter().flat_map(Expr::conjuncts).collect(),
            Expr::Quantified(Quantifier::Forall, variables, body) => {
                let close = |part: Expr| {
                    let mut used = variables.clone();
                    used.retain(|&variable| part.mentions(variable));
                    Expr::quantified(Quantifier::Forall, used, part)
                };
                body.conjuncts().into_iter().map(close).collect()
            }
            other => vec![other.clone()],
        }
    }

    /// With all quantifiers moved inward, which is cheaper to evaluate.
    pub fn miniscoped(&self) -> Expr {
        self.moved_inward(&[Quantifier::Forall, Quantifier::Exists])
    }

    /// The conjuncts that there are once each `exists` is moved inward, where it depends on fewer
    /// variables.
    pub fn clauses(&self) -> Vec<Expr> {
        self.moved_inward(&[Quantifier::Exists]).conjuncts()
    }

    fn moved_inward(&self, quantifiers: &[Quantifier]) -> Expr {
        self.mapped(|part| match part {
            Expr::Quantified(quantifier, variables, body) if quantifiers.contains(&quantifier) => {
                let bind = |body, variable| bind_tightly(quantifier, variable, body);
                variables.into_iter().rfold(*body, bind)
            }
            other => other,
        })
    }
}

/// Binds the variable over just those operands of the body that mention it.
fn bind_tightly(quantifier: Quantifier, variable: Var, body: Expr) -> Expr {
    if !body.mentions(variable) {
        return body;
    }
    let bind = |scope| Expr::Quantified(quantifier, vec![variable], Box::new(scope));
    let bind_among = |operands: Vec<Expr>, connective: fn(Vec<Expr>) -> Expr| {
        let operands = operands.into_iter();
        let (inside, mut outside) = operands.partition(|operand| operand.mentions(variable));
        let bound = bind(connective(inside));
        outside.push(bound);
        connective(outside)
    };
    match body {
        Expr::And(operands) => bind_among(operands, Expr::and),
        Expr::Or(operands) => bind_among(operands, Expr::or),
        other => bind(other),
    }
}
