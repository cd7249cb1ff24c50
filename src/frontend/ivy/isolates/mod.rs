//! What each isolate has to prove, and from what. The rules are those of `ivy_check`.
//!
//! | File | Says |
//! |---|---|
//! | `view` | Which declarations the isolate sees, and which it verifies |
//! | `treatment` | Which bodies of an action it runs, and which of their assertions it assumes |
//! | `interface` | Which actions its environment calls, and where others' invariants are assumed |
//! | `inline`, `commands` | What a call of such an action does, with all calls written out |
//! | `abstraction` | All of that together: the part of the program that is proved |

pub mod abstraction;
pub mod commands;
mod inline;
mod interface;
mod legacy_axioms;
pub mod treatment;
pub mod view;
