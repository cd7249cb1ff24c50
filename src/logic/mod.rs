//! Many-sorted first-order logic, for every language that is read or written.
//!
//! A reader gives a `written` formula, and `check` makes that an [`Expr`] over a [`Signature`]. A [`Formula`] is the
//! prenex `normal` form of an expression. `evaluate` gives expressions their meaning, and `print` their text.

pub(crate) mod check;
mod evaluate;
mod expr;
mod formula;
mod frame;
mod join;
pub(crate) mod normal;
pub(crate) mod print;
pub(crate) mod random;
mod satisfy;
mod signature;
mod structure;
pub(crate) mod written;

pub(crate) use evaluate::{Gates, Interpretation, Words};
pub(crate) use expr::{Expr, Stated, Var};
pub use formula::{Atom, Binder, Formula, Literal, Quantifier, Term};
pub(crate) use frame::Frame;
pub(crate) use join::{Database, Query};
pub use print::Format;
pub(crate) use satisfy::Checker;
pub(crate) use signature::Integers;
pub use signature::{Signature, Sort, SortId, Symbol, SymbolId, SymbolKind};
pub use structure::Structure;
pub(crate) use structure::{Batch, Layout, Origin};

/// Every tuple whose i-th entry is below `sizes[i]`, last entry fastest.
pub(crate) fn tuples(sizes: &[usize]) -> impl Iterator<Item = Vec<usize>> + use<> {
    let sizes = sizes.to_vec();
    let first = (!sizes.contains(&0)).then(|| vec![0; sizes.len()]);
    std::iter::successors(first, move |tuple| {
        let carry = (0..sizes.len()).rfind(|&place| tuple[place] + 1 < sizes[place])?;
        let mut next = tuple.clone();
        next[carry] += 1;
        next[carry + 1..].fill(0);
        Some(next)
    })
}

/// The places of the bits that are set, least first.
pub(crate) fn bits(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.into_iter().enumerate().flat_map(|(place, word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * place + rest.trailing_zeros() as usize)
    })
}
