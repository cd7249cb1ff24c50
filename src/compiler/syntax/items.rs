//! Builds the tree of an item. Tests are built here, and each other kind of block in a file of its
//! own.

use super::ast::{Expectation, Item, ItemKind, Polarity, Test};
use super::formulas::formula;
use super::grammar::Rule;
use super::node::{Built, Node};
use super::signature_items::{declarations, definition};
use super::{data_items, rule_items, search_items, system_items};
use std::sync::Arc;

pub fn item(node: Node) -> Built<Item> {
    Ok(Item {
        kind: item_kind(&node)?,
        span: node.span(),
        documentation: node.documentation(),
    })
}

fn item_kind(node: &Node) -> Built<ItemKind> {
    use Polarity::{Counterexample, Example};
    let mut parts = node.operands();
    Ok(match node.rule() {
        Rule::use_item => match parts.optional(Rule::string) {
            Some(path) => ItemKind::UseFile(path.string()),
            None => ItemKind::UseStandard(parts.seek(Rule::name).name()),
        },
        Rule::signature => {
            // Its name means nothing.
            parts.optional(Rule::name);
            ItemKind::Signature(parts.flat_map(declarations).collect())
        }
        Rule::define => ItemKind::Define(definition(parts)?),
        Rule::axiom => ItemKind::Axiom(formula(parts.required())?),
        Rule::formula_item => ItemKind::Formula(formula(parts.required())?),
        Rule::init => system_items::init(node)?,
        Rule::transition => {
            let name = parts.required().name();
            ItemKind::Transition(system_items::transition(name, parts)?)
        }
        Rule::invariant => system_items::invariant(parts)?,
        Rule::prover => ItemKind::Prover(parts.map(system_items::tunable).collect::<Built<_>>()?),
        Rule::template => {
            let name = parts.optional(Rule::name).map(|name| name.name());
            ItemKind::Template(name, parts.lines(search_items::template_line)?)
        }
        Rule::slices => ItemKind::Slices(parts.lines(|line| Ok(search_items::phase(line)))?),
        Rule::examples => ItemKind::Examples(Example, parts.required().string()),
        Rule::counterexamples => ItemKind::Examples(Counterexample, parts.required().string()),
        Rule::example => ItemKind::Example(Example, data_items::entries(parts)),
        Rule::counterexample => ItemKind::Example(Counterexample, data_items::entries(parts)),
        Rule::columns => ItemKind::Columns(parts.map(data_items::convention).collect()),
        Rule::read => ItemKind::Read(data_items::mapping(node)?),
        Rule::rule_item => ItemKind::Rule(rule_items::rule(node)?),
        Rule::predicate => ItemKind::Predicate(rule_items::predicate(parts)?),
        Rule::enable => ItemKind::Enable(rule_items::invocation(parts.required())?),
        Rule::disable => ItemKind::Disable(parts.required().names()),
        Rule::test => ItemKind::Test(test(node)?),
        _ => ItemKind::Asp(rule_items::asp_text(node)),
    })
}

fn test(node: &Node) -> Built<Test> {
    let mut parts = node.operands();
    let mut test = Test {
        span: node.span(),
        rule: rule_items::invocation(parts.required())?,
        items: vec![],
        expectations: vec![],
    };
    for line in parts {
        if line.rule() != Rule::expectation {
            test.items.push(Arc::new(item(line)?));
            continue;
        }
        let mut words = line.parts();
        let expectation = match words.required().rule() {
            Rule::kw_given => Expectation::Given,
            Rule::kw_drops => Expectation::Drops,
            _ => Expectation::Keeps,
        };
        let subject = formula(words.required())?;
        test.expectations.push((expectation, subject));
    }
    Ok(test)
}
