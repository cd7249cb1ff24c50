//! Tells whether a program that an earlier release stored still stands for a spec.
//!
//! It does if the two programs agree in what they take from the user's text, and have the same candidates.

use super::enumerator::Enumerator;
use crate::base::diagnostic::{Source, Span};
use crate::base::stop::Stop;
use crate::compiler::lower::{self, ENCODING};
use crate::compiler::space::Candidate;
use crate::compiler::spec::{Spec, raw};
use crate::engine::Halt;
use itertools::Itertools;
use std::sync::Arc;

/// Candidates that are compared in each prefix. Those of a large space could not all be listed.
pub const COMPARED: usize = 20_000;
/// Candidates that the dynamic rules are given, as if they had been found.
const GIVEN: usize = 3;

pub enum Likeness {
    Different,
    SameCandidates,
    /// Some prefix has more than are compared.
    SameFirstCandidates,
}

pub fn compare(spec: &Spec, stored: &Arc<Source>, stop: &Stop) -> Result<Likeness, Halt> {
    let today = lower::lower(spec).listing;
    let is_earlier = !stored.text.lines().contains(format!("% {ENCODING}").as_str());
    let has_raw = today.raw.iter().all(|(range, _)| stored.text.contains(&today.text[range.clone()].replace('\r', "")));
    if !is_earlier || !has_raw || authored(spec, &stored.text) != authored(spec, &today.text) {
        return Ok(Likeness::Different);
    }
    let Ok(runnable) = raw::program(&Span::new(stored, 0..stored.text.len())) else { return Ok(Likeness::Different) };
    let now = Enumerator::new(spec, &spec.rules.active, stop)?;
    let then = Enumerator::of_program(spec, runnable, stop)?;
    let mut likeness = Likeness::SameCandidates;
    for prefix in &now.plan().prefixes {
        let mut given = vec![];
        for _static_then_dynamic in 0..2 {
            let kept = |it: &Enumerator| it.matrices(&mut it.generator(prefix, &given)?, None, COMPARED);
            let matrices = match (kept(&now)?, kept(&then)) {
                (_, Err(Halt::Stopped)) => return Err(Halt::Stopped),
                (ours, Ok(theirs)) if ours == theirs => ours,
                _ => return Ok(Likeness::Different),
            };
            if matrices.len() >= COMPARED {
                likeness = Likeness::SameFirstCandidates;
            }
            let pairs = matrices.into_iter().filter(|matrix| matrix.len() > 1).k_smallest(GIVEN);
            given = pairs.map(|it| Candidate::new(&spec.template, &prefix.variables(&spec.template), it)).collect();
        }
    }
    Ok(likeness)
}

/// The lines of a program that only its spec decides: variables, bounds, atoms, and which rules are on and what they say.
fn authored<'a>(spec: &Spec, program: &'a str) -> Vec<&'a str> {
    let standard = spec.items.iter().filter(|loaded| loaded.standard).map(|it| it.item.span.text()).join("\n");
    let (mut lines, mut section, mut is_own, mut is_lowered) = (vec![], "", false, false);
    for line in program.lines().filter(|line| !line.is_empty()) {
        if let Some(title) = line.strip_prefix("% ==== ") {
            (section, is_own, is_lowered) = (title.trim_end_matches(" ===="), false, false);
        } else if line.starts_with("% ---- ") || line.starts_with("% raw ASP (") {
            (is_own, is_lowered) = (!line.contains(" (std."), false);
            lines.push(line);
        } else if let Some(source) = line.strip_prefix("% > ") {
            if let Some((name, _)) = source.split_once('(').filter(|_| source.starts_with("predicate ")) {
                is_own = !standard.contains(&format!("{name}("));
            }
            is_lowered = true;
            lines.extend(is_own.then_some(line));
        } else if let Some((_, atom)) = line.rsplit_once("  % ").filter(|_| section == "The template") {
            lines.push(atom);
        } else if let Some((variable, _)) = line.split_once("). ").filter(|_| line.starts_with("declared(")) {
            lines.push(variable);
        } else if is_own && !is_lowered
            || ["#const ", "#external ", "slot(", "list(", "parameter("].iter().any(|it| line.starts_with(it))
        {
            lines.push(line);
        }
    }
    lines
}
