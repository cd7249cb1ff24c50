//! Finds the spec's names in raw ASP, where they are strings and predicates.

use super::linker::{Key, Linker};
use super::table::Spelling;
use crate::compiler::asp::Term;
use crate::compiler::asp::read::{self, Node, Rule};
use crate::compiler::lower::excerpt;
use crate::compiler::spec::load::standard_name;
use crate::compiler::spec::{Rulebook, Spec, raw};
use crate::diagnostic::Span;
use itertools::Itertools;
use std::collections::BTreeMap;

pub fn link(linker: &mut Linker) {
    let spec = linker.spec;
    let mut blocks = spec.rules.raw_blocks();
    // The check keeps the parser within its stack.
    blocks.retain(|block| raw::check(block.span).is_ok());
    if blocks.is_empty() {
        return;
    }
    let strings = strings(spec);
    let owners = owners(&spec.rules);
    for block in blocks {
        let span = |text| Span::of(&block.span.source, text);
        for statement in read::statements(block.span.text()) {
            for string in statement.find(&[Rule::constant]) {
                for &key in strings.get(string.text).into_iter().flatten() {
                    linker.refer_as(span(string.text), key, Spelling::AspString);
                }
            }
            for used in statement.uses() {
                link_predicate(linker, &owners, span(used.name));
            }
            for sign in orderings(&statement) {
                linker.index.orderings.insert(span(sign), None);
            }
        }
    }
}

/// What each string can stand for, by its text with the quotes. clingo knows no name spaces.
fn strings(spec: &Spec) -> BTreeMap<String, Vec<Key<'_>>> {
    let mut strings: BTreeMap<String, Vec<Key>> = BTreeMap::new();
    let mut add = |name: &str, key| {
        let written = Term::Text(name.into()).to_string();
        strings.entry(written).or_default().push(key);
    };
    for sort in &spec.signature.sorts {
        add(&sort.name, Key::Signature(&sort.name));
    }
    for symbol in &spec.signature.symbols {
        add(&symbol.name, Key::Signature(&symbol.name));
    }
    for variable in spec.template_variables() {
        add(&variable.name, Key::TemplateVariable(&variable.name));
    }
    // Only `parameter` facts have these names.
    for rule in &spec.rules.defined {
        if rule.has_raw() && !rule.parameters.is_empty() {
            add(&rule.name, Key::Rule(&rule.name, rule.standard));
            for parameter in &rule.parameters {
                add(&parameter.name, Key::Parameter(&parameter.name, &rule.span));
            }
        }
    }
    strings
}

/// The helper predicates and the rules, by their names in ASP.
fn owners(book: &Rulebook) -> BTreeMap<String, Key<'_>> {
    let names = excerpt::names(book);
    let mut owners = BTreeMap::new();
    for (name, helper) in names.predicates.into_iter().zip(book.predicates.iter()) {
        let is_standard = standard_name(&helper.span.source).is_some();
        owners.insert(name, Key::Predicate(&helper.name, is_standard));
    }
    for (name, rule) in names.rules.into_iter().zip(&book.defined) {
        owners.insert(name, Key::Rule(&rule.name, rule.standard));
    }
    owners
}

fn link_predicate<'a>(linker: &mut Linker<'a>, owners: &BTreeMap<String, Key<'a>>, name: Span) {
    let text = name.text();
    if let Some(&key @ Key::Predicate(..)) = owners.get(text) {
        linker.refer_as(name.clone(), key, Spelling::AspPredicate);
    }
    for (end, _) in text.match_indices("_part") {
        if let Some(&key) = owners.get(&text[..end]) {
            linker.refer_as(name.clone(), key, Spelling::AspAuxiliary);
        }
    }
}

/// The signs and operations that could put two strings in order.
fn orderings<'a>(node: &Node<'a>) -> Vec<&'a str> {
    // Arithmetic and counting give only numbers.
    let can_have_string = |side: &Node| {
        matches!(
            side.kind,
            Rule::variable | Rule::constant | Rule::function | Rule::brackets
        )
    };
    let mut found = vec![];
    for (left, sign, right) in node.parts.iter().tuple_windows() {
        let is_ordering =
            sign.kind == Rule::comparison && matches!(sign.text, "<" | "<=" | ">" | ">=");
        if is_ordering && can_have_string(left) && can_have_string(right) {
            found.push(sign.text);
        }
    }
    for operation in node.parts(Rule::operation) {
        if matches!(operation.text, "#min" | "#max") {
            found.push(operation.text);
        }
    }
    found.extend(node.parts.iter().flat_map(orderings));
    found
}
