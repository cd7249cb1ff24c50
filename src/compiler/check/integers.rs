//! Keeps formulas over `int` sorts to those whose truth an example can decide.
//!
//! An example shows only some integers. Their order carries over to all, but "there is a largest"
//! does not. So an integer variable is either *tied* to what the example shows, as `T` is in
//! `exists T. holds(N, T)`, or it is universal and also meets *spare* integers around those.

use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Expr, Quantifier, Signature, SortId, Var};
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};

/// Keeps the count of spare integers from overflowing. No example has room for so many.
const MAX_SPARE: usize = 1 << 20;

/// What formulas have asked of the `int` sorts, and the signature lacks. It is then made again.
#[derive(Default)]
pub struct Demands {
    pub numerals: BTreeSet<(SortId, BigInt)>,
    spare: BTreeMap<SortId, usize>,
}

impl Demands {
    pub fn is_empty(&self) -> bool {
        self.numerals.is_empty() && self.spare.is_empty()
    }

    pub fn spare_of(&self, sort: SortId) -> usize {
        self.spare.get(&sort).copied().unwrap_or(0)
    }

    /// Asks for this many spare integers on each side of each one that an example shows.
    pub fn ask_spare(&mut self, signature: &Signature, sort: SortId, count: usize) {
        if let Some(integers) = &signature[sort].integers
            && integers.spare < count
        {
            self.spare.insert(sort, count.max(self.spare_of(sort)));
        }
    }

    /// Checks a formula that is only ever asserted.
    pub fn admit_assertion(
        &mut self,
        signature: &Signature,
        formula: &Expr,
        span: &Span,
    ) -> Result<(), Diagnostic> {
        let mut blocks = vec![];
        untied_blocks(signature, formula, true, &mut blocks)
            .map_err(|sort| undecidable(signature, sort, span))?;
        for sort in signature.sorts() {
            // A later choice may have to fall on either side of an earlier one.
            let mut places = 1_usize;
            for block in &blocks {
                let own = block.iter().filter(|variable| variable.sort == sort);
                places = places.saturating_mul(own.count() + 1);
            }
            self.ask_spare(signature, sort, MAX_SPARE.min(places - 1));
        }
        Ok(())
    }
}

/// Checks the body of a definition. That can be negated, so all its integer variables must be tied.
pub fn admit_definition(signature: &Signature, body: &Expr, span: &Span) -> Result<(), Diagnostic> {
    untied_blocks(signature, body, false, &mut vec![])
        .map_err(|sort| undecidable(signature, sort, span))
}

fn undecidable(signature: &Signature, sort: SortId, span: &Span) -> Diagnostic {
    let sort = &signature[sort].name;
    let message = format!("a variable of `{sort}` here depends on integers that no example shows");
    Diagnostic::error(message)
        .at(span)
        .note("tie it to a relation or a function, as in `exists T. holds(N, T) & ...`")
}

/// Collects for each quantifier the integer variables that are not tied. The error is the sort of
/// one that is existential, or that would be if the formula were negated.
fn untied_blocks(
    signature: &Signature,
    formula: &Expr,
    is_only_asserted: bool,
    blocks: &mut Vec<Vec<Var>>,
) -> Result<(), SortId> {
    if let Expr::Quantified(quantifier, variables, body) = formula {
        // What holds of the values that decide the quantifier: witnesses, or counterexamples.
        let decisive = match quantifier {
            Quantifier::Exists => Expr::clone(body),
            Quantifier::Forall => Expr::clone(body).negated(),
        };
        let mut untied = variables.to_vec();
        untied.retain(|&own| {
            signature[own.sort].integers.is_some() && !ties(signature, &decisive, own)
        });
        let stays_universal = is_only_asserted && *quantifier == Quantifier::Forall;
        match untied.first() {
            Some(variable) if !stays_universal => return Err(variable.sort),
            Some(_) => blocks.push(untied),
            None => {}
        }
    }
    let is_only_asserted = is_only_asserted && !matches!(formula, Expr::Iff(_));
    for part in formula.children() {
        untied_blocks(signature, part, is_only_asserted, blocks)?;
    }
    Ok(())
}

/// Whether the formula holds only where the variable is an integer that the example shows.
fn ties(signature: &Signature, formula: &Expr, variable: Var) -> bool {
    let own = Expr::Var(variable);
    match formula {
        Expr::Apply(relation, terms) => {
            let relation = &signature[*relation];
            let Some(body) = &relation.definition else {
                return relation.is_stored() && terms.contains(&own);
            };
            let mut arguments = relation.parameters().into_iter().zip(terms);
            arguments.any(|(parameter, term)| *term == own && ties(signature, body, parameter))
        }
        Expr::Equal(sides) => {
            sides.contains(&own) && sides.iter().any(|side| matches!(side, Expr::Apply(..)))
        }
        Expr::And(parts) => parts.iter().any(|part| ties(signature, part, variable)),
        Expr::Or(parts) => parts.iter().all(|part| ties(signature, part, variable)),
        Expr::Quantified(_, _, body) => ties(signature, body, variable),
        _ => false,
    }
}
