//! Puts a program together. It takes the rules, and adds the prefix, the choice of a candidate,
//! and just those facts and words that they mention.

use super::comments::section;
use super::{encoding, facts, search};
use crate::compiler::asp::{self, Statement};
use crate::compiler::spec::Spec;

/// The first line of a program. Its number rises with each release that changes the program of an
/// unchanged spec.
pub const ENCODING: &str = "force encoding 3";

/// The whole program, of which the rules are the end.
pub fn around(rules: Vec<Statement>, spec: &Spec) -> Vec<Statement> {
    assemble(search::prefix(spec), search::candidates(spec), rules, spec)
}

/// The same, with these statements for the prefix and for the choice of a candidate.
pub fn assemble(
    prefix: Vec<Statement>,
    choice: Vec<Statement>,
    rules: Vec<Statement>,
    spec: &Spec,
) -> Vec<Statement> {
    let mut needed = asp::mentioned_predicates(&choice);
    needed.extend(asp::mentioned_predicates(&rules));
    let found_words = encoding::found_definitions(&mut needed);
    let words = encoding::definitions(&mut needed);

    let mut statements = vec![
        Statement::Comment(ENCODING.into()),
        Statement::Comment(
            "Each answer set is a candidate: in(Literal, Cube) spells its matrix.".into(),
        ),
    ];
    statements.extend(prefix);
    statements.extend(section("The template"));
    statements.extend(facts::template(spec, &needed));
    statements.extend(choice);
    statements.extend(words);
    statements.extend(rules);
    statements.extend(found_words);
    statements
}
