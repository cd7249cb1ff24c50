//! What the checker asks of the language whose formula it checks.

use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, limits};
use crate::logic::ids::{SortId, SymbolId};
use crate::logic::integers::Operator;
use crate::logic::signature::Signature;
use crate::logic::written::Name;
use num_bigint::BigInt;

pub type Checked<T> = Result<T, Diagnostic>;

/// What a sign, a numeral or the word `count` stands for in one sort.
#[derive(Clone)]
pub enum Overload {
    Symbol(SymbolId),
    Number(BigInt),
    Operator(Operator),
    Count,
}

/// What names mean at some place of a text.
pub trait Scope {
    fn signature(&self) -> &Signature;

    /// `None` for the truth values.
    fn sort(&self, name: &Name) -> Checked<Option<SortId>>;

    /// If there is no such symbol, the user may have meant one of the `variables`.
    fn symbol(&self, name: &Name, variables: &[&str]) -> Checked<SymbolId>;

    /// What the symbol of this name is after the transition that the text is about.
    fn next_version(&self, name: &Name, _symbol: SymbolId) -> Checked<SymbolId> {
        let error = Diagnostic::error("only a `require` line can speak of the next state");
        Err(error.at(&name.span))
    }

    /// What a sign, such as `<=` or `+`, or a numeral stands for in a sort.
    fn overloaded(&self, name: &Name, sort: SortId) -> Checked<Overload>;

    /// The sort of the numerals and counts that meet no symbol, as in `0 < count N. up(N)`.
    fn usual_integers(&self) -> Option<SortId> {
        let signature = self.signature();
        signature.sorts().find(|&sort| signature.is_int(sort))
    }

    /// The sort that Boolean variables and arguments have, if there can be any. They are checked as
    /// formulas.
    fn booleans(&self) -> Option<SortId> {
        None
    }

    /// The sort of a variable of this name that is bound without one, unless it is to be inferred.
    fn usual_sort(&self, _variable: &str) -> Option<SortId> {
        None
    }

    /// Is told which variable a name stands for.
    fn resolved(&self, _occurrence: &Name, _binder: &Name) {}

    /// Is told the sort that a variable has turned out to have.
    fn sorted(&self, _binder: &Name, _sort: SortId) {}
}

/// What the name means on integers. `advice` says how a sort comes to have those.
pub fn arithmetic(
    signature: &Signature,
    name: &Name,
    sort: SortId,
    advice: &str,
) -> Checked<Overload> {
    let (Some(_), Some(order)) = (&signature[sort].integers, signature[sort].order) else {
        let sort = &signature[sort].name;
        let message = format!("`{}` needs integers, and `{sort}` has none", name.text);
        return Err(Diagnostic::error(message).at(&name.span).note(advice));
    };
    if name.text.len() > limits::DIGITS {
        let error = Diagnostic::error(format!("an integer may have {} digits", limits::DIGITS));
        return Err(error.at(&name.span));
    }
    Ok(match (Operator::of_sign(&name.text), name.text.parse()) {
        (Some(operator), _) => Overload::Operator(operator),
        (_, Ok(value)) => Overload::Number(value),
        _ if name.text == "count" => Overload::Count,
        _ => Overload::Symbol(order),
    })
}

pub fn wrong_arity(name: &Name, wanted: usize, given: usize) -> Diagnostic {
    let wanted = count(wanted, "argument");
    Diagnostic::error(format!("`{}` takes {wanted}, not {given}", name.text)).at(&name.span)
}
