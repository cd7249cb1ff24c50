//! From what Quint says of a spec to a [`Spec`].
//!
//! Quint parses the spec and checks its types and effects. We take its modules before they are
//! flattened, since flattening drops the assumptions, and puts values in place of the constants.

use super::builtins::prelude;
use super::ir::{Complaint, Declaration, Module, Output, SourceMap};
use super::modules;
use super::places::Places;
use super::writer::Quint;
use crate::diagnostic::resolver::{QuintOutput, Resolver};
use crate::diagnostic::wording::first_few;
use crate::diagnostic::{Diagnostic, Error, Source, Span, limits};
use crate::frontend::selection::Selection;
use crate::frontend::typed::expand::Expander;
use crate::frontend::typed::spec::Spec;
use crate::frontend::typed::tree::Node;
use itertools::Itertools;
use serde::de::DeserializeOwned;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

pub fn read(
    source: &Arc<Source>,
    selection: &Selection,
    resolver: &dyn Resolver,
) -> Result<(Spec, Quint), Error> {
    let (modules, places) = checked(source, &resolver.run_quint(source)?, resolver)?;
    let main = main_module(source, selection, &modules)?;
    let (scope, mut declarations) = modules::load(main, &modules, &places)?;
    let mut expander = Expander::new(&scope, prelude());
    expander.configure(&mut declarations.constants, &declarations.given)?;

    let mut properties = |names: &[String], role| {
        expander.properties(names.iter().map(|name| (name.as_str(), None)), role)
    };
    let goals = properties(&selection.invariants, "invariant")?;
    let hints = properties(&selection.hints, "hint")?;
    let assumptions = declarations.assumptions.iter();
    let assumptions = assumptions.map(|(formula, scope)| expander.expand(formula, scope));
    let assumptions = assumptions.collect::<Result<_, _>>()?;
    let mut action = |flag: &Option<String>, usual: &str, role| {
        let node = expander.named(flag.as_deref().unwrap_or(usual), role, None);
        node.map_err(|error| {
            error.note(format!(
                "name it with `--{usual}`, or its module with `--main`"
            ))
        })
    };
    let mut spec = Spec {
        init: action(&selection.init, "init", "initial condition")?,
        step: action(&selection.step, "step", "step")?,
        assumptions,
        constants: declarations.constants,
        variables: declarations.variables,
        goals,
        hints,
        overridden: vec![],
        first_position: 0,
    };
    ignore_unused_variables(&mut spec);
    let language = Quint {
        name: main.name.clone(),
        main: places.or_start(main.id),
        has_instance: main
            .declarations
            .iter()
            .any(|own| matches!(own, Declaration::Instance(_))),
        imports: imports(main, &places),
        names: scope.entries().map(|(name, _)| name.clone()).collect(),
    };
    Ok((spec, language))
}

/// The modules, unless Quint has found errors.
fn checked(
    source: &Arc<Source>,
    output: &QuintOutput,
    resolver: &dyn Resolver,
) -> Result<(Vec<Module>, Places), Error> {
    let parsed: Output = json(&output.parsed)?;
    let checked: Output = json(&output.checked)?;
    let complaints = if parsed.errors.is_empty() {
        checked.errors
    } else {
        parsed.errors
    };
    let map = if complaints.is_empty() {
        json(&output.source_map)?
    } else {
        SourceMap::default()
    };
    let mut places = Places::new(source, map);
    let locations = complaints.iter().flat_map(|complaint| &complaint.locs);
    let files = locations.map(|location| location.source.clone()).unique();
    places.load(
        files
            .filter(|file| resolver.exists(Path::new(file)))
            .collect(),
        resolver,
    )?;
    if complaints.is_empty() {
        return Ok((parsed.modules, places));
    }
    let error = |complaint: &Complaint| {
        let explanation = complaint.explanation.lines().next().unwrap_or_default();
        let error = Diagnostic::error(format!("Quint rejects the spec: {explanation}"));
        let spans = complaint
            .locs
            .iter()
            .filter_map(|location| places.at(location));
        spans.fold(error, |error, span| error.at(&span))
    };
    Err(first_few(complaints.iter().map(error).collect(), "errors").into())
}

fn json<T: DeserializeOwned>(text: &str) -> Result<T, Diagnostic> {
    if depth(text) > limits::EXPANDED_NESTING {
        let most = limits::EXPANDED_NESTING;
        return Err(Diagnostic::error(format!(
            "the spec is nested more than {most} levels deep"
        )));
    }
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    T::deserialize(&mut reader).map_err(|error| {
        Diagnostic::error(format!(
            "the output of this version of Quint cannot be read: {error}"
        ))
        .note("`npm install -g @informalsystems/quint@0.35.0` installs one that can")
    })
}

/// How many objects and arrays lie inside one another.
fn depth(json: &str) -> usize {
    let mut bytes = json.bytes();
    let mut is_in_string = false;
    let mut open = 0_usize;
    let mut deepest = 0;
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'"' => is_in_string = !is_in_string,
            b'[' | b'{' if !is_in_string => open += 1,
            b']' | b'}' if !is_in_string => open = open.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(open);
    }
    deepest
}

/// As for Quint, it is the only module, or the one that is named like the file.
fn main_module<'m>(
    source: &Source,
    selection: &Selection,
    modules: &'m [Module],
) -> Result<&'m Module, Diagnostic> {
    let stem = Path::new(&source.name)
        .file_stem()
        .and_then(|stem| stem.to_str());
    let name = match (&selection.main, modules) {
        (Some(name), _) => name,
        (None, [only]) => &only.name,
        (None, _) => stem.unwrap_or_default(),
    };
    modules
        .iter()
        .find(|module| module.name == name)
        .ok_or_else(|| {
            let mut names = modules.iter().map(|module| format!("`{}`", module.name));
            Diagnostic::error(format!("there is no module `{name}`"))
                .note(format!("name one of {} with `--main`", names.join(", ")))
        })
}

/// An import brings in all the variables of a module, of which the spec may use none.
fn ignore_unused_variables(spec: &mut Spec) {
    let used: BTreeSet<usize> = spec.behaviour().flat_map(Node::variables).collect();
    for (number, variable) in spec.variables.iter_mut().enumerate() {
        variable.is_ignored = !used.contains(&number);
    }
}

/// Each with whether it names no file.
fn imports(main: &Module, places: &Places) -> Vec<(Span, bool)> {
    let place = |declaration: &Declaration| match declaration {
        Declaration::Import(import) | Declaration::Instance(import) => {
            Some((places.of(import.id)?, import.from_source.is_none()))
        }
        _ => None,
    };
    main.declarations
        .iter()
        .filter_map(place)
        .sorted()
        .collect()
}
