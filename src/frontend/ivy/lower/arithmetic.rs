//! Gives the operators and numerals their meaning, on the types whose `interpret` an isolate sees.
//!
//! On `nat`, `X - 1` becomes `if X < 1 then 0 else X - 1`, over true integers. On any other type, a
//! comparison or a numeral is an ordinary symbol, and arithmetic is refused unless the file defines
//! it.

use crate::diagnostic::Diagnostic;
use crate::frontend::ivy::isolates::view::View;
use crate::frontend::ivy::program::Builtin;
use crate::frontend::ivy::syntax::Domain;
use crate::logic::check::Checked;
use crate::logic::{Expr, Operator, Signature, SortId, SymbolId, Var};
use crate::system::Parts;
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};

/// Makes those types sorts of integers, and defines their operators and numerals. Gives the ones
/// that are to be spelt out. The operators on words stay, since no lemma could say in Ivy's words
/// what they do.
pub fn interpret(view: &View, signature: &mut Signature) -> Checked<BTreeSet<SymbolId>> {
    let mut domains: BTreeMap<SortId, Domain> = BTreeMap::new();
    for interpretation in view.interpretations() {
        let Some((sort, domain)) = interpretation.meaning.clone() else {
            let error = Diagnostic::error("this interpretation is not supported");
            return Err(error
                .label(
                    &interpretation.span,
                    "expected `int`, `nat`, `bv[8]` or `{0..7}`",
                )
                .note("to have it assumed, put it in the implementation of a `trusted isolate`"));
        };
        domains.insert(sort, domain);
    }
    for (&sort, domain) in &domains {
        let (least, greatest) = bounds(domain);
        signature.interpret(sort, least, greatest);
    }
    let mut transparent = BTreeSet::new();
    for (&symbol, overload) in &view.program.overloads {
        let Some(domain) = domains.get(&overload.sort) else {
            continue;
        };
        let interpreted = Interpreted {
            signature,
            sort: overload.sort,
            domain,
        };
        let Some(body) = interpreted.meaning(&overload.meaning) else {
            continue;
        };
        signature.define(symbol, body);
        if !matches!(
            (domain, &overload.meaning),
            (Domain::Bits(_), Builtin::Operation(_))
        ) {
            transparent.insert(symbol);
        }
    }
    Ok(transparent)
}

/// No use of these symbols remains.
pub fn spell_out(parts: &mut Parts, transparent: &BTreeSet<SymbolId>) {
    let signature = parts.signature.clone();
    let is_transparent = |symbol| transparent.contains(&symbol);
    parts.rewrite(|formula| {
        if !formula.symbols().any(is_transparent) {
            return formula.clone();
        }
        let spelt = formula.spelt_out(&signature, &is_transparent);
        spelt.simplified(&signature)
    });
}

fn bounds(domain: &Domain) -> (Option<BigInt>, Option<BigInt>) {
    match domain {
        Domain::Integers => (None, None),
        Domain::Naturals => (Some(BigInt::ZERO), None),
        Domain::Range(low, high) => (Some(low.clone()), Some(high.clone())),
        Domain::Bits(width) => (Some(BigInt::ZERO), Some(power_of_two(*width) - 1)),
    }
}

fn power_of_two(exponent: u32) -> BigInt {
    BigInt::from(1) << exponent
}

struct Interpreted<'a> {
    signature: &'a Signature,
    sort: SortId,
    domain: &'a Domain,
}

impl Interpreted<'_> {
    /// The body of its definition. `None` for a numeral that is no number.
    fn meaning(&self, builtin: &Builtin) -> Option<Expr> {
        let sort = self.sort;
        let [left, right] = [0, 1].map(|number| Expr::Var(Var { number, sort }));
        Some(match builtin {
            Builtin::Comparison("<") => self.signature.less(left, right),
            Builtin::Comparison(">") => self.signature.less(right, left),
            Builtin::Comparison("<=") => self.signature.at_most(left, right),
            Builtin::Comparison(_) => self.signature.at_most(right, left),
            Builtin::Numeral(value) => {
                let numeral = self.fitted(self.number(value.clone()?));
                numeral.simplified(self.signature)
            }
            Builtin::Operation(sign) => {
                let operator = Operator::of_sign(sign).unwrap_or(Operator::Divide);
                self.operation(operator, left, right)
            }
        })
    }

    fn number(&self, value: impl Into<BigInt>) -> Expr {
        Expr::number(self.sort, value)
    }

    fn operation(&self, operator: Operator, left: Expr, right: Expr) -> Expr {
        let exact = Expr::operation(operator, left.clone(), right.clone());
        match (self.domain, operator) {
            (Domain::Naturals, Operator::Subtract) => {
                Expr::choice(self.signature.less(left, right), self.number(0), exact)
            }
            // A quotient by 0 is unknown, and yet no element of the type is negative.
            (Domain::Naturals, Operator::Divide) => {
                let is_negative = self.signature.less(exact.clone(), self.number(0));
                Expr::choice(is_negative, self.number(0), exact)
            }
            (Domain::Bits(width), Operator::Divide) => self.signed_quotient(*width, left, right),
            _ => self.fitted(exact),
        }
    }

    /// The element of the type that stands for an integer.
    fn fitted(&self, term: Expr) -> Expr {
        match self.domain {
            Domain::Integers | Domain::Naturals => term,
            Domain::Bits(width) => {
                Expr::operation(Operator::Modulo, term, self.number(power_of_two(*width)))
            }
            Domain::Range(low, high) => {
                let [low, high] = [low, high].map(|end| self.number(end.clone()));
                let is_above = self.signature.less(high.clone(), term.clone());
                let is_below = self.signature.less(term.clone(), low.clone());
                Expr::choice(is_below, low, Expr::choice(is_above, high, term))
            }
        }
    }

    /// As SMT-LIB's `bvsdiv`: it rounds toward 0, and the quotient of magnitudes by 0 has all ones.
    fn signed_quotient(&self, width: u32, left: Expr, right: Expr) -> Expr {
        let half = self.number(power_of_two(width - 1));
        let is_negative = |word: &Expr| self.signature.at_most(half.clone(), word.clone());
        let negation = |word: &Expr| {
            self.fitted(Expr::operation(
                Operator::Subtract,
                self.number(0),
                word.clone(),
            ))
        };
        let magnitude = |word: &Expr| Expr::choice(is_negative(word), negation(word), word.clone());
        let quotient = Expr::choice(
            Expr::equal(right.clone(), self.number(0)),
            self.number(power_of_two(width) - 1),
            Expr::operation(Operator::Divide, magnitude(&left), magnitude(&right)),
        );
        let has_one_sign = Expr::iff(is_negative(&left), is_negative(&right));
        Expr::choice(has_one_sign, quotient.clone(), negation(&quotient))
    }
}

/// Refuses a `used` symbol that looks like arithmetic and has no such meaning.
pub fn refuse_meaningless(
    view: &View,
    signature: &Signature,
    used: &BTreeSet<SymbolId>,
) -> Checked<()> {
    for (symbol, overload) in &view.program.overloads {
        if signature[*symbol].definition.is_some() || !used.contains(symbol) {
            continue;
        }
        let sort = &signature[overload.sort].name;
        let error = match overload.meaning {
            Builtin::Operation(sign) => {
                let title = view.title();
                let advice = "if there is one, list its object after `with`, or else its type";
                Diagnostic::error(format!("`{sign}` needs an `interpret` of `{sort}`"))
                    .note(format!("{title} sees none; {advice}"))
            }
            Builtin::Numeral(_) if signature.is_int(overload.sort) => {
                Diagnostic::error(format!("`{}` is not a number", signature[*symbol].name))
            }
            Builtin::Numeral(_) | Builtin::Comparison(_) => continue,
        };
        return Err(overload.first_use.iter().fold(error, Diagnostic::at));
    }
    Ok(())
}
