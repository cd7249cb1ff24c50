//! The Ivy reader.
//!
//! | Pass | From | To |
//! |---|---|---|
//! | `parser`, `statements`, `includes` | Texts | A `syntax` tree |
//! | `modules` | That | Declarations, each with its scope |
//! | `declarations`, `actions`, `terms`, `booleans` | Those | A checked `model` |
//! | `isolates`, `calls` | That | For each isolate, the steps of its environment |
//! | `transitions`, `systems` | Those | Transition systems |
//!
//! `review` finds what Ivy refuses of a whole program, and `refusals` explains syntax errors.

mod actions;
mod booleans;
mod calls;
mod declarations;
mod includes;
mod isolates;
mod model;
mod modules;
mod notation;
mod parser;
mod refusals;
mod review;
mod statements;
mod syntax;
mod systems;
mod terms;
mod transitions;

use super::language::{FrontEnd, Reading};
use crate::diagnostic::limits;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::system::{Parts, System};
use isolates::View;
use itertools::Itertools;
use std::sync::Arc;

pub struct Ivy;

impl FrontEnd for Ivy {
    fn extension(&self) -> &'static str {
        ".ivy"
    }

    fn recognises(&self, text: &str) -> bool {
        text.starts_with("#lang ivy")
    }

    fn read(&self, source: &Arc<Source>, resolver: &dyn Resolver) -> Result<Reading, Error> {
        let (systems, warnings) = read(source, resolver)?;
        Ok(Reading { systems, warnings })
    }
}

/// The systems that have something to prove, or else one that has not; and warnings.
fn read(
    source: &Arc<Source>,
    resolver: &dyn Resolver,
) -> Result<(Vec<System>, Vec<Diagnostic>), Error> {
    let file = includes::load(source, resolver)?;
    let (flat, on_modules) = modules::expand(&file.declarations)?;
    let (program, mut findings) = declarations::check(&flat, &file)?;
    if let Some(span) = program
        .isolates
        .get(limits::ISOLATES)
        .and_then(|isolate| isolate.span.as_ref())
    {
        return Err(Diagnostic::error(format!(
            "there are more than {} isolates",
            limits::ISOLATES
        ))
        .at(span)
        .into());
    }
    let (exports, views) = (
        review::exports(&program, &mut findings),
        View::all(&program),
    );
    findings.extend(
        [
            file.warnings,
            on_modules,
            review::axioms(&program, &exports),
            review::coverage(&program, &views),
        ]
        .concat(),
    );
    let (mut wanted, mut assumed, mut idle, mut skipped) = (vec![], vec![], None, None);
    for view in views
        .iter()
        .filter(|view| !view.isolate.is_some_and(|isolate| isolate.is_trusted))
    {
        let lowered =
            review::reentry(view, &views).and_then(|()| systems::lower(view, &views, &exports));
        let Some(mut lowered) = lowered.map_err(|error| findings.push(error)).ok() else {
            continue;
        };
        let has_goals =
            |parts: &Parts| !parts.invariants.is_empty() || !parts.assertions.is_empty();
        match lowered.refusal {
            refusal if !lowered.systems.iter().any(has_goals) => {
                idle = refusal.map(Err).or(lowered.systems.pop().map(Ok))
            }
            Some(refusal) if lowered.is_data_type => {
                let warning =
                    Diagnostic::warning(format!("{} is taken on trust", review::title(view)));
                let spans = view.isolate.iter().flat_map(|isolate| &isolate.span);
                let warning = spans.fold(warning, |warning, span| {
                    warning.label(span, "its specification is assumed")
                });
                findings.push(warning.note(
                    "Ivy can check it, and `force` cannot: its implementation has an `interpret`",
                ));
                assumed.push(review::title(view));
                skipped = Some(Err(refusal));
            }
            Some(refusal) => findings.push(refusal),
            None => {
                findings.extend(lowered.warnings);
                wanted.extend(lowered.systems.into_iter().filter(has_goals));
            }
        }
    }
    if wanted.is_empty() && !findings.iter().any(Diagnostic::is_error) {
        let spans = program.isolates.iter().flat_map(|isolate| &isolate.span);
        let nothing = || {
            Err(spans.fold(
                Diagnostic::error("each isolate is trusted, so there is nothing to prove"),
                Diagnostic::at,
            ))
        };
        wanted.push(skipped.or(idle).unwrap_or_else(nothing)?);
    }
    findings.sort_by(|a, b| a.place().cmp(&b.place()));
    let (errors, warnings): (Vec<_>, Vec<_>) = findings
        .into_iter()
        .unique_by(|it| it.render(false))
        .partition(Diagnostic::is_error);
    if !errors.is_empty() {
        return Err(errors.into());
    }
    Ok((
        wanted
            .into_iter()
            .map(|parts| System {
                assumed: assumed.clone(),
                ..System::new(source, parts)
            })
            .collect(),
        warnings,
    ))
}
