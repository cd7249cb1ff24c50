//! Keeps formulas over `int` sorts to those whose truth a trace can decide.
//!
//! A trace shows only some integers. Their order carries over to all, but "there is a largest" does not. So an
//! integer variable either takes its values from what the trace shows, or is universal and also meets spare ones.

use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Expr, Quantifier, Signature, SortId, Var};
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};

/// What formulas have asked of the `int` sorts. The signature is made again if it lacks any of it.
#[derive(Clone, Default, PartialEq)]
pub struct Demands {
    pub numerals: BTreeSet<(SortId, BigInt)>,
    pub spare: BTreeMap<SortId, usize>,
}

impl Demands {
    pub fn spare(&mut self, signature: &Signature, sort: SortId, count: usize) {
        if signature[sort]
            .integers
            .as_ref()
            .is_some_and(|integers| integers.spare < count)
        {
            self.spare
                .entry(sort)
                .and_modify(|most| *most = count.max(*most))
                .or_insert(count);
        }
    }

    /// `closed` says that the formula is only ever asserted, and not also negated as a definition can be.
    pub fn admit(
        &mut self,
        signature: &Signature,
        formula: &Expr,
        closed: bool,
        span: &Span,
    ) -> Result<(), Diagnostic> {
        let mut blocks = vec![];
        if let Err(sort) = unbounded(signature, formula, closed, &mut blocks) {
            let error = Diagnostic::error(format!(
                "a variable of `{}` here depends on integers that no example shows",
                signature[sort].name
            ));
            return Err(error
                .at(span)
                .note("tie it to a relation or a function, as in `exists T. holds(N, T) & ...`"));
        }
        for sort in signature.sorts() {
            let counts: Vec<usize> = blocks
                .iter()
                .map(|block| block.iter().filter(|it| it.sort == sort).count())
                .filter(|it| *it > 0)
                .collect();
            // A later choice may have to fall on either side of an earlier one.
            self.spare(
                signature,
                sort,
                counts
                    .iter()
                    .fold(0, |room, count| {
                        (room + 1_usize).saturating_mul(count + 1) - 1
                    })
                    .min(1 << 20),
            );
        }
        Ok(())
    }
}

/// Collects the blocks of integer variables that nothing ties to a trace. They must be universal, for good.
fn unbounded(
    signature: &Signature,
    formula: &Expr,
    asserted: bool,
    blocks: &mut Vec<Vec<Var>>,
) -> Result<(), SortId> {
    if let Expr::Quantified(quantifier, variables, body) = formula {
        let witnessed = if *quantifier == Quantifier::Exists {
            (**body).clone()
        } else {
            body.clone().negated()
        };
        let is_loose =
            |it: &Var| signature[it.sort].integers.is_some() && !ties(signature, &witnessed, *it);
        match variables
            .iter()
            .copied()
            .filter(is_loose)
            .collect::<Vec<_>>()
        {
            loose if loose.is_empty() || asserted && *quantifier == Quantifier::Forall => {
                blocks.push(loose)
            }
            loose => return Err(loose[0].sort),
        }
    }
    let asserted = asserted && !matches!(formula, Expr::Iff(_));
    formula
        .children()
        .iter()
        .try_for_each(|part| unbounded(signature, part, asserted, blocks))
}

/// Whether the formula holds only where the variable is an integer that the structure shows.
fn ties(signature: &Signature, formula: &Expr, variable: Var) -> bool {
    let own = Expr::Var(variable);
    match formula {
        Expr::Apply(relation, terms) => match &signature[*relation].definition {
            Some(body) => (signature[*relation].parameters().into_iter().zip(terms))
                .any(|(it, term)| *term == own && ties(signature, body, it)),
            None => signature[*relation].is_stored() && terms.contains(&own),
        },
        Expr::Equal(sides) => {
            sides.contains(&own) && sides.iter().any(|side| matches!(side, Expr::Apply(..)))
        }
        Expr::And(parts) => parts.iter().any(|part| ties(signature, part, variable)),
        Expr::Or(parts) => parts.iter().all(|part| ties(signature, part, variable)),
        Expr::Quantified(_, _, body) => ties(signature, body, variable),
        _ => false,
    }
}
