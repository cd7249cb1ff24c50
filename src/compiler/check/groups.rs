//! The names by which `--disable` knows several rules at once: `all`, a file of the standard
//! library such as `std.incremental`, and a file of the user's such as `rules.force`.

use crate::compiler::spec::Rulebook;
use crate::compiler::spec::load::{self, STANDARD_LIBRARY};
use crate::compiler::spec::order::MODULO_CLAUSES;
use crate::compiler::spec::rule::Rule;
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::{Diagnostic, Source};
use std::path::Path;

const ALL: &str = "all";

/// The names in the group, as `disable` takes them. `None` if the name is that of a rule, or
/// does not look like a group's.
pub fn members(book: &Rulebook, name: &str) -> Result<Option<Vec<String>>, Diagnostic> {
    if book.rule(name).is_some() {
        return Ok(None);
    }
    let mut members;
    if name == ALL {
        members = names_of(book, |_| true);
        members.push(MODULO_CLAUSES.into());
    } else if name.ends_with(".force") {
        members = names_of(book, |rule| Path::new(file_of(rule)).ends_with(name));
    } else if name.starts_with("std.") {
        let files = standard_files(name)?;
        members = names_of(book, |rule| files.iter().any(|file| file == file_of(rule)));
    } else {
        return Ok(None);
    }
    if members.is_empty() {
        let message = format!("the spec has no rule from `{name}`");
        return Err(Diagnostic::error(message));
    }
    Ok(Some(members))
}

fn names_of(book: &Rulebook, is_member: impl Fn(&Rule) -> bool) -> Vec<String> {
    let members = book.defined.iter().filter(|rule| is_member(rule));
    members.map(|rule| rule.name.clone()).collect()
}

fn file_of(rule: &Rule) -> &str {
    &rule.span.source.name
}

/// The file of the standard library, and those that it uses.
fn standard_files(name: &str) -> Result<Vec<String>, Diagnostic> {
    let known = STANDARD_LIBRARY
        .iter()
        .map(|(file, _)| format!("std.{file}"));
    let known: Vec<String> = known.collect();
    if !known.iter().any(|file| file == name) {
        let error = Diagnostic::error(format!("the standard library has no file `{name}`"));
        return Err(error.suggest(name, known.iter().map(String::as_str)));
    }
    let loading = load::load(&Source::new("--disable", format!("use {name}")), &NoFiles);
    let files = loading.uses.iter().map(|(_, file)| file.name.clone());
    Ok(files.collect())
}
