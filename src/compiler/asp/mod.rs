//! Answer set programs: writing them, reading them, and making them safe to give to clingo.
//!
//! | File | Takes | Gives |
//! |---|---|---|
//! | `tree` | | The statements that the compiler writes |
//! | `display` | A statement | Its text |
//! | `listing` | Statements | A program's text, which knows where the user's own ASP came from |
//! | `guard` | A listing | One with the same answer sets, on which clingo cannot wrap or crash |
//! | `complaint` | A message of clingo's | A diagnostic that points into the spec |
//! | `read` | ASP text | Its syntax tree |
//! | `mentions` | Statements | The predicates that they may need |

mod complaint;
mod display;
mod guard;
mod listing;
mod mentions;
pub mod read;
mod tree;

pub use guard::guarded;
pub use listing::{Listing, print};
pub use mentions::mentioned_predicates;
pub use tree::{Atom, Literal, Statement, Term, atom};
