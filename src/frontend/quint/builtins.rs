//! Quint's operators, in terms of the tree's. They follow its simulator.

use crate::frontend::typed::syntax::{At, Kind, Prelude, Scope, Term};
use crate::frontend::typed::tree::{Arithmetic, Binder, Op};

pub fn prelude() -> Prelude {
    Prelude {
        builtins: builtin,
        library: Scope::default(),
    }
}

fn builtin(name: &str, arguments: &[Term], at: At) -> Option<Term> {
    if let Some(op) = primitive(name, arguments.len()) {
        return Some(at.op(op, arguments));
    }
    match (name, arguments) {
        ("Bool", []) => Some(at.booleans()),
        (_, [only]) => unary(name, only.clone(), at),
        (_, [left, right]) => binary(name, left.clone(), right.clone(), at),
        (_, [table, key, last]) => ternary(name, table.clone(), key.clone(), last.clone(), at),
        _ => None,
    }
}

fn primitive(name: &str, arity: usize) -> Option<Op> {
    Some(match (name, arity) {
        ("and" | "actionAll", _) => Op::And,
        ("or" | "actionAny", _) => Op::Or,
        ("Set", _) => Op::Set,
        ("List", _) => Op::Sequence,
        ("Tup", _) => Op::Tuple,
        ("tuples", _) => Op::Product,
        ("Nat", 0) => Op::Naturals,
        ("Int", 0) => Op::Integers,
        ("not", 1) => Op::Not,
        ("powerset", 1) => Op::Powerset,
        ("flatten", 1) => Op::Flatten,
        ("keys" | "indices", 1) => Op::Domain,
        ("size", 1) => Op::Cardinality,
        ("isFinite", 1) => Op::IsFinite,
        ("allLists", 1) => Op::SequenceSet,
        ("length", 1) => Op::Length,
        ("tail", 1) => Op::Tail,
        ("iff", 2) => Op::Iff,
        ("eq", 2) => Op::Equal,
        ("ilt", 2) => Op::Less,
        ("ilte", 2) => Op::AtMost,
        ("iadd", 2) => Op::Arithmetic(Arithmetic::Add),
        ("isub", 2) => Op::Arithmetic(Arithmetic::Subtract),
        ("imul", 2) => Op::Arithmetic(Arithmetic::Multiply),
        ("idiv", 2) => Op::Arithmetic(Arithmetic::Quotient),
        ("imod", 2) => Op::Arithmetic(Arithmetic::Remainder),
        ("ipow", 2) => Op::Arithmetic(Arithmetic::Power),
        ("to", 2) => Op::Range,
        ("in", 2) => Op::In,
        ("subseteq", 2) => Op::Subset,
        ("union", 2) => Op::Union,
        ("intersect", 2) => Op::Intersection,
        ("exclude", 2) => Op::Difference,
        ("setOfMaps", 2) => Op::FunctionSet,
        ("concat", 2) => Op::Concatenate,
        ("get" | "nth" | "item" | "field", 2) => Op::Apply,
        ("ite", 3) => Op::If,
        _ => return None,
    })
}

fn unary(name: &str, only: Term, at: At) -> Option<Term> {
    let any = at.bind(Binder::Choose, "member", only.clone(), at.truth(true));
    Some(match name {
        "iuminus" => at.arithmetic(Arithmetic::Subtract, at.number(0), only),
        "head" => at.op(Op::Apply, [only, at.number(0)]),
        "chooseSome" => any,
        "setToMap" => {
            let item = |pair, place| at.op(Op::Apply, [pair, at.number(place)]);
            let keys = at.bind(
                Binder::Image,
                "pair",
                only.clone(),
                item(at.name("pair"), 1),
            );
            let has_key = at.op(Op::Equal, [item(at.name("pair"), 1), at.name("key")]);
            let pair = at.bind(Binder::Choose, "pair", only, has_key);
            at.bind(Binder::Function, "key", keys, item(pair, 2))
        }
        "getOnlyElement" => {
            let is_single = at.op(Op::Equal, [at.op(Op::Cardinality, [only]), at.number(1)]);
            at.only_if(is_single, any, "the set does not have just one member")
        }
        "assert" => at.only_if(only, at.truth(true), "this assertion fails"),
        "oneOf" => at.unsupported("`oneOf` is supported only as the whole of a `nondet`"),
        "always" | "eventually" => at.op(Op::Temporal, []),
        _ => return None,
    })
}

fn binary(name: &str, left: Term, right: Term, at: At) -> Option<Term> {
    let bind = |binder| {
        at.bind(
            binder,
            "member",
            left.clone(),
            at.call("#1", [at.name("member")]),
        )
    };
    Some(match name {
        "assign" => at.op(Op::Equal, [at.term(Kind::Prime(left)), right]),
        "implies" => at.implies(left, right),
        "neq" => at.not(at.op(Op::Equal, [left, right])),
        "igt" => at.op(Op::Less, [right, left]),
        "igte" => at.op(Op::AtMost, [right, left]),
        "contains" => at.op(Op::In, [right, left]),
        "append" => at.op(Op::Concatenate, [left, at.op(Op::Sequence, [right])]),
        "forall" => bind(Binder::Forall),
        "exists" => bind(Binder::Exists),
        "filter" => bind(Binder::Filter),
        "map" => bind(Binder::Image),
        "mapBy" => bind(Binder::Function),
        "allListsUpTo" => {
            let is_short = at.op(Op::AtMost, [at.op(Op::Length, [at.name("list")]), right]);
            at.bind(
                Binder::Filter,
                "list",
                at.op(Op::SequenceSet, [left]),
                is_short,
            )
        }
        "range" => {
            let is_in_order = at.op(Op::AtMost, [left.clone(), right.clone()]);
            let length = at.arithmetic(Arithmetic::Subtract, right, left.clone());
            let last = at.arithmetic(Arithmetic::Subtract, length, at.number(1));
            let positions = at.op(Op::Range, [at.number(0), last]);
            let item = at.arithmetic(Arithmetic::Add, left, at.name("position"));
            let items = at.bind(Binder::Function, "position", positions, item);
            let list = at.op(Op::Concatenate, [at.op(Op::Sequence, []), items]);
            at.only_if(is_in_order, list, "the range ends before it starts")
        }
        "select" => at.select(left, "#1"),
        "q::debug" => right,
        _ => return None,
    })
}

fn ternary(name: &str, table: Term, key: Term, last: Term, at: At) -> Option<Term> {
    let except = |value| {
        at.term(Kind::Except {
            old: "old".into(),
            is_strict: true,
            operands: [table.clone(), key.clone(), value],
        })
    };
    Some(match name {
        "fold" | "foldl" => {
            let step = |so_far, item| at.call("#2", [so_far, item]);
            at.fold(table, name == "foldl", key, step)
        }
        "set" | "with" | "replaceAt" => except(last),
        "setBy" => except(at.call("#2", [at.name("old")])),
        "put" => at.op(Op::Merge, [at.op(Op::Map, [key, last]), table]),
        "slice" => {
            let ends = [
                at.number(0),
                key.clone(),
                last.clone(),
                at.op(Op::Length, [table.clone()]),
            ];
            let in_order = ends.windows(2).map(|pair| at.op(Op::AtMost, pair));
            let fits = at.op(Op::And, in_order.collect::<Vec<_>>());
            let through = at.arithmetic(Arithmetic::Subtract, last, at.number(1));
            let slice = at.op(Op::Slice, [table, key, through]);
            at.only_if(fits, slice, "the slice is out of bounds")
        }
        _ => return None,
    })
}
