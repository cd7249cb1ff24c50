//! The integration tests, in one binary so that clingo is linked once.

mod arithmetic;
mod author;
mod costly_rules;
mod differential;
mod engine;
mod exchange;
mod import;
mod ivy;
mod jobs;
mod layers;
mod lsp;
mod mypyvy;
mod names;
mod outputs;
mod project;
mod prove;
mod support;
mod systems;
mod templates;
mod tla;
