//! A view before it is a symbol, and what kinds there are.

use crate::logic::{Expr, Quantifier, Signature, Var};

/// A way to make views.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Of each quantified condition.
    AsWritten,
    /// With each atom that must hold for all weakened to "holds, or can still be made to hold".
    MayYet,
    /// Of a quorum or a majority whose members have some other property.
    Collective,
    /// Of comparisons: with numbers, sums and counts, and with the values of functions.
    Comparison,
}

/// How lemmas may use a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// As they use a declared symbol.
    Freely,
    /// Likewise. It follows from another view, so a lemma that denies it says more.
    AsWeakened,
    /// At a higher cost, and in no generated template.
    Sparingly,
    /// Only for all values of some argument. Of single ones, the symbols themselves say as much.
    UnderForall,
    /// As a constant, whose value a variable can be.
    AsTerm,
    /// Only where it holds, which makes one variable a sum of others. As an index, that is cheap.
    AsSum { is_index: bool },
}

pub struct View {
    pub name: String,
    pub parameters: Vec<Var>,
    pub body: Expr,
}

impl View {
    /// The body's free variables are the parameters.
    pub fn new(name: impl Into<String>, body: Expr) -> View {
        View {
            name: name.into(),
            parameters: body.free_variables(),
            body,
        }
    }

    /// In a form that equal conditions share, and a condition with its negation.
    pub fn of_condition(name: impl Into<String>, condition: Expr) -> View {
        let positive = match condition {
            Expr::Quantified(Quantifier::Forall, ..) | Expr::Not(_) => condition.negated(),
            other => other,
        };
        View::new(name, positive.over(&[]))
    }

    pub fn definition(&self) -> Expr {
        self.body.over(&self.parameters)
    }
}

/// How many relations and equations a formula has.
pub fn atoms(signature: &Signature, formula: &Expr) -> usize {
    let is_atom = |part: &&Expr| match part {
        Expr::Apply(symbol, _) => signature[*symbol].result().is_none(),
        other => matches!(other, Expr::Equal(_)),
    };
    formula.parts().filter(is_atom).count()
}
