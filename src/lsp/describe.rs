//! Says what a name is, for hover, completion and the outline: its declaration in the language's
//! words, its documentation, and its icon.

use crate::compiler::index::{Entity, Kind};
use crate::compiler::spec::vocabulary::{self, Type};
use crate::compiler::syntax::ast::{Item, ItemKind};
use crate::logic::{Signature, SortId, SymbolId, SymbolKind, print};
use gen_lsp_types as lsp;
use itertools::Itertools;

/// The entity's declaration, or else just its name.
pub fn summary(entity: &Entity) -> String {
    declaration(entity).unwrap_or_else(|| print::name(&entity.name.text).into())
}

fn declaration(entity: &Entity) -> Option<String> {
    let signature = &*entity.spec.signature;
    let name = &entity.name.text;
    let shown = print::name(name);
    match entity.kind {
        Kind::Sort => Some(of_sort(signature, signature.sort(name)?)),
        Kind::Symbol => match item_of(entity) {
            Some(item) if is_definition(entity, item) => Some(item.span.text().into()),
            _ => {
                let symbol = signature.symbol(name)?;
                let mut behaviour = entity.spec.behaviour.iter();
                let is_mutable = behaviour.any(|own| own.mutable.contains(&symbol));
                let word = if is_mutable { "mutable " } else { "" };
                Some(format!("{word}{}", of_symbol(signature, symbol)))
            }
        },
        Kind::Predicate => Some(item_of(entity)?.span.text().into()),
        Kind::Rule => heading_of_rule(entity),
        Kind::Parameter => Some(format!("{shown}: {}", word(type_of_parameter(entity)?))),
        Kind::Local(kind) => Some(format!("{} {shown}", word(kind))),
        Kind::Element | Kind::TemplateVariable | Kind::Variable => {
            Some(format!("{shown}: {}", print::name(entity.sort.as_ref()?)))
        }
    }
}

/// The `///` lines above a rule, a predicate or a definition.
pub fn documentation(entity: &Entity) -> Option<String> {
    let item = item_of(entity)?;
    let names_the_item =
        matches!(entity.kind, Kind::Rule | Kind::Predicate) || is_definition(entity, item);
    let text = item.documentation.join("\n");
    if !names_the_item || text.is_empty() {
        return None;
    }
    Some(text)
}

/// The forms of a built-in word, one a line.
pub fn builtin(name: &str) -> Option<String> {
    let mut forms = vec![];
    for builtin in vocabulary::builtins(name) {
        let mut form = String::from(name);
        if !builtin.arguments.is_empty() {
            let arguments = builtin.arguments.iter().map(|&kind| word(kind)).join(", ");
            form += &format!("({arguments})");
        }
        if let Some(result) = builtin.result {
            form += &format!(": {}", word(result));
        }
        forms.push(form);
    }
    if forms.is_empty() {
        return None;
    }
    Some(forms.iter().unique().join("\n"))
}

/// How an editor marks an entity.
pub struct Icon {
    pub in_outline: lsp::SymbolKind,
    pub in_completion: lsp::CompletionItemKind,
}

pub fn icon(entity: &Entity) -> Icon {
    use lsp::{CompletionItemKind as Listed, SymbolKind as Outlined};
    let (in_outline, in_completion) = match entity.kind {
        Kind::Sort => (Outlined::Class, Listed::Class),
        Kind::Symbol if has_no_arguments(entity) => (Outlined::Constant, Listed::Constant),
        Kind::Symbol | Kind::Predicate => (Outlined::Function, Listed::Function),
        Kind::Element => (Outlined::EnumMember, Listed::EnumMember),
        Kind::Rule => (Outlined::Event, Listed::Event),
        Kind::Parameter => (Outlined::Property, Listed::Property),
        Kind::TemplateVariable | Kind::Variable | Kind::Local(_) => {
            (Outlined::Variable, Listed::Variable)
        }
    };
    Icon {
        in_outline,
        in_completion,
    }
}

fn has_no_arguments(entity: &Entity) -> bool {
    let signature = &entity.spec.signature;
    let symbol = signature.symbol(&entity.name.text);
    symbol.is_some_and(|symbol| signature[symbol].arguments.is_empty())
}

/// The item in which the entity is declared.
fn item_of(entity: &Entity) -> Option<&Item> {
    let mut items = entity.spec.items.iter().map(|loaded| &*loaded.item);
    items.find(|item| item.span.contains(&entity.name.span))
}

fn is_definition(entity: &Entity, item: &Item) -> bool {
    entity.kind == Kind::Symbol && matches!(item.kind, ItemKind::Define(_))
}

/// The rule up to its block. Its name may have a brace in it.
fn heading_of_rule(entity: &Entity) -> Option<String> {
    let rule = &item_of(entity)?.span;
    let end_of_name = entity.name.span.range.end - rule.range.start;
    let (start, rest) = rule.text().split_at(end_of_name);
    let parameters = rest.split('{').next()?.trim_end();
    Some(format!("{start}{parameters}"))
}

fn type_of_parameter(entity: &Entity) -> Option<Type> {
    let item = item_of(entity)?;
    let mut rules = entity.spec.rules.defined.iter();
    let rule = rules.find(|rule| rule.span == item.span)?;
    let mut parameters = rule.parameters.iter();
    let parameter = parameters.find(|parameter| parameter.name == entity.name.text)?;
    Some(parameter.kind)
}

/// The keyword of a type of the rule language.
fn word(kind: Type) -> &'static str {
    let written = match kind {
        Type::KnownCube => Type::Cube,
        _ => kind,
    };
    let entry = Type::WORDS.iter().find(|(_, own)| *own == written);
    entry.map_or("formula", |(word, _)| word)
}

fn of_sort(signature: &Signature, id: SortId) -> String {
    let sort = &signature[id];
    let symbol_name = |&symbol: &SymbolId| print::name(&signature[symbol].name);
    let mut text = format!("sort {}", print::name(&sort.name));
    if sort.integers.is_some() {
        text += ": int";
    } else if let Some(order) = &sort.order {
        text += &format!(" ordered by {}", symbol_name(order));
    } else if !sort.values.is_empty() {
        let values = sort.values.iter().map(symbol_name).join(", ");
        text += &format!(" = {{{values}}}");
    }
    text
}

/// An order, and a value of an enumeration, are declared with their sort.
fn of_symbol(signature: &Signature, id: SymbolId) -> String {
    let symbol = &signature[id];
    let sort_name = |&sort: &SortId| print::name(&signature[sort].name);
    let mut head = String::from(print::name(&symbol.name));
    if !symbol.arguments.is_empty() {
        head += &format!("({})", symbol.arguments.iter().map(sort_name).join(", "));
    }
    match symbol.kind {
        SymbolKind::Order => of_sort(signature, symbol.arguments[0]),
        SymbolKind::Relation => format!("relation {head}"),
        SymbolKind::Function(result) if signature.is_value(id) => of_sort(signature, result),
        SymbolKind::Function(result) if symbol.arguments.is_empty() => {
            format!("constant {head}: {}", sort_name(&result))
        }
        SymbolKind::Function(result) => format!("function {head}: {}", sort_name(&result)),
    }
}
