//! The types and built-in words of the rule language, and the ASP predicates behind them.
//!
//! A word is one line of [`BUILTINS`] and one definition in `lower/vocabulary.lp`. The checks, the
//! lowering and the editor all go by that table, and the grammar takes a word for any other name.

use super::template::Template;
use std::fmt;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Cube,
    Literal,
    Var,
    Sort,
    Symbol,
    Number,
    /// A list of sorts, which only a rule's parameter can be.
    Sorts,
    /// The formula of a `given` line.
    Known,
    /// A cube of that formula.
    KnownCube,
}

impl Type {
    /// The types that a rule can name.
    pub const WORDS: [(&str, Type); 7] = [
        ("cube", Type::Cube),
        ("literal", Type::Literal),
        ("var", Type::Var),
        ("sort", Type::Sort),
        ("symbol", Type::Symbol),
        ("number", Type::Number),
        ("sorts", Type::Sorts),
    ];

    pub fn named(word: &str) -> Option<Type> {
        let (_, kind) = Type::WORDS.into_iter().find(|(name, _)| *name == word)?;
        Some(kind)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Type::Cube => "a cube",
            Type::Literal => "a literal",
            Type::Var => "a variable",
            Type::Sort => "a sort",
            Type::Symbol => "a symbol",
            Type::Number => "a number",
            Type::Sorts => "a list of sorts",
            Type::Known => "a given formula",
            Type::KnownCube => "a cube of a given formula",
        })
    }
}

/// A word of the language. Its ASP predicate takes the arguments, then the result if it has one.
#[derive(Debug, PartialEq)]
pub struct Builtin {
    pub name: &'static str,
    pub arguments: &'static [Type],
    /// `None` for a condition.
    pub result: Option<Type>,
    pub predicate: &'static str,
    /// Whether it has a value for all arguments and for every candidate, and that value is known
    /// when grounding.
    pub fixed: bool,
}

impl Builtin {
    /// The numbers that it can give under a template. A word that is not listed here must keep to
    /// the range of `number N`, or to the length of the list that it takes.
    pub fn range(&self, template: &Template) -> Option<RangeInclusive<usize>> {
        Some(match self.predicate {
            "size" | "known_size" => 1..=template.largest_cube(),
            "cubes" => 0..=template.most_cubes(),
            "literals" => 0..=template.literals,
            "vars" => 0..=template.variables.len(),
            "existentials" => 0..=template.most_existentials(),
            "var_position" | "prefix_block_of" => 1..=template.variables.len(),
            _ => return None,
        })
    }
}

/// A word that holds or fails.
const fn condition(
    name: &'static str,
    arguments: &'static [Type],
    predicate: &'static str,
) -> Builtin {
    Builtin {
        name,
        arguments,
        result: None,
        predicate,
        fixed: false,
    }
}

/// A word whose value may be missing, or may depend on the candidate.
const fn function(
    name: &'static str,
    arguments: &'static [Type],
    result: Type,
    predicate: &'static str,
) -> Builtin {
    Builtin {
        name,
        arguments,
        result: Some(result),
        predicate,
        fixed: false,
    }
}

/// A word whose value always exists, and depends only on the prefix.
const fn fixed(
    name: &'static str,
    arguments: &'static [Type],
    result: Type,
    predicate: &'static str,
) -> Builtin {
    Builtin {
        fixed: true,
        ..function(name, arguments, result, predicate)
    }
}

pub const IN: &str = "in";
pub const COMPLEMENT: &str = "~";

use Type::{Cube, Known, KnownCube, Literal, Number, Sort, Sorts, Symbol, Var};

/// A name may have several entries, for arguments of different types.
pub static BUILTINS: &[Builtin] = &[
    condition(IN, &[Literal, Cube], "in"),
    condition(IN, &[Var, Literal], "var_in"),
    condition(IN, &[Var, Cube], "var_in_cube"),
    condition(IN, &[Symbol, Literal], "symbol_in"),
    condition(IN, &[Symbol, Cube], "symbol_in_cube"),
    condition(IN, &[Sort, Sorts], "listed"),
    condition(IN, &[KnownCube, Known], "known_cube"),
    condition(IN, &[Literal, KnownCube], "known_in"),
    condition("existential", &[Var], "existential"),
    condition("universal", &[Var], "universal"),
    condition("leading", &[Var], "leading"),
    condition("guarded", &[Var], "guarded"),
    condition("used", &[Var], "bound"),
    condition("used", &[Literal], "used"),
    condition("positive", &[Literal], "positive"),
    condition("negative", &[Literal], "negative"),
    condition("equation", &[Literal], "equation"),
    condition("ordering", &[Literal], "ordering"),
    condition("plain", &[Literal], "plain"),
    condition("mergeable", &[Literal], "mergeable"),
    condition("ordered", &[Sort], "ordered"),
    condition("guardable", &[Sort], "guardable"),
    fixed(COMPLEMENT, &[Literal], Literal, "complement"),
    function("previous", &[Literal], Literal, "previous"),
    function("swap", &[Literal, Var, Var], Literal, "swapped"),
    function("symbol", &[Literal], Symbol, "symbol_of"),
    function("argument", &[Literal, Number], Var, "argument"),
    function("size", &[Cube], Number, "size"),
    fixed("size", &[KnownCube], Number, "known_size"),
    fixed("sort", &[Var], Sort, "sort_of"),
    fixed("position", &[Var], Number, "var_position"),
    fixed("position", &[Sort], Number, "sort_position"),
    fixed("block", &[Var], Number, "prefix_block_of"),
    fixed("sorts_after", &[Var], Number, "sorts_after"),
    function("index", &[Sort, Sorts], Number, "listed_first"),
    fixed("times", &[Sort, Sorts], Number, "listed_times"),
    function("cubes", &[], Number, "cubes"),
    function("literals", &[], Number, "literals"),
    function("vars", &[], Number, "vars"),
    fixed("existentials", &[], Number, "existentials"),
];

/// The entries for a name.
pub fn builtins(name: &str) -> impl Iterator<Item = &'static Builtin> + Clone {
    BUILTINS.iter().filter(move |builtin| builtin.name == name)
}
