//! What the checker asks of the language whose formula it checks.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::count;
use crate::logic::ids::{SortId, SymbolId};
use crate::logic::signature::Signature;
use crate::logic::written::Name;

pub type Checked<T> = Result<T, Diagnostic>;

/// What names mean at some place of a text.
pub trait Scope {
    fn signature(&self) -> &Signature;

    /// `None` for the truth values.
    fn sort(&self, name: &Name) -> Checked<Option<SortId>>;

    /// If there is no such symbol, the user may have meant one of the `variables`.
    fn symbol(&self, name: &Name, variables: &[&str]) -> Checked<SymbolId>;

    /// The symbol that a sign, such as `<=` or `+`, or a numeral stands for in a sort.
    fn overloaded(&self, name: &Name, _sort: SortId) -> Checked<SymbolId> {
        Err(Diagnostic::error(format!("`{}` is not supported", name.text)).at(&name.span))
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

pub fn wrong_arity(name: &Name, wanted: usize, given: usize) -> Diagnostic {
    let wanted = count(wanted, "argument");
    Diagnostic::error(format!("`{}` takes {wanted}, not {given}", name.text)).at(&name.span)
}
