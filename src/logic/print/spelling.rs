//! What each output language takes as a name, and the nearest such spelling of any text.
//!
//! For Ivy, the symbol `Vote count` becomes `vote_count`. Keeping two names apart is left to
//! `names`.

use super::reserved;
use crate::diagnostic::wording::one_line;
use pest::unicode::{XID_CONTINUE, XID_START};
use std::borrow::Cow;

/// How the labels of formulas start: `force_1`, `force_2`.
pub const LABEL_STEM: &str = "force_";

/// A name as a spec writes it: between backticks unless it is a plain word. A spec can have no
/// control character, so those are escaped.
pub(crate) fn name(name: &str) -> Cow<'_, str> {
    let starts_well = name.starts_with(|first| XID_START(first) || first == '_');
    if starts_well && name.chars().all(XID_CONTINUE) && !reserved::FORCE.contains(&name) {
        return Cow::Borrowed(name);
    }
    Cow::Owned(format!("`{}`", one_line(name).replace('`', "``")))
}

/// What a name is used for. Some languages have rules for each.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Sort,
    /// A symbol without arguments.
    Constant,
    /// A symbol with arguments.
    Applied,
    Variable,
}

/// One language's rules for names.
pub struct Spelling {
    /// The nearest text that has the form of a name. It may still be reserved.
    pub well_formed: fn(&str, Role) -> String,
    pub is_reserved: fn(&str, Role) -> bool,
    /// Whether any text can be a name, between backticks.
    pub has_backticks: bool,
}

pub const VERBATIM: Spelling = Spelling {
    well_formed: |name, _| name.into(),
    is_reserved: |_, _| false,
    has_backticks: false,
};

pub const FORCE: Spelling = Spelling {
    has_backticks: true,
    ..VERBATIM
};

pub const IVY: Spelling = Spelling {
    well_formed: ivy_word,
    is_reserved: |word, role| {
        reserved::IVY.contains(word) || (role != Role::Sort && reserved::IVY_SYMBOLS.contains(word))
    },
    has_backticks: false,
};

pub const MYPYVY: Spelling = Spelling {
    well_formed: mypyvy_word,
    // The invariant's label is in scope in its formula.
    is_reserved: |word, role| {
        reserved::MYPYVY.contains(word) || (role == Role::Variable && is_label(word))
    },
    has_backticks: false,
};

pub const FLYVY: Spelling = Spelling {
    well_formed: |name, _| ascii_word(name),
    is_reserved: |word, role| {
        reserved::FLYVY.contains(word)
            || (role == Role::Applied && reserved::Z3_BINDERS.contains(&word))
            || (role == Role::Sort && ["Int", "Real"].contains(&word))
    },
    has_backticks: false,
};

pub const SMT_LIB: Spelling = Spelling {
    well_formed: smt_lib_word,
    is_reserved: |word, role| {
        reserved::SMT_LIB.contains(word)
            || (role == Role::Applied && reserved::Z3_BINDERS.contains(&word))
    },
    has_backticks: false,
};

/// In Ivy a variable starts with a capital, and nothing else does.
fn ivy_word(name: &str, role: Role) -> String {
    // Ivy reads `ring.btw` as a member of an object.
    let is_member = |part: &str| {
        is_word(part)
            && !part.starts_with(|first: char| first.is_ascii_uppercase())
            && !reserved::IVY.contains(part)
    };
    if role != Role::Variable && name.split('.').all(is_member) {
        return name.into();
    }
    let mut word = ascii_word(name);
    let may_start_with_underscore = role != Role::Variable && name.starts_with('_');
    if word.starts_with('_') && !may_start_with_underscore {
        word.insert(0, 'x');
    }
    if role == Role::Variable {
        word[..1].make_ascii_uppercase();
    } else {
        word[..1].make_ascii_lowercase();
    }
    word
}

/// mypyvy would take a constant with no lower-case letter for a variable.
fn mypyvy_word(name: &str, role: Role) -> String {
    let mut word = ascii_word(name);
    if role == Role::Constant && !word.contains(char::is_lowercase) {
        word.make_ascii_lowercase();
    }
    word
}

/// To SMT-LIB a dot is a letter, but theories have taken the names that start as `str.len` does.
fn smt_lib_word(name: &str, _: Role) -> String {
    let first_part = name.split('.').next().unwrap_or_default();
    if name.split('.').all(is_word) && !reserved::SMT_LIB_THEORIES.contains(first_part) {
        name.into()
    } else {
        ascii_word(name)
    }
}

/// With `_` for each character that cannot be in a word, and `x` before a leading digit.
fn ascii_word(name: &str) -> String {
    let word = name.replace(|character| !is_word_character(character), "_");
    if is_word(&word) {
        word
    } else {
        format!("x{word}")
    }
}

fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.chars().all(is_word_character)
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn is_label(word: &str) -> bool {
    let number = word.strip_prefix(LABEL_STEM);
    number.is_some_and(|number| number.parse::<usize>().is_ok())
}
