//! Truth values as arguments and variables, where they are the elements of an enumerated type.
//!
//! `forall B. r(p) -> B` becomes `forall B:bool. r(true if p else false) -> B = true`.

use crate::logic::{Expr, Signature, SortId, SymbolId, SymbolKind};

#[derive(Clone, Copy)]
pub struct Booleans {
    pub sort: SortId,
    /// `false`, and then `true`.
    values: [SymbolId; 2],
}

impl Booleans {
    pub fn declare(signature: &mut Signature) -> Booleans {
        let sort = signature.add_sort("bool", None);
        let values = ["false", "true"]
            .map(|name| signature.add_symbol(name, vec![], SymbolKind::Function(sort)));
        for value in values {
            signature.add_value(sort, value);
        }
        Booleans { sort, values }
    }

    fn value(self, truth: bool) -> Expr {
        Expr::Apply(self.values[usize::from(truth)], vec![])
    }

    /// That the element is `true`.
    pub fn holds(self, element: Expr) -> Expr {
        Expr::equal(element, self.value(true))
    }

    /// The element that is a formula's value.
    fn element(self, formula: Expr) -> Expr {
        match formula {
            Expr::Equal(sides) if sides[1] == self.value(true) => sides[0].clone(),
            _ if formula == Expr::TRUE => self.value(true),
            _ if formula == Expr::FALSE => self.value(false),
            _ => Expr::Choice(Box::new([formula, self.value(true), self.value(false)])),
        }
    }

    /// Undoes what has gone from an element to a formula and back.
    pub fn tidied(self, expr: &Expr) -> Expr {
        expr.rewritten(|part| {
            if let Expr::Choice(parts) = part
                && parts[1..] == [self.value(true), self.value(false)]
            {
                *part = self.element(parts[0].clone());
            }
        })
    }

    /// Takes an expression in which each Boolean variable and argument is a formula.
    pub fn settle(self, signature: &Signature, expr: &Expr) -> Expr {
        expr.rewritten(|part| match part {
            Expr::Var(variable) if variable.sort == self.sort => *part = self.holds(part.clone()),
            Expr::Equal(sides) if is_formula(signature, &sides[0]) => {
                *part = Expr::Iff(sides.clone());
            }
            Expr::Apply(symbol, terms) => {
                for (term, &sort) in terms.iter_mut().zip(&signature[*symbol].arguments) {
                    if sort == self.sort {
                        *term = self.element(std::mem::replace(term, Expr::TRUE));
                    }
                }
            }
            _ => {}
        })
    }
}

fn is_formula(signature: &Signature, expr: &Expr) -> bool {
    match expr {
        Expr::Var(_) | Expr::Number(..) | Expr::Operation(..) | Expr::Count(..) => false,
        Expr::Apply(symbol, _) => signature[*symbol].result().is_none(),
        Expr::Choice(parts) => is_formula(signature, &parts[1]),
        _ => true,
    }
}
