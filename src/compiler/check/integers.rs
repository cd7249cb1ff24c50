//! Keeps formulas over `int` sorts to those whose truth an example can decide.
//!
//! An example shows only some integers. Their order carries over to all, but "there is a largest"
//! does not. So an integer variable is either *tied* to what the example shows, as `T` is in
//! `exists T. holds(N, T)`, or it is universal and also meets *spare* integers around those. No
//! few spare integers could stand for all in a sum, so a variable that meets arithmetic is tied.

use crate::diagnostic::{Diagnostic, Span};
use crate::logic::print::Names;
use crate::logic::{Expr, Format, Quantifier, Signature, SortId, Var};
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};

/// Keeps the count of spare integers from overflowing. No example has room for so many.
const MAX_SPARE: usize = 1 << 20;

/// What formulas have asked of the `int` sorts, and the signature lacks. It is then made again.
#[derive(Default)]
pub struct Demands {
    pub numerals: BTreeSet<(SortId, BigInt)>,
    spare: BTreeMap<SortId, usize>,
    /// The arithmetic terms of formulas, each with its text and the sorts of its variables. Each
    /// becomes a computed function.
    pub terms: BTreeSet<(String, Vec<SortId>, Expr)>,
    /// Whether a formula of this round has asked for one of those.
    lacks_a_term: bool,
}

impl Demands {
    pub fn is_empty(&self) -> bool {
        self.numerals.is_empty() && self.spare.is_empty() && !self.lacks_a_term
    }

    /// The formula with a constant for each number. One that the signature lacks is demanded. Until
    /// the spec is checked again with it, another constant of the sort holds its place.
    pub fn with_constants(&mut self, signature: &Signature, formula: &Expr) -> Expr {
        formula.mapped(|part| {
            let Expr::Number(sort, value) = part else {
                return part;
            };
            let numerals = signature[sort].numerals();
            let place = numerals.binary_search_by(|(known, _)| known.cmp(&value));
            if place.is_err() {
                self.numerals.insert((sort, value));
            }
            Expr::Apply(numerals[place.unwrap_or(0)].1, vec![])
        })
    }

    /// The formula with a computed function for each arithmetic term, likewise.
    pub fn with_functions(
        &mut self,
        signature: &Signature,
        formula: &Expr,
        span: &Span,
    ) -> Result<Expr, Diagnostic> {
        let is_arithmetic = |part: &&Expr| matches!(part, Expr::Operation(..) | Expr::Count(..));
        let Some(term) = formula.parts().find(is_arithmetic) else {
            return Ok(formula.clone());
        };
        let variables = term.free_variables();
        if let Some(integer) = variables.iter().find(|own| signature.is_int(own.sort)) {
            let sort = &signature[integer.sort].name;
            let message = format!("a variable of `{sort}` cannot be in this formula's arithmetic");
            let error = Diagnostic::error(message).at(span);
            return Err(error.note("put the condition on it into a `define` item"));
        }
        admit_definition(signature, term, span)?;
        let call = self.function_for(signature, term, &variables);
        self.with_functions(signature, &formula.with_part(term, &call), span)
    }

    fn function_for(&mut self, signature: &Signature, term: &Expr, variables: &[Var]) -> Expr {
        let body = term.over(variables);
        let sorts: Vec<SortId> = variables.iter().map(|own| own.sort).collect();
        let mut symbols = signature.symbols();
        let known = symbols.find(|&own| {
            signature[own].arguments == sorts
                && signature
                    .meaning(own)
                    .map(|own| own.over(&body.free_variables()))
                    .as_ref()
                    == Some(&body)
        });
        if let Some(function) = known {
            return Expr::apply(function, variables);
        }
        let text = Names::new(signature, Format::Text).open_expr(&body);
        let sort = signature.sort_of(term).expect("it is a term");
        self.terms.insert((text, sorts, body));
        self.lacks_a_term = true;
        Expr::number(sort, 0)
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

/// Whether each integer parameter that meets arithmetic is tied.
pub fn ties_parameters(signature: &Signature, body: &Expr, parameters: &[Var]) -> bool {
    let is_loose =
        |&own: &Var| meets_arithmetic(signature, body, own) && !ties(signature, body, own);
    !parameters.iter().any(is_loose)
}

/// Whether the variable is an integer, and in one atom with arithmetic.
fn meets_arithmetic(signature: &Signature, formula: &Expr, variable: Var) -> bool {
    let is_atom = |part: &&Expr| matches!(part, Expr::Apply(..) | Expr::Equal(_));
    let mut atoms = formula.parts().filter(is_atom);
    signature.is_int(variable.sort)
        && atoms.any(|atom| atom.mentions(variable) && atom.has_arithmetic())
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
        let is_computed_with = |&own: &Var| meets_arithmetic(signature, body, own);
        let stays_universal = is_only_asserted
            && *quantifier == Quantifier::Forall
            && !untied.iter().any(is_computed_with);
        match untied.first() {
            Some(variable) if !stays_universal => return Err(variable.sort),
            Some(_) => blocks.push(untied),
            None => {}
        }
    }
    let keeps_sign = matches!(formula, Expr::And(_) | Expr::Or(_) | Expr::Quantified(..));
    let is_only_asserted = is_only_asserted && keeps_sign;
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
            let meaning = signature.meaning(*relation);
            let relation = &signature[*relation];
            let Some(body) = meaning else {
                return relation.is_stored() && terms.contains(&own);
            };
            let mut arguments = relation.parameters().into_iter().zip(terms);
            arguments.any(|(parameter, term)| *term == own && ties(signature, body, parameter))
        }
        Expr::Equal(sides) => {
            // The values of a computed function become elements only after it is evaluated.
            let is_shown = |side: &Expr| match side {
                Expr::Apply(function, _) => {
                    signature.meaning(*function).is_none() && !side.mentions(variable)
                }
                other => matches!(other, Expr::Number(..)),
            };
            sides.contains(&own) && sides.iter().any(is_shown)
        }
        Expr::And(parts) => parts.iter().any(|part| ties(signature, part, variable)),
        Expr::Or(parts) => parts.iter().all(|part| ties(signature, part, variable)),
        Expr::Quantified(_, _, body) => ties(signature, body, variable),
        _ => false,
    }
}
