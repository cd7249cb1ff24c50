//! Truth values as arguments and variables. There they are the elements of an enumerated type:
//! `forall B. r(p) -> B` becomes `forall B:bool. r(true if p else false) -> B = true`.

use crate::logic::{Expr, Signature, SortId, SymbolKind};

#[derive(Clone, Copy)]
pub struct Booleans(pub SortId);

impl Booleans {
    pub fn declare(signature: &mut Signature) -> Booleans {
        let sort = signature.add_sort("bool", None);
        let values = ["false", "true"]
            .map(|name| signature.add_symbol(name, vec![], SymbolKind::Function(sort)));
        signature.sorts[sort.0].values = values.into();
        Booleans(sort)
    }

    fn value(self, signature: &Signature, truth: bool) -> Expr {
        Expr::Apply(signature[self.0].values[usize::from(truth)], vec![])
    }

    /// That the element is `true`.
    pub fn holds(self, signature: &Signature, element: Expr) -> Expr {
        Expr::equal(element, self.value(signature, true))
    }

    /// The element that is a formula's value.
    pub fn element(self, signature: &Signature, formula: Expr) -> Expr {
        match formula {
            Expr::Equal(sides) if sides[1] == self.value(signature, true) => sides[0].clone(),
            _ if formula == Expr::TRUE || formula == Expr::FALSE => {
                self.value(signature, formula == Expr::TRUE)
            }
            _ => Expr::Choice(Box::new([
                formula,
                self.value(signature, true),
                self.value(signature, false),
            ])),
        }
    }

    /// Undoes what has gone from an element to a formula and back.
    pub fn tidied(self, signature: &Signature, expr: &Expr) -> Expr {
        expr.rewritten(|part| {
            if let Expr::Choice(parts) = part
                && parts[1..] == [true, false].map(|truth| self.value(signature, truth))
            {
                *part = self.element(signature, parts[0].clone());
            }
        })
    }

    /// Takes an expression in which each Boolean variable and argument is a formula.
    pub fn settle(self, signature: &Signature, expr: &Expr) -> Expr {
        expr.rewritten(|part| match part {
            Expr::Var(variable) if variable.sort == self.0 => {
                *part = self.holds(signature, part.clone())
            }
            Expr::Equal(sides) if is_formula(signature, &sides[0]) => {
                *part = Expr::Iff(sides.clone())
            }
            Expr::Apply(symbol, terms) => {
                for (term, _) in terms
                    .iter_mut()
                    .zip(&signature[*symbol].arguments)
                    .filter(|(_, sort)| **sort == self.0)
                {
                    *term = self.element(signature, std::mem::replace(term, Expr::TRUE));
                }
            }
            _ => {}
        })
    }
}

fn is_formula(signature: &Signature, expr: &Expr) -> bool {
    match expr {
        Expr::Var(_) => false,
        Expr::Apply(symbol, _) => signature[*symbol].result().is_none(),
        Expr::Choice(parts) => is_formula(signature, &parts[1]),
        _ => true,
    }
}
