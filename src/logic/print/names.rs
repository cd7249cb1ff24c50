//! Spells the names of a signature so that the target language takes each as a name, and no two
//! alike.
//!
//! A name that is fine as it is keeps its spelling. The others take underscores until they are
//! free: for SMT-LIB, `mod` beside `mod_` becomes `mod__`.

use super::format::{Dialect, Format};
use super::spelling::{self, LABEL_STEM, Role, Spelling};
use crate::logic::ids::{SortId, SymbolId};
use crate::logic::signature::Signature;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// The spelling of a signature's names in one format.
pub(crate) struct Names<'a> {
    pub signature: &'a Signature,
    pub(super) dialect: &'static Dialect,
    /// The sorts, then the symbols.
    spellings: Vec<String>,
}

impl<'a> Names<'a> {
    pub fn new(signature: &'a Signature, format: Format) -> Names<'a> {
        let dialect = format.dialect();
        Names {
            signature,
            dialect,
            spellings: spell(&declared(signature), &dialect.spelling, &[]),
        }
    }

    /// Names that need no care: those of a text in its own language, or ones that `respell` keeps
    /// apart. It is given each name with its number, which counts the sorts and then the symbols.
    pub fn given(
        signature: &'a Signature,
        format: Format,
        respell: impl Fn(usize, &str) -> String,
    ) -> Names<'a> {
        let numbered = declared(signature).into_iter().enumerate();
        let spellings = numbered.map(|(number, (name, _))| respell(number, name));
        Names {
            signature,
            dialect: format.dialect(),
            spellings: spellings.collect(),
        }
    }

    pub fn sort(&self, sort: SortId) -> &str {
        &self.spellings[sort.0]
    }

    pub fn symbol(&self, symbol: SymbolId) -> &str {
        &self.spellings[self.signature.sorts.len() + symbol.0]
    }

    /// Spellings for the variables of one formula, which hide no symbol.
    pub fn variables<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Vec<String> {
        let names = names.into_iter().map(|name| (name, Role::Variable));
        let rules = &self.dialect.spelling;
        spell(&names.collect_vec(), rules, &self.spellings)
    }

    /// Endless names for the formulas.
    pub fn labels(&self) -> impl Iterator<Item = String> {
        let labels = (1_usize..).map(|number| format!("{LABEL_STEM}{number}"));
        labels.filter(|label| !self.spellings.contains(label))
    }

    /// Which sorts and symbols go by another name, in words.
    pub fn changes(&self) -> Vec<String> {
        if self.dialect.spelling.has_backticks {
            return vec![];
        }
        let signature = self.signature;
        let sorts = signature
            .sorts()
            .map(|sort| (&signature[sort].name, self.sort(sort)));
        let symbols = signature
            .symbols()
            .filter(|&symbol| !self.is_built_in(symbol))
            .map(|symbol| (&signature[symbol].name, self.symbol(symbol)));
        sorts
            .chain(symbols)
            .filter(|(name, spelling)| name != spelling)
            .map(|(name, spelling)| format!("`{name}` is written {spelling}"))
            .collect()
    }

    /// Whether the language has its own way to write the symbol, as a numeral or as `<=`.
    pub fn is_built_in(&self, symbol: SymbolId) -> bool {
        let signature = self.signature;
        self.dialect.integers.is_some()
            && (signature.numeral(symbol).is_some() || signature.compares_integers(symbol))
    }
}

/// The names of the sorts, then those of the symbols.
fn declared(signature: &Signature) -> Vec<(&str, Role)> {
    let mut names = vec![];
    for sort in &signature.sorts {
        names.push((sort.name.as_str(), Role::Sort));
    }
    for symbol in &signature.symbols {
        let role = if symbol.arguments.is_empty() {
            Role::Constant
        } else {
            Role::Applied
        };
        names.push((symbol.name.as_str(), role));
    }
    names
}

/// Spellings that differ from one another and from those that are `in_scope`.
fn spell(names: &[(&str, Role)], rules: &Spelling, in_scope: &[String]) -> Vec<String> {
    let mut speller = Speller {
        rules,
        in_scope,
        taken: FxHashSet::default(),
    };
    // Names that are fine come first, so that no changed name takes the spelling of one.
    let is_kept = |&(name, role): &(&str, Role)| {
        (rules.well_formed)(name, role) == name && speller.take(name, role)
    };
    let kept = names.iter().map(is_kept).collect_vec();

    let mut spellings = vec![];
    for (&(name, role), is_kept) in names.iter().zip(kept) {
        let mut word = (rules.well_formed)(name, role);
        while !is_kept && !speller.take(&word, role) {
            word.push('_');
        }
        spellings.push(speller.quoted(&word));
    }
    spellings
}

struct Speller<'a> {
    rules: &'a Spelling,
    in_scope: &'a [String],
    taken: FxHashSet<String>,
}

impl Speller<'_> {
    /// Takes a word if it is free, and returns whether it was.
    fn take(&mut self, word: &str, role: Role) -> bool {
        !(self.rules.is_reserved)(word, role)
            && !self.in_scope.contains(&self.quoted(word))
            && self.taken.insert(word.to_string())
    }

    fn quoted(&self, word: &str) -> String {
        if self.rules.has_backticks {
            spelling::name(word).into_owned()
        } else {
            word.into()
        }
    }
}

/// What the variables of a sort are called: the shortest start of its name, in capitals, that
/// tells it from the sorts before it. After `node`, which has `N`, `nonce` has `NO`.
pub(crate) fn variable_stem(signature: &Signature, sort: SortId) -> String {
    let mut stems: Vec<String> = vec![];
    for sort in &signature.sorts[..=sort.0] {
        let last_part = sort.name.rsplit('.').next().unwrap_or_default();
        let letters = last_part.chars().filter(char::is_ascii_alphabetic);
        let mut stem = String::new();
        for letter in letters.chain(std::iter::repeat('X')) {
            stem.push(letter.to_ascii_uppercase());
            if !stems.contains(&stem) {
                break;
            }
        }
        stems.push(stem);
    }
    stems.swap_remove(sort.0)
}
