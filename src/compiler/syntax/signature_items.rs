//! Builds the trees of declarations and definitions, in a signature or in a transition.

use super::ast::{Declaration, Definition, SortKind};
use super::formulas::{binding, formula};
use super::grammar::Rule;
use super::node::{Built, Node, Parts};
use crate::logic::written::Typed;

/// One line of a signature can declare several names.
pub fn declarations(line: Node) -> Vec<Declaration> {
    let mut parts = line.parts();
    let is_mutable = parts.optional(Rule::kw_mutable).is_some();
    parts.required();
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
        Rule::constants => constants(&first, &parts.required(), is_mutable),
        _ => vec![Declaration::Symbol {
            name: first.name(),
            arguments: parts.next().map_or(vec![], |sorts| sorts.names()),
            result: parts.next().map(|sort| sort.name()),
            is_mutable,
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

fn constants(names: &Node, sort: &Node, is_mutable: bool) -> Vec<Declaration> {
    let declare = |name| Declaration::Symbol {
        name,
        arguments: vec![],
        result: Some(sort.name()),
        is_mutable,
    };
    names.names().into_iter().map(declare).collect()
}

pub fn definition(mut parts: Parts) -> Built<Definition> {
    Ok(Definition {
        name: parts.required().name(),
        parameters: parameters(&mut parts),
        result: parts.optional(Rule::name).map(|sort| sort.name()),
        body: formula(parts.seek(Rule::formula))?,
    })
}

/// Those that come next, if any do.
pub fn parameters(parts: &mut Parts) -> Vec<Typed> {
    match parts.optional(Rule::arguments) {
        Some(list) => list.parts().map(binding).collect(),
        None => vec![],
    }
}
