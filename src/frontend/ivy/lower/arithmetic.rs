//! Gives the operators and numerals their meaning, on the types whose `interpret` an isolate sees.
//!
//! On any other type, a comparison or a numeral is an ordinary symbol, and arithmetic is refused
//! unless the file defines it.

use crate::diagnostic::Diagnostic;
use crate::frontend::ivy::isolates::view::View;
use crate::frontend::ivy::program::{Builtin, Overload, Program};
use crate::logic::check::Checked;
use crate::logic::{Expr, Signature, SymbolId, Var};
use crate::system::arithmetic::{Arithmetic, Domain, Operator};
use std::collections::{BTreeMap, BTreeSet};

/// Also defines `<=`, `>` and `>=` on those types, which before 1.6 are symbols of their own.
pub fn interpret(view: &View, signature: &mut Signature) -> Checked<Arithmetic> {
    let mut sorts: BTreeMap<_, Domain> = BTreeMap::new();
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
        sorts.insert(sort, domain);
    }
    let mut operators = BTreeMap::new();
    for (&symbol, overload) in &view.program.overloads {
        if !sorts.contains_key(&overload.sort) {
            continue;
        }
        if let Some(operator) = operator(&overload.meaning) {
            operators.insert(symbol, operator);
        } else if let Builtin::Comparison(sign) = overload.meaning {
            signature.define(symbol, comparison(view.program, overload, sign));
        }
    }
    Ok(Arithmetic { sorts, operators })
}

fn operator(meaning: &Builtin) -> Option<Operator> {
    Some(match meaning {
        Builtin::Comparison("<") => Operator::Less,
        Builtin::Comparison(_) => return None,
        Builtin::Operation("+") => Operator::Add,
        Builtin::Operation("-") => Operator::Subtract,
        Builtin::Operation("*") => Operator::Multiply,
        Builtin::Operation(_) => Operator::Divide,
        Builtin::Numeral(value) => Operator::Numeral(value.clone()?),
    })
}

/// In terms of `<`, which is a total order here.
fn comparison(program: &Program, overload: &Overload, sign: &str) -> Expr {
    let sort = overload.sort;
    let is_less =
        |other: &Overload| other.sort == sort && matches!(other.meaning, Builtin::Comparison("<"));
    let less = program.overloads.iter().find(|(_, other)| is_less(other));
    let (&less, _) = less.expect("each type has a `<`");
    let [left, right] = [0, 1].map(|number| Var { number, sort });
    match sign {
        ">" => Expr::apply(less, &[right, left]),
        "<=" => Expr::apply(less, &[right, left]).negated(),
        _ => Expr::apply(less, &[left, right]).negated(),
    }
}

/// Refuses a `used` symbol that looks like arithmetic and has no such meaning.
pub fn refuse_meaningless(
    view: &View,
    signature: &Signature,
    arithmetic: &Arithmetic,
    used: &BTreeSet<SymbolId>,
) -> Checked<()> {
    for (symbol, overload) in &view.program.overloads {
        let has_meaning =
            signature[*symbol].definition.is_some() || arithmetic.operators.contains_key(symbol);
        if has_meaning || !used.contains(symbol) {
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
            Builtin::Numeral(_) if arithmetic.sorts.contains_key(&overload.sort) => {
                Diagnostic::error(format!("`{}` is not a number", signature[*symbol].name))
            }
            Builtin::Numeral(_) | Builtin::Comparison(_) => continue,
        };
        return Err(overload.first_use.iter().fold(error, Diagnostic::at));
    }
    Ok(())
}
