//! The operators of TLA+ and of its standard modules, in terms of the tree's.

use super::parser::{self, Unit};
use crate::diagnostic::Source;
use crate::frontend::typed::syntax::{At, Prelude, Scope, Term};
use crate::frontend::typed::tree::{Arithmetic, Op};

/// Modules that come with TLC, TLAPS or Apalache. What the [`prelude`] lacks of them is refused
/// where it is reached.
const STANDARD: [&str; 14] = [
    "Naturals",
    "Integers",
    "Reals",
    "Sequences",
    "FiniteSets",
    "Bags",
    "TLC",
    "TLCExt",
    "RealTime",
    "Randomization",
    "Json",
    "TLAPS",
    "Toolbox",
    "Apalache",
];

/// Libraries of TLAPS and of the community. A file of such a name beside the spec comes first.
const LIBRARIES: [&str; 25] = [
    "BagsExt",
    "BagsTheorems",
    "Bitwise",
    "CSV",
    "Combinatorics",
    "DyadicRationals",
    "FiniteSetTheorems",
    "FiniteSetsExt",
    "FiniteSetsExtTheorems",
    "Folds",
    "FunctionTheorems",
    "Functions",
    "GraphViz",
    "Graphs",
    "IOUtils",
    "NaturalsInduction",
    "Relation",
    "SVG",
    "SequenceTheorems",
    "SequencesExt",
    "SequencesExtTheorems",
    "Statistics",
    "UndirectedGraphs",
    "VectorClocks",
    "WellFoundedInduction",
];

pub fn is_standard(module: &str) -> bool {
    STANDARD.contains(&module)
}

pub fn is_library(module: &str) -> bool {
    LIBRARIES.contains(&module)
}

pub fn prelude() -> Prelude {
    let source = Source::new("library.tla", include_str!("library.tla"));
    let module = parser::parse(&source).expect("our own module parses");
    let mut library = Scope::default();
    for (unit, _) in &module.units {
        if let Unit::Definition(definition) = unit {
            library = library.defining(definition);
        }
    }
    Prelude {
        builtins: builtin,
        library,
    }
}

fn builtin(name: &str, arguments: &[Term], at: At) -> Option<Term> {
    if let Some(op) = primitive(name, arguments.len()) {
        return Some(at.op(op, arguments));
    }
    match arguments {
        [only] => unary(name, only.clone(), at),
        [left, right] => binary(name, left.clone(), right.clone(), at),
        [_, start, items] => fold(name, start.clone(), items.clone(), at),
        _ => None,
    }
}

fn primitive(name: &str, arity: usize) -> Option<Op> {
    Some(match (name, arity) {
        ("Nat", 0) => Op::Naturals,
        ("Int", 0) => Op::Integers,
        ("\\lnot", 1) => Op::Not,
        ("\\powerset", 1) => Op::Powerset,
        ("\\union", 1) => Op::Flatten,
        ("\\domain", 1) => Op::Domain,
        ("Cardinality", 1) => Op::Cardinality,
        ("IsFiniteSet", 1) => Op::IsFinite,
        ("Seq", 1) => Op::SequenceSet,
        ("Len", 1) => Op::Length,
        ("Tail", 1) => Op::Tail,
        ("\\land", 2) => Op::And,
        ("\\lor", 2) => Op::Or,
        ("\\iff" | "\\equiv", 2) => Op::Iff,
        ("\\eq", 2) => Op::Equal,
        ("\\lt", 2) => Op::Less,
        ("\\leq", 2) => Op::AtMost,
        ("\\plus", 2) => Op::Arithmetic(Arithmetic::Add),
        ("\\minus", 2) => Op::Arithmetic(Arithmetic::Subtract),
        ("\\mul", 2) => Op::Arithmetic(Arithmetic::Multiply),
        ("\\div", 2) => Op::Arithmetic(Arithmetic::Divide),
        ("\\mod", 2) => Op::Arithmetic(Arithmetic::Modulo),
        ("\\pow", 2) => Op::Arithmetic(Arithmetic::Power),
        ("\\dots_2", 2) => Op::Range,
        ("\\in", 2) => Op::In,
        ("\\subseteq", 2) => Op::Subset,
        ("\\cup", 2) => Op::Union,
        ("\\cap", 2) => Op::Intersection,
        ("\\setminus", 2) => Op::Difference,
        ("\\circ", 2) => Op::Concatenate,
        ("\\map_to", 2) => Op::Map,
        ("\\compose", 2) => Op::Merge,
        ("SubSeq", 3) => Op::Slice,
        _ => return None,
    })
}

fn unary(name: &str, only: Term, at: At) -> Option<Term> {
    Some(match name {
        "\\negative" => at.arithmetic(Arithmetic::Subtract, at.number(0), only),
        "PrintT" => at.truth(true),
        "TLCEval" => only,
        _ => return None,
    })
}

fn binary(name: &str, left: Term, right: Term, at: At) -> Option<Term> {
    Some(match name {
        "\\implies" => at.implies(left, right),
        "\\neq" => at.not(at.op(Op::Equal, [left, right])),
        "\\notin" => at.not(at.op(Op::In, [left, right])),
        "\\gt" => at.op(Op::Less, [right, left]),
        "\\geq" => at.op(Op::AtMost, [right, left]),
        "\\slash" => at.unsupported("reals are not supported"),
        "\\cdot" => at.unsupported("the composition of actions is not supported"),
        "Append" => at.op(Op::Concatenate, [left, at.op(Op::Sequence, [right])]),
        "SelectSeq" => at.select(left, "#1"),
        "Print" => right,
        "Assert" => at.only_if(left, at.truth(true), "this assertion fails"),
        _ => return None,
    })
}

/// The step is the first argument.
fn fold(name: &str, start: Term, items: Term, at: At) -> Option<Term> {
    Some(match name {
        "FoldSet" => at.fold(items, false, start, |so_far, item| {
            at.call("#0", [item, so_far])
        }),
        "FoldLeft" => at.fold(items, true, start, |so_far, item| {
            at.call("#0", [so_far, item])
        }),
        _ => return None,
    })
}
