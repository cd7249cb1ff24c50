//! The ASP that is the same for every spec, from the `.lp` files beside this one.
//!
//! `vocabulary.lp` defines the predicates behind the words of the rule language. Blank lines part
//! its definitions. The last rule of a definition names it, and it uses only those above it.

use super::comments::section;
use crate::compiler::asp::Statement;
use crate::compiler::asp::read::{self, Role};
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// Chooses a matrix over the atoms that the prefix offers.
pub const CANDIDATE: &str = include_str!("candidate.lp");
pub const VOCABULARY: &str = include_str!("vocabulary.lp");
/// The parts through which the runtime states the formulas that it has found.
pub const FOUND: &str = include_str!("found.lp");
/// The same, with the predicates that raw ASP is promised.
pub const FOUND_RAW: &str = include_str!("found_raw.lp");
/// The words for the prefix of a given formula.
pub const FOUND_WORDS: &str = include_str!("found_words.lp");

struct Definition {
    text: &'static str,
    predicate: &'static str,
    mentions: Vec<&'static str>,
}

static DEFINITIONS: LazyLock<Vec<Definition>> =
    LazyLock::new(|| VOCABULARY.split("\n\n").map(Definition::read).collect());

impl Definition {
    fn read(text: &'static str) -> Definition {
        let mut predicate = None;
        for statement in read::statements(text) {
            for used in statement.uses() {
                if used.role == Role::Derived {
                    predicate = Some(used.name);
                }
            }
        }
        Definition {
            text,
            predicate: predicate.unwrap_or_else(|| panic!("this is no definition: {text}")),
            mentions: read::predicate_names(text),
        }
    }
}

/// The predicates that the candidate decides: those that are chosen, and all that follow from them.
static VARYING: LazyLock<BTreeSet<&str>> = LazyLock::new(|| {
    let mut varying = BTreeSet::from(["in", "size"]);
    // Each predicate is defined before it is read.
    for statement in [CANDIDATE, VOCABULARY]
        .into_iter()
        .flat_map(read::statements)
    {
        let uses = statement.uses();
        if uses.iter().any(|used| varying.contains(used.name)) {
            let derived = uses.iter().filter(|used| used.role == Role::Derived);
            varying.extend(derived.map(|used| used.name));
        }
    }
    varying
});

/// Whether a predicate of the encoding depends on the candidate, and not just on the prefix.
pub fn varies(predicate: &str) -> bool {
    VARYING.contains(predicate)
}

/// The definitions of the `needed` predicates. What those need in turn is added to the set.
pub fn definitions(needed: &mut BTreeSet<String>) -> Vec<Statement> {
    let mut chosen = vec![];
    for definition in DEFINITIONS.iter().rev() {
        if needed.contains(definition.predicate) {
            needed.extend(definition.mentions.iter().map(|name| name.to_string()));
            chosen.push(definition.text);
        }
    }
    let mut statements = vec![];
    for text in chosen.into_iter().rev() {
        if statements.is_empty() {
            statements = section("Words that the rules use");
        } else {
            statements.push(Statement::Blank);
        }
        statements.push(Statement::Fixed(text));
    }
    statements
}

/// The same for the words that speak of a given formula. They must come last in the program.
pub fn found_definitions(needed: &mut BTreeSet<String>) -> Vec<Statement> {
    static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| read::predicate_names(FOUND_WORDS));
    let is_asked = |name: &&str| name.starts_with('_') && needed.contains(*name);
    if !WORDS.iter().any(is_asked) {
        return vec![];
    }
    needed.extend(WORDS.iter().map(|name| name.to_string()));
    vec![Statement::Blank, Statement::Fixed(FOUND_WORDS)]
}
