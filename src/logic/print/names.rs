//! Spells names so that the target language takes them as names, and no two alike.

use crate::logic::{Format, Signature, SortId, Symbol, SymbolId};
use pest::unicode::{XID_CONTINUE, XID_START};
use std::borrow::Cow;
use std::collections::BTreeSet;

/// Those of Ivy 1.7. A word too many would rename a symbol that the user's model declares.
const IVY: &str = "action after alias apply around assert assume attribute autoinstance axiom before bool call \
    class concept conjecture constructor decreases defergoal definition delegate derived destructor else ensure \
    ensures entry eventually execute exists explicit export extract false finite forall forget fresh from function \
    ghost globally if implement implementation import in include individual init instance instantiate interpret \
    invariant isa isolate let local macro maximizing method minimizing mixin mixord modifies module named object of \
    old parameter params private progress proof property relation rely require requires returns scenario \
    schema showgoals some specification spoil struct tactic temporal theorem this thunk true trusted type unfold \
    update using var variant while with";
const MYPYVY: &str = "any assert axiom bool by constant definition derived distinct else exists false fbii forall \
    function if immutable in init int invariant let modifies mutable new onestate prophecy relation safety sat sort then \
    theorem trace transition true twostate unsat zerostate";
/// `X` is the temporal operator "next". Flyvy hands names to a solver as they are, so SMT-LIB's own words count too.
const FLY: &str = "X always assert assume bool def else eventually exists false forall if immutable invariant mutable \
    proof since sort then true until _ Bool and as distinct ite let match not or par xor";
/// Reserved words, commands, the core theory, and what solvers define in every logic.
const SMT2: &str = "_ BINARY DECIMAL HEXADECIMAL NUMERAL STRING as exists forall lambda let match par assert echo exit \
    include pop push reset simplify and distinct equals equiv false if iff implies ite not or true xor Array BitVec Bool \
    Int List Proof Real RegLan Relation Seq Set String Table Tuple bool bv const is update";

/// A name as a spec writes it: between backticks unless it is a plain word.
pub(crate) fn name(name: &str) -> Cow<'_, str> {
    let is_plain = name.starts_with(|first| XID_START(first) || first == '_')
        && name.chars().all(XID_CONTINUE);
    if is_plain && !["forall", "exists", "true", "false", "_"].contains(&name) {
        Cow::Borrowed(name)
    } else {
        Cow::Owned(format!("`{}`", name.replace('`', "``")))
    }
}

fn is_word(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit()) && name.chars().all(is_word_character)
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Sort,
    /// A symbol without arguments.
    Constant,
    Applied,
    Variable,
}

/// The spelling of a signature's names in one format.
pub(crate) struct Names<'a> {
    pub signature: &'a Signature,
    pub format: Format,
    /// The sorts, then the symbols.
    spellings: Vec<String>,
}

impl<'a> Names<'a> {
    pub fn new(signature: &'a Signature, format: Format) -> Names<'a> {
        let format = if format == Format::Report {
            Format::Text
        } else {
            format
        };
        let role = |symbol: &Symbol| {
            if symbol.arguments.is_empty() {
                Role::Constant
            } else {
                Role::Applied
            }
        };
        let roles = signature
            .sorts()
            .map(|_| Role::Sort)
            .chain(signature.symbols.iter().map(role));
        let spellings = spell(declared(signature).zip(roles).collect(), format, &[]);
        Names {
            signature,
            format,
            spellings,
        }
    }

    /// Names that need no care: those of a text in its own language, or ones that `respell` keeps apart by their numbers.
    pub fn given(
        signature: &'a Signature,
        format: Format,
        respell: impl Fn(usize, &str) -> String,
    ) -> Names<'a> {
        let spellings = declared(signature)
            .enumerate()
            .map(|(number, name)| respell(number, name))
            .collect();
        Names {
            signature,
            format,
            spellings,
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
        spell(
            names
                .into_iter()
                .map(|name| (name, Role::Variable))
                .collect(),
            self.format,
            &self.spellings,
        )
    }

    /// Names for the formulas.
    pub fn labels(&self) -> impl Iterator<Item = String> {
        (1_usize..)
            .map(|number| format!("force_{number}"))
            .filter(|label| !self.spellings.contains(label))
    }

    /// Which sorts and symbols go by another name, in words.
    pub fn changes(&self) -> Vec<String> {
        let signature = self.signature;
        let is_native =
            |symbol| signature.numeral(symbol).is_some() || signature.compares_integers(symbol);
        let is_written = signature.sorts().map(|_| true).chain(
            signature
                .symbols()
                .map(|it| !(self.has_integers() && is_native(it))),
        );
        let pairs = declared(signature)
            .zip(&self.spellings)
            .zip(is_written)
            .filter_map(|(pair, is_written)| is_written.then_some(pair));
        let changed =
            pairs.filter(|(name, spelling)| self.format != Format::Text && name != spelling);
        changed
            .map(|(name, spelling)| format!("`{name}` is written {spelling}"))
            .collect()
    }
}

fn declared(signature: &Signature) -> impl Iterator<Item = &str> {
    signature
        .sorts
        .iter()
        .map(|sort| &*sort.name)
        .chain(signature.symbols.iter().map(|symbol| &*symbol.name))
}

/// A name that is fine as it is keeps its spelling. The others take underscores until they are free.
fn spell(names: Vec<(&str, Role)>, format: Format, others: &[String]) -> Vec<String> {
    let keywords = match format {
        Format::Ivy => IVY,
        Format::Mypyvy => MYPYVY,
        Format::Fly => FLY,
        Format::Smt2 => SMT2,
        Format::Text | Format::Json | Format::Asp | Format::Report => "",
    };
    let quote = |text: &str| {
        if format == Format::Text {
            name(text).into_owned()
        } else {
            text.into()
        }
    };
    let mut taken = BTreeSet::new();
    let mut claim = |text: &str, role| {
        // These are refused in one role only, and keep their spelling in the others.
        let further = match (format, role) {
            (Format::Smt2 | Format::Fly, Role::Applied) => "choice lambda",
            (Format::Fly, Role::Sort) => "Int Real",
            (Format::Mypyvy, Role::Variable) => "force_1",
            _ => "",
        };
        !keywords
            .split(' ')
            .chain(further.split(' '))
            .any(|keyword| keyword == text)
            && !others.contains(&quote(text))
            && taken.insert(text.to_string())
    };
    let kept: Vec<bool> = names
        .iter()
        .map(|&(name, role)| well_formed(name, role, format) == name && claim(name, role))
        .collect();
    let spelling = |((name, role), kept): ((&str, Role), bool)| {
        let mut spelling = well_formed(name, role, format);
        while !kept && !claim(&spelling, role) {
            spelling.push('_');
        }
        quote(&spelling)
    };
    names.into_iter().zip(kept).map(spelling).collect()
}

fn well_formed(name: &str, role: Role, format: Format) -> String {
    // Ivy reads `ring.btw` as a member of an object, and to SMT-LIB a dot is a letter.
    let is_member =
        |part: &str| is_word(part) && !part.starts_with(|first: char| first.is_ascii_uppercase());
    let keeps_dots = match format {
        Format::Text | Format::Json | Format::Asp | Format::Report => return name.into(),
        Format::Ivy => {
            role != Role::Variable
                && name
                    .split('.')
                    .all(|part| is_member(part) && !IVY.split(' ').any(|keyword| keyword == part))
        }
        Format::Smt2 => name.split('.').all(is_word),
        Format::Mypyvy | Format::Fly => false,
    };
    let replace = |character| {
        if is_word_character(character) || character == '.' && keeps_dots {
            character
        } else {
            '_'
        }
    };
    let mut word: String = name.chars().map(replace).collect();
    let needs_letter = format == Format::Ivy && (role == Role::Variable || !name.starts_with('_'));
    if !word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_' && !needs_letter)
    {
        word.insert(0, 'x');
    }
    // A variable starts with a capital in Ivy, and has only capitals in mypyvy.
    match (format, role) {
        (Format::Ivy, Role::Variable) => word[..1].make_ascii_uppercase(),
        (Format::Ivy, _) => word[..1].make_ascii_lowercase(),
        (Format::Mypyvy, Role::Constant) if !word.contains(char::is_lowercase) => {
            word.make_ascii_lowercase()
        }
        _ => {}
    }
    word
}
