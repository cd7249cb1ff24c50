//! Finds the spec's names in raw ASP, where they are strings and predicates.

use super::Spelling;
use super::builder::{Builder, Key};
use crate::compiler::asp::Term;
use crate::compiler::asp::read::{self, Node, Rule};
use crate::compiler::lower::excerpt;
use crate::compiler::spec::load::standard_name;
use crate::compiler::spec::raw;
use crate::diagnostic::Span;
use itertools::Itertools;

pub(super) fn link(builder: &mut Builder) {
    let spec = builder.spec;
    let (book, signature) = (&spec.rules, &spec.signature);
    // The check keeps the parser within its stack.
    let blocks = book
        .raw_blocks()
        .map(|(block, _)| block)
        .filter(|block| raw::scan(block, &[]).is_ok())
        .collect_vec();
    if blocks.is_empty() {
        return;
    }

    // A string is whatever has its name: clingo knows no name spaces.
    let globals = signature
        .sorts
        .iter()
        .map(|it| &it.name)
        .chain(signature.symbols.iter().map(|it| &it.name));
    let mut strings = globals
        .map(|name| (&**name, Key::Signature(name)))
        .collect_vec();
    strings.extend(
        spec.template
            .variables
            .iter()
            .map(|it| (&*it.name, Key::TemplateVariable(&it.name))),
    );
    for rule in book.defined.iter().filter(|rule| rule.has_raw()) {
        strings.extend(
            rule.parameters
                .iter()
                .map(|it| (&*it.name, Key::Parameter(&it.name, &rule.span))),
        );
        strings.extend(
            rule.parameters
                .first()
                .map(|_| (&*rule.name, Key::Rule(&rule.name, rule.standard))),
        );
    }
    let strings = strings
        .into_iter()
        .map(|(name, key)| (Term::Text(name.into()).to_string(), key))
        .into_group_map();

    let (helpers, rules) = excerpt::names(book);
    let keys = book
        .predicates
        .iter()
        .map(|it| Key::Predicate(&it.name, standard_name(&it.span.source).is_some()));
    let keys = keys.chain(
        book.defined
            .iter()
            .map(|rule| Key::Rule(&rule.name, rule.standard)),
    );
    let owners = helpers.into_iter().chain(rules).zip(keys).collect_vec();

    for block in blocks {
        let span = |text| Span::of(&block.source, text);
        for statement in read::statements(block.text()).into_iter().flatten() {
            for string in statement.find(&[Rule::constant]) {
                for key in strings.get(string.text).into_iter().flatten() {
                    builder.link_key(&span(string.text), key, Spelling::AspString);
                }
            }
            builder.index.orderings.extend(
                orderings(&statement)
                    .into_iter()
                    .map(|sign| (span(sign), None)),
            );
        }
        for ((name, _), (owner, key)) in read::predicates(block.text())
            .into_iter()
            .cartesian_product(&owners)
        {
            match (name.strip_prefix(owner), key) {
                (Some(""), Key::Predicate(..)) => {
                    builder.link_key(&span(name), key, Spelling::AspPredicate)
                }
                (Some(rest), _) if rest.starts_with("_part") => {
                    builder.link_key(&span(name), key, Spelling::AspAuxiliary)
                }
                _ => {}
            }
        }
    }
}

/// The signs and operations that could put two strings in order. Arithmetic and counting give only numbers.
fn orderings<'a>(node: &Node<'a>) -> Vec<&'a str> {
    let is_open = |side: &Node| {
        matches!(
            side.kind,
            Rule::variable | Rule::constant | Rule::function | Rule::brackets
        )
    };
    let signs = node
        .parts
        .iter()
        .tuple_windows()
        .filter(|(left, sign, right)| {
            sign.kind == Rule::comparison
                && ["<", "<=", ">", ">="].contains(&sign.text)
                && is_open(left)
                && is_open(right)
        });
    let extremes = node
        .parts(Rule::operation)
        .filter(|operation| ["#min", "#max"].contains(&operation.text));
    let own = signs
        .map(|(_, sign, _)| sign)
        .chain(extremes)
        .map(|part| part.text);
    own.chain(node.parts.iter().flat_map(orderings)).collect()
}
