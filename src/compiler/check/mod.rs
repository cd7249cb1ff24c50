//! From a spec's items to a checked [`Spec`](super::spec::Spec), with all the errors that it has.
//!
//! After this pass no name is unresolved, no sort or type disagrees, and the template's atoms are
//! spelt out. An item with an error is left out, so an editor still gets the rest.
//!
//! | File | Checks |
//! |---|---|
//! | `driver` | A whole spec, by calling the others in order |
//! | `signature`, `definitions`, `theory` | Sorts and symbols, `define`, `axiom` |
//! | `formula`, `integers` | A formula, and that an example can decide it |
//! | `computed` | Which definitions are computed as an example is read |
//! | `behaviour`, `change`, `tunables` | `init` and `invariant`, a `transition`, `prover` |
//! | `template`, `forms`, `emptiness` | Variables and bounds, atoms, and that a formula is left |
//! | `order` | `slices` |
//! | `conventions` | `columns` and `read` |
//! | `predicates`, `rules`, `parameters`, `switches` | The items of the rule language |
//! | `query`, `locals`, `helpers` | The conditions in those, and the names that they use |
//! | `test`, `further` | A test, and other text that is read against a checked spec |

mod behaviour;
mod change;
mod computed;
mod conventions;
mod definitions;
mod driver;
mod emptiness;
mod forms;
mod formula;
mod further;
mod groups;
mod helpers;
mod integers;
mod locals;
pub mod mention;
mod names;
mod order;
mod parameters;
mod predicates;
mod query;
mod rules;
mod signature;
mod switches;
mod template;
mod test;
mod theory;
mod tunables;

pub use driver::{Checked, check_items};
