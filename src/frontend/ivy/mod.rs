//! The Ivy front end. It gives a transition system for each isolate that has something to prove,
//! and the proofs of all of them together are a proof of the file.
//!
//! | Pass | From | To |
//! |---|---|---|
//! | `parse`, `includes` | Texts | A `syntax` tree |
//! | `modules` | That | Declarations, each with its `scope` |
//! | `check` | Those | A `program` with names resolved and types inferred |
//! | `isolates` | That | For each isolate, the abstraction that it is proved from |
//! | `review` | Those | Errors, wherever an abstraction would lose a behaviour or a goal |
//! | `lower` | An abstraction | Transition systems |

mod check;
mod includes;
mod isolates;
mod library;
mod lower;
mod modules;
mod parse;
mod program;
mod refusals;
mod review;
mod scope;
mod syntax;

use super::language::{FrontEnd, Reading};
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::logic::check::Checked;
use crate::system::{Parts, System};
use isolates::abstraction::Abstraction;
use isolates::view::View;
use itertools::Itertools;
use program::Program;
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
        let program = checked_program(source, resolver)?;
        let views = View::all(&program);
        let mut findings = review::whole(&program, &views);
        let mut systems = Systems::default();
        for view in views.iter().filter(|view| !view.is_trusted()) {
            if let Err(error) = systems.add(view, &views) {
                findings.push(error);
            }
        }
        let warnings = stop_at_errors(findings)?;
        let assumed = trusted_parts(&program);
        let system = |parts| System::new(source, parts).assuming(assumed.clone());
        let systems = systems.finish(&program)?.into_iter().map(system).collect();
        Ok(Reading {
            systems,
            warnings,
            spec: None,
            model: None,
        })
    }
}

fn checked_program(source: &Arc<Source>, resolver: &dyn Resolver) -> Result<Program, Error> {
    let file = includes::load(source, resolver)?;
    let declarations = modules::expand(&file.declarations)?;
    let mut program = check::check(&declarations, &file)?;
    review::export_implicitly(&mut program)?;
    Ok(program)
}

/// The warnings, if there are no errors. Either come once each, in the order of the text.
fn stop_at_errors(mut findings: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Error> {
    findings.sort_by(|a, b| a.place().cmp(&b.place()));
    let distinct = findings
        .into_iter()
        .unique_by(|finding| finding.render(false));
    let (errors, warnings): (Vec<_>, Vec<_>) = distinct.partition(Diagnostic::is_error);
    if !errors.is_empty() {
        return Err(errors.into());
    }
    Ok(warnings)
}

/// What a verdict has to name.
fn trusted_parts(program: &Program) -> Vec<String> {
    let trusted = program.isolates.iter().filter(|isolate| isolate.is_trusted);
    let names = trusted.map(|isolate| format!("the trusted isolate `{}`", isolate.name));
    names.collect()
}

#[derive(Default)]
struct Systems {
    with_goals: Vec<Parts>,
    /// Whether any of those has more to prove than our library states.
    has_own_goals: bool,
    /// That of the last isolate with no goal, which is what can be sampled if the file has none.
    idle: Option<Checked<Parts>>,
}

impl Systems {
    fn add(&mut self, view: &View, views: &[View]) -> Checked<()> {
        let abstraction = Abstraction::new(view, views)?;
        review::isolate(view, views, &abstraction)?;
        let mut declaration = view.isolate.iter().flat_map(|isolate| &isolate.span);
        let is_in_library = declaration.any(library::contains);
        let mut systems = Vec::from_iter(lower::properties(view, &abstraction)?);
        if abstraction.has_goals() {
            systems.push(lower::actions(view, &abstraction)?);
        } else if !is_in_library {
            self.idle = Some(lower::actions(view, &abstraction));
        }
        for parts in systems {
            self.has_own_goals |= !is_in_library || has_goal_of_user(&parts);
            self.with_goals.push(parts);
        }
        Ok(())
    }

    /// Those with integers come first. They tend to implement a type, and to need no lemma.
    fn finish(mut self, program: &Program) -> Checked<Vec<Parts>> {
        if !self.has_own_goals {
            let idle = self
                .idle
                .unwrap_or_else(|| Err(nothing_to_prove(program)))?;
            self.with_goals.push(idle);
        }
        self.with_goals
            .sort_by_key(|parts| !parts.signature.has_integers());
        Ok(self.with_goals)
    }
}

fn has_goal_of_user(parts: &Parts) -> bool {
    let invariants = parts.invariants.iter().map(|invariant| &invariant.span);
    let assertions = parts.assertions.iter().map(|(_, span)| span);
    invariants
        .chain(assertions)
        .any(|span| !library::contains(span))
}

fn nothing_to_prove(program: &Program) -> Diagnostic {
    let spans = program.isolates.iter().flat_map(|isolate| &isolate.span);
    let error =
        Diagnostic::error("each isolate of the file is trusted, so there is nothing to prove");
    spans.fold(error, Diagnostic::at)
}
