//! `force lsp`: the language server. It runs the compiler on the editor's texts, saved or not. It
//! never runs clingo or writes a user's file, and it sends only what the client has declared.
//!
//! `transport` reads and writes messages, and `server` hands each to the file of its feature. All
//! features work on a `session`: the `workspace` of open documents, the client's `capabilities`,
//! and the `positions` and URIs by which it names places.

mod analysis;
mod capabilities;
mod completion;
mod describe;
mod diagnostics;
mod family;
mod files;
mod formatting;
mod hover;
mod library;
mod navigation;
mod outline;
mod positions;
mod quick_fixes;
mod rename;
mod server;
mod session;
mod transport;
mod uri;
mod users;
mod workspace;

pub(crate) use transport::serve;
