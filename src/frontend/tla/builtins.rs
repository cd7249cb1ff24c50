//! The operators of TLA+ and of its standard modules, in terms of the tree's.

use crate::frontend::typed::syntax::{At, Term};
use crate::frontend::typed::tree::{Arithmetic, Binder, Op};

/// Modules that come with TLC, TLAPS or Apalache. What [`builtin`] lacks of them is refused where it
/// is reached.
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

pub fn builtin(name: &str, arguments: &[Term], at: At) -> Option<Term> {
    if let Some(op) = primitive(name, arguments.len()) {
        return Some(at.op(op, arguments));
    }
    match arguments {
        [only] => unary(name, only.clone(), at),
        [left, right] => binary(name, left.clone(), right.clone(), at),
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
    let length = at.op(Op::Length, [only.clone()]);
    let at_key = |key| at.op(Op::Apply, [only.clone(), key]);
    let extreme = |sides: [&str; 2]| {
        let compared = at.op(Op::AtMost, sides.map(|side| at.name(side)));
        let is_extreme = at.bind(Binder::Forall, "other", only.clone(), compared);
        at.bind(Binder::Choose, "extreme", only.clone(), is_extreme)
    };
    Some(match name {
        "\\negative" => at.arithmetic(Arithmetic::Subtract, at.number(0), only),
        "Head" => at_key(at.number(1)),
        "Last" => at_key(length),
        "Front" => {
            let through = at.arithmetic(Arithmetic::Subtract, length, at.number(1));
            at.op(Op::Slice, [only, at.number(1), through])
        }
        "Range" | "ToSet" => {
            let keys = at.op(Op::Domain, [only.clone()]);
            at.bind(Binder::Image, "key", keys, at_key(at.name("key")))
        }
        "Max" => extreme(["other", "extreme"]),
        "Min" => extreme(["extreme", "other"]),
        "SumSet" => at.bind(Binder::Sum, "member", only, at.name("member")),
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
        "Print" => right,
        "Assert" => at.only_if(left, at.truth(true), "this assertion fails"),
        "Restrict" => {
            let value = at.op(Op::Apply, [left, at.name("key")]);
            at.bind(Binder::Function, "key", right, value)
        }
        "Quantify" => {
            let holds = at.call("#1", [at.name("member")]);
            at.op(
                Op::Cardinality,
                [at.bind(Binder::Filter, "member", left, holds)],
            )
        }
        "IsPrefix" => {
            let length = at.op(Op::Length, [left.clone()]);
            let fits = at.op(Op::AtMost, [length, at.op(Op::Length, [right.clone()])]);
            let positions = at.op(Op::Domain, [left.clone()]);
            let items = [left, right].map(|side| at.op(Op::Apply, [side, at.name("position")]));
            let agree = at.bind(
                Binder::Forall,
                "position",
                positions,
                at.op(Op::Equal, items),
            );
            at.op(Op::And, [fits, agree])
        }
        _ => return None,
    })
}
