//! Many-sorted first-order logic: signatures, formulas and finite structures.

mod evaluate;
pub(crate) mod expr;
mod formula;
pub(crate) mod print;
mod signature;
mod structure;

pub use formula::{Atom, Binder, Formula, Literal, Quantifier, Term};
pub use print::Format;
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
