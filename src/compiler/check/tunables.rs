//! Checks the lines of `prover` items. A line of the spec replaces one that it gets through `use`.

use super::names::{Names, report};
use crate::compiler::spec::load::Loaded;
use crate::compiler::spec::tunables::{TUNABLES, Tunable, Tunings};
use crate::compiler::syntax::ast::{ItemKind, Name, Number};
use crate::diagnostic::Diagnostic;
use itertools::Itertools;
use std::cmp::Reverse;

pub fn check(items: &[Loaded], names: Names, errors: &mut Vec<Diagnostic>) -> Tunings {
    let mut tunings = Tunings::new();
    for loaded in items.iter().sorted_by_key(|loaded| Reverse(loaded.depth)) {
        let ItemKind::Prover(lines) = &loaded.item.kind else {
            continue;
        };
        for (name, numbers) in lines {
            if let Some(tunable) = report(line(name, numbers, names), errors) {
                tunings.insert(tunable.name, numbers.iter().map(|own| own.value).collect());
            }
        }
    }
    tunings
}

fn line(name: &Name, numbers: &[Number], names: Names) -> Result<&'static Tunable, Diagnostic> {
    let Name { text, span } = name;
    let all: &'static [Tunable] = &TUNABLES;
    let Some(tunable) = all.iter().find(|own| own.name == text) else {
        let error = Diagnostic::error(format!("the prover has no setting `{text}`")).at(span);
        let error = error.note("`std.prover` lists them all");
        return Err(names.suggest(error, text, all.iter().map(|own| own.name)));
    };
    if !tunable.length.contains(&numbers.len()) {
        let wanted = match tunable.length.clone().into_inner() {
            (1, 1) => "one number".into(),
            (1, most) => format!("up to {most} numbers"),
            (_, exactly) => format!("{exactly} numbers"),
        };
        return Err(Diagnostic::error(format!("`{text}` takes {wanted}")).at(span));
    }
    if let Some(bad) = numbers
        .iter()
        .find(|own| !tunable.values.contains(&own.value))
    {
        let (least, most) = tunable.values.clone().into_inner();
        let message = format!("a number of `{text}` must be from {least} to {most}");
        return Err(Diagnostic::error(message).at(&bad.span));
    }
    Ok(tunable)
}
