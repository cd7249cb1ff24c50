//! The types and built-in words of the rule language, and the ASP predicates behind them.
//!
//! A word is one line of [`BUILTINS`] and one definition in `lower/vocabulary.lp`. The checks, the
//! lowering and the editor all go by that table, and the grammar takes a word for any other name.
//! The predicate of a new word starts with `_`, so that it meets none of a user's raw ASP.

use super::template::Template;
use std::fmt;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Cube,
    Literal,
    /// An argument of an atom, or a part of one.
    Term,
    Var,
    Sort,
    Symbol,
    Number,
    /// A list of sorts, which only a rule's parameter can be.
    Sorts,
    /// The same for symbols.
    Symbols,
    /// The formula of a `given` line.
    Known,
    /// A cube of that formula.
    KnownCube,
}

impl Type {
    /// The types that a rule can name.
    pub const WORDS: [(&str, Type); 9] = [
        ("cube", Type::Cube),
        ("literal", Type::Literal),
        ("term", Type::Term),
        ("var", Type::Var),
        ("sort", Type::Sort),
        ("symbol", Type::Symbol),
        ("number", Type::Number),
        ("sorts", Type::Sorts),
        ("symbols", Type::Symbols),
    ];

    pub fn named(word: &str) -> Option<Type> {
        let (_, kind) = Type::WORDS.into_iter().find(|(name, _)| *name == word)?;
        Some(kind)
    }

    pub fn is_list(self) -> bool {
        matches!(self, Type::Sorts | Type::Symbols)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Type::Cube => "a cube",
            Type::Literal => "a literal",
            Type::Term => "a term",
            Type::Var => "a variable",
            Type::Sort => "a sort",
            Type::Symbol => "a symbol",
            Type::Number => "a number",
            Type::Sorts => "a list of sorts",
            Type::Symbols => "a list of symbols",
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

use Type::{Cube, Known, KnownCube, Literal, Number, Sort, Sorts, Symbol, Symbols, Term, Var};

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
    function("previous", &[Cube], Cube, "_previous_cube"),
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
    // Terms.
    condition(IN, &[Term, Literal], "_term_in_literal"),
    condition(IN, &[Term, Cube], "_term_in_cube"),
    condition(IN, &[Term, Term], "_subterm"),
    condition(IN, &[Var, Term], "_var_in_term"),
    condition(IN, &[Symbol, Term], "_symbol_in_term"),
    condition("used", &[Term], "_used_term"),
    condition("rigid", &[Term], "_term_rigid"),
    condition("equates", &[Literal, Term, Term], "_equates"),
    function("left", &[Literal], Term, "_left"),
    function("right", &[Literal], Term, "_right"),
    function("operand", &[Literal, Number], Term, "_literal_operand"),
    function("operand", &[Term, Number], Term, "_term_operand"),
    function("symbol", &[Term], Symbol, "_term_symbol"),
    function("variable", &[Term], Var, "_term_variable"),
    fixed("term", &[Var], Term, "_variable_term"),
    fixed("sort", &[Term], Sort, "_term_sort"),
    fixed("depth", &[Term], Number, "_term_depth"),
    fixed("arity", &[Literal], Number, "_literal_arity"),
    fixed("arity", &[Term], Number, "_term_arity"),
    // Lists of symbols.
    condition(IN, &[Symbol, Symbols], "_listed_symbol"),
    function("index", &[Symbol, Symbols], Number, "_listed_symbol_first"),
    fixed("times", &[Symbol, Symbols], Number, "_listed_symbol_times"),
    // The prefix of a given formula.
    condition("everywhere", &[Known], "everywhere"),
    condition(IN, &[Literal, Known], "_literal_in_known"),
    condition(IN, &[Var, Known], "_var_in_known"),
    condition("existential", &[Var, Known], "_known_existential"),
    condition("universal", &[Var, Known], "_known_universal"),
];

/// The entries for a name.
pub fn builtins(name: &str) -> impl Iterator<Item = &'static Builtin> + Clone {
    BUILTINS.iter().filter(move |builtin| builtin.name == name)
}
