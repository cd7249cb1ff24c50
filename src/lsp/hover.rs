//! What a name stands for.

use super::{Answer, Server, lsp};
use crate::compiler::index::{Entity, Kind, Target};
use crate::compiler::lower::excerpt;
use crate::compiler::spec::vocabulary::{self, Type};
use crate::compiler::syntax::ast::{Item, ItemKind};
use crate::logic::{Signature, SortId, SymbolId, SymbolKind, print};
use itertools::Itertools;

impl Server {
    pub(super) fn hover(&self, at: lsp::TextDocumentPositionParams) -> Answer<Option<lsp::Hover>> {
        let (document, cursor) = self.cursor(&at)?;
        let index = &self.workspace.analysis(document).index;
        let links = index.links_at(&cursor);
        let Some(link) = links.first() else {
            return Ok(None);
        };
        let paragraphs = match (
            index.entities.get(&link.from).or(index.target(link)),
            &link.to,
        ) {
            (Some(entity), _) => [code("force", &summary(entity))]
                .into_iter()
                .chain(details(entity))
                .collect(),
            (None, Target::Word(word)) => {
                vec![
                    code("force", &builtin(word).unwrap_or(word.clone())),
                    "Built in.".into(),
                ]
            }
            (None, Target::Declared(_)) => return Ok(None),
        };
        let value = paragraphs
            .iter()
            .filter(|paragraph| !paragraph.is_empty())
            .join("\n\n");
        let contents = lsp::Contents::MarkupContent(lsp::MarkupContent {
            kind: lsp::MarkupKind::Markdown,
            value,
        });
        Ok(Some(lsp::Hover {
            contents,
            range: Some(self.places.range(&link.from)),
        }))
    }
}

fn code(language: &str, text: &str) -> String {
    let fence = (3..)
        .map(|length| "`".repeat(length))
        .find(|fence| !text.contains(fence))
        .unwrap_or_default();
    if text.is_empty() {
        String::new()
    } else {
        format!("{fence}{language}\n{text}\n{fence}")
    }
}

fn item(entity: &Entity) -> Option<&Item> {
    entity
        .spec
        .items
        .iter()
        .map(|loaded| &*loaded.item)
        .find(|item| item.span.contains(&entity.name.span))
}

/// Its declaration, in the language's words.
pub fn summary(entity: &Entity) -> String {
    let Entity {
        name,
        kind,
        sort,
        spec,
        ..
    } = entity;
    let (signature, shown) = (&*spec.signature, print::name(&name.text));
    let described = match (kind, item(entity)) {
        (
            Kind::Symbol,
            Some(Item {
                span,
                kind: ItemKind::Define(_),
                ..
            }),
        )
        | (Kind::Predicate, Some(Item { span, .. })) => Some(span.text().into()),
        (Kind::Rule, Some(Item { span, .. })) => {
            let (start, rest) = span.text().split_at(name.span.range.end - span.range.start);
            rest.split('{')
                .next()
                .map(|parameters| format!("{start}{}", parameters.trim_end()))
        }
        (Kind::Sort, _) => signature
            .sort(&name.text)
            .map(|sort| of_sort(signature, sort)),
        (Kind::Symbol, _) => signature
            .symbol(&name.text)
            .map(|symbol| of_symbol(signature, symbol)),
        (Kind::Parameter, Some(Item { span, .. })) => {
            let parameters = spec
                .rules
                .defined
                .iter()
                .filter(|rule| rule.span == *span)
                .flat_map(|rule| &rule.parameters);
            parameters
                .into_iter()
                .find(|it| it.name == name.text)
                .map(|it| format!("{shown}: {}", word(it.kind)))
        }
        (Kind::Local(kind), _) => Some(format!("{} {shown}", word(*kind))),
        _ => sort
            .as_ref()
            .map(|sort| format!("{shown}: {}", print::name(sort))),
    };
    described.unwrap_or(shown.into())
}

fn word(kind: Type) -> &'static str {
    let plain = if kind == Type::KnownCube {
        Type::Cube
    } else {
        kind
    };
    Type::WORDS
        .iter()
        .find(|(_, own)| *own == plain)
        .map_or("formula", |(word, _)| word)
}

fn of_sort(signature: &Signature, sort: SortId) -> String {
    let (sort, symbol) = (&signature[sort], |&symbol: &SymbolId| {
        print::name(&signature[symbol].name)
    });
    let rest = match &sort.order {
        _ if sort.integers.is_some() => ": int".into(),
        Some(order) => format!(" ordered by {}", symbol(order)),
        None if sort.values.is_empty() => String::new(),
        None => format!(" = {{{}}}", sort.values.iter().map(symbol).join(", ")),
    };
    format!("sort {}{rest}", print::name(&sort.name))
}

fn of_symbol(signature: &Signature, id: SymbolId) -> String {
    let (symbol, sort) = (&signature[id], |&sort: &SortId| {
        print::name(&signature[sort].name)
    });
    let (name, arguments) = (
        print::name(&symbol.name),
        symbol.arguments.iter().map(sort).join(", "),
    );
    match (symbol.kind, arguments.is_empty()) {
        (SymbolKind::Order, _) => of_sort(signature, symbol.arguments[0]),
        (SymbolKind::Function(result), _) if signature.is_value(id) => of_sort(signature, result),
        (SymbolKind::Function(result), true) => format!("constant {name}: {}", sort(&result)),
        (SymbolKind::Function(result), false) => {
            format!("function {name}({arguments}): {}", sort(&result))
        }
        (SymbolKind::Relation, true) => format!("relation {name}"),
        (SymbolKind::Relation, false) => format!("relation {name}({arguments})"),
    }
}

/// The forms of a built-in word, one a line.
pub fn builtin(name: &str) -> Option<String> {
    let forms = vocabulary::builtins(name).map(|builtin| {
        let arguments = builtin.arguments.iter().map(|&kind| word(kind)).join(", ");
        let arguments = if arguments.is_empty() {
            arguments
        } else {
            format!("({arguments})")
        };
        format!(
            "{name}{arguments}{}",
            builtin
                .result
                .map_or(String::new(), |kind| format!(": {}", word(kind)))
        )
    });
    Some(forms.unique().join("\n")).filter(|forms| !forms.is_empty())
}

pub fn documentation(entity: &Entity) -> Option<String> {
    let item = item(entity).filter(|item| {
        matches!(entity.kind, Kind::Rule | Kind::Predicate) || is_definition(entity, item)
    })?;
    Some(item.documentation.join("\n")).filter(|text| !text.is_empty())
}

fn is_definition(entity: &Entity, item: &Item) -> bool {
    entity.kind == Kind::Symbol && matches!(item.kind, ItemKind::Define(_))
}

fn details(entity: &Entity) -> Vec<String> {
    let (book, name) = (&entity.spec.rules, &entity.name);
    let mut paragraphs = documentation(entity).into_iter().collect_vec();
    match entity.kind {
        Kind::Rule => {
            let Some(rule) = book
                .defined
                .iter()
                .find(|rule| rule.span.contains(&name.span))
            else {
                return paragraphs;
            };
            let active = book
                .active
                .iter()
                .filter(|it| it.rule.name == rule.name)
                .map(|it| format!("`{it}`"))
                .join(", ");
            paragraphs.push(match active.is_empty() {
                true => "It is off. It would lower to:".into(),
                false if rule.parameters.is_empty() => "It lowers to:".into(),
                false => format!("It is on as {active}, and lowers to:"),
            });
            paragraphs.push(code("clingo", &excerpt::rule(book, rule)));
        }
        Kind::Predicate => {
            let own = book.predicates.iter().position(|it| {
                it.definitions
                    .iter()
                    .any(|(span, _)| span.contains(&name.span))
            });
            paragraphs.extend(own.into_iter().flat_map(|own| {
                [
                    "It lowers to:".into(),
                    code("clingo", &excerpt::predicate(book, own)),
                ]
            }));
        }
        Kind::TemplateVariable => paragraphs.push("A variable of the template.".into()),
        Kind::Element => paragraphs.push("An element of this example.".into()),
        _ => {}
    }
    paragraphs
}
