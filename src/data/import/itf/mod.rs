//! Infers a spec from the traces of Quint and Apalache, in which each state is an example.
//!
//! ```text
//! pc: Map("c1" -> "idle", "c2" -> "busy")      function pc(c): Pc, read by `pc[_]`
//! holders: Set("c2")                           relation holders(c), read by `holders[_]`
//! ```
//!
//! `leaves` takes each variable apart into paths, `places` looks at the values that those give,
//! `sorts` groups the places, and `declare` writes the result.

mod declare;
mod leaf;
mod leaves;
mod places;
mod shape;
mod sort;
mod sorts;
mod template;
mod variables;

use super::draft::{Draft, Import};
use super::spec_text::block;
use super::tuning::TRACE_BOUNDS;
use crate::data::mapped::itf::{self, Trace};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Error, Source};
use itertools::Itertools;
use places::Symbol;
use std::sync::Arc;
use template::TemplateWriter;

/// `count_atoms` tells how many atoms a spec has, if it is one.
pub(crate) fn infer(
    sources: &[Arc<Source>],
    count_atoms: &dyn Fn(&str) -> Option<usize>,
) -> Result<Import, Error> {
    let traces: Vec<Trace> = sources.iter().map(itf::parse).flatten_ok().try_collect()?;
    if traces.is_empty() {
        return Err(Diagnostic::error("the traces have no state").into());
    }
    let mut draft = Draft::default();
    let mut symbols = vec![];
    for variable in variables::of(&traces, &mut draft)? {
        for leaf in leaves::of(&variable, &mut draft) {
            symbols.push(Symbol::new(leaf, &variable)?);
        }
    }
    symbols.retain(Symbol::has_tuple);
    let sorts = sorts::infer(&mut symbols);
    let declared = declare::all(&symbols, &sorts, &mut draft);
    let template = TemplateWriter::new(&sorts, &declared, &mut draft);
    let states = traces.iter().map(|trace| trace.states.len()).sum();
    let heading = format!(
        "Inferred from {} in {}. Each state is an example.",
        count(states, "state"),
        count(traces.len(), "trace")
    );
    let mut spec = String::new();
    for bounds in &TRACE_BOUNDS {
        let item = block("template", &template.lines(bounds));
        spec = draft.text(&heading, "itf", item.as_slice());
        if count_atoms(&spec).is_some_and(|atoms| atoms <= bounds.atoms) {
            break;
        }
    }
    Ok(Import {
        spec,
        warnings: draft.warnings,
    })
}
