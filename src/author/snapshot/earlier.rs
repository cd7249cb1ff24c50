//! Compares a spec with a program that an earlier release stored without a record, as the first
//! release always did.
//!
//! The compiler has changed since, so the texts differ. The spec passes if the two programs agree
//! in what they take from the user's text, and have the same candidates.

use super::record::MOST_COUNTED;
use super::tuning::GIVEN_CANDIDATES;
use crate::author::enumerator::Enumerator;
use crate::compiler::asp::Listing;
use crate::compiler::layout::with_line_feeds;
use crate::compiler::lower::{self, ENCODING};
use crate::compiler::space::{Candidate, Matrix, Prefix};
use crate::compiler::spec::{Spec, raw};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Source, Span};
use crate::engine::Halt;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The facts and directives that state the template and the arguments of rules.
const SETTINGS: [&str; 5] = ["#const ", "#external ", "slot(", "list(", "parameter("];

/// The version of the encoding that a program names. The first release's name none.
fn encoding(program: &str) -> Option<&str> {
    let mut comments = program.lines().filter_map(|line| line.strip_prefix("% "));
    comments.find(|comment| comment.starts_with("force encoding "))
}

/// Whether the program says that another release has made it.
pub fn has_other_encoding(program: &str) -> bool {
    encoding(program).is_some_and(|named| named != ENCODING)
}

/// What the stored program has in common with today's, or `None` if it does not pass.
pub fn sameness(spec: &Spec, stored: &Arc<Source>, stop: &Stop) -> Result<Option<String>, Halt> {
    let today = lower::lower(spec).listing;
    let is_comparable = !spec.has_several_templates()
        && encoding(&stored.text) != Some(ENCODING)
        && has_raw_asp_of(&stored.text, &today)
        && users_lines(spec, &stored.text) == users_lines(spec, &today.text);
    if !is_comparable {
        return Ok(None);
    }
    let Ok(runnable) = raw::program(&Span::of(stored, &stored.text)) else {
        return Ok(None);
    };
    let programs = Programs {
        today: Enumerator::new(spec, &spec.rules.active, stop)?,
        stored: Enumerator::of_program(spec, runnable, stop)?,
    };
    let mut is_cut = false;
    for prefix in &programs.today.plan().prefixes {
        let Some(kept) = programs.agreed(prefix, &[])? else {
            return Ok(None);
        };
        is_cut |= kept.len() >= MOST_COUNTED;
        let given = some_to_give(spec, prefix, kept);
        if programs.agreed(prefix, &given)?.is_none() {
            return Ok(None);
        }
    }
    if is_cut {
        let sameness = format!("the same first {MOST_COUNTED} candidates of each prefix");
        return Ok(Some(sameness));
    }
    Ok(Some("the same candidates".into()))
}

struct Programs {
    today: Enumerator,
    stored: Enumerator,
}

impl Programs {
    /// The matrices that both keep once the `given` formulas are found, or `None` if they differ.
    fn agreed(
        &self,
        prefix: &Prefix,
        given: &[Candidate],
    ) -> Result<Option<FxHashSet<Matrix>>, Halt> {
        let kept_by = |program: &Enumerator| {
            let mut generator = program.generator(prefix, given)?;
            program.matrices(&mut generator, None, MOST_COUNTED)
        };
        let kept = kept_by(&self.today)?;
        match kept_by(&self.stored) {
            Ok(kept_then) if kept_then == kept => Ok(Some(kept)),
            Ok(_) | Err(Halt::Failed(_)) => Ok(None),
            Err(Halt::Stopped) => Err(Halt::Stopped),
        }
    }
}

/// A few candidates of several cubes, to set the dynamic rules off.
fn some_to_give(spec: &Spec, prefix: &Prefix, kept: FxHashSet<Matrix>) -> Vec<Candidate> {
    let variables = prefix.variables(&spec.template);
    kept.into_iter()
        .filter(|matrix| matrix.len() > 1)
        .k_smallest(GIVEN_CANDIDATES)
        .map(|matrix| Candidate::new(&spec.template, &variables, matrix))
        .collect()
}

fn has_raw_asp_of(stored: &str, today: &Listing) -> bool {
    let mut blocks = today
        .raw
        .iter()
        .map(|(range, _)| &today.text[range.clone()]);
    blocks.all(|block| stored.contains(&with_line_feeds(block)))
}

/// The lines of a program that only its spec decides: variables, bounds, atoms, and which rules
/// are on and what they say. It relies on the comments that every release prints.
fn users_lines<'a>(spec: &Spec, program: &'a str) -> Vec<&'a str> {
    let [library, own_items] = [true, false].map(|standard| {
        let items = spec.items.iter().filter(|own| own.standard == standard);
        items.map(|own| own.item.span.text()).join("\n")
    });
    let mut lines = vec![];
    let mut section = "";
    // Whether the present rule or predicate is the user's.
    let mut is_own = false;
    // Whether the present lines were compiled from a `% >` line, and are not raw ASP.
    let mut is_compiled = false;
    for line in program.lines().filter(|line| !line.is_empty()) {
        if let Some(title) = line.strip_prefix("% ==== ") {
            section = title.trim_end_matches(" ====");
            is_own = false;
            is_compiled = false;
        } else if line.starts_with("% ---- ") || line.starts_with("% raw ASP (") {
            is_own = !line.contains(" (std.");
            is_compiled = false;
            lines.push(line);
        } else if let Some(source) = line.strip_prefix("% > ") {
            if source.starts_with("predicate ")
                && let Some((head, _)) = source.split_once('(')
            {
                // An earlier library may have had predicates that today's lacks.
                let head = format!("{head}(");
                is_own = own_items.contains(&head) && !library.contains(&head);
            }
            is_compiled = true;
            if is_own {
                lines.push(line);
            }
        } else if let Some(declaration) = declaration(section, line) {
            lines.push(declaration);
        } else if (is_own && !is_compiled) || SETTINGS.iter().any(|start| line.starts_with(start)) {
            lines.push(line);
        }
    }
    lines
}

/// The atom or the variable that a line declares, without the facts that encode it.
fn declaration<'a>(section: &str, line: &'a str) -> Option<&'a str> {
    if section == "The template"
        && let Some((_, atom)) = line.rsplit_once("  % ")
    {
        return Some(atom);
    }
    if line.starts_with("declared(") {
        return line.split_once("). ").map(|(variable, _)| variable);
    }
    None
}
