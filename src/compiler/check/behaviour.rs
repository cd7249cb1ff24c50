//! Checks the `init`, `transition` and `invariant` items, and gathers them into one system.

use super::change::ChangeChecker;
use super::formula::SpecScope;
use crate::compiler::spec::behaviour::Behaviour;
use crate::compiler::spec::load::Loaded;
use crate::compiler::syntax::ast::{Declaration, ItemKind, Name, Transition, Written};
use crate::diagnostic::Diagnostic;
use crate::logic::{Signature, Stated, SymbolId};
use std::collections::{BTreeMap, BTreeSet};

/// `None` if the spec has no such item. In `exact`, each definition is as it is written.
pub fn check(
    items: &[Loaded],
    exact: &Signature,
    scope: SpecScope,
    errors: &mut Vec<Diagnostic>,
) -> Option<Behaviour> {
    let kinds = items.iter().map(|loaded| &loaded.item.kind);
    if !kinds.clone().any(ItemKind::states_behaviour) {
        return None;
    }
    refuse_repeated_names(kinds.clone(), errors);
    let scope = scope.over(exact);
    let is_made_up = |own| exact.numeral(own).is_some() || exact.compares_integers(own);
    let mut behaviour = Behaviour {
        signature: exact.clone(),
        declared: exact.symbols().filter(|&own| !is_made_up(own)).collect(),
        mutable: mutable_symbols(kinds.clone(), exact),
        axioms: vec![],
        invariants: vec![],
        names: BTreeMap::new(),
        changes: vec![],
        starts: vec![],
    };
    let mut conditions = vec![];
    let mut block = None;
    for kind in kinds.clone() {
        match kind {
            // The theory has reported what is wrong with its formula.
            ItemKind::Axiom(written) => {
                let axiom = stated(written, scope, &mut vec![]);
                errors.extend(axiom.iter().flat_map(|own| mutable_axiom(own, &behaviour)));
                behaviour.axioms.extend(axiom);
            }
            ItemKind::Invariant(name, written) => {
                let entry = |name: &Name| (written.span.clone(), name.text.clone());
                behaviour.names.extend(name.as_ref().map(entry));
                behaviour.invariants.extend(stated(written, scope, errors));
            }
            ItemKind::InitCondition(written) => {
                conditions.extend(stated(written, scope, errors));
                behaviour.starts.push(written.span.clone());
            }
            ItemKind::InitBlock(written) => {
                block = Some(written);
                behaviour.starts.push(written.name.span.clone());
            }
            _ => {}
        }
    }
    let mut checker = ChangeChecker::new(&mut behaviour, scope, errors);
    checker.add_init(block, &conditions);
    for kind in kinds {
        if let ItemKind::Transition(written) = kind {
            checker.add_transition(written);
        }
    }
    Some(behaviour)
}

fn stated(written: &Written, scope: SpecScope, errors: &mut Vec<Diagnostic>) -> Option<Stated> {
    let (formula, _) = scope.report(written, scope.closed(written), errors)?;
    let span = written.span.clone();
    Some(Stated { formula, span })
}

fn mutable_symbols<'a>(
    items: impl Iterator<Item = &'a ItemKind>,
    signature: &Signature,
) -> BTreeSet<SymbolId> {
    let declarations = items.flat_map(|item| match item {
        ItemKind::Signature(declarations) => &declarations[..],
        _ => &[],
    });
    let symbol = |declaration: &Declaration| match declaration {
        Declaration::Symbol {
            name,
            is_mutable: true,
            ..
        } => signature.symbol(&name.text),
        _ => None,
    };
    declarations.filter_map(symbol).collect()
}

fn mutable_axiom(axiom: &Stated, behaviour: &Behaviour) -> Option<Diagnostic> {
    let mut support = behaviour.signature.support(&axiom.formula).into_iter();
    let symbol = support.find(|symbol| behaviour.mutable.contains(symbol))?;
    let name = &behaviour.signature[symbol].name;
    let error = Diagnostic::error(format!("an axiom mentions `{name}`, which is mutable"));
    let advice = "state it with `init` if it holds at first, or `invariant` to have it proved";
    Some(error.at(&axiom.span).note(advice))
}

fn refuse_repeated_names<'a>(
    items: impl Iterator<Item = &'a ItemKind>,
    errors: &mut Vec<Diagnostic>,
) {
    let mut first: BTreeMap<(&str, &str), &Name> = BTreeMap::new();
    for item in items {
        let (noun, name) = match item {
            ItemKind::InitBlock(Transition { name, .. }) => ("blocks", name),
            ItemKind::Transition(Transition { name, .. }) => ("transitions", name),
            ItemKind::Invariant(Some(name), _) => ("invariants", name),
            _ => continue,
        };
        if let Some(earlier) = first.insert((noun, &name.text), name) {
            let error = Diagnostic::error(format!("two {noun} are named `{}`", name.text));
            errors.push(error.at(&name.span).label(&earlier.span, "the other"));
        }
    }
}
