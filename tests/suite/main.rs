//! The integration tests, in one binary so that clingo is linked once.

mod author;
mod exchange;
