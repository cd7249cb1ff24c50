//! Builds one transition system, with only the sorts and symbols that it uses and the names that
//! the user has declared in its isolate.

use super::arithmetic;
use super::notation::IvyNotation;
use super::transitions::{self, Transitions};
use crate::diagnostic::Span;
use crate::frontend::ivy::isolates::abstraction::Abstraction;
use crate::frontend::ivy::isolates::commands::Routine;
use crate::frontend::ivy::isolates::view::View;
use crate::frontend::ivy::library;
use crate::frontend::ivy::program::{Builtin, Program};
use crate::frontend::ivy::refusals::native_code;
use crate::logic::check::Checked;
use crate::logic::{Signature, SortId, Stated, SymbolId};
use crate::system::Parts;
use std::collections::BTreeSet;

pub struct Contents<'a> {
    pub axioms: Vec<Stated>,
    pub invariants: Vec<Stated>,
    /// The first is the initialiser.
    pub routines: Vec<&'a Routine>,
    pub starts: Vec<Span>,
    /// Whether it has the isolate's own types and symbols even if nothing uses them.
    pub shows_own_names: bool,
}

pub fn assemble(view: &View, abstraction: &Abstraction, contents: Contents) -> Checked<Parts> {
    let program = view.program;
    if let Some(native) = program.natives.iter().find(|code| view.sees(&code.label)) {
        return Err(native_code(&native.span));
    }
    let mut own_sorts = vec![];
    let mut own_symbols = vec![];
    if contents.shows_own_names {
        own_sorts = self::own_sorts(view);
        own_symbols = self::own_symbols(view, abstraction);
    }
    let mut signature = abstraction.signature.clone();
    let transparent = arithmetic::interpret(view, &mut signature)?;
    own_symbols.retain(|symbol| !transparent.contains(symbol));
    let (library_axioms, mut parts) = with_all_symbols(view, signature, contents, own_symbols);
    let library_axioms = needed(library_axioms, &parts, program);
    parts.add_axioms(library_axioms);
    arithmetic::spell_out(&mut parts, &transparent);

    let (sorts, symbols) = parts.used(&own_sorts);
    arithmetic::refuse_meaningless(view, &parts.signature, &symbols)?;
    let enumerations = enumerations(&sorts, &parts.signature, program);
    parts.add_axioms(enumerations);
    let declared = symbols.intersection(&program.globals).copied();
    let declared = declared.filter(|&symbol| can_be_in_lemma(symbol, &parts.signature, program));
    parts.set_declared(declared.collect());
    Ok(parts.restricted(&sorts, &symbols))
}

/// The axioms that come from our library, and a system that has all the others.
fn with_all_symbols(
    view: &View,
    mut signature: Signature,
    contents: Contents,
    declared: Vec<SymbolId>,
) -> (Vec<Stated>, Parts) {
    let Transitions {
        transitions,
        assertions,
        versions,
    } = transitions::lower(&mut signature, &contents.routines, &contents.axioms);
    let is_from_library = |axiom: &Stated| library::contains(&axiom.span);
    let (library_axioms, axioms) = contents.axioms.into_iter().partition(is_from_library);
    let part = match view.isolate {
        Some(isolate) if view.program.isolates.len() > 1 => Some(isolate.name.clone()),
        _ => None,
    };
    let parts = Parts {
        part,
        notation: Box::new(IvyNotation::new(view)),
        signature,
        declared,
        axioms,
        invariants: contents.invariants,
        assertions,
        transitions,
        starts: contents.starts,
        versions,
    };
    (library_axioms, parts)
}

/// Whether the user has declared the name in the isolate itself.
fn is_own(view: &View, name: &str) -> bool {
    let declaration = view.program.declared.get(name);
    view.verifies(name) && declaration.is_some_and(|span| !library::contains(span))
}

/// An interpreted type is left out, since it would only add a window to each instance.
fn own_sorts(view: &View) -> Vec<SortId> {
    let signature = &view.program.signature;
    let interpreted = interpreted_sorts(view);
    let sorts = signature.sorts().filter(|sort| !interpreted.contains(sort));
    sorts
        .filter(|&sort| is_own(view, &signature[sort].name))
        .collect()
}

fn own_symbols(view: &View, abstraction: &Abstraction) -> Vec<SymbolId> {
    let signature = &view.program.signature;
    let defined = view
        .program
        .globals
        .difference(&abstraction.undefined)
        .copied();
    defined
        .filter(|&symbol| is_own(view, &signature[symbol].name))
        .collect()
}

fn interpreted_sorts(view: &View) -> BTreeSet<SortId> {
    let meanings = view
        .interpretations()
        .flat_map(|interpretation| &interpretation.meaning);
    meanings.map(|(sort, _)| *sort).collect()
}

/// What `order` says of a type or a symbol that nothing else uses can always be met.
fn needed(mut library_axioms: Vec<Stated>, parts: &Parts, program: &Program) -> Vec<Stated> {
    let (sorts, symbols) = parts.used(&[]);
    let is_there = |symbol| symbols.contains(&symbol) || program.overloads.contains_key(&symbol);
    library_axioms.retain(|Stated { formula, .. }| {
        formula
            .bound_variables()
            .all(|variable| sorts.contains(&variable.sort))
            && formula.symbols().all(is_there)
    });
    library_axioms
}

/// That each enumerated type has exactly its values.
fn enumerations(sorts: &BTreeSet<SortId>, signature: &Signature, program: &Program) -> Vec<Stated> {
    let axiom = |&sort: &SortId| {
        // `bool` has no declaration.
        let span = program.declared.get(&signature[sort].name).cloned();
        Some(Stated {
            formula: signature.enumeration(sort)?,
            span: span.unwrap_or_else(|| Span::new(&program.source, 0..0)),
        })
    };
    sorts.iter().filter_map(axiom).collect()
}

/// Lemmas spell out a `+` that the file defines, and a definition that Ivy would not expand in an invariant.
fn can_be_in_lemma(symbol: SymbolId, signature: &Signature, program: &Program) -> bool {
    let overload = program.overloads.get(&symbol);
    let is_operation = overload.is_some_and(|own| {
        matches!(own.meaning, Builtin::Operation(_)) && !signature.is_int(own.sort)
    });
    let definition = program.definitions.get(&symbol);
    let is_ground_only = definition.is_some_and(|own| own.small_parameter.is_some());
    signature[symbol].definition.is_none() || !is_operation && !is_ground_only
}
