//! Compares a spec with a program that was stored without its meaning, as the first release stored them.
//!
//! It passes if the two programs agree in what they take from the user's text, and have the same candidates.

use super::record::LIMIT;
use super::{Verdict, is_earlier};
use crate::author::enumerator::Enumerator;
use crate::compiler::asp::Listing;
use crate::compiler::space::Candidate;
use crate::compiler::spec::{Spec, raw};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::engine::Halt;
use itertools::Itertools;
use std::sync::Arc;

/// Candidates that the dynamic rules are given, as if they had been found.
const GIVEN: usize = 3;

/// `today` is the spec's program, whose text is not the stored one.
pub fn compare(
    spec: &Spec,
    today: &Listing,
    stored: &Arc<Source>,
    stop: &Stop,
) -> Result<Verdict, Halt> {
    let has_raw = today.raw.iter().all(|(range, _)| {
        stored
            .text
            .contains(&today.text[range.clone()].replace('\r', ""))
    });
    let is_comparable = is_earlier(&stored.text)
        && has_raw
        && authored(spec, &stored.text) == authored(spec, &today.text);
    let excuse = if is_comparable {
        sameness(spec, stored, stop)?
    } else {
        None
    };
    let failure = Diagnostic::error("the clingo program differs from its snapshot");
    let failure = failure
        .note("its meaning was not stored with it, so there is no telling what else has changed");
    Ok(Verdict {
        failures: excuse.is_none().then_some(failure).into_iter().collect(),
        excuse,
    })
}

/// What the stored program has in common with today's, unless their candidates differ.
fn sameness(spec: &Spec, stored: &Arc<Source>, stop: &Stop) -> Result<Option<String>, Halt> {
    let Ok(runnable) = raw::program(&Span::new(stored, 0..stored.text.len())) else {
        return Ok(None);
    };
    let now = Enumerator::new(spec, &spec.rules.active, stop)?;
    let then = Enumerator::of_program(spec, runnable, stop)?;
    let mut sameness = "the same candidates".into();
    for prefix in &now.plan().prefixes {
        let mut given = vec![];
        for _static_then_dynamic in 0..2 {
            let kept =
                |it: &Enumerator| it.matrices(&mut it.generator(prefix, &given)?, None, LIMIT);
            let matrices = match (kept(&now)?, kept(&then)) {
                (_, Err(Halt::Stopped)) => return Err(Halt::Stopped),
                (ours, Ok(theirs)) if ours == theirs => ours,
                _ => return Ok(None),
            };
            if matrices.len() >= LIMIT {
                sameness = format!("the same first {LIMIT} candidates of each prefix");
            }
            let pairs = matrices
                .into_iter()
                .filter(|matrix| matrix.len() > 1)
                .k_smallest(GIVEN);
            given = pairs
                .map(|it| Candidate::new(&spec.template, &prefix.variables(&spec.template), it))
                .collect();
        }
    }
    Ok(Some(sameness))
}

/// The lines of a program that only its spec decides: variables, bounds, atoms, and which rules are on and what they say.
fn authored<'a>(spec: &Spec, program: &'a str) -> Vec<&'a str> {
    let standard = spec
        .items
        .iter()
        .filter(|loaded| loaded.standard)
        .map(|it| it.item.span.text())
        .join("\n");
    let (mut lines, mut section, mut is_own, mut is_lowered) = (vec![], "", false, false);
    for line in program.lines().filter(|line| !line.is_empty()) {
        if let Some(title) = line.strip_prefix("% ==== ") {
            (section, is_own, is_lowered) = (title.trim_end_matches(" ===="), false, false);
        } else if line.starts_with("% ---- ") || line.starts_with("% raw ASP (") {
            (is_own, is_lowered) = (!line.contains(" (std."), false);
            lines.push(line);
        } else if let Some(source) = line.strip_prefix("% > ") {
            if let Some((name, _)) = source
                .split_once('(')
                .filter(|_| source.starts_with("predicate "))
            {
                is_own = !standard.contains(&format!("{name}("));
            }
            is_lowered = true;
            lines.extend(is_own.then_some(line));
        } else if let Some((_, atom)) = line
            .rsplit_once("  % ")
            .filter(|_| section == "The template")
        {
            lines.push(atom);
        } else if let Some((variable, _)) = line
            .split_once("). ")
            .filter(|_| line.starts_with("declared("))
        {
            lines.push(variable);
        } else if is_own && !is_lowered
            || ["#const ", "#external ", "slot(", "list(", "parameter("]
                .iter()
                .any(|it| line.starts_with(it))
        {
            lines.push(line);
        }
    }
    lines
}
