//! Walks a spec's items for what they declare, and for the uses that the checks do not note: those
//! of rules, of parameters in an invocation, and of the names in an example.

use super::linker::{Key, Linker};
use super::table::Kind;
use crate::compiler::spec::load::Loaded;
use crate::compiler::syntax::ast::{
    Argument, Declaration, Definition, Effect, Entry, EntryValue, ItemKind, Name, Rule, SortKind,
    TemplateLine, Test, Transition, Typed, Written,
};
use crate::diagnostic::Span;
use crate::logic::SortId;
use crate::logic::written::Kind as Form;

/// When a bound variable of a formula is the template's variable of its name.
#[derive(Clone, Copy)]
enum Sharing {
    Never,
    /// It then takes its sort from there.
    IfUnsorted,
    Always,
}

/// Takes the items of the linker's spec, and the lines of the test that the spec is for.
pub fn declare<'a>(linker: &mut Linker<'a>, test: Option<&'a Test>) {
    for loaded in &linker.spec.items {
        if test.is_none_or(|test| can_be_named(test, &loaded.item.kind)) {
            item(linker, loaded);
        }
    }
    if let Some(test) = test {
        invocation(linker, &test.rule.name, &test.rule.settings);
        for (_, written) in &test.expectations {
            formula(linker, written, Sharing::Always);
        }
    }
}

/// A test with no items of its own has all those of its file, which are listed already.
fn can_be_named(test: &Test, item: &ItemKind) -> bool {
    match item {
        _ if !test.items.is_empty() => true,
        ItemKind::Rule(rule) => rule.name.text == test.rule.name.text,
        ItemKind::Signature(_) | ItemKind::Template(..) | ItemKind::Define(_) => true,
        _ => false,
    }
}

fn item<'a>(linker: &mut Linker<'a>, loaded: &'a Loaded) {
    let Loaded { item, standard, .. } = loaded;
    match &item.kind {
        ItemKind::Signature(declarations) => signature(linker, declarations),
        ItemKind::Template(_, lines) => template(linker, lines),
        ItemKind::Define(written) => definition(linker, written),
        ItemKind::InitBlock(written) | ItemKind::Transition(written) => {
            transition(linker, written, &item.span);
        }
        ItemKind::Axiom(written)
        | ItemKind::Formula(written)
        | ItemKind::InitCondition(written)
        | ItemKind::Invariant(_, written) => {
            formula(linker, written, Sharing::IfUnsorted);
        }
        ItemKind::Example(_, entries) => {
            for own in entries {
                entry(linker, own, &item.span);
            }
        }
        ItemKind::Rule(written) => rule(linker, written, loaded),
        ItemKind::Predicate(written) => {
            let key = Key::Predicate(&written.name.text, *standard);
            linker.declare(&written.name, Kind::Predicate, key);
            // Each definition leads to the others.
            linker.refer(&written.name, key);
        }
        ItemKind::Enable(enabled) => invocation(linker, &enabled.name, &enabled.settings),
        ItemKind::Disable(names) => {
            for name in names {
                invocation(linker, name, &[]);
            }
        }
        _ => {}
    }
}

fn global<'a>(linker: &mut Linker<'a>, name: &'a Name, kind: Kind) {
    linker.declare(name, kind, Key::Signature(&name.text));
}

fn signature<'a>(linker: &mut Linker<'a>, declarations: &'a [Declaration]) {
    for declaration in declarations {
        match declaration {
            Declaration::Sort { name, kind } => {
                global(linker, name, Kind::Sort);
                let symbols = match kind {
                    SortKind::Ordered(order) => std::slice::from_ref(order),
                    SortKind::Enumeration(values) => values,
                    SortKind::Plain | SortKind::Int => &[],
                };
                for symbol in symbols {
                    global(linker, symbol, Kind::Symbol);
                }
            }
            Declaration::Symbol { name, .. } => global(linker, name, Kind::Symbol),
            Declaration::Numeral { .. } => {}
        }
    }
}

fn template<'a>(linker: &mut Linker<'a>, lines: &'a [(Span, TemplateLine)]) {
    for (_, line) in lines {
        match line {
            TemplateLine::Variables { names, sort, .. } => {
                for name in names {
                    let key = Key::TemplateVariable(&name.text);
                    let variable = linker.declare(name, Kind::TemplateVariable, key);
                    variable.sort = Some(sort.text.clone());
                    // Several templates may declare it, and each leads to the others.
                    linker.refer(name, key);
                }
            }
            TemplateLine::Atoms(patterns) | TemplateLine::Exclude(patterns) => {
                let places = patterns.iter().map(|pattern| pattern.span.clone());
                linker.index.formulas.extend(places);
            }
            _ => {}
        }
    }
}

fn definition<'a>(linker: &mut Linker<'a>, written: &'a Definition) {
    global(linker, &written.name, Kind::Symbol);
    // Each test has the definitions of its file again.
    if linker.index.formulas.contains(&written.body.span) {
        return;
    }
    body(linker, written);
}

fn body<'a>(linker: &mut Linker<'a>, written: &'a Definition) {
    for parameter in &written.parameters {
        binder(linker, parameter, &written.body.span);
    }
    formula(linker, &written.body, Sharing::Never);
}

/// Its parameters and its own symbols count as variables, whose scope is the whole item.
fn transition<'a>(linker: &mut Linker<'a>, written: &'a Transition, whole: &Span) {
    linker.index.formulas.insert(whole.clone());
    let local = |linker: &mut Linker, name: &Name, sort: &Option<Name>| {
        let name = name.clone();
        let sort = sort.clone();
        binder(linker, &Typed { name, sort }, whole);
    };
    for parameter in &written.parameters {
        binder(linker, parameter, whole);
    }
    for line in &written.lines {
        match line {
            Effect::Require(condition) => formula(linker, condition, Sharing::Never),
            Effect::Assign(own) => {
                for variable in &own.variables {
                    binder(linker, variable, &own.target.span.through(&own.value.span));
                }
                formula(linker, &own.target, Sharing::Never);
                formula(linker, &own.value, Sharing::Never);
            }
            Effect::Define(own) => {
                local(linker, &own.name, &own.result);
                body(linker, own);
            }
            Effect::Choose(declarations) => {
                for declaration in declarations {
                    if let Declaration::Symbol { name, result, .. } = declaration {
                        local(linker, name, result);
                    }
                }
            }
        }
    }
}

fn formula<'a>(linker: &mut Linker<'a>, written: &'a Written, sharing: Sharing) {
    linker.index.formulas.insert(written.span.clone());
    let mut pending = vec![written];
    while let Some(part) = pending.pop() {
        pending.extend(part.children());
        let (Form::Quantified(_, variables, body) | Form::Count(_, variables, body)) = &part.kind
        else {
            continue;
        };
        for variable in variables {
            binder(linker, variable, &body.span);
            if let (Sharing::Always, _) | (Sharing::IfUnsorted, None) = (sharing, &variable.sort) {
                linker.refer(&variable.name, Key::TemplateVariable(&variable.name.text));
            }
        }
    }
}

fn binder(linker: &mut Linker, variable: &Typed, scope: &Span) {
    let entity = linker.entity(&variable.name, Kind::Variable);
    entity.scope = Some(scope.clone());
    if entity.sort.is_none() {
        entity.sort = variable.sort.as_ref().map(|sort| sort.text.clone());
    }
}

/// The entry for a sort declares the example's elements, and the other entries use them.
fn entry<'a>(linker: &mut Linker<'a>, entry: &'a Entry, example: &'a Span) {
    let signature = &linker.spec.signature;
    let subject = &entry.name;
    linker.refer(subject, Key::Signature(&subject.text));
    let listed_sort = signature.sort(&subject.text);
    let sorts: Vec<SortId> = match signature.symbol(&subject.text) {
        Some(symbol) => signature[symbol].cell_sorts().collect(),
        None => Vec::from_iter(listed_sort),
    };
    for (sort, element) in elements(&entry.value, &sorts) {
        let name = &element.text;
        let key = Key::Element {
            name,
            sort,
            example,
        };
        if signature[sort].integers.is_some() {
            continue;
        } else if !signature[sort].values.is_empty() {
            linker.refer(element, Key::Signature(name));
        } else if listed_sort.is_some() {
            linker.declare(element, Kind::Element, key).sort = Some(subject.text.clone());
        } else {
            linker.refer(element, key);
        }
    }
}

/// The elements that an entry names, given the sorts of one of its rows.
fn elements<'a>(value: &'a EntryValue, sorts: &[SortId]) -> Vec<(SortId, &'a Name)> {
    let mut elements = vec![];
    if let EntryValue::Word(word) = value {
        elements.extend(sorts.iter().copied().zip([word]));
    }
    if let EntryValue::Set(members) = value {
        for member in members {
            let row = member.tuple.iter().chain(&member.result);
            elements.extend(sorts.iter().copied().zip(row));
        }
    }
    elements
}

fn rule<'a>(linker: &mut Linker<'a>, written: &'a Rule, loaded: &'a Loaded) {
    let name = &written.name;
    linker.declare(name, Kind::Rule, Key::Rule(&name.text, loaded.standard));
    // It leads to the standard rule whose place it takes.
    linker.refer(name, Key::Rule(&name.text, true));
    for parameter in &written.parameters {
        let key = Key::Parameter(&parameter.name.text, &loaded.item.span);
        linker.declare(&parameter.name, Kind::Parameter, key);
    }
}

fn invocation<'a>(linker: &mut Linker<'a>, name: &'a Name, settings: &'a [(Name, Argument)]) {
    let Some(rule) = linker.spec.rules.rule(&name.text) else {
        return;
    };
    linker.refer(name, Key::Rule(&name.text, rule.standard));
    for (parameter, _) in settings {
        linker.refer(parameter, Key::Parameter(&parameter.text, &rule.span));
    }
}
