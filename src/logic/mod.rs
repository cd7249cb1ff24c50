//! Many-sorted first-order logic, for every language that is read or written.
//!
//! | Module | Takes | Gives |
//! |---|---|---|
//! | `check` | A `written` formula, from any reader | An [`Expr`] over a [`Signature`] |
//! | `normal` | An [`Expr`] | A [`Formula`], which is its prenex normal form |
//! | `evaluate` | An [`Expr`], and what its symbols stand for | Its truth, in any Boolean algebra |
//! | `satisfy` | A formula and a [`Structure`] | Its truth, by `join` if the structure is large |
//! | `print` | An [`Expr`] or a [`Formula`] | Its text in some [`Format`] |

mod batch;
mod cases;
pub(crate) mod check;
mod declare;
mod definitions;
mod evaluate;
pub(crate) mod exact;
mod expr;
mod fold;
mod formula;
mod frame;
mod ids;
pub(crate) mod integers;
mod iterate;
mod join;
mod layout;
mod linear;
mod miniscope;
pub(crate) mod normal;
pub(crate) mod print;
pub(crate) mod random;
mod rewrite;
mod satisfy;
mod signature;
mod simplify;
mod structure;
mod to_expr;
pub(crate) mod written;

pub use formula::{Atom, Binder, Formula, Literal, Term};
pub use ids::{Quantifier, SortId, SymbolId};
pub use print::Format;
pub use signature::{Signature, Sort, Symbol, SymbolKind};
pub use structure::Structure;

pub(crate) use batch::{Batch, Origin};
pub(crate) use evaluate::{Gates, Interpretation, Words};
pub(crate) use expr::{Expr, Stated};
pub(crate) use frame::Frame;
pub(crate) use ids::Var;
pub(crate) use integers::{Integers, Operator};
pub(crate) use iterate::{bits, tuples};
pub(crate) use join::{Database, Query};
pub(crate) use layout::Layout;
pub(crate) use linear::Linear;
pub(crate) use satisfy::Checker;
