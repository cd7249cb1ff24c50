//! Tells which sets are finite, and so have a greatest member, from how they are written.
//!
//! First-order logic cannot show that, and a `CHOOSE` of a maximum rests on it.

use super::generalise::General;
use super::tree::{Binder, Node, Op};
use super::types::Kind;

/// Whether the set is finite in every reachable state.
pub fn is_finite(general: &General, set: &Node) -> bool {
    let actions = [&general.spec.init, &general.spec.step];
    let mut parts = actions.into_iter().flat_map(Node::parts);
    !is_built_on_infinite(general, set) && !parts.any(|part| may_store_infinite(general, part))
}

/// Whether an infinite set goes into the value, other than through a test.
fn is_built_on_infinite(general: &General, node: &Node) -> bool {
    match node.op {
        Op::Integers | Op::Naturals | Op::Strings | Op::SequenceSet => true,
        Op::Cardinality => false,
        _ if general.types.kind(node.typ) == Some(Kind::Truth) => false,
        _ => (node.operands.iter()).any(|operand| is_built_on_infinite(general, operand)),
    }
}

/// Whether the node assigns or chooses a value with an infinite set in it.
fn may_store_infinite(general: &General, node: &Node) -> bool {
    match (&node.op, &node.operands[..]) {
        (Op::Equal | Op::Subset, [_, value]) if node.assigned().is_some() => {
            is_built_on_infinite(general, value)
        }
        (Op::In, [_, set]) if node.assigned().is_some() => has_infinite_members(general, set),
        (Op::Bind(Binder::Exists, _), [set, _]) => has_infinite_members(general, set),
        _ => false,
    }
}

fn has_infinite_members(general: &General, set: &Node) -> bool {
    let has = |operand: &Node| has_infinite_members(general, operand);
    match set.split() {
        (Op::Integers | Op::Naturals | Op::Strings, _) => false,
        (Op::Bind(Binder::Filter, _) | Op::Difference, [base, _]) => has(base),
        (Op::FunctionSet, [keys, values]) => is_built_on_infinite(general, keys) || has(values),
        (Op::Union | Op::Intersection | Op::Product, sets) => sets.iter().any(has),
        (Op::RecordSet(_) | Op::SequenceSet, sets) => sets.iter().any(has),
        _ => is_built_on_infinite(general, set),
    }
}

/// Whether a `CHOOSE` asks for a member at which some key is greatest or least, of a finite set.
/// There is one then, unless the set is empty.
pub fn is_extreme(general: &General, choice: &Node) -> bool {
    let (Op::Bind(_, own), [set, test]) = choice.split() else {
        return false;
    };
    let (rivals, wanted) = match test.split() {
        (Op::Not, [inner]) => (inner, (Binder::Exists, Op::Less)),
        _ => (test, (Binder::Forall, Op::AtMost)),
    };
    let (Op::Bind(binder, rival), [others, comparison]) = rivals.split() else {
        return false;
    };
    let (order, [low, high]) = comparison.split() else {
        return false;
    };
    let (key, rival_key) = if low.mentions(own) {
        (low, high)
    } else {
        (high, low)
    };
    let member = Node::new(Op::Local(own.number), vec![], &choice.span);
    (*binder, order.clone()) == wanted
        && !rival_key.mentions(own)
        && !others.mentions(own)
        && rival_key.with_local(rival, &member).is_like(key)
        && others.is_like(set)
        && is_finite(general, set)
}
