//! From the text of a spec to a source-shaped tree with spans. pest does not leave this module.
//!
//! A syntax error costs only the item that has it: parsing goes on at the next one.

pub mod ast;
mod conditions;
mod data_items;
mod errors;
mod formulas;
mod grammar;
mod items;
mod nesting;
mod node;
mod parser;
mod recovery;
mod rule_items;
mod search_items;
mod signature_items;
mod system_items;
mod tokens;
mod unfinished;

pub use parser::{parse, parse_formula, parse_invocation};
pub use tokens::{Role, Token, tokens};
pub use unfinished::Unfinished;
