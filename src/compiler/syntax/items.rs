//! Builds the tree of an item. Signatures, definitions and tests are built here, and each other
//! kind of block in a file of its own.

use super::ast::{Declaration, Definition, Expectation, Item, ItemKind, Polarity, SortKind, Test};
use super::formulas::{binding, formula};
use super::grammar::Rule;
use super::node::{Built, Node, Parts};
use super::{data_items, rule_items, search_items};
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

/// One line of a signature can declare several names.
fn declarations(line: Node) -> Vec<Declaration> {
    let mut parts = line.operands();
    let first = parts.required();
    let sort = |name, kind| Declaration::Sort { name, kind };
    match line.rule() {
        Rule::sorts => {
            let names = first.names().into_iter();
            names.map(|name| sort(name, SortKind::Plain)).collect()
        }
        Rule::int_sort => {
            let names = first.names().into_iter();
            names.map(|name| sort(name, SortKind::Int)).collect()
        }
        Rule::ordered_sort => {
            let order = parts.seek(Rule::name).name();
            vec![sort(first.name(), SortKind::Ordered(order))]
        }
        Rule::enumeration => {
            let values = parts.seek(Rule::values).names();
            vec![sort(first.name(), SortKind::Enumeration(values))]
        }
        Rule::numerals => numerals(&line),
        Rule::constants => constants(&first, &parts.required()),
        _ => vec![Declaration::Symbol {
            name: first.name(),
            arguments: parts.next().map_or(vec![], |sorts| sorts.names()),
            result: parts.next().map(|sort| sort.name()),
        }],
    }
}

fn numerals(line: &Node) -> Vec<Declaration> {
    let sort = line.parts().seek(Rule::name).name();
    let declare = |numeral: Node| Declaration::Numeral {
        name: numeral.name(),
        sort: sort.clone(),
    };
    line.parts().all_of(Rule::numeral).map(declare).collect()
}

fn constants(names: &Node, sort: &Node) -> Vec<Declaration> {
    let declare = |name| Declaration::Symbol {
        name,
        arguments: vec![],
        result: Some(sort.name()),
    };
    names.names().into_iter().map(declare).collect()
}

fn definition(mut parts: Parts) -> Built<Definition> {
    let name = parts.required().name();
    let parameters = match parts.optional(Rule::arguments) {
        Some(list) => list.parts().map(binding).collect(),
        None => vec![],
    };
    Ok(Definition {
        name,
        parameters,
        body: formula(parts.seek(Rule::formula))?,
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
