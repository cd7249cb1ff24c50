//! Builds the trees of `init`, `transition`, `invariant` and `prover` items.

use super::ast::{Assignment, Effect, ItemKind, Name, Number, Transition};
use super::formulas::{binding, formula, term};
use super::grammar::Rule;
use super::node::{Built, Node, Parts};
use super::signature_items::{declarations, definition, parameters};

pub fn init(node: &Node) -> Built<ItemKind> {
    let mut parts = node.parts();
    let word = parts.required().name();
    match parts.optional(Rule::formula) {
        Some(condition) => Ok(ItemKind::InitCondition(formula(condition)?)),
        None => Ok(ItemKind::InitBlock(transition(word, parts)?)),
    }
}

pub fn transition(name: Name, mut parts: Parts) -> Built<Transition> {
    Ok(Transition {
        name,
        parameters: parameters(&mut parts),
        lines: parts.map(effect).collect::<Built<_>>()?,
    })
}

fn effect(line: Node) -> Built<Effect> {
    Ok(match line.rule() {
        Rule::requirement => Effect::Require(formula(line.operands().required())?),
        Rule::define => Effect::Define(definition(line.operands())?),
        Rule::assignment => Effect::Assign(Assignment {
            variables: line.parts().all_of(Rule::binding).map(binding).collect(),
            target: term(line.parts().seek(Rule::term))?,
            value: formula(line.parts().seek(Rule::formula))?,
        }),
        _ => Effect::Choose(declarations(line)),
    })
}

pub fn invariant(mut parts: Parts) -> Built<ItemKind> {
    let name = parts.optional(Rule::name).map(|name| name.name());
    Ok(ItemKind::Invariant(name, formula(parts.required())?))
}

pub fn tunable(line: Node) -> Built<(Name, Vec<Number>)> {
    let numbers = line.parts().all_of(Rule::number).map(|own| own.number());
    Ok((
        line.parts().required().name(),
        numbers.collect::<Built<_>>()?,
    ))
}
