//! From a spec in TLA+ or Quint to the systems that the prover takes.

use super::answer::{Language, Lowered, TypedModel};
use super::generalise::{General, generalise};
use super::lower::{Case, export, lower};
use super::slice::sliced;
use super::spec::Spec;
use super::stack::with_large_stack;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::frontend::language::Reading;
use crate::system::{Parts, System};
use std::collections::BTreeMap;
use std::sync::Arc;

/// `read` is the language's reader.
pub fn reading<L: Language + 'static>(
    source: &Source,
    as_configured: bool,
    read: impl FnOnce() -> Result<(Spec, L), Error>,
) -> Result<Reading, Error> {
    with_large_stack(|| {
        let (spec, language) = read()?;
        Ok(systems_of(source, spec, as_configured, Arc::new(language))?)
    })
}

fn systems_of(
    source: &Source,
    mut spec: Spec,
    as_configured: bool,
    language: Arc<dyn Language>,
) -> Result<Reading, Diagnostic> {
    spec.trim_assumptions();
    // What cannot be read is no obstacle if it only serves variables that no goal depends on.
    let (general, cases) =
        lowered(spec.clone(), as_configured).or_else(|error| match sliced(&spec) {
            Some(smaller) => lowered(smaller, as_configured),
            None => Err(error),
        })?;
    let general = Arc::new(general);
    let has_several = cases.len() > 1;
    let mut systems = vec![];
    let mut all = vec![];
    for (place, case) in cases.into_iter().enumerate() {
        let span = general.spec.init.bare().span.clone();
        let exported = export(&case.draft, &span);
        let is_special = !case.empty.is_empty();
        let lowered = Arc::new(Lowered {
            general: Arc::clone(&general),
            language: Arc::clone(&language),
            case,
            place: has_several.then_some(place),
            symbols: exported.symbols,
            sorts: exported.sorts,
            actions: exported
                .transitions
                .iter()
                .map(|own| own.name.clone())
                .collect(),
        });
        let parts = Parts {
            part: None,
            notation: Box::new(Arc::clone(&lowered)),
            signature: exported.signature,
            declared: exported.declared,
            axioms: exported.axioms,
            invariants: exported.invariants,
            assertions: exported.assertions,
            transitions: exported.transitions,
            starts: vec![span],
            versions: BTreeMap::new(),
        };
        let system = System::new(source, parts).with_hints(exported.hints);
        systems.push(system.with_corner_case(is_special));
        all.push(lowered);
    }
    Ok(Reading {
        systems,
        warnings: vec![],
        spec: None,
        model: Some(Arc::new(TypedModel(all))),
    })
}

fn lowered(spec: Spec, as_configured: bool) -> Result<(General, Vec<Case>), Diagnostic> {
    spec.refuse_unsupported()?;
    let general = generalise(spec, as_configured)?;
    general.spec.refuse_unsupported()?;
    let cases = lower(&general)?;
    Ok((general, cases))
}
