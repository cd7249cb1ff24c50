//! The predicates that the compiler defines, which raw ASP may read and should not add to.

use super::names::Namer;
use super::{encoding, facts, terms};
use crate::compiler::asp::read::{self, Predicate};
use crate::compiler::spec::Rulebook;
use std::collections::BTreeSet;

/// Those that `search`, `facts` and `rules` write, besides `facts::PREDICATES`.
const GENERATED: [Predicate; 12] = [
    ("block", 3),
    ("slot", 1),
    ("cube_size", 1),
    ("most_literals", 1),
    ("most_wide_cubes", 1),
    ("number", 1),
    ("parameter", 3),
    ("slice_clauses", 0),
    ("slice_dnf", 0),
    ("slice_cubes", 1),
    ("slice_literals", 1),
    ("slice_vars", 1),
];

pub struct Reserved {
    all: BTreeSet<(String, usize)>,
    /// Those that state the formulas found, and so exist only after a `given` line.
    dynamic: Vec<Predicate<'static>>,
}

impl Reserved {
    /// Those of the encoding, and those for the rulebook's helper predicates.
    pub fn new(book: &Rulebook) -> Reserved {
        let dynamic = [encoding::FOUND, encoding::FOUND_RAW, encoding::FOUND_WORDS]
            .map(defined)
            .concat();
        let fixed = [
            &GENERATED[..],
            facts::PREDICATES,
            terms::PREDICATES,
            &defined(encoding::CANDIDATE),
            &defined(encoding::VOCABULARY),
            &dynamic,
        ];
        let mut all = BTreeSet::new();
        for (name, arity) in fixed.concat() {
            all.insert((name.to_string(), arity));
        }
        for helper in book.predicates.iter() {
            all.insert((
                Namer::default().helper(&helper.name),
                helper.parameters.len(),
            ));
        }
        Reserved { all, dynamic }
    }

    pub fn contains(&self, (name, arity): Predicate) -> bool {
        self.all.contains(&(name.to_string(), arity))
    }

    pub fn is_dynamic(&self, predicate: Predicate) -> bool {
        self.dynamic.contains(&predicate)
    }

    pub fn iter(&self) -> impl Iterator<Item = Predicate<'_>> {
        self.all.iter().map(|(name, arity)| (name.as_str(), *arity))
    }
}

fn defined(text: &'static str) -> Vec<Predicate<'static>> {
    let mut predicates = vec![];
    for statement in read::statements(text) {
        let uses = statement.uses().into_iter();
        predicates.extend(
            uses.filter(|used| used.defines())
                .map(|used| used.predicate()),
        );
    }
    predicates
}

#[cfg(test)]
mod tests {
    use super::Reserved;
    use crate::compiler::spec::Rulebook;
    use crate::compiler::spec::vocabulary::{BUILTINS, Type};

    #[test]
    fn each_word_of_the_rule_language_has_its_predicate() {
        let reserved = Reserved::new(&Rulebook::default());
        for word in BUILTINS {
            let mut arity = word.arguments.len() + usize::from(word.result.is_some());
            if word.arguments.contains(&Type::KnownCube) {
                arity += 2;
            }
            assert!(
                reserved.contains((word.predicate, arity)),
                "`{}` needs a definition of {}/{arity} in vocabulary.lp",
                word.name,
                word.predicate
            );
        }
    }
}
